"""The installed paneld.service, seen as its users see it."""

import json
import re
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .shell import PATIENCE, run, wait_for

UNIT = "paneld.service"
CONFIG = Path("/etc/paneld/paneld.toml")
STATE = Path("/var/lib/paneld")
RUNTIME = Path("/run/paneld")
BUS = ("org.paneld.Panel1", "/org/paneld/Panel1")


class BusError(Exception):
    """A call's error reply. `name` is such as org.paneld.Error.NotPowered."""

    def __init__(self, name: str, message: str) -> None:
        super().__init__(f"{name}: {message}")
        self.name = name
        self.message = message


def to_toml(config: Mapping[str, Any]) -> str:
    """Keys whose value is None are left out."""

    def pairs(table: Mapping[str, Any]) -> list[str]:
        return [f"{key} = {text(value)}" for key, value in table.items() if value is not None]

    def text(value: object) -> str:
        if isinstance(value, dict):
            return "{ " + ", ".join(pairs(value)) + " }"
        if isinstance(value, list):
            return "[" + ", ".join(map(text, value)) + "]"
        return json.dumps(value, ensure_ascii=False)

    tables = {name: value for name, value in config.items() if isinstance(value, dict)}
    lines = pairs({key: value for key, value in config.items() if key not in tables})
    for name, table in tables.items():
        lines += ["", f"[{name}]", *pairs(table)]
    return "\n".join(lines) + "\n"


class Daemon:
    """Members are named as `PowerOn` for org.paneld.Panel1, and as `Vcom1.Read` for the rest."""

    def __init__(self, since: float) -> None:
        self._since = f"--since=@{since:.6f}"

    def systemctl(self, *arguments: str, check: bool = True) -> str:
        """Such as `systemctl("restart")` or `systemctl("kill", "-s", "KILL")`."""
        return run("systemctl", *arguments, UNIT, check=check).stdout.strip()

    def unit_property(self, name: str) -> str:
        return self.systemctl("show", "--value", "-p", name)

    @property
    def pid(self) -> int:
        return int(self.unit_property("MainPID"))

    def start(self, wait: bool = True) -> None:
        self.systemctl("start", *([] if wait else ["--no-block"]))

    def stop(self) -> None:
        self.systemctl("stop")

    def wait_units(self) -> None:
        """Waits until no paneld unit is starting or stopping."""
        jobs = ("systemctl", "list-jobs", "--no-legend", "paneld*")
        wait_for(lambda: not run(*jobs).stdout, "the units' jobs to end")

    def forget(self) -> None:
        """Stops the daemon, and removes its config and all that it has stored."""
        self.systemctl("stop", check=False)
        self.wait_units()
        run("systemctl", "reset-failed", "paneld*", check=False)
        for folder in (CONFIG.parent, STATE, RUNTIME):
            shutil.rmtree(folder, ignore_errors=True)

    def call(self, member: str, *arguments: object, user: str | None = None) -> list[Any]:
        """Calls a method with busctl's arguments: `call("SetRefreshRate", "s", "50")`."""
        reply = self._busctl("call", member, *map(str, arguments), user=user)
        return list(reply or [])

    def get(self, member: str, user: str | None = None) -> Any:
        return self._busctl("get-property", member, user=user)

    def wait_state(self, state: str, timeout: float = PATIENCE) -> None:
        def reached() -> bool:
            try:
                return bool(self.get("State") == state)
            except BusError:
                return False

        wait_for(reached, f"the state {state!r}", timeout, every=0.3)

    def journal(self) -> list[dict[str, Any]]:
        """This test's entries from and about the paneld units, with all their fields."""
        return [json.loads(entry) for entry in self._journalctl("json").splitlines()]

    def log(self) -> str:
        return self._journalctl("short-monotonic")

    def wait_log(self, text: str) -> None:
        wait_for(lambda: text in self.log(), f"{text!r} in the journal", every=0.5)

    def _journalctl(self, output: str) -> str:
        # A pattern alone is an error whenever journalctl finds nothing that it matches.
        units = ("-u", UNIT, "-u", "paneld-off.service", "-u", "paneld-helper*")
        return run("journalctl", "-q", *units, "-o", output, self._since).stdout

    def _busctl(self, verb: str, member: str, *arguments: str, user: str | None) -> Any:
        interface, _, name = member.rpartition(".")
        done = run(
            # busctl prints an error's name only in its debug log.
            *(
                "env",
                "SYSTEMD_LOG_LEVEL=debug",
                "busctl",
                "--json=short",
                f"--timeout={PATIENCE:g}",
            ),
            *("--", verb, *BUS, f"org.paneld.{interface or 'Panel1'}", name, *arguments),
            check=False,
            user=user,
        )
        if done.returncode != 0:
            names = re.findall(r"type=error .* error-name=(\S+)", done.stderr)
            message = re.search(r"^(?:Call failed|Failed to [^:]*): (.*)", done.stderr, re.M | re.S)
            raise BusError(names[-1] if names else "", message[1] if message else done.stderr)
        return json.loads(done.stdout)["data"] if done.stdout else None
