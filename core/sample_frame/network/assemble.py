"""The steps from flowlines to a tree, in order."""

from __future__ import annotations

import numpy as np

from ...advice import issues_output, label_of
from ...arrays import first_by
from ...errors import UserError, counted
from ...feedback import Feedback
from ...geometry.points import nearest, point_tree
from ...tables.records import Records
from .attributes import COASTLINE, NO_WATERWAY
from .chains import Chains
from .conduits import long_conduits, through_conduits
from .direction import Elevation, Flow, assume_outlets, end_heights, find_flow, other_sinks
from .edges import SNAP_M, Edges
from .flowlines import Flowlines
from .gaps import close_gaps
from .ledger import Ledger
from .outlets import NOT_CONNECTED, place_outlets, read_outlets, report_basins
from .overlaps import SHADOW_M, remove_overlaps, split_at_junctions
from .routing import route
from .tree import Tree
from .wide_gaps import connect_wide_gaps, on_wide_gaps

SIDE_CHANNEL = "side channel"
WIDE_GAP = "a gap wider than the tolerance"
_STUB_M = 40.0


def assemble(
    flowlines: Flowlines,
    outlets: Records | None,
    tolerance: float,
    elevation: Elevation | None,
    ledger: Ledger,
    feedback: Feedback,
) -> tuple[Tree, str]:
    """Clean, join and route the lines. Also returns what the direction of flow was taken from.

    The tree runs on through the canals, pipelines and wide gaps that interrupt a stream, so that
    what lies upstream of a place does not depend on them.
    """
    edges = split_at_junctions(_watercourses(flowlines, ledger))
    optional = long_conduits(edges, flowlines)
    if optional.all():
        raise _no_streams(flowlines, flowlines.kind)
    conduits, edges = edges.take(optional), edges.without(optional)
    streams, drawn = edges.part, edges.lines.lengths.sum()
    feedback.progress(0.2)
    edges = remove_overlaps(edges, flowlines.trust, ledger)
    feedback.progress(0.5)
    if edges.lines.lengths.sum() < drawn - 1 and tolerance:  # cutting an overlap out leaves a gap
        tolerance = max(tolerance, 2 * SHADOW_M)
    given = read_outlets(outlets)
    edges = close_gaps(edges, tolerance, _drained(edges, given), ledger)
    edges = through_conduits(
        edges, conduits, flowlines=flowlines, tolerance=tolerance, outlets=given, ledger=ledger
    )
    edges, wide = connect_wide_gaps(
        edges,
        flowlines=flowlines,
        tolerance=tolerance,
        outlets=_drained(edges, given),
        ledger=ledger,
    )
    feedback.progress(0.7)

    mouths = np.empty(0, np.int64)
    if len(given):
        places = place_outlets(edges, outlets, given, find_flow(edges, flowlines).along)
        xy = edges.lines.point_at(places.line, places.measure)
        edges = edges.split(places.line, places.measure)[0]
        mouths = np.unique(nearest(point_tree(edges.nodes.xy), xy)[1])
    flow = find_flow(edges, flowlines)
    sinks = other_sinks(edges, flow, flowlines, np.append(streams, edges.part))
    chains = Chains(edges, np.append(mouths, sinks))
    heights = end_heights(edges, flowlines, flow, elevation)
    assumed = assume_outlets(edges, chains, flow, flowlines.name[edges.part], heights)
    assumed = assumed[~np.isin(edges.networks[assumed], edges.networks[mouths])]
    feedback.progress(0.85)
    # With outlets given, how the lines happen to be drawn has no say in the main path.
    has_say = flow.stated or not len(given) or not np.isnan(flowlines.heights).all()
    along = flow.along if has_say else np.zeros_like(flow.along)
    tree = route(edges, chains, flowlines, along, np.append(mouths, assumed), sinks)
    tree = tree.excluding(on_wide_gaps(tree.edges, wide), WIDE_GAP)
    if len(given):
        tree = _above_outlets(tree, edges.nodes.xy[mouths], edges, flow)
        _check_outlets(tree, feedback)
        return tree, "the outlets"
    by_dem = not np.isnan(heights).all() and np.isnan(flowlines.heights).all()
    return tree, "the DEM" if by_dem else flow.basis


def _watercourses(flowlines: Flowlines, ledger: Ledger) -> Edges:
    edges, kind = flowlines.edges(), flowlines.kind
    reasons = np.where((kind == COASTLINE) | (kind == NO_WATERWAY), kind, "")
    reasons[edges.lines.lengths <= 4 * SNAP_M] = "no length"
    if (reasons != "").all():
        raise _no_streams(flowlines, reasons)
    ledger.exclude(edges.take(reasons != ""), reasons[reasons != ""])
    return edges.without(reasons != "")


def _no_streams(flowlines: Flowlines, reasons: np.ndarray) -> UserError:
    found = ", ".join(sorted(set(reasons) - {""}))
    return UserError(
        f"{flowlines.records} holds no streams, only: {found}. Choose a layer of streams, and "
        "check its filter and selection."
    )


