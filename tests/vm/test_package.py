"""Installing, upgrading, removing and purging the package."""

import re
from collections.abc import Iterator
from pathlib import Path

import pytest

from rig import OFF, ON, P500, PACKAGE, T320, Rig, run
from rig.daemon import CONFIG, RUNTIME, STATE


def install(package: Path = PACKAGE) -> str:
    done = run("dpkg", "--force-unsafe-io", "--install", package)
    assert [line for line in done.stderr.splitlines() if "Created symlink" not in line] == []
    return done.stdout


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


@pytest.mark.ci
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
    example = re.search(rf"cp (\S+) {CONFIG}", install())
    assert rig.daemon.systemctl("is-enabled") == "enabled"
    assert rig.daemon.unit_property("ActiveState") == "inactive"
    assert rig.timeline.events("VDD", "BL", "SIGNAL", since=purged) == []
    assert "[used]" not in run("gpioinfo").stdout

    # The advice works as it is printed, since the rig's lines have the example's names.
    assert example
    run("cp", example[1], CONFIG)
    run("paneld", "--check")
    rig.daemon.start()
    rig.daemon.wait_state("on")
    assert rig.timeline.edges(since=purged) == ON
