"""What the three analyses share: tables of results, and the cautions that go with them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import counted, listed
from ..feedback import Feedback
from ..statistics.results import Row
from ..tables.outputs import table_of_rows
from ..tables.records import Records
from ..tables.spellings import spelling_key

Key = Mapping[str, str]
"""What names one analysis among several, such as its species and season."""


class Cautions:
    """Its `feedback` also keeps each warning, so that the page can repeat it."""

    def __init__(self, outer: Feedback, title: str = "") -> None:
        self.texts: list[str] = []
        prefix = f"{title}: " if title else ""

        def warn(text: str) -> None:
            self.texts.append(text)
            outer.warn(prefix + text)

        self.feedback = Feedback(outer.progress, lambda text: outer.info(prefix + text), warn)


def title_of(key: Key) -> str:
    """
    >>> title_of({"species": "coho", "domain": "all", "season": "2015"})
    'coho, 2015'
    """
    return ", ".join(v for name, v in key.items() if v and (name, v) != (g.DOMAIN, g.ALL))


def keyed(key: Key, table: pd.DataFrame) -> pd.DataFrame:
    """The table with the key's fields in front."""
    table = table.copy()
    for place, (name, value) in enumerate(key.items()):
        table.insert(place, name, pd.array([value or None] * len(table), dtype="string"))
    return table


def results_table(key: Key, rows: Sequence[Row], **shared: Any) -> pd.DataFrame:
    """The rows, each with the `shared` figures, and their words last."""
    table = table_of_rows([{**row, **shared} for row in rows])
    table[g.DETAIL] = table.pop(g.DETAIL)
    return keyed(key, table)


def account(records: Records, reasons: np.ndarray) -> None:
    """Tell the log how many rows were used, and why the others were not."""
    report_reasons(records, reasons)
    records.report_row_counts(int((reasons == "").sum()), "used", "left out")


def report_reasons(records: Records, reasons: np.ndarray) -> None:
    for reason in sorted(set(reasons) - {""}):
        own = reasons == reason
        records.feedback.warn(
            f"{records}: {counted(own.sum(), 'row')} left out, with {reason} "
            f"({records.features(own)})."
        )


def first_reasons(faults: Mapping[str, np.ndarray]) -> np.ndarray:
    """For each row, the first of these reasons that holds."""
    return np.select(list(faults.values()), list(faults), "").astype(object)


def report_spellings(records: Records, name: str, values: np.ndarray) -> None:
    distinct = pd.Series(sorted(set(values)), dtype=object)
    bare = distinct.map(spelling_key)
    alike = distinct[bare.duplicated(keep=False)]
    if len(alike):
        records.feedback.warn(
            f"Field '{records.find(name)}' of {records} has values that differ only in case, "
            f"spaces or a full stop: {listed(alike)}. They are treated as different values. "
            "Correct any typing error."
        )


def format_number(value: float) -> str:
    """A number for a sentence, to three figures or to the unit.

    >>> [format_number(value) for value in (248586.2, 334.19, 0.30912, 0, math.nan)]
    ['248,586', '334', '0.309', '0', '']
    """
    if not math.isfinite(value):
        return ""
    places = 2 - math.floor(math.log10(abs(value))) if value % 1 else 0
    return f"{value:,.{min(max(places, 0), 6)}f}"
