"""Drivers that do not make the rate that they were asked for."""

import contextlib
import re
import time
from dataclasses import replace

import pytest

from rig import OFF, ON, wait_for
from rig.daemon import BusError
from rig.judge import mode_faults
from soc import XGA, Tree

TV = replace(XGA, clock_mhz=(50, 80), refresh_hz=((47, 63),))


def boot_tv(boot, properties):
    board = boot(Tree.of("rig-display").add(f"&display {{ {properties} }};"))
    board.plug_panel(TV)
    return board


def measured_rate(board):
    return wait_for(lambda: board.daemon.get("MeasuredRefreshRate"), "a measurement", every=0.5)


def rate_in_reason(board):
    return float(re.search(r"([\d.]+) Hz", board.daemon.get("Reason"))[1])


def rate_warnings(board):
    return [text for text in board.daemon.get_list("Warnings") if "Hz" in text]


def test_a_pl111_that_ignores_the_rate_ends_in_a_fault_that_names_it(boot):
    board = boot()
    board.plug_panel(replace(XGA, typical_mhz=26, refresh_hz=((20, 28),)))
    board.start(power={"on_at_start": False}, care={"evidence": "hints"})
    board.daemon.wait_state("off")
    # On a busy host QEMU drops so many vblanks that a measurement can end in doubt.
    for _ in range(8):
        with contextlib.suppress(BusError):
            board.daemon.call("PowerOn")
        time.sleep(4)
        if board.daemon.get("State") != "on":
            break
        board.daemon.call("PowerOff")
    board.daemon.wait_state("fault")
    assert rate_in_reason(board) > 28
    assert board.timeline.level("VDD") == 0


@pytest.mark.ci
def test_a_pll_that_leaves_the_limits_ends_in_a_fault_that_names_the_rate(boot):
    board = boot_tv(boot, "paneld,clock-error-ppm = <200000>;")
    board.start()
    board.daemon.wait_state("fault")
    assert rate_in_reason(board) == pytest.approx(72, abs=0.05)
    assert board.timeline.level("VDD") == 0
    board.excuse("the frame rate 72.0046 is outside [(47, 63)]")


def test_a_change_to_a_rate_that_comes_out_wrong_returns_to_the_last_good_mode(boot):
    board = boot_tv(boot, "paneld,max-clock-khz = <64500>;")
    board.light(display={"rate": 47.5})
    assert measured_rate(board) == pytest.approx(47.5, abs=0.01)
    before = board.timeline.mark("asking for 60 Hz")
    with contextlib.suppress(BusError):
        board.daemon.call("SetRefreshRate", "string:60")

    def rates():
        rises = (event for event in board.timeline.events("SIGNAL", since=before) if event.mode)
        return [round(event.mode.refresh_hz, 1) for event in rises]

    wait_for(lambda: len(rates()) > 1, "the last good mode")
    board.daemon.wait_state("on")
    assert rates() == [30, 47.5]
    assert board.daemon.get("RefreshRate") == pytest.approx(47.5, abs=0.01)
    halved = board.timeline.events("SIGNAL", since=before)[1].mode
    board.excuse(*mode_faults(halved, TV))


def test_interrupt_jitter_causes_no_fault_and_no_warning(boot):
    """62.9 Hz lies 0.16 % inside the limit, and 5 ms is 1.7 % of 0.3 s."""
    board = boot_tv(boot, "paneld,vblank-jitter-us = <5000>;")
    board.light(display={"rate": 62.9})
    for _ in range(3):
        measured_rate(board)
        time.sleep(2)
        assert (board.daemon.get("State"), rate_warnings(board)) == ("on", [])
        board.daemon.call("PowerOff")
        board.daemon.call("PowerOn")
    assert board.timeline.edges() == ON + (OFF + ON) * 3


def test_a_wrong_rate_inside_the_limits_stays_lit_with_a_warning(boot):
    board = boot_tv(boot, "paneld,clock-error-ppm = <30000>;")
    board.light()
    wait_for(lambda: rate_warnings(board), "the warning", every=0.5)
    assert measured_rate(board) == pytest.approx(61.8, abs=0.05)
    assert board.timeline.edges() == ON
