"""Which unit of the old draw each unit of an updated frame follows, and the statuses."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ... import glossary as g
from ...arrays import first_by
from ...errors import listed
from ...feedback import Feedback
from ...sample_design import record
from ...sample_design.probabilities import is_even
from ...sample_design.revise import Descent, OldStratum
from ...sample_design.surveyed import LOST, Sample
from ...tables import values
from ...tables.records import Records
from ..frame import Frame
from .draft import Draft, Former
from .history import id_numbers
from .lineage import Lineage
from .recut import SCRAP_M
from .rows import Rows, positions


def holds_draw(records: Records) -> bool:
    return records.has(g.DRAW_ORDER) and bool(np.isin(records.words(g.ROLE), g.ROLES).any())


def stated_sample(rows: Rows, last_id: int) -> Sample | None:
    """The draw as an edited sample's attributes still state it, with one row for each old reach.

    A row that was given a new id and the look of an old one loses its origin here.
    """
    first = positions(pd.unique(rows.origin[rows.origin != ""]), rows.origin)
    ids = rows.origin[first]
    units = np.where(rows.unit_ids[first] == "", ids, rows.unit_ids[first])

    def table(keep: np.ndarray) -> Records:
        primary = ids[keep & (units == ids)]
        keep = keep & (positions(units, primary) >= 0)
        own = rows.records.rows.drop(columns=g.GEOMETRY).iloc[rows.rows[first[keep]]]
        records = rows.records.with_rows(own.assign(stated_id=ids[keep], stated_unit=units[keep]))
        fields = {g.REACH_ID: "stated_id", g.UNIT_ID: "stated_unit", g.FORMER_IDS: None}
        return records.with_fields(fields)

    if not len(records := table(np.ones(len(ids), dtype=bool))):
        return None
    frame = Frame(records)
    is_late = positions(ids, frame.ids[record.not_in_draw(frame)]) >= 0
    numbers = id_numbers(ids)
    is_new = is_late & ((numbers < 0) | (numbers > numbers[~is_late].max(initial=last_id)))
    rows.origin[positions(rows.origin, ids[is_new]) >= 0] = ""
    return Sample(records) if len(records := table(~is_late)) else None


def find_descent(
    draft: Draft, former: Former, lineage: Lineage, unit: np.ndarray, sample: Sample
) -> Descent:
    """A unit takes the place of the longest old unit that it carries on, or the first of equals."""
    (new, old, metres), count = draft.shared, len(unit)
    drawn = np.append(positions(former.ids, sample.ids), -1)
    pairs = np.flatnonzero(
        (lineage.heir[old] == new) & np.append(sample.is_unit, False)[drawn[old]]
    )
    pairs = pairs[first_by(unit[new[pairs]], -np.round(metres[pairs]), drawn[old[pairs]])]
    place = np.full(count, -1)
    place[unit[new[pairs]]] = drawn[old[pairs]]
    before = np.zeros(len(sample) + 1)
    np.add.at(before, np.append(sample.unit, -1)[drawn[:-1]], np.nan_to_num(former.length))
    now = np.bincount(unit, draft.network.shapes.lengths, count)
    return Descent(place, drawn[lineage.source], np.abs(now - before[place]) < SCRAP_M)


def settle_merges(
    descent: Descent,
    draft: Draft,
    former: Former,
    lineage: Lineage,
    *,
    unit: np.ndarray,
    sample: Sample,
    strata: dict[str, OldStratum],
    suspect: np.ndarray,
    feedback: Feedback,
) -> None:
    """Where the edited layer is the only record of the draw, a merge has erased a unit's place.

    The place that remains cannot simply be kept: QGIS keeps the attributes of the first feature,
    which in a sample is the earlier in the draw. If one place is vacant, the erased one is known
    and the usual rule applies. Otherwise the merged and the `suspect` reaches' units enter anew.
    """
    new, old, metres = draft.shared
    erased = np.flatnonzero(
        (lineage.heir[old] == new) & (positions(former.ids, sample.ids) < 0)[old]
    )
    erased = erased[lineage.own[new[erased]] != old[erased]]
    units = np.unique(np.append(unit[new[erased]], unit[suspect]))
    units = units[descent.place[units] >= 0]
    units = units[sample.role[descent.place[units]] != g.CENSUS]
    vacant = sum(stratum.n_frame - len(stratum.units) for stratum in strata.values())
    if not (vacant and len(units)):
        return
    if vacant == len(units) == len(erased) == 1:
        held, pair = descent.place[units[0]], erased[0]
        stratum = strata[sample.stratum[held]]
        free = np.setdiff1d(np.arange(1, stratum.n_frame + 1), sample.order[stratum.units])
        if len(free) == 1:
            own = lineage.own[new[pair]]
            both = former.ids[[own, old[pair]]]
            lengths = np.round([metres[(new == new[pair]) & (old == own)][0], metres[pair]])
            by_id = values.id_order(both)
            if by_id[np.argmax(lengths[by_id])] == 1:
                _take_place(sample, stratum, held, free[0])
            return
    descent.place[units] = -1
    feedback.warn(
        f"Merged units {listed(lineage.ids[units])} get new random places in the draw order, "
        "because the layer no longer shows the places of all their parts. To keep those places, "
        "give the sample as it was before the edits as the previous frame."
    )


def _take_place(sample: Sample, stratum: OldStratum, unit: int, place: float) -> None:
    ip = sample.ip[stratum.units]
    if not is_even(ip):
        sample.ip[unit] = min(stratum.size - ip.sum(), 1)
    sample.order[unit] = place


def new_statuses(
    own: np.ndarray | None, draft: Draft, former: Former, lineage: Lineage, previous: Sample | None
) -> np.ndarray:
    """The `own` statuses of edited rows, if they have any, or else those of the previous sample.

    A new piece of a reach is refused, inaccessible or nontarget as the whole was, and has not been
    surveyed. A merged reach has a status only if all its parts had it.
    """
    before = values.repeated("", len(former.ids)) if previous is None else previous.own_status
    status = np.append(before, "")[lineage.source] if own is None else own.copy()
    status[(lineage.source < 0) | ((lineage.own < 0) & ~np.isin(status, LOST))] = ""
    if previous is not None:
        old = np.flatnonzero(lineage.heir >= 0)
        heir = lineage.heir[old]
        differs = np.unique(heir[before[old] != before[lineage.own[heir]]])
        differs = differs[status[differs] == before[lineage.own[differs]]]
        status[differs] = ""
        if len(differs):
            previous.records.feedback.warn(
                f"Reaches {listed(lineage.ids[differs])} were merged from reaches with different "
                "statuses, so theirs are left empty. Set each one that is known."
            )
    return status
