"""The network with each run of edges between junctions taken as one chain."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix, csgraph

from ...arrays import lexsort, run_starts
from ...cancel import checkpoint
from .edges import Edges, components


class Chains:
    """`edge` lists the edges chain by chain, with the `chain` of each and whether it is `reversed`.

    `ends` holds each chain's first and last node. Chains also stop at the nodes in `stops`.
    """

    def __init__(self, edges: Edges, stops: np.ndarray | None = None) -> None:
        ends, _, degree = edges.nodes
        node = ends.ravel()  # an edge's two ends are numbered 2e and 2e + 1
        through = degree == 2
        if stops is not None:
            through[stops] = False
        entry, starts = _entries(node, through[node])
        self.edge, self.reversed, self.chain = entry // 2, entry % 2 == 1, np.cumsum(starts) - 1
        self.ends = np.column_stack([node[entry[starts]], node[entry[np.roll(starts, -1)] ^ 1]])
        self.end_edges = np.column_stack([self.edge[starts], self.edge[np.roll(starts, -1)]])
        self.lines = edges.lines.take(self.edge, self.reversed).join(starts)
        self._lengths = edges.lines.lengths[self.edge]
        self._axis = np.cumsum(self._lengths) - self._lengths + self.chain
        self.starts = self._axis[starts]
        """Where each chain starts on one axis, along which they lie end to end, a metre apart."""

    def __len__(self) -> int:
        return len(self.ends)

    def mean(self, by_edge: np.ndarray, directed: bool = False) -> np.ndarray:
        """Each chain's mean by length. A directed value changes sign where its edge is reversed."""
        value = by_edge[self.edge] * np.where(self.reversed & directed, -1, 1)
        return np.bincount(self.chain, value * self._lengths) / np.bincount(
            self.chain, self._lengths
        )

    def on_edges(self, chain: np.ndarray, measure: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The edge, and the measure along it, of places on the chains."""
        place = self.starts[chain] + measure
        at = np.searchsorted(self._axis, place, "right") - 1
        along = place - self._axis[at]
        return self.edge[at], np.where(self.reversed[at], self._lengths[at] - along, along)

    def locate(self, edge: np.ndarray, measure: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The chain, and the measure along it, of places on the edges."""
        at = np.argsort(self.edge)[edge]
        along = np.where(self.reversed[at], self._lengths[at] - measure, measure)
        return self.chain[at], self._axis[at] - self.starts[self.chain[at]] + along


def _entries(node: np.ndarray, through: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The end by which each edge is entered, chain by chain, and whether that starts a chain."""
    # Chains start from the junctions first, in order of position. What is left are closed rings.
    order = lexsort((node, through))
    pairs = order[through[order]].reshape(-1, 2)
    label = components(pairs // 2, len(node) // 2)
    checkpoint()
    place = np.unique(label[order // 2], return_index=True)[1]
    # One search from a root above all the starts meets each chain's edges in their order.
    root = len(node)
    before = np.append(pairs.ravel() ^ 1, np.full(len(place), root)).astype(np.int32)
    after = np.append(pairs[:, ::-1].ravel(), order[place]).astype(np.int32)
    steps = coo_matrix((np.ones(len(after)), (before, after)), (root + 1,) * 2).tocsr()
    checkpoint()
    entry = csgraph.breadth_first_order(steps, root, return_predecessors=False)[1:]
    entry = entry[lexsort((place[label[entry // 2]],))].astype(np.int64)
    return entry, run_starts(label[entry // 2])
