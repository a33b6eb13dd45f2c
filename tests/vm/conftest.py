"""Fixtures for the tests that run in the guest."""

from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import pytest

from rig import Rig
from rig.ftrace import set_up_probes

pytest_plugins = ["rig.sharding"]

RIG = pytest.StashKey[Rig]()
FAILURES = Path("/job/failures.log")


def pytest_configure() -> None:
    # The tests load modules and rewrite /etc/paneld.
    if not Path("/sys/module/paneld_rig").exists():
        raise pytest.UsageError("these tests run only inside their VM: use tests/vm/run")
    set_up_probes()


@pytest.fixture
def bare_rig(request: pytest.FixtureRequest) -> Iterator[Rig]:
    """A rig with nothing plugged in. When the test ends, its whole timeline is judged."""
    rig = request.node.stash[RIG] = Rig()
    yield rig
    violations = rig.close()
    if violations:
        pytest.fail("the panel was mistreated:\n" + "\n".join(violations), pytrace=False)


@pytest.fixture
def rig(bare_rig: Rig) -> Rig:
    """A rig with the GPIO chip and the display plugged in."""
    bare_rig.gpio.plug()
    bare_rig.display.plug()
    return bare_rig


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report = (yield).get_result()
    if report.failed and RIG in item.stash:
        report.sections.extend(item.stash[RIG].report().items())
    if report.failed:
        # On the host, and readable before the rest of the run has ended.
        with FAILURES.open("a") as log:
            print(f"=== {report.nodeid} ({report.when})\n{report.longreprtext}", file=log)
            log.writelines(f"--- {name}\n{text}\n" for name, text in report.sections)
