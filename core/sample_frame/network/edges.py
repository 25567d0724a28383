"""Pieces of flowline, and the nodes at which they meet."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix, csgraph

from ...arrays import run_starts
from ...cancel import checkpoint
from ...geometry.lines import Lines
from ...geometry.points import pairs_within

SNAP_M = 0.05
"""Points closer than this are the same point."""


class Nodes(NamedTuple):
    """Nodes are numbered by position. `ends` holds the first and last node of each line."""

    ends: np.ndarray
    xy: np.ndarray
    degree: np.ndarray


def components(pairs: np.ndarray, count: int) -> np.ndarray:
    """A label for each of `count` things, shared by those that the pairs connect."""
    graph = coo_matrix((np.ones(len(pairs), dtype=bool), tuple(pairs.T)), (count, count))
    return csgraph.connected_components(graph, directed=False)[1].astype(np.int64)


@dataclass(frozen=True)
class Edges:
    """`part` is the flowline that each edge came from. A `bridge` was added to close a gap."""

    lines: Lines
    part: np.ndarray
    bridge: np.ndarray

    def __len__(self) -> int:
        return len(self.part)

    def __add__(self, other: Edges) -> Edges:
        part, bridge = np.append(self.part, other.part), np.append(self.bridge, other.bridge)
        return Edges(self.lines + other.lines, part, bridge)

    @cached_property
    def nodes(self) -> Nodes:
        points = np.stack([self.lines.first, self.lines.last], axis=1).reshape(-1, 2)
        checkpoint()
        distinct, which = np.unique(points @ [1, 1j], return_inverse=True)
        xy = np.column_stack([distinct.real, distinct.imag])
        label = components(pairs_within(xy, SNAP_M), len(xy))
        ends = label[which].reshape(-1, 2)
        return Nodes(ends, xy[np.unique(label, return_index=True)[1]], np.bincount(ends.ravel()))

    @cached_property
    def networks(self) -> np.ndarray:
        """For each node, the label of everything that it is connected to."""
        return components(self.nodes.ends, len(self.nodes.xy))

    def networks_of(self, some: np.ndarray) -> np.ndarray:
        """Like `networks`, if there were only the edges of this mask."""
        return components(self.nodes.ends[some], len(self.nodes.xy))

    def take(self, which: np.ndarray, reverse: np.ndarray | bool = False) -> Edges:
        """The edges given by index or by mask."""
        which = np.arange(len(self))[which]
        return Edges(self.lines.take(which, reverse), self.part[which], self.bridge[which])

    def without(self, unwanted: np.ndarray) -> Edges:
        return self.take(~unwanted) if unwanted.any() else self

    def split(self, edge: np.ndarray, measure: np.ndarray) -> tuple[Edges, np.ndarray, np.ndarray]:
        """Cut at the given places. Also returns each piece's old edge, and its start on it."""
        lengths = self.lines.lengths
        inside = (measure > SNAP_M) & (measure < lengths[edge] - SNAP_M)
        old = np.append(np.arange(len(self)), edge[inside])
        start = np.append(np.zeros(len(self)), measure[inside])
        if not inside.any():
            return self, old, start
        order = np.lexsort((start, old))
        old, start = old[order], start[order]
        distinct = run_starts(old) | (np.diff(start, prepend=0) > SNAP_M)
        old, start = old[distinct], start[distinct]
        end = np.where(np.roll(run_starts(old), -1), lengths[old], np.roll(start, -1))
        return Edges(self.lines.cut(old, start, end), self.part[old], self.bridge[old]), old, start

    def drawn_sense(self, presumed: int = 0) -> int:
        """1 if the lines are plainly drawn downstream, -1 if upstream, and 0 if it is not plain.

        Lines drawn one way seldom all start or all end at the same node, and since rivers join
        more often than they part, more of them end at a junction than start there. A few
        lines with no such clash, and no evidence to the contrary, run the `presumed` way.
        """
        ends, _, degree = self.nodes
        surplus = 2 * np.bincount(ends[:, 1], minlength=len(degree)) - degree
        clash = np.abs(surplus) == degree
        votes = np.sign(surplus[(degree > 2) & ~clash]).sum()
        if presumed and votes * presumed >= 0 and not clash[degree > 1].any():
            return presumed
        # A node at which one line simply carries on from another is no evidence, or splitting
        # lines would change the verdict.
        telling = (degree > 2) | (clash & (degree == 2))
        if abs(votes) < 3 or clash[telling].mean() > 0.05:
            return 0
        return int(np.sign(votes))
