"""The board, the panel, the analyser and the daemon, put together for one test."""

import contextlib
import subprocess
import time
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from .daemon import CONFIG, Daemon, to_toml
from .datasheets import Datasheet
from .display import CONNECTOR, Display
from .gpio import Chip
from .judge import Wiring, check_provoked, judge
from .parts import Backlight, I2c, PolledChip, Pwm, Sensor
from .receiver import Receiver
from .timeline import Timeline


class Rig:
    def __init__(self) -> None:
        self.gpio = Chip("board")
        self.display = Display()
        self.i2c = I2c()
        self.backlight = Backlight()
        self.pwm = Pwm()
        self.sensor = Sensor()
        self.polled = PolledChip()
        self.daemon = Daemon(since=time.time())
        self.timeline = Timeline(self.gpio)
        self.receiver = Receiver(self.gpio.pull)
        self.timeline.listeners.append(self.receiver.see)
        self.panel: Datasheet | None = None
        self.wiring = Wiring()
        self.cleanup = contextlib.ExitStack()
        """Unwound when the test ends, after the daemon has stopped."""
        self._excused: list[str] = []

    def configure(self, panel: Datasheet, /, **sections: Mapping[str, Any]) -> None:
        """Writes the daemon's config. Each section adds to the default; None removes a key."""
        link = {"lockn": "LOCKN", "htpdn": "HTPDN"} if panel.vbyone else {}
        config: dict[str, Any] = {
            "panel": panel.model,
            "gpio": {"vdd": "VDD", "backlight": "BL", **link},
            "display": {"connector": CONNECTOR},
        }
        for name, section in sections.items():
            config[name] = {**config.get(name, {}), **section}
        CONFIG.parent.mkdir(exist_ok=True)
        CONFIG.write_text(to_toml(config))
        self.panel = panel
        self.wiring.lockn = bool(config["gpio"].get("lockn"))
        self.wiring.htpdn = bool(config["gpio"].get("htpdn"))
        self.receiver.wake_up = (panel.vdd_rise + panel.vdd_to_htpdn) / 1000

    def light(self, panel: Datasheet, /, **sections: Mapping[str, Any]) -> float:
        """Configures and starts the daemon. Returns a time at which the panel was on."""
        self.configure(panel, **sections)
        self.daemon.start()
        self.daemon.wait_state("on")
        return self.timeline.mark("lit")

    def spawn(self, *command: str | Path) -> subprocess.Popen[bytes]:
        """Starts a program that is killed when the test ends. Its output is shown on failure."""
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL)
        self.cleanup.callback(process.wait)
        self.cleanup.callback(process.kill)
        return process

    def violations(self) -> list[str]:
        if not self.panel:
            return []
        at_panel = [
            event
            for event in self.timeline.events()
            if not (event.data and event.value == self.i2c.light_sensor)
        ]
        found = judge(at_panel, self.panel, self.wiring)
        return [violation for violation in found if violation not in self._excused]

    def excuse(self, *provoked: str, maybe: Collection[str] = ()) -> list[str]:
        """Returns the violations so far, and holds them no longer. Any other than these fails.

        `maybe` is for those that depend on a race. `check_provoked` says how they are named.
        """
        found = self.violations()
        check_provoked(found, provoked, maybe)
        self._excused += found
        return found

    def report(self) -> dict[str, str]:
        return {"timeline": str(self.timeline), "journal": self.daemon.log()}

    def close(self) -> list[str]:
        """Takes everything apart. Returns the violations up to and including the daemon's stop."""
        with contextlib.ExitStack() as rest:
            rest.callback(self.timeline.close)
            rest.callback(self.receiver.close)
            for part in (self.gpio, self.display, self.i2c):
                rest.callback(part.unplug)
            for extra in (self.backlight, self.pwm, self.sensor, self.polled):
                rest.callback(extra.unplug)
            rest.enter_context(self.cleanup)
            self.timeline.mark("test ended")
            self.daemon.forget()
            return self.violations()
