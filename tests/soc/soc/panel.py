"""An invented panel that the PL111 can drive, which stops at 1024×768."""

from collections.abc import Mapping
from typing import Any

from rig.daemon import to_toml
from rig.datasheets import Datasheet

XGA = Datasheet(
    model="RIG-XGA",
    vbyone=False,
    lanes=1,
    size=(1024, 768),
    typical_totals=(1344, 806),
    typical_mhz=65,
    h_total=(1200, 1500),
    v_total=(790, 900),
    clock_mhz=(5, 90),
    # QEMU's PL111 gives 60 vblanks a second whatever the mode, and fewer on a busy host.
    refresh_hz=((5, 63),),
    line_khz=None,
    vdd_rise=10,
    vdd_to_signal=40,
    signal_to_backlight=500,
    backlight_to_signal_off=100,
    signal_to_vdd_off=20,
    off_time=500,
)


def profile(sheet: Datasheet, changes: Mapping[str, Mapping[str, Any]]) -> str:
    """The profile of a panel with these limits. Each table of `changes` adds to it."""

    def around(typical: float, limits: tuple[float, float]) -> list[float]:
        return [limits[0], typical, limits[1]]

    def at_least(milliseconds: float) -> dict[str, str]:
        return {"min": f"{milliseconds}ms"}

    tables: dict[str, dict[str, Any]] = {
        "link": {"kind": "lvds", "lanes": sheet.lanes, "bits": 8},
        "timing": {
            "h_active": sheet.size[0] // sheet.lanes,
            "v_active": sheet.size[1],
            "h_total": around(sheet.typical_totals[0], sheet.h_total),
            "v_total": around(sheet.typical_totals[1], sheet.v_total),
            "clock_mhz": around(sheet.typical_mhz, sheet.clock_mhz),
            "refresh_hz": [list(band) for band in sheet.refresh_hz],
        },
        "power": {
            "vdd_rise": {"min": "0.5ms", "max": f"{sheet.vdd_rise}ms"},
            "vdd_to_signal": at_least(sheet.vdd_to_signal),
            "signal_to_backlight": at_least(sheet.signal_to_backlight),
            "backlight_off_to_signal_off": at_least(sheet.backlight_to_signal_off),
            "signal_off_to_vdd_off": at_least(sheet.signal_to_vdd_off),
            "off_time": at_least(sheet.off_time),
        },
    }
    for name, table in changes.items():
        tables[name] = {**tables.get(name, {}), **table}
    return to_toml({"format": 1, "vendor": "Rig", "model": sheet.model, **tables})
