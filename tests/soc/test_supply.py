"""VDD takes time to rise and to fall, and the datasheet counts from the rail."""

from dataclasses import replace

import pytest

from soc import XGA


def off_time_ms(board):
    board.daemon.call("PowerOff")
    board.daemon.call("PowerOn")
    _, fall, rise = board.timeline.events("VDD")
    return (rise.time - fall.time) * 1000


@pytest.mark.parametrize(("stated", "decay_ms"), [(None, 300), ("700ms", 700)])
def test_the_off_time_counts_from_the_end_of_the_decay(boot, stated, decay_ms):
    board = boot()
    # Long enough that the daemon's own wait, and not the guest's slowness, decides the gap.
    board.plug_panel(replace(XGA, off_time=2000))
    board.light(power={"vdd_fall": stated})
    assert off_time_ms(board) >= 2000 + decay_ms


def test_a_maximum_that_an_unknown_rise_decides_is_no_plain_pass(boot):
    """The signal is in time after a rise of 2 s, and late after one of 0.5 ms."""
    board = boot()
    sheet = replace(XGA, vdd_rise=2000, vdd_to_signal=10)
    board.plug_panel(sheet, power={"vdd_to_signal": {"min": "10ms", "max": "1500ms"}})
    board.light()
    vdd, signal = board.timeline.events("VDD", "SIGNAL")
    assert (signal.time - vdd.time) * 1000 > 0.5 + 1500
    trace = board.panelctl("trace")
    intervals = (interval for edge in trace["edges"] for interval in edge["intervals"])
    assert not trace["within_limits"]
    assert [item["verdict"] for item in intervals if item["name"] == "vdd_to_signal"] == ["unsure"]
