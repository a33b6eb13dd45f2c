"""A panel lit and switched off in order, whatever switches its backlight."""

import pytest

from rig import OFF, ON
from rig.shell import wait_for
from soc import Tree

DEVICE = {"gpio": {"backlight": None}, "backlight": {"device": "backlight"}}
CHANGE_OF_RATE = ["BL=0", "SIGNAL=0", "SIGNAL=1", "BL=1"]


def pwm(**more):
    channel = {"chip": "pwm", "frequency_hz": 50, **more}
    return {"gpio": {"backlight": None}, "backlight": {"pwm": channel}}


def go_through_a_day(board, config):
    """On, another rate, off, on again and a stop. The judge holds every gap."""
    lit = board.light(**config)
    assert board.timeline.switching() == ON
    board.daemon.call("SetRefreshRate", "string:50")
    board.daemon.wait_state("on")
    assert board.timeline.switching(since=lit) == CHANGE_OF_RATE
    assert board.timeline.events("SIGNAL")[-1].mode.refresh_hz == pytest.approx(50, abs=0.01)
    board.daemon.call("PowerOff")
    board.daemon.call("PowerOn")
    board.daemon.stop()
    assert board.timeline.switching(since=lit) == CHANGE_OF_RATE + OFF + ON + OFF


@pytest.mark.parametrize(
    ("parts", "config"),
    [
        pytest.param([], {}, id="own lines", marks=pytest.mark.ci),
        pytest.param(["panel-simple"], {}, id="own lines, panel-simple"),
        pytest.param(["expander"], {}, id="pca953x"),
        pytest.param(["gpio-backlight"], DEVICE, id="gpio-backlight", marks=pytest.mark.ci),
        pytest.param(["pwm-backlight"], DEVICE, id="pwm-backlight", marks=pytest.mark.ci),
        pytest.param(["panel-simple", "pwm-backlight"], DEVICE, id="pwm-backlight, panel-simple"),
        pytest.param(["lp855x"], DEVICE, id="lp855x, which ignores bl_power"),
        pytest.param(["pwm-gpio"], pwm(), id="pwm-gpio"),
        pytest.param(["inversed-pwm"], pwm(), id="inversed PWM"),
    ],
)
def test_the_panel_goes_on_and_off_in_order(boot, parts, config):
    go_through_a_day(boot(Tree.of(*parts)), config)


@pytest.mark.ci
def test_a_pwm_that_can_only_be_inversed_keeps_the_order(boot):
    go_through_a_day(boot(Tree.of("inversed-pwm").add("&pwm { paneld,only-inversed; };")), pwm())


@pytest.mark.parametrize(("part", "config"), [("pwm-backlight", DEVICE), ("pwm-gpio", pwm())])
def test_the_last_pulse_of_a_dimmed_pwm_keeps_its_distance(boot, part, config):
    """A PWM finishes its period before it takes a new duty."""
    board = boot(Tree.of(part))
    board.light(gpio=config["gpio"], backlight={**config["backlight"], "brightness": 95})
    for _ in range(3):
        board.daemon.call("PowerOff")
        board.daemon.call("PowerOn")
    board.daemon.stop()
    assert board.timeline.switching() == (ON + OFF) * 4
    assert len(board.timeline.events("BL")) > 8, "the PWM never pulsed"


def test_a_crash_does_not_blink_a_backlight_device(boot):
    board = boot(Tree.of("gpio-backlight"))
    lit = board.light(**DEVICE)
    board.daemon.crash()
    board.daemon.wait_state("on")
    assert board.timeline.edges(since=lit) == []


def test_another_programs_modeset_cannot_light_a_backlight_that_paneld_left_dark(boot):
    board = boot(Tree.of("gpio-backlight"))
    board.light(**DEVICE)
    board.daemon.stop()
    stopped = board.timeline.mark("stopped")
    # modetest keeps its mode until its input ends.
    board.guest.shell("sleep 1 | modetest -M pl111 -s Unknown-1:1024x768")
    assert board.timeline.edges(since=stopped) == ["SIGNAL=1", "SIGNAL=0"]
    board.excuse("SIGNAL without VDD")


def test_an_overlay_that_hands_over_the_lines_puts_a_stock_tree_in_order(boot):
    overlay = """
        /dts-v1/;
        /plugin/;
        &panel { power-supply = <0>; backlight = <0>; };
        &panel_supply { status = "disabled"; };
        &backlight { status = "disabled"; };
    """
    go_through_a_day(boot(Tree.of("regulator", "gpio-backlight").overlaid(overlay)), {})


def test_a_missing_dimmer_behind_an_enable_line_is_reported_and_taken_up_later(boot):
    dimmer = '/ { dimmer { compatible = "gpio-backlight"; gpios = <&pads DIM 0>; }; };'
    driver = "/sys/bus/platform/drivers/gpio-backlight"
    board = boot(Tree.of().add(dimmer))
    board.guest.write(f"{driver}/unbind", "dimmer")
    lit = board.light(backlight={"device": "dimmer"}, power={"device_wait": "10min"})
    assert board.timeline.edges() == ON
    assert '"dimmer" is missing' in str(board.daemon.get_list("Warnings"))

    board.guest.write(f"{driver}/bind", "dimmer")
    wait_for(lambda: "missing" not in str(board.daemon.get_list("Warnings")), "the warning to go")
    board.timeline.wait_edge("DIM=1", since=lit)
    assert board.timeline.edges(since=lit) == []
    board.daemon.call("PowerOff")
    board.timeline.wait_edge("DIM=0", since=lit)
