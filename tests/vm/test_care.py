"""Care on a real kernel: reading other programs' frames, the sensor and the clock."""

import os
import re
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from rig import OFF, ON, P500, T320, BusError, Datasheet, Rig, run, units, wait_for
from rig.painter import Painter

# The first sample by CRC starts the root helper, which takes an emulated guest seconds.
LIMIT = 7
BRISK = {"static_limit": f"{LIMIT}s", "grace": "1s", "refresh": "1s"}
SHARED = {"handover": "vt", "deadline": "20s"}


def care(rig: Rig, name: str) -> Any:
    return rig.daemon.get(f"Care1.{name}")


def watch(rig: Rig, panel: Datasheet, display: dict[str, str], **settings: object) -> None:
    """Shortens the limit once the picture is up, and waits until that has taken effect."""
    rig.configure(panel, display=display, care={**BRISK, **settings})
    rig.daemon.systemctl("reload")
    wait_for(lambda: care(rig, "StaticLimitSeconds") < 300, "the new limit")


def wait_refresh(rig: Rig) -> None:
    count = care(rig, "RefreshCount")
    wait_for(lambda: care(rig, "RefreshCount") > count, "a refresh", every=1)


def assert_left_alone(rig: Rig, limit: float = LIMIT) -> None:
    count, until = care(rig, "RefreshCount"), care(rig, "PoweredSeconds") + 3 * limit
    wait_for(lambda: care(rig, "PoweredSeconds") > until, "three limits to pass", every=2)
    assert (care(rig, "RefreshCount"), care(rig, "OverrunCount")) == (count, 0)


def paint(rig: Rig, width: int = 1920, height: int = 1080) -> Painter:
    painter = Painter(width, height)
    rig.cleanup.callback(painter.close)
    return painter


def start_weston(rig: Rig, panel: Datasheet) -> float:
    units.add_ui(rig, units.WESTON)
    lit = rig.light(panel, display=SHARED)
    run("systemctl", "start", units.UI)
    units.wait_drawing(rig, "weston")
    return lit


def test_a_still_weston_is_refreshed_and_handed_back(rig: Rig) -> None:
    lit = start_weston(rig, T320)
    pid = units.ui_pid()
    watch(rig, T320, SHARED, refresh="3s", static_limit="8s")
    units.wait_drawing(rig, "display")  # The thread that draws.
    assert rig.display.master() == "paneld"
    wait_for(lambda: care(rig, "RefreshCount") > 0, "the refresh's end")
    units.wait_drawing(rig, "weston")
    assert (care(rig, "Evidence"), units.ui_pid()) == ("pixels", pid)
    assert rig.timeline.edges(since=lit) == []


def test_a_small_animating_client_at_4k_is_left_alone_until_it_stops(rig: Rig) -> None:
    start_weston(rig, P500)
    socket = wait_for(lambda: next(Path("/run/weston").glob("wayland-?"), None), "Weston's socket")
    client = rig.spawn("env", f"WAYLAND_DISPLAY={socket}", "weston-simple-shm")
    # An emulated Weston may stall, so the limit leaves room for several tries.
    watch(rig, P500, SHARED, static_limit="12s")
    assert_left_alone(rig, limit=12)
    client.kill()
    wait_refresh(rig)


def test_a_clock_does_not_hide_a_frozen_menu(rig: Rig) -> None:
    rig.light(T320)
    painter = paint(rig)
    painter.repeat(0.1, lambda count: painter.fill(1600, 20, 300, 50, count))
    watch(rig, T320, {})
    wait_refresh(rig)


@pytest.mark.parametrize("evidence", ["pixels", "crc"])
def test_flips_of_the_same_picture_count_as_still(rig: Rig, evidence: str) -> None:
    lit = rig.light(T320)
    painter = paint(rig)
    painter.repeat(0.01, painter.flip)
    watch(rig, T320, {}, evidence=evidence)
    wait_refresh(rig)
    assert care(rig, "Evidence") == evidence
    assert rig.timeline.edges(since=lit) == []


