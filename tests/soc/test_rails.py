"""Further rails and control lines, and each source of VDD, on the kernel's own drivers."""

from dataclasses import replace

import pytest

from rig import OFF, ON
from rig.datasheets import Auxiliary
from soc import XGA, Tree

WIRES = ("VDD", "AVDD", "RESET", "SIGNAL", "EN", "BL")
UP = [f"{wire}=1" for wire in WIRES]
DOWN = [f"{wire}=0" for wire in reversed(WIRES)]
RAILED = replace(
    XGA,
    auxiliaries=(
        Auxiliary(name="AVDD", up=60, down=70),
        Auxiliary(name="RESET", after="AVDD", up=80, to_signal=300, from_signal_off=90, down=50),
        Auxiliary(name="EN", after="SIGNAL", up=200, to_backlight=600, down=150),
    ),
)
TABLES = {
    "rails": {"avdd": {"up": {"min": "60ms"}, "down": {"min": "70ms"}}},
    "lines": {
        "reset": {
            "after": "avdd",
            "up": {"min": "80ms"},
            "to_signal": {"min": "300ms"},
            "from_signal_off": {"min": "90ms"},
            "down": {"min": "50ms"},
        },
        "enable": {
            "after": "signal",
            "up": {"min": "200ms"},
            "to_backlight": {"min": "600ms"},
            "down": {"min": "150ms"},
        },
    },
}
LINES = {"reset": "RESET", "enable": "EN"}
VDD_INTERVALS = ["vdd_to_signal", "signal_off_to_vdd_off", "off_time"]


def vdd_from(source):
    return {"gpio": {"vdd": None}, "rails": {"vdd": source}}


def intervals(trace):
    return {item["name"]: item["verdict"] for edge in trace["edges"] for item in edge["intervals"]}


def survives_a_crash(board):
    before = board.timeline.mark("crash")
    board.daemon.crash()
    board.daemon.wait_state("on")
    assert board.timeline.edges(*WIRES, since=before) == []


def says_what_it_cannot_keep(board, unkept):
    names = ", ".join(unkept)
    assert names in board.guest.run("paneld", "--check").stdout
    assert any(names in warning for warning in board.daemon.get_list("Warnings"))
    trace = board.panelctl("trace", "--all")
    assert (trace["unkept"], trace["verdict"], trace["within_limits"]) == (unkept, "unsure", False)
    assert intervals(trace)["signal_to_backlight"] == "pass"
    assert not set(unkept) & set(intervals(trace))
    assert "vdd" not in {edge["wire"] for edge in trace["edges"]}


@pytest.mark.parametrize(
    ("parts", "quirk", "avdd"),
    [
        pytest.param([], "", "AVDD", id="gpio", marks=pytest.mark.ci),
        pytest.param([], "paneld,output-reads-zero = <0xffff>;", "AVDD", id="pads that read zero"),
        pytest.param(["avdd-regulator"], "", {"regulator": "avdd-output"}, id="regulator"),
    ],
)
def test_two_rails_and_a_reset_line_keep_their_order_and_survive_a_crash(boot, parts, quirk, avdd):
    board = boot(Tree.of("further-wires", *parts).add(f"&pads {{ {quirk} }};"))
    board.plug_panel(RAILED, power=TABLES)
    board.light(rails={"avdd": avdd}, lines=LINES)
    assert board.timeline.edges(*WIRES) == UP
    found = intervals(board.panelctl("trace"))
    for name in ("vdd_to_avdd", "avdd_to_reset", "reset_to_signal", "signal_to_enable"):
        assert found[name] == "pass"
    survives_a_crash(board)
    board.daemon.call("PowerOff")
    board.daemon.crash()
    board.daemon.call("PowerOn")
    board.daemon.stop()
    assert board.timeline.edges(*WIRES) == UP + DOWN + UP + DOWN


