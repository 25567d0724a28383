"""What part of a frame lies above the points at which a species' habitat ends."""

from __future__ import annotations

import numpy as np

from .. import glossary as g
from ..advice import label_of
from ..arrays import first_by, spans
from ..errors import UserError, counted
from ..geometry.nearest import Hits, project
from ..tables import values
from ..tables.records import Records
from .river import River, stream_key

_JUNCTION_M = 1.0


def habitat_ends(river: River, limits: Records, species: str, tolerance: float) -> np.ndarray:
    """For each line part of the frame, the metres from its top that are above an upper limit.

    A limit ends the habitat for everything upstream. A stream with none is habitat to its top.
    """
    parts = river.frame.shapes
    hits = _placed(river, limits, species, tolerance)
    lowest = hits.where(first_by(hits.line, -hits.measure, hits.distance))
    cut, own = np.zeros(len(parts.reach) + 1), np.full(len(parts.reach) + 1, -1)
    cut[lowest.line], own[lowest.line] = lowest.measure, lowest.point

    # Each part that is wholly cut off takes the lowest limit on its way down.
    down, entry = _part_links(river)
    cause = np.append(np.where(entry <= cut[down] + _JUNCTION_M, own[down], -1), -1)
    hop = np.append(down, -1)
    for _ in range(len(hop).bit_length()):
        cause, hop = np.where(cause[hop] >= 0, cause[hop], cause), hop[hop]
    cut = np.where(cause[:-1] >= 0, parts.lines.lengths, cut[:-1])
    cause = np.where(cause >= 0, cause, own)[:-1]
    metres = np.bincount(cause + 1, cut, len(limits) + 1)[1:]
    for row, part, distance in list(zip(hits.point, hits.line, hits.distance))[:50]:
        limits.feedback.info(
            f"{limits}, {limits.features(np.array([row]))}: {distance:,.0f} m from reach "
            f"{river.frame.ids[parts.reach[part]]}. It takes {metres[row] / 1000:,.2f} km out of "
            f"the {species} habitat."
        )
    return cut


def _placed(river: River, limits: Records, species: str, tolerance: float) -> Hits:
    """Each limit on the nearest reach, or on the nearest of the stream that it names."""
    frame, xy = river.frame, limits.points()
    located, reach = np.flatnonzero(~np.isnan(xy[:, 0])), frame.parts[1]
    hits = river.index.within(xy[located], tolerance)
    hits = hits._replace(point=located[hits.point])
    named = values.map_distinct(stream_key, limits.texts(g.STREAM))[hits.point]
    found = values.map_distinct(stream_key, frame.records.texts(g.STREAM)[frame.rows])
    found = found[reach[hits.line]]
    is_match = (named == found) & (named != "")
    nearest = hits.where(
        first_by(hits.point, ~is_match, np.round(hits.distance, 1), river.mouth[reach[hits.line]])
    )
    unused = ~np.isin(np.arange(len(limits)), nearest.point)
    if unused.all():
        raise UserError(
            f"No upper limit of {species} in {limits} is within {tolerance:,g} m of "
            f"{frame.records}. Check its CRS, or raise {label_of('TOLERANCE')}."
        )
    if unused.any():
        limits.feedback.warn(
            f"{limits} has {counted(unused.sum(), 'upper limit')} of {species} with no reach "
            f"within {tolerance:,g} m ({limits.features(unused)}). Such a limit is not used. If it "
            "belongs to the frame, move it onto its stream."
        )

    matched = np.isin(nearest.point, hits.point[is_match])
    foreign = np.isin(nearest.point, hits.point[(named != "") & (found != "")]) & ~matched
    # A field called name may hold a waterfall's, so it counts only if some limit bears a stream's.
    is_stream_field = matched.any() or g.normalised(limits.field_of(g.STREAM)) != "name"
    if foreign.any() and is_stream_field:
        rows = nearest.point[foreign]
        limits.feedback.warn(
            f"In {limits}, {limits.features(rows)}: the upper limit names another stream (such as "
            f"{limits.texts(g.STREAM)[rows[0]]}) than the one that it lies on. Check its position."
        )
    _warn_of_junctions(river, limits, nearest.where(~matched))
    return nearest


def _warn_of_junctions(river: River, limits: Records, placed: Hits) -> None:
    lines = river.frame.parts[0]
    hits = river.index.within(lines.point_at(placed.line, placed.measure), _JUNCTION_M)
    ways_up = np.bincount(hits.point, hits.measure > _JUNCTION_M, len(placed.point))
    if len(rows := placed.point[ways_up > 1]):
        limits.feedback.warn(
            f"In {limits}, {limits.features(rows)}: the upper limit is on a confluence, and ends "
            "the habitat in both streams. If it is for one of them, move it up that stream."
        )


def _part_links(river: River) -> tuple[np.ndarray, np.ndarray]:
    """The part that each line part flows into or -1, and how far from that part's top it enters."""
    parts = river.frame.shapes
    reach, is_lowest = parts.reach, parts.foot < 1e-6
    lower = np.where(is_lowest, river.down[reach], reach)
    first = np.searchsorted(reach, lower)
    option, part = spans(first, np.searchsorted(reach, lower, "right") - first)
    possible = is_lowest[part] | (parts.foot[option] < parts.foot[part])
    option, part = option[possible], part[possible]
    best = first_by(
        part, np.round(project(parts.lines, parts.lines.last[part], option).distance, 2)
    )
    down = np.full(len(reach), -1)
    down[part[best]] = option[best]
    measure = np.where(is_lowest, river.mouth[reach] - river.mouth[lower], parts.foot)
    return down, parts.head[down] - measure
