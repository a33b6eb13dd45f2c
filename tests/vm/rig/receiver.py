"""The far side of a V-by-One link, which answers on HTPDN and LOCKN."""

import contextlib
import threading
import time
from collections.abc import Callable
from typing import Literal

from .timeline import Event

TRAINING = 0.02
"""Seconds from signal to lock."""

Cure = Literal["relock", "retrain", "power cycle"]


class Receiver:
    """Well-behaved until told otherwise: present once powered, locked once it has a signal."""

    def __init__(self, pull: Callable[[str, int], None]) -> None:
        self.pull = pull
        """How HTPDN and LOCKN reach the SoC. Replace it to wire them elsewhere."""
        self.wake_up = 0.0
        """Seconds from VDD to HTPDN."""
        self._present = True
        self._cure: Cure | None = None
        self._rose_at: dict[str, float | None] = {"VDD": None, "SIGNAL": None}
        self._levels = {"HTPDN": 1, "LOCKN": 1}
        self._changed = threading.Condition()
        self._closing = False
        self._thread = threading.Thread(target=self._answer, daemon=True)
        self._thread.start()

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify()
        self._thread.join()

    def set_present(self, present: bool) -> None:
        """An absent receiver leaves both lines high, like an unplugged cable."""
        with self._changed:
            self._present = present
            self._update()

    def lose_lock(self, until: Cure = "relock") -> None:
        """Holds LOCKN high until `relock` is called, or the signal or VDD is cycled."""
        with self._changed:
            self._cure = until
            self._update()

    def relock(self) -> None:
        with self._changed:
            self._cure = None
            self._update()

    def glitch(self, seconds: float = 0) -> None:
        """Pulses LOCKN for at least this long."""
        with self._changed:
            self.pull("LOCKN", 1)
            time.sleep(seconds)
            self.pull("LOCKN", self._levels["LOCKN"])

    def see(self, event: Event) -> None:
        if event.name not in self._rose_at:
            return
        with self._changed:
            self._rose_at[event.name] = event.time if event.value else None
            cures = ("retrain", "power cycle") if event.name == "VDD" else ("retrain",)
            if not event.value and self._cure in cures:
                self._cure = None
            self._update()
            self._changed.notify()

    def _answer(self) -> None:
        with self._changed:
            while not self._closing:
                self._changed.wait(self._update())

    def _update(self) -> float | None:
        """Sets the lines, and returns the seconds until one of them is next due to fall."""
        vdd, signal = self._rose_at["VDD"], self._rose_at["SIGNAL"]
        falls_at: dict[str, float] = {}
        if self._present and vdd is not None:
            falls_at["HTPDN"] = vdd + self.wake_up
            if signal is not None and not self._cure:
                falls_at["LOCKN"] = max(signal, falls_at["HTPDN"]) + TRAINING
        now = time.monotonic()
        for line, was in self._levels.items():
            self._levels[line] = int(line not in falls_at or now < falls_at[line])
            if self._levels[line] != was:
                with contextlib.suppress(OSError):  # The test may have unplugged the chip.
                    self.pull(line, self._levels[line])
        return min((at - now for at in falls_at.values() if at > now), default=None)
