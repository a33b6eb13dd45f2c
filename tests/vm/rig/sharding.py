"""A pytest plugin that shares the tests among the guests of one run.

Every guest collects all the tests, and runs each one that no other has taken yet. So they end
together, with no table of durations to keep.
"""

import os
from pathlib import Path

import pytest

TAKEN = Path("/job/taken")
STOP = TAKEN / "stop"


def take(number: int) -> bool:
    """The host makes the folder, so only one guest can succeed."""
    try:
        (TAKEN / str(number)).mkdir()
    except FileExistsError:
        return False
    return True


def pytest_runtestloop(session: pytest.Session) -> bool | None:
    if session.testsfailed or session.config.option.collectonly:
        return None  # pytest's own loop reports these, and runs nothing.
    for number, item in enumerate(session.items):
        if not STOP.exists() and take(number):
            # The next test is not known yet, so every fixture is torn down.
            item.ihook.pytest_runtest_protocol(item=item, nextitem=None)
        if session.shouldfail or session.shouldstop:
            STOP.touch()
    return True


def pytest_runtest_logreport(report: pytest.TestReport) -> None:
    """Keeps one word for each outcome, from which tests/vm/run makes the totals."""
    if report.when == "call" or not report.passed:
        outcome = "error" if report.failed and report.when != "call" else report.outcome
        with Path(os.environ["PANELD_GUEST"], "outcomes").open("a") as outcomes:
            print(outcome, file=outcomes)
