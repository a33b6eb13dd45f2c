"""A film and a song, and remote control of Kodi and mpv over their own sockets in the guest."""

import json
import socket
import struct
import wave
from pathlib import Path
from typing import Any

from .bench import Rig
from .shell import PATIENCE, wait_for
from .stock_uis import HOME, SLOW

# Kodi goes by the name to tell a video, and by the content to read it.
FILM = Path("/var/tmp/film.avi")
MPV_SOCKET = "/run/viewer/mpv"


def film() -> Path:
    """Writes ten minutes of a tiny grey picture at 23.976 Hz, uncompressed."""
    frame = b"FRAME\n" + bytes([128]) * (16 * 16 * 3 // 2)
    FILM.write_bytes(b"YUV4MPEG2 W16 H16 F24000:1001 Ip A1:1 C420jpeg\n" + frame * 14400)
    return FILM


def song() -> Path:
    """Writes three seconds of silence."""
    path = FILM.with_name("song.wav")
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, 8000, 0, "NONE", ""))
        file.writeframes(bytes(48000))
    return path


def mpv(*command: object) -> Any:
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(PATIENCE)
        connection.connect(MPV_SOCKET)
        connection.sendall(json.dumps({"command": command}).encode() + b"\n")
        messages = map(json.loads, connection.makefile())
        return next(message for message in messages if "event" not in message).get("data")


def kodi(builtin: str) -> None:
    """Through its event server, since its JSON-RPC one does not start on a kernel with no IPv6."""
    wait_for_kodi("UDP: Listening on port 9777")
    action = b"\x01" + builtin.encode() + b"\0"
    header = struct.pack("!4s2BH2IHI10x", b"XBMC", 2, 0, 0x0A, 1, 1, len(action), 1)
    with socket.socket(type=socket.SOCK_DGRAM) as connection:
        connection.sendto(header + action, ("127.0.0.1", 9777))


def kodi_log() -> str:
    return (HOME / ".kodi/temp/kodi.log").read_text(errors="replace")


def wait_for_kodi(text: str) -> None:
    wait_for(lambda: text in kodi_log(), f"{text!r} in Kodi's log", SLOW, every=1)


def enable_in_kodi(rig: Rig, addon: str) -> None:
    """In place of the dialog in which a user would agree to it."""
    manifest = Path("/usr/share/kodi/system/addon-manifest.xml")
    stock = manifest.read_text()
    rig.cleanup.callback(manifest.write_text, stock)
    manifest.write_text(
        stock.replace("</addons>", f'<addon optional="true">{addon}</addon></addons>')
    )
