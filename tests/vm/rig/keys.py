"""An input device made with uinput."""

import fcntl
import os
import struct
from pathlib import Path

from .shell import settle_udev

EV_SYN, EV_KEY, EV_REL = 0, 1, 2
KEY_OK, KEY_POWER, BTN_TOUCH = 0x160, 116, 0x14A
UI_DEV_CREATE, UI_DEV_SETUP, UI_GET_SYSNAME = 0x5501, 0x405C5503, 0x8040552C
UI_SET_EVBIT, UI_SET_KEYBIT, UI_SET_RELBIT = 0x40045564, 0x40045565, 0x40045566


class Keys:
    """It has an OK key, a power key, touch and one axis of motion."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._fd: int | None = None

    @property
    def fd(self) -> int:
        assert self._fd is not None, f"{self.name} is not plugged in"
        return self._fd

    def plug(self) -> None:
        self._fd = os.open("/dev/uinput", os.O_WRONLY)
        for kind in (EV_KEY, EV_REL):
            fcntl.ioctl(self.fd, UI_SET_EVBIT, kind)
        for key in (KEY_OK, KEY_POWER, BTN_TOUCH):
            fcntl.ioctl(self.fd, UI_SET_KEYBIT, key)
        fcntl.ioctl(self.fd, UI_SET_RELBIT, 0)
        fcntl.ioctl(self.fd, UI_DEV_SETUP, struct.pack("4H80sI", 6, 1, 1, 1, self.name.encode(), 0))
        fcntl.ioctl(self.fd, UI_DEV_CREATE)
        settle_udev()

    def unplug(self) -> None:
        if self._fd is not None:
            os.close(self._fd)
            self._fd = None

    @property
    def node(self) -> str:
        folder = fcntl.ioctl(self.fd, UI_GET_SYSNAME, bytes(64)).rstrip(b"\0").decode()
        return f"/dev/input/{next(Path('/sys/class/input', folder).glob('event*')).name}"

    def send(self, kind: int, code: int, value: int) -> None:
        events = ((kind, code, value), (EV_SYN, 0, 0))
        os.write(self.fd, b"".join(struct.pack("llHHi", 0, 0, *event) for event in events))

    def press(self, key: int = KEY_OK) -> None:
        self.send(EV_KEY, key, 1)
        self.send(EV_KEY, key, 0)
