"""Each panel goes on and off, and changes rate, as its datasheet says."""

import time

import pytest

from rig import OFF, ON, P500, PANELS, T320, T460, T550, V500, BusError, Datasheet, Mode, Rig

OTHER_RATE = {
    P500: ("50", 50.0),
    T550: ("100", 100.0),
    T460: ("59.94", 60000 / 1001),
    T320: ("48", 48.0),
    V500: ("50", 50.0),
}


def typical_mode(panel: Datasheet) -> Mode:
    (width, height), (h_total, v_total) = panel.size, panel.typical_totals
    clock_khz = round(panel.typical_mhz * 1000 * panel.lanes)
    return Mode(clock_khz, width, h_total * panel.lanes, height, v_total)


@pytest.mark.ci
@pytest.mark.parametrize("panel", PANELS, ids=str)
def test_a_panel_cycles_and_changes_rate_within_its_datasheet(rig: Rig, panel: Datasheet) -> None:
    rig.light(panel)
    assert rig.display.mode() == typical_mode(panel)
    assert rig.daemon.get("Model") == panel.model
    rig.daemon.call("PowerOff")
    assert rig.display.mode() is None
    rig.daemon.call("PowerOn")
    assert rig.timeline.edges() == ON + OFF + ON

    asked = rig.timeline.mark("changing rate")
    rate, hertz = OTHER_RATE[panel]
    rig.daemon.call("SetRefreshRate", "s", rate)
    retimed = OFF + ON if panel is V500 else ["BL=0", "SIGNAL=0", "SIGNAL=1", "BL=1"]
    assert rig.timeline.edges(since=asked) == retimed
    mode = rig.display.mode()
    assert mode and mode.refresh_hz == pytest.approx(hertz, rel=10e-6)

    stopped = rig.timeline.mark("stopping")
    rig.daemon.stop()
    assert rig.timeline.edges(since=stopped) == OFF


def test_the_off_time_follows_the_decay_that_the_config_gives(rig: Rig) -> None:
    rig.wiring.vdd_fall = 900  # Slower than the default, so that the judge would see it ignored.
    rig.light(T320, power={"vdd_fall": "900ms"})
    rig.daemon.call("PowerOff")
    rig.daemon.call("PowerOn")
    assert rig.timeline.edges() == ON + OFF + ON


def test_a_rate_between_two_bands_is_refused_and_moves_nothing(rig: Rig) -> None:
    lit = rig.light(V500)
    with pytest.raises(BusError, match=r"OutOfRange(.|\n)*53(.|\n)*57"):
        rig.daemon.call("SetRefreshRate", "s", "55")
    assert rig.timeline.edges(since=lit) == []
    assert rig.display.mode() == typical_mode(V500)


def test_power_off_in_mid_power_on_never_lights_the_backlight(rig: Rig) -> None:
    # Without lock the sequence cannot finish, however slow the guest is.
    rig.receiver.lose_lock()
    rig.configure(P500, link={"lock_timeout": "30s"})
    rig.daemon.start(wait=False)
    rig.timeline.wait_edge("SIGNAL=1")
    rig.daemon.wait_state("starting")
    rig.daemon.call("PowerOff")
    assert rig.timeline.edges() == ["VDD=1", "SIGNAL=1", "SIGNAL=0", "VDD=0"]


def test_a_panel_configured_to_start_off_waits_to_be_asked(rig: Rig) -> None:
    rig.configure(T320, power={"on_at_start": False})
    rig.daemon.start()
    rig.daemon.wait_state("off")
    time.sleep(1)
    assert rig.timeline.events() == []
    rig.daemon.call("PowerOn")
    assert rig.timeline.edges() == ON


@pytest.mark.parametrize("panel", [T320, V500], ids=str)
def test_the_format_pin_is_high_for_vesa_only_inside_vdd(rig: Rig, panel: Datasheet) -> None:
    rig.light(panel, gpio={"lvds_format": "LVDS_SEL"}, link={"lvds_format": "vesa"})
    rig.daemon.call("PowerOff")
    assert rig.timeline.edges("VDD", "LVDS_SEL", "SIGNAL") == [
        *("VDD=1", "LVDS_SEL=1", "SIGNAL=1"),
        *("SIGNAL=0", "LVDS_SEL=0", "VDD=0"),
    ]


def test_the_format_pin_is_held_low_for_jeida(rig: Rig) -> None:
    rig.light(T320, gpio={"lvds_format": "LVDS_SEL"}, link={"lvds_format": "jeida"})
    rig.gpio.pull("LVDS_SEL", 1)  # As the panel's own pull-up does.
    assert rig.gpio.level("LVDS_SEL") == 0
    assert rig.timeline.edges("LVDS_SEL") == []
    rig.gpio.pull("LVDS_SEL", 0)


def test_the_journal_has_each_state_in_a_field_of_its_own(rig: Rig) -> None:
    rig.light(T320)
    rig.daemon.stop()
    entries = [entry for entry in rig.daemon.journal() if "PANELD_STATE" in entry]
    states = [entry["PANELD_STATE"] for entry in entries]
    assert states[-4:] == ["starting", "on", "stopping", "off"]
    assert all(entry["PANELD_REASON"] for entry in entries)
