"""Lines on GPIO controllers that read back wrongly, or whose writes fail."""

import contextlib

import pytest

from rig import OFF, ON
from rig.daemon import BusError
from rig.shell import wait_for
from soc import Tree

BOTH = "<(PAD(VDD) | PAD(BL))>"
ACTIVE_LOW = {
    role: {"name": line, "active_low": True} for role, line in (("vdd", "VDD"), ("backlight", "BL"))
}
NACKS = "/sys/module/paneld_soc/parameters/nacks"


def pads(*quirks):
    return Tree.of().add("&pads {" + "".join(f"paneld,{q} = {BOTH};" for q in quirks) + "};")


@pytest.mark.ci
def test_a_restart_keeps_outputs_that_read_zero_on(boot):
    board = boot(pads("output-reads-zero"))
    lit = board.light()
    board.daemon.crash()
    board.daemon.wait_state("on")
    assert board.timeline.edges(since=lit) == []
    board.daemon.call("PowerOff")
    assert board.timeline.edges(since=lit) == OFF


def test_a_restart_keeps_active_low_outputs_that_read_zero_off(boot):
    board = boot(pads("output-reads-zero", "active-low"))
    board.light(gpio=ACTIVE_LOW)
    board.daemon.call("PowerOff")
    board.daemon.crash()
    board.daemon.wait_state("off")
    assert board.timeline.edges() == ON + OFF


def test_a_restart_keeps_active_low_outputs_on(boot):
    board = boot(pads("active-low"))
    lit = board.light(gpio=ACTIVE_LOW)
    board.daemon.crash()
    board.daemon.wait_state("on")
    assert board.timeline.edges(since=lit) == []


def test_active_low_pads_in_analog_mode_are_not_switched_on(boot):
    board = boot(pads("analog-at-boot", "active-low"))
    board.start(gpio=ACTIVE_LOW, power={"on_at_start": False})
    board.daemon.wait_state("off")
    assert board.timeline.edges() == []
    board.daemon.call("PowerOn")
    assert board.timeline.edges() == ON


def nack_marks(board):
    return [event for event in board.timeline.events("MARK") if "NACK" in event.detail]


@pytest.mark.ci
def test_no_signal_follows_a_vdd_switch_that_the_expander_refused(boot):
    board = boot(Tree.of("expander"))
    board.start(power={"on_at_start": False})
    board.daemon.wait_state("off")
    board.guest.write(NACKS, "1000000")
    with pytest.raises(BusError):
        board.daemon.call("PowerOn")
    assert nack_marks(board)
    assert board.daemon.get("State") != "on"
    assert board.timeline.edges() == []

    board.guest.write(NACKS, "0")
    # PowerOn is refused until a retry has switched the line off.
    wait_for(lambda: "still trying" not in board.daemon.get("Reason"), "the retry")
    board.daemon.call("PowerOn")
    assert board.timeline.edges() == ON


@pytest.mark.parametrize("nacks", [1, 2])
def test_a_backlight_switch_that_the_expander_missed_is_made_good(boot, nacks):
    board = boot(Tree.of("expander"))
    lit = board.light()
    board.guest.write(NACKS, str(nacks))
    with contextlib.suppress(BusError):
        board.daemon.call("PowerOff")
    board.timeline.wait_edge("VDD=0", since=lit)
    assert len(nack_marks(board)) == nacks
    assert board.timeline.edges(since=lit) == OFF
