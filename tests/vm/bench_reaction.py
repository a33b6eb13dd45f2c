"""How soon the backlight goes off, printed as Markdown rows. `make bench-vm` runs it."""

import dataclasses
import itertools
import math
import random
import statistics
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pytest

from rig import SOURCE, T320, T550, Rig, run, wait_for
from rig.daemon import CONFIG
from rig.kms import KmsClient
from rig.measuring import (
    BARE_LINES,
    Edges,
    install_baseline,
    interface,
    median_row,
    p99,
    ratio_row,
    row,
    scaled,
)

TIRELESS = {"glitch": "0ms", "lock_timeout": "20s", "retrains": 10, "power_cycles": 10}
LOSSES_BEFORE_RESET = 40
"""Every fourth loss of lock costs a retrain. A power-off restores the ten."""
RELIGHT_MS = 150
"""In place of the datasheet's 450 ms, to save time. Under load the rig's receiver can lag 60 ms."""
SETTLE = 0.1
"""Seconds for the work of relighting to end, or it would slow whichever side goes first."""
TRACE_LENGTH = 256
UDEV = ("systemd-udevd-kernel.socket", "systemd-udevd-control.socket", "systemd-udevd.service")

Load = Callable[[], float]
"""Starts the load for one sample, and returns the time until which it will last."""


class Race:
    """paneld and the bare poll-and-set loop, each on its own lines, taking turns under one load."""

    def __init__(self, rig: Rig, samples: int) -> None:
        self.rig = rig
        self.samples = samples
        self.edges = Edges(rig.timeline)
        rig.gpio.lines += BARE_LINES
        rig.gpio.plug()
        rig.display.plug()
        offsets = (str(rig.gpio.lines.index(line)) for line in BARE_LINES)
        bare = install_baseline("bare_lock_watch"), f"/dev/{rig.gpio.name}", *offsets
        rig.spawn("chrt", "--fifo", "10", *bare)  # The sequencer's priority.

    def light(self, **sections: Mapping[str, Any]) -> None:
        shipped = (SOURCE / f"panels/profiles/{T550.model}.toml").read_text()
        profile = CONFIG.parent / f"panels/{T550.model}.toml"
        profile.parent.mkdir(parents=True)
        profile.write_text(shipped.replace('"450ms"', f'"{RELIGHT_MS}ms"'))
        self.rig.wiring.glitch = 0
        panel = dataclasses.replace(T550, signal_to_backlight=RELIGHT_MS)
        self.rig.light(panel, link=TIRELESS, **sections)

    def run(self, what: str, load: Load) -> None:
        ours, bare = zip(*self.pairs(load), strict=True)
        what = f"LOCKN to backlight off, {what}"
        median_row(what, ours, bare, 1.25)
        ratio_row(f"{what}, p99 of {len(ours)}", p99(ours), p99(bare), "ms", 2)

    def pairs(self, load: Load) -> list[tuple[float, float]]:
        """Milliseconds for paneld and for the bare loop. Pairs after the load are dropped."""
        rig, pairs, panel = self.rig, [], interface("Panel1")
        for loss in range(self.samples * 2):
            if loss % LOSSES_BEFORE_RESET == 0:
                panel.PowerOff()
                panel.PowerOn()
            self.edges.wait_level(rig.wiring.backlight, True)
            self.edges.wait_level("BARE_OUT", True)
            ends = load()
            time.sleep(SETTLE)
            # The bare loop goes first, since a loss of lock ends a pattern or a visible fade.
            bare = self._delay(lambda: rig.gpio.pull("BARE_IN", 1), *BARE_LINES)
            ours = self._delay(rig.receiver.lose_lock, "LOCKN", rig.wiring.backlight)
            if self.edges.wait_level("LOCKN", True) < ends:
                pairs.append((ours, bare))
            rig.receiver.relock()
            rig.gpio.pull("BARE_IN", 0)
            if len(pairs) == self.samples:
                return pairs
        raise AssertionError("the load ended before most of the samples")

    def _delay(self, provoke: Callable[[], None], watched: str, driven: str) -> float:
        """From `watched` rising to `driven` falling, both as ftrace saw them."""
        time.sleep(random.uniform(0.01, 0.04))  # Out of step with frames and fade steps.
        since = time.monotonic()
        provoke()
        rose = self.edges.wait(watched, True, since)
        return (self.edges.wait(driven, False, rose) - rose) * 1000


