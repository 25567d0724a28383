"""Which way the edited lines of a frame run, found from the lines that were left alone."""

from __future__ import annotations

from collections import defaultdict, deque
from typing import NamedTuple

import numpy as np

from ...cancel import checkpoint
from ...geometry.nearest import SegmentIndex
from ..frame import LINK_M
from ..parts import Parts


class Contacts(NamedTuple):
    """Where an end of a `reach` comes near an `other` reach, and at what `measure` of that."""

    reach: np.ndarray
    other: np.ndarray
    distance: np.ndarray
    measure: np.ndarray

    def where(self, rows: np.ndarray) -> Contacts:
        return Contacts(*(column[rows] for column in self))


def contacts(shapes: Parts, index: SegmentIndex, reach: np.ndarray, xy: np.ndarray) -> Contacts:
    """Those of one end, at `xy`, of each of the given reaches."""
    hits = index.within(xy, LINK_M)
    measure = shapes.head[hits.line] - hits.measure
    found = Contacts(reach[hits.point], shapes.reach[hits.line], hits.distance, measure)
    return found.where(found.reach != found.other)


def turned(shapes: Parts, turn: np.ndarray) -> Parts:
    """The reaches, with the marked ones reversed."""
    part = np.arange(len(shapes.reach))
    flip = turn[shapes.reach]
    order = np.lexsort((np.where(flip, -part, part), shapes.reach))
    lines = shapes.lines.take(order, flip[order])
    return Parts.as_stored(lines, shapes.reach, shapes.count).arranged()


def drawn_upstream(
    shapes: Parts,
    lower: Contacts,
    upper: Contacts,
    *,
    loose: np.ndarray,
    minor: np.ndarray,
    mouth: np.ndarray,
    had_link: np.ndarray,
) -> np.ndarray:
    """Which of the `loose` reaches must be reversed, given the contacts of both ends as drawn.

    A reach's lower end is the one that enters a reach whose direction is known. If neither does,
    its upper end is the one that such a reach flows into. Failing both, the reach with the least
    `mouth` stays as it is drawn, and the others follow from it.
    """
    lengths, turn, known = shapes.lengths, np.zeros(len(loose), dtype=bool), ~loose
    touching = defaultdict(list)
    for is_upper, found in enumerate((lower, upper)):
        found = found.where(np.argsort(found.distance, kind="stable"))
        for reach, other, _, measure in zip(*(column.tolist() for column in found)):
            # A side channel may leave a river at its upper end, so a river enters no sub-reach.
            if loose[reach] and (minor[reach] or not minor[other]):
                touching[other].append((reach, bool(is_upper), measure))

    as_drawn: deque[tuple[int, bool]] = deque()
    against: deque[tuple[int, bool]] = deque()
    below: deque[tuple[int, bool]] = deque()

    def follow(other: int) -> None:
        for reach, is_upper, measure in touching.get(other, ()):
            height = lengths[other] - measure if turn[other] else measure
            if height > min(LINK_M, lengths[other] / 2):
                (against if is_upper else as_drawn).append((reach, is_upper))
            elif is_upper or had_link[other] or np.isnan(mouth[reach]):
                below.append((reach, not is_upper))

    for other in sorted(other for other in touching if known[other]):
        follow(other)
    enters = np.isin(np.arange(len(loose)), lower.reach[lower.measure > LINK_M])
    seeds = np.lexsort((-lengths, enters, mouth))
    rest = deque((reach, False) for reach in seeds[loose[seeds]].tolist())
    while queue := as_drawn or against or below or rest:
        reach, is_turned = queue.popleft()
        if not known[reach]:
            checkpoint()
            known[reach], turn[reach] = True, is_turned
            follow(reach)
    return turn
