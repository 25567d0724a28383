from pathlib import Path
from zipfile import ZipFile

from qgis.PyQt.QtGui import QImage

from ..shared import ROOT
from .common import Case


def stored_season(folder):
    """As release 0.1.0 wrote it."""
    with ZipFile(ROOT / "tests/compatibility/format_1.zip") as archive:
        return archive.extract("season.gpkg", Path(folder) / "stored")


def makemap(folder):
    def accounted(result, given):
        return sorted(_size(result.results["OUTPUT"])) == [2550, 3300]

    def zeros(result):
        """Its sample has 62 reaches, of which 4 were drawn."""
        return "4 of 62 reaches surveyed" in result.log

    return Case(
        dict(INPUT=stored_season(folder), KIND=1, LAYOUT=False),
        None,
        accounted,
        r"\d+ of \d+ reaches surveyed",
        dict(SEASON="1999-00"),
        "no season '1999-00'",
        zeros,
    )


def _size(path):
    image = QImage(path)
    return image.width(), image.height()
