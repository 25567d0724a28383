"""Tables in which some rows have latitude and longitude, and others eastings and northings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .. import glossary as g
from ..errors import UserError, counted
from ..feedback import QUIET
from ..geometry.working_crs import WGS84
from ..tables.files import SHAPE_X
from ..tables.records import Records
from .coordinates import DEGREES, GRID, Coordinates, find_pair, grid_rows, holds_grid
from .zones import OWN, Reprojection, read_positions

_NEAR_DEGREES = 1.0


def read_all_positions(
    records: Records,
    projected: bool | None,
    hemisphere: str,
    bounds: Sequence[float] | None,
    reprojection: Reprojection | None,
) -> Coordinates | None:
    """As `read_positions`. A row that has no position there gets one from coordinates of the other
    kind, in the same columns or in a pair of their own, if those put it near the other rows."""
    found = read_positions(records, projected, hemisphere, bounds, reprojection)
    if found is None or reprojection is None or records.field_of(g.EASTING) == SHAPE_X:
        return found
    lacking = np.isnan(found.xy[:, 0])
    if lacking.all() or not lacking.any():
        return found
    first = find_pair(records, projected) or DEGREES
    second = GRID if first == DEGREES else DEGREES
    placed = found.xy[~lacking]
    known = reprojection.transform(placed[:: len(placed) // 1000 + 1], OWN, WGS84)
    known = known[np.isfinite(known).all(axis=1)]
    is_grid = not holds_grid(records, projected)
    for pair in (second, first):
        fields = [records.field_of(name) for name in pair]
        rows = np.flatnonzero(np.isnan(found.xy[:, 0]) & ((found.faults != "") | (pair == second)))
        if not (all(fields) and len(rows) and len(known)):
            continue
        rest = records.with_rows(records.rows.iloc[rows])
        rest = rest.with_fields({**dict.fromkeys(DEGREES), **dict(zip(GRID, fields))})
        rest.feedback = replace(records.feedback, info=QUIET.info, warn=QUIET.warn)
        rest.used, rest.remarks, rest.unread = {}, [], []
        written = (rest.texts(g.EASTING) != "") | (rest.texts(g.NORTHING) != "")
        degrees, source = np.full((len(rows), 2), np.nan), ""
        if (other := written & (grid_rows(rest, GRID) == is_grid)).any():
            rest = rest.with_rows(rest.rows[other])
            degrees[other], source = _in_degrees(rest, is_grid, known, hemisphere, reprojection)
        low, high = known.min(axis=0) - _NEAR_DEGREES, known.max(axis=0) + _NEAR_DEGREES
        near = ((degrees >= low) & (degrees <= high)).all(axis=1)
        if pair == second:
            far = rows[written & ~near & (found.faults[rows] == "")]
            found.faults[far] = f"its '{fields[0]}' and '{fields[1]}' are not near the other rows"
        if near.any():
            found.xy[rows[near]] = reprojection.transform(degrees[near], WGS84, OWN)
            found.faults[rows[near]] = ""
            for name, field in zip(pair, fields):
                records.mark_used(str(field), name)
            records.feedback.warn(
                f"{records}: '{fields[0]}' and '{fields[1]}' are read as {source} in "
                f"{counted(near.sum(), 'row')} ({records.features(rows[near])})."
            )
    return found


def _in_degrees(
    rest: Records, is_grid: bool, known: np.ndarray, hemisphere: str, reprojection: Reprojection
) -> tuple[np.ndarray, str]:
    """The rows' WGS 84 positions or NaN, and what their coordinates were taken for."""
    east, north = np.median(known, axis=0)
    zone, source = int((east + 180) // 6) % 60 + 1, "UTM" if is_grid else "degrees"
    if is_grid:
        hemisphere = "ns"[int(north < 0)] + "ew"[int(east < 0)]
        field = rest.field_of(g.UTM_ZONE) or next(
            (name for name in rest.rows.columns if g.normalised(name) == "zone"), None
        )
        texts = rest.with_fields({g.UTM_ZONE: field}).texts(g.UTM_ZONE)
        source += f" (zone {zone}, where none is given)" if (texts == "").any() else ""
        zones = {g.UTM_ZONE: np.where(texts == "", str(zone), texts)}
        rest = rest.with_rows(rest.rows.assign(**zones)).with_fields({g.UTM_ZONE: g.UTM_ZONE})
    to_degrees = Reprojection(
        lambda xy, origin, end: reprojection.transform(xy, origin or WGS84, end or WGS84), WGS84
    )
    nowhere = np.full((len(rest), 2), np.nan)
    try:
        found = read_positions(rest, False, hemisphere, None, to_degrees)
    except UserError:  # they are no coordinates of that kind either, and keep their faults
        return nowhere, source
    return nowhere if found is None else found.xy, source
