"""paneld in the guest, under image/supervise.c in place of systemd."""

import re
from typing import Any

from rig.daemon import BUS, BusError
from rig.shell import PATIENCE, wait_for

from .guest import Guest

LOG = "/run/paneld.log"
DAEMON_PID = "/run/paneld.pid"
SUPERVISOR_PID = "/run/supervise.pid"
STATUS = "/run/paneld.status"
VALUE = re.compile(r'\bstring "(.*?)"$|\b(?:u?int\d+|double) (\S+)$', re.M | re.S)


class Daemon:
    """Members are named as `PowerOn` for org.paneld.Panel1, and as `Vcom1.Read` for the rest."""

    def __init__(self, guest: Guest) -> None:
        self._guest = guest

    def start(self) -> None:
        supervise = f"supervise {DAEMON_PID} paneld --verbose & echo $! >{SUPERVISOR_PID}"
        self._guest.shell(
            f"rm -f {STATUS}; ({supervise}; wait $!; echo $? >{STATUS}; rm {SUPERVISOR_PID})"
            f" >>{LOG} 2>&1 &"
        )
        self._wait_for_file(f"-s {DAEMON_PID} -o -e {STATUS}", "paneld to start")

    def stop(self) -> None:
        """Stops it if it runs, which switches the panel off."""
        self._guest.shell(f"kill $(cat {SUPERVISOR_PID})", check=False)
        self._wait_for_file(f"! -e {SUPERVISOR_PID}", "paneld to stop")

    def crash(self) -> None:
        """Kills it, and waits until the next process, with the stored descriptors, answers."""
        pid = self._guest.read(DAEMON_PID).strip()
        self._guest.run("kill", "-KILL", pid)
        self._wait_for_file(f"! -e /proc/{pid}", "paneld to die")
        wait_for(self._state, "paneld to be back")

    def wait_exit(self) -> int:
        """Waits until it has ended for good, and returns its exit status."""
        self._wait_for_file(f"-s {STATUS}", "paneld to exit")
        return int(self._guest.read(STATUS))

    def call(self, member: str, *arguments: str) -> list[Any]:
        """Takes dbus-send's arguments, as in `call("SetRefreshRate", "string:50")`.

        Returns the reply's strings and numbers as one flat list.
        """
        return self._send(".".join(_split(member)), *arguments)

    def get(self, member: str) -> Any:
        """A property that is one string or number."""
        (value,) = self.get_list(member)
        return value

    def get_list(self, member: str) -> list[Any]:
        names = (f"string:{name}" for name in _split(member))
        return self._send("org.freedesktop.DBus.Properties.Get", *names)

    def wait_state(self, state: str) -> None:
        wait_for(lambda: self._state() == state, f"the state {state!r}", every=0.3)

    def log(self) -> str:
        return self._guest.run("cat", LOG, check=False).stdout

    def _state(self) -> str | None:
        try:
            return str(self.get("State"))
        except BusError:
            return None

    def _wait_for_file(self, test: str, what: str) -> None:
        wait_for(lambda: self._guest.shell(f"[ {test} ]", check=False).returncode == 0, what)

    def _send(self, method: str, *arguments: str) -> list[Any]:
        options = ("--system", "--print-reply", f"--reply-timeout={PATIENCE * 1000:.0f}")
        done = self._guest.run(
            "dbus-send", *options, f"--dest={BUS[0]}", BUS[1], method, *arguments, check=False
        )
        if done.returncode != 0:
            name, _, message = done.stdout.removeprefix("Error ").partition(": ")
            raise BusError(name, message.strip())
        return [float(number) if number else text for text, number in VALUE.findall(done.stdout)]


def _split(member: str) -> tuple[str, str]:
    interface, _, name = member.rpartition(".")
    return f"org.paneld.{interface or 'Panel1'}", name
