"""The examples that have Kodi and mpv follow a film's rate, and playing on in standby."""

from dataclasses import replace

from rig import OFF, ON, SOURCE, Rig, stock_uis, wait_for
from rig.display import XGA
from rig.players import MPV_SOCKET, enable_in_kodi, film, kodi, mpv, song, wait_for_kodi
from rig.stock_uis import KODI, MPV, SLOW, TEST_CARD, wait_flipping
from rig.units import ui_pid

FILMS = SOURCE / "examples/films"
ADDON = "service.paneld.rate"
RETIMED = ["BL=0", "SIGNAL=0", "SIGNAL=1", "BL=1"]
CONTROLLED_MPV = replace(MPV, command=f"{MPV.command} --input-ipc-server={MPV_SOCKET}")


def wait_rate(rig: Rig, hertz: float) -> None:
    wait_for(lambda: round(rig.daemon.get("RefreshRate"), 3) == hertz, f"{hertz} Hz", SLOW, 1)
    rig.daemon.wait_state("on")


def test_mpv_follows_a_film_with_the_example_script(rig: Rig) -> None:
    script = {".config/mpv/scripts/paneld-rate.lua": (FILMS / "paneld-rate.lua").read_text()}
    command = CONTROLLED_MPV.command.replace(TEST_CARD, str(film()))
    lit = stock_uis.start(rig, replace(MPV, command=command, files=script))
    wait_rate(rig, 47.952)
    wait_flipping(rig)
    wait_for(lambda: round(mpv("get_property", "display-fps"), 3) == 47.952, "mpv to be told")
    assert rig.timeline.edges(since=lit) == RETIMED


def test_kodi_follows_a_film_with_the_example_add_on(rig: Rig) -> None:
    files = {
        f".kodi/addons/{ADDON}/{file.name}": file.read_text()
        for file in (FILMS / "kodi" / ADDON).iterdir()
    }
    enable_in_kodi(rig, ADDON)
    lit = stock_uis.start(rig, replace(KODI, files=files))
    pid = ui_pid()
    wait_for_kodi("paneld: following")
    kodi(f"PlayMedia({film()})")
    wait_rate(rig, 47.952)
    wait_flipping(rig)
    kodi("PlayerControl(Stop)")
    wait_rate(rig, 60.004)
    assert (rig.display.mode(), ui_pid(), rig.timeline.edges(since=lit)) == (XGA, pid, RETIMED * 2)


def test_mpv_plays_music_in_standby_if_it_keeps_running(rig: Rig) -> None:
    lit = stock_uis.start(rig, CONTROLLED_MPV, keep_running=True)
    # Video would stall until it has master again.
    for name, value in (("force-window", "yes"), ("ao", "null")):
        mpv("set", name, value)
    mpv("loadfile", "av://lavfi:sine=sample_rate=8000")
    wait_for(lambda: mpv("get_property", "audio-pts"), "the music", every=1)
    rig.daemon.call("PowerOff")
    went_off_at = mpv("get_property", "time-pos")
    wait_for(lambda: mpv("get_property", "time-pos") > went_off_at + 3, "it to play on", every=1)
    mpv("loadfile", TEST_CARD)
    rig.daemon.call("PowerOn")
    wait_flipping(rig)
    assert rig.timeline.edges(since=lit) == OFF + ON


def test_kodi_plays_music_in_standby_if_it_keeps_running(rig: Rig) -> None:
    with_sound = replace(KODI, files={".asoundrc": "pcm.!default { type null }\n"})
    lit = stock_uis.start(rig, with_sound, keep_running=True)
    rig.daemon.call("PowerOff")
    kodi(f"PlayMedia({song()})")
    wait_for_kodi("PAPlayer::ProcessStream - Stream Finished")
    rig.daemon.call("PowerOn")
    kodi("ActivateWindow(Settings)")
    wait_flipping(rig)
    assert rig.timeline.edges(since=lit) == OFF + ON
