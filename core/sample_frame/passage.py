"""Where fish can get to, once barriers stand in the network."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import first_by
from ..geometry.nearest import SegmentIndex
from ..geometry.points import nearest, point_tree
from .network.attributes import COASTLINE
from .network.edges import SNAP_M, components
from .network.flowlines import Flowlines
from .network.tree import Tree

_PLAIN = 0.9


class Passage(NamedTuple):
    """A `region` is the water between barriers. It `is_open` if fish can reach it, and its `parent`
    is the region below it, or -1. The first two of these have one value an edge: the place that it
    `starts` at, or -1, and its region."""

    starts: np.ndarray
    region: np.ndarray
    is_open: np.ndarray
    parent: np.ndarray
    dead_ends: np.ndarray
    """The lowest edge of each channel that leaves cut-off water and ends on its own."""

    @property
    def cut_off(self) -> np.ndarray:
        return ~self.is_open[self.region]


def starting_at(tree: Tree, xy: np.ndarray) -> np.ndarray:
    """For each edge, the place among `xy` at which it starts, or -1."""
    if not len(xy):
        return np.full(len(tree), -1)
    found = nearest(point_tree(xy), tree.edges.lines.first, distance_upper_bound=2 * SNAP_M)[1]
    return np.where(found < len(xy), found, -1)


def find_passage(
    tree: Tree,
    starts: np.ndarray,
    *,
    flowlines: Flowlines,
    usable: np.ndarray,
    mouths_given: bool,
) -> Passage:
    """Fish enter at the mouths, and swim anywhere that no barrier stops them.

    A barrier stands at the lower end of each edge that `starts` at one. Fish pass from the top of a
    side channel into the stream that it leaves, if its top edge is `usable`. A channel that leaves
    a stream and ends on its own is reached from its top only, unless its end is on the coast or
    the `mouths_given` by the user.
    """
    edge, free = np.arange(len(tree)), starts < 0
    heads, hosts = _forks(tree)
    roots = tree.down < 0
    root, unsure = tree.roots(), roots & (not mouths_given)
    unsure[unsure] = ~on_coast(flowlines, tree.edges.lines.first[unsure])
    inland = unsure & tree.side & (np.bincount(root[heads], minlength=len(tree)) > 0)
    # A way round that runs through more canal or pipe than the stream does is a diversion.
    conduit = tree.sum_below((flowlines.kind[tree.edges.part] != "") * tree.edges.lines.lengths)
    passable = usable[heads] & (conduit[heads] <= conduit[hosts] + SNAP_M)
    # A second mouth may be only where a line is missing, so it opens no way into the first's river.
    passable &= (root[heads] == root[hosts]) | ~(unsure[root[heads]] | unsure[root[hosts]])
    passable |= inland[root[heads]]
    links = (np.column_stack([edge, tree.down])[free & ~roots], np.c_[heads, hosts][passable])
    region = components(np.concatenate(links), len(tree))

    is_open = np.bincount(region, roots & free & ~inland) > 0
    is_open[region[_one_way(tree, inland, is_open[region], starts)]] = True
    below = np.append(region, -1)[tree.down]
    entries = np.flatnonzero(~free & (below != region) & ~is_open[region])
    entries = entries[first_by(region[entries])]
    parent = np.full(len(is_open), -1)
    parent[region[entries]] = below[entries]
    return Passage(starts, region, is_open, parent, np.flatnonzero(inland & ~is_open[region]))


def _one_way(tree: Tree, inland: np.ndarray, reached: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """The lower parts of dead-end channels that a barrier on the channel parts from open water."""
    on_channel = tree.above(inland)
    root = tree.roots()
    return on_channel & np.isin(root, root[on_channel & reached]) & ~tree.above(starts >= 0)


def _forks(tree: Tree) -> tuple[np.ndarray, np.ndarray]:
    """The top edge of each channel that leaves another, and the edge just below the fork on that.

    Two streams that are drawn from one spring are no fork, and fish do not cross the divide.
    """
    ends = tree.edges.nodes.ends
    has_above = np.zeros(len(tree) + 1, dtype=bool)
    has_above[tree.down] = True
    main = first_by(ends[:, 1], ~has_above[:-1])
    host = np.full(len(tree.edges.nodes.xy), -1)
    host[ends[main, 1]] = main
    heads = np.flatnonzero(host[ends[:, 1]] != np.arange(len(tree)))
    heads = heads[~_crosses_divide(tree)[heads]]
    return heads, host[ends[heads, 1]]


def _crosses_divide(tree: Tree) -> np.ndarray:
    """The edges of side channels at or above a place from which the water runs both ways."""
    drawn, metres = ~tree.edges.bridge, tree.edges.lines.lengths
    share = metres[drawn & tree.flipped].sum() / metres[drawn].sum()
    if 1 - _PLAIN < share < _PLAIN:
        return np.zeros(len(tree), dtype=bool)
    against = drawn & (tree.flipped != (share > 0.5))
    ends = tree.edges.nodes.ends
    fed = np.bincount(np.where(against, ends[:, 1], ends[:, 0]), minlength=ends.max() + 1) > 0
    return tree.above(against & tree.side & ~fed[ends[:, 0]])


def on_coast(flowlines: Flowlines, xy: np.ndarray) -> np.ndarray:
    """Which points lie on the layer's coastline."""
    coast = np.flatnonzero(flowlines.kind == COASTLINE)
    if not len(coast) or not len(xy):
        return np.zeros(len(xy), dtype=bool)
    hits = SegmentIndex(flowlines.lines.take(coast)).within(xy, 20.0)
    return np.bincount(hits.point, minlength=len(xy)) > 0
