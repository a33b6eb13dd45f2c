"""The fixture that boots a board, and what is shown when a test fails."""

import contextlib
import os

import pytest

from soc import XGA, Board, Tree

BOARDS = pytest.StashKey[list[Board]]()


def pytest_configure():
    if "PANELD_SOC_INITRAMFS" not in os.environ:
        raise pytest.UsageError("these tests need their guest built: use tests/soc/run")


@pytest.fixture
def boot(request, tmp_path_factory):
    """Boots a board with a tree. When the test ends, the timeline of each boot is judged."""
    boards = request.node.stash[BOARDS] = []

    def boot(tree=None, *, fbdev=False, kernel_options=""):
        board = Board(tree or Tree.of(), tmp_path_factory.mktemp("boot"), fbdev, kernel_options)
        boards.append(board)
        guests.callback(board.guest.close)
        board.guest.wait_ready()
        board.plug_panel(XGA)
        return board

    with contextlib.ExitStack() as guests:
        yield boot
        for board in boards:
            if violations := board.power_down():
                lines = ["the panel was mistreated:", *violations, *board.report().values()]
                pytest.fail("\n".join(lines), pytrace=False)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item, call):
    report = (yield).get_result()
    if report.failed and call.when == "call":
        for board in item.stash.get(BOARDS, []):
            report.sections.extend(board.report().items())
