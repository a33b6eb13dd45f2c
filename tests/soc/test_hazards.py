"""Wirings that paneld cannot make safe. Each test shows the harm, and that paneld says why."""

import time
from dataclasses import replace

import pytest

from rig import OFF, ON, wait_for
from soc import XGA, Tree

DEVICE = {"gpio": {"backlight": None}, "backlight": {"device": "backlight"}}


def assert_warned(board, key, words):
    """Both `doctor` and the running daemon give the cause."""
    assert [found for found in board.doctor(key) if found.startswith("warn: ") and words in found]
    wait_for(lambda: words in str(board.daemon.get_list("Warnings")), "the warning", every=0.5)


@pytest.mark.parametrize(
    ("parts", "node", "words"),
    [
        (
            ["pwm-gpio"],
            'compatible = "pwm-backlight"; pwms = <&pwm 0 20000000 0>;'
            "brightness-levels = <0 255>; default-brightness-level = <1>;",
            "has no phandle",
        ),
        ([], 'compatible = "gpio-backlight"; gpios = <&pads BL 0>; default-on;', "has default-on"),
    ],
    ids=["pwm-backlight", "gpio-backlight"],
)
def test_a_backlight_that_lights_at_probe_is_darkened_and_named(boot, parts, node, words):
    board = boot(Tree.of(*parts).add(f"/ {{ backlight {{ {node} }}; }};"))
    board.excuse("backlight without SIGNAL or VDD")
    board.light(**DEVICE)
    assert board.timeline.switching() == ["BL=1", "BL=0", *ON]
    assert_warned(board, "backlight.device", f"/backlight {words}")


@pytest.mark.ci
def test_a_backlight_that_the_consoles_modeset_lights_is_named(boot):
    board = boot(Tree.of("gpio-backlight"), fbdev=True)
    board.timeline.wait_edge("BL=1")
    board.excuse("SIGNAL without VDD", "backlight without VDD")
    board.light(**DEVICE)
    assert board.timeline.edges() == ["SIGNAL=1", "BL=1", "BL=0", "SIGNAL=0", *ON]
    # A signal into an unpowered panel is stopped at once, without the gap after the backlight.
    board.excuse(maybe=["backlight off to SIGNAL off too short"])
    assert_warned(board, "backlight.device", "/panel has a backlight property")
    assert "can send a signal into the unpowered panel" in board.doctor("fbdev")[0]

    # A console that paneld had not silenced would take the display back as the card closes.
    lit = board.timeline.mark("stopping")
    board.daemon.stop()
    time.sleep(2)
    assert board.timeline.edges(since=lit) == OFF


def test_an_enable_line_or_an_unlinked_backlight_is_no_hazard(boot):
    dimmer_only = "&pwm { gpios = <&pads DIM 0>; };"
    unlinked = "&panel { /delete-property/ backlight; };"
    for change, config in ((dimmer_only, {"backlight": DEVICE["backlight"]}), (unlinked, DEVICE)):
        board = boot(Tree.of("pwm-backlight").add(change))
        board.light(**config)
        assert [found[:3] for found in board.doctor("backlight.device")] == ["ok:"]
        assert not [text for text in board.daemon.get_list("Warnings") if "backlight" in text]
        board.daemon.stop()
        assert board.timeline.switching() == ON + OFF


def test_a_pwm_backlight_whose_supply_never_goes_off_is_named(boot):
    board = boot(Tree.of("pwm-backlight").add("&backlight { power-supply = <&v2m_fixed_3v3>; };"))
    board.light(**DEVICE)
    assert_warned(board, "backlight.device", "brightness 0 may not be dark")


def test_active_low_on_an_inversed_pwm_is_named(boot):
    board = boot(Tree.of("inversed-pwm").add("&pwm { paneld,only-inversed; };"))
    channel = {"chip": "pwm", "frequency_hz": 200, "active_low": True}
    board.start(gpio={"backlight": None}, backlight={"pwm": channel}, power={"on_at_start": False})
    board.daemon.wait_state("off")
    board.excuse("backlight without SIGNAL or VDD")
    assert_warned(board, "backlight.pwm", "dark is now full light")


def test_an_active_low_pwm_as_the_only_switch_is_named(boot):
    board = boot(Tree.of("pwm-gpio").add("&pads { paneld,active-low = <PAD(BL)>; };"))
    channel = {"chip": "pwm", "frequency_hz": 200, "active_low": True}
    board.start(gpio={"backlight": None}, backlight={"pwm": channel}, power={"on_at_start": False})
    board.daemon.wait_state("off")
    # pwm-gpio leaves its pin to the pull-up at first, but drives it low as it is enabled.
    assert board.timeline.edges() == ["BL=1", "BL=0"]
    board.excuse("backlight without SIGNAL or VDD")
    assert_warned(board, "backlight.pwm", "while the channel is disabled")

    dark = board.timeline.mark("paneld has the channel")
    board.daemon.call("PowerOn")
    board.daemon.call("PowerOff")
    assert board.timeline.switching(since=dark) == ON + OFF


def test_an_i2c_clock_above_the_panels_limit_is_named(boot):
    board = boot(Tree.of("i2c").add("&i2c { clock-frequency = <400000>; };"))
    board.plug_panel(XGA, i2c={"max_clock_khz": 350})
    board.light(i2c={"adapter": "rig-i2c"})
    assert_warned(board, "i2c.adapter", "/i2c runs at 400 kHz, and the panel allows 350 kHz")


def test_doctor_holds_display_memory_against_a_frame_and_a_quarter(boot):
    board = boot(kernel_options="cma=8M")
    board.configure()
    (found,) = board.doctor("display memory")
    assert found.startswith("ok: contiguous memory (CMA) has 8.0 MiB, and paneld needs 3.8 MiB")
    full_hd = replace(
        XGA,
        size=(1920, 1080),
        typical_totals=(2200, 1125),
        typical_mhz=148.5,
        h_total=(2100, 2300),
        v_total=(1100, 1200),
        clock_mhz=(100, 160),
    )
    board.plug_panel(full_hd)
    (found,) = board.doctor("display memory")
    assert found.startswith("warn: ") and "needs 9.9 MiB" in found and "cma=34M" in found


def test_the_kernels_own_sequence_breaks_the_panels_and_doctor_finds_its_lines_busy(boot):
    """This also shows that the rig and its judge see what the real drivers do."""
    board = boot(Tree.of("regulator", "gpio-backlight"), fbdev=True)
    board.timeline.wait_edge("BL=1")
    board.excuse("SIGNAL without VDD", "SIGNAL to backlight too short")
    board.configure()
    assert 'held by "regulator-panel"' in board.doctor("gpio.vdd")[0]
