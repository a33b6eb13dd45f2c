"""Has the panel follow the frame rate of what Kodi plays.

Kodi's user has to be in the group paneld.
"""

import subprocess

import xbmc


def rate(*arguments: str) -> None:
    done = subprocess.run(["panelctl", "rate", *arguments], capture_output=True, check=False)
    if done.returncode != 0:
        xbmc.log(done.stderr.decode(errors="replace"), xbmc.LOGWARNING)


class Player(xbmc.Player):  # type: ignore[misc]
    def onAVStarted(self) -> None:
        if self.isPlayingVideo():
            rate("--content", xbmc.getInfoLabel("Player.Process(videofps)"))

    def onPlayBackEnded(self) -> None:
        rate("default")

    def onPlayBackStopped(self) -> None:
        rate("default")


player = Player()
xbmc.log("paneld: following the rate of films", xbmc.LOGINFO)
xbmc.Monitor().waitForAbort()
