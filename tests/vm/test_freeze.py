"""`handover = "freeze"` when things go wrong, with a stand-in UI. test_uis.py has the real ones."""

import contextlib
import os
import random
import signal
import time
from collections.abc import Iterator
from pathlib import Path

import pytest

from rig import OFF, ON, T320, BusError, Rig, run, units, wait_for
from rig.daemon import BUS, CONFIG, RUNTIME
from rig.freezing import assert_can_draw, assert_left_alone, light_under_freeze
from rig.ftrace import TRACING, probes
from rig.kms import KmsClient
from rig.units import UI, is_frozen, ui_pid, wait_drawing

WITH_PLANES = units.STAND_IN.replace("stand_in_ui", "stand_in_ui --planes")
RETIMED = ["BL=0", "SIGNAL=0", "SIGNAL=1", "BL=1"]


@contextlib.contextmanager
def commits_traced() -> Iterator[None]:
    """Adds an event FRAME, with the frame's id, for each that paneld puts on a plane."""
    # `base.id` follows a pointer and a list head in struct drm_framebuffer.
    frame = 'name=\\"FRAME" value=+24(%si):u32'
    with probes(f"p:frames/value drm:drm_atomic_set_fb_for_plane {frame}"):
        (TRACING / "events/frames/value/filter").write_text('comm == "display"')
        (TRACING / "events/frames/enable").write_text("1")
        try:
            yield
        finally:
            (TRACING / "events/frames/enable").write_text("0")


def helpers() -> list[int]:
    shown = run("systemctl", "show", "--value", "-p", "MainPID", "paneld-helper@*").stdout
    return [pid for pid in map(int, shown.split()) if pid]


@pytest.mark.ci
def test_the_planes_are_back_before_the_backlight_and_the_process_is_the_same(rig: Rig) -> None:
    pid = light_under_freeze(rig, WITH_PLANES)
    wait_for(lambda: len(rig.display.planes()) == 3, "the overlay and the cursor")
    *picture, (_, _, cursor) = sorted(rig.display.planes())

    def assert_same_picture() -> None:
        planes = rig.display.planes()
        assert [plane for plane in picture if plane not in planes] == []
        assert (len(planes), cursor in [place for _, _, place in planes]) == (3, True)

    with commits_traced():
        before = rig.timeline.mark("standby")
        rig.daemon.call("PowerOff")
        assert (is_frozen(pid), rig.display.planes()) == (True, [])
        rig.daemon.call("PowerOn")
        edges = rig.timeline.edges("VDD", "SIGNAL", "BL", "FRAME", since=before)
    assert_same_picture()
    assert edges.index("SIGNAL=1") < edges.index(f"FRAME={picture[0][0]}") < edges.index("BL=1")

    rig.daemon.call("Patterns1.Show", "su", "grey-ramp", 1)
    wait_for(lambda: rig.daemon.get("Display1.Owner") == "ui", "the pattern's end")
    assert_same_picture()
    rig.daemon.call("SetRefreshRate", "s", "50")
    assert_same_picture()
    assert rig.timeline.edges(since=before) == OFF + ON + RETIMED
    assert_can_draw(rig, pid)
    assert [text for text in rig.daemon.get("Warnings") if "UI" in text] == []


def test_a_suspend_and_restarts_in_standby_keep_the_ui_and_its_picture(rig: Rig) -> None:
    pid, picture = light_under_freeze(rig), rig.display.planes()
    before = rig.timeline.mark("suspend")
    units.suspend()
    rig.daemon.wait_state("on")
    assert rig.display.planes() == picture

    rig.daemon.call("PowerOff")
    rig.daemon.systemctl("restart")
    for helper in wait_for(helpers, "a helper"):
        with contextlib.suppress(ProcessLookupError):
            os.kill(helper, signal.SIGKILL)
    assert is_frozen(pid)
    rig.daemon.call("PowerOn")
    assert (rig.display.planes(), rig.timeline.edges(since=before)) == (picture, (OFF + ON) * 2)
    assert_can_draw(rig, pid)


def test_a_stop_lets_the_ui_go_and_the_next_start_brings_its_picture_back(rig: Rig) -> None:
    pid, picture = light_under_freeze(rig), rig.display.planes()
    before = rig.timeline.mark("stop")
    rig.daemon.stop()
    assert_left_alone(rig, pid)
    rig.daemon.wait_units()
    rig.daemon.start()
    assert (rig.display.planes(), rig.timeline.edges(since=before)) == (picture, OFF + ON)
    assert_can_draw(rig, pid)


def test_a_daemon_that_is_killed_for_good_leaves_no_ui_frozen(rig: Rig) -> None:
    units.add_file(rig, "paneld.service.d/test.conf", "[Service]\nRestart=no\n")
    pid = light_under_freeze(rig)
    rig.daemon.call("PowerOff")
    os.kill(rig.daemon.pid, signal.SIGKILL)
    wait_for(lambda: not is_frozen(pid), "the thaw")
    assert_left_alone(rig, pid)


def test_a_ui_that_is_frozen_when_the_config_drops_freeze_is_let_go(rig: Rig) -> None:
    pid = light_under_freeze(rig)
    rig.daemon.call("PowerOff")
    lines = CONFIG.read_text().replace('"freeze"', '"signal"').splitlines(keepends=True)
    CONFIG.write_text("".join(line for line in lines if UI not in line))
    rig.daemon.systemctl("restart")
    rig.daemon.call("PowerOn")
    wait_for(lambda: not is_frozen(pid), "the thaw")
    assert_can_draw(rig, pid)
    # It does not answer signals, and would keep the display at paneld's stop.
    run("systemctl", "stop", UI)


