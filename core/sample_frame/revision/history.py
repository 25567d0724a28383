"""What a frame keeps about its revisions, so that no id is ever issued twice."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ... import glossary as g
from ...tables import values
from ...tables.records import Records

FIELDS = (g.REVISION, g.REVISION_LOG, g.LAST_ID, g.RETIRED_IDS, g.FORMER_IDS, g.SPLIT_FROM)
_DIGITS, _RANGE = 15, re.compile(r"\[([0-9,-]*)\]")
_ROOM = 200
"""The most characters for the ranges of numbers, so that a shapefile's 254 hold them."""


def id_numbers(ids: np.ndarray) -> np.ndarray:
    """Each id as a number, or -1 if it is not all digits."""
    numbers = (int(i) if i.isdecimal() and len(i) <= _DIGITS else -1 for i in ids.tolist())
    return np.fromiter(numbers, np.int64, len(ids))


@dataclass(frozen=True)
class History:
    """`last_id` is the highest number that may have been an id, and is zero before any revision.

    `retired` lists the ids that are out of use: ranges of numbers in brackets, then other ids.
    """

    revision: int = 0
    log: str = ""
    last_id: int = 0
    retired: str = ""

    @classmethod
    def of(cls, records: Records) -> History:
        revision = np.nan_to_num(records.numbers(g.REVISION), nan=-1)
        newest = records.with_rows(records.rows.iloc[[int(np.argmax(revision))]])
        return cls(
            int(max(revision.max(), 0)),
            newest.texts(g.REVISION_LOG)[0],
            int(np.nan_to_num(records.numbers(g.LAST_ID)).max()),
            newest.texts(g.RETIRED_IDS)[0],
        )

    @property
    def retired_names(self) -> list[str]:
        """The retired ids that are not numbers."""
        return [i for i in self.retired.split(g.ID_SEPARATOR) if i and not _RANGE.fullmatch(i)]

    def used(self, present: np.ndarray) -> np.ndarray:
        """The numbers that were ids until the latest edits, or none if that is not known.

        Before any revision it is known only where nearly all the numbers from 1 up are `present`.
        """
        if ranges := _RANGE.match(self.retired):
            bounds = [list(map(int, text.split("-"))) for text in ranges[1].split(",") if text]
            starts = [1, *(bound[-1] + 1 for bound in bounds)]
            stops = [*(bound[0] for bound in bounds), self.last_id + 1]
            return np.concatenate([np.arange(*run, dtype=np.int64) for run in zip(starts, stops)])
        numbers = id_numbers(present)
        is_known = not self.last_id and _are_serial(present, numbers)
        return np.arange(1, numbers.max() + 1) if is_known else numbers[:0]

    def missing(self, present: np.ndarray) -> np.ndarray:
        """The ids that are known to have been used, and are not `present`."""
        numbers = np.setdiff1d(self.used(present), id_numbers(present))
        return np.array(list(map(str, numbers.tolist())), dtype=object)

    def columns(self, count: int) -> dict[str, Any]:
        return {
            g.REVISION: np.full(count, self.revision),
            g.REVISION_LOG: values.repeated(self.log, count),
            g.LAST_ID: np.full(count, self.last_id, dtype=np.int64),
            g.RETIRED_IDS: values.repeated(self.retired, count),
        }

    def after(self, entry: str, ids: np.ndarray, gone: np.ndarray, last_id: int) -> History:
        """With one more revision, unless the `entry` is empty. The newest comes first in the log.

        >>> ids = np.array(["1", "2", "5", "101"], dtype=object)
        >>> History().after("1 added", ids, np.array(["B"], dtype=object), 101)
        History(revision=1, log='1: 1 added.', last_id=101, retired='[3-4,6-100];B')
        """
        revision = self.revision + bool(entry)
        log = f"{revision}: {entry}. {self.log}".strip() if entry else self.log
        numbers = id_numbers(ids)
        edges = np.unique(np.r_[0, numbers[numbers > 0], last_id + 1])
        gaps = np.flatnonzero(np.diff(edges) > 1)[:_ROOM]
        ranges = ",".join(
            f"{low}-{high}" if high > low else f"{low}"
            for low, high in zip(edges[gaps] + 1, edges[gaps + 1] - 1)
        )
        is_plain = not any(i.startswith("0") for i in ids[numbers > 0].tolist())
        listing = [f"[{ranges}]"] if is_plain and len(ranges) <= _ROOM else []
        names = pd.unique(np.array([*self.retired_names, *gone[id_numbers(gone) < 0]], object))
        return History(revision, log, last_id, g.ID_SEPARATOR.join([*listing, *names]))


def _are_serial(ids: np.ndarray, numbers: np.ndarray) -> bool:
    if not len(ids) or numbers.min() < 1 or any(i.startswith("0") for i in ids.tolist()):
        return False
    return bool(len(np.unique(numbers)) >= min(0.8 * numbers.max(), numbers.max() - 2))
