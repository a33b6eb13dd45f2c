"""A restart that meets a bad config or a missing device never leaves a powered panel unwatched."""

import contextlib
import os
import signal
from collections.abc import Iterator
from typing import Any

import pytest

from rig import OFF, ON, P500, T460, Rig, run, units, wait_for
from rig.daemon import CONFIG, RUNTIME
from rig.scenes import PATIENT, loses_and_regains_lock, outputs_that_stay_high, take_line

BRIEF = {"device_wait": "500ms"}
ON_THE_EXPANDER = {"lockn": "POLLED_LOCKN", "htpdn": "POLLED_HTPDN"}


@contextlib.contextmanager
def between_two_daemons(rig: Rig) -> Iterator[None]:
    """The daemon is killed before the block, and the next one starts after it."""
    with units.held_back(rig, "paneld.service", "ExecStartPre={wait}"):
        os.kill(rig.daemon.pid, signal.SIGKILL)
        wait_for(lambda: rig.daemon.unit_property("SubState") == "start-pre", "the restart")
        yield


def released(rig: Rig) -> list[str]:
    """The lines that fell because nobody held them any more."""
    return [str(event) for event in rig.timeline.events() if event.detail == "released"]


@pytest.mark.parametrize(
    ("sections", "named"),
    [
        pytest.param({"gpio": {"lockn": "LOCK_N"}}, "LOCK_N", marks=pytest.mark.ci),
        ({"gpio": {"htpdn": "I2C_EN"}}, "gpiomon"),
        ({"gpio": {"backlight": "I2C_EN"}}, "gpiomon"),
        ({"backlight": {"device": "no-such-backlight"}}, "no-such-backlight"),
        ({"display": {"connector": "LVDS-1"}}, "LVDS-1"),
    ],
    ids=["missing input", "busy input", "busy output", "missing dimmer", "missing connector"],
)
def test_a_config_that_cannot_be_used_leaves_the_last_good_one(
    rig: Rig, sections: dict[str, Any], named: str
) -> None:
    take_line(rig, "I2C_EN")
    lit = rig.light(P500, link=PATIENT, power=BRIEF)
    rig.configure(P500, link=PATIENT, power=BRIEF, **sections)
    rig.daemon.systemctl("restart")
    rig.daemon.wait_state("on")
    [warning] = rig.daemon.get("Warnings")
    assert named in warning and "the last good config stays in use" in warning
    assert (rig.timeline.edges(since=lit), rig.daemon.unit_property("NRestarts")) == ([], "0")
    loses_and_regains_lock(rig)


def stays_off_until_it_is_back(rig: Rig, lit: float, key: str) -> int:
    """Returns the daemon's pid."""
    rig.timeline.wait_edge("VDD=0", since=lit)
    assert (rig.timeline.edges(since=lit), released(rig)) == (OFF, [])
    rig.daemon.wait_state("off")
    assert key in rig.daemon.get("Reason")
    return rig.daemon.pid


def is_lit_again(rig: Rig, lit: float, pid: int) -> None:
    rig.daemon.wait_state("on")
    assert (rig.timeline.edges(since=lit), rig.daemon.pid) == (OFF + ON, pid)
    wait_for(lambda: rig.daemon.get("Warnings") == [], "the warning to go")


def test_an_input_chip_that_is_gone_means_off_in_order_until_it_is_back(rig: Rig) -> None:
    rig.polled.plug()
    rig.receiver.pull = rig.polled.pull
    lit = rig.light(P500, gpio=ON_THE_EXPANDER, link=PATIENT, power=BRIEF)
    with between_two_daemons(rig):
        rig.polled.unplug()
    pid = stays_off_until_it_is_back(rig, lit, "POLLED_")
    rig.polled.plug()
    is_lit_again(rig, lit, pid)


