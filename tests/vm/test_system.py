"""The unit among systemd, logind, the bus and the disk."""

import contextlib
import os
import re
from pathlib import Path

import pytest

from rig import OFF, ON, T320, BusError, Rig, run, units, wait_for
from rig.daemon import BUS, STATE
from rig.scenes import replug_display
from rig.units import inhibiting

DENIED = "org.freedesktop.DBus.Error.AccessDenied"


def status_field(rig: Rig, name: str, thread: str = "") -> str:
    status = Path(f"/proc/{rig.daemon.pid}", thread, "status").read_text()
    return status.split(f"\n{name}:")[1].split()[0]


def thread_ranks(rig: Rig) -> dict[str, tuple[int, int]]:
    """The policy and the nice value of each thread, by name."""
    ranks = {}
    for task in Path(f"/proc/{rig.daemon.pid}/task").iterdir():
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            name, thread = (task / "comm").read_text().strip(), int(task.name)
            ranks[name] = (os.sched_getscheduler(thread), os.getpriority(os.PRIO_PROCESS, thread))
    return ranks


def test_it_is_ready_when_the_panel_is_lit_and_stops_with_it_off(rig: Rig) -> None:
    rig.configure(T320)
    rig.daemon.start()
    assert rig.timeline.edges() == ON
    assert rig.daemon.unit_property("StatusText").startswith("on: ")
    rig.daemon.stop()
    assert rig.timeline.edges() == ON + OFF
    assert rig.daemon.unit_property("Result") == "success"


@pytest.mark.ci
def test_it_runs_as_its_own_user_in_a_tight_sandbox(rig: Rig) -> None:
    rig.light(T320)
    assert status_field(rig, "Uid") == run("id", "-u", "paneld").stdout.strip()
    assert int(status_field(rig, "CapEff"), 16) == 0, "the D-Bus thread has capabilities"
    verdict = run("systemd-analyze", "security", "--threshold=20", "paneld.service").stdout
    print(verdict.splitlines()[-1])
    assert rig.daemon.get("Warnings") == []


@pytest.mark.ci
def test_only_the_sequencer_runs_in_real_time(rig: Rig) -> None:
    rig.light(T320)
    # For a display that comes back, it is the sequencer that starts the thread.
    replug_display(rig)
    ranks = thread_ranks(rig)
    assert ranks.pop("sequencer") == (os.SCHED_FIFO, -15)
    assert ranks.pop("hotplug") == ranks.pop("brightness") == (os.SCHED_OTHER, -15)
    assert ranks.pop("display") == (os.SCHED_OTHER, -3)
    assert set(ranks.values()) == {(os.SCHED_OTHER, 0)}


def test_it_does_without_real_time_where_that_is_refused(rig: Rig) -> None:
    units.add_file(rig, "paneld.service.d/test.conf", "[Service]\nLimitRTPRIO=0\n")
    rig.light(T320)
    assert thread_ranks(rig)["sequencer"] == (os.SCHED_OTHER, -15)
    assert rig.timeline.edges() == ON


@pytest.mark.parametrize("was_on", [True, False])
def test_suspend_waits_for_the_panel_and_resume_restores_it(rig: Rig, was_on: bool) -> None:
    rig.light(T320)
    if not was_on:
        rig.daemon.call("PowerOff")
    for _ in range(2):
        wait_for(inhibiting, "the inhibitor")
        before = rig.timeline.mark("suspending")
        frozen_at = units.suspend()
        rig.daemon.wait_state("on" if was_on else "off")
        events = rig.timeline.events("VDD", "SIGNAL", "BL", since=before)
        assert [str(event) for event in events] == (OFF + ON if was_on else [])
        assert [event.time < frozen_at for event in events] == was_on * ([True] * 3 + [False] * 3)


def test_without_polkit_the_helper_makes_suspend_wait(rig: Rig) -> None:
    run("systemctl", "mask", "--runtime", "--now", "polkit")
    rig.cleanup.callback(run, "systemctl", "unmask", "--runtime", "polkit")
    lit = rig.light(T320)
    wait_for(inhibiting, "the inhibitor")
    assert re.search(r"^paneld +0 +root ", run("systemd-inhibit", "--list").stdout, re.MULTILINE)
    frozen_at = units.suspend()
    rig.daemon.wait_state("on")
    events = rig.timeline.events("VDD", "SIGNAL", "BL", since=lit)
    assert [str(event) for event in events if event.time < frozen_at] == OFF


