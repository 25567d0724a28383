"""A routed network, in which every edge has one way down."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import run_starts
from ...cancel import checkpoint, iter_cancellable
from .edges import SNAP_M, Edges


@dataclass(frozen=True)
class Tree:
    """Edges run upstream here. Each comes after the edge `down` from it, -1 at an outlet.

    A `side` channel has no headwater of its own. A `flipped` edge was drawn upstream. An edge with
    a `reason` is out of the frame, but still connects what lies above it.
    """

    edges: Edges
    down: np.ndarray
    side: np.ndarray
    flipped: np.ndarray
    reason: np.ndarray

    def __len__(self) -> int:
        return len(self.down)

    @property
    def in_frame(self) -> np.ndarray:
        return self.reason == ""

    def sum_below(self, amount: np.ndarray) -> np.ndarray:
        """Each edge's amount plus that of every edge on its way down."""
        total, hop = np.append(amount, 0.0), np.append(self.down, -1)
        while (hop >= 0).any():
            checkpoint()
            total, hop = total + total[hop], hop[hop]
        return total[:-1]

    def above(self, marked: np.ndarray) -> np.ndarray:
        """The marked edges, and all that lie upstream of one."""
        return self.sum_below(marked) > 0

    def roots(self) -> np.ndarray:
        """For each edge, the lowest on its way down."""
        return self.sum_below(np.where(self.down < 0, np.arange(len(self)), 0)).astype(np.int64)

    def sum_above(self, amount: np.ndarray) -> np.ndarray:
        """Each edge's amount plus that of everything upstream."""
        total, down = [*amount.astype(float).tolist(), 0.0], self.down.tolist()
        for edge in iter_cancellable(reversed(range(len(down)))):
            total[down[edge]] += total[edge]
        return np.array(total[:-1])

    def excluding(self, unwanted: np.ndarray, reason: np.ndarray | str) -> Tree:
        """Take edges out of the frame. One that is out already keeps its first reason."""
        return replace(self, reason=np.where(unwanted & self.in_frame, reason, self.reason))

    def split(self, edge: np.ndarray, measure: np.ndarray) -> tuple[Tree, np.ndarray]:
        """Cut at the given places. Also marks the pieces that start at one of them."""
        edges, old, start = self.edges.split(edge, measure)
        top = np.append(np.flatnonzero(np.roll(run_starts(old), -1)), -1)
        down = np.where(run_starts(old), top[self.down[old]], np.arange(len(old)) - 1)
        at_top = edge[measure >= self.edges.lines.lengths[edge] - SNAP_M]
        starts_there = (
            (start > 0) | np.isin(old, edge[measure <= SNAP_M]) | np.isin(down, top[at_top])
        )
        return Tree(edges, down, self.side[old], self.flipped[old], self.reason[old]), starts_there
