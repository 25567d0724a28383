"""The rules that say which streams are spawning habitat."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..advice import label_of
from ..errors import UserError, counted
from ..feedback import Feedback
from ..geometry.crossings import Polygons
from ..tables.records import Records, Table, as_records
from .barrier_sites import place_sites
from .barriers import (
    ABOVE,
    BARRIER,
    UPPER_LIMIT,
    Outcome,
    block,
    outcome_of,
    report_outcome,
    split_at,
)
from .gradient import dem_profile, report_missing, slope_profile, too_steep
from .network.direction import Elevation
from .network.flowlines import Flowlines
from .network.ledger import Ledger
from .network.tree import Tree
from .passage import Passage
from .strays import MISSED, cut_off_strays
from .streams import Streams

TOO_STEEP = "at or above a stretch that is too steep"
SET_ASIDE = FILTERED, IN_EXCLUSION = "not selected by the filter", "inside an exclusion area"
"""The reasons for which habitat is left out of the frame."""
OUTSIDE = "outside the watershed"
_SHORTEST_CLIMB_M = 10.0
_FOREIGN_TIP_M = 250.0


@dataclass(frozen=True)
class Habitat:
    """Every rule is optional.

    Habitat ends, for everything upstream, at `barriers` (those that are `blocking`, if that mask is
    given), at `upper_limits`, and where the gradient passes `max_gradient`, a ratio. The gradient
    is measured over `gradient_distance`, from `gradient_field` times `gradient_scale`, or else from
    the DEM. Lines are left out, but let fish through, where the mask `keep` is false,
    inside `exclusions`, or under the minimum flow or drainage area, in their fields' own units.
    Only what lies inside the `watershed` polygons is kept, but barriers outside them still count.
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
    watershed: Table | None = None


def apply_habitat(
    tree: Tree,
    flowlines: Flowlines,
    rules: Habitat,
    elevation: Elevation | None,
    ledger: Ledger,
    feedback: Feedback,
    mouths_given: bool = False,
) -> tuple[Tree, list[Outcome]]:
    """The tree with a reason on every edge that is not habitat, and what its barriers did."""
    if rules.watershed is not None:
        tree = _apply_watershed(tree, as_records(rules.watershed, "watershed", feedback))
    tree, outcomes = _apply_ends(tree, flowlines, rules, elevation, ledger, feedback, mouths_given)
    for field, least, what in (
        (rules.flow_field, rules.min_flow, "discharge"),
        (rules.area_field, rules.min_area, "drainage area"),
    ):
        if field or least is not None:
            if not field or least is None:
                raise UserError(
                    f"A minimum {what} needs both a field and a value. Give both, or neither."
                )
            amount = _numbers(
                flowlines,
                field,
                what,
                "Each is kept or left out together with the line downstream of it.",
            )
            tree = tree.excluding(
                _inherited(tree, amount[tree.edges.part]) < least, f"{what} under the minimum"
            )
    if rules.keep is not None:
        kept = np.asarray(rules.keep, dtype=bool)[flowlines.rows]
        tree = tree.excluding(~kept[tree.edges.part], FILTERED)
    if rules.exclusions is not None:
        tree = _apply_exclusions(tree, as_records(rules.exclusions, "exclusions", feedback))
    kind = flowlines.kind[tree.edges.part]
    return tree.excluding(kind != "", kind), outcomes


