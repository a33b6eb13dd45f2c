"""Installing, upgrading, removing and purging the package."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

import pytest

from rig import OFF, ON, P500, PACKAGE, T320, Rig, run, units, wait_for
from rig.daemon import CONFIG, RUNTIME, STATE
from rig.freezing import assert_can_draw, assert_left_alone, light_under_freeze
from rig.scenes import PATIENT, install, light_under_a_unit, loses_and_regains_lock
from rig.shell import RELEASED_PACKAGE


@pytest.fixture(autouse=True)
def restore_package() -> Iterator[None]:
    yield
    wanted = run("dpkg-deb", "--field", PACKAGE, "Version").stdout.strip() + " installed"
    found = run("dpkg-query", "-Wf", "${Version} ${db:Status-Status}", "paneld", check=False)
    if found.stdout != wanted:
        run("dpkg", "--force-unsafe-io", "--install", PACKAGE)


def newer_package(folder: Path) -> Path:
    run("dpkg-deb", "--raw-extract", PACKAGE, folder / "tree")
    control = folder / "tree/DEBIAN/control"
    control.write_text(re.sub(r"(?m)^Version: .*", r"\g<0>+newer", control.read_text()))
    run("dpkg-deb", "-Znone", "--build", folder / "tree", folder / "newer.deb")
    return folder / "newer.deb"


def test_an_upgrade_keeps_the_panel_lit_with_its_config_and_state(rig: Rig, tmp_path: Path) -> None:
    newer = newer_package(tmp_path)
    rig.backlight.plug()
    rig.light(T320, backlight={"device": rig.backlight.name, "fade": "0s"})
    rig.daemon.call("Backlight1.SetBrightness", "u", 40)
    config, pid = CONFIG.read_text(), rig.daemon.pid

    before = rig.timeline.mark("upgrading")
    install(newer)
    rig.daemon.wait_state("on")
    assert rig.daemon.pid != pid
    assert Path(f"/proc/{rig.daemon.pid}/exe").samefile("/usr/bin/paneld")
    assert rig.timeline.events(since=before) == []
    assert CONFIG.read_text() == config
    assert rig.daemon.get("Backlight1.Brightness") == 40


needs_the_release = pytest.mark.skipif(
    not RELEASED_PACKAGE.exists(), reason="needs tests/vm/run --upgrade, as in make test-all"
)


def install_the_release() -> None:
    run("dpkg", "--purge", "paneld")
    install(RELEASED_PACKAGE)
    old, new = (run("dpkg-deb", "-f", deb, "Version").stdout for deb in (RELEASED_PACKAGE, PACKAGE))
    run("dpkg", "--compare-versions", old.strip(), "lt", new.strip())


def upgrade(rig: Rig, state: str = "on") -> float:
    """Returns the time at which it began."""
    before, pid = rig.timeline.mark("upgrading"), rig.daemon.pid
    install()
    rig.daemon.wait_state(state)
    assert rig.daemon.pid != pid
    assert Path(f"/proc/{rig.daemon.pid}/exe").samefile("/usr/bin/paneld")
    return before


@needs_the_release
def test_an_upgrade_from_the_release_causes_no_edge_and_keeps_the_state(rig: Rig) -> None:
    install_the_release()
    rig.backlight.plug()
    rig.i2c.plug()
    rig.light(
        P500,
        gpio={"write_protect": "WP"},
        link=PATIENT,
        backlight={"device": rig.backlight.name, "fade": "0s"},
        i2c={"adapter": rig.i2c.adapter},
    )
    rig.daemon.call("Backlight1.SetBrightness", "u", 40)
    rig.daemon.call("SetRefreshRate", "s", "50")
    rig.daemon.call("Vcom1.Preview", "y", 70)
    rig.daemon.call("Vcom1.ForceCommit")
    history, mode = rig.daemon.call("Vcom1.GetHistory"), rig.display.mode()
    powered = wait_for(lambda: rig.daemon.get("Care1.PoweredSeconds"), "the care record to count")
    assert "70" in json.dumps(history)

    before = upgrade(rig)
    assert rig.timeline.edges("VDD", "SIGNAL", "BL", "WP", "BRIGHTNESS", since=before) == []
    assert (rig.display.mode(), round(rig.daemon.get("RefreshRate"))) == (mode, 50)
    assert rig.daemon.get("Backlight1.Brightness") == 40
    assert rig.daemon.call("Vcom1.GetHistory") == history
    assert rig.daemon.get("Care1.PoweredSeconds") >= powered
    assert rig.daemon.get("Warnings") == []
    loses_and_regains_lock(rig)


@needs_the_release
def test_an_upgrade_from_the_release_leaves_a_panel_off_that_was_switched_off(rig: Rig) -> None:
    install_the_release()
    rig.light(T320)
    rig.daemon.call("PowerOff")
    before = upgrade(rig, "off")
    assert rig.timeline.edges(since=before) == []
    rig.daemon.call("PowerOn")
    assert rig.timeline.edges(since=before) == ON


@needs_the_release
def test_an_upgrade_from_the_release_spares_the_ui_and_makes_removal_safe(rig: Rig) -> None:
    install_the_release()
    light_under_a_unit(rig)
    ui = units.ui_pid()
    before = upgrade(rig)
    assert (rig.timeline.edges(since=before), units.ui_pid()) == ([], ui)
    run("dpkg", "--remove", "paneld")
    assert rig.timeline.edges(since=before) == OFF


@pytest.mark.parametrize("how", [pytest.param("--remove", marks=pytest.mark.ci), "--purge"])
def test_removal_stops_the_ui_before_vdd_falls(rig: Rig, how: str) -> None:
    drawing = light_under_a_unit(rig)
    run("dpkg", how, "paneld")
    assert (rig.timeline.edges(since=drawing), units.ui_pid()) == (OFF, 0)
    assert run("systemctl", "list-units", "--quiet", "paneld*").stdout == ""


def test_an_upgrade_does_not_start_a_stopped_daemon(rig: Rig) -> None:
    rig.configure(T320)
    install()
    assert rig.daemon.unit_property("ActiveState") == "inactive"
    assert rig.timeline.events() == []


def test_removal_powers_off_in_order_and_a_reinstall_lights_the_panel(rig: Rig) -> None:
    lit = rig.light(T320)
    run("dpkg", "--remove", "paneld")
    assert rig.timeline.edges(since=lit) == OFF
    assert run("systemctl", "list-units", "--quiet", "paneld*").stdout == ""
    assert CONFIG.exists()

    install()
    rig.daemon.wait_state("on")
    assert rig.timeline.edges(since=lit) == OFF + ON


def test_purge_cleans_up_and_a_fresh_install_drives_nothing(rig: Rig) -> None:
    lit = rig.light(P500, gpio={"lockn": None, "htpdn": None})  # As in the example config.
    run("dpkg", "--purge", "paneld")
    assert rig.timeline.edges(since=lit) == OFF
    assert [path for path in (CONFIG.parent, STATE, RUNTIME) if path.exists()] == []
    assert list(Path("/etc/systemd/system").rglob("paneld*")) == []

    purged = rig.timeline.mark("purged")
    first_step = re.search(r"sudo (panelctl init [^#]*)", install())
    assert rig.daemon.systemctl("is-enabled") == "enabled"
    assert rig.daemon.unit_property("ActiveState") == "inactive"
    assert rig.timeline.events("VDD", "BL", "SIGNAL", since=purged) == []
    assert "[used]" not in run("gpioinfo").stdout

    # The advice needs a device tree, and says so. The example has the names of the rig's lines.
    assert first_step
    refused = run(*first_step[1].split(), check=False)
    assert "no device tree" in refused.stderr and not CONFIG.exists()
    run("cp", "/usr/share/paneld/paneld.example.toml", CONFIG)
    run("paneld", "--check")
    rig.daemon.start()
    rig.daemon.wait_state("on")
    assert rig.timeline.edges(since=purged) == ON


def test_a_frozen_ui_outlives_an_upgrade_and_is_let_go_by_a_removal(
    rig: Rig, tmp_path: Path
) -> None:
    pid = light_under_freeze(rig)
    drawing = rig.timeline.mark("the UI draws")
    rig.daemon.call("PowerOff")
    install(newer_package(tmp_path))
    assert units.is_frozen(pid)
    rig.daemon.call("PowerOn")
    assert_can_draw(rig, pid)
    run("dpkg", "--remove", "paneld")
    assert_left_alone(rig, pid)
    assert rig.timeline.edges(since=drawing) == OFF + ON + OFF
