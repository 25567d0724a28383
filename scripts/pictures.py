"""Makes the manual's pictures from the simulated basin, in a QGIS desktop with the plugin's ZIP.

With no arguments it makes all of them. Otherwise, name those to make, such as `refusals`.
`tests/kit/manual_pictures.py` has the steps behind each picture.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from PIL import Image

from headless import Profile
from package import ROOT, build_zip

PICTURES = ROOT / "docs" / "pictures"
_WIDEST = 1200


def save_small(source: Path, target: Path) -> None:
    """With a palette, which makes a map or a screenshot a third of its size."""
    picture = Image.open(source).convert("RGB")
    picture.thumbnail((_WIDEST, _WIDEST))
    # Maximum coverage keeps the rare colours, such as those of one species' symbols.
    palette = picture.quantize(256, method=Image.Quantize.MAXCOVERAGE, kmeans=1)
    palette.save(target, optimize=True)


def main(names: list[str]) -> None:
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        Profile(folder, build_zip(folder)).desktop(
            ROOT / "tests/kit/manual_pictures.py",
            REDDFRAME_FOLDER=scratch,
            REDDFRAME_PICTURES=" ".join(names),
        )
        for picture in sorted(folder.glob("*.png")):
            save_small(picture, PICTURES / picture.name)
            print(PICTURES / picture.name)
        if errors := (folder / "errors.txt").read_text(encoding="utf-8"):
            sys.exit(errors)


if __name__ == "__main__":
    main(sys.argv[1:])
