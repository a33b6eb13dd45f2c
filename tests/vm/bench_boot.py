"""How soon the installed service raises VDD, printed as Markdown rows. `make bench-vm` runs it.

The guest cannot boot twice, so each sample puts the unit back as a boot finds it: stopped, with
/run/paneld gone. Its files are in the page cache, as are the baseline's.
"""

import time
from collections.abc import Callable
from pathlib import Path

import dbus
import pytest

from rig import T320, Rig, run, wait_for
from rig.daemon import UNIT
from rig.measuring import BARE_LINES, Edges, install_baseline, median_row, scaled
from rig.shell import settle_udev
from rig.units import add_file

BARE = "bare-vdd.service"
# At paneld.service's place in the boot, but as root, with no sandbox and no unit to pull in.
BARE_UNIT = """
[Unit]
DefaultDependencies=no
Requires=dev-{chip}.device
After=dev-{chip}.device systemd-journald.socket systemd-sysusers.service systemd-udevd.service
Before=display-manager.service multi-user.target
[Service]
ExecStart={program} /dev/{chip} {idle_input} {vdd}
"""
DEVICE_UNITS = Path("/run/udev/rules.d/90-bench.rules")
DRIVER = Path("/sys/bus/platform/drivers/gpio-sim")
REST = 1.0
"""Seconds between samples: more than the decay and the off time. The guest goes idle."""


class Boots:
    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.edges = Edges(rig.timeline)
        DEVICE_UNITS.parent.mkdir(parents=True, exist_ok=True)
        DEVICE_UNITS.write_text('SUBSYSTEM=="gpio", KERNEL=="gpiochip*", TAG+="systemd"\n')
        rig.cleanup.callback(DEVICE_UNITS.unlink)
        run("udevadm", "control", "--reload")
        rig.gpio.lines += BARE_LINES
        rig.gpio.plug()
        rig.display.plug()
        self.device = next(DRIVER.glob(f"*/{rig.gpio.name}")).parent.name
        # The bare loop raises its output as soon as it has the line.
        unit = BARE_UNIT.format(
            program=install_baseline("bare_lock_watch"),
            chip=rig.gpio.name,
            idle_input=rig.gpio.lines.index("BARE_IN"),
            vdd=rig.gpio.lines.index("VDD"),
        )
        add_file(rig, BARE, unit)
        rig.cleanup.callback(run, "systemctl", "stop", BARE)
        systemd = dbus.SystemBus().get_object(
            "org.freedesktop.systemd1", "/org/freedesktop/systemd1"
        )
        self.manager = dbus.Interface(systemd, "org.freedesktop.systemd1.Manager")

    def device_comes_last(self, unit: str) -> float:
        (DRIVER / "unbind").write_text(self.device)
        settle_udev()
        self.manager.StartUnit(unit, "replace")
        if unit == UNIT:
            wait_for(lambda: "waiting" in self.rig.daemon.unit_property("StatusText"), "paneld")
        time.sleep(REST)
        present = time.monotonic()
        (DRIVER / "bind").write_text(self.device)
        return present

    def unit_comes_last(self, unit: str) -> float:
        time.sleep(REST)
        queued = time.monotonic()
        self.manager.StartUnit(unit, "replace")
        return queued

    def sample(self, unit: str, boot: Callable[[str], float]) -> float:
        """Milliseconds from the moment that `boot` returns to VDD."""
        self.rig.configure(T320, power={"off_since_boot": True, "device_wait": "1min"})
        began = boot(unit)
        delay = self.edges.wait("VDD", True, began) - began
        if unit == UNIT:
            self.edges.wait("BL", True, began)
            self.rig.daemon.forget()
        else:
            self.manager.StopUnit(unit, "replace")
        self.edges.wait("VDD", False, began)
        return delay * 1000


def test_boot_to_vdd(bare_rig: Rig, pytestconfig: pytest.Config) -> None:
    boots, count = Boots(bare_rig), scaled(pytestconfig, full=5, quick=1)
    for what, boot in (
        ("last device present to VDD, with the unit waiting", boots.device_comes_last),
        ("start job to VDD, with every device present", boots.unit_comes_last),
    ):
        pairs = [(boots.sample(UNIT, boot), boots.sample(BARE, boot)) for _ in range(count)]
        ours, bare = zip(*pairs, strict=True)
        median_row(f"boot: {what}", ours, bare, 1.5)
