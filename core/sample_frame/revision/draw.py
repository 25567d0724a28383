"""Writing the old draw onto an updated frame, and saying how the base sample changed."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ... import glossary as g
from ...errors import counted, reach_ids
from ...feedback import QUIET
from ...geometry.wkb import write_points
from ...sample_design import record
from ...sample_design.draw import pairs_table
from ...sample_design.replace import replace_reaches
from ...sample_design.revise import old_strata, revise_draw
from ...sample_design.statuses import as_status, read_statuses
from ...sample_design.surveyed import LOST, Sample
from ...seeds import settle_seed
from ...tables import values
from ...tables.outputs import output_column
from ...tables.records import Records
from ..frame import Frame
from . import attributes, edits
from .changes import Changes
from .draft import Draft, Former
from .history import History
from .lineage import Lineage
from .places import find_descent, holds_draw, new_statuses, settle_merges
from .rows import Rows, positions


class Revised(NamedTuple):
    """The updated frame's reaches, in order of id."""

    rows: Rows
    draft: Draft
    former: Former
    lineage: Lineage
    unit: np.ndarray
    changes: Changes
    is_edited: bool


def carry_draw(
    table: pd.DataFrame,
    crosswalk: pd.DataFrame,
    revised: Revised,
    sample: Sample,
    is_previous: bool,
    seed: int | None,
    history: History,
) -> tuple[pd.DataFrame, str]:
    """The table with the draw's fields, and a note for the history if the draw has changed.

    The `sample` is the previous frame, or else what the edited rows state. The crosswalk gains the
    roles before and after.
    """
    rows, draft, former, lineage, unit, changes, is_edited = revised
    records, feedback = rows.records, rows.records.feedback
    seed, strata = settle_seed(seed, feedback), old_strata(sample)
    descent = find_descent(draft, former, lineage, unit, sample)
    if not is_previous:
        # Where the ids cannot show that a reach is missing, only its length hints at a merge.
        is_blind = not len(history.used(sample.ids))
        settle_merges(
            descent,
            draft,
            former,
            lineage,
            unit=unit,
            sample=sample,
            strata=strata,
            suspect=edits.much_longer(rows)[draft.row] & is_blind,
            feedback=feedback,
        )
    frame, xy = (
        Frame(Records(table, records.name, None, feedback)),
        draft.network.shapes.midpoints(),
    )
    # The number of the revision keeps the same seed from placing new units alike every time.
    columns = revise_draw(frame, xy, sample, strata, descent, [seed, history.revision])

    is_drawn = holds_draw(records)
    has_own = is_drawn and is_edited and records.has(g.STATUS)
    own = read_statuses(records)[rows.rows[draft.row]] if has_own else None
    status = new_statuses(own, draft, former, lineage, sample if is_previous else None)
    columns[g.STATUS] = status
    for name in filter(sample.records.has, attributes.DRAW_CONSTANTS):
        cells = sample.records.rows[sample.records.find(name)]
        columns[name] = cells.iloc[np.full(len(table), sample.rows[0])].reset_index(drop=True)
    columns = {name: columns[name] for name in attributes.DRAW_FIELDS if name in columns}
    foreign = [] if is_drawn else list(columns)
    if g.STRATUM in columns and g.STRATUM in foreign:
        stated = records.ids(g.STRATUM)[rows.rows[draft.row]]
        if ((stated == columns[g.STRATUM]) | (stated == "")).all():
            foreign.remove(g.STRATUM)
    table = table.drop(columns=[f for f in table if is_drawn and _is_left_over(f, columns)])
    attributes.set_fields(table, columns, records, foreign)

    has_spares = sample.added.any() or (is_drawn and (records.texts(g.REPLACES) != "").any())
    if has_spares:
        places = table.assign(**{g.GEOMETRY: np.array(write_points(xy), dtype=object)})
        table = replace_reaches(
            Records(places, records.name), feedback=replace(feedback, info=QUIET.info)
        ).sample
        table = table.drop(columns=g.GEOMETRY)
    role = values.map_distinct(values.as_text, table[g.ROLE].tolist())
    active = (role != g.SPARE) & frame.is_unit
    if not has_spares and (distance := record.min_distance(sample.records)):
        pairs_table(frame, np.flatnonzero(active), xy, distance)

    old_role = np.append(np.append(sample.role, "")[positions(former.ids, sample.ids)], "")
    crosswalk[g.OLD_ROLE] = output_column(old_role[changes.old])
    crosswalk[g.ROLE] = output_column(np.append(role, "")[changes.new])
    lost = np.isin(values.map_distinct(as_status, table[g.STATUS].tolist()), LOST)
    _report(frame, active, lost, old_role[lineage.own], sample, has_spares=has_spares)
    order = np.append(sample.order, np.nan)[positions(lineage.ids, sample.ids)]
    now = table[g.DRAW_ORDER].to_numpy(float, na_value=np.nan)
    if not changes.summary() and np.array_equal(order, now, equal_nan=True):
        return table, ""
    mark = max(sample.records.texts(g.DRAW_FRAME))
    return table, f"order revised with seed {seed}" + (f" from frame {mark}" if mark else "")


def _is_left_over(field: object, columns: dict[str, object]) -> bool:
    """Whether it is a field of the input's own draw that the previous draw does not have."""
    name = str(field).casefold()
    return name in attributes.DRAW_FIELDS and name not in columns


def _report(
    frame: Frame,
    active: np.ndarray,
    lost: np.ndarray,
    old_role: np.ndarray,
    sample: Sample,
    *,
    has_spares: bool,
) -> None:
    """If it `has_spares` in use, the `lost` units have been replaced already."""
    feedback = frame.records.feedback
    was_active = np.isin(old_role, (g.BASE, g.CENSUS))
    joined = active & ~was_active
    before = sample.ids[(sample.role != g.SPARE) & sample.is_unit]
    left = before[positions(before, frame.ids[active]) < 0]
    feedback.info(
        f"To survey: {counted((active & ~lost).sum(), 'unit')} of {frame.is_unit.sum():,}. "
        f"Newly in the sample: {frame.identified(joined) or 'none'}. "
        f"No longer in it: {reach_ids(left, 12) or 'none'}."
    )
    if joined.any() and (sample.status == g.SURVEYED).any():
        feedback.warn(
            f"Some units are marked {g.SURVEYED}, and units {frame.named(joined)} are new to the "
            "sample. Estimate a season that has already begun with the sample from before this "
            "revision."
        )
    if not has_spares and (lost := joined & lost).any():
        feedback.warn(
            f"Units {frame.named(lost)} are new to the sample, and are marked refused, "
            "inaccessible or nontarget. Clear any status that no longer holds, and run Replace "
            "reaches."
        )
