"""The logic analyser: the guest's ftrace, from its boot on."""

from collections.abc import Iterator

from rig.gpio import Chip
from rig.shell import wait_for
from rig.timeline import FIELD, Decoder, Event, Recording

from .guest import Guest

PAGE_BYTES = 4096


class SocDecoder(Decoder):
    """Adds PROBED (panel-lvds is asked for its modes) and CMA (bytes are taken or freed)."""

    def decode(self, at: float, kind: str, text: str) -> Iterator[Event]:
        if kind == "panel_probed":
            yield Event(at, "PROBED", 1)
        elif kind in ("cma_alloc_finish", "cma_release"):
            fields = dict(FIELD.findall(text))
            size = int(fields["count"]) * PAGE_BYTES
            if fields.get("errorno", "0") == "0":
                yield Event(at, "CMA", -size if kind == "cma_release" else size)
        else:
            yield from super().decode(at, kind, text)


class SocTimeline(Recording):
    def __init__(self, guest: Guest) -> None:
        super().__init__(SocDecoder(Chip("pads")))
        self._guest = guest
        self._records_taken = 0

    def mark(self, label: str) -> float:
        """Labels this moment in the timeline, and returns it."""
        self._note(f"mark: {label}")
        return next(e.time for e in reversed(self._up_to_now()) if e.detail == label)

    def switching(self, since: float = 0) -> list[str]:
        """Like `edges`, but a train of PWM pulses on BL is one rise and one fall."""
        return " ".join(self.edges(since=since)).replace("BL=0 BL=1", "").split()

    def _note(self, text: str) -> None:
        self._guest.write("/sys/kernel/tracing/trace_marker", text)

    def _up_to_now(self) -> list[Event]:
        self._note("sync: now")
        wait_for(self._read_to_sync, "the guest's ftrace", every=0.02)
        self._caught_up.get()
        assert not self._lost, "ftrace lost events"
        return list(self._events)

    def _read_to_sync(self) -> bool:
        *records, _unfinished = self._guest.ftrace.read_text().split("\n")
        for record in records[self._records_taken :]:
            self._take(record)
        self._records_taken = len(records)
        return not self._caught_up.empty()
