"""Exported overlays under Linux's panel drivers, and the polarities that reach the controller."""

import re
from dataclasses import replace

import pytest

from rig import ON
from soc import XGA, Tree
from soc.board import PROFILE

SVGA = replace(
    XGA,
    size=(800, 600),
    typical_totals=(1056, 628),
    typical_mhz=39.79,
    h_total=(1000, 1100),
    v_total=(620, 700),
)
NO_PANEL = """
/delete-node/ &panel;
&clcd_pads_ct { /delete-property/ remote-endpoint; };
"""
SECOND_PORT = "&clcd { second-port { second_out: endpoint {}; }; };"
# The bits of the PL111's CLCD_TIM2 that invert a signal.
INVERSIONS = {"vsync": 11, "hsync": 12, "clock": 13, "de": 14}


def inverted(board):
    registers = board.guest.read("/sys/kernel/debug/dri/0/regs")
    value = int(re.search(r"CLCD_TIM2 \S+: (\S+)", registers)[1], 16)
    return {name for name, bit in INVERSIONS.items() if value >> bit & 1}


def listed_modes(board):
    """Each as its eight figures and its clock in kHz, and then its flags."""
    listing = board.guest.run("modetest", "-M", "pl111", "-c").stdout
    return re.findall(r"#\d+ \S+ \S+ ([\d ]+) flags: ([^;]*)", listing)


@pytest.mark.parametrize("low", [{"hsync"}, {"vsync"}, set()], ids=["hsync", "vsync", "neither"])
def test_the_daemon_sends_the_profiles_sync_polarity(boot, low):
    board = boot()
    board.plug_panel(XGA, link={f"{name}_active": "low" for name in low})
    board.light()
    assert inverted(board) == low


@pytest.mark.parametrize(
    ("tree", "link", "arguments", "driver", "inversions"),
    [
        (Tree.of("panel-simple"), {}, ["--node", "/panel"], "panel-lvds", {"hsync"}),
        (
            Tree.of().add(NO_PANEL),
            {"kind": "dpi", "de_active": "low", "sample_edge": "rising"},
            ["--endpoint", "clcd_pads_ct"],
            "panel-simple",
            {"hsync", "de", "clock"},
        ),
        (
            Tree.of().add(NO_PANEL).add(SECOND_PORT),
            {"lanes": 2},
            ["--endpoint", "clcd_pads_ct", "--endpoint", "second_out"],
            "panel-lvds",
            {"hsync"},
        ),
    ],
    ids=["over a named panel", "a new DPI node", "a new node with two LVDS ports"],
)
def test_an_exported_overlay_binds_and_lists_the_mode(
    boot, tree, link, arguments, driver, inversions
):
    sheet = SVGA
    if "lanes" in link:
        sheet = replace(
            SVGA, lanes=2, typical_totals=(528, 628), typical_mhz=19.895, h_total=(500, 550)
        )
    link = {**link, "hsync_active": "low"}
    host = boot()
    host.plug_panel(sheet, link=link)
    host.guest.run("drm-modes", "export", PROFILE, "--format=dts", "-o/tmp/out", *arguments)
    solved = host.guest.run("drm-modes", "export", PROFILE, "--format=weston").stdout
    figures = re.search(r"mode=39.790\d? ([\d ]+) -hsync", solved)[1]

    board = boot(tree.overlaid(host.guest.read("/tmp/out")))
    bound = board.guest.run("readlink", "/sys/devices/platform/panel/driver").stdout
    assert bound.strip().endswith(f"/{driver}")
    assert listed_modes(board) == [(f"{figures} 39790", "nhsync, pvsync")]
    board.plug_panel(sheet, link=link)
    board.light()
    assert board.timeline.edges() == ON
    assert inverted(board) == inversions
