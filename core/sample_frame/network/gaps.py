"""Joining lines that stop just short of another, or just past it."""

from __future__ import annotations

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from ...geometry.crossings import crossings
from ...geometry.lines import Lines, run_starts
from ...geometry.nearest import SegmentIndex
from .edges import SNAP_M, Edges
from .ledger import Ledger


def close_gaps(edges: Edges, tolerance: float, outlets: np.ndarray, ledger: Ledger) -> Edges:
    """Join each loose end to the nearest line within the tolerance, the smallest gaps first.

    Only separate networks are joined, so closing a gap never makes a loop. Two networks stay apart
    if each has one of the `outlets` (edges), or if the end is plainly the head of a whole river.
    """
    lines, (ends, _, degree), network = edges.lines, edges.nodes, edges.networks
    if not network.any():
        return edges
    edge, at_last = np.nonzero(degree[ends] == 1)
    xy = np.where(at_last[:, None], lines.last[edge], lines.first[edge])
    own = network[ends[edge, 0]]
    is_head = (2 * at_last - 1) * (0 if len(outlets) else edges.drawn_sense()) < 0
    branched = np.bincount(network, degree > 2) > 0

    hits = SegmentIndex(lines).within(xy, tolerance)
    hits = hits.where(
        (own[hits.point] != network[ends[hits.line, 0]]) & ~(is_head & branched[own])[hits.point]
    )
    place = np.round(xy[hits.point], 3)
    hits = hits.where(np.lexsort((*place.T, np.round(hits.distance, 3), is_head[hits.point])))
    joined = DisjointSet(range(len(branched) + 1))
    for drained in network[ends[outlets, 0]].tolist():
        joined.merge(drained, len(branched))
    pairs = zip(own[hits.point].tolist(), network[ends[hits.line, 0]].tolist())
    hits = hits.where(np.array([joined.merge(*pair) for pair in pairs], dtype=bool))
    edge, at_last, xy = edge[hits.point], at_last[hits.point], xy[hits.point]

    # A line that has already crossed the other meets it there. The stub beyond is dropped later.
    pair, along_own, along_other = crossings(lines, lines, (edge, hits.line))
    past = np.abs(along_own - at_last[pair] * lines.lengths[edge[pair]])
    order = np.lexsort((past, pair))
    order = order[run_starts(pair[order]) & (past[order] <= 2 * tolerance)]
    short = np.setdiff1d(np.arange(len(edge)), pair[order])
    foot = lines.point_at(hits.line[short], hits.measure[short])
    bridges = Edges(
        Lines.between(xy[short], foot), edges.part[edge[short]], np.ones(len(short), bool)
    )
    ledger.note("gap", xy[short], "joined by a straight line", hits.distance[short])
    crossed = lines.point_at(edge[pair[order]], along_own[order])
    ledger.note("overshoot", crossed, "joined where the lines cross", past[order])
    cut = np.r_[hits.line[short], hits.line[pair[order]], edge[pair[order]]]
    pieces = edges.split(cut, np.r_[hits.measure[short], along_other[order], along_own[order]])[0]
    return pieces + bridges.take(bridges.lines.lengths > SNAP_M) if len(cut) else edges
