"""Whatever happens to the daemon, a lit panel does not blink."""

import contextlib
import ctypes
import json
import os
import signal
import time
from collections.abc import Callable
from pathlib import Path

import pytest

from rig import OFF, ON, P500, T320, T460, Mode, Rig, run, units, wait_for
from rig.daemon import BUS, CONFIG, RUNTIME
from rig.judge import mode_faults
from rig.kms import KmsClient
from rig.scenes import outputs_that_stay_high

FULL_HD = Mode(148500, 1920, 2200, 1080, 1125)
PTRACE_SEIZE, PTRACE_INTERRUPT, WAIT_FOR_THREADS = 0x4206, 0x4207, 0x40000000


def replaced(rig: Rig, how: Callable[[int], object], state: str = "on") -> None:
    old = rig.daemon.pid
    how(old)
    wait_for(lambda: rig.daemon.pid not in (0, old), "another process")
    rig.daemon.wait_state(state)


def kill(pid: int) -> None:
    os.kill(pid, signal.SIGKILL)


@pytest.mark.ci
def test_crashes_and_restarts_cause_no_edge(rig: Rig) -> None:
    rig.light(P500)
    rig.daemon.call("SetRefreshRate", "s", "50")
    lit, mode = rig.timeline.mark("at 50 Hz"), rig.display.mode()
    replaced(rig, kill)
    replaced(rig, lambda _: rig.daemon.systemctl("restart"))
    replaced(rig, kill)
    assert rig.timeline.edges(since=lit) == []

    rig.daemon.call("PowerOff")
    rig.daemon.call("PowerOn")
    assert rig.timeline.edges(since=lit) == OFF + ON
    assert rig.display.mode() == mode
    assert (rig.display.debugfs / "framebuffer").read_text().count("framebuffer[") == 1


def test_only_a_live_sequencer_feeds_the_watchdog(rig: Rig) -> None:
    units.add_file(rig, "paneld.service.d/test.conf", "[Service]\nWatchdogSec=4\n")
    lit = rig.light(T320)

    def freeze_the_sequencer(pid: int) -> None:
        names = {(t / "comm").read_text(): int(t.name) for t in Path(f"/proc/{pid}/task").iterdir()}
        thread, libc = names["sequencer\n"], ctypes.CDLL(None)
        assert libc.ptrace(PTRACE_SEIZE, thread, 0, 0) == 0
        assert libc.ptrace(PTRACE_INTERRUPT, thread, 0, 0) == 0
        assert rig.daemon.get("State") == "on"
        while os.WIFSTOPPED(os.waitpid(thread, WAIT_FOR_THREADS)[1]):
            pass

    time.sleep(5)
    assert rig.daemon.unit_property("NRestarts") == "0"
    replaced(rig, freeze_the_sequencer)
    assert "Watchdog timeout" in rig.daemon.log()
    assert rig.timeline.edges(since=lit) == []


def test_a_panel_that_was_switched_off_stays_off_and_keeps_its_off_time(rig: Rig) -> None:
    rig.light(P500)
    rig.daemon.call("PowerOff")
    off = rig.timeline.mark("off")
    replaced(rig, kill, "off")
    replaced(rig, lambda _: rig.daemon.systemctl("restart"), "off")
    assert rig.timeline.edges(since=off) == []
    rig.daemon.stop()
    rig.daemon.start()
    assert rig.timeline.edges(since=off) == ON


@pytest.mark.parametrize("edge", ["VDD=1", "SIGNAL=1", "BL=0", "SIGNAL=0", "VDD=0"])
def test_a_crash_in_mid_sequence_resumes_safely(rig: Rig, edge: str) -> None:
    rig.light(T460)
    rising = edge.endswith("1")
    if rising:
        rig.daemon.call("PowerOff")
    pid = rig.daemon.pid
    rig.timeline.listeners.append(lambda event: kill_once(pid) if str(event) == edge else None)
    call = ("busctl", "call", "--expect-reply=no", *BUS, BUS[0])
    replaced(
        rig, lambda _: run(*call, "PowerOn" if rising else "PowerOff"), "on" if rising else "off"
    )
    assert rig.timeline.edges()[-1] == ("BL=1" if rising else "VDD=0")


