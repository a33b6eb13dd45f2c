"""A virtual TV board with a logic analyser on it. docs/testing.md shows how to use it."""

from .bench import Rig
from .daemon import BusError
from .datasheets import P500, PANELS, T320, T460, T550, V500, Datasheet
from .display import Mode
from .shell import EXAMPLES, PACKAGE, SOURCE, run, wait_for
from .timeline import OFF, ON, Event

__all__ = [
    "EXAMPLES",
    "OFF",
    "ON",
    "P500",
    "PACKAGE",
    "PANELS",
    "SOURCE",
    "T320",
    "T460",
    "T550",
    "V500",
    "BusError",
    "Datasheet",
    "Event",
    "Mode",
    "Rig",
    "run",
    "wait_for",
]
