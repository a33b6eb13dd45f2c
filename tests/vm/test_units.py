"""The units and udev rules on systems that differ from the guest, and under blunt commands."""

import os
import signal
from pathlib import Path

import pytest

from rig import OFF, ON, T320, Rig, run, units, wait_for
from rig.scenes import light_under_a_unit, outputs_that_stay_high
from rig.shell import settle_udev


@pytest.mark.parametrize(
    "names",
    [
        pytest.param(["paneld*"], marks=pytest.mark.ci),
        ["paneld-helper.socket", "paneld.service"],
        ["paneld-off.service", "paneld.service"],
    ],
    ids=" ".join,
)
def test_stopping_the_units_together_stops_the_ui_first(rig: Rig, names: list[str]) -> None:
    drawing = light_under_a_unit(rig)
    run("systemctl", "stop", *names, check=False)
    rig.daemon.wait_units()
    assert (rig.timeline.edges(since=drawing), units.ui_pid()) == (OFF, 0)
    assert run("systemctl", "list-units", "--quiet", "paneld*").stdout == ""


def test_a_ui_that_ignores_its_stop_is_killed_before_vdd_falls(rig: Rig) -> None:
    deaf = units.STAND_IN + "KillSignal=SIGCONT\nTimeoutStopSec=5min\n"
    drawing = light_under_a_unit(rig, deaf, deadline="2s")
    rig.daemon.stop()
    assert (rig.timeline.edges(since=drawing), units.ui_pid()) == (OFF, 0)


def test_a_running_daemon_keeps_its_helper_and_its_last_resort(rig: Rig) -> None:
    lit = rig.light(T320)
    for unit in ("paneld-helper.socket", "paneld-off.service"):
        for verb in ("stop", "restart"):
            assert "refused" in run("systemctl", verb, unit, check=False).stderr
        run("systemctl", "is-active", unit)
    assert rig.timeline.edges(since=lit) == []


def test_the_last_resort_stops_the_ui_before_vdd_falls(rig: Rig) -> None:
    units.add_file(rig, "paneld.service.d/test.conf", "[Service]\nRestart=no\n")
    drawing = light_under_a_unit(rig)
    with outputs_that_stay_high(rig):
        os.kill(rig.daemon.pid, signal.SIGKILL)
    assert (rig.timeline.edges(since=drawing)[:3], units.ui_pid()) == (OFF, 0)


def add_udev_rule(rig: Rig, name: str, rule: str) -> None:
    path = Path("/run/udev/rules.d") / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(rule + "\n")
    run("udevadm", "control", "--reload")
    rig.cleanup.callback(run, "udevadm", "control", "--reload")
    rig.cleanup.callback(path.unlink)


def test_the_vt_is_switched_where_only_root_may_open_tty0(rig: Rig) -> None:
    as_at_boot = ("udevadm", "trigger", "--settle", "--action=add", "/dev/tty0")
    rig.cleanup.callback(run, *as_at_boot)
    add_udev_rule(rig, "51-debian-13.rules", 'KERNEL=="tty0", GROUP="tty", MODE="0600"')
    run("setfacl", "--remove-all", "/dev/tty0")
    run(*as_at_boot)
    assert "group::---" in run("getfacl", "/dev/tty0").stdout

    units.add_ui(rig, units.WESTON)
    lit = rig.light(T320, display={"handover": "vt", "unit": units.UI, "deadline": "20s"})
    units.wait_drawing(rig, "weston")
    rig.daemon.call("PowerOff")
    assert rig.timeline.edges(since=lit) == OFF


@pytest.mark.parametrize("late", ["drm", "i2c_dev"])
def test_devices_are_allowed_though_their_module_was_not_loaded(bare_rig: Rig, late: str) -> None:
    rig = bare_rig
    rig.cleanup.callback(run, "modprobe", "-a", "drm_kms_helper", "i2c_dev")
    if late == "drm":
        run("modprobe", "-a", "drm_kms_helper", "drm_shmem_helper")
        run("rmmod", "drm_kms_helper", "drm_shmem_helper")
    run("rmmod", late)
    rig.gpio.plug()
    sections = {"gpio": {"write_protect": "WP"}, "i2c": {"adapter": rig.i2c.adapter}}
    rig.configure(T320, power={"device_wait": "60s"}, **sections)
    rig.daemon.start(wait=False)
    rig.daemon.wait_log("display.connector")

    run("modprobe", late)
    rig.i2c.plug()
    rig.display.plug()
    rig.daemon.wait_state("on", timeout=30)
    rig.i2c.set(0x74, 0x01, 64 << 1)
    assert rig.daemon.call("Vcom1.Read") == [64]
    assert (rig.timeline.edges(), rig.daemon.unit_property("NRestarts")) == (ON, "0")


def test_a_reload_needs_no_procps(rig: Rig) -> None:
    kill = Path("/bin/kill")
    rig.cleanup.callback(kill.rename("/bin/kill.away").rename, kill)
    rig.light(T320)
    rig.configure(T320, display={"rate": 50})
    rig.daemon.systemctl("reload")
    wait_for(lambda: round(rig.daemon.get("RefreshRate")) == 50, "the new rate")


def test_a_fade_makes_udev_run_nothing(rig: Rig) -> None:
    rig.backlight.plug()
    lit = rig.light(T320, backlight={"device": rig.backlight.name})
    settle_udev()
    # chown sets this time even when the owner stays the same.
    changed = (rig.backlight.path / "bl_power").stat().st_ctime_ns
    rig.daemon.call("Backlight1.FadeBrightness", "uu", 10, 1000)
    settle_udev()
    assert len(rig.timeline.events("BRIGHTNESS", since=lit)) > 5
    assert (rig.backlight.path / "bl_power").stat().st_ctime_ns == changed

    # The package's own trigger must still reach a backlight that was there before it.
    run("chown", "root", rig.backlight.path / "brightness")
    run("udevadm", "trigger", "--settle", "--subsystem-match=backlight")
    assert (rig.backlight.path / "brightness").owner() == "paneld"
