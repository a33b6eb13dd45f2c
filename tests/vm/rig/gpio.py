"""A GPIO chip with named lines, made with gpio-sim."""

from collections.abc import Collection, Sequence
from pathlib import Path

from .ftrace import note
from .shell import settle_udev

LINES = ("VDD", "BL", "LOCKN", "HTPDN", "WP", "I2C_EN", "LVDS_SEL")
PULLED_UP = ("LOCKN", "HTPDN")


class Chip:
    """Tests and the timeline see each line at the panel's end, past any inverter."""

    def __init__(self, label: str, lines: Sequence[str] = LINES) -> None:
        self.label = label
        self.lines = tuple(lines)
        self.inverted: Collection[str] = ()
        self._config = Path("/sys/kernel/config/gpio-sim") / label
        self._sysfs: Path | None = None

    @property
    def name(self) -> str:
        """Such as gpiochip0."""
        return (self._config / "bank/chip_name").read_text().strip()

    def plug(self, inverted: Collection[str] = ()) -> None:
        """Makes the chip, with an inverter between each `inverted` line and the panel."""
        self.inverted = inverted
        bank = self._config / "bank"
        bank.mkdir(parents=True)
        (bank / "label").write_text(self.label)
        (bank / "num_lines").write_text(str(len(self.lines)))
        for offset, line in enumerate(self.lines):
            (bank / f"line{offset}").mkdir()
            (bank / f"line{offset}/name").write_text(line)
        (self._config / "live").write_text("1")
        device = (self._config / "dev_name").read_text().strip()
        self._sysfs = Path("/sys/devices/platform") / device / self.name
        for line in self.lines:
            self.pull(line, int(line in PULLED_UP))
        settle_udev()

    def unplug(self) -> None:
        if not self._sysfs:
            return
        self._sysfs = None
        note(f"unplug: chip={self.label}")
        (self._config / "live").write_text("0")
        for line in self._config.glob("bank/line*"):
            line.rmdir()
        (self._config / "bank").rmdir()
        self._config.rmdir()

    def pull(self, line: str, level: int) -> None:
        """Sets an input, or the level of an output that nobody drives."""
        up = level ^ (line in self.inverted)
        self._attribute(line, "pull").write_text("pull-up" if up else "pull-down")

    def level(self, line: str) -> int:
        return int(self._attribute(line, "value").read_text()) ^ (line in self.inverted)

    def _attribute(self, line: str, name: str) -> Path:
        if not self._sysfs:
            raise FileNotFoundError(f"the chip {self.label} is unplugged")
        return self._sysfs / f"sim_gpio{self.lines.index(line)}" / name
