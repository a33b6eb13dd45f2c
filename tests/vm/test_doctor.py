"""`panelctl doctor` and `panelctl init`, on devices that exist."""

import json
import sys
from pathlib import Path
from typing import Any

import pytest

from rig import P500, T320, Rig, run, wait_for
from rig.daemon import CONFIG
from rig.gpio import Chip


class Report:
    def __init__(self, user: str | None = None) -> None:
        done = run("panelctl", "doctor", "--json", check=False, user=user)
        self.checks: list[dict[str, Any]] = json.loads(done.stdout)["checks"]
        self.failed = [check["check"] for check in self.checks if check["result"] == "fail"]
        assert done.returncode == bool(self.failed)

    def __getitem__(self, name: str) -> str:
        """Each finding of one check, as `result: detail -> remedy`."""
        found = (check for check in self.checks if check["check"] == name)
        return "\n".join("{result}: {detail} -> {remedy}".format(**check) for check in found)


def assert_only_looks(rig: Rig, *command: str) -> None:
    """Runs it, and holds that no wire changed and that neither card nor adapter was opened."""
    since = rig.timeline.mark("looking")
    watcher = rig.spawn(
        sys.executable, "-c", WATCH_OPENS, rig.display.card, f"/dev/i2c-{rig.i2c.bus}"
    )
    wait_for(WATCHING.exists, "the watch on the devices")
    WATCHING.unlink()
    run(*command)
    assert watcher.poll() is None, "a device was opened"
    assert rig.timeline.events(since=since) == []
    rig.display.card.open().close()
    wait_for(lambda: watcher.poll() == 0, "the watch to notice an open")


WATCHING = Path("/tmp/watching")
WATCH_OPENS = f"""
import ctypes, os, sys
IN_OPEN = 0x20
libc = ctypes.CDLL(None)
inotify = libc.inotify_init()
for path in sys.argv[1:]:
    assert libc.inotify_add_watch(inotify, path.encode(), IN_OPEN) > 0
open("{WATCHING}", "w").close()
os.read(inotify, 4096)
"""


def configure_everything(rig: Rig) -> None:
    rig.i2c.plug()
    rig.backlight.plug()
    rig.configure(
        P500,
        gpio={"write_protect": "WP"},
        i2c={"adapter": rig.i2c.adapter},
        backlight={"device": rig.backlight.name},
    )


@pytest.mark.ci
def test_doctor_passes_a_good_board_and_drives_nothing(rig: Rig) -> None:
    configure_everything(rig)
    assert_only_looks(rig, "panelctl", "doctor")
    report = Report()
    for check in ("gpio.vdd", "i2c.adapter", "backlight.device", "fbdev", "permissions"):
        assert report[check].startswith("ok: "), report[check]
    assert "ok: free" in report["DRM master"]
    assert "not running" in report["daemon"]
    assert "power.vdd_to_i2c" in report["assumed"]


def test_doctor_leaves_a_lit_panel_alone(rig: Rig) -> None:
    lit = rig.light(P500)
    report = Report()
    assert report.failed == []
    assert "held by paneld" in report["gpio.backlight"]
    assert f"held by paneld (pid {rig.daemon.pid})" in report["DRM master"]
    assert "ok: running; P500QVN04.0 is in the state on" in report["daemon"]
    assert rig.timeline.edges(since=lit) == []


def test_doctor_names_every_fault_at_once_with_its_remedy(rig: Rig) -> None:
    rig.i2c.plug()
    rig.pwm.plug()
    rig.configure(
        P500,
        gpio={"vdd": "VDD_EN", "htpdn": {"chip": "board", "line": 2}},
        i2c={"adapter": "SMBus stub"},
        display={"connector": "Virtual1"},
        backlight={"pwm": {"chip": rig.pwm.device, "channel": 1, "frequency_hz": 1000}},
    )
    report = Report()
    assert 'did you mean "VDD"?' in report["gpio.vdd"]
    assert "used twice: it is also gpio.lockn" in report["gpio.htpdn"]
    assert "SMBus stub driver" in report["i2c.adapter"]
    assert 'did you mean "Virtual-1"?' in report["display.connector"]
    assert "that chip has 1" in report["backlight.pwm.channel"]
    assert len(report.failed) == 5


def test_doctor_names_who_holds_a_line_and_the_display(rig: Rig) -> None:
    rig.configure(P500)
    splash = rig.spawn("sh", "-c", f"exec sleep 600 3<>{rig.display.card}")
    rig.spawn("gpiomon", rig.gpio.name, str(rig.gpio.lines.index("LOCKN")))
    wait_for(lambda: "gpio.lockn" in Report().failed and rig.display.master(), "both to be held")
    report = Report()
    assert 'held by "gpiomon"' in report["gpio.lockn"]
    assert report["DRM master"].startswith("fail: held by ")
    assert f"(pid {splash.pid})" in report["DRM master"]

    rig.configure(P500, display={"handover": "vt"})
    assert Report()["DRM master"].startswith("ok: in use by ")


