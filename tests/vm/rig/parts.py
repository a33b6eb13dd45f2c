"""The board's optional parts: i2c-stub, and those of module/paneld_rig.c."""

from pathlib import Path

from .daemon import CONFIG
from .ftrace import PARAMETERS, note_level, note_value
from .shell import run, settle_udev


class I2c:
    """Plain registers at the addresses of the VCOM chip and the T-CON."""

    adapter = "SMBus stub driver"
    light_sensor = 0x1C
    """An address that is on the board, and so needs no VDD."""

    def plug(self, addresses: tuple[int, ...] = (0x74, 0x70)) -> None:
        run("modprobe", "i2c-stub", "chip_addr=" + ",".join(map(hex, addresses)))
        settle_udev()

    def unplug(self) -> None:
        if Path("/sys/module/i2c_stub").exists():
            run("rmmod", "i2c-stub")

    @property
    def bus(self) -> str:
        """The adapter's number, as i2c-tools take it."""
        return next(Path("/sys/class/i2c-dev").iterdir()).name.removeprefix("i2c-")

    def get(self, address: int, register: int) -> int:
        return int(run("i2cget", "-y", self.bus, hex(address), hex(register)).stdout, 16)

    def set(self, address: int, register: int, value: int) -> None:
        run("i2cset", "-y", self.bus, hex(address), hex(register), hex(value))


class Part:
    parameter: str

    def plug(self) -> None:
        (PARAMETERS / self.parameter).write_text("1")
        settle_udev()

    def unplug(self) -> None:
        (PARAMETERS / self.parameter).write_text("0")


class Backlight(Part):
    """Shows in the timeline as BRIGHTNESS, which is 0 while it is powered down."""

    parameter = "backlight"
    name = "rig-backlight"
    path = Path("/sys/class/backlight") / name
    maximum = 1023

    def plug(self) -> None:
        # As on a board, the config is there first, so that the package holds systemd-backlight off.
        CONFIG.parent.mkdir(exist_ok=True)
        CONFIG.touch()
        super().plug()


class Pwm(Part):
    """Shows in the timeline as PWM: channel 0's duty in ns, or 0 while it is disabled."""

    parameter = "pwm"
    device = "paneld-rig.1"

    @property
    def path(self) -> Path:
        return next(Path("/sys/devices/platform", self.device, "pwm").iterdir())


class Sensor(Part):
    """A hwmon sensor. Shows in the timeline as TEMPERATURE, in thousandths of a degree."""

    parameter = "sensor"
    name = "rig_sensor"

    def plug(self) -> None:
        self.set(25)
        super().plug()

    @property
    def path(self) -> Path:
        return next(Path("/sys/devices/platform/paneld-rig.2/hwmon").glob("*/temp1_input"))

    def set(self, celsius: float) -> None:
        note_value("TEMPERATURE", round(celsius * 1000))
        (PARAMETERS / "millicelsius").write_text(str(round(celsius * 1000)))
        (PARAMETERS / "sensor_fails").write_text("0")

    def fail(self) -> None:
        """Makes reads fail with EIO until the next `set`."""
        note_value("SENSOR_FAILS", 1)
        (PARAMETERS / "sensor_fails").write_text("1")


class PolledChip(Part):
    """POLLED_LOCKN and POLLED_HTPDN, as on an expander. They have no interrupt unless asked."""

    parameter = "polled"
    lines = ("LOCKN", "HTPDN")

    def plug(self, interrupts: bool = False) -> None:
        (PARAMETERS / "polled_has_irq").write_text(str(int(interrupts)))
        self.set_failing(False)
        for line in self.lines:
            self.pull(line, 1)
        super().plug()

    def pull(self, line: str, level: int) -> None:
        note_level(line, level)
        (PARAMETERS / f"polled_{line.lower()}").write_text(str(level))
        (PARAMETERS / "polled_interrupt").write_text(str(self.lines.index(line)))

    def set_failing(self, failing: bool) -> None:
        """Makes reads of a level fail with EIO."""
        (PARAMETERS / "polled_fails").write_text(str(int(failing)))