@pytest.mark.parametrize("name", ["panel-vdd-output", "panel-vdd"])
def test_vdd_from_a_regulator_keeps_every_interval_and_survives_a_crash(boot, name):
    board = boot(Tree.of("regulator-output"))
    board.light(**vdd_from({"regulator": name}))
    assert intervals(board.panelctl("trace"))["vdd_to_signal"] == "pass"
    survives_a_crash(board)
    board.daemon.call("PowerOff")
    board.daemon.call("PowerOn")
    board.daemon.stop()
    assert board.timeline.edges() == ON + OFF + ON + OFF


def test_a_regulator_that_will_not_go_off_is_not_reported_as_off(boot):
    board = boot(Tree.of("regulator-output").add("&panel_supply { regulator-always-on; };"))
    board.start(**vdd_from({"regulator": "panel-vdd"}), power={"on_at_start": False})
    board.daemon.wait_state("fault")
    assert "regulator-always-on" in board.daemon.get("Reason")
    assert board.timeline.edges("VDD", "BL") == ["VDD=1"]


def test_with_vdd_always_on_the_rest_is_kept_in_order(boot):
    board = boot(Tree.of("further-wires"))
    board.wiring.vdd_always_on = True
    board.plug_panel(RAILED, power=TABLES)
    board.light(gpio={"vdd": None}, rails={"vdd": "always-on", "avdd": "AVDD"}, lines=LINES)
    survives_a_crash(board)
    board.daemon.call("PowerOff")
    board.daemon.call("PowerOn")
    assert board.timeline.edges(*WIRES) == UP[1:] + DOWN[:-1] + UP[1:]
    says_what_it_cannot_keep(board, [*VDD_INTERVALS, "vdd_to_avdd", "avdd_off_to_vdd_off"])


def test_with_vdd_left_to_the_kernel_the_backlight_and_the_off_time_are_kept(boot):
    board = boot(Tree.of("regulator", "further-wires"))
    board.light(**vdd_from("kernel"), lines={"enable": "EN"})
    survives_a_crash(board)
    board.daemon.call("SetRefreshRate", "string:50")
    says_what_it_cannot_keep(board, [*VDD_INTERVALS, "vdd_to_enable", "enable_off_to_vdd_off"])
    board.daemon.stop()
    # panel-lvds raises VDD inside the modeset, so the line has to wait for that.
    cycle = ["VDD=1", "EN=1", "BL=1", "BL=0", "EN=0", "VDD=0"]
    assert board.timeline.edges("VDD", "EN", "BL") == cycle * 2
    # What the kernel breaks is what paneld says that it cannot keep. The off time is not among it.
    board.excuse(
        maybe=[
            "SIGNAL without VDD",
            "VDD to SIGNAL too short",
            "VDD fell while SIGNAL was on",
            "SIGNAL off to VDD off too short",
        ]
    )


@pytest.mark.parametrize("quirks", [["on-at-boot"], ["on-at-boot", "output-reads-zero"]], ids=len)
def test_a_panel_that_the_bootloader_lit_goes_off_in_order_if_a_device_is_missing(boot, quirks):
    properties = "".join(f"paneld,{quirk} = <(PAD(VDD) | PAD(BL))>;" for quirk in quirks)
    board = boot(Tree.of().add(f"&pads {{ {properties} }};"))
    board.excuse("backlight without SIGNAL")
    started = board.timeline.mark("started")
    board.start(gpio={"write_protect": "NO_SUCH_LINE"}, power={"device_wait": "1s"})
    board.daemon.wait_state("off")
    assert "NO_SUCH_LINE" in board.daemon.get("Reason")
    assert board.timeline.edges("BL", "VDD", since=started) == ["BL=0", "VDD=0"]


def test_a_half_powered_panel_is_sent_no_signal_before_its_power_cycle(boot):
    board = boot(Tree.of("further-wires").add("&pads { paneld,on-at-boot = <PAD(VDD)>; };"))
    board.plug_panel(RAILED, power=TABLES)
    board.light(rails={"avdd": "AVDD"}, lines=LINES)
    assert board.timeline.edges(*WIRES) == ["VDD=1", "VDD=0", *UP]
