"""Pieces of stream that are connected to nothing, and that a barrier may have missed."""

from __future__ import annotations

import numpy as np

from ..arrays import first_by
from ..errors import counted
from ..feedback import Feedback
from ..geometry.nearest import SegmentIndex
from .network.assemble import WIDE_GAP
from .network.flowlines import Flowlines
from .network.ledger import Ledger
from .network.tree import Tree
from .passage import on_coast

MISSED = "missed piece"
_SURE_M, _POSSIBLE_M = 200.0, 2000.0


def cut_off_strays(
    tree: Tree,
    reasons: tuple[str, ...],
    *,
    flowlines: Flowlines,
    ledger: Ledger,
    feedback: Feedback,
) -> Tree:
    """Leave out each piece whose mouth stops just short of water that has one of the `reasons`,
    and warn of those that stop further from it.

    Rivers that reach the sea side by side are near each other too. So a mouth must be off the
    coast, and at least twice as far from the other river's mouth as from its line.
    """
    lines, roots = tree.edges.lines, np.flatnonzero(tree.down < 0)
    is_cut = np.isin(tree.reason, reasons)
    if len(roots) < 2 or not is_cut.any():
        return tree
    cause = np.where(is_cut, tree.reason, "")
    # A gap that is bridged in cut-off water has a reason of its own, but is cut off as well.
    for edge in np.flatnonzero((tree.reason == WIDE_GAP) & (tree.down >= 0)):
        cause[edge] = cause[tree.down[edge]]
    root = tree.roots()
    mouths = roots[~is_cut[roots] & ~on_coast(flowlines, lines.first[roots])]

    def nearest_among(edges: np.ndarray, radius: float) -> tuple[np.ndarray, np.ndarray]:
        """Each mouth's nearest edge of another river, and whether the mouth may drain to it."""
        hits = SegmentIndex(lines.take(edges)).within(
            lines.first[mouths], radius, wanted=lambda i, line: root[edges[line]] != mouths[i]
        )
        hits = hits.where(first_by(hits.point, np.round(hits.distance, 2)))
        host, gap = mouths.copy(), np.full(len(mouths), np.inf)
        host[hits.point], gap[hits.point] = edges[hits.line], hits.distance
        return host, np.hypot(*(lines.first[root[host]] - lines.first[mouths]).T) > 2 * gap

    host, inland = nearest_among(np.arange(len(tree)), _SURE_M)
    metres = tree.sum_above(lines.lengths * tree.in_frame)[mouths]

    dropped = np.zeros(len(mouths), dtype=bool)
    while (new := ~dropped & inland & (cause[host] != "")).any():
        inherited = np.full(len(tree), "", object)
        inherited[mouths[new]] = cause[host[new]]
        cause = np.where(cause == "", inherited[root], cause)
        dropped |= new
    tree = tree.excluding(cause != "", cause)

    name = flowlines.name[tree.edges.part]
    same_name = (name[mouths] >= 0) & np.isin(name[mouths], name[is_cut])
    same_name &= ~np.isin(mouths, root[is_cut])
    host, inland = nearest_among(np.flatnonzero(np.isin(root, root[cause != ""])), _POSSIBLE_M)
    doubtful = ~dropped & ((inland & (cause[host] != "")) | same_name)
    for which, action, sentence in (
        (
            dropped,
            "left out, as it ends beside stream that is cut off",
            f"Each ends within {_SURE_M:g} m of stream that is cut off, so it is left out too. If "
            "one is a river of its own, give the outlets of all the rivers.",
        ),
        (
            doubtful,
            "kept, but it may lie above a barrier",
            "Each is still in the frame, but it ends near stream that is cut off, or has the same "
            "name. If it drains to that stream, connect the lines, or give the outlets.",
        ),
    ):
        if (which := which & (metres > 0)).any():
            ledger.note(MISSED, lines.first[mouths[which]], action, metres[which])
            feedback.warn(
                f"The layer has {counted(which.sum(), 'unconnected piece')} of stream "
                f"({metres[which].sum() / 1000:,.1f} km in all) that may lie above a barrier or "
                f"another end of habitat. {sentence} See the points marked missed piece in the "
                "network issues."
            )
    return tree
