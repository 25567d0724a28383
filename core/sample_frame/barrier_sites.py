"""Putting barriers and other points on the network, and noting what is doubtful about each."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from .. import glossary as g
from ..advice import label_of
from ..arrays import first_by
from ..errors import counted
from ..geometry.nearest import Hits, SegmentIndex
from ..geometry.points import nearest, point_tree
from ..tables import values
from ..tables.records import Records
from .network.attributes import CONDUITS, fields_named
from .network.edges import SNAP_M
from .network.flowlines import Flowlines
from .network.ledger import Ledger
from .network.tree import Tree

FAR_M, JUNCTION_M = 30.0, 20.0
_ID_FIELDS = "barrier_id site_id pad_id dam_id nid_id crossing_id culvert_id id barrier_name name"
_STREAM_FIELDS = "stream stream_name strm_name gnis_name river river_name creek waterbody"
_SPELT_OUT = {
    **dict.fromkeys(("cr", "ck", "crk"), "creek"),
    **dict.fromkeys(("r", "riv", "rvr"), "river"),
    **dict(n="north", s="south", e="east", w="west", m="middle", fk="fork", br="branch"),
    **dict(nf="north fork", sf="south fork", ef="east fork", wf="west fork", mf="middle fork"),
    "trib": "tributary",
}
_STREAM_WORDS = set("creek river gulch brook stream run slough canyon wash burn beck".split())
_LESSER_WORDS = set("fork branch tributary little north south east west middle".split())
_VAGUE_WORDS = {"unnamed", "unknown", "the", "of", "to"}


class Sites(NamedTuple):
    """One value a point. Those that are `placed` are on the tree's `edge`, at `measure` and at
    `snapped`, and `distance` from it. For the rest that is the distance to the nearest stream."""

    records: Records
    ids: np.ndarray
    xy: np.ndarray
    wanted: np.ndarray
    placed: np.ndarray
    edge: np.ndarray
    measure: np.ndarray
    snapped: np.ndarray
    distance: np.ndarray
    stream: np.ndarray
    """The name of the line that it is on."""
    other_stream: np.ndarray
    """The stream that the point names, where that is another."""
    on_junction: np.ndarray
    on_conduit: np.ndarray
    """Whether it stands on a diversion, and for that reason on no stream."""


def place_sites(
    tree: Tree, points: Records, wanted: np.ndarray | None, *, flowlines: Flowlines, limit: float
) -> Sites:
    """A point goes on the nearest line, or on the stream that it names if hardly further."""
    xy, count = points.points(), len(points)
    wanted = np.ones(count, dtype=bool) if wanted is None else np.asarray(wanted, dtype=bool)
    rows = np.flatnonzero(~np.isnan(xy[:, 0]))
    index, name = SegmentIndex(tree.edges.lines), flowlines.name[tree.edges.part]
    hits = index.within(xy[rows], limit)
    hits = hits._replace(point=rows[hits.point])
    said = _named_streams(points, flowlines)
    pairs = list(zip(said[hits.point].tolist(), flowlines.names[name[hits.line]].tolist()))
    verdicts = {pair: _agreement(*pair) for pair in set(pairs)}
    agrees = np.array([verdicts[pair] for pair in pairs], dtype=np.int64)
    best = first_by(hits.point, np.round(hits.distance - FAR_M * (agrees > 0), 2), hits.line)
    passed_over = np.isin(hits.point[best], hits.point[agrees > 0]) & (agrees[best] < 1)
    hits, agrees = hits.where(best), np.where(passed_over, -1, agrees[best])
    # At a confluence, a point that names the tributary blocks no other branch.
    of_tributary = (agrees > 0) & (np.append(name, -1)[tree.down[hits.line]] != name[hits.line])
    hits.measure[of_tributary] = np.maximum(hits.measure[of_tributary], 4 * SNAP_M)

    def by_point(found: np.ndarray, otherwise: object) -> np.ndarray:
        column = np.full((count, *found.shape[1:]), otherwise, found.dtype)
        column[hits.point] = found
        return column

    snapped = tree.edges.lines.point_at(hits.line, hits.measure)
    distance, far = by_point(hits.distance, np.nan), np.setdiff1d(rows, hits.point)
    distance[far] = index.distances(xy[far])
    on_conduit = by_point(_on_diversion(tree, flowlines, xy, hits) & (agrees < 1), False)
    return Sites(
        records=points,
        ids=_ids(points),
        xy=xy,
        wanted=wanted,
        placed=by_point(np.ones(len(best), dtype=bool), False) & ~on_conduit,
        edge=by_point(hits.line, -1),
        measure=by_point(hits.measure, np.nan),
        snapped=by_point(snapped, np.nan),
        distance=distance,
        stream=by_point(flowlines.names[name[hits.line]], ""),
        other_stream=np.where(by_point(agrees < 0, False), said, ""),
        on_junction=by_point(_near_junction(tree, snapped, hits.distance) & ~of_tributary, False),
        on_conduit=on_conduit,
    )


def report_unplaced(issue: str, sites: Sites, limit: float, ledger: Ledger) -> None:
    """Say how many points were used, and which are too far from any stream."""
    points, lost = sites.records, sites.wanted & (sites.edge < 0)
    far = lost & ~np.isnan(sites.distance)
    ledger.note(issue, sites.xy[far], "not used: too far from any stream", sites.distance[far])
    used = (sites.placed & sites.wanted).sum()
    points.feedback.info(f"{points}: {counted(len(points), 'point')}; {used:,} used.")
    if lost.any():
        points.feedback.warn(
            f"{points}: no stream is within {limit:g} m of {points.features(lost)}. Such a point "
            f"has no effect. Move it, or raise {label_of('POINT_DISTANCE')}."
        )


def _ids(points: Records) -> np.ndarray:
    """From the chosen field or the likeliest, and otherwise as QGIS numbers the features."""
    labels = np.array([f"feature {label}" for label in points.rows.index], dtype=object)
    field = points.field_of(g.BARRIER_ID) or next(fields_named(points, _ID_FIELDS), None)
    ids = points.with_fields({g.BARRIER_ID: field}).ids(g.BARRIER_ID)
    return np.where(ids == "", labels, ids)


def _named_streams(points: Records, flowlines: Flowlines) -> np.ndarray:
    """The stream that each point says it is on. A plain `name` may as well be a dam's own."""
    if g.STREAM in points.chosen:
        return points.texts(g.STREAM)
    if field := next(fields_named(points, _STREAM_FIELDS), None):
        return points.with_fields({g.STREAM: field}).texts(g.STREAM)
    known = set(map(_words, flowlines.names))

    def if_stream(text: str) -> str:
        words = _words(text)
        is_stream = words in known or bool(_STREAM_WORDS.intersection(words[-1:]))
        return text if is_stream or "tributary" in words else ""

    return values.map_distinct(if_stream, points.texts(g.STREAM))


