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
    lines, network = tree.edges.lines, tree.edges.networks[tree.edges.nodes.ends[:, 0]]
    is_cut = np.isin(tree.reason, reasons)
    if not network.any() or not is_cut.any():
        return tree
    cause = np.where(is_cut, tree.reason, "")
    # A gap that is bridged in cut-off water has a reason of its own, but is cut off as well.
    for edge in np.flatnonzero((tree.reason == WIDE_GAP) & (tree.down >= 0)):
        cause[edge] = cause[tree.down[edge]]
    roots = np.flatnonzero(tree.down < 0)
    mouths = roots[~is_cut[roots] & ~on_coast(flowlines, lines.first[roots])]
    host, gap = _nearest_others(tree, network, mouths)
    root = tree.roots()
    inland = np.hypot(*(lines.first[root[host]] - lines.first[mouths]).T) > 2 * gap
    metres = tree.sum_above(lines.lengths * tree.in_frame)[mouths]

    dropped = np.zeros(len(mouths), dtype=bool)
    while (new := ~dropped & inland & (gap <= _SURE_M) & (cause[host] != "")).any():
        inherited = np.full(len(tree), "", object)
        inherited[mouths[new]] = cause[host[new]]
        cause = np.where(cause == "", inherited[root], cause)
        dropped |= new
    tree = tree.excluding(cause != "", cause)

    name = flowlines.name[tree.edges.part]
    same_name = (name[mouths] >= 0) & np.isin(name[mouths], name[is_cut])
    same_name &= ~np.isin(network[mouths], network[is_cut])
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
            "Each is still in the frame, but ends near stream that is cut off, or has its name. "
            "If it drains there, connect it, or give the outlets.",
        ),
    ):
        if (which := which & (metres > 0)).any():
            ledger.note(MISSED, lines.first[mouths[which]], action, metres[which])
            feedback.warn(
                f"A barrier may have missed {counted(which.sum(), 'unconnected piece')} of stream, "
                f"{metres[which].sum() / 1000:,.1f} km in all. {sentence} See the missed pieces "
                "in the issues."
            )
    return tree


def _nearest_others(
    tree: Tree, network: np.ndarray, mouths: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The edge of another network that is nearest to each mouth, and how far. With none in range,
    it is the mouth's own edge, infinitely far."""
    host, gap, index = mouths.copy(), np.full(len(mouths), np.inf), SegmentIndex(tree.edges.lines)
    for radius in (_SURE_M, _POSSIBLE_M):
        left = np.flatnonzero(gap == np.inf)
        own = network[mouths[left]]
        hits = index.within(
            tree.edges.lines.first[mouths[left]],
            radius,
            wanted=lambda point, edge, own=own: network[edge] != own[point],
        )
        hits = hits.where(first_by(hits.point, np.round(hits.distance, 2)))
        host[left[hits.point]], gap[left[hits.point]] = hits.line, hits.distance
    return host, gap
