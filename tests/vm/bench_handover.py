"""What `handover = "freeze"` costs under Kodi, as Markdown rows. `make bench-vm` runs it."""

import contextlib
import re
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pytest

from rig import Rig, run, stock_uis, units, wait_for
from rig.ftrace import TRACING, probes
from rig.measuring import Edges, install_baseline, interface, median_row, scaled

STEPS = TRACING / "instances/handover"
PROBES = (
    "r:handover/master drm:drm_setmaster_ioctl result=$retval:s32",
    "r:handover/commit drm:drm_mode_atomic_ioctl",
    "p:handover/freeze cgroup_freeze frozen=%si:u8",
)


@contextlib.contextmanager
def steps_traced() -> Iterator[None]:
    """In a buffer of their own, which nothing reads while they are timed."""
    with probes(*PROBES):
        STEPS.mkdir()
        try:
            (STEPS / "trace_clock").write_text("mono")
            (STEPS / "events/handover/enable").write_text("1")
            yield
        finally:
            (STEPS / "events/handover/enable").write_text("0")
            STEPS.rmdir()


def step_after(start: float, thread: str, step: str) -> float:
    records = re.findall(rf"{thread}-\d+ .* (\d+\.\d+): {step}", (STEPS / "trace").read_text())
    return next(at for at in map(float, records) if at > start)


def cycle(edges: Edges) -> tuple[float, float, float, float]:
    """The times of the backlight's fall, PowerOn, the signal's rise and the backlight's rise."""
    panel, began = interface("Panel1"), time.monotonic()
    panel.PowerOff()
    time.sleep(1)
    called = time.monotonic()
    panel.PowerOn()
    time.sleep(1)
    dark = edges.wait("BL", False, began)
    return dark, called, edges.wait("SIGNAL", True, called), edges.wait("BL", True, called)


def test_handover_under_kodi(rig: Rig, pytestconfig: pytest.Config) -> None:
    count, edges = scaled(pytestconfig, full=15, quick=3), Edges(rig.timeline)
    stock_uis.light_small_panel(rig)
    alone = [(lit - called) * 1000 for _, called, _, lit in (cycle(edges) for _ in range(count))]
    rig.daemon.stop()
    rig.daemon.wait_units()

    # As it comes, it draws only on a change, so what shows after standby is what was saved.
    stock_uis.start(rig, replace(stock_uis.KODI, files={}))
    pid, stat = units.ui_pid(), Path(f"/proc/{units.ui_pid()}/stat")

    def has_settled() -> bool:
        ticks = [sum(map(int, stat.read_text().split()[13:15])) for _ in map(time.sleep, (0, 2))]
        return ticks[1] - ticks[0] < 100

    wait_for(has_settled, "Kodi to settle", stock_uis.SLOW)
    waking, taking, giving = [], [], []
    with steps_traced():
        for _ in range(count):
            dark, called, signal, lit = cycle(edges)
            assert rig.display.ui_frames()
            waking.append((lit - called) * 1000)
            taking.append((step_after(dark, "display", "master: .* result=0") - dark) * 1000)
            modeset = step_after(signal, "display", "commit")
            giving.append((step_after(modeset, "paneld", "freeze: .* frozen=0") - modeset) * 1000)

        cgroup = f"/sys/fs/cgroup/system.slice/{units.UI}"
        bare = (install_baseline("bare_borrow"), rig.display.card, cgroup, str(pid), str(count))
        # At the priority of paneld's display thread and helper.
        figures = list(map(float, run("nice", "-n-3", *bare).stdout.split()))
    median_row("`PowerOn` to Kodi's picture, lit, against no UI", waking, alone, 1.1)
    median_row("taking the display from Kodi", taking, figures[0::2], 3)
    median_row("giving it back", giving, figures[1::2], 3)
