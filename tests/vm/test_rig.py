"""The rig shows what really happens on its wires. No daemon takes part."""

import subprocess
import time

import pytest

from rig import P500, BusError, Rig, run, wait_for
from rig.display import XGA
from rig.judge import mode_faults


def hold(rig: Rig, *lines: str) -> subprocess.Popen[bytes]:
    """Drives lines high until the process ends."""
    settings = [f"{rig.gpio.lines.index(line)}=1" for line in lines]
    process = rig.spawn("gpioset", "--mode=signal", rig.gpio.name, *settings)
    wait_for(lambda: all(map(rig.gpio.level, lines)), f"{lines} to rise")
    return process


def send_signal(rig: Rig) -> subprocess.Popen[bytes]:
    """Sends 1024x768 until vkms is unplugged. The process ends when its stdin is closed."""
    command = ["modetest", "-M", "vkms", "-s", "Virtual-1:1024x768"]
    process = rig.cleanup.enter_context(subprocess.Popen(command, stdin=subprocess.PIPE))
    wait_for(rig.display.mode, "a signal")
    return process


def test_driving_and_releasing_a_line_are_edges_but_repeats_are_not(rig: Rig) -> None:
    run("gpioset", rig.gpio.name, "0=0")
    assert rig.timeline.events() == []
    hold(rig, "VDD").terminate()
    assert rig.timeline.wait_edge("VDD=0").detail == "released"
    assert rig.timeline.edges() == ["VDD=1", "VDD=0"]


def test_an_inverted_line_is_shown_at_the_panels_end(bare_rig: Rig) -> None:
    bare_rig.gpio.plug(inverted={"BL"})
    assert bare_rig.timeline.events() == []
    run("gpioset", bare_rig.gpio.name, "1=0")
    assert bare_rig.timeline.edges() == ["BL=1", "BL=0"]


def test_ftrace_and_debugfs_agree_on_the_mode(rig: Rig) -> None:
    assert rig.display.mode() is None
    modetest = send_signal(rig)
    mode = rig.display.mode()
    assert mode and (mode.clock_khz, mode.hdisplay, mode.vtotal) == (65000, 1024, 806)
    assert rig.timeline.wait_edge("SIGNAL=1").mode == mode
    assert rig.display.master() == "modetest"
    modetest.communicate()
    rig.display.unplug()
    rig.timeline.wait_edge("SIGNAL=0")


def test_the_kernel_console_lights_the_output_when_asked_for(bare_rig: Rig) -> None:
    bare_rig.display.plug(fbdev=True)
    assert bare_rig.timeline.wait_edge("SIGNAL=1").mode == bare_rig.display.mode()


def test_the_receiver_locks_only_with_power_and_a_signal(rig: Rig) -> None:
    hold(rig, "VDD")
    rig.timeline.wait_edge("HTPDN=0")
    assert rig.gpio.level("LOCKN") == 1
    modetest = send_signal(rig)
    rig.timeline.wait_edge("LOCKN=0")
    rig.receiver.lose_lock(until="retrain")
    assert rig.gpio.level("LOCKN") == 1
    modetest.communicate()
    rig.display.unplug()
    retrained = rig.timeline.wait_edge("SIGNAL=0").time
    rig.display.plug()
    send_signal(rig)
    rig.timeline.wait_edge("LOCKN=0", since=retrained)


@pytest.mark.ci
def test_a_real_wrong_sequence_is_caught(rig: Rig) -> None:
    rig.configure(P500)
    send_signal(rig)
    hold(rig, "BL")
    with pytest.raises(AssertionError, match="backlight without VDD"):
        rig.excuse()
    provoked = ("SIGNAL before HTPDN fell", *mode_faults(XGA, P500), "backlight without VDD")
    violations = "\n".join(rig.excuse("SIGNAL without VDD", *provoked))
    assert "SIGNAL without VDD" in violations
    assert "the mode is 1024x768" in violations
    assert "backlight without VDD" in violations


def test_i2c_transfers_show_their_bytes(bare_rig: Rig) -> None:
    i2c = bare_rig.i2c
    i2c.plug()
    i2c.set(0x74, 0x01, 0x5A)
    assert i2c.get(0x74, 0x01) == 0x5A
    run("i2cset", "-y", i2c.bus, "0x70", "0x26", "0x38", "0x65", "i")
    assert [(e.name, e.value, e.data.hex(" ")) for e in bare_rig.timeline.events()] == [
        ("I2C_WRITE", 0x74, "01 5a"),
        ("I2C_READ", 0x74, "01"),
        ("I2C_WRITE", 0x70, "26 38 65"),
    ]


def test_the_backlight_is_dark_while_powered_down(bare_rig: Rig) -> None:
    bare_rig.backlight.plug()
    (bare_rig.backlight.path / "brightness").write_text("700")
    (bare_rig.backlight.path / "bl_power").write_text("4")
    assert bare_rig.timeline.edges("BRIGHTNESS") == ["BRIGHTNESS=700", "BRIGHTNESS=0"]


def test_the_pwm_refuses_a_duty_above_its_period(bare_rig: Rig) -> None:
    bare_rig.pwm.plug()
    (bare_rig.pwm.path / "export").write_text("0")
    channel = bare_rig.pwm.path / "pwm0"
    for name, value in (("period", "1000"), ("duty_cycle", "400"), ("enable", "1")):
        (channel / name).write_text(value)
    with pytest.raises(OSError, match="Invalid argument"):
        (channel / "period").write_text("399")
    assert bare_rig.timeline.edges("PWM") == ["PWM=400"]


def test_the_sensor_reads_what_is_set_and_can_fail(bare_rig: Rig) -> None:
    bare_rig.sensor.plug()
    bare_rig.sensor.set(61.5)
    assert bare_rig.sensor.path.read_text() == "61500\n"
    bare_rig.sensor.fail()
    with pytest.raises(OSError, match="Input/output error"):
        bare_rig.sensor.path.read_text()


def test_the_polled_chip_can_be_read_but_gives_no_events(bare_rig: Rig) -> None:
    bare_rig.polled.plug()
    line = run("gpiofind", "POLLED_LOCKN").stdout.split()
    before = time.monotonic()
    bare_rig.polled.pull("LOCKN", 0)
    assert run("gpioget", *line).stdout == "0\n"
    assert before <= bare_rig.timeline.wait_edge("LOCKN=0").time <= time.monotonic()
    assert run("gpiomon", *line, check=False).returncode != 0


def test_a_bus_error_carries_its_name(bare_rig: Rig) -> None:
    with pytest.raises(BusError, match=r"org\.freedesktop\.DBus\.Error\.ServiceUnknown"):
        bare_rig.daemon.call("PowerOn", user="visitor")
