"""Units and drop-ins that last for one test."""

import contextlib
import re
import time
from collections.abc import Iterator
from pathlib import Path

from .bench import Rig
from .shell import SOURCE, run, wait_for

FOLDER = Path("/run/systemd/system")
UI = "ui.service"
WESTON = """
[Service]
RuntimeDirectory=weston
Environment=XDG_RUNTIME_DIR=/run/weston
ExecStart=/usr/bin/weston --tty=1 --backend=drm-backend.so --use-pixman \
    --continue-without-input --config=/run/weston.ini
TimeoutStopSec=10
"""
# Without the fade, since the screen would stay black until an emulated shell has started.
WESTON_INI = """
[core]
idle-time=0
[shell]
startup-animation=none
[output]
name=Virtual-1
mode=current
"""
STAND_IN = f"""
[Service]
WorkingDirectory={SOURCE}/tests/vm
ExecStart=/usr/bin/python3 -B -m rig.stand_in_ui
"""


def add_file(rig: Rig, name: str, text: str) -> None:
    """Such as `ui.service` or `paneld.service.d/test.conf`."""
    path = FOLDER / name
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    # A reload takes an emulated guest ten seconds. A unit of our own needs none, since systemd
    # loads it on demand and forgets it once it has stopped.
    if path.suffix == ".conf":
        run("systemctl", "daemon-reload")
        rig.cleanup.callback(run, "systemctl", "daemon-reload")
    else:
        rig.cleanup.callback(run, "systemctl", "reset-failed", name, check=False)
    rig.cleanup.callback(path.unlink)


def add_ui(rig: Rig, service: str) -> None:
    Path("/run/weston.ini").write_text(WESTON_INI)
    add_file(rig, UI, "[Unit]\nAfter=paneld.service\n" + service)
    rig.cleanup.callback(run, "chvt", "1", check=False)
    rig.cleanup.callback(run, "systemctl", "stop", UI)
    # A UI that entered during the teardown would draw into an unpowered panel.
    rig.cleanup.callback(run, "systemctl", "kill", "-s", "KILL", UI, check=False)


def ui_pid() -> int:
    return int(run("systemctl", "show", "--value", "-p", "MainPID", UI).stdout)


def is_frozen(pid: int) -> bool:
    cgroup = Path(f"/proc/{pid}/cgroup").read_text().strip().removeprefix("0::")
    return "frozen 1" in Path(f"/sys/fs/cgroup{cgroup}/cgroup.events").read_text()


def wait_drawing(rig: Rig, command: str) -> None:
    """Waits until a frame that this program made is being scanned out."""
    drawn = f"allocated by = {command}"
    wait_for(lambda: drawn in rig.display.state() and rig.display.mode(), f"{command} to draw")


@contextlib.contextmanager
def held_back(rig: Rig, unit: str, setting: str) -> Iterator[None]:
    """Adds a command that waits for the end of the block. `setting` has {wait} in its place."""
    flag = Path("/run/held-back")
    wait = f"/bin/sh -c 'while [ -e {flag} ]; do sleep 0.2; done'"
    add_file(rig, f"{unit}.d/held-back.conf", f"[Service]\n{setting.format(wait=wait)}\n")
    flag.touch()
    try:
        yield
    finally:
        flag.unlink()


def inhibiting() -> bool:
    return "paneld" in run("systemd-inhibit", "--list", check=False).stdout


def active_since(unit: str) -> float:
    """When the unit last became active, on the timeline's clock, or 0."""
    shown = run("systemctl", "show", "--value", "-p", "ActiveEnterTimestampMonotonic", unit)
    return int(shown.stdout) / 1e6


def suspend() -> float:
    """Suspends through logind, wakes again, and returns when the system went to sleep."""

    def entries() -> list[str]:
        return re.findall(r"(\d+\.\d+)\] PM: suspend entry", run("dmesg").stdout)

    Path("/sys/power/pm_test").write_text("freezer")
    Path("/sys/module/suspend/parameters/pm_test_delay").write_text("1")
    earlier, began = len(entries()), time.monotonic()
    run("systemctl", "suspend")
    wait_for(lambda: len(entries()) > earlier, "the suspend")
    # The kernel's log has a clock of its own, so the time comes from the unit that did it.
    entered = ("journalctl", "-q", "-n1", "-o", "short-monotonic", "-g", "Entering sleep state")
    return wait_for(lambda: _time_after(began, run(*entered, check=False).stdout), "its log line")


def _time_after(earliest: float, line: str) -> float | None:
    found = re.match(r"\[\s*(\d+\.\d+)", line)
    return float(found[1]) if found and float(found[1]) > earliest else None