def _apply_ends(
    tree: Tree,
    flowlines: Flowlines,
    rules: Habitat,
    elevation: Elevation | None,
    ledger: Ledger,
    feedback: Feedback,
    mouths_given: bool,
) -> tuple[Tree, list[Outcome]]:
    """The rules that end habitat for everything upstream."""
    layers = {}
    for kind, table, wanted in (
        (BARRIER, rules.barriers, rules.blocking),
        (UPPER_LIMIT, rules.upper_limits, None),
    ):
        if table is not None:
            points = as_records(table, f"{kind}s", feedback)
            layers[kind] = place_sites(
                tree, points, wanted, flowlines=flowlines, limit=rules.point_distance
            )
            tree = split_at(tree, layers[kind])

    def blocked(tree: Tree, kind: str) -> tuple[Tree, Passage]:
        usable = ~np.isin(tree.reason, (ABOVE[UPPER_LIMIT], TOO_STEEP))
        passage = block(
            tree, kind, layers[kind], flowlines=flowlines, usable=usable, mouths_given=mouths_given
        )
        return tree.excluding(passage.cut_off, ABOVE[kind]), passage

    for kind in layers:
        tree = blocked(tree, kind)[0]
    tree = _apply_gradient(tree, flowlines, rules, elevation, ledger, feedback)
    outcomes = []
    for kind, sites in layers.items():
        # Once more, since the way round a barrier may have proved too steep or to have a limit.
        tree, passage = blocked(tree, kind)
        is_stream = ~tree.edges.bridge & (flowlines.kind[tree.edges.part] == "")
        metres = tree.edges.lines.lengths * (is_stream & (tree.reason == ABOVE[kind]))
        outcomes.append(outcome_of(tree, kind, sites, passage, metres))
        report_outcome(outcomes[-1], rules.point_distance, ledger)
        action = (
            "left out: it branches from stream that is cut off. If fish enter here, give an outlet."
        )
        ends = passage.dead_ends
        ledger.note(MISSED, tree.edges.lines.first[ends], action, tree.sum_above(metres)[ends])
    if not mouths_given:
        reasons = (*ABOVE.values(), TOO_STEEP)
        tree = cut_off_strays(tree, reasons, flowlines=flowlines, ledger=ledger, feedback=feedback)
    return tree, outcomes


def _end_at_climbs(tree: Tree, edge: np.ndarray, measure: np.ndarray, ledger: Ledger) -> Tree:
    """End habitat at each place. Note those that are not above another, with the metres cut off."""
    tree, starts = tree.split(edge, measure)
    cut_off = tree.above(starts)
    lost = tree.sum_above(tree.edges.lines.lengths * tree.in_frame)
    lowest = np.flatnonzero(starts & ~np.append(cut_off, False)[tree.down] & (lost > 0))
    ledger.note("gradient", tree.edges.lines.first[lowest], "habitat ends here", lost[lowest])
    return tree.excluding(cut_off, TOO_STEEP)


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
    return _end_at_climbs(tree, *streams.locate(feet.stream, feet.measure), ledger)


def _slopes(flowlines: Flowlines, field: str, scale: float) -> np.ndarray:
    slope = _numbers(flowlines, field, "gradient", "Those lines are treated as level.") * scale
    if (slope > 1).mean() > 0.1:
        raise UserError(
            f"Field '{field}' of {flowlines.records} would make many streams steeper than 100%. "
            f"It seems to hold percentages: set {label_of('GRADIENT_UNIT')}."
        )
    return slope


def _inside(tree: Tree, areas: Records) -> tuple[Tree, np.ndarray]:
    """The tree cut at the polygons' boundaries, and which of its edges lie in one."""
    polygons = Polygons(areas.geometries())
    if len(polygons):
        tree = tree.split(*polygons.crossed_by(tree.edges.lines))[0]
    inside = np.zeros(len(tree), dtype=bool)
    for _, edges in polygons.containing(tree.edges.lines.midpoints()):
        inside[edges] = True
    return tree, inside


def _apply_watershed(tree: Tree, watershed: Records) -> Tree:
    """A boundary is never exact, so the tips of the next basin's streams are left out too."""
    tree, inside = _inside(tree, watershed)
    if not inside.any():
        raise UserError(
            f"No stream lies inside {watershed}. Check that it has polygons, and its CRS, filter "
            "and selection."
        )
    metres = tree.edges.lines.lengths
    lowest = inside & (tree.sum_below(inside) == 1) & (tree.down >= 0)
    above = tree.sum_above(metres * inside)
    tips = lowest & (above < np.minimum(_FOREIGN_TIP_M, tree.sum_below(metres) - metres))
    return tree.excluding(~inside | tree.above(tips), OUTSIDE)


def _apply_exclusions(tree: Tree, exclusions: Records) -> Tree:
    tree, inside = _inside(tree, exclusions)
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
