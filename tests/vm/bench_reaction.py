"""Benchmarks that need the kernel, printed as Markdown rows. `make bench-vm` runs them."""

import itertools
import statistics
import time
from collections.abc import Callable

from rig import EXAMPLES, T320, T550, Rig, wait_for
from rig.daemon import BUS
from rig.kms import KmsClient

SAMPLES = 45
TIRELESS = {"glitch": "0ms", "lock_timeout": "20s", "retrains": 10, "power_cycles": 10}


def row(*cells: str) -> None:
    print("\n| " + " | ".join(cells) + " |")


def median_cut_ms(rig: Rig, before_each: Callable[[], object] = lambda: None) -> float:
    """From LOCKN rising to the backlight falling, both as ftrace saw them."""
    delays = []
    for sample in range(SAMPLES):
        if sample % 15 == 0:  # Before recovery runs out of tries.
            rig.daemon.call("PowerOff")
            rig.daemon.call("PowerOn")
        wait_for(lambda: rig.timeline.level("BL"), "the backlight")
        before_each()
        since = time.monotonic()
        rig.receiver.lose_lock()
        time.sleep(0.2)
        cut, rose = (rig.timeline.wait_edge(edge, since) for edge in ("BL=0", "LOCKN=1"))
        delays.append((cut.time - rose.time) * 1000)
        rig.receiver.relock()
    return statistics.median(delays)


def bare_median_ms(
    rig: Rig, watched: str, driven: str, before_each: Callable[[], object] = lambda: None
) -> float:
    """The same for a bare loop on these two lines, at the sequencer's priority."""
    offsets = (str(rig.gpio.lines.index(line)) for line in (watched, driven))
    program = (EXAMPLES / "bare_lock_watch", f"/dev/{rig.gpio.name}", *offsets)
    at_rest = rig.gpio.level(watched)
    bare = rig.spawn("chrt", "--fifo", "10", *program)
    delays = []
    for _ in range(SAMPLES):
        rig.gpio.pull(watched, 0)
        wait_for(lambda: rig.timeline.level(driven), driven)
        time.sleep(0.5)
        before_each()
        since = time.monotonic()
        rig.gpio.pull(watched, 1)
        time.sleep(0.2)
        cut, rose = (rig.timeline.wait_edge(e, since) for e in (f"{driven}=0", f"{watched}=1"))
        delays.append((cut.time - rose.time) * 1000)
    bare.kill()
    bare.wait()
    rig.gpio.pull(watched, at_rest)
    return statistics.median(delays)


def test_lockn_to_backlight_off(rig: Rig) -> None:
    bare = bare_median_ms(rig, "LOCKN", "BL")
    rig.i2c.plug()
    rig.wiring.glitch = 0
    rig.configure(T550)
    rig.excuse(maybe=["backlight without SIGNAL or VDD"])
    rig.light(T550, gpio={"write_protect": "WP"}, link=TIRELESS, i2c={"adapter": rig.i2c.adapter})
    codes = itertools.cycle((60, 70))

    def during_commits() -> None:
        rig.daemon.call("Patterns1.Show", "su", "highlights", 4)

    def during_i2c_and_fsync() -> None:
        wait_for(lambda: not rig.daemon.get("Vcom1.Previewing"), "the last store")
        rig.daemon.call("Vcom1.Preview", "y", next(codes))
        since = time.monotonic()
        rig.spawn("busctl", "call", *BUS, "org.paneld.Vcom1", "ForceCommit")
        rig.timeline.wait_edge("WP=1", since)

    # This panel has no use for these two lines.
    busy = bare_median_ms(rig, "I2C_EN", "LVDS_SEL", during_commits)
    rig.excuse(maybe=[f"LVDS_SEL {moved} under a live signal" for moved in ("rose", "fell")])
    measured = f"{busy:.2f} ms, {busy / bare:.2f}×"
    row("the bare loop itself, while paneld draws 4K frames", measured, f"{bare:.2f} ms", "", "")

    for what, before_each in (
        ("idle", lambda: None),
        ("while drawing and committing 4K frames", during_commits),
        ("during a VCOM store", during_i2c_and_fsync),
    ):
        ours = median_cut_ms(rig, before_each)
        measured = f"{ours:.2f} ms, {ours / bare:.2f}×"
        verdict = "met" if ours <= 2 * bare else "MISSED"
        row(f"LOCKN to backlight off, {what}", measured, f"{bare:.2f} ms", "≤ 2×", verdict)


def test_blank_to_backlight_off(rig: Rig) -> None:
    rig.light(T320, display={"handover": "signal"}, link={"retrains": 10})
    ui = KmsClient()
    rig.cleanup.callback(ui.close)
    delays = []
    for _ in range(9):
        ui.take_master()
        since = time.monotonic()
        ui.blank()
        ui.drop_master()
        cut, stopped = (rig.timeline.wait_edge(edge, since) for edge in ("BL=0", "SIGNAL=0"))
        delays.append((cut.time - stopped.time) * 1000)
        rig.timeline.wait_edge("BL=1", since)
    rig.excuse(*["SIGNAL stopped under a lit backlight"] * len(delays))
    row("a UI's blank to backlight off", f"{statistics.median(delays):.2f} ms", "", "", "")
