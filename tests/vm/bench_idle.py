"""What the service costs at rest, printed as Markdown rows. `make bench-vm` runs it."""

import time
from pathlib import Path

import pytest

from rig import T550, Rig, run
from rig.measuring import install_baseline, ratio_row, row, scaled
from rig.painter import Painter

BARE = "bare-service.service"


def total(name: str, statuses: list[Path]) -> int:
    return sum(int(path.read_text().split(f"\n{name}:")[1].split()[0]) for path in statuses)


def resident_mb(pid: int, field: str = "Rss") -> float:
    # In Linux 6.1, VmRSS lags by up to 64 page faults for each thread, which can be megabytes.
    return total(field, [Path(f"/proc/{pid}/smaps_rollup")]) * 1024 / 1e6


def bare_resident_mb(rig: Rig) -> float:
    """Of a zbus service with one property, as a unit on the system bus, once it has answered."""
    system_bus = "--setenv=DBUS_SESSION_BUS_ADDRESS=unix:path=/run/dbus/system_bus_socket"
    run("systemd-run", f"--unit={BARE}", system_bus, install_baseline("bare-service"))
    try:
        rig.daemon.wait_state("on")
        return resident_mb(int(run("systemctl", "show", "--value", "-p", "MainPID", BARE).stdout))
    finally:
        run("systemctl", "stop", BARE)


def test_idle_under_systemd(rig: Rig, pytestconfig: pytest.Config) -> None:
    seconds, bare = scaled(pytestconfig, full=45, quick=15), bare_resident_mb(rig)
    rig.light(T550)
    ui = Painter(*T550.size)
    rig.cleanup.callback(ui.close)
    process = Path(f"/proc/{rig.daemon.pid}")
    cpu_clock = ~int(process.name) << 3 | 2  # As clock_getcpuclockid makes it.
    time.sleep(15)  # Until the thread that fetched the inhibitor has ended.
    threads = list(process.glob("task/*/status"))
    before, cpu_before = total("voluntary_ctxt_switches", threads), time.clock_gettime(cpu_clock)
    time.sleep(seconds)
    rate = (total("voluntary_ctxt_switches", threads) - before) / seconds
    load = (time.clock_gettime(cpu_clock) - cpu_before) / seconds * 100
    assert load > 0 and rig.daemon.get("Care1.Evidence") == "pixels"
    ratio_row("resident, lit and idle, as a service", resident_mb(rig.daemon.pid), bare, "MB", 2)
    row("of which anonymous", f"{resident_mb(rig.daemon.pid, 'Anonymous'):.2f} MB", "", "", "")
    for what, figure, unit, most in (
        ("wake-ups", rate, "/s", 0.3),
        ("CPU with the sampling of a 4K UI", load, "%", 0.1),
    ):
        verdict = "met" if figure <= most else "MISSED"
        row(f"{what}, as a service", f"{figure:.3f} {unit}", "", f"≤ {most} {unit}", verdict)