@pytest.mark.parametrize("evidence", ["pixels", "crc"])
def test_two_frames_that_alternate_count_as_still(rig: Rig, evidence: str) -> None:
    rig.light(T320)
    painter = paint(rig)
    painter.fill(0, 0, 1920, 1080, 200)
    painter.repeat(0.1, painter.flip)
    watch(rig, T320, {}, evidence=evidence)
    wait_refresh(rig)


@pytest.mark.parametrize("evidence", ["crc", "flips"])
def test_coarser_evidence_leaves_motion_alone_and_finds_its_end(rig: Rig, evidence: str) -> None:
    rig.light(T320)
    painter = paint(rig)
    if evidence == "crc":
        painter.repeat(0.05, lambda count: painter.fill(0, 0, 8, 8, count))
    else:
        painter.repeat(0.03, painter.flip)
    watch(rig, T320, {}, evidence=evidence)
    assert_left_alone(rig)
    assert care(rig, "Evidence") == evidence
    painter.stop()
    wait_refresh(rig)


def test_video_on_an_overlay_is_left_alone_and_its_logo_reported(rig: Rig) -> None:
    display = {"lease_plane": "overlay"}
    rig.light(T320, display=display)
    painter = paint(rig, 480, 270)
    painter.fill(360, 0, 120, 60, 255)
    painter.repeat(0.04, lambda count: painter.fill(0, 60, 480, 210, count))
    watch(rig, T320, display)
    assert_left_alone(rig)
    assert care(rig, "Logos") == [[360, 0, 120, 60]]


def test_looks_at_4k_leak_nothing(rig: Rig) -> None:
    rig.light(P500)
    paint(rig, 3840, 2160)
    watch(rig, P500, {}, report_only=True)
    process = Path(f"/proc/{rig.daemon.pid}")
    thread = next(t for t in process.glob("task/*") if (t / "comm").read_text() == "care\n")

    def work() -> tuple[int, float]:
        waits = re.findall(
            r"^voluntary_ctxt_switches:\s*(\d+)", (thread / "status").read_text(), re.M
        )
        ticks = sum(map(int, (thread / "stat").read_text().split()[13:15]))
        return int(waits[0]), ticks / os.sysconf("SC_CLK_TCK")

    def held() -> tuple[int, int]:
        return len(os.listdir(process / "fd")), (process / "maps").read_text().count("/dev/dri")

    wait_for(lambda: care(rig, "Phase") == "warning", "the still picture to be found")
    (first, before), at_first = work(), held()
    wait_for(lambda: work()[0] >= first + 100, "a hundred looks", every=2)
    last, after = work()
    print(f"a look takes {(after - before) / (last - first) * 1000:.1f} ms of CPU")
    wait_for(
        lambda: all(now <= then for now, then in zip(held(), at_first, strict=True)), "no leak"
    )


def test_a_crash_does_not_clear_a_still_spell_or_the_record(rig: Rig) -> None:
    rig.light(T320, care={"static_limit": "1min", "refresh": "500ms"})
    rig.daemon.call("Care1.RefreshNow", user="technician")
    with pytest.raises(BusError, match="AccessDenied"):
        rig.daemon.call("Care1.RefreshNow", user="visitor")
    wait_for(lambda: care(rig, "StillSeconds") > 8, "a still spell", every=1)
    pid = rig.daemon.pid
    rig.daemon.systemctl("kill", "-s", "KILL")
    wait_for(lambda: rig.daemon.pid not in (0, pid), "the restart")
    rig.daemon.wait_state("on")
    wait_for(lambda: care(rig, "Evidence") == "pixels", "a look")
    assert care(rig, "StillSeconds") > 8
    assert (care(rig, "RefreshCount"), care(rig, "CycleCount")) == (1, 1)


