"""The judge passes a sequence that is right to the millisecond, and catches each wrong one."""

from dataclasses import replace

import pytest

from rig import P500, T320, T460, V500, Datasheet, Event, Mode
from rig.datasheets import Auxiliary
from rig.judge import Wiring, check_provoked, judge, mode_faults

pytestmark = pytest.mark.ci

# Each entry is an edge and its time in milliseconds.
VBYONE = (
    "VDD=1@0 HTPDN=0@30 SIGNAL=1@70 LOCKN=0@80 I2C_WRITE=116@180 BL=1@720 "
    "BL=0@9000 SIGNAL=0@9000 LOCKN=1@9000 VDD=0@9001 HTPDN=1@9001 VDD=1@10301"
)
LVDS = (
    "VDD=1@0 LVDS_SEL=1@40 SIGNAL=1@41 BL=1@1301 BL=0@2000 SIGNAL=0@2100 LVDS_SEL=0@2101 VDD=0@2145"
)
TWO_SIGNALS = "VDD=1@0 SIGNAL=1@10 SIGNAL=0@20 VDD=0@21 VDD=1@1321 SIGNAL=1@1331"
RAILED = replace(
    T320,
    model="railed",
    auxiliaries=(
        Auxiliary(name="AVDD", up=5, down=7),
        Auxiliary(name="RESET", after="AVDD", up=10, to_signal=20, from_signal_off=3, down=4),
        Auxiliary(name="EN", after="SIGNAL", up=35, to_backlight=500, from_backlight_off=6, down=8),
    ),
)
RAILS = (
    "VDD=1@0 AVDD=1@35 RESET=1@45 SIGNAL=1@65 EN=1@100 BL=1@600 "
    "BL=0@1000 EN=0@1006 SIGNAL=0@1014 RESET=0@1017 AVDD=0@1021 VDD=0@1028"
)
GOOD = {P500: VBYONE, T460: LVDS, T320: LVDS, V500: TWO_SIGNALS, RAILED: RAILS}


def verdict(script: str, sheet: Datasheet, **wiring: float) -> str:
    events = []
    for entry in script.split():
        name, level, milliseconds = entry.replace("@", "=").split("=")
        data = b"\0" if name == "I2C_WRITE" else b""
        events.append(Event(float(milliseconds) / 1000, name, int(level), data=data))
    return "\n".join(judge(sorted(events, key=lambda event: event.time), sheet, Wiring(**wiring)))


@pytest.mark.parametrize("sheet", GOOD, ids=str)
def test_the_tightest_legal_sequence_passes(sheet: Datasheet) -> None:
    assert verdict(GOOD[sheet], sheet) == ""


def test_a_glitch_does_not_restart_the_wait_for_lock() -> None:
    assert verdict(VBYONE + " LOCKN=1@500 LOCKN=0@504", P500) == ""


def test_the_off_time_counts_from_the_boards_own_decay_where_that_is_known() -> None:
    assert verdict(VBYONE.replace("@10301", "@10081"), P500, vdd_fall=80) == ""
    assert "under 1080 ms" in verdict(VBYONE.replace("@10301", "@10080"), P500, vdd_fall=80)


