"""What is written to ftrace: the probes, and the rig's own notes.

GPIO levels come from kprobes on gpio-sim rather than from the gpio events, which miss a
pull and a released line falling back to its pull.
"""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

TRACING = Path("/sys/kernel/tracing")
PARAMETERS = Path("/sys/module/paneld_rig/parameters")


def note_level(line: str, level: int) -> None:
    """Records a level that reaches the SoC by some other way than gpio-sim."""
    note(f"level: name={line} value={level}")


def note_value(name: str, value: int) -> None:
    note(f"value: name={name} value={value}")


def note(text: str) -> None:
    (TRACING / "trace_marker").write_text(text)


@contextlib.contextmanager
def probes(*definitions: str) -> Iterator[None]:
    """Adds probes for the block, such as "p:group/name function". They start disabled."""
    # Opening it in any other way would remove the rig's own probes.
    events = os.open(TRACING / "kprobe_events", os.O_WRONLY | os.O_APPEND)
    with contextlib.ExitStack() as added:
        added.callback(os.close, events)
        for definition in definitions:
            os.write(events, f"{definition}\n".encode())
            added.callback(os.write, events, f"-{definition.split()[0][1:]}\n".encode())
        yield


def set_up_probes() -> None:
    """Once a boot. The probes on vkms attach whenever it is loaded."""
    state = int((PARAMETERS / "crtc_state_offset").read_text())
    mode = int((PARAMETERS / "state_mode_offset").read_text())
    mode_members = {"clock": (0, 32), "h": (4, 16), "ht": (10, 16), "v": (14, 16), "vt": (20, 16)}
    # $arg1 is refused for a module that is not loaded yet, so this names its register.
    mode_fields = " ".join(
        f"{name}=+{mode + offset}(+{state}(%di)):u{bits}"
        for name, (offset, bits) in mode_members.items()
    )
    chip = "chip=+0(+0($arg1)):string"
    line = f"{chip} line=$arg2:u32"
    probes = [
        f"drive gpio_sim_set {line} value=$arg3:u32",
        f"drive_first gpio_sim_direction_output {line} value=$arg3:u32",
        f"drive_many gpio_sim_set_multiple {chip} mask=+0($arg2):u32 bits=+0($arg3):u32",
        f"release gpio_sim_free {line}",
        f"listen gpio_sim_direction_input {line}",
        f"pull gpio_sim_apply_pull {line} value=$arg3:u32",
        f"signal_on vkms:vkms_crtc_atomic_enable {mode_fields}",
        "signal_off vkms:vkms_crtc_atomic_disable",
    ]
    (TRACING / "trace_clock").write_text("mono")
    (TRACING / "kprobe_events").write_text("".join(f"p:rig/{probe}\n" for probe in probes))
    for events in ("rig", "smbus/smbus_read", "smbus/smbus_write"):
        (TRACING / "events" / events / "enable").write_text("1")
