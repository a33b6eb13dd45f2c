"""One boot of QEMU's vexpress-a9. image/init is the other end of its serial ports."""

import os
import shlex
import socket
import subprocess
from pathlib import Path

from rig.shell import PATIENCE

from .tree import Tree, kernel_folder

END_OF_OUTPUT = "-- exit status "


class Guest:
    def __init__(self, tree: Tree, kernel_options: str, folder: Path) -> None:
        # Files, since QEMU would stop the guest while a socket is full.
        self.console = folder / "console.log"
        self.ftrace = folder / "ftrace.log"
        blob = tree.compile(folder)
        self._shell, qemu_end = socket.socketpair()
        self._shell.settimeout(PATIENCE * 1.5)
        self._replies = self._shell.makefile(errors="replace", newline="\n")
        options = f"console=ttyAMA0 panic=-1 oops=panic panic_on_warn=1 {kernel_options}"
        command: list[str | Path] = [
            *("qemu-system-arm", "-M", "vexpress-a9", "-m", "256M", "-no-reboot"),
            *("-nodefaults", "-display", "none", "-nic", "none"),
            *("-audiodev", "none,id=mute", "-global", "pl041.audiodev=mute"),
            *("-kernel", kernel_folder() / "zImage", "-dtb", blob, "-append", options),
            *("-initrd", os.environ["PANELD_SOC_INITRAMFS"]),
            *("-chardev", f"socket,id=shell,fd={qemu_end.fileno()}"),
            *("-serial", f"file:{self.console}"),
            *("-serial", "chardev:shell"),
            *("-serial", f"file:{self.ftrace}"),
        ]
        with qemu_end:
            self._qemu = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, pass_fds=[qemu_end.fileno()]
            )

    def wait_ready(self) -> None:
        assert self._read_line() == "ready"

    def shell(self, script: str, check: bool = True) -> subprocess.CompletedProcess[str]:
        """Runs shell commands as root. `stdout` holds their errors too."""
        framed = f"({script}\n) </dev/null; printf '\\n%s\\n' \"{END_OF_OUTPUT}$?\"\n"
        self._shell.sendall(framed.encode())
        lines = []
        while not (line := self._read_line()).startswith(END_OF_OUTPUT):
            lines.append(line)
        output, status = "\n".join(lines), int(line.removeprefix(END_OF_OUTPUT))
        if check and status != 0:
            raise AssertionError(f"{script} exited with {status}\n{output}")
        return subprocess.CompletedProcess(script, status, output)

    def run(self, *command: str, check: bool = True) -> subprocess.CompletedProcess[str]:
        return self.shell(shlex.join(command), check)

    def read(self, path: str) -> str:
        return self.run("cat", path).stdout

    def write(self, path: str, text: str) -> None:
        self.shell(f"printf %s {shlex.quote(text)} >{shlex.quote(path)}")

    def close(self) -> None:
        self._qemu.kill()
        self._qemu.wait()
        self._replies.close()
        self._shell.close()

    def _read_line(self) -> str:
        if not (line := self._replies.readline()):
            raise ConnectionError("the guest has stopped: see its console")
        return line.removesuffix("\n")
