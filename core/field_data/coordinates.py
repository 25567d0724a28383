"""Finding and reading the coordinate columns of a table."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import advice, label_of
from ..cancel import checkpoint, iter_cancellable
from ..errors import UserError, counted
from ..tables import values
from ..tables.records import Records
from .angles import ACROSS, UP, read_angle
from .mending import HEMISPHERES, SWAPPED, mend
from .places import has_place_fields

PLACEHOLDER = "the coordinates are a placeholder, not a position"
DEGREES, GRID = (g.LONGITUDE, g.LATITUDE), (g.EASTING, g.NORTHING)
_IN_BOTH = (-1, -9, -99, 1, 99)
_IN_EITHER = (0, *(sign * (10**digits - 1) for digits in (3, 4, 5) for sign in (1, -1)))
_MIRROR_DEGREES = 10


class Coordinates(NamedTuple):
    """Positions, NaN where there is none; what is wrong with those that were written; and what
    was done to those that were mended."""

    xy: np.ndarray
    faults: np.ndarray
    mended: np.ndarray


def read_coordinates(
    records: Records,
    projected: bool | None,
    hemisphere: str = "",
    bounds: Sequence[float] | None = None,
) -> Coordinates | None:
    """Degrees in any spelling or projected coordinates, or None for a table without any.

    `projected` is what the user's CRS says of them, and None if there is no CRS. The `hemisphere`,
    and the `bounds` of a frame in the same CRS, let signs and swapped axes be mended.
    """
    if hemisphere and hemisphere not in HEMISPHERES:
        raise UserError(f"The hemisphere '{hemisphere}' is not one of: {', '.join(HEMISPHERES)}.")
    pair = find_pair(records, projected)
    if pair is None:
        return None
    texts = np.column_stack([records.texts(name) for name in pair])
    if (texts == "").all() and has_place_fields(records):
        return None
    about = "Fields {} of {}".format(" and ".join(f"'{records.find(n)}'" for n in pair), records)
    grid = _grid_numbers(texts)
    records.feedback.progress(0.1)
    angles = values.map_distinct(read_angle, texts.ravel(), float).reshape(-1, 2, 2)
    records.feedback.progress(0.3)
    xy, axis = (grid, 0 * angles[:, :, 1]) if projected else (angles[:, :, 0], angles[:, :, 1])
    placeholder = _is_placeholder(np.where(np.isnan(grid), angles[:, :, 0], grid))
    _check_kind(about, grid[~placeholder], angles[~placeholder, :, 0], bool(projected))

    checkpoint()
    faults = np.full(len(records), "", object)
    crossed = (axis == (UP, ACROSS)).any(axis=1)
    unread = np.isnan(xy).any(axis=1) | (crossed & (axis == (ACROSS, UP)).any(axis=1))
    kind = "two numbers" if projected else "a longitude and a latitude"
    for row in iter_cancellable(np.flatnonzero(unread & (texts != "").any(axis=1))):
        faults[row] = f"coordinates '{texts[row, 0]}', '{texts[row, 1]}' are not {kind}"
    if not projected:
        is_whole = (np.round(xy, 8) == np.round(xy)).all(axis=1)
        faults[is_whole] = "the coordinates are rounded to whole degrees"
        faults[(np.abs(xy) > 180).any(axis=1)] = "the coordinates are out of range for degrees"
    else:
        faults[_could_be_degrees(angles[:, :, 0])] = "the coordinates are degrees"
    faults[placeholder] = PLACEHOLDER
    xy[crossed], axis[crossed] = xy[crossed, ::-1], axis[crossed, ::-1]
    xy[unread | (faults != "")] = np.nan

    checkpoint()
    written = ~np.isnan(xy[:, 0])
    xy, mended = mend(xy, axis > 0, bool(projected), hemisphere, bounds)
    mended[crossed & written] = [f"{SWAPPED}, {m}".strip(", ") for m in mended[crossed & written]]
    checkpoint()
    faults[written & np.isnan(xy[:, 0])] = "the position is not in the hemisphere that was given"
    if not projected:
        _check_degrees(records, about, xy, faults)
        if not hemisphere and bounds is None and not axis.any() and _all_east(xy):
            records.feedback.warn(
                f"{about} put every point east of Greenwich. If the river is in the Americas, the "
                f"longitudes lack their minus signs. {_how_to_mend()}"
            )
    checkpoint()
    mended[faults != ""] = ""
    for note, count in pd.Series(mended[mended != ""], dtype=object).value_counts().items():
        rows = records.features(mended == note)
        records.feedback.warn(f"{records}: {note} on {counted(count, 'row')} ({rows}).")
    return Coordinates(xy, faults, mended)


def holds_grid(records: Records, projected: bool | None) -> bool:
    """Whether the coordinates that would be read are mostly too large for degrees."""
    pair = find_pair(records, projected)
    if pair is None:
        return False
    grid = _grid_numbers(np.column_stack([records.texts(name) for name in pair]))
    grid = grid[~_is_placeholder(grid) & ~np.isnan(grid).any(axis=1)]
    return bool((np.abs(grid) > 180).any(axis=1).sum() > len(grid) / 2)


def grid_rows(records: Records, pair: tuple[str, str]) -> np.ndarray:
    """The rows whose coordinates are both too large for degrees."""
    return (np.abs(_grid_numbers(np.column_stack([records.texts(n) for n in pair]))) > 360).all(1)


def find_pair(records: Records, projected: bool | None) -> tuple[str, str] | None:
    chosen = any(name in records.chosen for name in GRID)
    pairs = (GRID, DEGREES) if projected or chosen else (DEGREES, GRID)
    whole = (pair for pair in pairs if all(records.find(name) for name in pair))
    if first := next(whole, None):
        is_empty = not chosen and not any((records.texts(name) != "").any() for name in first)
        return next(whole, first) if is_empty else first
    for pair in pairs:
        if any(records.find(name) for name in pair):
            for name in pair:
                axis = GRID[pair.index(name)]  # one parameter chooses the field of either kind
                records.require(
                    name, records.how_to_name(axis if axis in (records.choosable or ()) else name)
                )
    return None


def _grid_numbers(texts: np.ndarray) -> np.ndarray:
    """Commas are decimal, unless some cell shows that they group thousands."""
    cells = [
        re.sub(r"(?<=\d)[\s'](?=\d{3}\b)|\s*m?\s*[EN]?$", "", text)
        for text in iter_cancellable(texts.ravel())
    ]
    if any(re.search(r",\d{3}[,.]", cell) for cell in iter_cancellable(cells)):
        cells = [cell.replace(",", "") for cell in cells]
    elif any(re.match(r"\d{1,3}\.\d{3}\.\d{3}", cell) for cell in iter_cancellable(cells)):
        cells = [re.sub(r"\.(?=\d{3}\b)", "", cell) for cell in iter_cancellable(cells)]
    cells = [cell.replace(",", ".") for cell in iter_cancellable(cells)]
    return values.map_distinct(values.as_number, cells, float).reshape(-1, 2)


def _is_placeholder(xy: np.ndarray) -> np.ndarray:
    xy = np.round(xy, 8)  # a GIS stores -1 as nearly that
    return np.isin(xy, _IN_BOTH).all(axis=1) | np.isin(xy, _IN_EITHER).any(axis=1)


def _could_be_degrees(xy: np.ndarray) -> np.ndarray:
    return (np.abs(xy) <= 180).all(axis=1) & (np.abs(xy) <= 90).any(axis=1)


def _check_kind(about: str, grid: np.ndarray, angles: np.ndarray, projected: bool) -> None:
    """Stop if most rows are of the kind that the CRS is not."""
    degrees = _could_be_degrees(angles)
    others = (~degrees & ~np.isnan(grid).any(axis=1)).sum()
    if projected and degrees.sum() > others:
        raise UserError(
            f"{about} hold degrees, but the CRS is projected. Clear the CRS, or choose a "
            "geographic one."
        )
    if not projected and others > degrees.sum():
        remedy = advice(
            f"Choose their CRS in {label_of('CRS')}.",
            "Give Import observations their CRS.",
        )
        raise UserError(f"{about} do not hold degrees. {remedy}")


def _check_degrees(records: Records, about: str, xy: np.ndarray, faults: np.ndarray) -> None:
    """Reject the positions that nothing has mended, and that cannot be right."""
    beyond, written = np.abs(xy[:, 1]) > 90, ~np.isnan(xy[:, 0])
    if beyond.sum() > written.sum() / 2:
        raise UserError(
            f"{about} seem to be swapped: the latitudes are beyond 90. {_how_to_mend()}"
        )
    faults[beyond] = "the latitude is beyond 90, so the axes may be swapped"
    if (written & ~beyond).any():
        sound = np.sort(xy[written & ~beyond], axis=0)
        middle = sound[(len(sound) - 1) // 2]

        def close(points: np.ndarray) -> np.ndarray:
            return np.abs(points - middle).max(axis=1) < _MIRROR_DEGREES

        mirrored = close(xy * (-1, 1)) | close(xy * (1, -1)) | close(xy[:, ::-1])
        faults[mirrored & ~close(xy) & ~beyond] = (
            "compared with the other rows, a sign is wrong or the axes are swapped"
        )
    if (wrong := written & (faults != "")).any():
        records.feedback.warn(
            f"{about} have a wrong sign or swapped axes on {records.features(wrong)}. "
            + _how_to_mend()
        )
    xy[wrong] = np.nan


def _all_east(xy: np.ndarray) -> bool:
    """Whether the longitudes are all positive, and as large as those of the Americas."""
    east = xy[~np.isnan(xy[:, 0]), 0]
    return bool(len(east) and (east > 50).all())


def _how_to_mend() -> str:
    return advice(
        f"Fill in {label_of('FRAME')} or {label_of('HEMISPHERE')} to have them corrected.",
        "Import observations corrects them, if you give it the frame or the hemisphere.",
    )
