"""Shutting the machine down powers the panel off in order.

systemd runs the whole shutdown. Only its last step, the call to the kernel, is taken out, so that
the guest lives to show its timeline.
"""

import shutil
from collections.abc import Iterator
from pathlib import Path

import pytest

from rig import OFF, ON, T460, Rig, run, units, wait_for
from rig.freezing import light_under_freeze
from rig.scenes import light_under_a_unit

SURVIVE = "[Unit]\nDefaultDependencies=no\nIgnoreOnIsolate=yes\n"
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


@pytest.mark.parametrize(
    ("mode", "target"), [("replace-irreversibly", "reboot.target"), ("isolate", "rest.target")]
)
def test_a_ui_that_systemd_leaves_running_is_stopped_before_vdd_falls(
    rig: Rig, mode: str, target: str
) -> None:
    drawing = light_under_a_unit(rig, SURVIVE + units.STAND_IN)
    # Like rescue.target, but with no shell on the console.
    units.add_file(rig, "rest.target", "[Unit]\nAllowIsolate=yes\nRequires=sysinit.target\n")
    run("systemctl", "--no-wall", f"--job-mode={mode}", "start", target)
    rig.daemon.wait_units()
    at_the_end = rig.timeline.edges(since=drawing)

    run("systemctl", "stop", units.UI, "rest.target")
    run("systemctl", "start", "multi-user.target")
    assert at_the_end == OFF


@pytest.mark.parametrize(
    ("command", "target", "standby"),
    [
        (["poweroff"], "poweroff.target", False),
        (["start", "--no-block", "reboot.target"], "reboot.target", True),
    ],
    ids=["lit, through logind", "in standby, past logind"],
)
def test_a_frozen_ui_does_not_delay_a_shutdown(
    rig: Rig, command: list[str], target: str, standby: bool
) -> None:
    # If the UI were left frozen, systemd would wait for longer than the test does.
    light_under_freeze(rig, units.STAND_IN + "TimeoutStopSec=10min\n")
    drawing = rig.timeline.mark("the UI draws")
    if standby:
        rig.daemon.call("PowerOff")
    run("systemctl", "--no-wall", *command)
    wait_for(lambda: run("systemctl", "is-active", target, check=False).returncode == 0, target)
    at_the_end = rig.timeline.edges(since=drawing)

    run("systemctl", "start", "multi-user.target")
    assert at_the_end == OFF
