"""Test patterns as vkms scans them out, judged by the CRC that it takes of each frame."""

import itertools
import struct
import time
import zlib
from collections.abc import Sequence

import pytest

from rig import P500, T320, BusError, Datasheet, Rig, run, wait_for
from rig.daemon import BUS

Pixel = tuple[int, int, int]
BLACK, GREEN_128 = (0, 0, 0), (0, 128, 0)
FLICKER_PHASES = {"dot": "0101", "1+2dot": "0110", "2dot": "0011", "v-stripe": "0000"}


def crc_of(panel: Datasheet, lines: Sequence[Sequence[Pixel]]) -> int:
    """Of a frame that repeats `lines`. vkms takes it over 16-bit ARGB, with no inversions."""
    packed = [
        b"".join(struct.pack("<4H", 0xFFFF, *(257 * level for level in pixel)) for pixel in line)
        for line in lines
    ]
    crc = 0xFFFFFFFF
    for line in itertools.islice(itertools.cycle(packed), panel.size[1]):
        crc = zlib.crc32(line, crc)
    return crc ^ 0xFFFFFFFF


def scanned_out(rig: Rig) -> int:
    folder = rig.display.debugfs / "crtc-0/crc"
    (folder / "control").write_text("auto")
    with (folder / "data").open("rb", buffering=0) as frames:
        return int(frames.read(64).split()[1], 16)


def flicker(panel: Datasheet, phases: str) -> int:
    columns = range(panel.size[0])
    lines = [[GREEN_128 if x % 2 == int(phase) else BLACK for x in columns] for phase in phases]
    return crc_of(panel, lines)


@pytest.mark.ci
def test_the_flicker_patterns_and_a_ramp_are_pixel_exact(rig: Rig) -> None:
    lit = rig.light(T320)
    for name, phases in FLICKER_PHASES.items():
        rig.daemon.call("Patterns1.Show", "su", f"flicker-{name}", 300, user="technician")
        assert scanned_out(rig) == flicker(T320, phases), name
    rig.daemon.call("Patterns1.Show", "su", "grey-ramp", 300)
    levels = [x * 256 // 1920 for x in range(1920)]
    assert scanned_out(rig) == crc_of(T320, [[(level, level, level) for level in levels]])
    assert rig.timeline.edges(since=lit) == []


def test_a_4k_pattern_is_pixel_exact_until_it_is_stopped(rig: Rig) -> None:
    rig.light(P500)
    run("panelctl", "pattern", "flicker-dot", "--for", "5min", "--no-wait")
    assert scanned_out(rig) == flicker(P500, "01")
    run("panelctl", "pattern", "--stop")
    black = crc_of(P500, [[BLACK] * 3840])
    wait_for(lambda: scanned_out(rig) == black, "a black screen")


def test_a_moving_pattern_moves_and_a_pattern_ends_by_itself(rig: Rig) -> None:
    lit = rig.light(T320)
    rig.daemon.call("Patterns1.Show", "su", "highlights", 300)
    first = scanned_out(rig)
    wait_for(lambda: scanned_out(rig) != first, "another frame")
    run("panelctl", "pattern", "white", "--for", "1s")
    assert scanned_out(rig) == crc_of(T320, [[BLACK] * 1920])
    assert rig.timeline.edges(since=lit) == []


@pytest.mark.parametrize("what", ["refresh", "highlights"])
def test_a_moving_picture_at_4k_needs_at_most_a_frame_and_a_quarter(rig: Rig, what: str) -> None:
    rig.light(P500, care={"refresh": "5min"})  # An emulated guest draws few 4K frames in 10 s.
    black, frame = scanned_out(rig), 3840 * 2160 * 4
    if what == "refresh":
        # The reply comes only when the refresh has ended.
        run("busctl", "call", "--expect-reply=no", *BUS, "org.paneld.Care1", "RefreshNow")
    else:
        rig.daemon.call("Patterns1.Show", "su", what, 300)
    seen, held = {black}, []

    def has_moved() -> bool:
        seen.add(scanned_out(rig))
        for _ in range(10):
            held.append(rig.display.buffer_bytes())
            time.sleep(0.02)
        return len(seen) > 3

    wait_for(has_moved, "three different frames")
    assert 1 <= max(held) / frame <= 1.25


def test_a_visitor_cannot_take_the_screen(rig: Rig) -> None:
    rig.light(T320)
    with pytest.raises(BusError, match="AccessDenied"):
        rig.daemon.call("Patterns1.Show", "su", "white", 1, user="visitor")
