"""Display controllers as SoCs have them: several CRTCs, odd planes and little memory."""

import re
from itertools import accumulate

import pytest

from rig import OFF, ON, wait_for
from rig.daemon import BusError
from soc import Tree

FRAME_BYTES = 1024 * 768 * 4


def display(properties=""):
    return Tree.of("rig-display").add(f"&display {{ {properties} }};")


def drm_state(board):
    return board.guest.read("/sys/kernel/debug/dri/0/state")


def test_a_mode_that_the_first_crtc_refuses_goes_to_the_second(boot):
    board = boot(display("paneld,first-crtc-max-width = <800>;"))
    lit = board.light()
    assert re.search(r"crtc-1\n\tenable=1\n\tactive=1", drm_state(board))
    board.daemon.call("PowerOff")
    board.daemon.call("PowerOn")
    board.daemon.crash()
    board.daemon.wait_state("on")
    assert board.timeline.edges(since=lit) == OFF + ON


@pytest.mark.ci
def test_a_bootloaders_signal_behind_an_idle_crtc_is_stopped_before_vdd(boot):
    lit_at_boot = "&pads { paneld,on-at-boot = <(PAD(VDD) | PAD(BL))>; };"
    board = boot(display("paneld,signal-at-boot;").add(lit_at_boot))
    # The rig reports the bootloader's work all at once.
    board.excuse("backlight without SIGNAL", maybe=["VDD to SIGNAL too short"])
    booted = board.timeline.mark("booted")
    assert "active=1" not in drm_state(board)
    board.light()
    assert board.timeline.edges(since=booted) == OFF + ON


def test_the_panel_driver_is_probed_before_the_first_modeset(boot):
    """Only then does panel-lvds tell the display controller its bus format."""
    board = boot()
    assert board.timeline.events("PROBED") == []
    board.light()
    assert board.timeline.edges("PROBED", "SIGNAL")[0] == "PROBED=1"


def test_an_overlay_lease_skips_a_plane_that_takes_only_yuv(boot):
    board = boot(display("paneld,rgb-overlay;"))
    board.light(display={"lease_plane": "overlay"})
    plane = board.daemon.call("Display1.Lease")[-1]
    assert f"plane[{plane:.0f}]: rgb-overlay" in drm_state(board)


@pytest.mark.parametrize("tree", [display(), Tree.of()], ids=["only YUV", "no overlay"])
def test_an_overlay_lease_is_refused_with_no_rgb_overlay(boot, tree):
    board = boot(tree)
    lit = board.light(display={"lease_plane": "overlay"})
    with pytest.raises(BusError, match=r"NotSupported.*overlay"):
        board.daemon.call("Display1.Lease")
    assert board.timeline.edges(since=lit) == []


@pytest.mark.parametrize(
    "tree", [pytest.param(Tree.of(), marks=pytest.mark.ci), display()], ids=["pl111", "rig"]
)
def test_a_refresh_and_a_moving_pattern_fit_in_a_frame_and_a_quarter(boot, tree):
    """Neither controller runs without a primary plane, so no frame can be freed to make room."""
    board = boot(tree)
    booted = board.timeline.mark("booted")
    lit = board.light(care={"refresh": "2s", "grace": "0s"})

    board.daemon.call("Care1.RefreshNow")
    wait_for(lambda: board.daemon.get("Care1.RefreshCount") == 1, "the refresh", every=0.5)
    for pattern in ("highlights", "white"):
        board.daemon.call("Patterns1.Show", f"string:{pattern}", "uint32:2")
        wait_for(lambda: not board.daemon.get("Patterns1.Showing"), "its end", every=0.5)

    in_use = accumulate(event.value for event in board.timeline.events("CMA", since=booted))
    assert FRAME_BYTES <= max(in_use) <= FRAME_BYTES * 1.25
    assert board.timeline.edges(since=lit) == []
