"""Giving every line one way down to an outlet."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix, csgraph

from ...arrays import first_by, run_starts
from .chains import Chains
from .edges import Edges
from .flowlines import Flowlines
from .tree import Tree

# The main path is the cheapest. Each of these outweighs any sum of those before it.
_UNNAMED_FACTOR = 3.0
_SECOND_OUTLET, _MINOR_PATH, _AGAINST_FLOW = 1e7, 1e8, 1e10


def route(
    edges: Edges,
    chains: Chains,
    flowlines: Flowlines,
    along: np.ndarray,
    outlets: np.ndarray,
    sinks: np.ndarray,
) -> Tree:
    """Drain every network to its `outlets`, or to other `sinks` where the flow (`along`) insists.

    Where there are two ways down, the main path runs with the flow, is not marked as minor, and is
    the shorter, with named lines preferred. The other is cut at its upper end, so no cycle is left.
    """
    count, nodes = len(chains), len(edges.nodes.xy)
    flow = chains.mean(along, directed=True)
    minor = chains.mean(flowlines.minor[edges.part] | (flowlines.kind[edges.part] != "")) > 0
    unnamed = chains.mean(flowlines.name[edges.part] < 0)
    cost = chains.lines.lengths * (1 + (_UNNAMED_FACTOR - 1) * unnamed)
    cost += np.where(minor, _MINOR_PATH, 0)

    # Each chain can be run down either way: as it is stored, and then backwards.
    upper, lower = np.concatenate([chains.ends, chains.ends[:, ::-1]]).T
    cost = np.tile(cost, 2) + np.where(np.append(flow, -flow) < -0.5, _AGAINST_FLOW, 0)
    sinks = np.setdiff1d(sinks, outlets)
    mouths = np.append(outlets, sinks)
    toll = np.append(np.ones(len(outlets)), np.full(len(sinks), _SECOND_OUTLET))
    start, end = np.append(lower, np.full(len(mouths), nodes)), np.append(upper, mouths)
    distance = _distances(start, end, np.append(cost, toll), nodes)

    via = distance[lower] + cost
    middle = np.tile(np.round(chains.lines.midpoints(), 2), (2, 1))
    usable = np.flatnonzero((distance[lower] < distance[upper]) & ~np.isin(upper, mouths))
    main = usable[first_by(upper[usable], np.round(via[usable], 2), *middle[usable].T[::-1])]
    way = np.arange(count) + np.where(via[count:] < via[:count] - 0.005, count, 0)
    way[main % count] = main
    way_down = np.full(nodes, -1)
    way_down[upper[main]] = main % count
    is_main = np.isin(np.arange(count), main % count)
    # A chain between two outlets is no side channel, and nor is one from a source it shares.
    fed = is_main | np.isin(upper[way], mouths) | ~np.isin(upper[way], lower[way])
    headwater = fed & ~(is_main & np.isin(upper[way], lower[way]))
    order = np.lexsort((*middle[:count].T, distance[lower[way]]))
    return _unfold(
        edges, chains, order, backwards=way >= count, down=way_down[lower[way]], headwater=headwater
    )


def _distances(start: np.ndarray, end: np.ndarray, cost: np.ndarray, source: int) -> np.ndarray:
    order = np.lexsort((cost, end, start))
    cheapest = order[run_starts(start[order], end[order])]
    ends = start[cheapest].astype(np.int32), end[cheapest].astype(np.int32)
    return csgraph.dijkstra(
        coo_matrix((cost[cheapest], ends), (source + 1,) * 2).tocsr(), indices=source
    )


def _unfold(
    edges: Edges,
    chains: Chains,
    order: np.ndarray,
    backwards: np.ndarray,
    down: np.ndarray,
    headwater: np.ndarray,
) -> Tree:
    """From chains to their edges. A chain that drains `backwards` is stored running upstream."""
    place = np.arange(len(chains.edge))
    upstream = backwards[chains.chain]
    step = np.lexsort((np.where(upstream, place, -place), np.argsort(order)[chains.chain]))
    chain, reverse = chains.chain[step], (chains.reversed == upstream)[step]
    lowest = run_starts(chain)
    top = np.full(len(chains) + 1, -1)
    top[chain[np.roll(lowest, -1)]] = place[np.roll(lowest, -1)]
    tree = Tree(
        edges.take(chains.edge[step], reverse),
        np.where(lowest, top[down[chain]], place - 1),
        np.zeros(len(place), dtype=bool),
        ~reverse,
        np.full(len(place), "", object),
    )
    tree.side[:] = tree.sum_above(headwater[chain] & np.roll(lowest, -1)) == 0
    return tree
