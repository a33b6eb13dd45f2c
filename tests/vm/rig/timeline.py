"""The logic analyser: what the kernel saw on the wires, read from ftrace."""

import abc
import os
import queue
import re
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from .display import Mode
from .ftrace import TRACING, note
from .gpio import PULLED_UP, Chip
from .shell import PATIENCE, wait_for

POWER = ("VDD", "SIGNAL", "BL")
ON = ["VDD=1", "SIGNAL=1", "BL=1"]
OFF = ["BL=0", "SIGNAL=0", "VDD=0"]

RECORD = re.compile(r" (\d+\.\d+): (?:tracing_mark_write: |report: )?(\w+): (.*)")
FIELD = re.compile(r'(\w+)="?([^\s"]*)')


@dataclass(frozen=True)
class Event:
    """A change of a line, SIGNAL, BRIGHTNESS, PWM or TEMPERATURE; an I2C transfer; or a MARK."""

    time: float
    """Seconds, on the clock of `time.monotonic`."""
    name: str
    value: int
    """The new level. For I2C_READ and I2C_WRITE, the address."""
    detail: str = ""
    data: bytes = b""
    """An I2C transfer's command byte, and what was written after it."""
    mode: Mode | None = None
    """The mode with which SIGNAL rose."""

    def __str__(self) -> str:
        return f"{self.name}={self.value}"


@dataclass
class Decoder:
    """Turns ftrace records into events, dropping writes that change nothing."""

    chip: Chip
    levels: dict[str, int] = field(default_factory=lambda: dict.fromkeys(PULLED_UP, 1))
    pulls: dict[str, int] = field(default_factory=dict)
    driven: set[str] = field(default_factory=set)

    def decode(self, at: float, kind: str, text: str) -> Iterator[Event]:
        fields = dict(FIELD.findall(text))
        if kind == "mark":
            yield Event(at, "MARK", 0, text)
        elif kind in ("smbus_read", "smbus_write"):
            yield _transfer(at, kind, text, fields)
        else:
            for event in self._levels(at, kind, text, fields):
                if event.value != self.levels.get(event.name, 0):
                    self.levels[event.name] = event.value
                    yield event

    def _levels(self, at: float, kind: str, text: str, fields: dict[str, str]) -> Iterator[Event]:
        if kind in ("level", "value"):
            yield Event(at, fields["name"], int(fields["value"]), " ".join(text.split()[2:]))
        elif kind == "signal_on":
            mode = Mode(*(int(fields[name]) for name in ("clock", "h", "ht", "v", "vt")))
            yield Event(at, "SIGNAL", 1, mode=mode)
        elif kind == "signal_off":
            yield Event(at, "SIGNAL", 0)
        elif fields.get("chip") != self.chip.label:
            return
        elif kind == "unplug":
            self.driven.clear()
            self.pulls.clear()
            for line in reversed(self.chip.lines):
                yield Event(at, line, int(line in PULLED_UP), "unplugged")
        elif kind == "drive_many":
            for offset, line in enumerate(self.chip.lines):
                if int(fields["mask"]) >> offset & 1:
                    yield from self._line(at, "drive", line, int(fields["bits"]) >> offset & 1)
        else:
            line = self.chip.lines[int(fields["line"])]
            yield from self._line(at, kind, line, int(fields.get("value", "0") != "0"))

    def _line(self, at: float, kind: str, line: str, electrical: int) -> Iterator[Event]:
        level = electrical ^ (line in self.chip.inverted)
        if kind.startswith("drive"):
            self.driven.add(line)
            yield Event(at, line, level)
        elif kind == "pull":
            self.pulls[line] = level
            if line not in self.driven:
                yield Event(at, line, level)
        elif line in self.driven:
            self.driven.remove(line)
            yield Event(at, line, self.pulls.get(line, 0), "released")


