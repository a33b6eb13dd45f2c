"""Debian's own UIs as units, on a panel that is small enough for them to draw in an emulator."""

import shutil
import time
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from . import units
from .bench import Rig
from .daemon import CONFIG
from .datasheets import Datasheet
from .shell import PATIENCE, run, wait_for

HOME = Path("/home/viewer")
ENDED = HOME / "ended"
SLOW = 240.0
"""Seconds in which a UI that renders in software must have drawn."""

SMALL = Datasheet(
    model="SMALL",
    vbyone=False,
    lanes=1,
    size=(1024, 768),
    typical_totals=(1350, 800),
    typical_mhz=64.8,
    h_total=(1200, 1500),
    v_total=(780, 1100),
    clock_mhz=(50, 80),
    refresh_hz=((47, 63),),
    line_khz=None,
    vdd_rise=10,
    vdd_fall=50,
    vdd_to_signal=10,
    signal_to_backlight=450,
    backlight_to_signal_off=50,
    off_time=500,
)
"""Its typical row is not the mode that vkms lists, though that one is legal too."""

PROFILE = """
format = 1
vendor = "Example"
model = "SMALL"
[link]
kind = "lvds"
lanes = 1
bits = 8
[timing]
h_active = 1024
v_active = 768
h_total = [1200, 1350, 1500]
v_total = [780, 800, 1100]
clock_mhz = [50, 64.8, 80]
refresh_hz = [[47, 63]]
[power]
vdd_rise = { min = "0.5ms", max = "10ms" }
vdd_to_signal = { min = "10ms" }
signal_to_backlight = { min = "450ms" }
backlight_off_to_signal_off = { min = "50ms" }
signal_off_to_vdd_off = { min = "0ms" }
off_time = { min = "500ms" }
"""


@dataclass(frozen=True)
class StockUi:
    """Each runs as the ordinary user `viewer`, and draws all the time."""

    name: str
    command: str
    settings: str = ""
    """Further lines of its unit's [Service]."""
    files: dict[str, str] = field(default_factory=dict)
    """By their paths in the user's home."""

    def __str__(self) -> str:
        return self.name


# Without dirty regions it draws every frame, as it does during a film.
KODI = StockUi(
    "kodi",
    "/usr/lib/x86_64-linux-gnu/kodi/kodi.bin --standalone --windowing=gbm",
    files={
        ".kodi/userdata/advancedsettings.xml": "<advancedsettings><splash>false</splash>"
        "<gui><algorithmdirtyregions>0</algorithmdirtyregions></gui></advancedsettings>"
    },
)
TEST_CARD = "av://lavfi:testsrc=rate=5:size=64x48"
MPV = StockUi("mpv", f"/usr/bin/mpv --quiet --vo=drm --video-unscaled --no-osc {TEST_CARD}")
QT = StockUi(
    "qt",
    f"/usr/lib/qt6/bin/qml -platform eglfs {HOME}/blink.qml",
    "Environment=QT_QPA_EGLFS_INTEGRATION=eglfs_kms QT_QPA_EGLFS_HIDECURSOR=1",
    {
        "blink.qml": "import QtQuick\nWindow { id: w; visible: true; Timer { interval: 50; "
        "running: true; repeat: true; onTriggered: w.color = Qt.rgba(Math.random(), 0, 0, 1) } }"
    },
)
WLROOTS = "Environment=WLR_RENDERER=pixman WLR_LIBINPUT_NO_DEVICES=1\n"
ATOMIC_SWAY = StockUi(
    "atomic sway under seatd",
    "/usr/bin/sway",
    WLROOTS + "Environment=LIBSEAT_BACKEND=seatd\nExecStartPre=+systemctl start seatd\n"
    "ExecStartPre=sh -c 'until [ -S /run/seatd.sock ]; do sleep 0.2; done'\n",
    {
        ".config/sway/config": "xwayland disable\nswaybg_command -\n"
        "for_window [app_id=mpv] floating enable\n"
        f"exec mpv --really-quiet --no-osc --vo=wlshm --speed=4 {TEST_CARD}\n"
    },
)
LEGACY = "Environment=WLR_DRM_NO_ATOMIC=1\n"
SWAY = replace(ATOMIC_SWAY, name="sway under seatd", settings=ATOMIC_SWAY.settings + LEGACY)
SWAY_IN_SESSION = replace(
    ATOMIC_SWAY,
    name="sway under logind",
    settings=WLROOTS + LEGACY + "Environment=LIBSEAT_BACKEND=logind\nPAMName=login\n"
    "TTYPath=/dev/tty1\nStandardInput=tty\nStandardOutput=journal\nTTYReset=yes\n",
)


def light_small_panel(rig: Rig, **sections: dict[str, Any]) -> float:
    (CONFIG.parent / "panels").mkdir(parents=True, exist_ok=True)
    (CONFIG.parent / "panels/SMALL.toml").write_text(PROFILE)
    return rig.light(SMALL, power={"vdd_fall": "50ms"}, **sections)


def add(rig: Rig, ui: StockUi) -> None:
    groups = [f"m viewer {group}" for group in ("video", "input", "paneld")]
    run("systemd-sysusers", "--inline", f"u viewer 1002 - {HOME} /bin/sh", *groups)
    HOME.mkdir(parents=True, exist_ok=True)
    rig.cleanup.callback(shutil.rmtree, HOME)
    for name, text in ui.files.items():
        (HOME / name).parent.mkdir(parents=True, exist_ok=True)
        (HOME / name).write_text(text)
    run("chown", "-R", "viewer:", HOME)
    rig.cleanup.callback(run, "systemctl", "stop", "seatd")
    since = f"--since=@{time.time():.6f}"
    rig.cleanup.callback(lambda: print(run("journalctl", "-qn15", "_UID=1002", since).stdout))
    units.add_ui(
        rig,
        # Software rendering would starve the test of the guest's one CPU.
        "[Service]\nNice=15\nUser=viewer\nRuntimeDirectory=viewer\nRuntimeDirectoryMode=0700\n"
        "Environment=XDG_RUNTIME_DIR=/run/viewer GBM_ALWAYS_SOFTWARE=1 LANG=C.UTF-8\n"
        f"ExecStart={ui.command}\nExecStopPost=touch {ENDED}\n{ui.settings}\n",
    )


def start(rig: Rig, ui: StockUi, care: dict[str, Any] | None = None, **display: Any) -> float:
    """Has paneld start the UI under `freeze`, and waits for it to draw. Returns when it was lit."""
    add(rig, ui)
    display = {"handover": "freeze", "unit": units.UI, "deadline": "20s", **display}
    lit = light_small_panel(rig, display=display, care=care or {})
    wait_flipping(rig)
    return lit


def wait_flipping(rig: Rig) -> None:
    """Waits for the UI to replace one frame of its own with another."""

    def frames() -> set[int]:
        assert not ENDED.exists(), "the UI has ended"
        return rig.display.ui_frames()

    first = wait_for(frames, "the UI's frame", SLOW, every=0.5)
    wait_for(lambda: frames() - first, "the UI's next frame", PATIENCE, every=0.23)
