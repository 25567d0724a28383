"""Many polylines in one coordinate array."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import BLOCK_ROWS, blocks, lexsort, run_offsets, run_starts, spans
from ..cancel import checkpoint

_LINES = 10_000


@dataclass(frozen=True)
class Lines:
    """Line i has the vertices `xy[offsets[i]:offsets[i + 1]]`, at least two of them."""

    xy: np.ndarray
    offsets: np.ndarray

    @classmethod
    def from_arrays(cls, arrays: Sequence[np.ndarray]) -> Lines:
        xy = np.concatenate(arrays).astype(float) if len(arrays) else np.empty((0, 2))
        return cls(xy, run_offsets(np.array([len(a) for a in arrays], dtype=np.int64)))

    @classmethod
    def between(cls, start: np.ndarray, end: np.ndarray) -> Lines:
        """Straight lines."""
        return cls(np.hstack([start, end]).reshape(-1, 2), 2 * np.arange(len(start) + 1))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def first(self) -> np.ndarray:
        return self.xy[self.offsets[:-1]]

    @property
    def last(self) -> np.ndarray:
        return self.xy[self.offsets[1:] - 1]

    @cached_property
    def line_of(self) -> np.ndarray:
        """The line of each vertex."""
        return np.repeat(np.arange(len(self)), np.diff(self.offsets))

    @property
    def segments(self) -> np.ndarray:
        """The vertices that start a segment. A segment is known by this index."""
        return np.flatnonzero(self.line_of[:-1] == self.line_of[1:])

    @cached_property
    def steps(self) -> np.ndarray:
        """The length of the segment that starts at each vertex; zero at a line's end."""
        steps = np.zeros(len(self.xy))
        for block in blocks(len(self.xy) - 1):
            x, y = (self.xy[1:][block] - self.xy[block]).T
            steps[block] = np.sqrt(x**2 + y**2)
        steps[self.offsets[1:] - 1] = 0
        return steps

    @cached_property
    def lengths(self) -> np.ndarray:
        lengths, counts = np.empty(len(self)), np.diff(self.offsets)
        for block in blocks(len(self), _LINES):
            line = np.repeat(np.arange(block.stop - block.start), counts[block])
            steps = self.steps[self.offsets[block.start] : self.offsets[block.stop]]
            lengths[block] = np.bincount(line, steps)
        return lengths

    @cached_property
    def _axis(self) -> np.ndarray:
        """Each vertex's place when all the lines are laid end to end."""
        axis = np.cumsum(self.steps)
        axis -= self.steps
        return axis

    def measure_of(self, vertex: np.ndarray) -> np.ndarray:
        """The distance to each given vertex from the start of its line."""
        return self._axis[vertex] - self._axis[self.offsets[self.line_of[vertex]]]

    def point_at(self, line: np.ndarray, measure: np.ndarray) -> np.ndarray:
        """The point at a distance along each given line."""
        return self._locate(line, measure)[1]

    def without_cache(self) -> Lines:
        """The same lines without what is kept for each vertex, which outweighs the vertices."""
        lean = Lines(self.xy, self.offsets)
        vars(lean)["lengths"] = self.lengths
        return lean

    def midpoints(self) -> np.ndarray:
        return self.point_at(np.arange(len(self)), self.lengths / 2)

    def take(self, lines: np.ndarray, reverse: np.ndarray | bool = False) -> Lines:
        """The given lines in the given order, reversed where asked."""
        return self._copied(self.offsets[lines], np.diff(self.offsets)[lines], reverse)

    def cut(self, line: np.ndarray, start: np.ndarray, end: np.ndarray) -> Lines:
        """The stretch of each given line between two distances along it."""
        low, head = self._locate(line, start)
        high, tail = self._locate(line, end)
        cut = self._copied(low, np.maximum(high - low, 0) + 2)
        cut.xy[cut.offsets[:-1]], cut.xy[cut.offsets[1:] - 1] = head, tail
        return cut.tidied()

    def join(self, starts_new: np.ndarray) -> Lines:
        """Append each line to the last, except where `starts_new`. Vertices keep their numbers."""
        return Lines(self.xy, np.append(self.offsets[:-1][starts_new], len(self.xy)))

    def merged(self, group: np.ndarray, gap: float) -> tuple[Lines, np.ndarray]:
        """Join a group's consecutive lines where they meet. Also marks the first line of each."""
        starts = run_starts(group)
        starts[1:] |= np.hypot(*(self.first[1:] - self.last[:-1]).T) > gap
        return self.join(starts).tidied(), starts

    def __add__(self, other: Lines) -> Lines:
        offsets = np.append(self.offsets[:-1], other.offsets + len(self.xy))
        return Lines(np.concatenate([self.xy, other.xy]), offsets)

    def stations(self, lines: np.ndarray, spacing: float) -> tuple[np.ndarray, np.ndarray]:
        """Evenly spread places along the given lines, ends included: the line and the measure."""
        steps = np.maximum(np.ceil(self.lengths[lines] / spacing), 1).astype(np.int64)
        number, run = spans(np.zeros_like(steps), steps + 1)
        return lines[run], self.lengths[lines][run] * (number / steps[run])

    def pieces(
        self, spacing: float, cuts: Sequence[tuple[np.ndarray, np.ndarray]] = ()
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The line, middle measure and length of each piece, in order, when the lines are cut at
        least every `spacing` and also at the given lines and measures.

        >>> lines = Lines.between(np.array([[0.0, 0]]), np.array([[8.0, 0]]))
        >>> [a.tolist() for a in lines.pieces(5, [(np.array([0]), np.array([1.0]))])]
        [[0, 0, 0], [0.5, 2.5, 6.0], [1.0, 3.0, 4.0]]
        """
        line, measure = map(
            np.concatenate, zip(self.stations(np.arange(len(self)), spacing), *cuts)
        )
        order = lexsort((measure, line))
        line, measure = line[order], np.clip(measure, 0, self.lengths[line])[order]
        start = np.flatnonzero((line[1:] == line[:-1]) & (np.diff(measure) > 1e-6))
        lengths = measure[start + 1] - measure[start]
        return line[start], measure[start] + lengths / 2, lengths

    def tidied(self) -> Lines:
        """The same lines without vertices that repeat the one before, to a micrometre."""
        keep = np.ones(len(self.xy), dtype=bool)
        keep[1:] = self.steps[:-1] > 1e-6
        keep[self.offsets[:-1]] = True
        if keep.all():
            return self
        dropped_before = np.searchsorted(np.flatnonzero(~keep), self.offsets)
        counts = np.diff(self.offsets - dropped_before)
        lone = counts < 2
        keep[self.offsets[1:][lone] - 1] = True
        checkpoint()
        return Lines(self.xy.compress(keep, 0), run_offsets(counts + lone))

    def _copied(
        self, starts: np.ndarray, counts: np.ndarray, reverse: np.ndarray | bool = False
    ) -> Lines:
        """A line from each run of vertices."""
        offsets, turned = run_offsets(counts), np.broadcast_to(reverse, len(counts))
        xy = np.empty((offsets[-1], 2))
        for block in blocks(len(counts), _LINES):
            vertex, run = spans(starts[block], counts[block])
            if turned[block].any():
                mirror = (2 * starts[block] + counts[block] - 1)[run]
                np.subtract(mirror, vertex, vertex, where=turned[block][run])
            xy[offsets[block.start] : offsets[block.stop]] = self.xy.take(vertex, 0, mode="clip")
        return Lines(xy, offsets)

    def _locate(self, line: np.ndarray, measure: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The segment and the point at a distance along each given line."""
        if len(line) > BLOCK_ROWS:
            segments, points = zip(*(self._locate(line[b], measure[b]) for b in blocks(len(line))))
            return np.concatenate(segments), np.concatenate(points)
        checkpoint()
        first, last = self.offsets[line], self.offsets[line + 1] - 1
        place = self._axis[first] + measure
        segment = np.clip(np.searchsorted(self._axis, place, "right") - 1, first, last - 1)
        share = np.clip(
            (place - self._axis[segment]) / np.maximum(self.steps[segment], 1e-12), 0, 1
        )
        start, end, tip = (self.xy.take(vertex, 0) for vertex in (segment, segment + 1, last))
        xy = start + share[:, None] * (end - start)
        return segment, np.where((measure >= self.lengths[line])[:, None], tip, xy)
