"""The positions of a table that goes to a tool without being imported first."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..errors import UserError, counted
from ..tables.records import Records
from .zones import Reprojection, read_positions


def table_positions(
    records: Records, projected: bool, reprojection: Reprojection
) -> np.ndarray | None:
    """An x and y for each row, NaN where it has none. None if the table has no coordinates."""
    quiet = records.with_fields({})
    warn = records.feedback.warn
    quiet.feedback = replace(records.feedback, warn=lambda text: warn(_on_import(text)))
    try:
        found = read_positions(quiet, projected, "", None, reprojection)
    except UserError as error:
        raise UserError(_on_import(str(error))) from None
    if found is None:
        return None
    if (wrong := found.faults != "").any():
        records.remark(
            f"{records} has no usable coordinates in {counted(wrong.sum(), 'row')} "
            f"({records.features(wrong)}). In the first, {found.faults[wrong][0]}."
        )
    return np.where(wrong[:, None], np.nan, found.xy)


def _on_import(message: str) -> str:
    """Only Import observations has the options that mend coordinates."""
    return message.replace("Give the frame (FRAME)", "Import it with the frame (FRAME)")
