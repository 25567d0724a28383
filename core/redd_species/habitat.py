"""Which species a redd can be, by the habitat that is marked on a frame."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .. import glossary as g
from ..arrays import first_by
from ..errors import counted
from ..feedback import Feedback
from ..field_data.redds import Sightings
from ..geometry.nearest import SegmentIndex
from ..sample_frame.frame import Frame
from ..sample_frame.river import SNAP_M
from ..sample_frame.species_habitat import PREFIX, in_habitat, warn_outside_habitat
from ..tables.records import Records, Table, as_records


class Habitat:
    """With no frame, or no marks, every species can be anywhere. So can a redd on no reach."""

    def __init__(self, frame: Frame | None) -> None:
        self._frame = frame if frame is not None and _has_marks(frame.records) else None
        self._index: SegmentIndex | None = None

    def __bool__(self) -> bool:
        return self._frame is not None

    def allowed(self, ids: np.ndarray, xy: np.ndarray, species: Sequence[str]) -> np.ndarray:
        """For redds or fish with these reach ids and positions, with one column a species."""
        allowed = np.ones((len(ids), len(species)), dtype=bool)
        if self._frame is not None:
            reach = self._reaches(self._frame, ids, xy)
            for column, name in enumerate(species):
                if (inside := in_habitat(self._frame, name)) is not None:
                    allowed[:, column] = np.append(inside, True)[reach]
        return allowed

    def warn_of_known(self, seen: Sightings, recorded: np.ndarray) -> None:
        if self._frame is not None:
            records, rows = seen.records, np.flatnonzero(~seen.absent)
            ids = records.ids(g.REACH_ID)[seen.first[rows]]
            reach = self._reaches(self._frame, ids, seen.positions[rows])
            outcome = "The recorded species is kept."
            warn_outside_habitat(self._frame, reach, recorded[rows], records.feedback, outcome)

    def _reaches(self, frame: Frame, ids: np.ndarray, xy: np.ndarray) -> np.ndarray:
        """Each one's reach by its id, or else the nearest to its position, or -1."""
        reach = frame.index_of(ids)
        lost = np.flatnonzero((reach < 0) & ~np.isnan(xy[:, 0]))
        if len(lost) and len(frame.parts[0]):
            if self._index is None:
                self._index = SegmentIndex(frame.parts[0])
            hits = self._index.within(xy[lost], SNAP_M)
            hits = hits.where(first_by(hits.point, hits.distance))
            reach[lost[hits.point]] = frame.parts[1][hits.line]
        return reach


def read_habitat(frame: Table | None, feedback: Feedback) -> Habitat:
    """For a classifier that needs nothing else of the frame."""
    records = None if frame is None else as_records(frame, "frame", feedback)
    return Habitat(Frame(records) if records is not None and _has_marks(records) else None)


def warn_of_ruled_out(seen: Sightings, ruled_out: np.ndarray) -> None:
    if ruled_out.any():
        records = seen.records
        records.feedback.warn(
            f"{records} has {counted(ruled_out.sum(), 'unknown redd')} outside the marked habitat "
            f"of every species that can be predicted ({records.features(seen.first[ruled_out])}). "
            "No species is given there."
        )


def _has_marks(frame: Records) -> bool:
    return any(str(field).casefold().startswith(PREFIX) for field in frame.rows.columns)
