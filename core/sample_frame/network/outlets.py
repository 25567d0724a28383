"""Outlets: placing the user's on the network, and reporting those that were assumed."""

from __future__ import annotations

import numpy as np

from ...advice import issues_output, label_of
from ...arrays import first_by
from ...errors import UserError, counted
from ...feedback import Feedback
from ...geometry.nearest import Hits, SegmentIndex
from ...tables.records import Records
from .chains import Chains
from .edges import Edges
from .ledger import Ledger
from .tree import Tree

_RANGE_M = 500.0
_END_M = 100.0
_NEAR_M = 200.0
NOT_CONNECTED = "not connected to an outlet"


def read_outlets(outlets: Records | None) -> np.ndarray:
    if outlets is None:
        return np.empty((0, 2))
    outlets.require_rows()
    xy = outlets.points()
    if np.isnan(xy).any():
        raise UserError(
            f"{outlets} has no point for {outlets.features(np.isnan(xy[:, 0]))}. Draw or delete "
            "each."
        )
    return xy


def place_outlets(
    edges: Edges, outlets: Records | None, xy: np.ndarray, along: np.ndarray | None = None
) -> Hits:
    """The nearest place on a line to each outlet, or a loose end that is hardly further.

    Given the flow `along` each edge, that end cannot be the head of another stream. Where the flow
    is not known, a point that is plainly on one stream stays off the far end of another.
    """
    hits = SegmentIndex(edges.lines).within(xy, _RANGE_M)
    lost = ~np.isin(np.arange(len(xy)), hits.point)
    if outlets is not None and lost.any():
        raise UserError(
            f"{outlets}: no stream is within {_RANGE_M:.0f} m of {outlets.features(lost)}. Put "
            "each outlet at the mouth of its river, and check the layer's CRS."
        )
    row, at_last = np.nonzero(edges.nodes.degree[edges.nodes.ends[hits.line]] == 1)
    point, line = hits.point[row], hits.line[row]
    measure = at_last * edges.lines.lengths[line]
    distance = np.hypot(*(edges.lines.point_at(line, measure) - xy[point]).T)
    ends = Hits(point, line, distance - _END_M, measure)
    if along is not None:
        chains, nearest = Chains(edges), first_by(hits.point, hits.distance)[point]
        chain = chains.locate(hits.line, hits.measure)[0]
        is_head = along[line] * (1 - 2 * at_last) > 0
        is_far = (chains.lines.lengths[chain[row]] > 2 * _END_M) & (along[line] == 0)
        is_far &= hits.distance[nearest] < distance / 4
        ends = ends.where((chain[row] == chain[nearest]) | ~(is_head | is_far))
    both = Hits(*map(np.append, hits, ends))
    return both.where(first_by(both.point, both.distance))


def report_basins(
    tree: Tree,
    assumed: bool,
    basis: str,
    min_length: float,
    done: str,
    ledger: Ledger,
    feedback: Feedback,
) -> None:
    """Note each network that reaches no given outlet, and what was `done` with the orphans."""
    lines, basin = tree.edges.lines, tree.edges.networks[tree.edges.nodes.ends[:, 0]]
    lengths = tree.sum_above(
        lines.lengths * (tree.in_frame if assumed else tree.reason == NOT_CONNECTED)
    )
    mouths = np.flatnonzero((tree.down < 0) & (lengths > 0))
    if not len(mouths):
        return
    xy, lengths = lines.first[mouths], lengths[mouths]
    gap = np.full(len(mouths), np.inf)
    if basin.any():
        hits = SegmentIndex(lines).within(xy, _NEAR_M)
        hits = hits.where(basin[hits.line] != basin[mouths][hits.point])
        np.minimum.at(gap, hits.point, hits.distance)
    orphan = ((gap < np.inf) | (lengths < min_length)) & (lengths < lengths.max()) | (not assumed)
    actions = [
        f"{done}; another stream is {metres:.0f} m away" if metres < np.inf else done
        for metres in gap[orphan]
    ]
    ledger.note("orphan", xy[orphan], actions, lengths[orphan])
    ledger.note("outlet", xy[~orphan], f"assumed, from {basis}", lengths[~orphan])
    if orphan.any():
        feedback.warn(
            f"The layer has {counted(orphan.sum(), 'piece')} of stream "
            f"({lengths[orphan].sum() / 1000:,.1f} km in all) not connected to the rest. Each is "
            f"{done}. See the points marked orphan in {issues_output()}, and raise "
            f"{label_of('TOLERANCE')} if the pieces should be connected."
        )
