"""The canals, pipelines and tunnels through which a stream runs on its way down."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_matrix, csgraph

from ...advice import issues_output
from ...arrays import first_by, run_starts
from ...errors import counted
from ...feedback import Feedback
from ...geometry.points import nearest, point_tree
from .attributes import CONDUITS
from .chains import Chains
from .direction import find_flow
from .edges import Edges
from .flowlines import Flowlines
from .gaps import close_gaps, joins_new
from .ledger import Ledger
from .tree import Tree

CULVERT_M = 200.0
"""A conduit up to this long always connects the streams at its ends."""
_DEAD_END = 1e9
_AT_OUTLET_M = 100.0


def long_conduits(edges: Edges, flowlines: Flowlines) -> np.ndarray:
    """The conduits that are longer than a culvert, however many lines they are drawn in."""
    conduit = flowlines.kind[edges.part] != ""
    if not conduit.any():
        return conduit
    ends = edges.nodes.ends
    chains = Chains(edges, np.intersect1d(ends[conduit], ends[~conduit]))
    metres = np.empty(len(edges))
    metres[chains.edge] = chains.lines.lengths[chains.chain]
    return conduit & (metres > CULVERT_M)


def through_conduits(
    streams: Edges,
    conduits: Edges,
    *,
    flowlines: Flowlines,
    tolerance: float,
    outlets: np.ndarray,
    ledger: Ledger,
) -> Edges:
    """The streams, and the conduits that carry one on from where it stops. The rest are excluded.

    A diversion that leaves a running stream is among the rest. It neither joins two basins nor
    gives fish a way round a dam. `outlets` are points, below which nothing is followed.
    """
    if not len(conduits):
        return streams
    both = streams + conduits
    numbered = Edges(both.lines, np.arange(len(both)), np.zeros(len(both), dtype=bool))
    closed = close_gaps(numbered, tolerance, np.empty(0, np.int64), ledger.scratch())
    optional = (closed.part >= len(streams)) | closed.bridge
    edges = Edges(closed.lines, both.part[closed.part], both.bridge[closed.part] | closed.bridge)

    along, ends, count = _along(edges, optional, flowlines), edges.nodes.ends, len(edges.nodes.xy)
    known, drawn = along[~optional].any(), np.where(along[:, None] < 0, ends[:, ::-1], ends)
    leaving, entering = (np.bincount(drawn[~optional, i], minlength=count) > 0 for i in (0, 1))
    stops, starts = entering & ~leaving, leaving & ~entering
    if len(outlets):
        stops &= nearest(point_tree(outlets), edges.nodes.xy)[0] > _AT_OUTLET_M
    kept = ~optional
    if known:
        kept = kept | _ways_down(edges, optional, along, stops, leaving)
        stops[ends[kept & optional]] = False
    loose = (stops, starts) if known else (stops | starts, leaving | entering)
    kept = kept | _ways_between(edges, kept, *loose)

    ledger.exclude(edges.take(~kept), flowlines.kind[edges.part[~kept]])
    gaps = np.flatnonzero(kept & closed.bridge)
    ledger.note(
        "gap", edges.lines.first[gaps], "joined by a straight line", edges.lines.lengths[gaps]
    )
    return edges.take(kept)


def report_conduits(tree: Tree, ledger: Ledger, feedback: Feedback) -> None:
    """Note the long conduits that fish are taken to pass on their way to some of the frame."""
    conduit, metres = np.isin(tree.reason, CONDUITS), tree.edges.lines.lengths
    if not conduit.any():
        return
    on_conduit = np.append(conduit, False)[tree.down]
    run = replace(tree, down=np.where(on_conduit, tree.down, -1)).sum_below(metres * conduit)
    entries = np.flatnonzero(tree.in_frame & ~tree.side & (run > CULVERT_M))
    if len(entries):
        above = tree.sum_above(metres * tree.in_frame)[entries]
        actions = [
            f"kept: fish are assumed to pass the {m:,.0f} m below here" for m in run[entries]
        ]
        ledger.note("canal or pipe", tree.edges.lines.first[entries], actions, above)
        feedback.warn(
            f"In {counted(len(entries), 'place')}, the frame includes stream that lies above more "
            f"than {CULVERT_M:g} m of canal, pipeline or tunnel. See {issues_output()}, and put a "
            "barrier on any of these that fish cannot pass."
        )


def _along(edges: Edges, optional: np.ndarray, flowlines: Flowlines) -> np.ndarray:
    """The flow along each edge. Canals that are drawn any way must not hide that of the streams."""
    flow = find_flow(edges, flowlines)
    if flow.basis:
        return flow.along
    own = find_flow(edges.take(~optional), flowlines).along
    along = np.where(edges.bridge, 0, np.sign(own.sum()))
    along[~optional] = own
    return along


def _ways_down(
    edges: Edges, optional: np.ndarray, along: np.ndarray, stops: np.ndarray, running: np.ndarray
) -> np.ndarray:
    """The shortest way with the flow from each stop to a running stream, or else to a dead end."""
    ends, count = edges.nodes.ends, len(running)
    forward, backward = (np.flatnonzero(optional & (way * along >= 0)) for way in (1, -1))
    edge = np.append(forward, backward)
    upper, lower = np.concatenate([ends[forward], ends[backward, ::-1]]).T
    is_dead = np.zeros(count, dtype=bool)
    is_dead[lower] = True
    is_dead[upper] = False
    is_dead |= (edges.nodes.degree == 1) & ~stops
    goals = np.flatnonzero((running | is_dead) & np.isin(np.arange(count), lower))
    # The search runs upstream from one node that stands below all the goals.
    start, end = np.append(lower, np.full(len(goals), count)), np.append(upper, goals)
    cost = np.append(edges.lines.lengths[edge], np.where(running[goals], 1.0, _DEAD_END))
    search = _Search(start, end, cost, np.append(edge, np.full(len(goals), -1)), count)
    return search.edges_to(np.flatnonzero(stops), len(edges))


def _ways_between(edges: Edges, kept: np.ndarray, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The shortest ways, whichever way they are drawn, that join separate networks from a node of
    `one` kind to a node of the `other`."""
    ends, count, free = edges.nodes.ends, len(one), np.flatnonzero(~kept)
    shores = np.intersect1d(ends[kept], ends[free])
    start, end = np.concatenate([ends[free], ends[free, ::-1]]).T
    search = _Search(
        np.append(start, np.full(len(shores), count)),
        np.append(end, shores),
        np.r_[np.tile(edges.lines.lengths[free], 2), np.full(len(shores), 1e-3)],
        np.r_[free, free, np.full(len(shores), -1)],
        count,
    )
    # Two shores are neighbours at an edge whose ends are nearest to one each.
    free = free[np.isfinite(search.distance[ends[free]]).all(axis=1)]
    a, b = search.origins()[ends[free]].T
    fits = (one[a] & other[b]) | (one[b] & other[a])
    metres = search.distance[ends[free]].sum(axis=1) + edges.lines.lengths[free]
    order = np.flatnonzero(fits)[np.argsort(np.round(metres[fits], 2), kind="stable")]
    network = edges.networks_of(kept)
    links = free[order[joins_new(zip(network[a[order]].tolist(), network[b[order]].tolist()), [])]]
    used = search.edges_to(ends[links].ravel(), len(edges))
    used[links] = True
    return used


