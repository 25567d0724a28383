"""Exact distances from points to line segments."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import blocks, lexsort, run_starts, spans
from ..feedback import LOGGING, Feedback
from .lines import Lines
from .points import nearest, point_tree

_BATCH, _PAIRS = 5000, 1_000_000


class Hits(NamedTuple):
    """Where lines come closest to points: one row a point and line, sorted by both."""

    point: np.ndarray
    line: np.ndarray
    distance: np.ndarray
    measure: np.ndarray

    def where(self, rows: np.ndarray) -> Hits:
        return Hits(*(column[rows] for column in self))

    def closest(self) -> Hits:
        """Only the closest approach of each point and line."""
        order = lexsort((self.measure, self.distance, self.line, self.point))
        return self.where(order[run_starts(self.point[order], self.line[order])])


class SegmentIndex:
    """Finds segments through a tree of marks set along them, so that long ones are not missed."""

    def __init__(self, lines: Lines) -> None:
        self._lines = lines
        spacing = max(100.0, lines.lengths.sum() / 5e6)
        self._segment, marks = _marks(lines, spacing)
        self._tree = point_tree(marks, leafsize=64, compact_nodes=False, balanced_tree=False)
        self._reach = spacing / 2  # no part of a segment is further than this from a mark

    def within(
        self,
        xy: np.ndarray,
        radius: float,
        feedback: Feedback = LOGGING,
        wanted: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None,
    ) -> Hits:
        """Every line within the radius of each point, or only the `wanted` pairs of the two."""
        found = []
        for batch in _batches(len(xy), feedback, self._batch_size(xy, radius)):
            point, mark = self._marks_near(xy[batch], radius + self._reach)
            point, segment = batch[point], self._segment[mark]
            if wanted is not None:
                kept = wanted(point, self._lines.line_of[segment])
                point, segment = point[kept], segment[kept]
            found.append(_closest(self._lines, xy, point, segment, radius))
        return _stacked(found)

    def _batch_size(self, xy: np.ndarray, radius: float) -> int:
        """Fewer points at a time where each has many marks in range, which bounds the memory."""
        if radius <= 4 * self._reach or not len(xy):
            return _BATCH
        some = xy[:: len(xy) // 200 + 1]
        marks = self._tree.query_ball_point(some, radius + self._reach, return_length=True)
        return int(np.clip(_PAIRS // max(marks.max(), 1), 1, _BATCH))

    def _marks_near(self, xy: np.ndarray, radius: float) -> tuple[np.ndarray, np.ndarray]:
        """Most points have few marks in range, and asking for the nearest few is much quicker."""
        few = 12 if radius < 2 * self._reach else 32
        marks = nearest(self._tree, xy, few, distance_upper_bound=radius + 1e-6)[1]
        found = marks < self._tree.n
        crowded = np.flatnonzero(found[:, -1])
        found[crowded] = False
        more = cKDTree(xy[crowded]).sparse_distance_matrix(
            self._tree, radius, output_type="ndarray"
        )
        return np.r_[np.nonzero(found)[0], crowded[more["i"]]], np.r_[marks[found], more["j"]]

    def distances(self, xy: np.ndarray) -> np.ndarray:
        """How far each point is from the nearest line, however far that is."""
        least = np.full(len(xy), np.inf)
        for batch in _batches(len(xy), LOGGING):
            radii = self._tree.query(xy[batch])[0] + self._reach + 1e-6
            marks = self._tree.query_ball_point(xy[batch], radii)
            point = np.repeat(batch, [len(near) for near in marks])
            hits = _closest(self._lines, xy, point, self._segment[np.concatenate(marks)])
            np.minimum.at(least, hits.point, hits.distance)
        return least


def project(lines: Lines, xy: np.ndarray, line: np.ndarray, feedback: Feedback = LOGGING) -> Hits:
    """Where `line[i]` comes closest to point i, however far that is."""
    found = []
    for batch in _batches(len(xy), feedback):
        first = lines.offsets[line[batch]]
        segment, run = spans(first, lines.offsets[line[batch] + 1] - first - 1)
        found.append(_closest(lines, xy, batch[run], segment))
    return _stacked(found)


def _marks(lines: Lines, spacing: float) -> tuple[np.ndarray, np.ndarray]:
    """Each mark's segment and place."""
    counts = np.empty(len(lines.xy), np.int64)
    for block in blocks(len(counts)):
        counts[block] = np.maximum(np.ceil(lines.steps[block] / spacing), 1)
    counts[lines.offsets[1:] - 1] = 0
    total, done = counts.sum(), 0
    segment, marks = np.empty(total, np.int64), np.empty((total, 2))
    for block in blocks(len(counts)):
        number, own = spans(np.zeros_like(counts[block]), counts[block])
        own += block.start
        start, share = lines.xy.take(own, 0), (number + 0.5) / counts[own]
        rows = slice(done, done + len(own))
        segment[rows] = own
        marks[rows] = (lines.xy.take(own + 1, 0) - start) * share[:, None] + start
        done = rows.stop
    return segment, marks


def _batches(count: int, feedback: Feedback, size: int | None = None) -> Iterator[np.ndarray]:
    for block in blocks(count, size or _BATCH):
        yield np.arange(block.start, block.stop)
        feedback.progress(block.stop / count)


def _stacked(found: list[Hits]) -> Hits:
    none = Hits(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0), np.empty(0))
    return Hits(*(np.concatenate(columns) for columns in zip(none, *found)))


def _closest(
    lines: Lines, xy: np.ndarray, point: np.ndarray, segment: np.ndarray, radius: float = np.inf
) -> Hits:
    start = lines.xy.take(segment, 0)
    along, away = lines.xy.take(segment + 1, 0) - start, xy.take(point, 0) - start
    step = lines.steps[segment]
    share = np.clip((along * away).sum(axis=1) / np.maximum(step**2, 1e-24), 0, 1)
    distance = np.hypot(*(away - share[:, None] * along).T)
    near = distance <= radius
    measure = lines.measure_of(segment[near]) + (share * step)[near]
    return Hits(point[near], lines.line_of[segment[near]], distance[near], measure).closest()
