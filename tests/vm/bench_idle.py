"""What the service costs at rest, printed as Markdown rows. `make bench-vm` runs it."""

import time
from pathlib import Path

from bench_reaction import row
from rig import T550, Rig
from rig.painter import Painter

SECONDS = 120


def test_idle_under_systemd(rig: Rig) -> None:
    rig.light(T550)
    ui = Painter(*T550.size)
    rig.cleanup.callback(ui.close)
    process = Path(f"/proc/{rig.daemon.pid}")

    def total(name: str, statuses: list[Path]) -> int:
        return sum(int(path.read_text().split(f"\n{name}:")[1].split()[0]) for path in statuses)

    cpu_clock = ~int(process.name) << 3 | 2  # As clock_getcpuclockid makes it.
    time.sleep(15)  # Until the thread that fetched the inhibitor has ended.
    threads = list(process.glob("task/*/status"))
    before, cpu_before = total("voluntary_ctxt_switches", threads), time.clock_gettime(cpu_clock)
    time.sleep(SECONDS)
    rate = (total("voluntary_ctxt_switches", threads) - before) / SECONDS
    load = (time.clock_gettime(cpu_clock) - cpu_before) / SECONDS * 100
    assert load > 0 and rig.daemon.get("Care1.Evidence") == "pixels"
    resident = total("VmRSS", [process / "status"]) * 1024 / 1e6
    for what, figure, unit, most in (
        ("wake-ups", rate, "/s", 0.3),
        ("resident", resident, "MB", 7),
        ("CPU with the sampling of a 4K UI", load, "%", 0.1),
    ):
        verdict = "met" if figure <= most else "MISSED"
        row(f"{what}, as a service", f"{figure:.3f} {unit}", "", f"≤ {most} {unit}", verdict)
