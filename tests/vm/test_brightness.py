"""Brightness through the backlight class and through PWM."""

import time
from pathlib import Path

import pytest

from rig import SOURCE, T320, BusError, Rig, run, units, wait_for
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


def test_a_light_sensor_drives_the_backlight_below_its_cap(rig: Rig) -> None:
    address = hex(rig.i2c.light_sensor)

    def shine(lux: float) -> None:
        # In the range that the driver sets, a count is 0.0742 lx. It holds the address, hence -f.
        run("i2cset", "-f", "-y", rig.i2c.bus, address, "0x0c", str(round(lux / 0.0742)), "w")

    def wait_level(share: float) -> None:
        level = round(share * rig.backlight.maximum)
        wait_for(lambda: abs(rig.timeline.level("BRIGHTNESS") - level) <= 1, f"the level {level}")

    rig.backlight.plug()
    rig.i2c.plug((rig.i2c.light_sensor,))
    adapter = Path(f"/sys/bus/i2c/devices/i2c-{rig.i2c.bus}")
    run("modprobe", "al3010")
    (adapter / "new_device").write_text(f"al3010 {address}")
    shine(99)
    curve = [[9, 0], [999, 100]]
    sensor = {"device": "al3010", "curve": curve, "smoothing": "1s", "interval": "500ms"}
    backlight = {"device": rig.backlight.name, "floor_percent": 5, "cap_percent": 80}
    rig.light(T320, backlight={**backlight, "sensor": sensor})
    # Midway in CIE lightness between 5 % and 80 % of the light.
    half = 0.2726
    wait_level(half)
    assert len(values(rig, "BRIGHTNESS")) == 1, "it did not light at the sensor's level"
    assert rig.daemon.get("Care1.Illuminances") == [pytest.approx(99, abs=0.1)]

    steady = rig.timeline.mark("a restart, and light that wavers")
    rig.daemon.systemctl("restart")
    for lux in (85, 115, 90, 110):
        shine(lux)
        time.sleep(1.5)
    assert values(rig, "BRIGHTNESS", steady) == []

    shine(2)
    wait_level(0.05)
    fade = values(rig, "BRIGHTNESS", steady)
    assert len(fade) > 20
    assert fade == sorted(fade, reverse=True)

    (adapter / "delete_device").write_text(address)
    wait_level(0.8)
    assert "no IIO light sensor is named" in str(rig.daemon.get("Warnings"))
    (adapter / "new_device").write_text(f"al3010 {address}")
    wait_level(0.05)
    assert rig.daemon.get("Care1.LightSensor") == "normal"
    assert max(values(rig, "BRIGHTNESS")) == int(0.8 * rig.backlight.maximum)


def test_the_example_timer_publishes_the_metrics_and_withdraws_them(rig: Rig) -> None:
    examples = SOURCE / "examples/monitoring"
    for name in ("paneld-metrics.service", "paneld-metrics.timer"):
        units.add_file(rig, name, (examples / name).read_text())
    metrics = Path("/var/lib/prometheus/node-exporter/paneld.prom")
    metrics.parent.mkdir(parents=True, exist_ok=True)
    rig.cleanup.callback(run, "systemctl", "stop", "paneld-metrics.timer")
    rig.light(T320)
    run("systemctl", "start", "paneld-metrics.timer")
    wait_for(metrics.exists, "the timer")
    assert 'paneld_state{state="on"} 1\n' in run("cat", metrics, user="visitor").stdout
    rig.daemon.stop()
    assert run("systemctl", "start", "paneld-metrics.service", check=False).returncode != 0
    assert list(metrics.parent.iterdir()) == []
