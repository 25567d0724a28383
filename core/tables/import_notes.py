"""What an import left out, kept in its layer so that a later tool's report can say so.

The note is a field, since that alone survives every format, a selection and a merge.
"""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import counted, listed
from . import values
from .records import Records

_MOST_BYTES = 254  # of a shapefile's text
_QUOTED = re.compile(r"(?<!\w)'.*'(?!\w)")


def note_column(records: Records, reasons: np.ndarray, rows: int) -> dict[str, Any]:
    """The note for so many imported rows, or nothing if the whole table was read."""
    parts = list(records.unread)
    if rejected := reasons[reasons != ""].tolist():
        kinds: Counter[str] = Counter()
        for reason, times in Counter(rejected).items():
            kinds[_QUOTED.sub("...", reason)] += times
        commonest = sorted(kinds.items(), key=lambda kind: (-kind[1], kind[0]))
        why = listed((f"{reason}: {times:,}" for reason, times in commonest), 3)
        were = "was" if len(rejected) == 1 else "were"
        share = f"{len(rejected):,} of {counted(len(reasons), 'row')} {were} rejected"
        parts = [f"{share} ({why})", *parts]
    if not parts:
        return {}
    note = "; ".join(parts)
    if len(note.encode()) > _MOST_BYTES:
        note = note.encode()[: _MOST_BYTES - 3].decode(errors="ignore") + "..."
    return {g.IMPORT_NOTE: pd.array([note], dtype="string").repeat(rows)}


def remark_on_import(records: Records) -> None:
    """Repeat the note of a layer that was imported."""
    for field in records.rows.columns:
        if str(field).casefold() == g.IMPORT_NOTE:
            records.mark_used(field, "note from the import")
            notes = sorted(set(map(values.as_text, set(records.rows[field].tolist()))) - {""})
            for note in notes[:20]:
                records.remark(f"{records} lacks part of the file that was imported: {note}.")
