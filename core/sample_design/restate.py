"""Writing a sample out again with other roles and weights, as the years go by."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError
from ..feedback import Feedback
from ..tables.outputs import extend, free_name, output_column
from ..tables.records import Table, as_records
from .surveyed import Sample

_ALWAYS_OURS = (g.ROLE, g.IP, g.WEIGHT, g.STATUS, g.DRAW_IP, g.REPLACES, g.PANEL_YEAR)


def ordered_sample(table: Table, feedback: Feedback) -> Sample:
    """A sample that has roles and an order."""
    sample = Sample(as_records(table, "sample", feedback))
    if not sample.has_roles or np.isnan(sample.order).all():
        raise UserError(
            f"{sample.records} has no {g.DRAW_ORDER if sample.has_roles else g.ROLE} field, or it "
            "is empty. Use the output of Draw sample, or run Adopt existing frame with a draw "
            "order field."
        )
    return sample


def as_drawn(sample: Sample, strata: list[np.ndarray]) -> np.ndarray:
    """Each unit's probability at the draw. A sample that states none had equal ones."""
    ip = np.where(sample.role == g.CENSUS, 1.0, sample.ip)
    for units in strata:
        if np.isnan(ip[units]).all():
            ip[units] = sample.planned(units) / len(units)
    return ip


def restate(sample: Sample, by_unit: Mapping[str, Any], status: np.ndarray) -> pd.DataFrame:
    """The layer with these columns, which sub-reaches take from their unit, and these statuses.

    Fields keep their places. An old panel that a new one would hide is kept under another name.
    """
    records = sample.records
    columns = {name: column[sample.unit] for name, column in by_unit.items()}
    columns = {name: sample.by_row(c) for name, c in {**columns, g.STATUS: status}.items()}
    fields = {str(field).casefold(): field for field in records.rows.columns}
    table = extend(records, {k: v for k, v in columns.items() if k not in fields}, replace=())
    for name in [name for name in columns if name in fields]:
        foreign = name not in _ALWAYS_OURS and not records.has(g.PANEL_YEAR)
        if foreign and (records.texts(name) != "").any():
            kept = free_name(name, table.columns)
            table[kept] = table[fields[name]]
            records.feedback.info(f"{records}: its own field '{fields[name]}' is kept as '{kept}'.")
        table[fields[name]] = output_column(columns[name])
    return table
