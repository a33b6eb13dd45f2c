"""A UI on a DRM lease, whose every pixel a test can choose."""

import fcntl
import mmap
import os
import struct
import threading
from collections.abc import Callable

import dbus

from .daemon import BUS

SET_PLANE, CREATE_DUMB, MAP_DUMB, ADD_FB = 0xB7, 0xB2, 0xB3, 0xAE
GREY = 0x60


def _drm(fd: int, number: int, layout: str, *values: int) -> tuple[int, ...]:
    argument = bytearray(struct.pack(layout, *values))
    fcntl.ioctl(fd, 0xC0006400 | len(argument) << 16 | number, argument)
    return struct.unpack(layout, argument)


class Painter:
    """Shows one of two grey frames on the leased plane, at the screen's top left."""

    def __init__(self, width: int, height: int) -> None:
        self.size = (width, height)
        self._bus = dbus.SystemBus(private=True)
        lease = self._bus.call_blocking(*BUS, "org.paneld.Display1", "Lease", "", ())
        self._fd: int = lease[0].take()
        self._crtc, self._plane = int(lease[2]), int(lease[3])
        self._frames = [self._new_frame() for _ in range(2)]
        self._stopped = threading.Event()
        self._threads: list[threading.Thread] = []
        self.flip(0)

    def _new_frame(self) -> tuple[int, int, mmap.mmap]:
        width, height = self.size
        *_, handle, pitch, size = _drm(self._fd, CREATE_DUMB, "6IQ", height, width, 32, 0, 0, 0, 0)
        offset = _drm(self._fd, MAP_DUMB, "2IQ", handle, 0, 0)[2]
        pixels = mmap.mmap(self._fd, size, offset=offset)
        pixels.write(bytes([GREY]) * size)
        return (
            _drm(self._fd, ADD_FB, "7I", 0, width, height, pitch, 32, 24, handle)[0],
            pitch,
            pixels,
        )

    def flip(self, count: int) -> None:
        width, height = self.size
        ids = (self._plane, self._crtc, self._frames[count % 2][0], 0)
        _drm(self._fd, SET_PLANE, "12I", *ids, 0, 0, width, height, 0, 0, height << 16, width << 16)

    def fill(self, x: int, y: int, width: int, height: int, level: int) -> None:
        """Draws straight into the first frame, with no flip."""
        _, pitch, pixels = self._frames[0]
        line = bytes([level % 256]) * (4 * width)
        for row in range(y, y + height):
            pixels[row * pitch + 4 * x : row * pitch + 4 * (x + width)] = line

    def repeat(self, period: float, step: Callable[[int], None]) -> None:
        """Calls `step` with 1, 2, 3 and so on, until the lease ends."""

        def work() -> None:
            count = 0
            while not self._stopped.wait(period):
                count += 1
                try:
                    step(count)
                except OSError:
                    return

        self._threads.append(threading.Thread(target=work))
        self._threads[-1].start()

    def stop(self) -> None:
        self._stopped.set()
        for thread in self._threads:
            thread.join()

    def close(self) -> None:
        self.stop()
        for _, _, pixels in self._frames:
            pixels.close()
        os.close(self._fd)
        self._bus.close()
