"""The guest, the panel, the analyser and the daemon, put together for one boot."""

import json
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from rig.daemon import CONFIG, to_toml
from rig.datasheets import Datasheet
from rig.judge import Wiring, check_provoked, judge

from .daemon import Daemon
from .guest import Guest
from .panel import XGA, profile
from .timeline import SocTimeline
from .tree import Tree

PROFILE = "/etc/paneld/panel.toml"


class Board:
    def __init__(self, tree: Tree, folder: Path, fbdev: bool, kernel_options: str) -> None:
        options = f"drm_kms_helper.fbdev_emulation={int(fbdev)} cma=32M {kernel_options}"
        self.guest = Guest(tree, options, folder)
        self.timeline = SocTimeline(self.guest)
        self.daemon = Daemon(self.guest)
        self.panel = XGA
        self.wiring = Wiring(lockn=False, htpdn=False)
        self._excused: list[str] = []

    def plug_panel(self, panel: Datasheet, /, **changes: Mapping[str, Any]) -> None:
        """Has the board judged by this datasheet, and writes its profile with these changes."""
        self.panel = panel
        self.guest.write(PROFILE, profile(panel, changes))

    def configure(self, **sections: Mapping[str, Any]) -> None:
        """Writes the daemon's config. Each section adds to the default; None removes a key."""
        config: dict[str, Any] = {
            "panel": PROFILE,
            "gpio": {"vdd": "VDD", "backlight": "BL"},
        }
        for name, section in sections.items():
            config[name] = {**config.get(name, {}), **section}
        self.guest.write(str(CONFIG), to_toml(config))

    def start(self, **sections: Mapping[str, Any]) -> None:
        self.configure(**sections)
        self.daemon.start()

    def light(self, **sections: Mapping[str, Any]) -> float:
        """Configures and starts the daemon. Returns a time at which the panel was on."""
        self.start(**sections)
        self.daemon.wait_state("on")
        return self.timeline.mark("lit")

    def panelctl(self, *arguments: str) -> Any:
        """What the command prints with --json, whether or not it succeeds."""
        output = self.guest.run("panelctl", "--json", *arguments, check=False).stdout
        return json.JSONDecoder().raw_decode(output)[0]

    def doctor(self, check: str) -> list[str]:
        """Each finding of one check, as `result: detail -> remedy`."""
        found = (item for item in self.panelctl("doctor")["checks"] if item["check"] == check)
        return ["{result}: {detail} -> {remedy}".format(**item) for item in found]

    def violations(self) -> list[str]:
        found = judge(self.timeline.events(), self.panel, self.wiring)
        return [violation for violation in found if violation not in self._excused]

    def excuse(self, *provoked: str, maybe: Collection[str] = ()) -> None:
        """Holds the violations so far no longer. Any other than these fails."""
        found = self.violations()
        check_provoked(found, provoked, maybe)
        self._excused += found

    def report(self) -> dict[str, str]:
        console = self.guest.console.read_text(errors="replace").splitlines()
        report = {"console": "\n".join(console[-25:])}
        try:
            return report | {"timeline": str(self.timeline), "paneld's log": self.daemon.log()}
        except OSError:
            return report

    def power_down(self) -> list[str]:
        """Returns the violations from the boot up to and including the daemon's stop."""
        self.timeline.mark("test ended")
        self.daemon.stop()
        return self.violations()
