"""How many redds a row stands for."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import glossary as g
from ..tables.records import Records
from ..tables.redd_columns import redd_count_field


def counts_by_row(records: Records, ids: np.ndarray, dates: np.ndarray) -> np.ndarray:
    """One, unless a field counts redds.

    A field called only count does so for the rows with no id. Its synonyms count the fish.
    """
    ones = np.ones(len(records), dtype=np.int64)
    field = records.chosen.get(g.COUNT) or redd_count_field(list(records.rows.columns))
    if field is None:
        if not records.has(g.COUNT) or (ids != "").all():
            return ones
        return np.where(ids == "", records.counts(), 1)
    counts = records.with_fields({g.COUNT: field}).counts()
    if (ids != "").any() and _is_the_survey_s(counts, records.ids(g.REACH_ID), dates):
        records.remark(
            f"Field '{field}' of {records} looks like each survey's total or running tally, so it "
            "is not used. Each redd id counts once."
        )
        return ones
    return counts


def _is_the_survey_s(counts: np.ndarray, reaches: np.ndarray, dates: np.ndarray) -> bool:
    """Whether the rows of a reach and day share one count, or are numbered by it."""
    surveys = pd.Series(counts).groupby([reaches, dates.astype(np.int64)])
    size, distinct, most = (surveys.transform(how).to_numpy() for how in ("size", "nunique", "max"))
    telling = (size > 1) & (most > 1)
    fits = (distinct == 1) | ((distinct == size) & (most == size))
    return bool(telling.sum() > 2 and fits[telling].mean() > 0.9)
