"""From hydrography to a frame of reaches."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, listed
from ..feedback import LOGGING, Feedback
from ..geometry.lines import Lines
from ..geometry.wkb import write_lines
from ..geometry.working_crs import in_one_crs
from ..tables.outputs import free_name, integer_column, new_table, with_geometry
from ..tables.records import Table, as_records
from .breaks import SLACK_M, Lengths
from .carry import Overlay, carried, zone_names
from .habitat import Habitat, apply_habitat, place_points
from .network.assemble import SIDE_CHANNEL, assemble, report_network
from .network.direction import Elevation
from .network.flowlines import CANAL, Flowlines
from .network.ledger import Ledger
from .network.tree import Tree
from .reaches import Places, Reaches, Stretches, by_stream, cut_reaches, find_stretches
from .streams import Streams
from .summary import report_excluded, report_frame, report_issues

SLIVER_M = 25.0
"""No piece of stream shorter than this becomes a reach or a sub-reach."""
_SHORTEST_FORCED_M = 100.0


class BuiltFrame(NamedTuple):
    frame: pd.DataFrame
    excluded: pd.DataFrame
    issues: pd.DataFrame


@dataclass(frozen=True)
class Carry:
    """What reaches inherit: `fields` of the flowlines, their ids, and a polygon's name."""

    fields: Sequence[str] = ()
    id_field: str | None = None
    zones: Table | None = None
    zone_field: str | None = None


@in_one_crs
def build_frame(
    flowlines: Table,
    lengths: Lengths | None = None,
    *,
    outlets: Table | None = None,
    tolerance: float = 20.0,
    elevation: Elevation | None = None,
    habitat: Habitat | None = None,
    breaks: Table | None = None,
    break_at_confluences: bool = True,
    keep_side_channels: bool = True,
    keep_canals: bool = False,
    carry: Carry | None = None,
    feedback: Feedback = LOGGING,
) -> BuiltFrame:
    """Join flowlines into a network, follow each stream from its mouth, and cut it into reaches.

    Reaches run downstream. Their ids run up each main stem and then up its tributaries in turn, so
    a reach's id is above that of every reach downstream. Each metre of input ends in the frame or
    among the excluded lines, and each repair is among the issues.
    """
    lengths, habitat = lengths or Lengths(), habitat or Habitat()
    if tolerance < 0:
        raise UserError(f"The tolerance is {tolerance:g} m. Give zero or more.")
    records = as_records(flowlines, "flowlines", feedback)
    source = Flowlines(records)
    elevation = elevation and records.in_own_crs(elevation)
    if keep_canals:
        source.kind[source.kind == CANAL] = ""
    ledger = Ledger(records, source.rows)
    mouths = None if outlets is None else as_records(outlets, "outlets", feedback)
    tree, basis = assemble(
        source,
        outlets=mouths,
        tolerance=tolerance,
        elevation=elevation,
        ledger=ledger,
        feedback=feedback.part(0.1, 0.6),
    )
    tree = apply_habitat(
        tree, flowlines=source, rules=habitat, elevation=elevation, ledger=ledger, feedback=feedback
    )
    if not keep_side_channels:
        tree = tree.excluding(tree.side, SIDE_CHANNEL)
    feedback.progress(0.7)
    tree, streams, stretches = _without_slivers(tree, source, min(SLIVER_M, lengths.minimum / 2))
    report_network(
        tree,
        assumed=mouths is None,
        basis=basis,
        min_length=lengths.minimum,
        ledger=ledger,
        feedback=feedback,
    )

    forced = _forced(tree, streams, stretches, breaks, habitat.point_distance, ledger, feedback)
    renamed = _renamed(streams, source.name[tree.edges.part])
    reaches = cut_reaches(
        streams,
        stretches,
        lengths,
        forced,
        renamed=renamed,
        at_confluences=break_at_confluences,
        feedback=feedback.part(0.8, 0.9),
    )
    lines = streams.lines.cut(reaches.stream, reaches.start, reaches.end)
    lines = lines.take(np.arange(len(lines)), reverse=True)
    _report_lengths(reaches, lines, lengths, ledger)
    ledger.exclude(tree.edges.take(~tree.in_frame, reverse=True), tree.reason[~tree.in_frame])

    overlay = Overlay(streams, tree.edges.part, reaches)
    frame = _frame_table(reaches, lines, source, overlay, carry or Carry())
    built = BuiltFrame(
        with_geometry(frame, write_lines(lines), records), ledger.excluded(), ledger.issues()
    )
    report_excluded(
        built.excluded, report_frame(frame, feedback), source.lines.lengths.sum() / 1000, feedback
    )
    report_issues(built.issues, feedback)
    return built


