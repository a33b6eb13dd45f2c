"""Signals that others send to the daemon's name are refused, and do no harm if they arrive."""

import os
import signal

import pytest

from rig import OFF, ON, T320, Rig, run, units, wait_for
from rig.daemon import BUS

LOGIND = "org.freedesktop.login1.Manager"
# Many times what the daemon's connection can queue. The call returns once the bus has read all.
FLOOD = f"""
import dbus, dbus.lowlevel
bus = dbus.SystemBus()
for member in ("PrepareForSleep", "PrepareForShutdown") * 500:
    message = dbus.lowlevel.SignalMessage("/org/freedesktop/login1", "{LOGIND}", member)
    message.set_destination("{BUS[0]}")
    message.append(True)
    bus.send_message(message)
bus.list_names()
"""


@pytest.mark.ci
def test_the_bus_refuses_signals_to_the_daemon(rig: Rig) -> None:
    rig.light(T320)
    driver = ("org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus")
    unique_name = run("busctl", "call", *driver, "GetNameOwner", "s", BUS[0]).stdout.split('"')[1]
    for user, name, member in (
        ("visitor", BUS[0], f"{LOGIND}.PrepareForSleep"),
        ("visitor", unique_name, f"{LOGIND}.PrepareForSleep"),
        ("visitor", BUS[0], "org.freedesktop.DBus.NameOwnerChanged"),
        # As method calls, these three are allowed.
        ("visitor", BUS[0], "org.freedesktop.DBus.Peer.Ping"),
        ("technician", BUS[0], "org.paneld.Panel1.PowerOn"),
        ("root", BUS[0], "org.paneld.Panel1.PowerOn"),
    ):
        send = ("dbus-send", "--system", "--print-reply", "--reply-timeout=5000", "--type=signal")
        sent = run(*send, f"--dest={name}", BUS[1], member, user=user, check=False)
        assert "AccessDenied" in sent.stderr, (user, name, member)


@pytest.mark.parametrize("user", ["visitor", "root"])
def test_after_a_flood_of_signals_it_answers_and_handles_suspend(rig: Rig, user: str) -> None:
    lit = rig.light(T320)
    # The worst moment is while the daemon awaits an answer from logind, as it does at its start.
    logind = int(run("systemctl", "show", "--value", "-p", "MainPID", "systemd-logind").stdout)
    os.kill(logind, signal.SIGSTOP)
    try:
        rig.daemon.systemctl("restart")
        rig.daemon.wait_state("on")
        run("python3", "-c", FLOOD, user=user)
    finally:
        os.kill(logind, signal.SIGCONT)
    assert (rig.daemon.get("State"), rig.timeline.edges(since=lit)) == ("on", [])

    wait_for(units.inhibiting, "the inhibitor")
    frozen_at = units.suspend()
    rig.timeline.wait_edge("BL=1", since=lit)
    assert rig.timeline.edges(since=lit) == OFF + ON
    assert rig.timeline.wait_edge("VDD=0", since=lit).time < frozen_at
