"""The panels' limits, written out again so that a wrong profile cannot excuse itself.

Horizontal figures and clocks are for one lane. Gaps are minimums, in milliseconds.
"""

from dataclasses import dataclass

Range = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Auxiliary:
    """A further rail or a control line. It is on only while the wire that it comes `after` is."""

    name: str
    after: str = "VDD"
    up: float = 0
    to_signal: float = 0
    to_backlight: float = 0
    from_backlight_off: float = 0
    from_signal_off: float = 0
    down: float = 0


@dataclass(frozen=True, kw_only=True)
class Datasheet:
    model: str
    vbyone: bool
    lanes: int
    size: tuple[int, int]
    typical_totals: tuple[int, int]
    typical_mhz: float = 74.25
    h_total: Range
    v_total: Range
    clock_mhz: Range
    refresh_hz: tuple[Range, ...]
    line_khz: Range | None
    vdd_rise: float = 30
    """The slowest rise allowed. Gaps after VDD count from its end."""
    vdd_fall: float = 300
    """The slowest decay. The off time counts from its end. Only T460HVN05.0's sheet gives it."""
    vdd_to_htpdn: float = 0
    vdd_to_signal: float
    signal_to_backlight: float
    backlight_to_signal_off: float = 0
    signal_to_vdd_off: float = 0
    off_time: float
    vdd_to_pins: float = 0
    pins_to_backlight: float = 0
    vdd_to_i2c: float = 150
    restart_needs_power_cycle: bool = False
    """The panel may not be left powered between two signals."""
    auxiliaries: tuple[Auxiliary, ...] = ()

    def __str__(self) -> str:
        return self.model


P500 = Datasheet(
    model="P500QVN04.0",
    vbyone=True,
    lanes=8,
    size=(3840, 2160),
    typical_totals=(550, 2250),
    h_total=(530, 600),
    v_total=(2200, 2715),
    clock_mhz=(66, 77),
    refresh_hz=((47, 63),),
    line_khz=(120, 139.2),
    vdd_to_signal=40,
    signal_to_backlight=640,
    off_time=1000,
    vdd_to_pins=20,
    pins_to_backlight=640,
)

T550 = Datasheet(
    model="T550QVD02.0",
    vbyone=True,
    lanes=16,
    size=(3840, 2160),
    typical_totals=(275, 2250),
    h_total=(274, 300),
    v_total=(2180, 2715),
    clock_mhz=(66, 75),
    refresh_hz=((94, 122),),
    line_khz=(240, 278.4),
    vdd_to_htpdn=150,
    vdd_to_signal=10,
    signal_to_backlight=450,
    off_time=500,
    vdd_to_pins=10,
    pins_to_backlight=450,
)

T460 = Datasheet(
    model="T460HVN05.0",
    vbyone=False,
    lanes=2,
    size=(1920, 1080),
    typical_totals=(1100, 1125),
    h_total=(1030, 1325),
    v_total=(1100, 1480),
    clock_mhz=(53, 82),
    refresh_hz=((47, 63),),
    line_khz=(60, 73),
    vdd_to_signal=10,
    signal_to_backlight=1260,
    backlight_to_signal_off=100,
    signal_to_vdd_off=45,
    off_time=500,
)

T320 = Datasheet(
    model="T320HVN01.2",
    vbyone=False,
    lanes=2,
    size=(1920, 1080),
    typical_totals=(1100, 1125),
    h_total=(1030, 1325),
    v_total=(1096, 1480),
    clock_mhz=(50, 82),
    refresh_hz=((47, 63),),
    line_khz=(60, 73),
    vdd_to_signal=0.1,
    signal_to_backlight=450,
    off_time=500,
    vdd_to_pins=10,
    pins_to_backlight=450,
)

# Its power figures are assumed: the datasheet's diagram is not available.
V500 = Datasheet(
    model="V500HJ2-PE1",
    vbyone=False,
    lanes=2,
    size=(1920, 1080),
    typical_totals=(1100, 1125),
    h_total=(960 + 85, 1325),  # The least blanking is stricter than the least total.
    v_total=(1090, 1480),
    clock_mhz=(60, 77),
    refresh_hz=((47, 53), (57, 62.5)),
    line_khz=None,
    vdd_rise=10,
    vdd_to_signal=0,
    signal_to_backlight=500,
    backlight_to_signal_off=200,
    off_time=1000,
    restart_needs_power_cycle=True,
)

PANELS = (P500, T550, T460, T320, V500)
