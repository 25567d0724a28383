"""What tells the way that the water runs, and so where it leaves each network."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import coo_matrix, csgraph

from ...arrays import first_by
from ...cancel import iter_cancellable
from .chains import Chains
from .edges import Edges
from .flowlines import Flowlines

Elevation = Callable[[np.ndarray], np.ndarray]
"""Takes points, and gives their heights in metres, NaN where it has none."""

_BEARING_M = 150.0
_RIM_WEIGHT = 2.0


class Flow(NamedTuple):
    """`along` is 1 for an edge drawn downstream, -1 for one drawn upstream, and 0 if unknown."""

    along: np.ndarray
    basis: str
    stated: bool
    """Whether the data set itself vouches for it."""


def find_flow(edges: Edges, flowlines: Flowlines) -> Flow:
    """The direction of each edge, by the best evidence that the layer holds."""
    drawn, ids = np.where(edges.bridge, 0, 1), flowlines.node_ids[edges.part]
    if (ids >= 0).mean() > 0.9:
        return Flow(drawn * _by_node_ids(edges, flowlines), flowlines.node_basis, True)
    if _holds_together(edges, said := drawn * flowlines.direction[edges.part]):
        return Flow(said, "its flow direction field", True)
    sense = edges.drawn_sense(int(flowlines.presumed_downstream))
    fall = np.nan_to_num(-np.diff(flowlines.heights)[edges.part, 0])
    if fall.any():
        agreement = np.sign(fall).sum() / np.count_nonzero(fall)
        along = np.sign(agreement) if sense and abs(agreement) > 0.9 else np.sign(fall)
        return Flow(drawn * along, "its Z values", False)
    basis = f"the way its lines are drawn ({'down' if sense > 0 else 'up'}stream)" if sense else ""
    return Flow(drawn * sense, basis, flowlines.presumed_downstream and sense > 0)


def _holds_together(edges: Edges, along: np.ndarray) -> bool:
    """Whether most edges have a stated direction, and few nodes then have all their water running
    in or all running out. Reversing a line in an editor leaves its fields as they were."""
    if np.count_nonzero(along) <= np.count_nonzero(~edges.bridge) / 2:
        return False
    ends, _, degree = edges.nodes
    inflow = np.bincount(ends.ravel(), np.outer(along, [-1, 1]).ravel())
    clash, junction = (np.abs(inflow) == degree) & (degree > 1), degree > 2
    parting = np.sign(inflow[junction]).sum() <= -3
    return not parting and clash.sum() <= max(0.1 * junction.sum(), 1)


def _by_node_ids(edges: Edges, flowlines: Flowlines) -> np.ndarray:
    """A line's lower end is the one at which its neighbours also name its ToNode."""
    nodes, ids = edges.nodes.ends, flowlines.node_ids[edges.part]
    key = (nodes[:, :, None] * (ids.max() + 2) + ids[:, None, :] + 1).ravel()
    _, which, counts = np.unique(key, return_inverse=True, return_counts=True)
    named = counts[which].reshape(-1, 4)  # first-from, first-to, last-from, last-to
    support = np.bincount(edges.part, named @ [1, -1, -1, 1])
    return np.where(support[edges.part] < 0, -1, 1)


def end_heights(
    edges: Edges, flowlines: Flowlines, flow: Flow, elevation: Elevation | None
) -> np.ndarray:
    """The height of each loose end from Z, or else from the DEM. NaN for all other nodes.

    A DEM has pits, and flats on which its noise decides. It is not asked about a layer whose lines
    are plainly drawn one way, and it does not overrule one network's lines by a single height.
    """
    ends, xy, degree = edges.nodes
    heights, loose = np.full(len(xy), np.nan), degree == 1
    if flow.stated:
        return heights
    heights[ends] = flowlines.heights[edges.part]
    if np.isnan(heights).all() and elevation is not None and not flow.basis:
        edge, at_last = np.nonzero(loose[ends])
        for share in (0, 0.02, 0.05, 0.1, 0.2, 0.4):  # an end in a void looks along its line
            measure = np.abs(at_last - share) * edges.lines.lengths[edge]
            heights[ends[edge, at_last]] = found = elevation(edges.lines.point_at(edge, measure))
            edge, at_last = edge[np.isnan(found)], at_last[np.isnan(found)]
        if not np.isnan(heights).all():
            heights[_drawn_mouths(edges, heights)] = -np.inf
    return np.where(loose, heights, np.nan)


