"""Which stretches of one set of reaches are the same water as those of another."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import first_by, lexsort, run_starts, spans
from ...feedback import QUIET
from ...geometry.lines import Lines
from ...geometry.nearest import Hits, SegmentIndex
from ...geometry.points import nearest, point_tree
from ..parts import Parts
from .rows import SAME_M

_STATIONS = 5


class Stretches(NamedTuple):
    """The new reaches' parts in pieces, each part from its upper end down.

    `old` is the previous reach on that water, or -1. An `exact` stretch lies right on its line.
    """

    part: np.ndarray
    start: np.ndarray
    end: np.ndarray
    old: np.ndarray
    exact: np.ndarray

    @property
    def metres(self) -> np.ndarray:
        return self.end - self.start

    def where(self, rows: np.ndarray) -> Stretches:
        return Stretches(*(column[rows] for column in self))

    def joined(self) -> Stretches:
        """With the neighbours that have the same previous reach made one."""
        first = run_starts(self.part, self.old)
        exact = np.logical_and.reduceat(self.exact, np.flatnonzero(first))
        return self.where(first)._replace(end=self.end[np.roll(first, -1)], exact=exact)


def outlines(shapes: Parts) -> np.ndarray:
    """For each reach, its midpoint, ends and length: enough to tell that it is unchanged."""
    return np.column_stack([shapes.midpoints(), *shapes.ends(), shapes.lengths])


def are_same(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Of two sets of outlines, row by row."""
    return (np.abs(one - other) <= SAME_M).all(axis=1)


def overlay(new: Parts, old: Parts, likely: np.ndarray, tolerance: float) -> Stretches:
    """Lines within the `tolerance` of each other are the same water, if neither has a nearer one.

    `likely` is the old reach that each new one is first compared with, or -1.
    """
    twin = _twins(outlines(new), outlines(old), likely)
    part = np.arange(len(new.reach))
    whole = Stretches(part, np.zeros(len(part)), new.lines.lengths, twin[new.reach], part >= 0)
    own, others = np.flatnonzero(whole.old < 0), np.flatnonzero(~np.isin(old.reach, twin))
    if not (len(own) and len(others)):
        return whole
    pair = _Pair(new.lines.take(own), old.lines.take(others), old.reach[others], tolerance)
    found = pair.stretches()
    found = found._replace(part=own[found.part])
    both = Stretches(*map(np.concatenate, zip(whole.where(whole.old >= 0), found)))
    return both.where(np.argsort(both.part, kind="stable"))


def _twins(new: np.ndarray, old: np.ndarray, likely: np.ndarray) -> np.ndarray:
    """The old reach that is just the same as each new one, or -1."""
    twin = np.where((likely >= 0) & are_same(new, old[likely]), likely, -1)
    rest, free = np.flatnonzero(twin < 0), np.setdiff1d(np.arange(len(old)), twin)
    if len(rest) and len(free):
        near = free[nearest(point_tree(old[free, :2]), new[rest, :2])[1]]
        twin[rest] = np.where(are_same(new[rest], old[near]), near, -1)
    once = np.full(len(new), -1)
    first = first_by(twin)
    once[first] = twin[first]
    return once


class _Pair:
    """New lines and old lines, and the reach of each old line."""

    def __init__(self, new: Lines, old: Lines, reach: np.ndarray, tolerance: float) -> None:
        self._new, self._old, self._reach = new, old, reach
        self._new_index, self._old_index = SegmentIndex(new), SegmentIndex(old)
        self._tolerance = max(tolerance, SAME_M)

    def stretches(self) -> Stretches:
        found = self._voted(*self._pieces()).joined()
        # Near a confluence, a few metres of one stream may seem to be the other.
        is_part = found.metres < self._new.lengths[found.part] - SAME_M
        doubtful = is_part & (found.metres < np.where(found.exact, SAME_M, self._tolerance))
        found = found._replace(old=np.where(doubtful, -1, found.old)).joined()
        return self._rerouted(found).joined()

    def _pieces(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The new lines, cut wherever a line ends. Each piece is then on one reach or on none."""
        new, old = self._new, self._old
        ends = np.unique(np.vstack([old.first, old.last, new.first, new.last]) @ [1, 1j])
        hits = self._new_index.within(np.column_stack([ends.real, ends.imag]), self._tolerance)
        hits = hits.where(hits.measure < new.lengths[hits.line] - 0.05)
        line = np.append(np.arange(len(new)), hits.line)
        start = np.append(np.zeros(len(new)), hits.measure)
        order = lexsort((start, line))
        line, start = line[order], start[order]
        distinct = run_starts(line) | (np.diff(start, prepend=0) > 0.05)
        line, start = line[distinct], start[distinct]
        is_last = np.roll(run_starts(line), -1)
        return line, start, np.where(is_last, new.lengths[line], np.roll(start, -1))

    def _voted(self, line: np.ndarray, start: np.ndarray, end: np.ndarray) -> Stretches:
        """A piece is on the old reach that most of a few points along it are on."""
        counts = np.where(end - start > self._tolerance, _STATIONS, 1)
        number, piece = spans(np.zeros_like(counts), counts)
        measure = start[piece] + (end - start)[piece] * (number + 0.5) / counts[piece]
        hits = self._nearest(self._old_index, self._new.point_at(line[piece], measure))
        beyond = (hits.measure < 1e-6) | (hits.measure > self._old.lengths[hits.line] - 1e-6)
        hits = hits.where(~beyond | (hits.distance < 0.05))
        off = np.flatnonzero(hits.distance > 0.05)
        back = self._nearest(self._new_index, self._old.point_at(hits.line[off], hits.measure[off]))
        off = off[back.point]
        has_rival = back.line != line[piece[hits.point[off]]]
        mutual = np.ones(len(hits.point), dtype=bool)
        mutual[off] = ~has_rival | (back.distance > 0.9 * hits.distance[off])
        hits = hits.where(mutual)

        base, piece = self._reach.max() + 1, piece[hits.point]
        keys, votes = np.unique(piece * base + self._reach[hits.line], return_counts=True)
        keys = keys[2 * votes > counts[keys // base]]
        old = np.full(len(line), -1)
        old[keys // base] = keys % base
        exact = np.bincount(piece, hits.distance <= SAME_M, len(line)) == counts
        return Stretches(line, start, end, old, exact)

    def _rerouted(self, found: Stretches) -> Stretches:
        """A stretch that leaves an old line and rejoins it takes its place, if nothing else has."""
        rows = np.flatnonzero((found.old < 0) & (found.metres > self._tolerance))
        top, bottom = (
            self._old_index.within(self._new.point_at(found.part[rows], at[rows]), self._tolerance)
            for at in (found.start, found.end)
        )
        keys = (hits.point * len(self._old) + hits.line for hits in (top, bottom))
        _, one, other = np.intersect1d(*keys, return_indices=True)
        top, bottom = top.where(one), bottom.where(other)
        row = rows[top.point]
        fits = bottom.measure - top.measure > np.maximum(found.metres[row] / 3, self._tolerance)
        middle = self._old.point_at(top.line, (top.measure + bottom.measure) / 2)
        rivals = self._nearest(self._new_index, middle)
        fits[rivals.point[rivals.line != found.part[row[rivals.point]]]] = False
        old, exact = found.old.copy(), found.exact.copy()
        old[row[fits]], exact[row[fits]] = self._reach[top.line[fits]], False
        return found._replace(old=old, exact=exact)

    def _nearest(self, index: SegmentIndex, xy: np.ndarray) -> Hits:
        hits = index.within(xy, self._tolerance, QUIET)
        return hits.where(first_by(hits.point, hits.distance))