def _without_slivers(
    tree: Tree, source: Flowlines, sliver: float
) -> tuple[Tree, Streams, Stretches]:
    """Drop the stubs that overshoots, barriers and exclusions leave, and follow what remains."""
    reason = f"sliver under {sliver:g} m"
    while tree.in_frame.any():
        streams = Streams(tree, source, sliver)
        stretches = find_stretches(tree, streams)
        short = np.append(stretches.end - stretches.start < sliver, False)[stretches.number]
        tree = tree.excluding(np.isin(np.arange(len(tree)), streams.edge[short]), reason)
        # Losing a tributary that is all sliver changes the course of no other stream.
        if tree.in_frame.any() and (streams.size[streams.stream[short]] < sliver).all():
            return tree, streams, find_stretches(tree, streams)
    raise UserError(
        f"Nothing of {source.records} is left for a frame: {listed(sorted(tree.reason))}. Check "
        "the filter and the habitat rules, and that the layer's CRS is right."
    )


def _forced(
    tree: Tree,
    streams: Streams,
    stretches: Stretches,
    breaks: Table | None,
    distance: float,
    ledger: Ledger,
    feedback: Feedback,
) -> Places:
    """The user's breaks along each stream, without those that would leave a sliver."""
    if breaks is None:
        return {}
    hits = place_points(
        tree,
        points=as_records(breaks, "breaks", feedback),
        wanted=None,
        limit=distance,
        issue="break",
        ledger=ledger,
    )
    place = pd.Index(streams.edge).get_indexer(hits.line)
    inside = (place >= 0) & tree.in_frame[hits.line]
    place, measure = place[inside], (streams.start[place] + hits.measure)[inside]
    stream, stretch = streams.stream[place], stretches.number[place]
    used, last = np.zeros(len(place), dtype=bool), stretches.start.copy()
    for i in np.lexsort((measure, stream)):
        room = min(measure[i] - last[stretch[i]], stretches.end[stretch[i]] - measure[i])
        if room >= _SHORTEST_FORCED_M:
            used[i], last[stretch[i]] = True, measure[i]
    action = f"not used: within {_SHORTEST_FORCED_M:g} m of another break or of the stream's end"
    ledger.note("break", streams.lines.point_at(stream[~used], measure[~used]), action)
    return by_stream(stream[used], measure[used])


def _renamed(streams: Streams, name: np.ndarray) -> Places:
    """Where each stream takes another name."""
    named = np.flatnonzero(name[streams.edge] >= 0)
    stream, name = streams.stream[named], name[streams.edge[named]]
    change = named[1:][(stream[1:] == stream[:-1]) & (name[1:] != name[:-1])]
    return by_stream(streams.stream[change], streams.start[change])


def _report_lengths(reaches: Reaches, lines: Lines, lengths: Lengths, ledger: Ledger) -> None:
    primary, metres = reaches.unit == np.arange(len(lines)), reaches.end - reaches.start
    for issue, odd in (
        ("short reach", metres < lengths.minimum - SLACK_M),
        ("long reach", metres > lengths.maximum + SLACK_M),
    ):
        odd = np.flatnonzero(odd & primary)
        actions = [f"kept as reach {reach + 1}" for reach in odd.tolist()]
        ledger.note(issue, lines.point_at(odd, metres[odd] / 2), actions, metres[odd])


def _frame_table(
    reaches: Reaches, lines: Lines, source: Flowlines, overlay: Overlay, carry: Carry
) -> pd.DataFrame:
    index, records = np.arange(len(lines)), source.records
    columns = {
        g.REACH_ID: index + 1,
        g.UNIT_ID: reaches.unit + 1,
        g.KIND: np.where(reaches.unit == index, g.REACH, g.SUBREACH),
        g.STREAM: source.names[overlay.commonest(source.name)],
        g.LENGTH_M: lines.lengths,
        g.DOWN_ID: integer_column(np.where(reaches.down >= 0, reaches.down + 1, np.nan)),
        g.MOUTH_M: reaches.mouth,
    }
    if carry.id_field:
        ids = records.with_fields({g.SOURCE_IDS: carry.id_field}).ids(g.SOURCE_IDS)
        columns[g.SOURCE_IDS] = overlay.listing(ids[source.rows])
    frame = new_table(columns)
    extra = [column for _, column in carried(records, carry.fields, source.rows, overlay).items()]
    if carry.zones is not None:
        extra.append(
            zone_names(as_records(carry.zones, "zones", records.feedback), carry.zone_field, lines)
        )
    for column in extra:
        taken = column.name.casefold() in map(str.casefold, frame.columns)
        frame[free_name(column.name, frame.columns) if taken else column.name] = column
    return frame
