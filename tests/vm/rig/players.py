"""Remote control of Kodi and mpv, over their own sockets in the guest."""

import json
import socket
from pathlib import Path
from typing import Any

from .shell import PATIENCE, run
from .stock_uis import SLOW

FILM = Path("/var/tmp/film.mkv")
MPV_SOCKET = "/run/viewer/mpv"


def film() -> Path:
    """Ten minutes of a tiny picture at 23.976 Hz."""
    if not FILM.exists():
        source = "av://lavfi:color=red:rate=24000/1001:size=32x32:duration=600"
        run("mpv", "--really-quiet", source, f"--o={FILM}", "--ovc=mpeg4", timeout=SLOW)
    return FILM


def _ask(connection: socket.socket, request: dict[str, Any], id_key: str) -> dict[str, Any]:
    """Skips the events that come before the reply."""
    connection.settimeout(PATIENCE)
    connection.sendall(json.dumps({**request, id_key: 1}).encode() + b"\n")
    text = ""
    while True:
        try:
            message, end = json.JSONDecoder().raw_decode(text)
        except ValueError:
            received = connection.recv(4096)
            assert received, "the player hung up"
            text = (text + received.decode()).lstrip()
            continue
        if message.get(id_key) == 1:
            return dict(message)
        text = text[end:].lstrip()


def kodi(method: str, **parameters: object) -> Any:
    """`None` if Kodi is not listening yet, or refuses."""
    request = {"jsonrpc": "2.0", "method": method, "params": parameters}
    try:
        with socket.create_connection(("127.0.0.1", 9090)) as connection:
            return _ask(connection, request, "id").get("result")
    except ConnectionRefusedError:
        return None


def mpv(*command: object) -> Any:
    with socket.socket(socket.AF_UNIX) as connection:
        connection.connect(MPV_SOCKET)
        return _ask(connection, {"command": command}, "request_id").get("data")


def kodi_position() -> float:
    shown = kodi("Player.GetProperties", playerid=1, properties=["time"])
    time = shown["time"] if shown else {}
    return float(time.get("minutes", 0) * 60 + time.get("seconds", 0))


def mpv_position() -> float:
    return float(mpv("get_property", "time-pos") or 0)
