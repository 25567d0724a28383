"""Ending habitat at barriers and upper limits, and saying what each of them did."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import listed
from ..geometry.points import nearest, point_tree
from ..geometry.wkb import write_points
from ..tables.outputs import new_table, with_geometry
from ..tables.records import Records
from .barrier_sites import FAR_M, Sites, report_unplaced
from .network.edges import SNAP_M
from .network.flowlines import Flowlines
from .network.ledger import Ledger
from .network.tree import Tree
from .passage import Passage, find_passage, starting_at

BARRIER, UPPER_LIMIT = "barrier", "upper limit"
ABOVE = {BARRIER: "above a barrier", UPPER_LIMIT: "above the upper limit of habitat"}
_MOST_IN_LOG = 25


class Outcome(NamedTuple):
    """What each of one layer's points did, and the metres that it cuts off and would open."""

    kind: str
    sites: Sites
    effect: np.ndarray
    cut_off: np.ndarray
    opens: np.ndarray


def split_at(tree: Tree, sites: Sites) -> Tree:
    used = sites.placed & sites.wanted
    return tree.split(sites.edge[used], sites.measure[used])[0]


def block(
    tree: Tree,
    kind: str,
    sites: Sites,
    *,
    flowlines: Flowlines,
    usable: np.ndarray,
    mouths_given: bool,
) -> Passage:
    """The passage past these points, on a tree that has been split at them.

    An upper limit says that nothing upstream is habitat, so there is no way round one.
    """
    starts = starting_at(tree, sites.snapped[sites.placed & sites.wanted])
    usable = usable & (kind == BARRIER)
    return find_passage(tree, starts, flowlines=flowlines, usable=usable, mouths_given=mouths_given)


def outcome_of(
    tree: Tree, kind: str, sites: Sites, passage: Passage, metres: np.ndarray
) -> Outcome:
    """`metres` are those of each edge that would be habitat but for these points."""
    region, is_open = passage.region, passage.is_open
    own = np.bincount(region, metres) * ~is_open
    above = _totals_above(own, passage.parent) * ~is_open
    used = np.flatnonzero(sites.placed & sites.wanted)
    edge = np.flatnonzero(passage.starts >= 0)
    place, upper = passage.starts[edge], region[edge]
    lower = np.append(region, -1)[tree.down[edge]]
    is_reached = np.append(is_open, True)[lower]
    # Each region above a place counts once, however many of its edges start there.
    once = np.unique(place * len(own) + upper, return_index=True)[1]
    once = once[upper[once] != lower[once]]
    cut_off, opens = (np.bincount(place[once], m[upper[once]], len(used)) for m in (above, own))
    effect = np.full(len(used), g.NOTHING_ABOVE, object)
    effect[place[is_open[upper]]] = g.WAY_ROUND
    effect[place[~is_reached]] = g.ABOVE_ANOTHER
    effect[place[is_reached & (above[upper] > 0)]] = g.ENDS_HABITAT

    # Of points at one place, the edges know only one.
    twin = np.arange(len(used))
    if len(edge):
        known = np.unique(place)
        xy = sites.snapped[used]
        distance, found = nearest(point_tree(xy[known]), xy)
        twin = np.where(distance <= 2 * SNAP_M, known[found], twin)
    effects = np.where(sites.wanted, g.NOT_ON_STREAM, g.PASSABLE).astype(object)
    effects[used] = effect[twin]
    lengths = np.zeros((2, len(effects)))
    lengths[:, used] = cut_off[twin], opens[twin]
    return Outcome(kind, sites, effects, *lengths)


def _totals_above(own: np.ndarray, parent: np.ndarray) -> np.ndarray:
    """Regions are numbered by their lowest edge, so nearly always after their parents."""
    total = [*own.tolist(), 0.0]
    for region in np.flatnonzero(parent >= 0)[::-1].tolist():
        total[parent[region]] += total[region]
    return np.array(total[:-1])


