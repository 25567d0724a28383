"""Reading the waypoints of a GPX file. GDAL would take the leading zeros off their extensions."""

from __future__ import annotations

from pathlib import Path
from xml.parsers import expat

import pandas as pd

from .. import glossary as g
from ..errors import UserError
from ..feedback import LOGGING, Feedback
from .headers import item_named
from .size_limits import check_shape, opening_bytes

_NAMES = {"ele": "elevation", "cmt": "comment", "desc": "descr", "sym": "symbol"}


def read_gpx(path: str | Path, feedback: Feedback = LOGGING) -> pd.DataFrame:
    """One row of text a waypoint, numbered from 1.

    Unless its extensions give them, a waypoint's name is its redd id and its time gives its date.
    """
    path = Path(path)
    name = f"'{path.name}'"
    opening_bytes(path)
    points = _waypoints(path, name, feedback)
    if not points:
        raise UserError(
            f"{name} has no waypoints. Tracks and routes cannot be imported as observations."
        )
    index = pd.RangeIndex(1, len(points) + 1, name="waypoint")
    table = pd.DataFrame(points, index, dtype=object).fillna("")
    held = {item_named(field) for field in table.columns}
    if "name" in table and g.REDD_ID not in held:
        table = table.rename(columns={"name": g.REDD_ID})
        feedback.info(f"{name}: each waypoint's name is taken as its redd id.")
    if "time" in table and g.DATE not in held:
        table[g.DATE] = table["time"]
    return table


def _waypoints(path: Path, name: str, feedback: Feedback) -> list[dict[str, str]]:
    points: list[dict[str, str]] = []
    inside: list[str] = []
    text: list[str] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        inside.append(tag.rpartition(":")[2])
        text.clear()
        if inside[1:] == ["wpt"]:
            check_shape(name, len(points) + 1)
            place = {g.LATITUDE: attributes.get("lat", ""), g.LONGITUDE: attributes.get("lon", "")}
            points.append(place)

    def end(tag: str) -> None:
        if inside[1:2] == ["wpt"] and len(inside) > 2 and (value := "".join(text).strip()):
            points[-1].setdefault(_NAMES.get(inside[-1], inside[-1]), value)
            check_shape(name, columns=len(points[-1]))
        inside.pop()
        text.clear()

    def refuse_entities(*declaration: object) -> None:
        raise UserError(
            f"{name} contains XML entity declarations, which are not read for safety. Export it "
            "again."
        )

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = text.append, refuse_entities
    try:
        with path.open("rb") as file:
            while chunk := file.read(1 << 20):
                feedback.progress(0)
                parser.Parse(chunk, False)
        parser.Parse(b"", True)
    except UserError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise UserError(
            f"{name} is damaged, incomplete or not in UTF-8 ({error}). Copy it from the GPS unit "
            "again."
        ) from None
    return points
