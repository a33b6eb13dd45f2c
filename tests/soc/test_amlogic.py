"""Amlogic's vendor kernel, as module/amlogic.c stands in for it."""

from dataclasses import replace

import pytest

from rig import OFF, ON, wait_for
from rig.daemon import BusError
from soc import XGA, Tree
from soc.board import PROFILE

LCD = "/sys/class/aml_lcd/lcd0"
PANEL = replace(XGA, vbyone=True, refresh_hz=((47, 63),))
LINK = {"kind": "vbyone"}
LOCKN = {"path": f"{LCD}/dump", "select": "reg_if", "register": "VX1_STATUS", "mask": 0xBF}
WATCHED = {"lockn_file": {**LOCKN, "active": "0x20"}, "lock_timeout": "20s"}
VENDOR = Tree.of("amlogic")
SIGNAL_ONLY = """
&lcd { mode = "tablet"; };
&vendor_panel {
    power_on_step = <2 0 0 0>, <0xff 0 0 0>;
    power_off_step = <2 0 0 0>, <0xff 0 0 0>;
};
"""


def boot_amlogic(boot, tree, panel_type="vendor"):
    board = boot(tree, kernel_options=f"panel_type={panel_type}")
    board.plug_panel(PANEL, link=LINK)
    return board


def test_the_exported_node_gives_a_panel_in_order_at_its_one_rate(boot):
    stock = boot_amlogic(boot, VENDOR)
    export = ("drm-modes", "export", PROFILE, "--format", "amlogic", "--rate", "50")
    overlay = stock.guest.run("sh", "-c", f"{' '.join(export)} 2>/dev/null").stdout
    board = boot_amlogic(boot, VENDOR.overlaid(overlay), "paneld")
    board.wiring.lockn = True

    lit = board.light(link=WATCHED)
    assert round(board.timeline.events("SIGNAL")[0].mode.refresh_hz, 2) == 50
    assert board.daemon.get_list("RefreshRates") == ["50"]
    with pytest.raises(BusError, match=r"OutOfRange.*has one rate, 50\.000 Hz"):
        board.daemon.call("SetRefreshRate", "string:60")
    for request in (("SetRefreshRate", "string:50"), ("SetContentRate", "string:23.976")):
        board.daemon.call(*request)
    board.daemon.crash()
    board.daemon.wait_state("on")
    board.daemon.call("PowerOff")
    board.daemon.call("PowerOn")
    assert board.timeline.edges(since=lit) == OFF + ON

    # Another reader of `dump` changes what it shows, which must not pass for a loss of lock.
    lost = board.timeline.mark("losing lock")
    board.guest.write(f"{LCD}/dump", "info")
    wait_for(lambda: "VX1_STATUS" in board.guest.read(f"{LCD}/dump"), "the registers again")
    board.guest.write(f"{LCD}/rig_locked", "0")
    board.daemon.wait_state("recovering")
    board.guest.write(f"{LCD}/rig_locked", "1")
    board.daemon.wait_state("on")
    edges = board.timeline.edges("VDD", "SIGNAL", "BL", "LOCKN", since=lost)
    assert edges == ["LOCKN=1", "BL=0", "LOCKN=0", "BL=1"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("", "is in tv mode"),
        ('&lcd { mode = "tablet"; };', "power_on_step has `0: type=0, index=0, value=1"),
        (SIGNAL_ONLY + "&vendor_panel { clk_attr = <2 0 1 81250000>; };", "the frame rate is 75"),
    ],
    ids=["tv mode", "a step for VDD", "an illegal mode"],
)
def test_a_driver_that_could_harm_the_panel_is_refused_by_name(boot, change, cause):
    board = boot_amlogic(boot, VENDOR.add(change))
    board.start()
    assert (board.daemon.wait_exit(), board.timeline.edges()) == (78, [])
    assert cause in board.daemon.log()
    assert cause in " ".join(board.doctor("amlogic"))


def test_a_link_that_outlasts_its_crtc_is_stopped_before_vdd_falls(boot):
    board = boot_amlogic(boot, VENDOR.add(SIGNAL_ONLY + "&lcd { paneld,deaf-to-crtc-off; };"))
    lit = board.light()
    board.daemon.call("PowerOff")
    board.daemon.call("PowerOn")
    assert board.timeline.edges(since=lit) == OFF + ON


def test_a_link_that_runs_at_boot_is_stopped_before_vdd_rises(boot):
    board = boot_amlogic(boot, VENDOR.add(SIGNAL_ONLY + "&lcd { paneld,signal-at-boot; };"))
    board.excuse("SIGNAL without VDD")
    board.light()
    assert board.timeline.edges() == ["SIGNAL=1", "SIGNAL=0", *ON]
