"""A V-by-One link that fails is repaired with the gentlest remedy that works."""

import os
import signal
import time
from pathlib import Path

import pytest

from rig import OFF, ON, P500, Rig, wait_for
from rig.ftrace import note_level
from rig.scenes import PATIENT, loses_and_regains_lock

RETRAIN = ["SIGNAL=0", "SIGNAL=1"]
POWER_CYCLE = ["SIGNAL=0", "VDD=0", "VDD=1", "SIGNAL=1"]
ONE_TRY_EACH = {**PATIENT, "lock_timeout": "2s", "retrains": 1, "power_cycles": 1}


@pytest.mark.ci
def test_a_lock_that_comes_back_costs_only_the_backlight(rig: Rig) -> None:
    rig.light(P500, link=PATIENT)
    loses_and_regains_lock(rig)


def test_a_lock_that_stays_lost_is_retrained(rig: Rig) -> None:
    lit = rig.light(P500, link=ONE_TRY_EACH)
    rig.receiver.lose_lock(until="retrain")
    rig.timeline.wait_edge("BL=1", since=lit)
    assert rig.timeline.edges(since=lit) == ["BL=0", *RETRAIN, "BL=1"]
    assert rig.daemon.get("Retrains") == 1


def test_power_is_cycled_when_retraining_does_not_help(rig: Rig) -> None:
    lit = rig.light(P500, link=ONE_TRY_EACH)
    rig.receiver.lose_lock(until="power cycle")
    rig.timeline.wait_edge("BL=1", since=lit)
    assert rig.timeline.edges(since=lit) == ["BL=0", *RETRAIN, *POWER_CYCLE, "BL=1"]
    assert rig.daemon.get("RecoveryCycles") == 1


def test_a_dead_link_ends_in_a_fault_that_power_on_leaves(rig: Rig) -> None:
    lit = rig.light(P500, link=ONE_TRY_EACH)
    rig.receiver.lose_lock()
    rig.daemon.wait_state("fault")
    assert rig.timeline.edges(since=lit) == ["BL=0", *RETRAIN, *POWER_CYCLE, *OFF[1:]]
    assert "LOCKN" in rig.daemon.get("Reason")

    repaired = rig.timeline.mark("repaired")
    rig.receiver.relock()
    rig.daemon.call("PowerOn")
    assert rig.timeline.edges(since=repaired) == ON


def test_a_fault_heals_by_itself_unless_the_user_has_switched_off(rig: Rig) -> None:
    rig.light(P500, link=ONE_TRY_EACH, power={"retry_after_fault": "10s"})
    rig.receiver.lose_lock()
    rig.daemon.wait_state("fault")
    assert "cable" in rig.daemon.get("Remedy")
    assert "after a pause of 10s" in rig.daemon.get("Remedy")

    repaired = rig.timeline.mark("repaired")
    rig.receiver.relock()
    rig.daemon.wait_state("on")
    assert rig.timeline.edges(since=repaired) == ON
    fall, rise = rig.timeline.events("VDD")[-2:]
    assert rise.time - fall.time > 9
    assert rig.daemon.get("Reason").startswith("recovered from: LOCKN")
    assert rig.daemon.get("Remedy") == ""

    # The next process knows of that try, and so waits twice as long.
    rig.daemon.systemctl("restart")
    rig.daemon.wait_state("on")
    rig.receiver.lose_lock()
    rig.daemon.wait_state("fault")
    assert "after a pause of 20s" in rig.daemon.get("Remedy")
    rig.daemon.call("PowerOff")
    assert "pause" not in rig.daemon.get("Remedy")


def test_an_absent_panel_is_never_sent_a_signal(rig: Rig) -> None:
    rig.receiver.set_present(False)
    rig.configure(P500, link={"power_cycles": 1})
    rig.daemon.start()
    rig.daemon.wait_state("fault")
    assert rig.timeline.edges() == ["VDD=1", "VDD=0"] * 2
    assert "HTPDN" in rig.daemon.get("Reason")


def test_a_glitch_is_only_counted(rig: Rig) -> None:
    rig.wiring.glitch = 1  # An emulated guest cannot be sure of making a pulse under 5 ms.
    lit = rig.light(P500, link={**PATIENT, "glitch": "1s"})
    rig.receiver.glitch(0.05)
    wait_for(lambda: rig.daemon.get("LockGlitches") == 1, "the glitch to be counted")
    time.sleep(1.5)
    assert rig.timeline.edges("LOCKN", "BL", since=lit) == ["LOCKN=1", "LOCKN=0"]
    assert rig.daemon.get("LockLosses") == 0


@pytest.mark.parametrize("unwired", [["htpdn"], ["htpdn", "lockn"]], ids="+".join)
def test_link_lines_may_be_unwired(rig: Rig, unwired: list[str]) -> None:
    rig.light(P500, gpio=dict.fromkeys(unwired), link=PATIENT)
    assert rig.timeline.edges() == ON
    assert rig.daemon.get("Link") == ("unwatched" if "lockn" in unwired else "locked")


@pytest.mark.ci
def test_lines_with_no_interrupt_are_polled(rig: Rig) -> None:
    rig.polled.plug()
    rig.receiver.pull = rig.polled.pull
    rig.light(P500, gpio={"lockn": "POLLED_LOCKN", "htpdn": "POLLED_HTPDN"}, link=PATIENT)
    loses_and_regains_lock(rig)


def test_an_input_that_failed_a_read_is_opened_again(rig: Rig) -> None:
    rig.polled.plug(interrupts=True)
    rig.receiver.pull = rig.polled.pull
    lit = rig.light(P500, gpio={"lockn": "POLLED_LOCKN", "htpdn": "POLLED_HTPDN"}, link=PATIENT)
    pid = rig.daemon.pid
    # After more events than the kernel keeps, the daemon has to read the level.
    os.kill(pid, signal.SIGSTOP)
    for _ in range(40):
        rig.polled.pull("LOCKN", 0)
        time.sleep(0.02)
    rig.polled.set_failing(True)
    os.kill(pid, signal.SIGCONT)
    rig.timeline.wait_edge("VDD=0", since=lit)
    assert "Input/output error" in rig.daemon.get("Reason")

    rig.polled.set_failing(False)
    rig.daemon.wait_state("on")
    assert (rig.timeline.edges(since=lit), rig.daemon.pid) == (OFF + ON, pid)
    lost = rig.timeline.mark("losing lock")
    rig.receiver.lose_lock()
    rig.timeline.wait_edge("BL=0", since=lost)


def test_the_link_can_be_read_from_a_status_file(rig: Rig) -> None:
    status, levels = Path("/run/vbyone-status"), {"lockn": 1, "htpdn": 1}

    def show(line: str, level: int) -> None:
        note_level(line, level)
        levels[line.lower()] = level
        draft = status.with_suffix(".new")
        draft.write_text("".join(f"{name}: {value}\n" for name, value in levels.items()))
        draft.replace(status)

    show("LOCKN", 1)
    rig.receiver.pull = show
    files = {f"{name}_file": {"path": str(status), "active": f"{name}: 0"} for name in levels}
    rig.light(P500, gpio={"lockn": None, "htpdn": None}, link={**PATIENT, **files})
    rig.wiring.lockn = rig.wiring.htpdn = True
    loses_and_regains_lock(rig)