WRONG = [
    (P500, "VDD=1@0", "", "SIGNAL without VDD"),
    (P500, "SIGNAL=1@70", "SIGNAL=1@69", "VDD to SIGNAL took"),
    (P500, "HTPDN=0@30", "HTPDN=0@71", "SIGNAL before HTPDN fell"),
    (P500, "LOCKN=0@80", "", "backlight without lock"),
    (P500, "BL=1@720", "BL=1@719", "lock to backlight took 639"),
    (P500, "BL=1@720", "BL=1@720 LOCKN=1@500 LOCKN=0@506", "lock to backlight took 214"),
    (P500, "LOCKN=1@9000", "LOCKN=1@1000", "stayed on without lock"),
    (P500, "BL=1@720", "BL=1@60", "backlight without SIGNAL"),
    (P500, "I2C_WRITE=116@180", "I2C_WRITE=116@179", "VDD to I2C took"),
    (P500, "I2C_WRITE=116@180", "I2C_WRITE=116@9500", "I2C without VDD"),
    (P500, "VDD=1@10301", "VDD=1@10300", "VDD off to VDD on took"),
    (P500, "VDD=1@10301", "WP=1@9500", "WP without VDD"),
    (P500, "BL=0@9000", "BL=0@9000.5", "SIGNAL stopped under a lit backlight"),
    (P500, "SIGNAL=0@9000", "SIGNAL=0@9002", "VDD fell while SIGNAL was on"),
    (T460, "BL=1@1301", "BL=1@1300", "SIGNAL to backlight took"),
    (T460, "BL=0@2000", "BL=0@2001", "backlight off to SIGNAL off took"),
    (T460, "VDD=0@2145", "VDD=0@2144", "SIGNAL off to VDD off took"),
    (T460, "LVDS_SEL=0@2101", "LVDS_SEL=0@2099", "LVDS_SEL fell under a live signal"),
    (T460, "LVDS_SEL=0@2101", "", "VDD fell while LVDS_SEL was on"),
    (T320, "LVDS_SEL=1@40", "LVDS_SEL=1@39", "VDD to LVDS_SEL took"),
    (T320, "LVDS_SEL=1@40", "LVDS_SEL=1@42", "LVDS_SEL rose under a live signal"),
    (T320, "LVDS_SEL=1@40", "LVDS_SEL=1@900", "LVDS_SEL to backlight took"),
    (V500, "VDD=0@21 VDD=1@1321", "", "came back without a power cycle"),
    (RAILED, "AVDD=1@35", "AVDD=1@34", "VDD to AVDD took"),
    (RAILED, "AVDD=1@35", "", "RESET without AVDD"),
    (RAILED, "RESET=1@45", "RESET=1@44", "AVDD to RESET took"),
    (RAILED, "RESET=1@45", "", "SIGNAL without RESET"),
    (RAILED, "SIGNAL=1@65", "SIGNAL=1@64", "RESET to SIGNAL took"),
    (RAILED, "EN=1@100", "EN=1@99", "SIGNAL to EN took"),
    (RAILED, "EN=1@100", "", "backlight without EN"),
    (RAILED, "BL=1@600", "BL=1@599", "EN to backlight took"),
    (RAILED, "EN=0@1006", "EN=0@1005", "backlight off to EN off took"),
    (RAILED, "EN=0@1006", "EN=0@999", "EN fell under a lit backlight"),
    (RAILED, "EN=0@1006", "", "SIGNAL fell while EN was on"),
    (RAILED, "SIGNAL=0@1014", "SIGNAL=0@1013", "EN off to SIGNAL off took"),
    (RAILED, "RESET=0@1017", "RESET=0@1016", "SIGNAL off to RESET off took"),
    (RAILED, "RESET=0@1017", "", "AVDD fell while RESET was on"),
    (RAILED, "AVDD=0@1021", "AVDD=0@1020", "RESET off to AVDD off took"),
    (RAILED, "VDD=0@1028", "VDD=0@1027", "AVDD off to VDD off took"),
]


@pytest.mark.parametrize(("sheet", "right", "wrong", "words"), WRONG, ids=[w[3] for w in WRONG])
def test_one_wrong_edge_is_caught(sheet: Datasheet, right: str, wrong: str, words: str) -> None:
    assert words in verdict(GOOD[sheet].replace(right, wrong), sheet)


def test_each_limit_of_a_mode_binds() -> None:
    def faults(sheet: Datasheet, clock_khz: int, htotal: int, vtotal: int) -> str:
        mode = Mode(clock_khz, sheet.size[0], htotal, sheet.size[1], vtotal)
        return "\n".join(mode_faults(mode, sheet))

    assert faults(P500, 594_000, 4400, 2250) == ""
    assert "line rate" in faults(P500, 495_000, 4400, 2250)
    assert "clock" in faults(P500, 495_000, 4400, 2250)
    assert "divide" in faults(P500, 594_000, 4404, 2250)
    assert "vertical total" in faults(P500, 594_000, 4400, 2199)
    assert "horizontal total" in faults(V500, 140_000, 2088, 1125)
    assert "frame rate" in faults(V500, 136_125, 2200, 1125)


def test_only_the_violations_that_a_test_names_are_excused() -> None:
    found = verdict("VDD=1@0 SIGNAL=1@1 VDD=0@100", T460).splitlines()
    early, cut = "VDD to SIGNAL too short", "VDD fell while SIGNAL was on"
    check_provoked(found, [early, cut])
    check_provoked(found, [cut], maybe=[early, "backlight without VDD"])
    for wrong in ([], [early], [cut, early], [early, cut, cut], ["", ""], [".*", "VDD fell"]):
        with pytest.raises(AssertionError, match="but the judge found"):
            check_provoked(found, wrong)
