"""Shutting the machine down powers the panel off in order.

systemd runs the whole shutdown. Only its last step, the call to the kernel, is taken out, so that
the guest lives to show its timeline.
"""

import shutil
from collections.abc import Iterator
from pathlib import Path

import pytest

from rig import OFF, ON, T460, Rig, run, wait_for

SURVIVE = "[Unit]\nDefaultDependencies=no\n"
DO_NOTHING = "[Unit]\nSuccessAction=none\n[Service]\nType=oneshot\nExecStart=\nExecStart=true\n"
DROP_INS = {
    "vm-tests.service": SURVIVE,
    "src.mount": SURVIVE,
    "job.mount": SURVIVE,
    "systemd-poweroff.service": DO_NOTHING,
    "systemd-reboot.service": DO_NOTHING,
}


@pytest.fixture(scope="module", autouse=True)
def survive_shutdown() -> Iterator[None]:
    folders = {Path(f"/run/systemd/system/{unit}.d"): text for unit, text in DROP_INS.items()}
    for folder, text in folders.items():
        folder.mkdir(parents=True)
        (folder / "survive.conf").write_text(text)
    run("systemctl", "daemon-reload")
    yield
    for folder in folders:
        shutil.rmtree(folder)
    run("systemctl", "daemon-reload")


@pytest.mark.ci
@pytest.mark.parametrize(
    ("command", "target"),
    [
        (["poweroff"], "poweroff.target"),
        (["start", "--no-block", "reboot.target"], "reboot.target"),
    ],
    ids=["poweroff through logind", "reboot past logind"],
)
def test_shutdown_powers_off_in_order_and_the_next_boot_lights_the_panel(
    rig: Rig, command: list[str], target: str
) -> None:
    lit = rig.light(T460)
    run("systemctl", "--no-wall", *command)
    wait_for(lambda: run("systemctl", "is-active", target, check=False).returncode == 0, target)
    at_the_end = rig.timeline.edges(since=lit)

    run("systemctl", "start", "multi-user.target")
    assert at_the_end == OFF
    rig.daemon.wait_state("on")
    assert rig.timeline.edges(since=lit) == OFF + ON
