"""What the benchmarks share. It is also the pytest plugin that adds --quick."""

import math
import shutil
import statistics
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import dbus
import pytest

from .daemon import BUS
from .shell import PATIENCE, SOURCE
from .timeline import Event, Timeline

BASELINES = SOURCE / "target/bench-vm"
"""Where bench/run-vm leaves the bare programs, built with the same profile as the package."""
BARE_LINES = ("BARE_IN", "BARE_OUT")
"""Two more lines on the rig's chip, for the bare programs. The panel is not wired to them."""


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--quick", action="store_true", help="only check that the benchmarks work")


def scaled(config: pytest.Config, full: int, quick: int) -> int:
    return quick if config.getoption("--quick", False) else full


def install_baseline(name: str) -> Path:
    """Copies a bare program to the guest's disk, so that it loads as paneld does."""
    if not (BASELINES / name).exists():
        raise pytest.UsageError(f"{name} has not been built: use bench/run-vm")
    installed = Path("/usr/local/bin", name)
    shutil.copy(BASELINES / name, installed)
    return installed


def interface(name: str) -> Any:
    """One of paneld's, over a lasting connection. Starting busctl would cost more than a sample."""
    proxy = dbus.SystemBus().get_object(*BUS, introspect=False)
    return dbus.Interface(proxy, f"org.paneld.{name}")


def row(*cells: str) -> None:
    print("\n| " + " | ".join(cells) + " |")


def ratio_row(what: str, ours: float, bare: float, unit: str, most: float) -> None:
    measured = f"{ours:.2f} {unit}, {ours / bare:.2f}×"
    verdict = "met" if ours <= most * bare else "MISSED"
    row(what, measured, f"{bare:.2f} {unit}", f"≤ {most:g}×", verdict)


def median_row(what: str, ours: Sequence[float], bare: Sequence[float], most: float) -> None:
    """Of samples in milliseconds."""
    medians = statistics.median(ours), statistics.median(bare)
    ratio_row(f"{what}, median of {len(ours)}", *medians, "ms", most)


def p99(samples: Sequence[float]) -> float:
    """By nearest rank, which of 100 samples is the second slowest."""
    return sorted(samples)[math.ceil(len(samples) * 99 / 100) - 1]


class Edges:
    """Waits for edges without polling, which would load the guest that is being measured."""

    def __init__(self, timeline: Timeline) -> None:
        self._latest: dict[tuple[str, bool], float] = {}
        self._changed = threading.Condition()
        timeline.listeners.append(self._see)

    def wait(self, name: str, high: bool, since: float) -> float:
        """Returns the time of this wire's latest edge to that level, once one is after `since`."""
        with self._changed:
            if not self._changed.wait_for(lambda: self._time(name, high) > since, PATIENCE):
                raise AssertionError(f"waited {PATIENCE:g} s for {name}={high:d}")
            return self._time(name, high)

    def wait_level(self, name: str, high: bool) -> float:
        """Returns when the wire took that level, once it has it."""
        with self._changed:
            return self.wait(name, high, self._time(name, not high))

    def _time(self, name: str, high: bool) -> float:
        return self._latest.get((name, high), 0)

    def _see(self, event: Event) -> None:
        with self._changed:
            self._latest[event.name, bool(event.value)] = event.time
            self._changed.notify_all()
