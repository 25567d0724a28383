"""A frame's reaches as a tree, and a Gaussian field on it whose precision matrix is sparse."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from .. import glossary as g
from ..geometry.points import nearest, point_tree
from ..sample_frame.frame import Frame

_NEIGHBOURS = 8
_SHORTEST = 0.05


class ReachTree(NamedTuple):
    """`order` lists the reaches so that each comes before its parent. The other two are in that
    order: the `parent`'s place in it, or -1, and the `distance` to it in typical reach lengths."""

    order: np.ndarray
    parent: np.ndarray
    distance: np.ndarray


def reach_tree(frame: Frame, lengths: np.ndarray) -> ReachTree:
    """Reaches are joined by their `down_id`, or in a frame without that, where their ends are
    nearest. Distances run from the middle of one reach to the middle of the next."""
    down = frame.index_of(frame.records.ids(g.DOWN_ID))[frame.rows]
    one = np.flatnonzero((down >= 0) & (down != np.arange(len(frame))))
    one, other, gap = (one, down[one], np.zeros(len(one))) if len(one) else _by_place(frame)
    order, parent = spanning_forest(len(frame), one, other, gap)
    gaps = sparse.csr_matrix((gap, (one, other)), (len(frame), len(frame)))
    gap = np.asarray(gaps.maximum(gaps.T)[order, order[parent]]).ravel()
    metres = (lengths[order] + lengths[order[parent]]) / 2 + gap
    return ReachTree(order, parent, np.maximum(metres / np.median(lengths), _SHORTEST))


def _by_place(frame: Frame) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Pairs of reaches whose ends or middles are near each other, and the least gap of each."""
    reach, xy = np.arange(len(frame), dtype=np.int64), frame.midpoints()
    if (frame.drawn_lengths > 0).all():
        reach, xy = np.tile(reach, 3), np.vstack([xy, *frame.ends()])
    placed = ~np.isnan(xy[:, 0])
    reach, xy = reach[placed], xy[placed]
    if len(xy) < 2:
        return reach[:0], reach[:0], np.zeros(0)
    count = min(_NEIGHBOURS, len(xy))
    gap, near = (found.ravel() for found in nearest(point_tree(xy), xy, count))
    one, other, closest = np.repeat(reach, count), reach[near], np.argsort(gap, kind="stable")
    first = closest[np.unique((one * len(frame) + other)[closest], return_index=True)[1]]
    first = first[one[first] != other[first]]
    return one[first], other[first], np.round(gap[first], 1)


def spanning_forest(
    count: int, one: np.ndarray, other: np.ndarray, gap: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The `order` and `parent` of a `ReachTree` that keeps the shortest of the links."""
    ranks = np.argsort(np.lexsort((other, one, gap))) + 1.0  # no ties, so every platform agrees
    links = one.astype(np.int32), other.astype(np.int32)
    forest = csgraph.minimum_spanning_tree(sparse.csr_matrix((ranks, links), (count, count)))
    roots = np.unique(csgraph.connected_components(forest, directed=False)[1], return_index=True)[1]
    kept = forest.tocoo()
    # One more node, joined to every root, lets a single search cover the forest.
    ends = np.append(kept.row, roots), np.append(kept.col, np.full(len(roots), count))
    links = ends[0].astype(np.int32), ends[1].astype(np.int32)
    joined = sparse.csr_matrix((np.ones(len(ends[0])), links), (count + 1, count + 1))
    found, before = csgraph.breadth_first_order(joined, count, directed=False)
    order, place = found[:0:-1].astype(np.int64), np.full(count + 1, -1)
    place[order] = np.arange(count)
    return order, place[before[order]]


class NetworkField:
    """A field with covariance sd²·exp(−d/range) at distance d along the stream.

    On a tree that is a Markov process: each value is r times its parent's plus new noise, with
    r = exp(−d/range). So its precision has one entry a reach and two a link, and has no fill-in
    when it is factorised from the leaves. All arrays are in the tree's order.
    """

    def __init__(self, tree: ReachTree, sd: float, reach_range: float) -> None:
        count, self._parent = len(tree.parent), tree.parent
        r = np.where(tree.parent >= 0, np.exp(-tree.distance / reach_range), 0)
        own = 1 / (sd**2 * (1 - r**2))
        self._link = -r * own
        self._diagonal = own + np.bincount(tree.parent + 1, r**2 * own, count + 1)[1:]
        every, child = np.arange(count), np.flatnonzero(tree.parent >= 0)
        rows = np.concatenate([every, child, tree.parent[child]]).astype(np.int32)
        columns = np.concatenate([every, tree.parent[child], child]).astype(np.int32)
        entries = np.concatenate([self._diagonal, self._link[child], self._link[child]])
        self.precision = sparse.csc_matrix((entries, (rows, columns)), (count, count))
        self._updated = self.precision.copy()
        column = np.repeat(every, np.diff(self._updated.indptr))
        self._on_diagonal = np.flatnonzero(self._updated.indices == column)

    def solve(self, information: np.ndarray, sides: np.ndarray) -> np.ndarray:
        """(precision + diag(information))⁻¹·sides."""
        self._updated.data[self._on_diagonal] = self._diagonal + information
        factors = splu(self._updated, permc_spec="NATURAL", diag_pivot_thresh=0, panel_size=1)
        return factors.solve(sides)

    def variances(self, information: np.ndarray) -> np.ndarray:
        """The diagonal of that inverse, by one pass to the roots and one back."""
        pivot = [*(self._diagonal + information).tolist(), 1.0]
        parent, link, variance = self._parent.tolist(), self._link.tolist(), [0.0] * len(pivot)
        for i, above in enumerate(parent):
            pivot[above] -= link[i] ** 2 / pivot[i]
        for i in reversed(range(len(parent))):
            variance[i] = 1 / pivot[i] + (link[i] / pivot[i]) ** 2 * variance[parent[i]]
        return np.array(variance[:-1])
