"""What version 0.1.0 left behind or printed, where only a real kernel reads or shows it."""

import json
from pathlib import Path
from typing import Any

import pytest

from rig import T320, Rig, run, wait_for
from rig.daemon import RUNTIME
from rig.shell import SOURCE

RELEASED = Path(SOURCE) / "released/0.1.0"


def keys(value: Any, path: str = "") -> set[str]:
    if isinstance(value, dict):
        return {f"{path}.{key}" for key in value}.union(
            *(keys(inner, f"{path}.{key}") for key, inner in value.items())
        )
    if isinstance(value, list):
        return set().union(*(keys(item, f"{path}[]") for item in value))
    return set()


def plant(name: str, data: object = None) -> None:
    """Puts a recorded file in /run/paneld, with other data if given."""
    text = (RELEASED / f"run/{name}.json").read_text()
    RUNTIME.mkdir(exist_ok=True)
    (RUNTIME / f"{name}.json").write_text(
        text if data is None else json.dumps({**json.loads(text), "data": data})
    )
    run("chown", "-R", "paneld:", str(RUNTIME))


@pytest.mark.parametrize("damaged", [False, True])
def test_the_runtime_files_of_a_real_board_load(rig: Rig, damaged: bool) -> None:
    """The damaged ones show that this start reads each file."""
    names = ["board", "starts", "unanswered-switch"]
    for name in names:
        plant(name, True if damaged else None)
    rig.light(T320, display={"handover": "vt"})
    wait_for(lambda: rig.daemon.get("Display1.Owner") == "ui", "the display to be given back")
    set_aside = sorted(path.name.partition(".")[0] for path in RUNTIME.glob("*.corrupt*"))
    assert set_aside == (names if damaged else [])


def test_the_uis_terminal_is_switched_back_to(rig: Rig) -> None:
    # The recorded number is 1, which is also the default.
    recorded = json.loads((RELEASED / "run/ui-terminal.json").read_text())["data"]
    plant("ui-terminal", recorded + 2)
    rig.cleanup.callback(run, "chvt", "1")
    run("chvt", "12")
    rig.light(T320, display={"handover": "vt"})
    wait_for(lambda: Path("/sys/class/tty/tty0/active").read_text() == "tty3\n", "terminal 3")


def test_init_lists_devices_under_the_released_keys(rig: Rig) -> None:
    rig.i2c.plug()
    rig.backlight.plug()
    released = keys(json.loads((RELEASED / "json/panelctl-init.json").read_text()))
    assert ".gpio_chips[].lines[].name" in released
    assert released <= keys(json.loads(run("panelctl", "--json", "init").stdout))
