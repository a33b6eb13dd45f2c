"""The display controller: vkms, as debugfs shows it."""

import re
from dataclasses import dataclass
from pathlib import Path

from .shell import run, settle_udev, wait_for

CONNECTOR = "Virtual-1"
FBDEV = Path("/sys/module/drm_kms_helper/parameters/fbdev_emulation")


@dataclass(frozen=True)
class Mode:
    clock_khz: int
    hdisplay: int
    htotal: int
    vdisplay: int
    vtotal: int

    @property
    def refresh_hz(self) -> float:
        return self.clock_khz * 1000 / (self.htotal * self.vtotal)


XGA = Mode(65000, 1024, 1344, 768, 806)
"""What vkms prefers, and so what the kernel's console sets."""


class Display:
    card = Path("/dev/dri/card0")
    debugfs = Path("/sys/kernel/debug/dri/0")

    def plug(self, fbdev: bool = False) -> None:
        """Loads vkms. With `fbdev`, the kernel's console lights the output at once."""
        if not FBDEV.exists():
            run("modprobe", "drm_kms_helper")
        FBDEV.write_text(str(int(fbdev)))
        run("modprobe", "vkms", "enable_overlay=1")
        settle_udev()

    def unplug(self) -> None:
        """Unloads vkms, which nothing may have open."""
        if not self.card.exists():
            return
        for console in Path("/sys/class/vtconsole").iterdir():
            if "frame buffer" in (console / "name").read_text():
                (console / "bind").write_text("0")
        wait_for(lambda: run("rmmod", "vkms", check=False).returncode == 0, "vkms to be unused")

    def state(self) -> str:
        """The atomic state of every plane, CRTC and connector."""
        return (self.debugfs / "state").read_text()

    def mode(self) -> Mode | None:
        """The mode being sent, or None when there is no signal."""
        state = self.state()
        found = re.search(r'mode: ".*": ((?:\d+ ){10})', state)
        if "\tactive=1" not in state or not found:
            return None
        _, clock, hdisplay, _, _, htotal, vdisplay, _, _, vtotal = map(int, found[1].split())
        return Mode(clock, hdisplay, htotal, vdisplay, vtotal)

    def planes(self) -> list[tuple[int, str, str]]:
        """For each plane that is on: its frame's id, the thread that made that, and its place."""
        on = r"\tfb=(\d+)\n\t+allocated by = ([^\n]*).*?crtc-pos=(\S+)"
        return [(int(frame), by, at) for frame, by, at in re.findall(on, self.state(), re.S)]

    def ui_frames(self) -> set[int]:
        """The frames on screen that paneld's display thread did not make."""
        return {frame for frame, maker, _ in self.planes() if maker != "display"}

    def buffer_bytes(self) -> int:
        """The memory behind all framebuffers. Several may share one buffer, which counts once."""
        listed = (self.debugfs / "framebuffer").read_text()
        # `start` is the buffer's offset for mmap, which no other has.
        buffers = dict(re.findall(r"start=(\w+)\s+size=(\d+)", listed))
        return sum(map(int, buffers.values()))

    def master(self) -> str | None:
        """The name of the process that is DRM master."""
        clients = (row.split() for row in (self.debugfs / "clients").read_text().splitlines()[1:])
        return next((" ".join(row[:-6]) for row in clients if row[-4] == "y"), None)
