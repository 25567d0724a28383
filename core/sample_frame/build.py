"""From hydrography to a frame of reaches."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, listed
from ..feedback import LOGGING, Feedback
from ..geometry.lines import Lines
from ..geometry.wkb import write_lines
from ..geometry.working_crs import in_one_crs
from ..tables.outputs import free_name, integer_column, new_table, with_geometry
from ..tables.records import Records, Table, as_records
from .barrier_sites import place_sites, report_unplaced
from .barriers import barrier_report
from .breaks import SLACK_M, Lengths
from .carry import Overlay, carried, zone_names
from .habitat import Habitat, apply_habitat
from .network.assemble import SIDE_CHANNEL, assemble, report_network
from .network.attributes import CANAL, VAA_TABLE
from .network.conduits import report_conduits
from .network.direction import Elevation
from .network.flowlines import Flowlines
from .network.ledger import Ledger
from .network.tree import Tree
from .reaches import Places, Reaches, Stretches, by_stream, cut_reaches, find_stretches
from .streams import Streams
from .summary import report_excluded, report_frame, report_issues
from .voids import without_voids

SLIVER_M = 25.0
"""No piece of stream shorter than this becomes a reach or a sub-reach."""
_SHORTEST_FORCED_M = 100.0


class BuiltFrame(NamedTuple):
    frame: pd.DataFrame
    excluded: pd.DataFrame
    issues: pd.DataFrame


class ReportedFrame(BuiltFrame):
    """It unpacks as the three tables of a `BuiltFrame`, and has the report of its `barriers`."""

    barriers: pd.DataFrame


@dataclass(frozen=True)
class Carry:
    """What reaches inherit: `fields` of the flowlines, their ids, and a polygon's name.

    A reach takes the value that covers most of it. Given `means`, even none, it takes the mean by
    length of those fields, and of any other that is plainly a score or a measurement.
    """

    fields: Sequence[str] = ()
    id_field: str | None = None
    zones: Table | None = None
    zone_field: str | None = None
    means: Sequence[str] | None = None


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
    routing: Table | None = None,
) -> ReportedFrame:
    """Join flowlines into a network, follow each stream from its mouth, and cut it into reaches.

    Reaches run downstream. Their ids run up each main stem and then up its tributaries in turn, so
    a reach's id is above that of every reach downstream. Each metre of input ends in the frame or
    among the excluded lines, and each repair is among the issues. `routing` is NHDPlus HR's table
    of value-added attributes.
    """
    lengths, habitat = lengths or Lengths(), habitat or Habitat()
    if tolerance < 0:
        raise UserError(f"{label_of('TOLERANCE')} is {tolerance:g} m. Give zero or more.")
    records = as_records(flowlines, "flowlines", feedback)
    table = None if routing is None else as_records(routing, VAA_TABLE, feedback)
    source = Flowlines(records, table)
    elevation = elevation and without_voids(records.in_own_crs(elevation))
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
    tree, outcomes = apply_habitat(
        tree,
        flowlines=source,
        rules=habitat,
        elevation=elevation,
        ledger=ledger,
        feedback=feedback,
        mouths_given=mouths is not None,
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
    report_conduits(tree, ledger, feedback)

    forced = {}
    if breaks is not None:
        points = as_records(breaks, "breaks", feedback)
        places = _break_places(tree, source, points, habitat.point_distance, ledger)
        forced = _forced(tree, streams, stretches, *places, ledger)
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
    built = ReportedFrame(
        with_geometry(frame, write_lines(lines), records), ledger.excluded(), ledger.issues()
    )
    built.barriers = barrier_report(outcomes, records)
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
        f"Nothing of {source.records} is left for a frame. The lines were left out for these "
        f"reasons: {listed(sorted(tree.reason))}. Check the filter, the outlets and the habitat "
        "rules, and that the layer's CRS is right."
    )


def _break_places(
    tree: Tree, source: Flowlines, points: Records, limit: float, ledger: Ledger
) -> tuple[np.ndarray, np.ndarray]:
    """The edge and the measure of each break that is near a stream."""
    sites = place_sites(tree, points, None, flowlines=source, limit=limit)
    report_unplaced("break", sites, limit, ledger)
    return sites.edge[sites.placed], sites.measure[sites.placed]


def _forced(
    tree: Tree,
    streams: Streams,
    stretches: Stretches,
    edge: np.ndarray,
    measure: np.ndarray,
    ledger: Ledger,
) -> Places:
    """The user's breaks along each stream, without those that would leave a sliver."""
    place = pd.Index(streams.edge).get_indexer(edge)
    inside = (place >= 0) & tree.in_frame[edge]
    place, measure = place[inside], (streams.start[place] + measure)[inside]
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
    taken_over = carried(records, carry.fields, source.rows, overlay, means=carry.means)
    extra = [column for _, column in taken_over.items()]
    if carry.zones is not None:
        extra.append(
            zone_names(as_records(carry.zones, "zones", records.feedback), carry.zone_field, lines)
        )
    for column in extra:
        taken = column.name.casefold() in map(str.casefold, frame.columns)
        frame[free_name(column.name, frame.columns) if taken else column.name] = column
    return frame