@pytest.fixture
def race(bare_rig: Rig, pytestconfig: pytest.Config) -> Race:
    return Race(bare_rig, scaled(pytestconfig, full=100, quick=5))


def test_idle_drawing_and_flooded(race: Race, tmp_path: Path) -> None:
    race.light()
    race.run("idle", lambda: math.inf)

    def draw() -> float:
        interface("Patterns1").Show("highlights", 60, signature="su")
        return math.inf

    race.run("drawing 4K", draw)

    panel = interface("Panel1")
    while len(panel.GetTrace()) < TRACE_LENGTH:  # So that each reply is as long as it can be.
        race.pairs(lambda: math.inf)
    tally = tmp_path / "replies"
    tally.touch()
    race.rig.spawn("python3", "-B", "-m", "rig.flood", tally)
    before = wait_for(lambda: tally.stat().st_size, "the flood")
    began, counts = time.monotonic(), [before]

    def flood() -> float:
        counts.append(wait_for(lambda: _above(tally, counts[-1]), "a reply", every=0.02))
        return math.inf

    race.run("in a flood of `GetTrace`", flood)
    rate = (counts[-1] - before) / (time.monotonic() - began)
    row(f"that flood, of {TRACE_LENGTH} edges a reply", f"{rate:.0f} calls/s", "", "", "")


def _above(tally: Path, count: int) -> int | None:
    size = tally.stat().st_size
    return size if size > count else None


def test_in_a_fade_with_the_dimmer_as_the_switch(race: Race) -> None:
    rig, targets, seconds = race.rig, itertools.cycle((30, 100)), 2
    rig.backlight.plug()
    rig.wiring.backlight = "BRIGHTNESS"
    race.light(gpio={"backlight": None}, backlight={"device": rig.backlight.name})
    backlight = interface("Backlight1")

    def fade() -> float:
        began = time.monotonic()
        backlight.FadeBrightness(next(targets), seconds * 1000, signature="uu", ignore_reply=True)
        race.edges.wait("BRIGHTNESS", True, began)
        return began + seconds

    # Each step of a fade is a uevent. An emulated udev falls minutes behind, and stalls systemd.
    run("systemctl", "stop", *UDEV)
    try:
        race.run("in a fade with the dimmer as the switch", fade)
        backlight.FadeBrightness(100, 0, signature="uu")
    finally:
        run("systemctl", "start", *UDEV)


def test_during_a_vcom_store(race: Race) -> None:
    rig, codes = race.rig, itertools.cycle((60, 70))
    rig.i2c.plug()
    race.light(gpio={"write_protect": "WP"}, i2c={"adapter": rig.i2c.adapter})
    race.samples = min(race.samples, 9)
    vcom = interface("Vcom1")

    def store() -> float:
        code = next(codes)
        vcom.Preview(code, signature="y")  # It waits for the store before it.
        began = time.monotonic()
        vcom.CommitValue(code, True, signature="yb", ignore_reply=True)
        return race.edges.wait("WP", True, began) + 1  # The profile's wait after a store.

    ours, bare = zip(*race.pairs(store), strict=True)
    median_row("LOCKN to backlight off, during a VCOM store", ours, bare, 1.25)


def test_blank_to_backlight_off(rig: Rig, pytestconfig: pytest.Config) -> None:
    rig.light(T320, display={"handover": "signal"}, link={"retrains": 10})
    ui = KmsClient()
    rig.cleanup.callback(ui.close)
    delays = []
    for _ in range(scaled(pytestconfig, full=9, quick=2)):
        ui.take_master()
        since = time.monotonic()
        ui.blank()
        ui.drop_master()
        cut, stopped = (rig.timeline.wait_edge(edge, since) for edge in ("BL=0", "SIGNAL=0"))
        delays.append((cut.time - stopped.time) * 1000)
        rig.timeline.wait_edge("BL=1", since)
    rig.excuse(*["SIGNAL stopped under a lit backlight"] * len(delays))
    row("a UI's blank to backlight off", f"{statistics.median(delays):.2f} ms", "", "", "")