def kill_once(pid: int) -> None:
    with contextlib.suppress(ProcessLookupError):
        kill(pid)


def boot_lit(rig: Rig, mode: Mode | None) -> float:
    """Does what a bootloader would, leaving the lines to their pulls."""
    rig.gpio.pull("VDD", 1)
    if mode:
        with contextlib.closing(KmsClient()) as bootloader:
            bootloader.set_mode(mode)
    rig.gpio.pull("BL", 1)
    rig.configure(T320)
    hasty = ("VDD to SIGNAL too short", "SIGNAL to backlight too short")
    rig.excuse(*(mode_faults(mode, T320) if mode else ["backlight without SIGNAL"]), maybe=hasty)
    return rig.timeline.mark("booted")


def pull_down(rig: Rig) -> None:
    rig.daemon.call("PowerOff")
    for line in ("BL", "VDD"):
        rig.gpio.pull(line, 0)


def test_a_panel_that_the_bootloader_lit_is_adopted(rig: Rig) -> None:
    booted = boot_lit(rig, Mode(148500, 1920, 2200, 1080, 1350))
    rig.daemon.start()
    assert (rig.daemon.get("State"), rig.daemon.get("RefreshRate")) == ("on", 50)
    assert rig.timeline.edges(since=booted) == []
    pull_down(rig)
    assert rig.timeline.edges(since=booted) == OFF


@pytest.mark.parametrize("mode", [None, Mode(74250, 1280, 1650, 720, 750)])
def test_an_unknown_state_gets_an_orderly_cycle(rig: Rig, mode: Mode | None) -> None:
    booted = boot_lit(rig, mode)
    rig.daemon.start()
    assert rig.timeline.edges(since=booted) == (OFF if mode else ["BL=0", "VDD=0"]) + ON
    assert rig.display.mode() == FULL_HD
    pull_down(rig)


def test_a_bad_config_disturbs_neither_a_reload_nor_a_restart(rig: Rig) -> None:
    lit = rig.light(T320)
    good = CONFIG.read_text()
    CONFIG.write_text(good + "raet = 50\n")
    assert run("systemctl", "reload", "paneld", check=False).returncode != 0
    rig.daemon.systemctl("restart")
    assert "unknown key `display.raet`" in rig.daemon.get("Warnings")[0]
    assert rig.timeline.edges(since=lit) == []

    CONFIG.write_text(good + "rate = 50\n")
    rig.daemon.systemctl("reload")
    rig.timeline.wait_edge("BL=1", since=lit)
    assert (round(rig.daemon.get("RefreshRate")), rig.daemon.get("Warnings")) == (50, [])


def test_new_wiring_is_taken_up_only_after_the_old_is_off(rig: Rig) -> None:
    lit = rig.light(T320)
    rig.configure(T320, gpio={"write_protect": "WP"})
    rig.daemon.systemctl("restart")
    assert rig.timeline.edges(since=lit) == OFF + ON
    relit = rig.timeline.mark("relit")
    replaced(rig, kill)
    assert rig.timeline.edges(since=relit) == []


def test_a_crash_loop_ends_with_an_orderly_off(rig: Rig) -> None:
    lit = rig.light(T320)

    starts = RUNTIME / "starts.json"
    now = time.clock_gettime_ns(time.CLOCK_BOOTTIME)
    # An emulated guest cannot restart ten times in twenty seconds.
    starts.write_text(json.dumps({"format": 1, "data": [now] * 9}))
    replaced(rig, kill)
    assert rig.timeline.edges(since=lit) == []
    replaced(rig, kill, "fault")
    assert "keeps crashing" in rig.daemon.get("Reason")
    assert rig.timeline.edges(since=lit) == OFF
    rig.daemon.call("PowerOn")


def test_when_systemd_gives_up_the_panel_is_still_switched_off(rig: Rig) -> None:
    units.add_file(rig, "paneld.service.d/test.conf", "[Service]\nRestart=no\n")
    lit = rig.light(T460)
    with outputs_that_stay_high(rig):
        kill(rig.daemon.pid)
    assert rig.timeline.edges(since=lit)[:3] == OFF