def _drained(edges: Edges, outlets: np.ndarray) -> np.ndarray:
    """The edges that have an outlet so far. One may lie on a canal that is yet to be added."""
    return place_outlets(edges, None, outlets).line if len(outlets) else np.empty(0, np.int64)


def _above_outlets(tree: Tree, mouths: np.ndarray, edges: Edges, flow: Flow) -> Tree:
    """Keep what drains to the user's outlets. One on the middle of a river cuts off the rest."""
    distance, mouth = nearest(
        point_tree(mouths), tree.edges.lines.first, distance_upper_bound=10 * SNAP_M
    )
    at_mouth = (tree.down < 0) & (distance < np.inf)
    along = np.zeros(edges.part.max() + 1)
    along[edges.part[~edges.bridge]] = flow.along[~edges.bridge]
    leaves = at_mouth & (along[tree.edges.part] * np.where(tree.flipped, -1, 1) < 0)
    leaves &= np.isin(mouth, mouth[at_mouth & ~leaves])
    network = tree.edges.networks[tree.edges.nodes.ends[:, 0]]
    reason = np.where(np.isin(network, network[at_mouth]), "not above an outlet", NOT_CONNECTED)
    return tree.excluding(~tree.above(at_mouth & ~leaves), reason)


def _check_outlets(tree: Tree, feedback: Feedback) -> None:
    lowest = (tree.down < 0) & tree.in_frame
    mouths = tree.edges.nodes.ends[lowest, 0]
    if shared := (np.bincount(mouths) > 1).sum():
        feedback.warn(
            f"Streams reach {counted(shared, 'outlet')} from more than one side, and all are kept, "
            "because the lines do not show which side is downstream. If the outlet is partway "
            "along a river, delete the lines below it, or put a barrier just below it."
        )
    network = tree.edges.networks[tree.edges.nodes.ends[:, 0]]
    drained = np.bincount(network, lowest & ~tree.side) > 0
    if stranded := len(np.unique(network[lowest & ~drained[network]])):
        feedback.warn(
            f"In {counted(stranded, 'river')}, the outlet is on a side channel, so the main "
            "channel and the streams above it are left out. To include them, move the outlet to "
            "below the place where the channels rejoin."
        )


def report_network(
    tree: Tree,
    assumed: bool,
    basis: str,
    min_length: float,
    ledger: Ledger,
    feedback: Feedback,
    unconnected: str = "left out",
) -> None:
    """Say what gave the direction, and note flips, loops, orphans and the `assumed` outlets."""
    if basis:
        feedback.info(f"The direction of flow is taken from {basis}.")
    else:
        feedback.warn(
            "The direction of flow is inferred from the network's shape and how its lines are "
            f"drawn. Check the points marked outlet in {issues_output()}. If one is not a river's "
            f"mouth, give the true mouths in {label_of('OUTLETS')}."
        )
    _report_repairs(tree, ledger, feedback)
    done = "kept as a basin of its own" if assumed else f"{unconnected}, as it reaches no outlet"
    basis = basis or "the network's shape"
    report_basins(tree, assumed, basis, min_length, done, ledger, feedback)


def _report_repairs(tree: Tree, ledger: Ledger, feedback: Feedback) -> None:
    """Note the flips and loops among the lines that made it into the frame."""
    lines, drawn = tree.edges.lines, tree.in_frame & ~tree.edges.bridge
    upstream = lines.lengths[drawn & tree.flipped].sum() > 0.9 * lines.lengths[drawn].sum()
    odd, sizes = _by_flowline(tree, drawn, tree.flipped != upstream)
    action = (
        "drawn downstream, unlike the rest; left as it is"
        if upstream
        else "reversed to run downstream"
    )
    ledger.note("flip", lines.midpoints()[odd], action, sizes)
    flipped, _ = _by_flowline(tree, drawn, tree.flipped)
    if upstream:
        action = f"the layer is drawn upstream: {counted(len(flipped), 'line')} reversed"
        ledger.note(
            "flip", lines.first[drawn][:1], action, lines.lengths[drawn & tree.flipped].sum()
        )
    feedback.info(f"Reversed to run downstream: {counted(len(flipped), 'line')}.")

    heads = np.setdiff1d(np.flatnonzero(tree.side), tree.down)
    heads = heads[np.isin(tree.reason[heads], ("", SIDE_CHANNEL))]
    metres = tree.sum_below(lines.lengths * tree.side)[heads]
    actions = np.where(tree.in_frame[heads], "kept, and entered from its lower end", "left out")
    ledger.note(
        "loop", lines.last[heads], [f"a side channel leaves here: {a}" for a in actions], metres
    )


def _by_flowline(tree: Tree, drawn: np.ndarray, marked: np.ndarray) -> tuple[np.ndarray, ...]:
    """Each flowline's longest marked edge, and its marked metres, unless they are a mere stub."""
    part, lengths = tree.edges.part, tree.edges.lines.lengths * drawn
    edges = np.flatnonzero(drawn & marked)
    edges = edges[first_by(part[edges], -lengths[edges])]
    metres, whole = (np.bincount(part, m)[part[edges]] for m in (lengths * marked, lengths))
    real = metres > np.minimum(whole / 2, _STUB_M)
    return edges[real], metres[real]
