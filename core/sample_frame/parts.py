"""The line parts of reaches, in order downstream, and the measures along them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import first_by, spans
from ..cancel import iter_cancellable
from ..geometry.lines import Lines
from ..geometry.nearest import Hits, project

_TOUCH_M = 0.05
_MOST_PARTS = 1000
"""A reach of more parts than this keeps its stored order, since every pair would be compared."""
_MOST_TRIES = 30


@dataclass(frozen=True)
class Parts:
    """Lines that run downstream, reach by reach, with each reach's lowest part last.

    A measure is the distance by stream from a reach's lower end, without any gaps between its
    parts. `foot` is the measure of each part's lower end. On a forked reach, measures go on from
    the fork up each branch. There are `count` reaches, and some may have no part.
    """

    lines: Lines
    reach: np.ndarray
    foot: np.ndarray
    count: int

    @classmethod
    def as_stored(cls, lines: Lines, reach: np.ndarray, count: int) -> Parts:
        """Each reach's parts laid end to end, in the order in which they come."""
        order = np.argsort(reach, kind="stable")
        lines, reach = lines.take(order), reach[order]
        ends = np.cumsum(lines.lengths)
        return cls(lines, reach, ends[np.searchsorted(reach, reach, "right") - 1] - ends, count)

    def arranged(self) -> Parts:
        """The parts ordered and turned by how they meet. Most of a reach keeps its direction.

        >>> lines = Lines.between(np.array([[0.0, 5], [0, 9]]), np.array([[0.0, 0], [0, 5]]))
        >>> parts = Parts.as_stored(lines, np.array([0, 0]), 1).arranged()
        >>> parts.lines.first.tolist(), parts.foot.tolist()
        ([[0.0, 9.0], [0.0, 5.0]], [5.0, 0.0])
        """
        lines, reach = self.lines, self.reach
        apart = np.hypot(*(lines.first[1:] - lines.last[:-1]).T) > _TOUCH_M
        unsure = np.unique(reach[1:][apart & (reach[1:] == reach[:-1])])
        if not len(unsure):
            return self
        foot, turned = self.foot.copy(), np.zeros(len(reach), dtype=bool)
        for own in iter_cancellable(unsure.tolist(), 10):
            parts = np.arange(*np.searchsorted(reach, [own, own + 1]))
            if len(parts) <= _MOST_PARTS:
                foot[parts], turned[parts] = _arrangement(lines.take(parts))
        order = np.lexsort((lines.lengths, -foot, reach))
        return Parts(lines.take(order, turned[order]), reach, foot[order], self.count)

    @cached_property
    def lengths(self) -> np.ndarray:
        return np.bincount(self.reach, self.lines.lengths, self.count)

    @cached_property
    def head(self) -> np.ndarray:
        """The measure of each part's upper end."""
        return self.foot + self.lines.lengths

    @cached_property
    def starts(self) -> np.ndarray:
        """For each part, its reach's length less the measure of its upper end."""
        return np.maximum(self.lengths[self.reach] - self.head, 0)

    def ends(self) -> tuple[np.ndarray, np.ndarray]:
        """Each reach's upper end, which is its furthest if it forks, and its lower end."""
        upper, lower = np.full((2, self.count, 2), np.nan)
        top, bottom = first_by(self.reach, -self.head), first_by(self.reach, self.foot)
        upper[self.reach[top]] = self.lines.first[top]
        lower[self.reach[bottom]] = self.lines.last[bottom]
        return upper, lower

    def points_at(self, reach: np.ndarray, measure: np.ndarray) -> np.ndarray:
        """The point at a measure of each given reach. NaN where it has no line.

        Above a fork it is on the branch that goes on furthest.
        """
        xy = np.full((len(reach), 2), np.nan)
        part, point = self._parts_of(reach, self.lengths[reach] > 0)
        down = self.head[part] - measure[point]
        miss = np.abs(down - np.clip(down, 0, self.lines.lengths[part]))
        best = first_by(point, np.round(miss, 6), -self.head[part])
        xy[point[best]] = self.lines.point_at(part[best], down[best])
        return xy

    def misplaced(
        self, reach: np.ndarray, down: np.ndarray, mouth: np.ndarray, distance: float
    ) -> np.ndarray:
        """Whether each reach ends over a distance from where its `mouth` puts it on `down`."""
        measure = mouth[reach] - mouth[down]
        stated = self.points_at(down, np.where(np.isnan(measure), self.lengths[down], measure))
        return np.hypot(*(self.ends()[1][reach] - stated).T) > distance

    def midpoints(self) -> np.ndarray:
        """Half-way along each reach's parts, laid end to end. NaN where it has none."""
        lines, reach = self.lines, self.reach
        before = np.cumsum(lines.lengths) - lines.lengths
        along = self.lengths[reach] / 2 - (before - before[np.searchsorted(reach, reach)])
        part = np.flatnonzero((along >= 0) & (along <= lines.lengths))
        xy = np.full((self.count, 2), np.nan)
        xy[reach[part]] = lines.point_at(part, along[part])
        return xy

    def project(self, xy: np.ndarray, reach: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Point i's distance from `reach[i]`, and that reach's length less the point's measure."""
        found = np.full((2, len(xy)), np.nan)
        if len(self.lines):
            part, point = self._parts_of(reach, ~np.isnan(xy[:, 0]))
            hits = project(self.lines, xy[point], part)
            along = hits.measure + self.starts[part]
            hits = Hits(point, reach[point], hits.distance, along).closest()
            found[:, hits.point] = hits.distance, hits.measure
        return found[0], found[1]

    def _parts_of(self, reach: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Every part of each wanted reach, and that reach's place among those given."""
        first = np.searchsorted(self.reach, reach)
        return spans(first, (np.searchsorted(self.reach, reach, "right") - first) * wanted)


def _arrangement(lines: Lines) -> tuple[np.ndarray, np.ndarray]:
    """The foot of each part of one reach, and whether it must be turned.

    Each free end is tried as the reach's lower end. The best leaves the fewest metres of gaps and
    of turned lines.
    """
    count = len(lines)
    ends = np.vstack([lines.last, lines.first])
    end, line = np.divmod(np.arange(2 * count * count), count)
    hits = project(lines, ends[end], line)
    gap, along = hits.distance.reshape(-1, count), hits.measure.reshape(-1, count)
    gap[np.arange(2 * count), np.arange(2 * count) % count] = np.inf
    clear = gap.min(axis=1)
    roots = np.flatnonzero(clear > _TOUCH_M) if (clear > _TOUCH_M).any() else np.arange(count)
    roots = roots[np.lexsort((*ends[roots].T, -np.round(clear[roots], 2), roots >= count))]
    tries = []
    for root in iter_cancellable(roots[:_MOST_TRIES].tolist(), 1):
        tries.append(_grown(lines.lengths, gap, along, root))
        if tries[-1][0] <= _TOUCH_M:
            break
    return min(tries, key=lambda attempt: round(attempt[0], 2))[1:]


def _grown(
    lengths: np.ndarray, gap: np.ndarray, along: np.ndarray, root: int
) -> tuple[float, np.ndarray, np.ndarray]:
    """From one end, join on the nearest part again and again. Gives the cost, feet and turns.

    The rows of `gap` and `along` are the parts' last ends and then their first ends.
    """
    count = len(lengths)
    foot, turned = np.zeros(count), np.zeros(count, dtype=bool)
    nearest, measure = np.full(2 * count, np.inf), np.zeros(2 * count)
    # A side channel meets the others at both ends, and keeps its direction.
    handicap = np.repeat([0, 2 * _TOUCH_M], count)
    cost, end, nearest[root] = 0.0, root, 0
    for _ in range(count):
        part = end % count
        foot[part], turned[part] = measure[end], end >= count
        cost += nearest[end] + lengths[part] * turned[part]
        handicap[[part, part + count]] = np.inf
        closer = gap[:, part] < nearest - 1e-6
        up = along[:, part] if turned[part] else lengths[part] - along[:, part]
        nearest[closer], measure[closer] = gap[closer, part], foot[part] + up[closer]
        end = int(np.argmin(nearest + handicap))
    return cost, foot, turned
