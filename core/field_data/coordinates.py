"""Finding and reading the coordinate columns of a table."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from .. import glossary as g
from ..errors import UserError
from ..tables import values
from ..tables.records import Records

_DEGREES, _GRID = (g.LONGITUDE, g.LATITUDE), (g.EASTING, g.NORTHING)
_PLACEHOLDERS = (0, -1, -99, -999, -9999, -99999)


class Coordinates(NamedTuple):
    """Positions, NaN where there is none; and what is wrong with those that were written."""

    xy: np.ndarray
    faults: np.ndarray


def read_coordinates(records: Records, projected: bool | None) -> Coordinates | None:
    """Decimal degrees or projected coordinates, or None for a table without any.

    `projected` is what the user's CRS says of them, and None if there is no CRS.
    """
    pair = _find_pair(records, projected)
    if pair is None:
        return None
    texts = np.column_stack([records.texts(name) for name in pair])
    xy = _numbers(texts)
    faults = np.full(len(records), "", object)
    for row in np.flatnonzero(np.isnan(xy).any(axis=1) & (texts != "").any(axis=1)):
        faults[row] = (
            f"coordinates '{texts[row, 0]}', '{texts[row, 1]}' are not two decimal numbers"
        )
    placeholder = np.isin(xy, _PLACEHOLDERS).all(axis=1) | np.isin(xy, _PLACEHOLDERS[3:]).any(
        axis=1
    )
    faults[placeholder] = "the coordinates are a placeholder, not a position"
    xy[faults != ""] = np.nan

    written = ~np.isnan(xy[:, 0])
    degrees = (np.abs(xy) <= (180, 90)).all(axis=1)
    fields = " and ".join(f"'{records.find(name)}'" for name in pair)
    if written.any() and (degrees[written].mean() > 0.5) == bool(projected):
        if projected:
            advice = "hold degrees, but the CRS is projected. Clear it, or choose a geographic one."
        elif (np.abs(xy[written]) <= (90, 180)).all(axis=1).mean() > 0.5:
            advice = "seem to be swapped: the latitudes are beyond 90. Choose the X and Y fields."
        else:
            advice = "do not hold degrees. Choose the CRS that they are in (CRS)."
        raise UserError(f"Fields {fields} of {records} {advice}")
    wrong = written & (degrees == bool(projected))
    faults[wrong] = "the coordinates are " + (
        "degrees" if projected else "out of range for degrees"
    )
    xy[wrong] = np.nan
    return Coordinates(xy, faults)


def _find_pair(records: Records, projected: bool | None) -> tuple[str, str] | None:
    chosen = any(name in records.chosen for name in _GRID)
    pairs = (_GRID, _DEGREES) if projected or chosen else (_DEGREES, _GRID)
    for pair in pairs:
        if all(records.find(name) for name in pair):
            return pair
    for pair in pairs:
        if any(records.find(name) for name in pair):
            for name in pair:
                records.require(name, "Name the X and Y fields in the dialog.")
    return None


def _numbers(texts: np.ndarray) -> np.ndarray:
    """Commas are decimal, unless some cell shows that they group thousands."""
    cells = [re.sub(r"[\s°]", "", text) for text in texts.ravel()]
    if any(re.search(r",\d{3}[,.]", cell) for cell in cells):
        cells = [cell.replace(",", "") for cell in cells]
    elif any(
        re.search(r"\.\d{3}[,.]", cell) and re.match(r"\d{1,3}\.\d{3}\.\d{3}", cell)
        for cell in cells
    ):
        cells = [cell.replace(".", "") for cell in cells]
    return values.each(values.as_number, (c.replace(",", ".") for c in cells), float).reshape(-1, 2)