def _transfer(at: float, kind: str, text: str, fields: dict[str, str]) -> Event:
    protocol = text.split()[4]
    written = re.search(r"\[(.*)\]", text)
    data = bytes.fromhex(written[1].replace("-", "")) if written else b""
    if protocol == "I2C_BLOCK_DATA":
        data = data[1:]  # The count is in the kernel's buffer, but not on the wire.
    name = "I2C_WRITE" if kind == "smbus_write" else "I2C_READ"
    return Event(at, name, int(fields["a"], 16), protocol, bytes([int(fields["c"], 16)]) + data)


class Recording(abc.ABC):
    """The events in a stream of ftrace records. `since` takes a time, such as one from `mark`."""

    def __init__(self, decoder: Decoder) -> None:
        self.listeners: list[Callable[[Event], None]] = []
        self._decoder = decoder
        self._events: list[Event] = []
        self._caught_up: queue.Queue[None] = queue.Queue()
        self._lost = False

    def events(self, *names: str, since: float = 0) -> list[Event]:
        """The events with these names, or all but the marks."""
        return [
            event
            for event in self._up_to_now()
            if event.time >= since and (event.name in names if names else event.name != "MARK")
        ]

    def edges(self, *names: str, since: float = 0) -> list[str]:
        """Such as ["VDD=1", "SIGNAL=1", "BL=1"]. Those three lines are the default."""
        return [str(event) for event in self.events(*(names or POWER), since=since)]

    def level(self, name: str) -> int:
        self._up_to_now()
        return self._decoder.levels.get(name, 0)

    def wait_edge(self, edge: str, since: float = 0, timeout: float = PATIENCE) -> Event:
        """Waits for an edge such as "BL=1", and returns the first."""

        def first() -> Event | None:
            return next((e for e in self.events(since=since) if str(e) == edge), None)

        return wait_for(first, edge, timeout, every=0.05)

    def __str__(self) -> str:
        return "\n".join(_describe(self._up_to_now()))

    @abc.abstractmethod
    def _up_to_now(self) -> list[Event]:
        """Every event, once all records up to this moment have been given to `_take`."""

    def _take(self, record: str) -> None:
        found = RECORD.search(record)
        if not found:
            self._lost |= "LOST" in record
        elif found[2] == "sync":
            self._caught_up.put(None)
        else:
            for event in self._decoder.decode(float(found[1]), found[2], found[3]):
                self._events.append(event)
                for listener in self.listeners:
                    listener(event)


class Timeline(Recording):
    """Everything that this kernel has traced since it was made."""

    def __init__(self, chip: Chip) -> None:
        super().__init__(Decoder(chip))
        self._closing = False
        (TRACING / "trace").write_text("")
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def close(self) -> None:
        self._closing = True
        note("sync: close")
        self._reader.join()

    def mark(self, label: str) -> float:
        """Labels this moment in the timeline, and returns it."""
        now = time.monotonic()
        note(f"mark: {label}")
        return now

    def _up_to_now(self) -> list[Event]:
        if self._reader.is_alive():
            note("sync: now")
            self._caught_up.get(timeout=PATIENCE)
        else:
            assert self._closing, "the timeline's reader died"
        assert not self._lost, "ftrace lost events"
        return list(self._events)

    def _read(self) -> None:
        pipe = os.open(TRACING / "trace_pipe", os.O_RDONLY)
        pending = ""
        try:
            while not self._closing:
                *records, pending = (pending + os.read(pipe, 1 << 16).decode()).split("\n")
                for record in records:
                    self._take(record)
        finally:
            os.close(pipe)


def _describe(events: Iterable[Event]) -> Iterator[str]:
    previous = None
    for event in events:
        gap = (event.time - (previous or event).time) * 1000
        previous = event
        if event.name == "MARK":
            what = f"-- {event.detail}"
        elif event.data:
            what = f"{event.name} {event.value:#x}: {event.data.hex(' ')}"
        else:
            what = f"{event} {event.mode or event.detail}"
        yield f"[{event.time:12.6f}] {gap:+10.1f} ms  {what}".rstrip()
