"""Debian's Kodi, mpv, sway and Qt under `handover = "freeze"`."""

import os
import signal
import time
from dataclasses import replace

import pytest

from rig import OFF, ON, BusError, Rig, stock_uis, wait_for
from rig.display import XGA
from rig.stock_uis import ATOMIC_SWAY, KODI, MPV, QT, SWAY, SWAY_IN_SESSION, StockUi, wait_flipping
from rig.units import UI, is_frozen, ui_pid

RETIMED = ["BL=0", "SIGNAL=0", "SIGNAL=1", "BL=1"]


def rate(rig: Rig) -> float:
    mode = rig.display.mode()
    return round(mode.refresh_hz, 2) if mode else 0


@pytest.mark.parametrize(
    "ui", [KODI, pytest.param(MPV, marks=pytest.mark.ci), SWAY, SWAY_IN_SESSION, QT], ids=str
)
def test_it_lives_through_standby_a_refresh_and_a_change_of_rate(rig: Rig, ui: StockUi) -> None:
    lit = stock_uis.start(rig, ui, care={"refresh": "1s"})
    pid = ui_pid()
    assert (rig.timeline.edges(since=lit), rig.display.mode()) == ([], XGA), "it flashed at start"

    rig.daemon.call("PowerOff")
    assert is_frozen(pid)
    rig.daemon.call("PowerOn")
    assert rig.display.ui_frames()
    wait_flipping(rig)

    rig.daemon.call("Care1.RefreshNow")
    wait_for(lambda: rig.daemon.get("Care1.RefreshCount"), "the refresh's end")
    wait_flipping(rig)

    rig.daemon.call("SetRefreshRate", "s", "50")
    wait_flipping(rig)
    wait_flipping(rig)
    assert (rate(rig), ui_pid(), rig.timeline.edges(since=lit)) == (50, pid, OFF + ON + RETIMED)


def test_a_rate_that_the_ui_cannot_draw_at_is_reported_and_undone(rig: Rig) -> None:
    lit = stock_uis.start(rig, ATOMIC_SWAY, deadline="5s")
    pid = ui_pid()
    rig.daemon.call("PowerOff")
    rig.daemon.call("PowerOn")
    wait_flipping(rig)
    with pytest.raises(BusError, match=r"ModeRefused: at 50\.000 Hz the UI drew nothing for 5s"):
        rig.daemon.call("SetRefreshRate", "s", "50")
    wait_for(lambda: rig.timeline.edges(since=lit) == OFF + ON + RETIMED * 2, "the old rate")
    wait_flipping(rig)
    assert (rig.display.mode(), ui_pid()) == (XGA, pid)
    assert any("the rate is now 60.004 Hz" in text for text in rig.daemon.get("Warnings"))


def test_a_rate_that_a_restarted_kodi_cannot_draw_at_is_reported_and_undone(rig: Rig) -> None:
    stock_uis.add(rig, replace(KODI, settings="TimeoutStopSec=5"))
    stock_uis.light_small_panel(rig, display={"handover": "unit", "unit": UI, "deadline": "20s"})
    wait_for(rig.display.ui_frames, "Kodi's frame", stock_uis.SLOW)
    rig.daemon.call("SetRefreshRate", "s", "50")
    undone = "at 50.000 Hz the UI drew nothing for 90s, so the rate is now 60.004 Hz"
    wait_for(lambda: undone in rig.daemon.get("Warnings"), "the warning", stock_uis.SLOW, 2)
    wait_for(rig.display.ui_frames, "Kodi's frame", stock_uis.SLOW)
    assert rig.display.mode() == XGA


def test_a_hung_mpv_keeps_neither_vdd_up_nor_its_picture_down(rig: Rig) -> None:
    lit = stock_uis.start(rig, MPV)
    os.kill(ui_pid(), signal.SIGSTOP)
    time.sleep(1)
    picture = rig.display.planes()
    rig.daemon.call("PowerOff")
    rig.daemon.call("PowerOn")
    assert (rig.display.planes(), rig.timeline.edges(since=lit)) == (picture, OFF + ON)
    os.kill(ui_pid(), signal.SIGCONT)
    wait_flipping(rig)


@pytest.mark.parametrize("ui", [ATOMIC_SWAY, QT], ids=str)
def test_it_runs_on_in_standby_and_draws_again(rig: Rig, ui: StockUi) -> None:
    lit = stock_uis.start(rig, ui, keep_running=True)
    pid = ui_pid()
    rig.daemon.call("PowerOff")
    time.sleep(3)
    assert not is_frozen(pid)
    rig.daemon.call("PowerOn")
    wait_flipping(rig)
    assert (ui_pid(), rig.timeline.edges(since=lit)) == (pid, OFF + ON)
