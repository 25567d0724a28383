"""The positions of a table that goes to a tool without being imported first."""

from __future__ import annotations

import numpy as np

from ..errors import counted
from ..tables.records import Records
from .mixed_positions import read_all_positions
from .zones import Reprojection


def table_positions(
    records: Records, projected: bool, reprojection: Reprojection
) -> np.ndarray | None:
    """An x and y for each row, NaN where it has none. None if the table has no coordinates."""
    found = read_all_positions(records, projected, "", None, reprojection)
    if found is None:
        return None
    if (wrong := found.faults != "").any():
        records.remark(
            f"{records} has no usable coordinates in {counted(wrong.sum(), 'row')} "
            f"({records.features(wrong)}). In the first of them, {found.faults[wrong][0]}."
        )
    return np.where(wrong[:, None], np.nan, found.xy)
