"""Judges a timeline against a datasheet: the order of edges, minimum gaps and the mode.

Maximum gaps are left to the tests in virtual time, since an emulated guest cannot keep them.
"""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from .datasheets import Auxiliary, Datasheet
from .display import Mode
from .timeline import Event

I2C_PINS = ("WP", "I2C_EN")
REACTION = 5.0
"""Seconds after which a backlight that is still lit has ignored a loss of lock."""


@dataclass
class Wiring:
    """What the judge must know of the board."""

    backlight: str = "BL"
    """The event that lights the panel: BL, BRIGHTNESS or PWM."""
    lockn: bool = True
    htpdn: bool = True
    glitch: float = 0.005
    """Seconds. A shorter pulse on LOCKN is no loss of lock."""
    vdd_rise: float | None = None
    """Milliseconds, where the board is quicker than the datasheet's slowest."""
    vdd_fall: float | None = None
    """The same for VDD's decay."""
    vdd_always_on: bool = False
    """The timeline then has no VDD, which has been up for long."""


def judge(events: Sequence[Event], sheet: Datasheet, wiring: Wiring, since: float = 0) -> list[str]:
    """Every violation at or after `since`, in words."""
    panel = _Panel(sheet, wiring)
    return [
        f"[{event.time:.6f}] {violation}"
        for event in events
        for violation in panel.see(event)
        if event.time >= since
    ]


def check_provoked(
    violations: Sequence[str], provoked: Sequence[str], maybe: Collection[str] = ()
) -> None:
    """Fails unless the violations are exactly those `provoked`, in order, and any of `maybe`.

    Each is named in full, but without its time. A short gap is named as "VDD to SIGNAL too short".
    """
    names = [re.sub(" took .*", " too short", found.partition("] ")[2]) for found in violations]
    if [name for name in names if name not in maybe] != list(provoked):
        raise AssertionError(f"the test provokes {list(provoked)}, but the judge found {names}")


def mode_faults(mode: Mode, sheet: Datasheet) -> Iterator[str]:
    if (mode.hdisplay, mode.vdisplay) != sheet.size:
        yield f"the mode is {mode.hdisplay}x{mode.vdisplay}"
    if mode.htotal % sheet.lanes:
        yield f"htotal {mode.htotal} does not divide among {sheet.lanes} lanes"
    for what, value, bands in (
        ("horizontal total", mode.htotal / sheet.lanes, [sheet.h_total]),
        ("vertical total", mode.vtotal, [sheet.v_total]),
        ("clock", mode.clock_khz / sheet.lanes / 1000, [sheet.clock_mhz]),
        ("line rate", mode.clock_khz / mode.htotal, [sheet.line_khz or (0, math.inf)]),
        ("frame rate", mode.refresh_hz, list(sheet.refresh_hz)),
    ):
        if not any(low <= value <= high for low, high in bands):
            yield f"the {what} {value:g} is outside {bands}"