def report_outcome(outcome: Outcome, limit: float, ledger: Ledger) -> None:
    """Put the points that matter among the issues, and list them in the log."""
    kind, sites, effect, cut_off, _ = outcome
    points, ends = sites.records, effect == g.ENDS_HABITAT
    report_unplaced(kind, sites, limit, ledger)
    ledger.note(kind, sites.snapped[ends], "habitat ends here", cut_off[ends])
    ledger.note(kind, sites.snapped[effect == g.WAY_ROUND], f"no effect: {g.WAY_ROUND}", 0)
    order = np.flatnonzero(sites.wanted)
    order = order[np.lexsort((sites.ids[order].astype(str), -cut_off[order], ~ends[order]))]
    for row in order[:_MOST_IN_LOG]:
        points.feedback.info(f"{kind.capitalize()} {_described(outcome, row)}: {effect[row]}.")
    if len(order) > _MOST_IN_LOG:
        points.feedback.info(f"The barrier report has the other {len(order) - _MOST_IN_LOG:,}.")
    _warn_of_doubts(outcome, order)


def _described(outcome: Outcome, row: int) -> str:
    sites = outcome.sites
    if np.isnan(sites.distance[row]):
        return f"{sites.ids[row]} (no position)"
    return (
        f"{sites.ids[row]} ({sites.distance[row]:,.0f} m from {sites.stream[row] or 'the line'}, "
        f"cuts off {outcome.cut_off[row] / 1000:,.1f} km)"
    )


def _doubts(outcome: Outcome) -> list[tuple[np.ndarray, str, str]]:
    """The points to which each doubt applies, its words in the report, and what to do about it."""
    sites = outcome.sites
    move = "Move it if it is on the wrong stream, or remove it if the layer lacks its stream."
    return [
        (sites.placed & (sites.distance > FAR_M), f"is over {FAR_M:g} m from the line", move),
        (sites.placed & (sites.other_stream != ""), "names another stream", move),
        (
            sites.placed & sites.on_junction,
            "sits on a junction",
            "Move it clear of the junction, onto the branch that it blocks.",
        ),
        (
            outcome.effect == g.WAY_ROUND,
            "can be passed by another channel",
            "If that channel is blocked too, put a barrier on it.",
        ),
        (
            sites.on_conduit,
            "is on a canal or pipeline, and was not used",
            "If it blocks the stream beside it, move it there.",
        ),
    ]


def _warn_of_doubts(outcome: Outcome, order: np.ndarray) -> None:
    """A point that is above another changes nothing, wherever it should be."""
    sites, order = outcome.sites, order[outcome.effect[order] != g.ABOVE_ANOTHER]
    for applies, doubt, advice in _doubts(outcome):
        if len(rows := order[applies[order]]):
            found = (
                _described(outcome, row)
                + (f" names '{sites.other_stream[row]}'" if "names" in doubt else "")
                for row in rows
            )
            sites.records.feedback.warn(
                f"{sites.records}: check each {outcome.kind} that {doubt}: {listed(found, 5)}. "
                f"{advice}"
            )


def barrier_report(outcomes: Sequence[Outcome], like: Records) -> pd.DataFrame:
    """A row for every barrier and upper limit, at the place where it was put. Largest first."""
    texts, numbers = np.empty(0, object), np.empty(0)
    names = (
        g.BARRIER_ID,
        g.POINT_TYPE,
        g.EFFECT,
        g.STREAM,
        g.SNAP_DISTANCE,
        g.CUT_OFF_KM,
        g.OPENS_KM,
    )
    parts = [(*[texts] * 4, *[numbers] * 3, texts, np.empty((0, 2)))]
    for outcome in outcomes:
        sites, doubts = outcome.sites, _doubts(outcome)
        checks = [
            "; ".join(doubt for applies, doubt, _ in doubts if applies[row]).replace(
                "another stream", f"another stream, {sites.other_stream[row]}"
            )
            for row in range(len(sites.ids))
        ]
        parts.append(
            (
                sites.ids,
                np.full(len(checks), outcome.kind, object),
                outcome.effect,
                np.where(sites.placed, sites.stream, ""),
                np.round(sites.distance, 1),
                np.round(outcome.cut_off / 1000, 3),
                np.round(outcome.opens / 1000, 3),
                np.array(checks, dtype=object),
                np.where(sites.placed[:, None], sites.snapped, sites.xy),
            )
        )
    *cells, xy = (np.concatenate(column) for column in zip(*parts))
    columns = dict(zip((*names, g.TO_CHECK), cells))
    order = np.lexsort((*np.round(xy, 2).T, -columns[g.CUT_OFF_KM]))
    table = new_table({name: column[order] for name, column in columns.items()})
    return with_geometry(table, write_points(xy[order]), like)
