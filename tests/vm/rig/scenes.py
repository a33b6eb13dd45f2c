"""Steps that tests in several files take."""

import contextlib
import subprocess
from collections.abc import Iterator
from pathlib import Path

from . import units
from .bench import Rig
from .datasheets import T320
from .shell import PACKAGE, run, wait_for

# The receiver is a thread in a slow guest, and must never be late by accident.
PATIENT = {"lock_timeout": "30s", "htpdn_timeout": "30s"}


def replug_display(rig: Rig) -> None:
    """Removes the display of a lit panel, brings it back and waits for the backlight."""
    before = rig.timeline.mark("replugging the display")
    # vkms cannot be unloaded while it is open, so the kernel only announces its removal.
    run("udevadm", "trigger", "--settle", "--action=remove", "/sys/class/drm/card0")
    run("udevadm", "trigger", "--settle", "--action=add", "/sys/class/drm/card0")
    rig.timeline.wait_edge("BL=1", since=before)
    # A driver that was really removed would have stopped its signal. Here, VDD may beat it.
    edges = rig.timeline.edges(since=before)
    if edges.index("VDD=0") < edges.index("SIGNAL=0"):
        rig.excuse("VDD fell while SIGNAL was on")


def loses_and_regains_lock(rig: Rig) -> None:
    lost = rig.timeline.mark("losing lock")
    rig.receiver.lose_lock()
    rig.timeline.wait_edge("BL=0", since=lost)
    rig.daemon.wait_state("recovering")
    rig.receiver.relock()
    rig.daemon.wait_state("on")
    edges = rig.timeline.edges("VDD", "SIGNAL", "BL", "LOCKN", since=lost)
    assert edges == ["LOCKN=1", "BL=0", "LOCKN=0", "BL=1"]
    assert rig.daemon.get("LockLosses") == 1


def light_under_a_unit(rig: Rig, service: str = units.STAND_IN, deadline: str = "20s") -> float:
    """Lights a panel whose UI, like Kodi, gives up the display only when its unit is stopped."""
    units.add_ui(rig, service)
    rig.light(T320, display={"handover": "unit", "unit": units.UI, "deadline": deadline})
    units.wait_drawing(rig, "python3")
    return rig.timeline.mark("the UI draws")


def take_line(rig: Rig, line: str) -> subprocess.Popen[bytes]:
    """Has another program hold a line, as an input."""
    holder = rig.spawn("gpiomon", rig.gpio.name, str(rig.gpio.lines.index(line)))
    wait_for(lambda: "gpiomon" in run("gpioinfo", rig.gpio.name).stdout, f"gpiomon to take {line}")
    return holder


@contextlib.contextmanager
def outputs_that_stay_high(rig: Rig) -> Iterator[None]:
    """As on an SoC that goes on driving a released line. After the block, waits for VDD to fall."""
    before = rig.timeline.mark("released lines stay high")
    for line in ("VDD", "BL"):
        rig.gpio.pull(line, 1)
    yield
    down = rig.timeline.wait_edge("VDD=0", since=before).time
    # gpio-sim does no such thing, so the pulls raise the lines again at their release.
    wait_for(lambda: rig.timeline.level("VDD") and rig.timeline.level("BL"), "the release")
    for line in ("BL", "VDD"):
        rig.gpio.pull(line, 0)
    lit_early = ("backlight without SIGNAL", "backlight without SIGNAL or VDD")
    by_the_pulls = rig.excuse(maybe=("VDD off to VDD on too short", *lit_early))
    assert all(float(found[1:].split("]")[0]) > down for found in by_the_pulls)


def install(package: Path = PACKAGE) -> str:
    """Installs a package, which must not complain. Returns what it printed."""
    done = run("dpkg", "--force-unsafe-io", "--install", package)
    assert [line for line in done.stderr.splitlines() if "Created symlink" not in line] == []
    return done.stdout
