"""Device trees, put together from the files in trees/ and a test's own source."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from rig.shell import run

PARTS = Path(__file__).parent.parent / "trees"


def kernel_folder() -> Path:
    """What image/build-kernel made."""
    return Path(os.environ["PANELD_SOC_KERNEL"])


@dataclass(frozen=True)
class Tree:
    """Such as `Tree.of("regulator", "gpio-backlight").add("&backlight { default-on; };")`."""

    source: str
    overlays: tuple[str, ...] = ()
    has_symbols: bool = True

    @classmethod
    def of(cls, *parts: str) -> Self:
        """trees/board.dtsi, followed by these files of trees/."""
        return cls("".join(f'#include "{part}.dtsi"\n' for part in ("board", *parts)))

    def add(self, source: str) -> Self:
        return replace(self, source=f"{self.source}{source}\n")

    def without_symbols(self) -> Self:
        """As most distributions compile their trees: with no labels left for an overlay to use."""
        return replace(self, has_symbols=False)

    def overlaid(self, overlay: str) -> Self:
        """With an overlay's source, which goes through dtc and fdtoverlay as a user's would."""
        return replace(self, overlays=(*self.overlays, overlay))

    def compile(self, folder: Path) -> Path:
        raw, source, blob = (folder / f"board.{suffix}" for suffix in ("in", "dts", "dtb"))
        raw.write_text(self.source)
        run(
            *("arm-linux-gnueabihf-cpp", "-nostdinc", "-undef", "-x", "assembler-with-cpp"),
            *("-I", PARTS, "-I", kernel_folder() / "include", raw, source),
        )
        _dtc(source, blob, self.has_symbols)
        for overlay in self.overlays:
            (folder / "overlay.dtso").write_text(overlay)
            _dtc(folder / "overlay.dtso", folder / "overlay.dtbo")
            run("fdtoverlay", "-i", blob, "-o", blob, folder / "overlay.dtbo")
        return blob


def _dtc(source: Path, blob: Path, symbols: bool = True) -> None:
    run("dtc", "-q", *(["-@"] if symbols else []), "-I", "dts", "-O", "dtb", "-o", blob, source)
