"""The rules that say which streams are spawning habitat."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import first_by
from ..errors import UserError, counted
from ..feedback import Feedback
from ..geometry.crossings import Polygons
from ..geometry.nearest import Hits, SegmentIndex
from ..tables.records import Records, Table, as_records
from .gradient import dem_profile, report_missing, slope_profile, too_steep
from .network.direction import Elevation
from .network.flowlines import Flowlines
from .network.ledger import Ledger
from .network.tree import Tree
from .streams import Streams

TOO_STEEP = "at or above a stretch that is too steep"
SET_ASIDE = FILTERED, IN_EXCLUSION = "not selected by the filter", "inside an exclusion area"
"""The reasons for which habitat is left out of the frame."""
_SHORTEST_CLIMB_M = 10.0


@dataclass(frozen=True)
class Habitat:
    """Every rule is optional.

    Habitat ends, for everything upstream, at `barriers` (those that are `blocking`, if that mask is
    given), at `upper_limits`, and where the gradient passes `max_gradient`, a ratio. The gradient
    is measured over `gradient_distance`, from `gradient_field` times `gradient_scale`, or else from
    the DEM. Lines are left out, but let fish through, where the mask `keep` is false,
    inside `exclusions`, or under the minimum flow or drainage area, in their fields' own units.
    """

    keep: np.ndarray | None = None
    exclusions: Table | None = None
    barriers: Table | None = None
    blocking: np.ndarray | None = None
    upper_limits: Table | None = None
    max_gradient: float | None = None
    gradient_field: str | None = None
    gradient_scale: float = 1.0
    gradient_distance: float = 200.0
    flow_field: str | None = None
    min_flow: float | None = None
    area_field: str | None = None
    min_area: float | None = None
    point_distance: float = 100.0


def apply_habitat(
    tree: Tree,
    flowlines: Flowlines,
    rules: Habitat,
    elevation: Elevation | None,
    ledger: Ledger,
    feedback: Feedback,
) -> Tree:
    """The tree with a reason on every edge that is not habitat."""
    for table, wanted, issue, reason in (
        (rules.barriers, rules.blocking, "barrier", "above a barrier"),
        (rules.upper_limits, None, "upper limit", "above the upper limit of habitat"),
    ):
        if table is not None:
            points = as_records(table, f"{issue}s", feedback)
            places = place_points(tree, points, wanted, rules.point_distance, issue, ledger)
            tree = _end_at(tree, places.line, places.measure, issue, reason, ledger)
    tree = _apply_gradient(tree, flowlines, rules, elevation, ledger, feedback)
    for field, least, what in (
        (rules.flow_field, rules.min_flow, "discharge"),
        (rules.area_field, rules.min_area, "drainage area"),
    ):
        if field or least is not None:
            if not field or least is None:
                raise UserError(
                    f"A minimum {what} needs both a field and a value. Give both, or neither."
                )
            amount = _numbers(flowlines, field, what, "They go with the line below them.")
            tree = tree.excluding(
                _inherited(tree, amount[tree.edges.part]) < least, f"{what} under the minimum"
            )
    if rules.keep is not None:
        kept = np.asarray(rules.keep, dtype=bool)[flowlines.rows]
        tree = tree.excluding(~kept[tree.edges.part], FILTERED)
    if rules.exclusions is not None:
        tree = _apply_exclusions(tree, as_records(rules.exclusions, "exclusions", feedback))
    kind = flowlines.kind[tree.edges.part]
    return tree.excluding(kind != "", kind)


def place_points(
    tree: Tree, points: Records, wanted: np.ndarray | None, limit: float, issue: str, ledger: Ledger
) -> Hits:
    """The place of each point on its nearest line; at a confluence, on the line below."""
    xy = points.points()
    wanted = np.ones(len(xy), dtype=bool) if wanted is None else np.asarray(wanted, dtype=bool)
    rows = np.flatnonzero(wanted & ~np.isnan(xy[:, 0]))
    index = SegmentIndex(tree.edges.lines)
    hits = index.within(xy[rows], limit)
    hits = hits.where(first_by(hits.point, np.round(hits.distance, 2), hits.line))
    far = np.setdiff1d(rows, rows[hits.point])
    ledger.note(issue, xy[far], "not used: too far from any stream", index.distances(xy[far]))
    points.feedback.info(f"{points}: {counted(len(points), 'point')}; {len(hits.point):,} used.")
    unused = np.setdiff1d(np.flatnonzero(wanted), rows[hits.point])
    if len(unused):
        points.feedback.warn(
            f"{points}: no stream is within {limit:g} m of {points.features(unused)}. Such a "
            "point has no effect. Move it, or raise the search distance (POINT_DISTANCE)."
        )
    return hits


def _end_at(
    tree: Tree, edge: np.ndarray, measure: np.ndarray, issue: str, reason: str, ledger: Ledger
) -> Tree:
    """End habitat at each place. Note those that are not above another, with the metres cut off."""
    tree, starts = tree.split(edge, measure)
    cut_off = tree.above(starts)
    lost = tree.sum_above(tree.edges.lines.lengths * tree.in_frame)
    lowest = np.flatnonzero(starts & ~np.append(cut_off, False)[tree.down] & (lost > 0))
    ledger.note(issue, tree.edges.lines.first[lowest], "habitat ends here", lost[lowest])
    return tree.excluding(cut_off, reason)


def _apply_gradient(
    tree: Tree,
    flowlines: Flowlines,
    rules: Habitat,
    elevation: Elevation | None,
    ledger: Ledger,
    feedback: Feedback,
) -> Tree:
    limit = rules.max_gradient
    if limit is None:
        if rules.gradient_field:
            raise UserError(
                "A gradient field is chosen, but no maximum gradient. Give both, or neither."
            )
        return tree
    if not limit > 0 or not rules.gradient_distance >= _SHORTEST_CLIMB_M:
        raise UserError(
            "The maximum gradient must be above zero, and be measured over at least "
            f"{_SHORTEST_CLIMB_M:g} m."
        )
    if not tree.in_frame.any():
        return tree
    streams = Streams(tree, flowlines, 0.0)
    if rules.gradient_field:
        slope = _slopes(flowlines, rules.gradient_field, rules.gradient_scale)
        profile = slope_profile(streams, slope[tree.edges.part])
    elif elevation is not None:
        profile = dem_profile(streams, elevation)
    else:
        raise UserError("A maximum gradient needs a gradient field or a DEM. Choose one.")
    feet = too_steep(streams, profile, limit, rules.gradient_distance, bool(rules.gradient_field))
    report_missing(feet.missing, feedback)
    return _end_at(tree, *streams.locate(feet.stream, feet.measure), "gradient", TOO_STEEP, ledger)


def _slopes(flowlines: Flowlines, field: str, scale: float) -> np.ndarray:
    slope = _numbers(flowlines, field, "gradient", "They do not end habitat.") * scale
    if (slope > 1).mean() > 0.1:
        raise UserError(
            f"Field '{field}' of {flowlines.records} would make many streams steeper than 100%. "
            "It seems to hold percentages: set the gradient field's unit."
        )
    return slope


def _apply_exclusions(tree: Tree, exclusions: Records) -> Tree:
    polygons = Polygons(exclusions.geometries())
    if len(polygons):
        tree = tree.split(*polygons.crossed_by(tree.edges.lines))[0]
    inside = np.zeros(len(tree), dtype=bool)
    for _, edges in polygons.containing(tree.edges.lines.midpoints()):
        inside[edges] = True
    if not inside.any():
        exclusions.feedback.warn(
            f"{exclusions} covers no stream. Check its CRS, filter and selection."
        )
    return tree.excluding(inside, IN_EXCLUSION)


def _numbers(flowlines: Flowlines, field: str, what: str, consequence: str) -> np.ndarray:
    """A field's value for each flowline. NHDPlus writes -9998 and the like for none."""
    records = flowlines.records.with_fields({what: field})
    numbers = records.numbers(what)
    numbers[numbers <= -999] = np.nan
    if np.isnan(numbers).any():
        records.feedback.warn(
            f"Field '{field}' of {records} has no value for "
            f"{counted(np.isnan(numbers).sum(), 'line')}. {consequence}"
        )
    return numbers[flowlines.rows]


def _inherited(tree: Tree, amount: np.ndarray) -> np.ndarray:
    amount = np.append(amount, np.nan)
    for edge in np.flatnonzero(np.isnan(amount[:-1])):
        amount[edge] = amount[tree.down[edge]]
    return amount[:-1]