def _words(name: str) -> tuple[str, ...]:
    words = re.findall(r"[^\W_]+", name.casefold().replace("'", "").replace(".", " "))
    return tuple(" ".join(_SPELT_OUT.get(word, word) for word in words).split())


def _agreement(said: str, drawn: str) -> int:
    """1 if two names are of one stream, -1 if they are not, and 0 if either says too little.

    >>> [_agreement(said, "North Fork Mill Creek") for said in ("NF Mill Cr.", "Mill Creek", "")]
    [1, -1, 0]
    """
    one, other = (set(_words(name)) - _VAGUE_WORDS for name in (said, drawn))
    if not one - _STREAM_WORDS or not other:
        return 0
    if "".join(_words(said)) == "".join(_words(drawn)):
        return 1
    lesser, greater = sorted((one, other), key=len)
    return 1 if lesser <= greater and not (greater - lesser) & _LESSER_WORDS else -1


def _near_junction(tree: Tree, snapped: np.ndarray, distance: np.ndarray) -> np.ndarray:
    """Whether a junction is so near that an error like the point's own could change its branch."""
    _, xy, degree = tree.edges.nodes
    if not (degree > 2).any() or not len(snapped):
        return np.zeros(len(snapped), dtype=bool)
    return nearest(point_tree(xy[degree > 2]), snapped)[0] <= np.maximum(distance, JUNCTION_M)


def _on_diversion(tree: Tree, flowlines: Flowlines, xy: np.ndarray, hits: Hits) -> np.ndarray:
    """Points that are far from their stream, and much nearer to a canal that is not part of it."""
    dropped = np.setdiff1d(np.flatnonzero(np.isin(flowlines.kind, CONDUITS)), tree.edges.part)
    far, found = hits.distance > FAR_M, np.zeros(len(hits.point), dtype=bool)
    if len(dropped) and far.any():
        metres = SegmentIndex(flowlines.lines.take(dropped)).distances(xy[hits.point[far]])
        found[far] = metres < hits.distance[far] / 3
    return found
