"""From an edited or rebuilt frame to one that is up to date, with its draw and its changes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ... import glossary as g
from ...advice import label_of
from ...errors import UserError, counted, listed
from ...feedback import LOGGING, Feedback
from ...geometry.wkb import write_multilines
from ...geometry.working_crs import in_one_crs
from ...sample_design import record
from ...sample_design.surveyed import Sample
from ...tables import values
from ...tables.outputs import with_geometry
from ...tables.records import Records, Table, as_records
from ..frame import Frame, listed_ids, with_ids
from ..summary import report_frame
from . import attributes, edits
from .changes import Changes, changes_table, find_changes, report_changes
from .draft import Draft, Former
from .draw import Revised, carry_draw
from .history import FIELDS, History
from .lineage import Lineage, trace
from .overlay import overlay
from .places import holds_draw, stated_sample
from .recut import SCRAP_M, recut
from .relink import relink
from .rows import Rows, positions
from .units import find_units

ORIGINS = DETECT, EDITED, REBUILT = "detect", "edited", "rebuilt"
MAX_TOLERANCE_M = 500


class Updated(NamedTuple):
    frame: pd.DataFrame
    changes: pd.DataFrame


@in_one_crs
def update_frame(
    frame: Table,
    previous: Table | None = None,
    *,
    seed: int | None = None,
    origin: str = DETECT,
    tolerance: float = 50.0,
    subreach_length: float = 1000.0,
    feedback: Feedback = LOGGING,
) -> Updated:
    """Work out the lengths, links, units and ids of a changed frame, and carry its draw over.

    A frame that was `EDITED` keeps its boundaries. One that was `REBUILT` is cut again at those of
    the `previous` frame. Without a previous frame, the attributes tell what there was before.
    """
    if not 0 <= tolerance <= MAX_TOLERANCE_M:
        raise UserError(
            f"{label_of('TOLERANCE')} is {tolerance:g} m. Give from 0 to {MAX_TOLERANCE_M} m."
        )
    rows = Rows(as_records(frame, "frame", feedback))
    records, history = rows.records, History.of(rows.records)
    old = None if previous is None else _previous(as_records(previous, "previous frame", feedback))
    is_drawn, sample = holds_draw(records), old if isinstance(old, Sample) else None
    if is_drawn and sample is None:
        record.check_format(records)
        sample = stated_sample(rows, history.last_id)
    feedback.progress(0.2)
    network = relink(rows, old)
    feedback.progress(0.35)

    floor: int | None = history.last_id
    if old is None:
        if origin == REBUILT:
            raise UserError(
                "A rebuilt frame takes its reach ids from the previous frame. Give the previous "
                f"frame of {records}."
            )
        (draft, former), origin = edits.by_attributes(rows, network, history), EDITED
        floor = floor or None
    else:
        found = overlay(network.shapes, old.shapes, positions(rows.ids, old.ids), tolerance)
        if (found.old < 0).all():
            raise UserError(
                f"No line of {records} lies within {tolerance:g} m of a reach of {old.records}. "
                "Check that they are of the same river, and the CRS of each."
            )
        if origin == DETECT:
            is_edited = not rows.is_as_built() and edits.ids_agree(rows, found, old)
            origin = EDITED if is_edited else REBUILT
        former, history = Former(old.ids, old.drawn_lengths), History.of(old.records)
        if origin == EDITED:
            feedback.info(f"{records} is treated as edited by hand, so its boundaries are kept.")
            draft = edits.by_lines(rows, network, found, old)
        else:
            _check_rebuilt(rows, old, has_own_draw=is_drawn and sample is not old)
            lengths = {"tolerance": tolerance, "subreach_length": subreach_length}
            draft = recut(rows, network, found, old, **lengths)
    feedback.progress(0.6)

    inherited = _former_ids(rows, old, former)
    lineage = trace(draft, former, history, inherited[0], floor)
    draft, lineage = _in_order_of_id(draft, lineage)
    unit = find_units(records, draft, former, lineage, subreach_length)
    changes = find_changes(draft, lineage)
    revised = Revised(rows, draft, former, lineage, unit, changes, is_edited=origin == EDITED)
    table = _table(revised, old, inherited)
    attributes.set_fields(table, {g.SPLIT_FROM: _split_from(revised, old)}, records)
    _report(revised, table)
    feedback.progress(0.75)

    shapes = write_multilines(draft.network.shapes.lines, draft.network.shapes.reach)
    crosswalk, entry = changes_table(changes, draft, former, lineage, unit), changes.summary()
    if sample is not None:
        table, note = carry_draw(table, crosswalk, revised, sample, sample is old, seed, history)
        entry = "; ".join(filter(None, (entry, note)))
    gone = np.append(former.ids[lineage.heir < 0], inherited[0][lineage.heir[inherited[1]] < 0])
    history = history.after(entry, lineage.ids, gone, lineage.last_id)
    attributes.set_fields(table, history.columns(len(table)), records)
    if entry:
        feedback.info(f"This is revision {history.revision} of the frame: {entry}.")
    return Updated(
        with_geometry(table, shapes, records),
        with_geometry(crosswalk, _change_shapes(changes, shapes, old), records),
    )


def _previous(records: Records) -> Frame:
    records.require_rows()
    records = with_ids(records)
    ids = records.ids(g.REACH_ID)
    if records.find(g.REACH_ID) and ((ids == "").any() or len(set(ids)) < len(ids)):
        raise UserError(
            f"The previous frame, {records}, has empty or repeated ids. Give a copy from before "
            "the edits, or leave it empty."
        )
    old = Sample(records) if holds_draw(records) else Frame(records)
    old.require_geometry(np.flatnonzero(old.drawn_lengths == 0))
    if isinstance(old, Sample):
        record.check_frame(old, old.stratum)
    return old


def _check_rebuilt(rows: Rows, old: Frame, has_own_draw: bool) -> None:
    records = rows.records
    if has_own_draw:
        raise UserError(
            f"{records} holds a draw of its own, from other reaches than those of {old.records}. "
            "Update the frame first, and draw from the result."
        )
    say = records.feedback.warn if rows.resized.any() else records.feedback.info
    say(
        f"{records} is treated as rebuilt, so it is cut again at the boundaries of {old.records} "
        "wherever it follows the same stream, and its own ids are replaced."
    )


def _former_ids(rows: Rows, old: Frame | None, former: Former) -> tuple[np.ndarray, np.ndarray]:
    """The ids that earlier revisions merged away, and the old reach that holds each."""
    if old is not None:
        return old.former_ids
    ids, row = listed_ids(rows.records.texts(g.FORMER_IDS)[rows.rows])
    holder = positions(rows.origin[row], former.ids)
    keep = (holder >= 0) & ~pd.Series(ids).duplicated().to_numpy()
    return ids[keep], holder[keep]


def _split_from(revised: Revised, old: Frame | None) -> np.ndarray:
    """For each reach, the ids of the others that it was once part of, by every revision so far."""
    rows, _, former, lineage, _, changes, _ = revised
    if old is not None:
        ids, holder = listed_ids(old.records.texts(g.SPLIT_FROM)[old.rows])
    else:
        ids, row = listed_ids(rows.records.texts(g.SPLIT_FROM)[rows.rows])
        holder = positions(rows.origin[row], former.ids)
    goes_on = np.isin(changes.kind, (g.KEPT, g.RESHAPED, g.SPLIT, g.MERGED))
    links = pd.DataFrame({"old": changes.old[goes_on], "new": changes.new[goes_on]})
    pieces = links[lineage.heir[links.old] != links.new]
    pairs = pd.concat(
        [
            links.merge(pd.DataFrame({"old": holder, "id": ids})),
            pieces.assign(id=former.ids[pieces.old]),
        ]
    ).drop_duplicates(["new", "id"])
    pairs = pairs[pairs.id != lineage.ids[pairs.new]]
    lists = pairs.groupby("new").id.agg(g.ID_SEPARATOR.join)
    return lists.reindex(range(len(lineage.ids)), fill_value="").to_numpy(object)


def _in_order_of_id(draft: Draft, lineage: Lineage) -> tuple[Draft, Lineage]:
    order = values.id_order(lineage.ids)
    rank = np.append(np.argsort(order), -1)
    network, shapes = draft.network, draft.network.shapes
    part = np.argsort(rank[shapes.reach], kind="stable")
    shapes = replace(
        shapes,
        lines=shapes.lines.take(part),
        reach=rank[shapes.reach[part]],
        foot=shapes.foot[part],
    )
    network = network._replace(
        shapes=shapes,
        down=rank[network.down[order]],
        **{name: getattr(network, name)[order] for name in ("mouth", "enters", "turned")},
    )
    arrays = {k: v[order] for k, v in draft._asdict().items() if isinstance(v, np.ndarray)}
    shared = draft.shared._replace(new=rank[draft.shared.new])
    own, source, ids = (column[order] for column in (lineage.own, lineage.source, lineage.ids))
    return (
        draft._replace(network=network, shared=shared, **arrays),
        Lineage(rank[lineage.heir], own, source, ids, lineage.last_id),
    )


def _table(
    revised: Revised, old: Frame | None, inherited: tuple[np.ndarray, np.ndarray]
) -> pd.DataFrame:
    """The frame without its geometry, its draw and its history."""
    rows, draft, former, lineage, unit, _, is_edited = revised
    records, network, count = rows.records, draft.network, len(unit)
    table, ids = attributes.own_fields(records, rows.rows[draft.row]), values.id_column(lineage.ids)
    columns: dict[str, Any] = {
        g.REACH_ID: ids,
        g.UNIT_ID: ids[unit],
        g.KIND: np.where(unit == np.arange(count), g.REACH, g.SUBREACH),
        g.LENGTH_M: network.shapes.lengths,
        g.DOWN_ID: ids.take(network.down, allow_fill=True),
        g.MOUTH_M: network.mouth,
    }
    if (field := str(records.find(g.REACH_ID)).casefold()) not in columns:
        columns[field] = ids
    is_ours = np.isin(rows.kind, ("", g.REACH, g.SUBREACH)).all()
    attributes.set_fields(table, columns, records, () if is_ours else (g.KIND,))

    mouth = rows.mouth[draft.row]
    if old is not None:
        source = np.append(old.rows, -1)[lineage.source]
        without = (*FIELDS, *(attributes.DRAW_FIELDS if isinstance(old, Sample) else ()))
        attributes.add_previous_fields(table, old.records, source, without)
        mouth = np.append(old.records.numbers(g.MOUTH_M), np.nan)[source]
        if g.SOURCE_IDS in table:  # a reach that was cut again is no longer on its row's lines
            before = np.append(old.records.texts(g.SOURCE_IDS), "")[source]
            now = records.texts(g.SOURCE_IDS)[rows.rows[draft.row]]
            now = np.where(draft.recut, np.where(draft.intact, before, ""), now)
            if records.has(g.SOURCE_IDS):
                attributes.set_fields(table, {g.SOURCE_IDS: now}, records)
    new, source, metres = draft.shared
    own = np.bincount(new, metres * (source == lineage.source[new]), count)
    gained = (network.shapes.lengths - own > SCRAP_M) & (is_edited | (lineage.source >= 0))
    if not is_edited and any(str(f).casefold().startswith(attributes.PREFIX) for f in records.rows):
        gained |= draft.recut
    moved = ~draft.intact | (np.abs(network.mouth - mouth) > 1)
    attributes.clear_outdated(table, gained=gained, moved=moved, records=records)

    merged = np.flatnonzero((lineage.heir >= 0) & (lineage.ids[lineage.heir] != former.ids))
    heirs = lineage.heir[np.append(inherited[1], merged)]
    lists = pd.Series(np.append(inherited[0], former.ids[merged])[heirs >= 0], dtype=object)
    lists = lists.groupby(heirs[heirs >= 0]).agg(g.ID_SEPARATOR.join)
    texts = lists.reindex(range(count), fill_value="").to_numpy(object)
    attributes.set_fields(table, {g.FORMER_IDS: texts}, records)
    return table


def _report(revised: Revised, table: pd.DataFrame) -> None:
    rows, draft, former, lineage, _, changes, is_edited = revised
    records, network = rows.records, draft.network
    feedback = records.feedback
    feedback.info(f"{records}: all {counted(len(rows), 'row')} are in the updated frame.")
    report_frame(table, feedback)
    report_changes(changes, former, lineage, feedback)
    if network.turned.any():
        feedback.info(f"Reversed to run downstream: {listed(lineage.ids[network.turned], 20)}.")
    if 2 * (lineage.heir < 0).sum() > len(former.ids):
        feedback.warn(
            "Over half of the previous reaches are retired, because they are no longer in the "
            f"layer. If you did not intend that, clear the selection and filter of {records}, and "
            "run this again."
        )
    if is_edited and (alone := (lineage.source < 0) & (network.down < 0)).any():
        alone &= ~np.isin(np.arange(len(alone)), network.down[lineage.source >= 0])
        if alone.any():
            feedback.warn(
                f"New reaches {listed(lineage.ids[alone])} meet no other at their lower end, so "
                "each is treated as an outlet. If one is a tributary, snap it to its river."
            )


def _change_shapes(changes: Changes, shapes: list[bytes], old: Frame | None) -> list[bytes | None]:
    """Each row has its new reach's line. A retired reach has its old one, if that is known."""
    found = np.array([*shapes, None], dtype=object)[changes.new]
    gone = np.flatnonzero(changes.new < 0)
    if old is not None and len(gone):
        lines, reach = old.parts
        part = np.flatnonzero(np.isin(reach, changes.old[gone]))
        row = np.searchsorted(changes.old[gone], reach[part])
        found[gone] = np.array(write_multilines(lines.take(part), row), dtype=object)
    return found.tolist()
