"""Brightness through the backlight class and through PWM."""

import pytest

from rig import SOURCE, T320, BusError, Rig, run, wait_for
from rig.daemon import RUNTIME

PERIOD = 50_000


def values(rig: Rig, name: str, since: float = 0) -> list[int]:
    return [event.value for event in rig.timeline.events(name, since=since)]


@pytest.mark.parametrize("kind", ["BRIGHTNESS", "PWM"])
def test_the_dimmer_alone_switches_fades_and_remembers(rig: Rig, kind: str) -> None:
    if kind == "PWM":
        rig.pwm.plug()
        full, dimmer = PERIOD, {"pwm": {"chip": rig.pwm.device, "frequency_hz": 20_000}}
    else:
        rig.backlight.plug()
        full, dimmer = rig.backlight.maximum, {"device": rig.backlight.name}
    rig.wiring.backlight = kind
    lit = rig.light(T320, gpio={"backlight": None}, backlight={**dimmer, "floor_percent": 5})
    assert values(rig, kind) == [full]

    rig.daemon.call("Backlight1.FadeBrightness", "uu", 0, 2000)
    fade = values(rig, kind, lit)
    assert len(fade) > 10
    assert fade == sorted(fade, reverse=True)
    assert fade[-1] == round(full * 0.05)

    rig.daemon.call("Backlight1.SetBrightness", "u", 50)
    half = rig.timeline.level(kind)
    # Midway in CIE lightness between 5 % and 100 % of the light.
    assert half / full == pytest.approx(0.32, abs=0.002)
    before = rig.timeline.mark("restart")
    rig.daemon.systemctl("restart")
    assert values(rig, kind, before) == []

    rig.daemon.stop()
    run("rm", "-r", RUNTIME)
    rig.daemon.start()
    assert values(rig, kind, before) == [0, half]


def test_a_board_without_a_dimmer_says_so(rig: Rig) -> None:
    rig.light(T320)
    with pytest.raises(BusError, match="NotSupported"):
        rig.daemon.call("Backlight1.SetBrightness", "u", 50)


def test_the_python_example_follows_the_state_and_dims_behind_the_enable_line(rig: Rig) -> None:
    rig.backlight.plug()
    rig.light(T320, backlight={"device": rig.backlight.name, "floor_percent": 0})
    before = rig.timeline.mark("restart")
    rig.daemon.systemctl("restart")
    assert values(rig, "BRIGHTNESS", before) == []
    rig.daemon.call("PowerOff")
    assert rig.timeline.level("BRIGHTNESS") == 0
    rig.spawn(SOURCE / "dbus/examples/follow_state.py", "50")
    rig.daemon.call("PowerOn")
    wait_for(lambda: rig.timeline.level("BRIGHTNESS") == 188, "18.4 % of the light")