class _Panel:
    def __init__(self, sheet: Datasheet, wiring: Wiring) -> None:
        self.sheet = sheet
        self.wiring = wiring
        self.rise = sheet.vdd_rise if wiring.vdd_rise is None else wiring.vdd_rise
        self.fall = sheet.vdd_fall if wiring.vdd_fall is None else wiring.vdd_fall
        self.high = {"LOCKN", "HTPDN"}
        if wiring.vdd_always_on:
            self.high.add("VDD")
        option_pin = Auxiliary(
            name="LVDS_SEL", up=sheet.vdd_to_pins, to_backlight=sheet.pins_to_backlight
        )
        self.auxiliaries = {each.name: each for each in (*sheet.auxiliaries, option_pin)}
        self.changed_at: dict[str, float] = {}
        self.locked_at = -math.inf
        self.now = 0.0

    def see(self, event: Event) -> list[str]:
        self.now = event.time
        name = "backlight" if event.name == self.wiring.backlight else event.name
        violations = list(self._ignored_loss())
        if name.startswith("I2C_") and event.data:
            violations += self._after_vdd("I2C", self.sheet.vdd_to_i2c)
        elif bool(event.value) != (name in self.high):
            violations += self._rises(name, event) if event.value else self._falls(name)
            self.high ^= {name}
            self.changed_at[name] = self.now
        return violations

    def _rises(self, name: str, event: Event) -> Iterator[str]:
        sheet = self.sheet
        if name == "VDD":
            yield from self._gap("VDD", "VDD off to VDD on", self.fall + sheet.off_time)
        elif name in I2C_PINS:
            yield from self._after_vdd(name, sheet.vdd_to_pins)
        elif name in self.auxiliaries:
            yield from self._auxiliary_rises(self.auxiliaries[name])
        elif name == "SIGNAL":
            yield from self._after_vdd("SIGNAL", sheet.vdd_to_signal)
            for each in sheet.auxiliaries:
                if not self._needs_signal(each):
                    yield from self._after(each.name, "SIGNAL", each.to_signal)
            if sheet.restart_needs_power_cycle and self._age("SIGNAL") < self._age("VDD"):
                yield "SIGNAL came back without a power cycle"
            if sheet.vbyone and self.wiring.htpdn and "HTPDN" in self.high:
                yield "SIGNAL before HTPDN fell"
            if event.mode:
                yield from mode_faults(event.mode, sheet)
        elif name == "backlight":
            yield from self._lights()

    def _lights(self) -> Iterator[str]:
        sheet = self.sheet
        if missing := {"VDD", "SIGNAL"} - self.high:
            yield f"backlight without {' or '.join(sorted(missing))}"
            return
        yield from self._gap("SIGNAL", "SIGNAL to backlight", sheet.signal_to_backlight)
        for each in self.auxiliaries.values():
            if each in sheet.auxiliaries or each.name in self.high:
                yield from self._after(each.name, "backlight", each.to_backlight)
        if sheet.vbyone and self.wiring.lockn:
            if "LOCKN" in self.high:
                yield "backlight without lock"
            else:
                held = self.now - self.locked_at
                yield from _at_least("lock to backlight", held, sheet.signal_to_backlight)

    def _falls(self, name: str) -> Iterator[str]:
        sheet = self.sheet
        for follower in self.auxiliaries.values():
            if follower.after == name and follower.name not in self.high:
                yield from self._gap(
                    follower.name, f"{follower.name} off to {name} off", follower.down
                )
            elif follower.after == name != "VDD":
                yield f"{name} fell while {follower.name} was on"
        if name == "LOCKN":
            if self._age("LOCKN") >= self.wiring.glitch:
                self.locked_at = self.now
        elif name in self.auxiliaries:
            yield from self._auxiliary_falls(self.auxiliaries[name])
        elif name == "SIGNAL" and "backlight" in self.high:
            yield "SIGNAL stopped under a lit backlight"
        elif name == "SIGNAL":
            gap = sheet.backlight_to_signal_off
            yield from self._gap("backlight", "backlight off to SIGNAL off", gap)
        elif name == "VDD":
            for other in sorted(self.high & {"backlight", "SIGNAL", *I2C_PINS, *self.auxiliaries}):
                yield f"VDD fell while {other} was on"
            if "SIGNAL" not in self.high:
                yield from self._gap("SIGNAL", "SIGNAL off to VDD off", sheet.signal_to_vdd_off)

    def _needs_signal(self, wire: Auxiliary) -> bool:
        earlier = self.auxiliaries.get(wire.after)
        return self._needs_signal(earlier) if earlier else wire.after == "SIGNAL"

    def _auxiliary_rises(self, wire: Auxiliary) -> Iterator[str]:
        if wire.after == "VDD":
            yield from self._after_vdd(wire.name, wire.up)
        else:
            yield from self._after(wire.after, wire.name, wire.up)
        if "SIGNAL" in self.high and not self._needs_signal(wire):
            yield f"{wire.name} rose under a live signal"

    def _auxiliary_falls(self, wire: Auxiliary) -> Iterator[str]:
        name = wire.name
        if self._needs_signal(wire):
            if "backlight" in self.high:
                yield f"{name} fell under a lit backlight"
        elif "SIGNAL" in self.high:
            yield f"{name} fell under a live signal"
        else:
            yield from self._gap("SIGNAL", f"SIGNAL off to {name} off", wire.from_signal_off)
        yield from self._gap("backlight", f"backlight off to {name} off", wire.from_backlight_off)

    def _after(self, earlier: str, what: str, least_ms: float) -> Iterator[str]:
        if earlier in self.high:
            yield from self._gap(earlier, f"{earlier} to {what}", least_ms)
        else:
            yield f"{what} without {earlier}"

    def _ignored_loss(self) -> Iterator[str]:
        watched = self.sheet.vbyone and self.wiring.lockn
        if watched and {"backlight", "LOCKN"} <= self.high and self._age("LOCKN") > REACTION:
            yield "the backlight stayed on without lock"

    def _after_vdd(self, what: str, least_ms: float) -> Iterator[str]:
        return self._after("VDD", what, self.rise + least_ms)

    def _gap(self, earlier: str, what: str, least_ms: float) -> Iterator[str]:
        return _at_least(what, self._age(earlier), least_ms)

    def _age(self, name: str) -> float:
        return self.now - self.changed_at.get(name, -math.inf)


def _at_least(what: str, seconds: float, least_ms: float) -> Iterator[str]:
    # ftrace prints whole microseconds.
    if seconds * 1000 < least_ms - 0.001:
        yield f"{what} took {seconds * 1000:.3f} ms, under {least_ms:g} ms"