def test_an_input_that_another_program_took_means_off_in_order_until_it_is_free(rig: Rig) -> None:
    lit = rig.light(P500, link=PATIENT, power=BRIEF)
    with between_two_daemons(rig):
        holder = take_line(rig, "LOCKN")
    pid = stays_off_until_it_is_back(rig, lit, "gpio.lockn")
    holder.kill()
    is_lit_again(rig, lit, pid)


def test_a_dimmer_that_is_gone_behind_an_enable_line_is_named_and_waited_for(rig: Rig) -> None:
    rig.backlight.plug()
    lit = rig.light(P500, backlight={"device": rig.backlight.name}, link=PATIENT, power=BRIEF)
    with between_two_daemons(rig):
        rig.backlight.unplug()
    # The enable line can still cut the light, so the panel stays on and watched.
    rig.daemon.wait_state("on")
    assert rig.backlight.name in str(rig.daemon.get("Warnings"))
    assert rig.timeline.edges(since=lit) == []
    loses_and_regains_lock(rig)

    back = rig.timeline.mark("dimmer back")
    rig.backlight.plug()
    rig.timeline.wait_edge(f"BRIGHTNESS={rig.backlight.maximum}", since=back)
    wait_for(lambda: rig.daemon.get("Warnings") == [], "the warning to go")


def test_with_no_good_config_left_the_backlight_is_cut_and_the_rest_is_held(rig: Rig) -> None:
    lit = rig.light(T460)
    good = CONFIG.read_text()
    with between_two_daemons(rig):
        CONFIG.write_text(good + "raet = 50\n")
        (RUNTIME / "board.json").unlink()
    wait_for(lambda: "raet" in rig.daemon.unit_property("StatusText"), "the mistake to be named")
    assert rig.timeline.edges(since=lit) == ["BL=0"]
    CONFIG.write_text(good)
    rig.daemon.wait_state("on")
    assert (rig.timeline.edges(since=lit), released(rig)) == (["BL=0", "BL=1"], [])


def test_new_wiring_is_taken_up_though_a_device_of_the_old_is_gone(rig: Rig) -> None:
    rig.polled.plug()
    rig.receiver.pull = rig.polled.pull
    lit = rig.light(P500, gpio=ON_THE_EXPANDER, link=PATIENT, power=BRIEF)
    with between_two_daemons(rig):
        rig.polled.unplug()
        rig.receiver.pull = rig.gpio.pull
        rig.configure(P500, gpio={"write_protect": "WP"}, link=PATIENT, power=BRIEF)
    rig.timeline.wait_edge("BL=1", since=lit)
    assert (rig.timeline.edges(since=lit), released(rig)) == (OFF + ON, [])
    rig.daemon.wait_state("on")
    assert rig.daemon.get("Warnings") == []
    loses_and_regains_lock(rig)


@pytest.mark.parametrize("gone", ["dimmer", "display"])
def test_the_last_resort_does_what_it_can_with_a_device_gone(rig: Rig, gone: str) -> None:
    units.add_file(rig, "paneld.service.d/test.conf", "[Service]\nRestart=no\n")
    rig.backlight.plug()
    lit = rig.light(T460, backlight={"device": rig.backlight.name}, power=BRIEF)
    wait_first = "ExecStop=\nExecStop={wait}\nExecStop=/usr/bin/paneld --power-off"
    with outputs_that_stay_high(rig), units.held_back(rig, "paneld-off.service", wait_first):
        os.kill(rig.daemon.pid, signal.SIGKILL)
        wait_for(lambda: "[used]" not in run("gpioinfo", rig.gpio.name).stdout, "the release")
        if gone == "dimmer":
            rig.backlight.unplug()
        else:
            rig.display.unplug()
            rig.excuse("SIGNAL stopped under a lit backlight")
    in_order = OFF if gone == "dimmer" else ["SIGNAL=0", "BL=0", "VDD=0"]
    assert rig.timeline.edges(since=lit)[:3] == in_order
