"""Visits and records that still carry the id of a reach that Update frame has since split.

The longest piece keeps the id, so the id alone does not say whether the crews meant that piece or
the whole of the old reach.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .. import glossary as g
from ..errors import listed
from ..sample_design.surveyed import Sample
from ..tables.records import BY_REACH, Records
from .effort import Walks


def allow_for_splits(
    sample: Sample, visits: Walks | None, tables: Sequence[tuple[Records, Walks]]
) -> Walks | None:
    """The visits, extended to the new pieces in each season in which crews walked the old reaches.

    That is known where the visits name no new piece, and yet a record with an old id lies on one.
    There is one warning for that, and one for whatever remains in doubt.
    """
    kept, piece = sample.splits
    reach, seasons = (
        np.concatenate([getattr(walks, name) for _, walks in tables])
        for name in ("reach", "seasons")
    )
    written = np.concatenate([_written(sample, records, walks) for records, walks in tables])
    by_id_alone = np.concatenate([_has_no_position(records) for records, _ in tables])
    strayed = sample.was_split_from(reach, written)
    is_due = (sample.role[piece] != g.SPARE) & np.isin(sample.status[piece], ("", g.SURVEYED))

    extended, doubtful = np.zeros((2, len(kept)), dtype=bool)
    for season in sorted({*seasons, *([] if visits is None else visits.seasons)} - {None}):
        own = seasons == season
        visited = reach[:0] if visits is None else visits.reach[visits.seasons == season]
        # Crews who write the id of any piece know that its reach was split.
        unaware = ~np.isin(kept, kept[np.isin(piece, np.append(visited, written[own]))])
        unvisited = unaware & is_due & np.isin(kept, visited)
        if visits is not None and strayed[own].any() and not np.isin(piece, visited).any():
            visits = _with_copies(visits, season, kept[unvisited], piece[unvisited])
            extended |= unvisited
        else:
            doubtful |= unvisited
        doubtful |= unaware & np.isin(kept, reach[own & by_id_alone])
    _report(sample, extended, doubtful)
    return visits


def _written(sample: Sample, records: Records, walks: Walks) -> np.ndarray:
    """The reach that the crew wrote on each row, or -1."""
    is_attached = records.has(g.ATTACH_BY)
    return sample.index_of(records.ids(g.REACH_REC)) if is_attached else walks.reach


def _has_no_position(records: Records) -> np.ndarray:
    """The rows whose reach was taken from their id, and not from a GPS fix or a river mile."""
    return np.isin(records.texts(g.ATTACH_BY), ("", BY_REACH))


def _with_copies(visits: Walks, season: str, kept: np.ndarray, piece: np.ndarray) -> Walks:
    """Each `piece` gets the season's visits to the reach that it was split from."""
    own = np.flatnonzero((visits.seasons == season) & np.isin(visits.reach, kept))
    row, pair = np.nonzero(visits.reach[own, None] == kept)
    rows = np.append(np.arange(len(visits.reach)), own[row])
    rounds = None if visits.rounds is None else visits.rounds[rows]
    reach = np.append(visits.reach, piece[pair])
    return Walks(reach, visits.dates[rows], visits.seasons[rows], rounds)


def _report(sample: Sample, extended: np.ndarray, doubtful: np.ndarray) -> None:
    kept, piece = sample.splits

    def named(pairs: np.ndarray) -> str:
        ids = zip(sample.ids[piece[pairs]], sample.ids[kept[pairs]])
        return listed(f"{new} from {old}" for new, old in ids)

    if extended.any():
        sample.records.remark(
            f"Some reaches of {sample.records} were split from others ({named(extended)}), and the "
            "positions of the records show that crews still surveyed the old reaches. Each visit "
            "to an old reach is therefore counted for its new pieces too. If that is wrong, list "
            "the visits under the new ids."
        )
    if doubtful.any():
        sample.records.remark(
            f"Some reaches of {sample.records} were split from others ({named(doubtful)}), but the "
            "visits or records use only the old ids. A visit, or a record with no position, counts "
            "only for the piece that kept the id. If crews surveyed the whole of the old reach, "
            "the totals are wrong: use the sample from before the split, or correct the ids. If "
            f"they surveyed only that piece, empty the field {g.SPLIT_FROM} to stop this warning."
        )