@pytest.mark.ci
def test_heat_dims_then_powers_down_and_a_failed_sensor_is_reported(rig: Rig) -> None:
    rig.sensor.plug()
    rig.backlight.plug()
    settings = {**BRISK, "report_only": True, "heat": {"sensor": rig.sensor.name}}
    lit = rig.light(T320, care=settings, backlight={"device": rig.backlight.name})
    full = rig.backlight.maximum
    wait_for(lambda: rig.timeline.level("BRIGHTNESS") == full, "full brightness")
    rig.sensor.set(46)
    wait_for(lambda: 0 < rig.timeline.level("BRIGHTNESS") < full / 2, "dimming")
    rig.sensor.set(50)
    rig.daemon.wait_state("off")
    rig.daemon.systemctl("restart")
    with pytest.raises(BusError, match=r"HeldOff.*hot"):
        rig.daemon.call("PowerOn")
    assert rig.timeline.edges(since=lit) == OFF
    rig.sensor.set(30)
    rig.daemon.wait_state("on")
    rig.sensor.fail()
    wait_for(lambda: care(rig, "Heat") == "sensor-failed", "the failure")
    wait_for(lambda: "Input/output error" in str(rig.daemon.get("Warnings")), "its cause")
    assert rig.timeline.edges(since=lit) == OFF + ON


@pytest.fixture
def settable_clock() -> Iterator[None]:
    boot = time.time() - time.monotonic()
    yield
    time.clock_settime(time.CLOCK_REALTIME, boot + time.monotonic())
    # Entries from the future would show up in every later test.
    run("journalctl", "--rotate", "--vacuum-size=1")


@pytest.mark.usefixtures("settable_clock")
def test_warnings_name_each_value_that_is_looser_than_the_profile(rig: Rig) -> None:
    def keys() -> list[str]:
        return sorted(re.findall(r"(?:care|vcom)\.[\w.]+", str(rig.daemon.get("Warnings"))))

    rig.sensor.plug()
    heat = {"sensor": rig.sensor.name, "dim_c": 70, "off_c": 80}
    rig.light(T320, care={"static_limit": "1h", "heat": heat}, vcom={"store_budget": 1000})
    looser = ["care.heat.dim_c", "care.heat.off_c", "care.static_limit", "vcom.store_budget"]
    assert keys() == looser

    rig.configure(T320, care={"static_limit": "5min", "heat": heat}, vcom={"store_budget": 1000})
    rig.daemon.systemctl("reload")
    looser.remove("care.static_limit")
    wait_for(lambda: keys() == looser, "the warning of the corrected value to go")


def test_a_rest_window_follows_a_clock_that_is_set_late(rig: Rig) -> None:
    units.add_file(rig, "paneld.service.d/zone.conf", "[Service]\nEnvironment=TZ=CET-1\n")
    run("date", "-us", "1970-01-02 02:30")
    lit = rig.light(T320, care={"rest": [{"from": "03:00", "to": "04:00"}]})
    assert not care(rig, "ClockSet")
    run("date", "-us", "2040-01-02 02:30")
    rig.daemon.wait_state("off")
    run("date", "-us", "2040-01-02 02:59:57")
    rig.daemon.wait_state("on")
    assert rig.timeline.edges(since=lit) == OFF + ON


def test_a_dark_rest_cuts_only_the_backlight_and_a_restart_does_not_flash(rig: Rig) -> None:
    lit = rig.light(T320)
    rest = [{"days": "mon-sun", "action": "pattern"}]
    rig.configure(T320, care={"dark_rest": True, "rest": rest})
    rig.daemon.systemctl("reload")
    wait_for(lambda: rig.timeline.edges(since=lit) == OFF[:1], "the backlight to go off")
    rig.daemon.systemctl("restart")
    rig.daemon.wait_state("on")
    units.wait_drawing(rig, "display")
    assert rig.timeline.edges(since=lit) == OFF[:1]
    rig.daemon.call("Care1.SkipRest")
    wait_for(lambda: rig.timeline.edges(since=lit) == OFF[:1] + ON[-1:], "the backlight")
