"""Cutting a rebuilt frame again at the previous frame's boundaries."""

from __future__ import annotations

import numpy as np

from ... import glossary as g
from ...arrays import first_by, lexsort, run_starts
from ...cancel import iter_cancellable
from ..breaks import Lengths
from ..frame import Frame
from ..parts import Parts
from .draft import Draft, Shared
from .overlay import Stretches, are_same, outlines
from .relink import Network
from .rows import SAME_M, Rows, joined

SCRAP_M = 25.0
"""Less new water than this makes no reach of its own, and is no real change of one."""


def recut(
    rows: Rows,
    network: Network,
    found: Stretches,
    previous: Frame,
    *,
    tolerance: float,
    subreach_length: float,
) -> Draft:
    """Old water goes back to its old reaches, and new water keeps the rebuilt frame's reaches.

    Where a rebuilt reach has both, its new water is a remnant. A short remnant joins the new reach
    above it. If there is none, it is a sub-reach when it is under the `subreach_length`.
    """
    found = _without_scraps(found, tolerance)
    row = network.shapes.reach[found.part]
    is_remnant = (found.old < 0) & (np.bincount(row, found.old >= 0) > 0)[row]
    label = np.where(is_remnant, len(rows) + np.arange(len(row)), row) + len(previous)
    found, label = _joined_upstream(
        rows, network, found, np.where(found.old < 0, label, found.old), is_remnant
    )
    labels, reach = np.unique(label, return_inverse=True)
    count, row = len(labels), network.shapes.reach[found.part]
    foot = network.shapes.head[found.part] - found.end

    order = lexsort((-(network.mouth[row] + foot), reach))
    lines = network.shapes.lines.cut(found.part[order], found.start[order], found.end[order])
    shapes = joined(Parts.as_stored(lines, reach[order], count))
    down, mouth = _links(network, row, foot, reach)

    main = row[first_by(reach, -np.round(found.metres, 2))]
    is_old = labels < len(previous)
    old = np.where(is_old, labels, 0)
    was_minor = np.where(previous.is_unit[old], g.REACH, g.SUBREACH)
    is_short = (labels >= len(previous) + len(rows)) & (shapes.lengths < subreach_length)
    kind = np.where(is_old, was_minor, np.where(is_short, g.SUBREACH, rows.kind[main]))
    ids, drawn = np.where(is_old, previous.ids[old], ""), outlines(shapes)
    return Draft(
        Network(shapes, down, mouth, np.full(count, np.nan), network.turned[main]),
        row=main,
        claim=ids,
        origin=ids,
        unit_id=np.where(is_old, previous.ids[previous.unit[old]], ""),
        kind=kind.astype(object),
        shared=Shared.summed(reach, found.old, found.metres),
        intact=is_old & are_same(drawn, outlines(previous.shapes)[old]),
        recut=~are_same(drawn, outlines(network.shapes)[main]),
    )


def _without_scraps(found: Stretches, tolerance: float) -> Stretches:
    """A scrap of new water goes to the old reach below it on its line, or else the one above."""
    first = run_starts(found.part)
    last = np.roll(first, -1)
    is_exact = (last | np.roll(found.exact, -1)) & (first | np.roll(found.exact, 1))
    limit = np.where(is_exact, SCRAP_M, max(SCRAP_M, 2 * tolerance))
    scrap = (found.old < 0) & (found.metres < limit) & ~(first & last)
    beside = np.where(last, np.roll(found.old, 1), np.roll(found.old, -1))
    return found._replace(old=np.where(scrap, beside, found.old)).joined()


def _joined_upstream(
    rows: Rows, network: Network, found: Stretches, label: np.ndarray, is_remnant: np.ndarray
) -> tuple[Stretches, np.ndarray]:
    """Join each short remnant to the new reach above it, and halve the two if that is too long.

    The range is Build frame's default if the median reach is in it, and otherwise runs from a third
    below that median to a third above.
    """
    shapes, row = network.shapes, network.shapes.reach[found.part]
    is_unit = rows.kind != g.SUBREACH
    usual = np.median(shapes.lengths[is_unit]) if is_unit.any() else 0.0
    default = Lengths()
    if default.minimum <= usual <= default.maximum:
        usual = (default.minimum + default.maximum) / 2
    upper, lower = shapes.ends()
    new = np.flatnonzero((found.old < 0) & (np.bincount(row)[row] == 1) & is_unit[row])
    below = network.down[row[new]]
    follows = (below >= 0) & (np.hypot(*(lower[row[new]] - upper[below]).T) <= SAME_M)
    new, below = new[follows], below[follows]
    best = first_by(below, rows.stream[row[new]] != rows.stream[below], row[new])
    above = np.full(len(rows), -1)
    above[below[best]] = new[best]

    end, extra = found.end.copy(), []
    short = is_remnant & run_starts(row) & (found.metres < 2 / 3 * usual) & (above[row] >= 0)
    metres = found.metres
    for remnant in iter_cancellable(np.flatnonzero(short).tolist()):
        other = above[row[remnant]]
        total = metres[remnant] + metres[other]
        if total <= 4 / 3 * usual:
            label[remnant] = label[other]
        else:
            end[other] = total / 2
            extra.append((other, label[remnant]))
    others, labels = np.array(extra, dtype=np.int64).reshape(-1, 2).T
    lower_halves = found.where(others)._replace(start=end[others])
    both = Stretches(*map(np.concatenate, zip(found._replace(end=end), lower_halves)))
    return both, np.append(label, labels)


def _links(
    network: Network, row: np.ndarray, foot: np.ndarray, reach: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """From the rebuilt frame's own. Each stretch has its `row`, `foot` on that row, and `reach`."""
    lowest = first_by(reach, network.mouth[row] + foot)
    own, height = row[lowest], foot[lowest]
    mouth = network.mouth[own] + height
    below = np.where(height > 0.05, own, network.down[own])
    measure = np.clip(mouth - network.mouth[below] - SAME_M, 0.01, network.shapes.lengths[below])
    span = network.shapes.lengths.max() + 1
    order = lexsort((foot, row))
    place = np.searchsorted((row * span + foot)[order], below * span + measure, "right") - 1
    down = np.where(below >= 0, reach[order[place]], -1)
    return np.where(mouth[down] < mouth, down, -1), mouth
