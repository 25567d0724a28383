"""What crews take into the field: the reaches to walk, their ends, and a page for each unit."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, counted, listed
from ..feedback import LOGGING, Feedback
from ..geometry import wkb
from ..geometry.working_crs import in_one_crs
from ..sample_design.surveyed import LOST, Sample
from ..sample_frame.contacts import private_fields
from ..tables.outputs import integer_column, left_out, new_table, with_geometry
from ..tables.records import Table, as_records
from ..tables.values import id_column
from .gpx_writing import Track, Waypoint

_RESERVE = "Spare: survey it only when told to"


class CrewPlan(NamedTuple):
    """`reaches` and `others` share out the sample's rows. `names` are by reach id, in order."""

    reaches: pd.DataFrame
    others: pd.DataFrame
    ends: pd.DataFrame
    pages: pd.DataFrame
    names: dict[str, str]
    waypoints: list[Waypoint]
    tracks: list[Track]


@in_one_crs
def plan_crews(
    sample: Table,
    to_degrees: Callable[[np.ndarray], np.ndarray],
    spares: int = 0,
    feedback: Feedback = LOGGING,
    *,
    owners: bool = False,
) -> CrewPlan:
    """The base and census units that are not lost, and the next `spares` of each stratum.

    `to_degrees` turns the sample's coordinates into WGS 84 longitude and latitude. Lines are taken
    to be drawn downstream, as those of a frame are, and tracks run upstream, as crews walk.
    Fields about landowners are left out, unless `owners` are asked for.
    """
    records = as_records(sample, "sample", feedback)
    if not owners and (private := private_fields(records.rows)):
        records = records.with_rows(records.rows.drop(columns=private))
        feedback.info(
            f"{records}: fields about landowners are left out of the package: {listed(private)}."
        )
    design, to_degrees = Sample(records), records.in_own_crs(to_degrees)
    taken, reserve = _choose(design, spares)
    design.require_geometry(np.flatnonzero(taken & (design.drawn_lengths == 0)))
    # Unit by unit, each primary reach before its sub-reaches.
    reach = np.flatnonzero(taken)
    reach = reach[np.lexsort((~design.is_unit[reach], design.unit[reach]))]
    feedback.info(
        f"{records}: {counted(len(design), 'row')}; {len(reach):,} for the crews, "
        f"{(~taken).sum():,} not to be surveyed."
    )

    lines, owner = design.parts
    first, last = np.searchsorted(owner, reach), np.searchsorted(owner, reach, "right")
    ids, streams = design.ids[reach], records.texts(g.STREAM)[design.rows[reach]]
    names = [
        " ".join(filter(None, (name, stream, "(spare)" if is_spare else "")))
        for name, stream, is_spare in zip(ids, streams, reserve[reach])
    ]
    tracks = []
    for name, start, stop in zip(names, first, last):
        parts = lines.take(np.arange(start, stop)[::-1], reverse=True)
        tracks.append(Track(name, np.split(to_degrees(parts.xy), parts.offsets[1:-1])))
        feedback.progress(len(tracks) / len(reach))

    xy = np.hstack([lines.last[last - 1], lines.first[first]]).reshape(-1, 2)
    degrees = np.array([(t.segments[0][0], t.segments[-1][-1]) for t in tracks]).reshape(-1, 2)
    which = np.tile(np.array([g.LOWER_END, g.UPPER_END], dtype=object), len(reach))
    of = np.repeat(np.arange(len(reach)), 2)
    waypoints = [
        Waypoint(f"{ids[i]} {end}", f"{end.capitalize()} end of reach {names[i]}", *place)
        for i, end, place in zip(of, which, degrees.tolist())
    ]
    columns = {
        g.REACH_ID: id_column(design.ids)[reach[of]],
        g.UNIT_ID: id_column(design.ids)[design.unit[reach[of]]],
        g.STREAM: streams[of],
        g.END: which,
        g.LATITUDE: np.round(degrees[:, 1], 6),
        g.LONGITUDE: np.round(degrees[:, 0], 6),
    }
    return CrewPlan(
        reaches=records.rows.iloc[design.rows[reach]],
        others=left_out(records, design.by_row(_reasons(design, taken))),
        ends=with_geometry(new_table(columns), wkb.write_points(xy), records),
        pages=_pages(design, reach, reserve, degrees.reshape(-1, 2, 2)),
        names=dict(zip(ids, names)),
        waypoints=waypoints,
        tracks=tracks,
    )


