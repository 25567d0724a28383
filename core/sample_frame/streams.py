"""Following each stream from its mouth."""

from __future__ import annotations

import numpy as np

from ..arrays import run_starts
from ..cancel import checkpoint, iter_cancellable
from .network.flowlines import Flowlines
from .network.tree import Tree


class Streams:
    """The tree as whole streams, each running upstream and listed before its tributaries.

    Basins go by size, and a stream's tributaries from its mouth up. `edge` lists the tree's edges
    stream by stream, with the `stream` of each and the `start` and `end` measures along it. A
    stream enters its `parent` at the measure `enters_at`. Edges with no frame above them are left
    out.
    """

    def __init__(self, tree: Tree, flowlines: Flowlines, stub: float) -> None:
        part = tree.edges.part
        size = tree.sum_above(tree.edges.lines.lengths * tree.in_frame)
        by_size = _longest_ways(tree)
        heir = _heirs(tree, by_size, size > stub, flowlines.route[part], flowlines.name[part])
        mouths = by_size[(size[by_size] > 0) & (heir[tree.down[by_size]] != by_size)]
        roots = mouths[tree.down[mouths] < 0]
        roots = roots[np.argsort(-np.round(size[roots], 2), kind="stable")]
        self.edge, self.stream = _walk(roots, mouths, tree.down, np.where(size[heir] > 0, heir, -1))

        pieces = tree.edges.lines.take(self.edge)
        is_mouth = run_starts(self.stream)
        self.lines = pieces.join(is_mouth)
        self.start = self.lines.measure_of(pieces.offsets[:-1])
        self.end = np.where(
            np.roll(is_mouth, -1), self.lines.lengths[self.stream], np.roll(self.start, -1)
        )
        place = np.full(len(tree) + 1, -1)
        place[self.edge] = np.arange(len(self.edge))
        below = place[tree.down[self.edge[is_mouth]]]
        self.parent = np.where(below >= 0, self.stream[below], -1)
        self.enters_at = np.where(below >= 0, self.end[below], 0.0)
        self.size = size[self.edge[is_mouth]]
        """The metres of frame in each stream and its tributaries."""
        self.side = tree.side[self.edge[is_mouth]]

    def __len__(self) -> int:
        return len(self.parent)

    def on_axis(self, stream: np.ndarray, measure: np.ndarray) -> np.ndarray:
        """One number for a place, which sorts by stream and then upstream."""
        return (np.cumsum(self.lines.lengths + 1) - self.lines.lengths)[stream] + measure

    def locate(self, stream: np.ndarray, measure: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The tree's edge, and the measure along it, of places on the streams."""
        starts = self.on_axis(self.stream, self.start)
        at = np.searchsorted(starts, self.on_axis(stream, measure), "right") - 1
        return self.edge[at], measure - self.start[at]


def _longest_ways(tree: Tree) -> np.ndarray:
    """The edges by the longest way up through the frame. Equal ways go by where they end."""
    tips = np.round(tree.edges.lines.last, 2)
    way, down = (tree.edges.lines.lengths * tree.in_frame).tolist(), tree.down.tolist()
    tip, best = np.argsort(np.lexsort(tips.T[::-1])).tolist(), [-1] * (len(down) + 1)
    for edge in iter_cancellable(reversed(range(len(down)))):
        if (above := best[edge]) >= 0:
            way[edge], tip[edge] = way[edge] + way[above], tip[above]
        rival = best[down[edge]]
        if rival < 0 or (round(way[edge], 2), tip[edge]) > (round(way[rival], 2), tip[rival]):
            best[down[edge]] = edge
    return np.lexsort((tip, -np.round(way, 2)))


def _heirs(
    tree: Tree, by_size: np.ndarray, real: np.ndarray, route: np.ndarray, name: np.ndarray
) -> np.ndarray:
    """The edge that carries on each edge's stream: of its route, of its name, or the longest way.

    A stream keeps its name through unnamed lines, and never turns into a side channel. A stub that
    is not `real` has no claim by name.
    """
    above: list[list[int]] = [[] for _ in range(len(tree) + 1)]
    down = tree.down[by_size]
    alike = tree.side[by_size] == tree.side[down]
    for edge, lower in iter_cancellable(zip(by_size[alike].tolist(), down[alike].tolist())):
        above[lower].append(edge)
    heir, names, routes, reals = (
        [-1] * (len(tree) + 1),
        name.tolist(),
        route.tolist(),
        real.tolist(),
    )
    for edge, options in enumerate(iter_cancellable(above[:-1])):
        if not options:
            continue
        best = options[0]
        if len(options) > 1:
            for key in (names, routes):
                same = (e for e in options if key[e] == key[edge] >= 0 and reals[e])
                best = next(same, best)
        heir[edge] = best
        if names[best] < 0:
            names[best] = names[edge]
    return np.array(heir)


def _walk(
    roots: np.ndarray, mouths: np.ndarray, down: np.ndarray, heir: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The edges in order, and the stream of each."""
    entering: dict[int, list[int]] = {}
    for mouth, lower in iter_cancellable(zip(mouths.tolist(), down[mouths].tolist())):
        entering.setdefault(lower, []).append(mouth)
    edges, streams, waiting, onward = [], [], roots[::-1].tolist(), heir.tolist()
    stream = 0
    while waiting:
        if stream % 1000 == 0:
            checkpoint()
        edge = waiting.pop()
        tributaries: list[int] = []
        while edge >= 0:
            edges.append(edge)
            streams.append(stream)
            tributaries += entering.get(edge, ())
            edge = onward[edge]
        waiting += reversed(tributaries)
        stream += 1
    return np.array(edges, dtype=np.int64), np.array(streams, dtype=np.int64)