def _drawn_mouths(edges: Edges, heights: np.ndarray) -> np.ndarray:
    """In each network, the one loose end that lines are drawn to, or else the one that they are
    drawn from, unless it is higher than most of the others."""
    (ends, _, degree), network = edges.nodes, edges.networks
    is_last, mouths = np.bincount(ends[:, 1], minlength=len(degree)) > 0, []
    free = np.ones(network.max() + 1, dtype=bool)
    for kind in (is_last, ~is_last):
        own = (degree == 1) & kind
        alone = free & (np.bincount(network, own) == 1)
        others = pd.Series(np.where((degree == 1) & ~kind, heights, np.nan))
        usual = others.groupby(network).transform("median").to_numpy()
        mouths.append(np.flatnonzero(own & alone[network] & ~(heights > usual)))
        free &= ~alone
    return np.concatenate(mouths)


def assume_outlets(
    edges: Edges, chains: Chains, flow: Flow, name: np.ndarray, heights: np.ndarray
) -> np.ndarray:
    """One node of each network: its lowest loose end, or else the likeliest.

    The likeliest is the one that the most evidence points to, chain by chain: the known flow; or
    failing that the angles and names at junctions, and how the lines happen to be drawn.
    """
    degree, network = edges.nodes.degree, edges.networks
    weight = np.minimum(chains.lines.lengths / _BEARING_M, 1)
    shape = _junction_votes(chains, degree, name)
    candidate = np.zeros(len(degree), dtype=np.int64)
    candidate[chains.ends] = np.where(degree[chains.ends] == 1, 2, 1)
    if flow.basis:
        along = chains.mean(flow.along, directed=True)
        upper_ends = np.where(along < 0, chains.ends[:, 1], chains.ends[:, 0])
        candidate[np.setdiff1d(chains.ends, upper_ends)] = 2
        scores = [_agreement(chains, weight * (along + 0.1 * shape), network)]
    else:
        drawn = 0.5 * chains.mean(np.where(edges.bridge, 0, 1), directed=True)
        scores = [_agreement(chains, weight * (shape + way * drawn), network) for way in (1, -1)]
        scores = [score + _RIM_WEIGHT * _remoteness(edges, chains) for score in scores]

    def best(score: np.ndarray) -> np.ndarray:
        return first_by(network, -candidate, heights, -np.round(score, 6))

    # Most layers are drawn downstream, so that reading starts with a small lead.
    totals = [score[best(score)].sum() - 0.6 * i for i, score in enumerate(scores)]
    outlets = best(scores[int(np.argmax(totals))])
    at_junction = degree[outlets] > 2
    if flow.basis and not flow.stated and at_junction.any():
        # Lines that all lead to a junction may be a main stem drawn one way, and its tributaries
        # the other. The shape of the junctions shows it.
        score = _agreement(chains, weight * (shape + 0.5 * along), network)
        outlets = np.where(at_junction, best(score), outlets)
    return outlets


def _remoteness(edges: Edges, chains: Chains) -> np.ndarray:
    """Each node's distance from the middle of its network, in units of the network's radius.

    A mouth lies on the rim of its basin. Without this, a twig near the middle can win by a hair.
    A network with no junction, or with no line that runs against its neighbours, gets zeros.
    """
    network, place = edges.networks, edges.nodes.xy @ [1, 1j]
    own, metres = np.repeat(network[chains.ends[:, 0]], 2), np.repeat(chains.lines.lengths, 2)

    def mean(amount: np.ndarray) -> np.ndarray:
        return np.bincount(own, amount * metres) / np.bincount(own, metres)

    ends = place[chains.ends.ravel()]
    distance = np.abs(place - (mean(ends.real) + 1j * mean(ends.imag))[network])
    radius = np.sqrt(mean(distance[chains.ends.ravel()] ** 2))
    degree = edges.nodes.degree
    clash = np.bincount(edges.nodes.ends[:, 1], minlength=len(degree)) % degree == 0
    unsure = np.bincount(network, degree > 2) * np.bincount(network, clash & (degree > 1)) > 0
    return unsure[network] * distance / np.maximum(radius, 1)[network]