@pytest.mark.parametrize("ending", ["killed", "terminated", "restarted"])
def test_a_ui_that_ends_in_standby_draws_again_afterwards(rig: Rig, ending: str) -> None:
    pid = light_under_freeze(rig)
    before = rig.timeline.mark("standby")
    rig.daemon.call("PowerOff")
    if ending == "restarted":
        run("systemctl", "restart", UI)
        card = Path(f"/proc/{ui_pid()}/fd")
        wait_for(
            lambda: "card0" in run("ls", "-l", card, check=False).stdout, "it to open the card"
        )
    else:
        os.kill(pid, signal.SIGKILL if ending == "killed" else signal.SIGTERM)
        wait_for(lambda: ui_pid() == 0, "the UI's end")
    rig.daemon.call("PowerOn")
    wait_drawing(rig, "python3")
    assert rig.timeline.edges(since=before) == OFF + ON


def test_a_mistyped_unit_is_named_and_leaves_the_panel_working(rig: Rig) -> None:
    lit = rig.light(T320, display={"handover": "freeze", "unit": "kody.service"})
    wait_for(lambda: "kody.service not found" in str(rig.daemon.get("Warnings")), "the warning")
    rig.daemon.call("PowerOff")
    rig.daemon.call("PowerOn")
    assert rig.timeline.edges(since=lit) == OFF + ON


def test_a_master_outside_the_unit_is_not_touched(rig: Rig) -> None:
    light_under_freeze(rig, deadline="1s")
    run("systemctl", "stop", UI)
    with contextlib.closing(KmsClient()) as stranger:
        stranger.draw()
        with pytest.raises(BusError, match=rf"DisplayHeld: .*\(pid {os.getpid()}\)"):
            rig.daemon.call("PowerOff")
        stranger.draw()
        rig.daemon.call("PowerOn")


def test_the_daemon_gets_no_descriptor_of_the_uis(rig: Rig) -> None:
    def descriptors() -> list[str]:
        links = (os.readlink(fd) for fd in Path(f"/proc/{rig.daemon.pid}/fd").iterdir())
        return sorted(link for link in links if link.startswith("/dev/"))

    light_under_freeze(rig)
    before = descriptors()
    rig.daemon.call("PowerOff")
    assert descriptors() == before
    assert before.count("/dev/dri/card0") == 1


@pytest.mark.parametrize("handover", ["vt", "signal"])
def test_a_hung_ui_with_a_unit_cannot_keep_vdd_up(rig: Rig, handover: str) -> None:
    cooperating = units.STAND_IN.replace("stand_in_ui", "stand_in_ui --cooperate")
    service, command = (units.WESTON, "weston") if handover == "vt" else (cooperating, "python3")
    units.add_ui(rig, service)
    rig.light(T320, display={"handover": handover, "unit": UI, "deadline": "3s"})
    run("systemctl", "start", UI)
    wait_drawing(rig, command)
    pid = ui_pid()
    os.kill(pid, signal.SIGSTOP)
    hung = rig.timeline.mark("hung")
    rig.daemon.call("PowerOff")
    assert rig.timeline.edges(since=hung) == OFF
    rig.daemon.call("PowerOn")
    wait_drawing(rig, command)

    # It now hears the old request, and must end up with the display all the same.
    os.kill(pid, signal.SIGCONT)
    time.sleep(4)
    wait_for(lambda: rig.display.master() == command, "the UI to be master")
    assert (ui_pid(), rig.timeline.edges(since=hung)) == (pid, OFF + ON)


@pytest.mark.parametrize("seed", range(5))
def test_twenty_kills_during_handovers_leave_the_ui_whole(rig: Rig, seed: int) -> None:
    chance = random.Random(seed)
    # It is meant to come back each time, so neither it nor systemd may see a crash loop.
    units.add_file(rig, "paneld.service.d/test.conf", "[Unit]\nStartLimitIntervalSec=0\n")
    pid = light_under_freeze(rig)
    loan, in_flight = Path("/run/paneld-helper/loan.json"), 0
    for kill in range(20):
        daemon, was_lent = rig.daemon.pid, loan.exists()
        other_rate = "default" if round(rig.daemon.get("RefreshRate")) == 50 else "50"
        taking = chance.choice(["PowerOff", f"SetRefreshRate s {other_rate}"])
        request = ("PowerOn" if was_lent else taking).split()
        asked = rig.timeline.mark(f"kill {kill}: {' '.join(request)}")
        run("busctl", "call", "--expect-reply=no", *BUS, BUS[0], *request)
        # The taking begins with the helper's record, and the giving back with the signal.
        if was_lent:
            rig.timeline.wait_edge("SIGNAL=1", since=asked)
        else:
            wait_for(loan.exists, "the loan", every=0.001)
        time.sleep(2 ** chance.uniform(-10, -3))
        in_flight += loan.exists()
        (RUNTIME / "starts.json").unlink(missing_ok=True)
        os.kill(daemon, signal.SIGKILL)
        wait_for(lambda old=daemon: rig.daemon.pid not in (0, old), "another process")
        rig.daemon.start()
        if rig.daemon.get("State") != "off":
            wait_for(lambda: rig.daemon.get("Display1.Owner") == "ui", "the UI's turn")
            rig.daemon.wait_state("on")
            assert rig.display.ui_frames(), "the picture was lost"
            assert_can_draw(rig, pid)
    rig.daemon.call("PowerOn")
    assert_can_draw(rig, pid)
    print(f"{in_flight} of 20 kills came while the UI was without master")
    assert in_flight >= 10
