"""Devices are found however they are named and whenever they come, or nothing is touched."""

from typing import Any

import pytest

from rig import OFF, ON, P500, T320, Rig, run, wait_for
from rig.gpio import Chip
from rig.scenes import replug_display, take_line


def test_lines_are_found_by_chip_label_and_may_be_inverted(bare_rig: Rig) -> None:
    rig = bare_rig
    rig.gpio.plug(inverted={"VDD", "BL"})
    rig.display.plug()
    lines = {
        "vdd": {"chip": "board", "line": 0, "active_low": True},
        "backlight": {"chip": "board", "line": 1, "active_low": True},
        "lockn": {"chip": "board", "line": 2},
    }
    rig.light(P500, gpio=lines)
    rig.daemon.stop()
    assert rig.timeline.edges() == ON + OFF


def test_devices_that_come_late_are_waited_for(bare_rig: Rig) -> None:
    rig = bare_rig
    rig.configure(T320, power={"device_wait": "60s"})
    rig.daemon.start(wait=False)
    rig.daemon.wait_log("gpio.vdd")
    rig.gpio.plug()
    rig.daemon.wait_log("display.connector")
    assert rig.timeline.events() == []
    rig.display.plug()
    rig.daemon.wait_state("on")
    assert rig.timeline.edges() == ON
    assert rig.daemon.unit_property("NRestarts") == "0"


@pytest.mark.ci
def test_losing_the_gpio_chip_stops_the_signal_until_it_is_back(rig: Rig) -> None:
    lit = rig.light(T320)
    pid = rig.daemon.pid
    rig.gpio.unplug()
    rig.timeline.wait_edge("SIGNAL=0", since=lit)
    # The lines fell with their chip, which no daemon could have prevented.
    rig.excuse("VDD fell while SIGNAL was on")
    wait_for(lambda: "removed" in rig.daemon.get("Reason"), "the removal to be reported")

    back = rig.timeline.mark("chip back")
    rig.gpio.plug()
    rig.daemon.wait_state("on")
    assert rig.timeline.edges(since=back) == ON
    assert rig.daemon.pid == pid


def test_losing_the_display_powers_off_until_it_is_back(rig: Rig) -> None:
    lit = rig.light(T320)
    pid = rig.daemon.pid
    replug_display(rig)
    edges = rig.timeline.edges(since=lit)
    assert (edges[0], sorted(edges[:3]), edges[3:]) == ("BL=0", OFF, ON)
    assert rig.daemon.pid == pid


def is_refused(rig: Rig, words: str, **sections: dict[str, Any]) -> None:
    """The daemon names the file, the line and the cause, and takes no line or display."""
    rig.configure(P500, **{"power": {"device_wait": "100ms"}, **sections})
    rig.daemon.start(wait=False)
    rig.daemon.wait_log("paneld.service: Failed with result 'exit-code'")
    # Where the device may yet appear, systemd goes on trying.
    rig.daemon.stop()
    log = rig.daemon.log()
    assert words in log
    assert "/etc/paneld/paneld.toml:" in log
    assert rig.timeline.events("VDD", "BL", "SIGNAL") == []
    assert "output" not in "".join(run("gpioinfo", rig.gpio.name).stdout.splitlines()[1:3])


def test_a_missing_line_touches_nothing(rig: Rig) -> None:
    is_refused(rig, "is missing", gpio={"lockn": "LOCK_N"})


def test_a_busy_line_touches_nothing(rig: Rig) -> None:
    take_line(rig, "HTPDN")
    is_refused(rig, 'held by "gpiomon"')


def test_a_line_used_twice_under_two_names_touches_nothing(rig: Rig) -> None:
    is_refused(rig, "gpio.vdd", gpio={"htpdn": {"chip": "board", "line": 0}})


def test_a_name_that_two_chips_share_touches_nothing(rig: Rig) -> None:
    other = Chip("expander", ["BL"])
    other.plug()
    rig.cleanup.callback(other.unplug)
    is_refused(rig, "is ambiguous")


@pytest.mark.parametrize(
    ("display", "words"),
    [({"connector": "LVDS-1"}, "Virtual-1"), ({"conector": "Virtual-1"}, "conector")],
    ids=["missing connector", "unknown key"],
)
def test_a_wrong_display_section_touches_nothing(
    rig: Rig, display: dict[str, Any], words: str
) -> None:
    is_refused(rig, words, display=display)
