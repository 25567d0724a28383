"""Which way the edited lines of a frame run, found from the lines that were left alone."""

from __future__ import annotations

from collections import defaultdict, deque
from typing import NamedTuple

import numpy as np

from ... import glossary as g
from ...cancel import checkpoint
from ...geometry.nearest import SegmentIndex
from ..frame import LINK_M
from ..parts import Parts
from .rows import Rows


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


def drawn_upstream(rows: Rows, lower: Contacts, upper: Contacts, loose: np.ndarray) -> np.ndarray:
    """Which of the `loose` rows must be reversed, given the contacts of both ends as drawn.

    A reach's lower end is the one that enters a reach whose direction is known, and first of all
    where its attributes say that it does. If neither enters one, its upper end is the one that such
    a reach flows into. Failing both, the reach nearest the outlet stays as it is drawn, and the
    others follow from it.
    """
    lengths, turn, known = rows.shapes.lengths, np.zeros(len(loose), dtype=bool), ~loose
    is_new = rows.origin == ""
    minor, mouth = (rows.kind == g.SUBREACH) | is_new, np.where(is_new, np.nan, rows.mouth)
    touching = defaultdict(list)
    for is_upper, found in enumerate((lower, upper)):
        found = found.where(np.argsort(found.distance, kind="stable"))
        for reach, other, _, measure in zip(*(column.tolist() for column in found)):
            if loose[reach]:
                touching[other].append((reach, bool(is_upper), measure))

    queues: list[deque[tuple[int, bool]]] = [deque() for _ in range(6)]
    as_stated, against_stated, as_drawn, against, below, rest = queues

    def is_stated(reach: int, other: int, height: float) -> bool:
        if is_new[other] or rows.origin[other] not in (rows.down_ids[reach], rows.origin[reach]):
            return False
        return bool(rows.resized[other] or abs(mouth[reach] - mouth[other] - height) <= LINK_M)

    def follow(other: int) -> None:
        for reach, is_upper, measure in touching.get(other, ()):
            height = lengths[other] - measure if turn[other] else measure
            if height > 0.05 and is_stated(reach, other, height):
                (against_stated if is_upper else as_stated).append((reach, is_upper))
            elif minor[other] and not minor[reach]:  # a side channel may leave a river at its top
                continue
            elif height > min(LINK_M, lengths[other] / 2):
                (against if is_upper else as_drawn).append((reach, is_upper))
            elif is_upper or rows.down_ids[other] or is_new[reach]:
                below.append((reach, not is_upper))

    for other in sorted(other for other in touching if known[other]):
        follow(other)
    enters = np.isin(np.arange(len(loose)), lower.reach[lower.measure > LINK_M])
    seeds = np.lexsort((-lengths, enters, mouth))
    rest.extend((reach, False) for reach in seeds[loose[seeds]].tolist())
    while queue := next(filter(None, queues), None):
        reach, is_turned = queue.popleft()
        if not known[reach]:
            checkpoint()
            known[reach], turn[reach] = True, is_turned
            follow(reach)
    return turn
