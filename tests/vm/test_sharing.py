"""Sharing the display with each kind of UI."""

import contextlib
import os
import signal
import time

import pytest

from rig import EXAMPLES, OFF, ON, P500, T320, BusError, Mode, Rig, run, units, wait_for
from rig.display import XGA
from rig.judge import mode_faults
from rig.kms import KmsClient
from rig.units import UI, ui_pid, wait_drawing

RETIMED = ["BL=0", "SIGNAL=0", "SIGNAL=1", "BL=1"]
FULL_HD = Mode(148500, 1920, 2200, 1080, 1125)
PATIENT = {"deadline": "20s"}


def rate(rig: Rig) -> int:
    mode = rig.display.mode()
    return round(mode.refresh_hz) if mode else 0


def power_cycle(rig: Rig, command: str) -> None:
    before = rig.timeline.mark("power cycle")
    rig.daemon.call("PowerOff")
    # The kernel knows no name for a file that an earlier paneld opened.
    assert rig.display.master() in ("paneld", "<unknown>")
    rig.daemon.call("PowerOn")
    wait_drawing(rig, command)
    assert rig.timeline.edges(since=before) == OFF + ON


def test_weston_draws_at_our_mode_through_power_rate_restart_and_suspend(rig: Rig) -> None:
    units.add_ui(rig, units.WESTON)
    lit = rig.light(P500, display={"handover": "vt", "unit": UI, **PATIENT})
    wait_drawing(rig, "weston")
    pid = ui_pid()
    assert rig.display.mode() == Mode(594000, 3840, 4400, 2160, 2250)
    rig.daemon.systemctl("restart")
    assert rig.timeline.edges(since=lit) == []

    power_cycle(rig, "weston")
    power_cycle(rig, "weston")
    before = rig.timeline.mark("suspend")
    units.suspend()
    rig.daemon.wait_state("on")
    wait_drawing(rig, "weston")
    assert (rig.timeline.edges(since=before), ui_pid()) == (OFF + ON, pid)

    before = rig.timeline.mark("rate change")
    rig.daemon.call("SetRefreshRate", "s", "50")
    wait_for(lambda: ui_pid() not in (0, pid), "Weston's restart")
    wait_drawing(rig, "weston")
    assert (rig.timeline.edges(since=before), rate(rig)) == (RETIMED, 50)


def start_weston(rig: Rig, **display: str) -> None:
    units.add_ui(rig, units.WESTON)
    rig.light(T320, display={"handover": "vt", **display})
    run("systemctl", "start", UI)
    wait_drawing(rig, "weston")


def test_a_weston_that_is_not_restarted_keeps_its_rate_and_the_caller_is_told(rig: Rig) -> None:
    start_weston(rig, **PATIENT)
    with pytest.raises(BusError, match=r"ModeRefused.*display\.unit"):
        rig.daemon.call("SetRefreshRate", "s", "50")
    assert (rate(rig), rig.daemon.get("RefreshRate"), rig.daemon.get("State")) == (60, 60, "on")
    # Weston's own modeset came in the dark, and the refused rate is not tried again.
    assert rig.timeline.edges("BL") == ["BL=1", "BL=0", "BL=1"]
    power_cycle(rig, "weston")


def test_a_weston_that_was_switched_to_while_the_panel_was_off_draws_again(rig: Rig) -> None:
    start_weston(rig, **PATIENT)
    before = rig.timeline.mark("power cycle")
    rig.daemon.call("PowerOff")
    run("chvt", "1")
    time.sleep(1)
    rig.daemon.call("PowerOn")
    wait_drawing(rig, "weston")
    assert rig.timeline.edges(since=before) == OFF + ON


def test_a_frozen_weston_costs_the_backlight_at_once_and_vdd_when_it_wakes(rig: Rig) -> None:
    start_weston(rig, deadline="1s")
    os.kill(ui_pid(), signal.SIGSTOP)
    frozen = rig.timeline.mark("frozen")
    with pytest.raises(BusError, match=rf"DisplayHeld: weston \(pid {ui_pid()}\)"):
        rig.daemon.call("PowerOff")
    assert rig.timeline.edges(since=frozen) == ["BL=0"]
    assert rig.daemon.get("State") == "stopping"
    # paneld tries again meanwhile, which must not confuse Weston when it wakes.
    time.sleep(3)
    os.kill(ui_pid(), signal.SIGCONT)
    rig.daemon.wait_state("off")
    assert rig.timeline.edges(since=frozen) == OFF
    rig.daemon.call("PowerOn")
    wait_drawing(rig, "weston")


def test_a_weston_that_wakes_after_we_gave_up_gets_its_terminal_back(rig: Rig) -> None:
    start_weston(rig, deadline="1s")
    os.kill(ui_pid(), signal.SIGSTOP)
    frozen = rig.timeline.mark("frozen")
    with pytest.raises(BusError, match="DisplayHeld"):
        rig.daemon.call("SetRefreshRate", "s", "50")
    os.kill(ui_pid(), signal.SIGCONT)
    time.sleep(2)
    wait_for(lambda: rig.display.master() == "weston", "Weston to be master again")
    assert rig.timeline.edges(since=frozen) == []


