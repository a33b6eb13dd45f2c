"""VCOM on i2c-stub: the bytes and the WP edges, as the kernel saw them."""

import itertools
import json

import pytest

from rig import P500, T320, T460, T550, V500, BusError, Datasheet, Rig, run, wait_for
from rig.daemon import BUS, STATE

CHIP = 0x74
RESET, STORE, READ = "00 12", "00 0a", "read 01"


def light(rig: Rig, panel: Datasheet = T320, **vcom: object) -> float:
    """With 64 in the chip, and the undefined low bit set."""
    rig.i2c.plug()
    rig.configure(panel, gpio={"write_protect": "WP"}, i2c={"adapter": rig.i2c.adapter}, vcom=vcom)
    rig.daemon.start()
    rig.daemon.wait_state("on")
    rig.i2c.set(CHIP, 0x01, 64 << 1 | 1)
    return rig.timeline.mark("ready")


def traffic(rig: Rig, since: float) -> list[str]:
    words = []
    for event in rig.timeline.events("WP", "I2C_READ", "I2C_WRITE", since=since):
        if event.name == "WP":
            words.append(str(event))
        else:
            assert (event.value, event.detail) == (CHIP, "BYTE_DATA")
            words.append(("read " if event.name == "I2C_READ" else "") + event.data.hex(" "))
    return words


def refusal(rig: Rig, member: str, *arguments: object, user: str | None = None) -> str:
    with pytest.raises(BusError) as caught:
        rig.daemon.call(f"Vcom1.{member}", *arguments, user=user)
    return caught.value.name.rpartition(".")[2]


def begin_commit(rig: Rig, since: float) -> None:
    """Returns once the store has been sent."""
    rig.daemon.call("Vcom1.Preview", "y", 70)
    rig.spawn("busctl", "call", *BUS, "org.paneld.Vcom1", "Commit")
    wait_for(lambda: STORE in traffic(rig, since), "the store", every=0.02)


@pytest.mark.parametrize("panel", [P500, T550, T460, T320], ids=lambda panel: panel.model)
def test_preview_and_commit_send_the_five_steps_with_their_waits(
    rig: Rig, panel: Datasheet
) -> None:
    ready = light(rig, panel)
    rig.daemon.call("Vcom1.Preview", "y", 70)
    rig.daemon.call("Vcom1.Commit")
    assert traffic(rig, ready) == [
        *("WP=1", RESET, READ, "01 8c", READ, "WP=0"),
        *("WP=1", READ, STORE, RESET, READ, "WP=0"),
    ]
    steps = rig.timeline.events("I2C_READ", "I2C_WRITE", since=ready)
    for step, following in itertools.pairwise(steps):
        assert following.time - step.time >= (1.0 if step.data.hex(" ") == STORE else 0.1)

    rig.daemon.systemctl("restart")
    history = json.loads(run("panelctl", "--json", "vcom", "history", user="visitor").stdout)
    assert history["original"] == 64
    assert [(s["old"], s["new"], s["outcome"]) for s in history["stores"]] == [(64, 70, "verified")]


def test_an_unchanged_value_is_not_stored_and_a_revert_restores_the_old_one(rig: Rig) -> None:
    ready = light(rig)
    rig.daemon.call("Vcom1.Preview", "y", 64)
    rig.daemon.call("Vcom1.Commit")
    rig.daemon.call("Vcom1.Preview", "y", 127)
    assert rig.daemon.call("Vcom1.Read") == [127]
    rig.daemon.call("Vcom1.Revert")
    assert rig.daemon.call("Vcom1.Read") == [64]
    assert STORE not in traffic(rig, ready)


def test_a_preview_that_nobody_commits_is_reverted(rig: Rig) -> None:
    ready = light(rig, preview_timeout="2s")
    rig.daemon.call("Vcom1.Preview", "y", 70)
    revert = ["WP=1", RESET, READ, "01 80", READ, "WP=0"]
    wait_for(lambda: traffic(rig, ready)[6:] == revert, "the revert")
    assert refusal(rig, "Commit") == "NoPreview"


def test_only_root_stores(rig: Rig) -> None:
    ready = light(rig, store_budget=0)
    assert refusal(rig, "Preview", "y", 70, user="visitor") == "AccessDenied"
    rig.daemon.call("Vcom1.Preview", "y", 70, user="technician")
    for member in ("Commit", "ForceCommit"):
        assert refusal(rig, member, user="technician") == "AccessDenied"
    assert refusal(rig, "Commit") == "BudgetSpent"
    assert STORE not in traffic(rig, ready)
    rig.daemon.call("Vcom1.ForceCommit")
    assert traffic(rig, ready).count(STORE) == 1


