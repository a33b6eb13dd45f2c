"""The local-dimming demo on i2c-stub."""

import pytest

from rig import T320, V500, BusError, Datasheet, Rig, run, wait_for

DEMO_ON = ["I2C_EN=1", "0x70: 26 38 65 16 00 00 00 00 01", "I2C_EN=0"]
DEMO_OFF = ["I2C_EN=1", "0x70: 26 38 65 16 00 00 00 00 00", "I2C_EN=0"]


def light(rig: Rig, panel: Datasheet, chip: int = 0x70) -> float:
    rig.i2c.plug(addresses=(chip,))
    return rig.light(
        panel, gpio={"i2c_enable": "I2C_EN"}, i2c={"adapter": f"/dev/i2c-{rig.i2c.bus}"}
    )


def traffic(rig: Rig, since: float) -> list[str]:
    return [
        str(event) if event.name == "I2C_EN" else f"{event.value:#x}: {event.data.hex(' ')}"
        for event in rig.timeline.events("I2C_EN", "I2C_READ", "I2C_WRITE", since=since)
    ]


@pytest.mark.ci
def test_each_switch_is_one_write_with_the_enable_around_it(rig: Rig) -> None:
    lit = light(rig, V500)
    run("panelctl", "dimming-demo", "on", user="technician")
    assert rig.daemon.get("LocalDimming1.Demo", user="visitor") is True
    rig.daemon.call("LocalDimming1.SetDemo", "b", "false")
    assert traffic(rig, lit) == DEMO_ON + DEMO_OFF
    # An SMBus block write would put a count byte on the wire.
    assert {e.detail for e in rig.timeline.events("I2C_WRITE", since=lit)} == {"I2C_BLOCK_DATA"}


def test_the_demo_comes_back_after_a_power_cycle_and_after_a_stop(rig: Rig) -> None:
    lit = light(rig, V500)
    rig.daemon.call("LocalDimming1.SetDemo", "b", "true")
    rig.daemon.call("PowerOff")
    rig.daemon.call("PowerOn")
    wait_for(lambda: traffic(rig, lit) == DEMO_ON * 2, "the demo after the power cycle")
    rig.daemon.stop()
    rig.daemon.start()
    wait_for(lambda: traffic(rig, lit) == DEMO_ON * 3, "the demo after the stop")


@pytest.mark.parametrize(("panel", "error"), [(V500, "NoAck"), (T320, "NotSupported")])
def test_a_failure_leaves_the_demo_off(rig: Rig, panel: Datasheet, error: str) -> None:
    light(rig, panel, chip=0x74)
    with pytest.raises(BusError, match=error):
        rig.daemon.call("LocalDimming1.SetDemo", "b", "true")
    assert rig.daemon.get("LocalDimming1.Demo") is False
    assert rig.timeline.level("I2C_EN") == 0