@pytest.mark.ci
def test_a_unit_is_stopped_and_started(rig: Rig) -> None:
    units.add_ui(rig, units.STAND_IN)
    rig.light(T320, display={"handover": "unit", "unit": UI, **PATIENT})
    wait_drawing(rig, "python3")
    first = ui_pid()
    power_cycle(rig, "python3")
    assert ui_pid() != first
    rig.daemon.call("SetRefreshRate", "s", "50")
    wait_drawing(rig, "python3")
    assert rate(rig) == 50
    other = run("systemctl", "--no-ask-password", "stop", UI, user="paneld", check=False)
    # The refusal is polkit's, which Kodi brings into the guest.
    assert "authentication required" in other.stderr, "the daemon's user can manage units by itself"


@pytest.mark.ci
def test_a_cooperating_ui_is_asked_and_a_silent_one_is_named(rig: Rig) -> None:
    units.add_ui(rig, units.STAND_IN.replace("stand_in_ui", "stand_in_ui --cooperate"))
    rig.light(T320, display={"handover": "signal", "deadline": "3s"})
    run("systemctl", "start", UI)
    wait_drawing(rig, "python3")
    pid = ui_pid()
    power_cycle(rig, "python3")
    rig.daemon.call("SetRefreshRate", "s", "50")
    wait_drawing(rig, "python3")
    assert (rate(rig), ui_pid()) == (50, pid)

    os.kill(pid, signal.SIGSTOP)
    with pytest.raises(BusError, match=rf"DisplayHeld: python3 \(pid {pid}\)"):
        rig.daemon.call("PowerOff")
    os.kill(pid, signal.SIGKILL)
    rig.daemon.wait_state("off")


@pytest.mark.ci
@pytest.mark.parametrize("plane", ["primary", "overlay"])
def test_a_lease_client_draws_and_its_crash_leaves_the_signal(rig: Rig, plane: str) -> None:
    rig.light(T320, display={"lease_plane": plane})
    client = rig.spawn(EXAMPLES / "lease_client")
    wait_drawing(rig, "lease_client")
    with pytest.raises(BusError, match="Busy"):
        rig.daemon.call("Display1.Lease")
    power_cycle(rig, "lease_client")

    drawing = rig.timeline.mark("drawing")
    rig.daemon.systemctl("restart")
    assert "lease_client" in rig.display.state()
    client.kill()
    client.wait()
    wait_drawing(rig, "display")
    assert rig.timeline.edges(since=drawing) == []


def rogue_ui(rig: Rig, **display: str) -> KmsClient:
    rig.light(T320, display={"handover": "signal", **PATIENT, **display})
    ui = KmsClient()
    rig.cleanup.callback(ui.close)
    ui.draw()
    return ui


@pytest.mark.parametrize("illegal", [False, True], ids=["blank", "illegal mode"])
def test_a_ui_that_spoils_the_signal_is_noticed_and_overruled(rig: Rig, illegal: bool) -> None:
    ui = rogue_ui(rig)
    before = rig.timeline.mark("spoiling")
    ui.set_mode(Mode(297000, 1920, 2200, 1080, 1125)) if illegal else ui.blank()
    cut = rig.timeline.wait_edge("BL=0", since=before)
    print(f"cut after {(cut.time - rig.timeline.wait_edge('SIGNAL=0', before).time) * 1000:.1f} ms")
    why = "set an illegal mode: 297 " if illegal else "blanked the output"
    wait_for(lambda: why in rig.daemon.get("Reason"), "the reason")
    too_fast = [
        "the clock 148.5 is outside [(50, 82)]",
        "the line rate 135 is outside [(60, 73)]",
        "the frame rate 120 is outside [(47, 63)]",
    ]
    rig.excuse("SIGNAL stopped under a lit backlight", *(too_fast if illegal else []))
    ui.drop_master()
    rig.daemon.wait_state("on")
    assert (rig.display.mode(), rig.timeline.edges("VDD", since=before)) == (FULL_HD, [])


def test_a_legal_mode_that_the_ui_sets_is_kept_and_measured(rig: Rig) -> None:
    ui = rogue_ui(rig)
    before = rig.timeline.mark("own mode")
    ui.set_mode(Mode(148500, 1920, 2200, 1080, 1350))
    rig.timeline.wait_edge("BL=1", since=before)
    ui.drop_master()
    rig.excuse("SIGNAL stopped under a lit backlight")
    measured = wait_for(lambda: rig.daemon.get("MeasuredRefreshRate"), "a measurement")
    assert (rig.daemon.get("RefreshRate"), measured) == (50, pytest.approx(50, rel=5e-4))
    assert rig.daemon.get("Warnings") == []


def test_a_boot_splash_is_named_and_waited_for(rig: Rig) -> None:
    rig.configure(T320, display={"deadline": "500ms"})
    with contextlib.closing(KmsClient()):
        rig.daemon.start()
        assert f"(pid {os.getpid()}) holds the display" in rig.daemon.get("Reason")
        assert rig.timeline.edges() == []
    rig.daemon.wait_state("on")


def test_the_kernel_console_never_lights_an_unpowered_panel_again(bare_rig: Rig) -> None:
    rig = bare_rig
    rig.gpio.plug()
    rig.display.plug(fbdev=True)
    rig.timeline.wait_edge("SIGNAL=1")
    rig.configure(T320)
    rig.excuse("SIGNAL without VDD", *mode_faults(XGA, T320))
    rig.daemon.start()
    rig.daemon.call("PowerOff")
    for terminal in ("2", "1"):
        run("chvt", terminal)
    rig.daemon.stop()
    run("chvt", "2")
    run("chvt", "1")
    assert rig.timeline.edges() == ["SIGNAL=1", "SIGNAL=0", *ON, *OFF]
