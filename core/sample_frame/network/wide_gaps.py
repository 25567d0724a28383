"""Connecting the two sides of a gap that is wider than the tolerance, where fields vouch for it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import coo_matrix, csgraph

from ...arrays import first_by, run_starts
from ...geometry.lines import Lines
from ...geometry.nearest import SegmentIndex
from ...geometry.points import nearest, point_tree
from .chains import Chains
from .direction import Flow, find_flow
from .edges import SNAP_M, Edges
from .flowlines import Flowlines
from .gaps import joins_new
from .ledger import Ledger

_BY_NODES_M, _IN_LINE_M, _EITHER_WAY_M = 10_000.0, 2000.0, 500.0
"""The widest gaps: between matching node ids; between a stream's ends that are drawn one into the
other; and between ends that are not, in a layer whose direction is unknown."""
_BEND_M = 100.0
"""A narrower gap may lie at a bend, where the ends need not point at each other."""
_BEARING_M = 150.0


class _Pairs(NamedTuple):
    """Ends of edges, each numbered 2e or 2e + 1, and the evidence that they belong together."""

    upper: np.ndarray
    lower: np.ndarray
    evidence: str


def connect_wide_gaps(
    edges: Edges, *, flowlines: Flowlines, tolerance: float, outlets: np.ndarray, ledger: Ledger
) -> tuple[Edges, Lines]:
    """Bridge gaps by their node ids, and then at the facing ends of one stream.

    Two networks stay apart if each has one of the `outlets` (edges). Also returns the bridges that
    are wider than the tolerance, which connect streams but are no part of them.
    """
    network, node = edges.networks, edges.nodes.ends.ravel()
    fields = (
        (flowlines.node_ids[:, 0], "both sides have the same node ids"),
        (flowlines.route, "both sides are on one route"),
        (flowlines.name, "both sides have the same name"),
    )
    is_routed = (flowlines.route >= 0).any() and (flowlines.node_ids >= 0).any()
    keys = [(key[edges.part], why) for key, why in fields if is_routed or _is_in_pieces(edges, key)]
    by_ids = network.any() and (flowlines.node_ids >= 0).any()
    if not keys and not by_ids:
        return edges, Lines.from_arrays([])
    flow = find_flow(edges, flowlines)
    found = [_by_node_ids(edges, flowlines, flow)] if by_ids else []
    found += [_facing_ends(edges, key, flow, why) for key, why in keys]
    upper, lower = (np.concatenate([pairs[i] for pairs in found]) for i in (0, 1))
    rank = np.repeat(np.arange(len(found)), [len(pairs.upper) for pairs in found])
    xy = edges.nodes.xy
    metres = np.hypot(*(xy[node[upper]] - xy[node[lower]]).T)
    order = np.lexsort((node[lower], node[upper], np.round(metres, 2), rank))
    pairs = zip(network[node[upper[order]]].tolist(), network[node[lower[order]]].tolist())
    joins = joins_new(pairs, network[node[2 * outlets]].tolist())
    used = order[joins | _mends_braid(edges, flow, node[upper[order]], node[lower[order]], joins)]
    if not len(used):
        return edges, Lines.from_arrays([])

    lines = Lines.between(xy[node[upper[used]]], xy[node[lower[used]]])
    bridges = Edges(lines, edges.part[upper[used] // 2], np.ones(len(used), dtype=bool))
    spurs, bridge, measure = _entering(edges, bridges, flow, tolerance, outlets)
    evidence = [found[i].evidence for i in rank[used]] + ["it ends in a gap"] * len(spurs)
    added = (bridges + spurs).lines
    actions = [
        f"treated as connected, because {why}; no line is added"
        if width > tolerance
        else "joined by a straight line"
        for why, width in zip(evidence, added.lengths.tolist())
    ]
    ledger.note("gap", added.first, actions, added.lengths)
    edges += bridges.split(bridge, measure)[0] + spurs.take(spurs.lines.lengths > SNAP_M)
    return edges, added.take(np.flatnonzero(added.lengths > tolerance))


def _mends_braid(
    edges: Edges, flow: Flow, upper: np.ndarray, lower: np.ndarray, joins: np.ndarray
) -> np.ndarray:
    """Of pairs of nodes in order, the first that lets a dead end run on into its own network.

    A broken channel of a braid would otherwise be a second mouth. Water must not run in a circle.
    """
    tops, feet = np.where(flow.along[:, None] < 0, edges.nodes.ends[:, ::-1], edges.nodes.ends).T
    free = ~joins & ~np.isin(upper, np.append(tops, upper[joins])) & flow.stated
    mends = np.zeros(len(upper), dtype=bool)
    if free.any():
        mends[np.flatnonzero(free)[first_by(upper[free])]] = True
        steps = np.append(tops, upper[mends | joins]), np.append(feet, lower[mends | joins])
        graph = coo_matrix((np.ones(len(steps[0]), dtype=bool), steps), (len(edges.networks),) * 2)
        circle = csgraph.connected_components(graph, connection="strong")[1]
        mends &= circle[upper] != circle[lower]
    return mends


def on_wide_gaps(edges: Edges, wide: Lines) -> np.ndarray:
    """Which edges are pieces of those bridges."""
    found, bridges = np.zeros(len(edges), dtype=bool), np.flatnonzero(edges.bridge)
    if len(wide):
        middles = edges.lines.take(bridges).midpoints()
        found[bridges[SegmentIndex(wide).within(middles, SNAP_M).point]] = True
    return found


def _entering(
    edges: Edges, bridges: Edges, flow: Flow, tolerance: float, outlets: np.ndarray
) -> tuple[Edges, np.ndarray, np.ndarray]:
    """Lines from the tributaries whose confluence fell in a gap, and the place that each meets."""
    (ends, xy, _), both = edges.nodes, edges + bridges
    upper, lower = np.where(flow.along[:, None] < 0, ends[:, ::-1], ends).T
    edge = np.flatnonzero(~np.isin(lower, upper))
    hits = SegmentIndex(bridges.lines).within(xy[lower[edge]], _EITHER_WAY_M)
    hits = hits.where(hits.distance <= np.maximum(bridges.lines.lengths[hits.line] / 2, tolerance))
    hits = hits.where(np.lexsort((lower[edge[hits.point]], np.round(hits.distance, 2))))
    network = both.networks[both.nodes.ends[:, 0]]
    pairs = zip(network[edge[hits.point]].tolist(), network[len(edges) + hits.line].tolist())
    hits = hits.where(joins_new(pairs, network[outlets].tolist()))
    edge = edge[hits.point]
    lines = Lines.between(xy[lower[edge]], bridges.lines.point_at(hits.line, hits.measure))
    return Edges(lines, edges.part[edge], np.ones(len(edge), dtype=bool)), hits.line, hits.measure


def _is_in_pieces(edges: Edges, key: np.ndarray) -> bool:
    """Whether any value of a key is found in two networks."""
    own, network = key[edges.part], edges.networks[edges.nodes.ends[:, 0]]
    some = np.zeros(own.max() + 2, np.int64)
    some[own] = network
    return bool(((some[own] != network) & (own >= 0)).any())


def _by_node_ids(edges: Edges, flowlines: Flowlines, flow: Flow) -> _Pairs:
    """Each place at which the water stops, and the top of the line that its ToNode names."""
    node, xy = edges.nodes.ends.ravel(), edges.nodes.xy
    drawn = np.flatnonzero(~edges.bridge)
    top, bottom = (2 * drawn + ((flow.along[drawn] < 0) ^ is_last) for is_last in (False, True))
    from_id, to_id = flowlines.node_ids[edges.part[drawn]].T
    stops = ~np.isin(node[bottom], node[top]) & (to_id >= 0)
    # Where one line has been cut in pieces, only the first begins at its FromNode.
    begins = ~np.isin(node[top] * len(node) + from_id, node[bottom] * len(node) + from_id)
    matches = pd.DataFrame({"id": to_id[stops], "upper": bottom[stops]}).merge(
        pd.DataFrame({"id": from_id[begins], "lower": top[begins]})
    )
    upper, lower = matches["upper"].to_numpy(np.int64), matches["lower"].to_numpy(np.int64)
    metres = np.hypot(*(xy[node[upper]] - xy[node[lower]]).T)
    best = first_by(
        matches["id"].to_numpy(np.int64) * len(node) + edges.networks[node[upper]], metres
    )
    best = best[metres[best] <= _BY_NODES_M]
    return _Pairs(upper[best], lower[best], "the node ids match")


def _facing_ends(edges: Edges, key: np.ndarray, flow: Flow, evidence: str) -> _Pairs:
    """Places at which a key stops, with the same key's near ends that they face."""
    node, own = edges.nodes.ends.ravel(), np.repeat(key, 2)
    order = np.lexsort((node, own))
    first = run_starts(own[order], node[order])
    end = order[first & np.roll(first, -1) & (own[order] >= 0)]
    if len(end) < 2:
        return _Pairs(end[:0], end[:0], evidence)
    xy = edges.nodes.xy[node[end]]
    apart = np.column_stack([xy, 2 * _IN_LINE_M * own[end]])  # each key in a plane of its own
    metres, other = nearest(point_tree(apart), apart, 8, distance_upper_bound=_IN_LINE_M)
    one, place = np.nonzero(np.isfinite(metres))
    metres, other = metres[one, place], other[one, place]
    separate = edges.networks[node[end[one]]] != edges.networks[node[end[other]]]
    separate |= flow.stated & (node[end[one]] != node[end[other]])
    one, other, metres = one[separate], other[separate], metres[separate]

    # 1 at a line's lower end, and -1 at its upper. Where the flow is unknown, it is as drawn.
    along = flow.along[end // 2]
    leaves = np.where(end % 2 == 1, 1, -1) * np.where(along == 0, 1, along)
    in_line = (leaves[one] > 0) & (leaves[other] < 0)
    unknown = (along[one] == 0) | (along[other] == 0)
    possible = in_line | (unknown & (metres <= _EITHER_WAY_M))
    one, other, metres = one[possible], other[possible], metres[possible]
    if not len(one):
        return _Pairs(end[:0], end[:0], evidence)

    bearings = _bearings(edges, end)
    across = (xy[other] - xy[one]) @ [1, 1j] / metres
    ahead = np.minimum(
        (bearings[:, one] * across.conj()).real.max(axis=0),
        (bearings[:, other] * -across.conj()).real.max(axis=0),
    )
    facing = ahead > np.where(metres <= _BEND_M, -0.7, 0.0)
    return _Pairs(end[one[facing]], end[other[facing]], evidence)


def _bearings(edges: Edges, end: np.ndarray) -> np.ndarray:
    """The way that each end points, as a unit complex number: at its tip, and over a stretch."""
    chains = Chains(edges, edges.nodes.ends.ravel()[end])
    chain, tip = chains.locate(end // 2, end % 2 * edges.lines.lengths[end // 2])
    lines = chains.lines
    inward = np.where(tip < lines.lengths[chain] / 2, 1, -1)
    behind = (lines.point_at(chain, tip + inward * metres) for metres in (1.0, _BEARING_M))
    return np.exp(1j * np.angle([(lines.point_at(chain, tip) - xy) @ [1, 1j] for xy in behind]))
