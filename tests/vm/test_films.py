"""The examples that have Kodi and mpv follow a film's rate, and playing on in standby."""

import time
from dataclasses import replace

import pytest

from rig import OFF, ON, SOURCE, Rig, stock_uis, wait_for
from rig.display import XGA
from rig.players import MPV_SOCKET, film, kodi, kodi_position, mpv, mpv_position
from rig.stock_uis import KODI, MPV, SLOW, TEST_CARD, wait_flipping
from rig.units import ui_pid

FILMS = SOURCE / "examples/films"
ADDON = "service.paneld.rate"
RETIMED = ["BL=0", "SIGNAL=0", "SIGNAL=1", "BL=1"]
CONTROLLED_MPV = replace(MPV, command=f"{MPV.command} --input-ipc-server={MPV_SOCKET}")


def wait_rate(rig: Rig, hertz: float) -> None:
    wait_for(lambda: round(rig.daemon.get("RefreshRate"), 3) == hertz, f"{hertz} Hz", SLOW, 1)
    rig.daemon.wait_state("on")


def play_in_kodi() -> None:
    wait_for(lambda: kodi("Player.Open", item={"file": str(film())}), "Kodi to play", every=1)
    wait_for(kodi_position, "the film to run", SLOW, 1)


def test_mpv_follows_a_film_with_the_example_script(rig: Rig) -> None:
    script = {".config/mpv/scripts/paneld-rate.lua": (FILMS / "paneld-rate.lua").read_text()}
    command = CONTROLLED_MPV.command.replace(TEST_CARD, str(film()))
    lit = stock_uis.start(rig, replace(MPV, command=command, files=script))
    wait_rate(rig, 47.952)
    wait_flipping(rig)
    wait_for(lambda: round(mpv("get_property", "display-fps"), 3) == 47.952, "mpv to be told")
    assert rig.timeline.edges(since=lit) == RETIMED


def test_kodi_follows_a_film_with_the_example_add_on(rig: Rig) -> None:
    film()
    files = {
        f".kodi/addons/{ADDON}/{file.name}": file.read_text()
        for file in (FILMS / "kodi" / ADDON).iterdir()
    }
    lit = stock_uis.start(rig, replace(KODI, files=files))
    pid = ui_pid()
    enable = {"addonid": ADDON, "enabled": True}
    wait_for(lambda: kodi("Addons.SetAddonEnabled", **enable), "the add-on", SLOW, 1)
    log = stock_uis.HOME / ".kodi/temp/kodi.log"
    rig.cleanup.callback(lambda: print(log.read_text()[-5000:]))
    wait_for(lambda: "paneld: following" in log.read_text(), "the add-on to start", SLOW, 1)
    play_in_kodi()
    wait_rate(rig, 47.952)
    wait_flipping(rig)
    print("KODI BELIEVES", kodi("XBMC.GetInfoLabels", labels=["System.ScreenResolution"]))
    kodi("Player.Stop", playerid=1)
    wait_rate(rig, 60.004)
    assert (rig.display.mode(), ui_pid(), rig.timeline.edges(since=lit)) == (XGA, pid, RETIMED * 2)


@pytest.mark.parametrize("player", ["kodi", "mpv"])
def test_a_player_that_keeps_running_plays_on_in_standby(rig: Rig, player: str) -> None:
    if player == "kodi":
        film()
        lit, position = stock_uis.start(rig, replace(KODI, files={}), keep_running=True), kodi_position
        play_in_kodi()
    else:
        lit, position = stock_uis.start(rig, CONTROLLED_MPV, keep_running=True), mpv_position
    pid = ui_pid()
    rig.daemon.call("PowerOff")
    time.sleep(2)
    paused_at = position()
    wait_for(lambda: position() > paused_at + 3, "the film to go on", every=1)
    rig.daemon.call("PowerOn")
    wait_flipping(rig)
    assert (ui_pid(), rig.timeline.edges(since=lit)) == (pid, OFF + ON)
