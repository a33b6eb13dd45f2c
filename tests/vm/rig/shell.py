"""Running programs and waiting for things."""

import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

SOURCE = Path("/src")
"""The checkout, read-only."""
EXAMPLES = Path("/job/examples")
"""The workspace's cargo examples."""
PACKAGE = Path("/job/paneld.deb")
RELEASED_PACKAGE = Path("/job/released.deb")
"""The last release's, which is there with `tests/vm/run --upgrade`."""

PATIENCE = 60.0
"""Seconds. An emulated guest on a busy host can be very slow."""

T = TypeVar("T")


def run(
    *command: str | Path, check: bool = True, user: str | None = None, timeout: float = PATIENCE * 2
) -> subprocess.CompletedProcess[str]:
    """Runs a program to its end. Unless `check` is off, its failure fails the test."""
    words = [str(word) for word in command]
    if user:
        words = ["setpriv", f"--reuid={user}", f"--regid={user}", "--init-groups", *words]
    done = subprocess.run(
        words,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=timeout,
        check=False,
    )
    if check and done.returncode != 0:
        raise AssertionError(
            f"{' '.join(words)} exited with {done.returncode}\n{done.stdout}{done.stderr}"
        )
    return done


def wait_for(
    condition: Callable[[], T | None], what: str, timeout: float = PATIENCE, every: float = 0.1
) -> T:
    """Returns the first truthy result of `condition`."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {timeout:g} s for {what}")
        time.sleep(every)
    return result


def settle_udev() -> None:
    run("udevadm", "settle")