class _Search:
    """The cheapest ways from the `root` node along steps, each on an `edge` or on none, -1."""

    def __init__(
        self, start: np.ndarray, end: np.ndarray, cost: np.ndarray, edge: np.ndarray, root: int
    ) -> None:
        order = np.lexsort((cost, end, start))
        steps = order[run_starts(start[order], end[order])]
        start, end, cost = start[steps].astype(np.int32), end[steps].astype(np.int32), cost[steps]
        graph = coo_matrix((cost, (start, end)), (root + 1,) * 2).tocsr()
        self.distance, before = csgraph.dijkstra(graph, indices=root, return_predecessors=True)
        taken = np.flatnonzero(before[end] == start)
        taken = taken[first_by(end[taken])]
        self._edge = np.full(root + 1, -1)
        self._edge[end[taken]] = edge[steps[taken]]
        self._before = np.where(self._edge >= 0, before, np.arange(root + 1))

    def origins(self) -> np.ndarray:
        """For each node, the first on its way from the root."""
        origin = self._before
        while (origin[origin] != origin).any():
            origin = origin[origin]
        return origin

    def edges_to(self, nodes: np.ndarray, count: int) -> np.ndarray:
        """A mask of the edges on the ways to these nodes."""
        used = np.zeros(count, dtype=bool)
        for node in nodes.tolist():
            while (edge := self._edge[node]) >= 0 and not used[edge]:
                used[edge], node = True, self._before[node]
        return used