def _choose(design: Sample, spares: int) -> tuple[np.ndarray, np.ndarray]:
    """The reaches that crews get, and those among them that are held in reserve."""
    lost = np.isin(design.status, LOST) | np.isin(design.own_status, LOST)
    drawn = np.isin(design.role, (g.BASE, g.CENSUS)) | (design.status == g.SURVEYED)
    due = drawn & ~lost if design.has_roles else ~lost
    if not design.has_roles:
        design.records.feedback.warn(
            f"{design.records} is not a drawn sample, so all its reaches go to the crews, except "
            "those that are refused, inaccessible or nontarget. For a sample, use the output of "
            "Draw sample."
        )
    waiting = design.is_unit & ~due & ~lost & ~design.resting & ~np.isnan(design.order)
    units = pd.Series(design.in_turn(np.flatnonzero(waiting)), dtype=np.int64)
    next_up = units.groupby(design.stratum[units]).head(spares)
    reserve = np.isin(design.unit, next_up) & ~lost
    if not (due | reserve).any():
        raise UserError(
            f"{design.records} has no reach to survey: each is a spare, or is refused, "
            "inaccessible or nontarget. Check the layer's selection or filter."
        )
    if reserve.any():
        design.records.feedback.info(
            "These are included, and marked as being in reserve: "
            f"{counted(len(next_up), 'spare unit')} ({design.identified(next_up.to_numpy())})."
        )
    return due | reserve, reserve


def _reasons(design: Sample, taken: np.ndarray) -> np.ndarray:
    status = np.where(np.isin(design.status, LOST), design.status, design.own_status)
    waits = np.where(design.resting, "another year's panel", g.SPARE)
    return np.where(taken, "", np.where(np.isin(status, LOST), status, waits)).astype(object)


def _pages(
    design: Sample, reach: np.ndarray, reserve: np.ndarray, degrees: np.ndarray
) -> pd.DataFrame:
    """A unit's reaches as one line, with the text of its page."""
    units, page = np.unique(design.unit[reach], return_inverse=True)
    lengths = design.lengths()
    details: list[list[str]] = [[] for _ in units]
    for i, number, (lower, upper) in zip(reach, page, degrees):
        kind = "Reach" if design.is_unit[i] else "Sub-reach"
        details[number].append(
            f"{kind} {design.ids[i]}: {lengths[i]:,.0f} m\n"
            f"Lower end {lower[1]:.5f}, {lower[0]:.5f}\nUpper end {upper[1]:.5f}, {upper[0]:.5f}"
        )
    columns = {
        g.PAGE: integer_column(np.arange(1, len(units) + 1)),
        g.UNIT_ID: id_column(design.ids)[units],
        g.STREAM: design.records.texts(g.STREAM)[design.rows[units]],
        g.NOTES: np.where(reserve[units], _RESERVE, ""),
        g.LENGTH_M: np.bincount(page, lengths[reach]),
        g.DETAIL: np.array(["\n\n".join(texts) for texts in details], dtype=object),
    }
    lines, owner = design.parts
    parts = np.flatnonzero(np.isin(owner, reach))
    parts = parts[np.argsort(design.unit[owner[parts]], kind="stable")]
    shapes = wkb.write_multilines(
        lines.take(parts), np.searchsorted(units, design.unit[owner[parts]])
    )
    return with_geometry(new_table(columns), shapes, design.records)
