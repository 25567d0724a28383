"""How the reaches of an existing frame lie in their network."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import first_by
from ..cancel import iter_cancellable
from ..errors import counted
from ..feedback import Feedback
from ..geometry.lines import Lines
from .network.edges import SNAP_M, components
from .network.flowlines import Flowlines
from .network.tree import Tree
from .parts import Parts


class Links(NamedTuple):
    """`lines` are the reaches' parts in order downstream, and `reach` says whose each is.

    The rest have one value a reach: the next reach `down`, or -1; the metres from the `mouth`; and
    the length of the `tributary` that it is part of, which is infinite for a main stem.
    """

    lines: Lines
    reach: np.ndarray
    down: np.ndarray
    mouth: np.ndarray
    tributary: np.ndarray


def find_links(tree: Tree, source: Flowlines, reach_of_row: np.ndarray) -> Links:
    """A reach that is wholly a copy of another is not in the tree, and has no links."""
    count, metres = reach_of_row.max() + 1, tree.edges.lines.lengths
    owner = np.append(reach_of_row[source.rows[tree.edges.part]], -1)
    above, below = tree.sum_above(metres), tree.sum_below(metres) - metres

    # A reach may leave the tree in several places. The one that drains the most is its lower end.
    exits = np.flatnonzero(owner[tree.down] != owner[:-1])
    exits = exits[first_by(owner[exits], -np.round(above[exits], 2))]
    down, mouth, tributary = np.full(count, -1), np.full(count, np.nan), np.full(count, np.inf)
    down[owner[exits]], mouth[owner[exits]] = owner[tree.down[exits]], below[exits]
    tributary[owner[exits]] = _tributaries(tree, above, owner)[exits]
    return Links(
        *_downstream(tree, source, reach_of_row[source.rows], below), down, mouth, tributary
    )


def with_stated_links(links: Links, stated: np.ndarray, feedback: Feedback) -> Links:
    """Join networks whose lines do not meet, where a field names the next reach downstream.

    A gap counts as its straight length. A field that mostly contradicts the lines is not used.
    """
    own, down, mouth = np.arange(len(stated)), links.down.copy(), links.mouth.copy()
    named, linked = (stated >= 0) & (stated != own), down >= 0
    if (stated != down)[named & linked].sum() > (named & linked).sum() / 2:
        return links
    network = components(np.column_stack([own, down])[linked], len(own))
    loose = np.flatnonzero(named & ~linked & ~np.isnan(mouth) & ~np.isnan(mouth[stated]))
    parts = Parts.as_stored(links.lines, links.reach, len(own)).arranged()
    gaps, alongs = parts.project(parts.ends()[1][loose], stated[loose])
    for reach, gap, along in iter_cancellable(zip(loose, gaps, alongs), 100):
        lower, upstream = stated[reach], network == network[reach]
        if not upstream[lower]:
            mouth[upstream] += mouth[lower] + parts.lengths[lower] - along + gap - mouth[reach]
            down[reach], network[upstream] = lower, network[lower]
    if joined := (down != links.down).sum():
        feedback.info(
            f"The parent field links {counted(joined, 'reach')} across gaps in the lines."
        )
    return links._replace(down=down, mouth=mouth)


def _tributaries(tree: Tree, above: np.ndarray, owner: np.ndarray) -> np.ndarray:
    """For each edge, the length of the smallest tributary system that holds it."""
    carries_on = np.zeros(len(tree), dtype=bool)
    carries_on[first_by(tree.down, owner[tree.down] != owner[:-1], -np.round(above, 2))] = True
    size = np.append(np.where(carries_on | (tree.down < 0), np.inf, above), np.inf).tolist()
    for edge, lower in enumerate(tree.down.tolist()):
        size[edge] = min(size[edge], size[lower])
    return np.array(size[:-1])


def _downstream(
    tree: Tree, source: Flowlines, reach: np.ndarray, below: np.ndarray
) -> tuple[Lines, np.ndarray]:
    """The parts turned and ordered downstream, and joined where they meet."""
    metres, part = tree.edges.lines.lengths * ~tree.edges.bridge, tree.edges.part
    in_tree = np.bincount(part, metres, len(reach))
    against = np.bincount(part, metres * tree.flipped, len(reach))
    reverse = np.where(in_tree > 0, against > in_tree / 2, against.sum() > in_tree.sum() / 2)
    height = np.bincount(part, metres * (below + metres / 2), len(reach)) / np.maximum(
        in_tree, 1e-9
    )
    order = np.lexsort((-height, reach))
    lines, starts = source.lines.take(order, reverse[order]).merged(reach[order], SNAP_M)
    return lines, reach[order][starts]