def test_doctor_warns_of_the_kernels_console(bare_rig: Rig) -> None:
    bare_rig.gpio.plug()
    bare_rig.display.plug(fbdev=True)
    bare_rig.configure(P500)
    # The console has lit the output with no VDD, which is the very danger.
    bare_rig.panel = None
    assert "warn: the kernel's fb0" in Report()["fbdev"]


def test_doctor_finds_what_the_daemons_user_cannot_reach(rig: Rig) -> None:
    rig.configure(P500)
    chip = f"/dev/{rig.gpio.name}"
    run("setfacl", "--remove-all", chip)
    CONFIG.chmod(0o600)
    permissions = Report()["permissions"]
    assert f"cannot write to {chip}" in permissions
    assert f"cannot read {CONFIG}" in permissions

    run("udevadm", "trigger", "--settle", "--subsystem-match=gpio")
    CONFIG.chmod(0o644)
    assert Report().failed == []


def test_doctor_tells_an_ordinary_user_what_it_could_not_see(rig: Rig) -> None:
    rig.configure(P500)
    report = Report(user="visitor")
    for check in ("gpio.vdd", "DRM master", "permissions"):
        assert report[check].startswith("skip: ") and "sudo" in report[check], report[check]


def test_a_visitor_may_look_and_is_told_who_may_operate(rig: Rig) -> None:
    rig.light(T320)
    assert "T320HVN01.2" in run("panelctl", "trace", user="visitor").stdout
    assert "the group paneld" in run("panelctl", "off", user="visitor", check=False).stderr
    assert run("panelctl", "off", user="technician").stdout == "T320HVN01.2 is off\n"


def test_init_lists_what_exists_and_drives_nothing(rig: Rig) -> None:
    rig.i2c.plug()
    rig.pwm.plug()
    rig.backlight.plug()
    assert_only_looks(rig, "panelctl", "init")
    found = json.loads(run("panelctl", "init", "--json").stdout)
    assert [line["name"] for line in found["gpio_chips"][0]["lines"]] == list(rig.gpio.lines)
    for kind, name in {
        "connectors": "Virtual-1",
        "i2c_adapters": rig.i2c.adapter,
        "backlights": rig.backlight.name,
        "pwm_chips": rig.pwm.device,
    }.items():
        assert [device["name"] for device in found[kind]] == [name]


def test_inits_config_drives_nothing_until_its_guesses_are_confirmed(rig: Rig) -> None:
    run("panelctl", "init")
    assert not CONFIG.exists()
    run("panelctl", "init", P500.model)
    assert "gpio.vdd: is missing" in Report()["config"]
    assert '# vdd = "VDD"' in CONFIG.read_text()


def test_inits_guesses_light_the_panel(rig: Rig) -> None:
    rig.i2c.plug()
    rig.configure(P500)
    CONFIG.unlink()
    run("panelctl", "init", P500.model, "--guess")
    assert Report().failed == []
    rig.daemon.start()
    rig.daemon.wait_state("on")
    assert rig.timeline.level("BL") == 1
    assert rig.daemon.get("Link") == "locked"


def test_init_does_not_choose_between_two_lines_of_one_name(rig: Rig) -> None:
    expander = Chip("expander", ("VDD",))
    rig.cleanup.callback(expander.unplug)
    expander.plug()
    config = run("panelctl", "init", P500.model, "--guess", "--output", "-").stdout
    for chip in ("board", "expander"):
        assert f'# vdd = {{ chip = "{chip}", line = 0 }}' in config


def test_doctor_checks_the_vt_only_where_paneld_switches_it(rig: Rig) -> None:
    rig.configure(P500, display={"handover": "vt"})
    assert Report()["permissions"].startswith("ok: ")
    rig.cleanup.callback(run, "setfacl", "-m", "u:paneld:w", "/dev/tty0")
    run("setfacl", "-m", "u:paneld:-", "/dev/tty0")
    assert "fail: the user paneld cannot write to /dev/tty0" in Report()["permissions"]
    rig.configure(P500)
    assert Report()["permissions"].startswith("ok: ")


def test_doctor_warns_of_a_value_that_is_looser_than_the_profile(rig: Rig) -> None:
    rig.configure(P500, care={"static_limit": "1h"})
    report = Report()
    assert report["care.static_limit"].startswith("warn: is 1h, but P500QVN04.0 allows")
    assert report["care.static_limit"].endswith("-> lower it, or leave it out")
    assert report["display memory"].startswith("ok: frames need no contiguous memory")
