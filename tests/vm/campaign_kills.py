"""Kills the daemon at random moments, and lets the rig judge the wires. `make campaign` runs it."""

import contextlib
import os
import random
import signal
import time

import pytest

from rig import PANELS, Datasheet, Rig, run, units, wait_for
from rig.daemon import BUS, RUNTIME

KILLS = 200
REQUESTS = ("PowerOff", "PowerOn", "PowerOn", "SetRefreshRate s default", "SetContentRate s 25")


@pytest.mark.parametrize("panel", PANELS, ids=lambda panel: panel.model)
def test_kills_at_random_moments_mistreat_nothing(rig: Rig, panel: Datasheet) -> None:
    chance = random.Random(panel.model)
    # It is meant to come back each time, so neither it nor systemd may see a crash loop.
    units.add_file(rig, "paneld.service.d/test.conf", "[Unit]\nStartLimitIntervalSec=0\n")
    pins = (
        {}
        if panel.vbyone
        else {"gpio": {"lvds_format": "LVDS_SEL"}, "link": {"lvds_format": "vesa"}}
    )
    rig.light(panel, **pins)
    for _ in range(KILLS // len(PANELS)):
        pid = wait_for(lambda: rig.daemon.pid, "a process")
        request = chance.choice(REQUESTS).split()
        run("busctl", "call", "--expect-reply=no", *BUS, BUS[0], *request, check=False)
        # Short pauses as often as long ones, since a power-off is over in a moment.
        time.sleep(2 ** chance.uniform(-8, 1))
        (RUNTIME / "starts.json").unlink(missing_ok=True)
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
        wait_for(lambda old=pid: rig.daemon.pid not in (0, old), "another process")
        time.sleep(chance.uniform(0, 1.5))
    rig.daemon.start()
    rig.daemon.call("PowerOn")
    edges = rig.timeline.events("VDD", "SIGNAL", "BL")
    assert not [edge for edge in edges if edge.detail == "released"], "a line was let go"
    print(f"\n{panel.model}: {rig.daemon.unit_property('NRestarts')} restarts, {len(edges)} edges")