def test_a_commit_that_names_its_value_stores_no_other(rig: Rig) -> None:
    ready = light(rig)
    rig.daemon.call("Vcom1.Preview", "y", 70)
    rig.daemon.call("Vcom1.Preview", "y", 3, user="technician")
    assert refusal(rig, "CommitValue", "yb", 3, "false", user="technician") == "AccessDenied"
    assert refusal(rig, "CommitValue", "yb", 70, "true") == "NoPreview"
    assert STORE not in traffic(rig, ready)

    rig.daemon.call("Vcom1.Preview", "y", 70)
    rig.daemon.call("Vcom1.CommitValue", "yb", 70, "false")
    assert traffic(rig, ready).count(STORE) == 1
    assert rig.i2c.get(CHIP, 0x01) >> 1 == 70


@pytest.mark.ci
def test_a_signed_commit_steps_from_the_value_in_effect(rig: Rig) -> None:
    ready = light(rig)
    run("panelctl", "vcom", "commit", "+1")
    writes = [word for word in traffic(rig, ready) if word.startswith("01 ") or word == STORE]
    assert writes == [f"01 {65 << 1:02x}", STORE]


def test_a_store_that_cannot_be_recorded_is_not_made(rig: Rig) -> None:
    ready = light(rig)
    rig.daemon.call("Vcom1.Preview", "y", 70)
    STATE.chmod(0o500)
    assert refusal(rig, "Commit") == "Io"
    assert STORE not in traffic(rig, ready)


@pytest.mark.parametrize("ending", ["off", "stop", "restart"])
def test_a_store_in_progress_is_waited_for(rig: Rig, ending: str) -> None:
    ready = light(rig)
    begin_commit(rig, ready)
    if ending == "off":
        rig.daemon.call("PowerOff")
    else:
        rig.daemon.systemctl(ending)
    assert traffic(rig, ready)[-4:] == [STORE, RESET, READ, "WP=0"]
    last = ["WP=1", "WP=0"] if ending == "restart" else ["WP=0", "VDD=0"]
    assert rig.timeline.edges("WP", "VDD", since=ready)[-2:] == last


def test_a_crash_in_a_store_lowers_wp_and_keeps_the_count(rig: Rig) -> None:
    ready = light(rig)
    begin_commit(rig, ready)
    rig.daemon.systemctl("kill", "-s", "KILL")
    recovery = [STORE, "WP=0", "WP=1", RESET, READ, "WP=0"]
    wait_for(lambda: traffic(rig, ready)[-6:] == recovery, "WP to fall and the chip to be reset")
    assert rig.timeline.edges(since=ready) == []
    history = json.loads(run("panelctl", "--json", "vcom", "history").stdout)
    assert [store["outcome"] for store in history["stores"]] == ["unconfirmed"]


def test_each_failure_has_its_name_and_leaves_wp_low(rig: Rig) -> None:
    ready = light(rig)
    assert refusal(rig, "Preview", "y", 128) == "OutOfRange"
    rig.i2c.unplug()
    assert refusal(rig, "Read") == "Io"
    assert traffic(rig, ready) == []

    rig.i2c.plug(addresses=(0x70,))
    assert refusal(rig, "Preview", "y", 70) == "NoAck"
    rig.daemon.call("PowerOff")
    assert refusal(rig, "Read") == "NotPowered"
    assert traffic(rig, ready) == ["WP=1", RESET, "WP=0"]


def test_a_value_that_changed_under_the_preview_is_not_stored(rig: Rig) -> None:
    ready = light(rig)
    rig.daemon.call("Vcom1.Preview", "y", 70)
    rig.i2c.set(CHIP, 0x01, 3 << 1)
    assert refusal(rig, "Commit") == "ReadBackDiffers"
    assert STORE not in traffic(rig, ready)
    assert rig.i2c.get(CHIP, 0x01) >> 1 == 64


def test_a_panel_with_no_protocol_is_left_alone(rig: Rig) -> None:
    ready = light(rig, V500)
    assert refusal(rig, "Read") == "NotSupported"
    assert traffic(rig, ready) == []
