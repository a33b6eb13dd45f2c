"""Steps that the tests of `handover = "freeze"` share."""

import os
import signal
from typing import Any

from . import units
from .bench import Rig
from .shell import wait_for
from .stock_uis import light_small_panel


def light_under_freeze(rig: Rig, service: str = units.STAND_IN, **display: Any) -> int:
    """Returns the pid of the stand-in UI, once it has drawn."""
    units.add_ui(rig, service)
    light_small_panel(rig, display={"handover": "freeze", "unit": units.UI, **display})
    units.wait_drawing(rig, "python3")
    return units.ui_pid()


def assert_can_draw(rig: Rig, pid: int) -> None:
    """The stand-in UI is still this process, and runs, and is master."""
    assert units.ui_pid() == pid
    before = rig.display.ui_frames()
    os.kill(pid, signal.SIGUSR1)
    wait_for(lambda: rig.display.ui_frames() - before, "the UI to draw again")


def assert_left_alone(rig: Rig, pid: int) -> None:
    assert (units.is_frozen(pid), rig.display.master(), units.ui_pid()) == (False, "python3", pid)
