"""Calls GetTrace as fast as paneld answers, and writes a dot to a file for each reply.

Usage: python3 -m rig.flood FILE
"""

import sys
import threading
from typing import BinaryIO

import dbus.lowlevel

from .daemon import BUS

CALLERS = 4
"""Enough that the daemon always has a call waiting."""


def call_for_ever(tally: BinaryIO) -> None:
    bus = dbus.SystemBus(private=True)
    while True:
        # The reply is not unpacked, so that the time goes to the daemon and not to Python.
        call = dbus.lowlevel.MethodCallMessage(*BUS, "org.paneld.Panel1", "GetTrace")
        bus.send_message_with_reply_and_block(call)
        tally.write(b".")


if __name__ == "__main__":
    with open(sys.argv[1], "ab", buffering=0) as file:
        callers = [threading.Thread(target=call_for_ever, args=(file,)) for _ in range(CALLERS)]
        for caller in callers:
            caller.start()
        for caller in callers:
            caller.join()