def other_sinks(edges: Edges, flow: Flow, flowlines: Flowlines, streams: np.ndarray) -> np.ndarray:
    """Nodes at which a data set that vouches for its directions has the water stop.

    Without node ids, only the loose end of a river that has tributaries counts. Anything less may
    be a line that was drawn backwards. `streams` are the flowlines before any overlap was removed.
    """
    ends, _, degree = edges.nodes
    if not flow.stated:
        return np.empty(0, np.int64)
    upper = np.where(flow.along >= 0, ends[:, 0], ends[:, 1])
    either_way = ends[(flow.along == 0) & ~edges.bridge, 1]
    outflows = np.bincount(np.append(upper, either_way), minlength=len(degree))
    if (flowlines.node_ids >= 0).any():
        from_ids, to_ids = flowlines.node_ids.T
        goes_on = np.isin(to_ids, from_ids[streams]) & (to_ids >= 0)
        return np.intersect1d(np.flatnonzero(outflows == 0), ends[~goes_on[edges.part]])
    loose = Chains(edges).ends
    low, high = np.concatenate([loose, loose[:, ::-1]]).T
    return low[
        (degree[low] == 1) & (outflows[low] == 0) & (degree[high] > 2) & (outflows[high] == 1)
    ]


def _junction_votes(chains: Chains, degree: np.ndarray, name: np.ndarray) -> np.ndarray:
    """For each chain, the evidence of its junctions that it flows from its first node to its last.

    Streams meet at an acute angle, and leave by the branch opposite. Where one name runs through a
    junction, the third branch is the tributary.
    """
    lines, node = chains.lines, chains.ends.ravel()
    every, reach = np.arange(len(chains)), np.minimum(lines.lengths / 2, _BEARING_M)
    out = lines.point_at(every, reach) - lines.first
    back = lines.point_at(every, lines.lengths - reach) - lines.last
    bearing = np.exp(1j * np.angle(np.stack([out, back], axis=1).reshape(-1, 2) @ [1, 1j]))
    others = (
        np.bincount(node, bearing.real)[node] + 1j * np.bincount(node, bearing.imag)[node] - bearing
    )
    leaves = -(bearing * others.conj()).real
    names = name[chains.end_edges.ravel()]
    twins = pd.Series(node).groupby([node, names]).transform("size").to_numpy()
    leaves += 2.0 * ((twins == 2) & (names >= 0))
    leaves -= (np.bincount(node, leaves) / np.maximum(degree[: node.max() + 1], 1))[node]
    return np.where(degree[node] > 2, leaves, 0).reshape(-1, 2) @ [1, -1]


def _agreement(chains: Chains, evidence: np.ndarray, network: np.ndarray) -> np.ndarray:
    """For each node, the evidence summed along a spanning tree that drains to it."""
    count, (first, last) = len(network), chains.ends.T
    roots = first[np.unique(network[first], return_index=True)[1]]
    start, end = np.append(first, np.full(len(roots), count)), np.append(last, roots)
    graph = coo_matrix((np.ones(len(start)), (start, end)), (count + 1, count + 1)).tocsr()
    order, parent = csgraph.breadth_first_order(graph, count, directed=False)
    to_parent = np.zeros(count)
    for child, other, sign in ((first, last, 1), (last, first, -1)):
        in_tree = parent[child] == other
        np.add.at(to_parent, child[in_tree], sign * evidence[in_tree])
    # Moving the outlet from a node to its child turns round only the chain between them.
    place, below = np.zeros(count + 1, np.int64), order[1:]
    place[order] = np.arange(len(order))
    change = [0.0]
    for above, turned in iter_cancellable(
        zip(place[parent[below]].tolist(), (2 * to_parent[below]).tolist())
    ):
        change.append(change[above] - turned)
    return np.array(change)[place[:count]] + np.bincount(network, to_parent)[network]
