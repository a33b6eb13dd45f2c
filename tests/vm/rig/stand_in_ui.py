"""A UI that holds DRM master and ignores VT switches. Run it with `python3 -m rig.stand_in_ui`.

With `--cooperate` it follows the signal handover. Otherwise it draws once, and again on SIGUSR1.
With `--planes` it adds an overlay and a cursor.
"""

import contextlib
import signal
import sys

from .kms import KmsClient


def cooperate(client: KmsClient) -> None:
    from gi.repository import Gio, GLib

    names = ("org.paneld.Panel1", "/org/paneld/Panel1", "org.paneld.Display1")
    flags = Gio.DBusProxyFlags.NONE
    display = Gio.DBusProxy.new_for_bus_sync(Gio.BusType.SYSTEM, flags, None, *names, None)

    def heard(_proxy: object, _sender: str, name: str, arguments: GLib.Variant) -> None:
        if name == "ReleaseRequested":
            client.drop_master()
            display.Released("(u)", arguments[0])
        elif name == "Returned":
            client.take_master()
            client.draw()

    display.connect("g-signal", heard)
    client.draw()
    GLib.MainLoop().run()


def main() -> None:
    client = KmsClient()
    if "--cooperate" in sys.argv:
        cooperate(client)
        return
    # Like a stock UI, it has to be running to end, and does not end because it has no display.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    signal.signal(signal.SIGUSR1, lambda *_: client.draw())
    with contextlib.suppress(PermissionError):
        client.draw()
    if "--planes" in sys.argv:
        client.add_overlay_and_cursor()
    while True:
        signal.pause()


if __name__ == "__main__":
    main()
