"""Cutting streams into reaches and sub-reaches, and linking them."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import run_starts
from ..feedback import Feedback
from .breaks import SLACK_M, Lengths, break_points
from .network.tree import Tree
from .streams import Streams

Places = dict[int, list[float]]
"""Measures along each stream."""


class Reaches(NamedTuple):
    """One value a reach, in order of id. `unit` and `down` are indices, and -1 is none."""

    stream: np.ndarray
    start: np.ndarray
    end: np.ndarray
    unit: np.ndarray
    down: np.ndarray
    mouth: np.ndarray


class Stretches(NamedTuple):
    """The unbroken runs of frame along the streams. `number` is the stretch of each stream edge."""

    stream: np.ndarray
    start: np.ndarray
    end: np.ndarray
    number: np.ndarray


def find_stretches(tree: Tree, streams: Streams) -> Stretches:
    inside = tree.in_frame[streams.edge]
    starts = run_starts(streams.stream, inside)
    first, last = starts & inside, np.roll(starts, -1) & inside
    number = np.where(inside, np.cumsum(first) - 1, -1)
    return Stretches(streams.stream[first], streams.start[first], streams.end[last], number)


def by_stream(stream: np.ndarray, measure: np.ndarray) -> Places:
    places: Places = defaultdict(list)
    for number, place in zip(stream.tolist(), measure.tolist()):
        places[number].append(place)
    return places


def cut_reaches(
    streams: Streams,
    stretches: Stretches,
    lengths: Lengths,
    forced: Places,
    renamed: Places,
    at_confluences: bool,
    feedback: Feedback,
) -> Reaches:
    """A short stretch is a sub-reach of the unit that it enters, or that lies a short walk below.

    A side channel is one too, unless it is longer than any reach may be. A tributary that enters at
    a break belongs to the reach below.
    """
    by_size = np.argsort(-np.round(streams.size, 2), kind="stable")
    major = by_size[
        (streams.size[by_size] >= lengths.subreach) & ~streams.side[by_size] & at_confluences
    ]
    confluences = by_stream(streams.parent[major], streams.enters_at[major])
    limits = np.where(
        streams.side, max(lengths.maximum, lengths.subreach), lengths.subreach
    ).tolist()
    links = _Links(streams)
    rows: list[tuple[int, float, float, int, int, float]] = []
    for number, (stream, low, high) in enumerate(zip(*(c.tolist() for c in stretches[:3]))):
        if number % 2000 == 0:
            feedback.progress(number / len(stretches.stream))
        down, walk = links.below(stream, low)
        host = down if down >= 0 else links.beside(stream, low)
        if high - low < limits[stream] - SLACK_M and host >= 0 and walk <= lengths.subreach:
            points, unit = [low, high], rows[host][3]
        else:
            inside = [place for place in forced.get(stream, ()) if low < place < high]
            points = break_points(
                low,
                end=high,
                lengths=lengths,
                forced=inside,
                renamed=renamed.get(stream, ()),
                confluences=confluences.get(stream, ()),
            )
            unit = -1
        for start, end in zip(points, points[1:]):
            reach = len(rows)
            rows.append(
                (stream, start, end, reach if unit < 0 else unit, down, links.mouth[stream] + start)
            )
            links.add(stream, start, end, reach)
            down = reach
    return Reaches(*map(np.array, zip(*rows)))


class _Links:
    """Finds what lies downstream of a place, among the reaches made so far."""

    def __init__(self, streams: Streams) -> None:
        self._parent, self._enters_at = streams.parent.tolist(), streams.enters_at.tolist()
        self._outlets = np.round(streams.lines.first)
        self._made: dict[int, list[tuple[float, float, int]]] = defaultdict(list)
        self._at_outlet: dict[tuple[float, ...], int] = {}
        self.mouth: list[float] = []
        for parent, measure in zip(self._parent, self._enters_at):
            self.mouth.append(self.mouth[parent] + measure if parent >= 0 else 0.0)

    def add(self, stream: int, start: float, end: float, reach: int) -> None:
        self._made[stream].append((start, end, reach))
        if self._parent[stream] < 0 and start == 0:
            self._at_outlet.setdefault(tuple(self._outlets[stream]), reach)

    def below(self, stream: int, measure: float) -> tuple[int, float]:
        """The next reach downstream, or -1, and the metres out of the frame on the way to it."""
        walked = 0.0
        for lower, place in self._way_down(stream, measure):
            made = self._made.get(lower, ())
            if count := bisect_left(made, (place - SLACK_M,)):
                _, end, reach = made[count - 1]
                return reach, walked + max(place - end, 0)
            walked += place
        return -1, walked

    def beside(self, stream: int, measure: float) -> int:
        """The reach of a larger stream that has the same outlet, or -1."""
        at_outlet = self._parent[stream] < 0 and measure == 0
        return self._at_outlet.get(tuple(self._outlets[stream]), -1) if at_outlet else -1

    def _way_down(self, stream: int, measure: float) -> Iterator[tuple[int, float]]:
        while stream >= 0:
            yield stream, measure
            stream, measure = self._parent[stream], self._enters_at[stream]
