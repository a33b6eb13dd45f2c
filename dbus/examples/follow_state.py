#!/usr/bin/python3
"""Prints the panel's state as it changes, and sets the brightness each time that it comes on.

Usage: follow_state.py PERCENT [--user]
It needs python3-gi. With --user it talks to the simulator.
"""

import sys

from gi.repository import Gio, GLib

NAME, PATH = "org.paneld.Panel1", "/org/paneld/Panel1"


def main(percent: int, bus: Gio.BusType) -> None:
    def proxy(interface: str) -> Gio.DBusProxy:
        flags = Gio.DBusProxyFlags.NONE
        return Gio.DBusProxy.new_for_bus_sync(bus, flags, None, NAME, PATH, interface, None)

    panel, backlight = proxy("org.paneld.Panel1"), proxy("org.paneld.Backlight1")

    def show(state: str) -> None:
        print(f"{state}: {panel.get_cached_property('Reason').unpack()}", flush=True)
        if state == "on":
            try:
                backlight.SetBrightness("(u)", percent)
            except GLib.Error as error:
                print(error.message, file=sys.stderr)

    def changed(_panel: Gio.DBusProxy, values: GLib.Variant, _invalidated: list[str]) -> None:
        if state := values.unpack().get("State"):
            show(state)

    panel.connect("g-properties-changed", changed)
    if first := panel.get_cached_property("State"):
        show(first.unpack())
    GLib.MainLoop().run()


if __name__ == "__main__":
    if len(sys.argv) < 2 or not sys.argv[1].isdecimal():
        sys.exit(__doc__)
    main(int(sys.argv[1]), Gio.BusType.SESSION if "--user" in sys.argv else Gio.BusType.SYSTEM)
