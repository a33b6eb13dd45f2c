"""A bare KMS client, to stand in for a boot splash or a UI that misbehaves."""

import ctypes
import fcntl
import os
import struct
from typing import Any

from .display import Display, Mode

SET_MASTER, DROP_MASTER = 0x1E, 0x1F
GET_RESOURCES, GET_CRTC, SET_CRTC, ADD_FB, CREATE_DUMB = 0xA0, 0xA1, 0xA2, 0xAE, 0xB2
CURSOR, GET_PLANES, SET_PLANE = 0xA3, 0xB5, 0xB7
CRTC = "Q7I"
MODE = "I10H3I32s"


class KmsClient:
    """Opening the card takes master if nobody has it."""

    def __init__(self) -> None:
        self._fd = os.open(Display.card, os.O_RDWR)
        self._ids = (ctypes.c_uint32 * 2)()
        crtc, self._connector = ctypes.addressof(self._ids), ctypes.addressof(self._ids) + 4
        self._call(GET_RESOURCES, "4Q8I", 0, crtc, self._connector, 0, 0, 1, 1, 0, 0, 0, 0, 0)

    def close(self) -> None:
        if self._fd >= 0:
            os.close(self._fd)
            self._fd = -1

    def take_master(self) -> None:
        fcntl.ioctl(self._fd, ord("d") << 8 | SET_MASTER)

    def drop_master(self) -> None:
        fcntl.ioctl(self._fd, ord("d") << 8 | DROP_MASTER)

    def draw(self) -> None:
        """Puts up a frame of its own, in the mode that is set."""
        self._set(self._crtc(GET_CRTC, 0, 0, (*[0] * 14, b""))[8:])

    def set_mode(self, mode: Mode) -> None:
        h, v = mode.hdisplay, mode.vdisplay
        timing = (h, h + 16, h + 32, mode.htotal, 0, v, v + 1, v + 2, mode.vtotal, 0)
        self._set((mode.clock_khz, *timing, 0, 0, 0, b"test"))

    def add_overlay_and_cursor(self) -> None:
        """The cursor goes up by the legacy call, which gives its frame no owner."""
        # Only overlays are listed to a client that has not asked for universal planes.
        overlay, crtc = ctypes.c_uint32(), self._ids[0]
        self._call(GET_PLANES, "Q2I", ctypes.addressof(overlay), 1, 0)
        place = (30, 40, 200, 100, 0, 0, 100 << 16, 200 << 16)
        self._call(SET_PLANE, "12I", overlay.value, crtc, self._frame(200, 100), 0, *place)
        self._call(CURSOR, "7I", 3, crtc, 300, 400, 64, 64, self._buffer(64, 64)[0])

    def blank(self) -> None:
        self._crtc(SET_CRTC, 0, 0, (*[0] * 14, b""))

    def _buffer(self, width: int, height: int) -> tuple[int, int]:
        *_, handle, pitch, _ = self._call(CREATE_DUMB, "6IQ", height, width, 32, 0, 0, 0, 0)
        return handle, pitch

    def _frame(self, width: int, height: int) -> int:
        handle, pitch = self._buffer(width, height)
        return int(self._call(ADD_FB, "7I", 0, width, height, pitch, 32, 24, handle)[0])

    def _set(self, mode: tuple[Any, ...]) -> None:
        self._crtc(SET_CRTC, self._frame(mode[1], mode[6]), 1, mode)

    def _crtc(self, number: int, frame: int, on: int, mode: tuple[Any, ...]) -> tuple[Any, ...]:
        return self._call(
            number, CRTC + MODE, self._connector, on, self._ids[0], frame, 0, 0, 0, on, *mode
        )

    def _call(self, number: int, layout: str, *fields: object) -> tuple[Any, ...]:
        argument = bytearray(struct.pack(layout, *fields))
        fcntl.ioctl(self._fd, 3 << 30 | len(argument) << 16 | ord("d") << 8 | number, argument)
        return struct.unpack(layout, argument)
