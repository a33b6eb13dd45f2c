"""The kernel loads an exported EDID as firmware, and lists the panel's modes from it."""

import ctypes
import fcntl
import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pytest

from rig import run
from rig.shell import settle_udev

FIRMWARE = Path("/lib/firmware/edid/panel.bin")
FIRMWARE_PARAMETER = Path("/sys/module/drm/parameters/edid_firmware")
FIELDS = (
    "clock_khz",
    *("hdisplay", "hsync_start", "hsync_end", "htotal", "hskew"),
    *("vdisplay", "vsync_start", "vsync_end", "vtotal"),
)
DRM_IOCTL_MODE_GETRESOURCES = 0xC04064A0
DRM_IOCTL_MODE_GETCONNECTOR = 0xC05064A7
DRM_MODE_TYPE_PREFERRED = 1 << 3
SIXTY = ("60", "59.94", "50", "48", "48000/1001")

Mode = tuple[int, ...]


class ModeInfo(ctypes.Structure):
    _fields_ = (
        ("clock_khz", ctypes.c_uint32),
        *((name, ctypes.c_uint16) for name in (*FIELDS[1:], "vscan")),
        *((name, ctypes.c_uint32) for name in ("vrefresh", "flags", "type")),
        ("name", ctypes.c_char * 32),
    )


@dataclass
class Listing:
    modes: list[Mode]
    preferred: list[Mode]
    size_mm: tuple[int, int]


@pytest.fixture
def card() -> Iterator[Path]:
    """A device whose connector has no modes but those of the firmware EDID."""
    FIRMWARE.parent.mkdir(parents=True, exist_ok=True)
    FIRMWARE_PARAMETER.write_text("LVDS-1:edid/panel.bin")
    run("modprobe", "blind_connector")
    settle_udev()
    yield Path("/dev/dri") / next(Path("/sys/class/drm").glob("card*-LVDS-1")).name.split("-")[0]
    settle_udev()
    run("rmmod", "blind_connector")
    FIRMWARE_PARAMETER.write_text("\0")
    FIRMWARE.unlink(missing_ok=True)


def listing(card: Path) -> Listing:
    """What a compositor is told. The words are drm_mode_card_res and drm_mode_get_connector."""
    connector_id, modes = ctypes.c_uint32(), (ModeInfo * 64)()
    resources, connector = (ctypes.c_uint32 * 16)(), (ctypes.c_uint32 * 20)()
    with card.open("rb+", buffering=0) as device:
        resources[5], resources[4] = divmod(ctypes.addressof(connector_id), 1 << 32)
        resources[10] = 1
        fcntl.ioctl(device, DRM_IOCTL_MODE_GETRESOURCES, resources)
        connector[12] = connector_id.value
        # Asking for no modes makes the kernel probe. The second call fetches them.
        fcntl.ioctl(device, DRM_IOCTL_MODE_GETCONNECTOR, connector)
        connector[3], connector[2] = divmod(ctypes.addressof(modes), 1 << 32)
        connector[8], connector[9] = len(modes), 0
        fcntl.ioctl(device, DRM_IOCTL_MODE_GETCONNECTOR, connector)
    found = [(tuple(getattr(m, f) for f in FIELDS), m.type) for m in modes[: connector[8]]]
    return Listing(
        modes=[mode for mode, _ in found],
        preferred=[mode for mode, kind in found if kind & DRM_MODE_TYPE_PREFERRED],
        size_mm=(connector[16], connector[17]),
    )


def solved(panel: str, *flags: str) -> Mode:
    mode = json.loads(run("drm-modes", "solve", panel, "--json", *flags).stdout)
    return tuple({"hskew": 0, **mode}[field] for field in FIELDS)


@pytest.mark.parametrize(
    ("panel", "rates", "size_mm"),
    [
        ("P500QVN04.0", SIXTY, (1100, 620)),
        ("T550QVD02.0", ("120", "119.88", "100", "96", "96000/1001"), (1210, 680)),
        ("T460HVN05.0", SIXTY, (1020, 570)),
        ("T320HVN01.2", SIXTY, (700, 390)),
        ("V500HJ2-PE1", SIXTY, (1100, 620)),
    ],
)
def test_the_kernel_lists_the_tv_modes_and_no_others(
    card: Path, panel: str, rates: tuple[str, ...], size_mm: tuple[int, int]
) -> None:
    run("drm-modes", "export", panel, "--format", "edid", "--output", FIRMWARE)
    listed = listing(card)
    assert sorted(listed.modes) == sorted(solved(panel, "--rate", rate) for rate in rates)
    assert listed.preferred == [solved(panel)]
    assert listed.size_mm == size_mm


@pytest.mark.ci
def test_the_chosen_rate_is_the_preferred_mode(card: Path) -> None:
    # A clock off the 10 kHz grid takes DisplayID 2.0, where the defaults take 1.3.
    flags = ("--rate", "100", "--clock-step", "7")
    assert solved("T550QVD02.0", *flags)[0] % 10 != 0
    run("drm-modes", "export", "T550QVD02.0", *flags, "--format", "edid", "--output", FIRMWARE)
    assert listing(card).preferred == [solved("T550QVD02.0", *flags)]


def test_a_clock_between_the_base_blocks_steps_moves_by_at_most_5_khz(card: Path) -> None:
    flags = ("--rate", "59.94", "--clock-step", "7")
    clock_khz, *figures = solved("T320HVN01.2", *flags)
    assert clock_khz % 10 != 0
    run("drm-modes", "export", "T320HVN01.2", *flags, "--format", "edid", "--output", FIRMWARE)
    listed_khz, *listed_figures = listing(card).preferred[0]
    assert listed_figures == figures
    assert abs(listed_khz - clock_khz) <= 5