def test_losing_the_bus_or_logind_does_not_disturb_the_picture(rig: Rig) -> None:
    lit, pid = rig.light(T320), rig.daemon.pid
    run("systemctl", "restart", "dbus")
    run("systemctl", "restart", "systemd-logind")
    rig.daemon.wait_state("on")
    wait_for(inhibiting, "the inhibitor")
    assert (rig.timeline.edges(since=lit), rig.daemon.pid) == ([], pid)
    units.suspend()
    rig.daemon.wait_state("on")
    assert rig.timeline.edges(since=lit) == OFF + ON


@pytest.mark.ci
def test_anyone_reads_the_group_operates_and_root_stores(rig: Rig) -> None:
    lit = rig.light(T320)
    assert rig.daemon.get("State", user="visitor") == "on"
    assert rig.daemon.call("GetTrace", user="visitor")[0]
    for user, *call in (
        ("visitor", "PowerOff"),
        ("visitor", "Backlight1.SetBrightness", "u", "1"),
        ("visitor", "Display1.Lease"),
        ("technician", "Vcom1.Commit"),
    ):
        with pytest.raises(BusError, match=DENIED):
            rig.daemon.call(*call, user=user)
    assert rig.timeline.edges(since=lit) == []
    rig.daemon.call("PowerOff", user="technician")
    assert rig.timeline.edges(since=lit) == OFF
    for path in (f"/dev/{rig.gpio.name}", "/run/paneld-helper.socket"):
        assert run("test", "-w", path, user="technician", check=False).returncode != 0


def test_nobody_else_can_take_the_name(rig: Rig) -> None:
    bus = ("org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus")
    replace_existing_or_fail, exists = "6", "u 3"
    request = ("busctl", "call", *bus, "RequestName", "su", BUS[0], replace_existing_or_fail)
    assert "Access denied" in run(*request, user="technician", check=False).stderr
    rig.light(T320)
    assert run(*request).stdout.strip() == exists


def test_a_flood_of_calls_grows_nothing_and_the_sequence_completes(rig: Rig) -> None:
    import dbus

    rig.light(T320)
    bus = dbus.bus.BusConnection(dbus.bus.BUS_SYSTEM)
    rig.cleanup.callback(bus.close)

    def flood() -> int:
        for count in range(3000):
            call = dbus.lowlevel.MethodCallMessage(*BUS, BUS[0], ("PowerOn", "GetTrace")[count % 2])
            call.set_no_reply(True)
            bus.send_message(call)
        bus.flush()
        wait_for(
            lambda: bus.call_blocking(*BUS, BUS[0], "GetTrace", "", (), timeout=120), "a reply"
        )
        return int(status_field(rig, "RssAnon"))

    settled = flood()
    rig.daemon.call("PowerOff")
    off = rig.timeline.mark("off")
    grown = max(flood(), flood()) - settled
    rig.daemon.wait_state("on")
    assert rig.timeline.edges(since=off) == ON
    assert grown < 1024, f"{grown} kB more"


@pytest.mark.parametrize(("options", "error"), [("ro", "Read-only"), ("size=4k", "No space left")])
def test_a_bad_disk_is_reported_and_the_panel_lights(rig: Rig, options: str, error: str) -> None:
    rig.backlight.plug()
    STATE.mkdir(exist_ok=True)
    run("mount", "-t", "tmpfs", "-o", options, "none", STATE)
    rig.cleanup.callback(run, "umount", STATE)
    run("dd", "if=/dev/zero", f"of={STATE}/filler", check=False)
    rig.light(T320, backlight={"device": rig.backlight.name})
    rig.daemon.call("Backlight1.SetBrightness", "u", 40)
    wait_for(lambda: error in str(rig.daemon.get("Warnings")), "a warning", every=1)
    assert rig.timeline.edges() == ON


@pytest.mark.ci
def test_the_installed_xml_is_what_the_daemon_serves(rig: Rig) -> None:
    rig.light(T320)
    live = run("busctl", "introspect", "--xml-interface", *BUS).stdout
    served = re.findall(r'<interface name="(org\.paneld\.\w+)">(.*?)</interface>', live, re.S)
    assert len(served) >= 3
    for name, body in served:
        assert body in Path(f"/usr/share/dbus-1/interfaces/{name}.xml").read_text()
