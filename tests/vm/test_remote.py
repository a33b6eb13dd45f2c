"""The remote control, through uinput, evdev, the root helper and logind."""

import contextlib
import os
import re
import subprocess
import time
from pathlib import Path

from rig import OFF, ON, T320, Rig, run, wait_for
from rig.daemon import BUS
from rig.keys import BTN_TOUCH, EV_KEY, EV_REL, KEY_OK, KEY_POWER, Keys

INPUT_MAJOR = 13
NAME = "Rig IR receiver"


def plug(rig: Rig, name: str = NAME) -> Keys:
    keys = Keys(name)
    rig.cleanup.callback(keys.unplug)
    keys.plug()
    return keys


def open_inputs(rig: Rig) -> dict[str, int]:
    """The daemon's input devices, each with its access mode."""
    found, process = {}, Path(f"/proc/{rig.daemon.pid}")
    for fd in (process / "fd").iterdir():
        with contextlib.suppress(FileNotFoundError):
            # The link's folder is of no use: it was opened in the helper's mount namespace.
            if os.major(fd.stat().st_rdev) == INPUT_MAJOR:
                path = f"/dev/input/{fd.readlink().name}"
                flags = (process / "fdinfo" / fd.name).read_text().split()[3]
                found[path] = int(flags, 8) & os.O_ACCMODE
    return found


def wait_reading(rig: Rig, *devices: Keys) -> None:
    wanted = {keys.node: os.O_RDONLY for keys in devices}
    wait_for(lambda: open_inputs(rig) == wanted, f"the daemon to read {wanted}", every=0.5)


def remote_thread(rig: Rig) -> Path | None:
    threads = Path(f"/proc/{rig.daemon.pid}/task").iterdir()
    return next((task for task in threads if (task / "comm").read_text() == "remote\n"), None)


def end_a_refresh(rig: Rig, keys: Keys, key: int) -> None:
    call = rig.spawn("busctl", "--timeout=600", "call", *BUS, "org.paneld.Care1", "RefreshNow")
    wait_for(lambda: rig.daemon.get("Care1.Phase") == "refreshing", "a refresh")
    keys.press(key)
    assert call.wait(60) != 0
    assert rig.daemon.get("Care1.Phase") == "watching"


def test_only_named_devices_are_read_as_they_come_and_go(rig: Rig, tmp_path: Path) -> None:
    keyboard, touch = plug(rig, "Rig keyboard"), plug(rig, "Rig touch screen")
    care = {"refresh": "10min"}
    lit = rig.light(T320, care=care)
    assert (open_inputs(rig), remote_thread(rig)) == ({}, None)
    assert run("test", "-r", keyboard.node, user="paneld", check=False).returncode == 1

    link = Path("/dev/input/rig-touch")
    link.symlink_to(touch.node)
    rig.cleanup.callback(link.unlink)
    rig.configure(T320, care=care, remote={"devices": [NAME, str(link), "/dev/zero"]})
    rig.daemon.systemctl("reload")
    wait_reading(rig, touch)
    wait_for(lambda: NAME in str(rig.daemon.get("Warnings")), "a warning of the missing device")
    assert "/dev/zero" in str(rig.daemon.get("Warnings"))
    remote = plug(rig)
    wait_reading(rig, touch, remote)

    # The keyboard takes the node that the remote control had.
    remote.unplug()
    wait_reading(rig, touch)
    plug(rig, "Rig keyboard")
    remote.plug()
    wait_reading(rig, touch, remote)
    assert NAME not in str(rig.daemon.get("Warnings"))

    heard = tmp_path / "bus"
    with heard.open("w") as file:
        monitor = subprocess.Popen(["busctl", "monitor", "--json=short", BUS[0]], stdout=file)
    rig.cleanup.callback(monitor.wait)
    rig.cleanup.callback(monitor.kill)
    wait_for(lambda: rig.daemon.get("State") and heard.read_text(), "the monitor")
    logged = len(rig.daemon.journal())
    with open(remote.node, "rb", buffering=0) as ui:
        os.set_blocking(ui.fileno(), False)
        end_a_refresh(rig, remote, KEY_OK)
        assert ui.read(4096), "the device is grabbed"
    end_a_refresh(rig, touch, BTN_TOUCH)
    wait_for(lambda: heard.read_text().count("RefreshEnded") == 2, "both signals")
    said = re.findall(r'"payload":.*', heard.read_text())
    said += [entry["MESSAGE"] for entry in rig.daemon.journal()[logged:]]
    codes = rf"(?i)key|btn|touch|(?<![\d.])({KEY_OK}|{BTN_TOUCH}|0x160|0x14a)(?![\d.])"
    assert [text for text in said if re.search(codes, text)] == []

    thread = remote_thread(rig)
    assert thread
    switches = re.findall(r"ctxt_switches.*", (thread / "status").read_text())
    for _ in range(30):
        keyboard.press()
        remote.send(EV_REL, 0, 5)
        time.sleep(0.1)
    assert re.findall(r"ctxt_switches.*", (thread / "status").read_text()) == switches

    rig.configure(T320, care=care)
    rig.daemon.systemctl("reload")
    wait_reading(rig)
    assert rig.timeline.edges(since=lit) == []


def test_a_held_power_key_toggles_standby_once_and_logind_keeps_out(rig: Rig) -> None:
    def inhibited() -> bool:
        return "handle-power-key" in run("systemd-inhibit", "--list").stdout

    remote = plug(rig)
    lit = rig.light(T320, remote={"devices": NAME, "power_key": True})
    wait_reading(rig, remote)
    wait_for(inhibited, "the inhibitor", every=0.5)
    remote.send(EV_KEY, KEY_POWER, 1)
    for _ in range(30):
        time.sleep(0.1)
        remote.send(EV_KEY, KEY_POWER, 2)
    remote.send(EV_KEY, KEY_POWER, 0)
    rig.daemon.wait_state("off")
    remote.press(KEY_OK)
    time.sleep(2)
    assert rig.timeline.edges(since=lit) == OFF
    remote.press(KEY_POWER)
    rig.daemon.wait_state("on")
    assert rig.timeline.edges(since=lit) == OFF + ON
    # logind saw the key too, and the machine is still up.
    assert "Power key pressed" in run("journalctl", "-b", "-u", "systemd-logind").stdout

    rig.configure(T320, remote={"devices": NAME})
    rig.daemon.systemctl("reload")
    wait_for(lambda: not inhibited(), "the inhibitor to go", every=0.5)


def test_a_key_lifts_a_rest_for_a_time(rig: Rig) -> None:
    remote = plug(rig)
    always = [{"from": "00:00", "to": "24:00"}]
    rig.configure(T320, care={"rest": always}, remote={"devices": NAME, "lift_rest": "8s"})
    rig.daemon.start()
    wait_reading(rig, remote)
    pressed = rig.timeline.mark("key")
    remote.press()
    wait_for(lambda: rig.timeline.edges(since=pressed) == ON + OFF, "the lift and its end")
