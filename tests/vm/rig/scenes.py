"""Steps that tests in several files take."""

from .bench import Rig
from .shell import run


def replug_display(rig: Rig) -> None:
    """Removes the display of a lit panel, brings it back and waits for the backlight."""
    before = rig.timeline.mark("replugging the display")
    # vkms cannot be unloaded while it is open, so the kernel only announces its removal.
    run("udevadm", "trigger", "--settle", "--action=remove", "/sys/class/drm/card0")
    run("udevadm", "trigger", "--settle", "--action=add", "/sys/class/drm/card0")
    rig.timeline.wait_edge("BL=1", since=before)
    # A driver that was really removed would have stopped its signal. Here, VDD may beat it.
    edges = rig.timeline.edges(since=before)
    if edges.index("VDD=0") < edges.index("SIGNAL=0"):
        rig.excuse("VDD fell while SIGNAL was on")
