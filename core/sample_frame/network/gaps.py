"""Joining lines that stop just short of another, or just past it."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ...arrays import first_by
from ...geometry.crossings import crossings
from ...geometry.lines import Lines
from ...geometry.nearest import Hits, SegmentIndex
from .chains import Chains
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
    sense = 0 if len(outlets) else edges.drawn_sense()
    is_head = np.where(at_last, sense < 0, sense > 0)
    branched = np.bincount(network, degree > 2) > 0

    hits = SegmentIndex(lines).within(xy, tolerance)
    hits = hits.where(
        (own[hits.point] != network[ends[hits.line, 0]]) & ~(is_head & branched[own])[hits.point]
    )
    place = np.round(xy[hits.point], 3)
    hits = hits.where(np.lexsort((*place.T, np.round(hits.distance, 3), is_head[hits.point])))
    pairs = zip(own[hits.point].tolist(), network[ends[hits.line, 0]].tolist())
    hits = hits.where(joins_new(pairs, network[ends[outlets, 0]].tolist()))
    edge, at_last, xy = edge[hits.point], at_last[hits.point], xy[hits.point]

    if not len(edge):
        return edges

    # A line that has already crossed the other meets it there. The stub beyond is dropped later.
    crossed, past, (cut, at) = _overshoots(edges, edge, at_last, hits, 2 * tolerance)
    places = lines.point_at(cut[: len(past)], at[: len(past)])
    ledger.note("overshoot", places, "joined where the lines cross", past)
    short = np.setdiff1d(np.arange(len(edge)), crossed)
    hits, xy = hits.where(short), xy[short]
    ledger.note("gap", xy, "joined by a straight line", hits.distance)
    bridges = Lines.between(xy, lines.point_at(hits.line, hits.measure))
    added = Edges(bridges, edges.part[edge[short]], np.ones(len(short), bool))
    pieces = edges.split(np.r_[cut, hits.line], np.r_[at, hits.measure])[0]
    return pieces + added.take(bridges.lengths > SNAP_M)


def joins_new(pairs: Iterable[tuple[int, int]], joined: list[int]) -> np.ndarray:
    """Whether each pair in turn links networks that are still apart. Those `joined` start as one.

    scipy has this as `DisjointSet` from 1.6, which the macOS bundles of QGIS 3 lack.
    """
    parent = dict.fromkeys(joined, -1)

    def root(network: int) -> int:
        while network in parent:
            above = parent[network]
            parent[network] = parent.get(above, above)  # which halves the path
            network = parent[network]
        return network

    is_new = []
    for pair in pairs:
        one, other = map(root, pair)
        is_new.append(one != other)
        if one != other:
            parent[one] = other
    return np.array(is_new, dtype=bool)


def _overshoots(
    edges: Edges, edge: np.ndarray, at_last: np.ndarray, hits: Hits, most: float
) -> tuple[np.ndarray, np.ndarray, tuple[np.ndarray, np.ndarray]]:
    """Which loose ends are past the line that they hit, how far, and where to cut both lines.

    Crossings are sought along chains, so that it does not matter where a line was divided.
    """
    chains = Chains(edges)

    def around(chain: np.ndarray, measure: np.ndarray, reach: float) -> tuple[Lines, np.ndarray]:
        start = np.maximum(measure - reach, 0)
        return chains.lines.cut(chain, start, measure + reach), start

    own, tip = chains.locate(edge, at_last * edges.lines.lengths[edge])
    other, foot = chains.locate(hits.line, hits.measure)
    (tails, tail_start), (hosts, host_start) = around(own, tip, most), around(other, foot, 2 * most)
    pair, on_tail, on_host = crossings(tails, hosts, (np.arange(len(edge)),) * 2)
    on_own, on_other = tail_start[pair] + on_tail, host_start[pair] + on_host
    past = np.abs(on_own - tip[pair])
    first = first_by(pair, past)
    pair = pair[first]
    cuts = chains.on_edges(np.r_[own[pair], other[pair]], np.r_[on_own[first], on_other[first]])
    return pair, past[first], cuts
