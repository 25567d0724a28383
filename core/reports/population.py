"""The parts that the pages of occupancy, trend and recruitment share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import pandas as pd

from .. import glossary as g
from ..population.results import format_number
from .page import WRITTEN_NUMBER, Heading, Listing, column, columns_of


def results_listing(table: pd.DataFrame, labels: Mapping[str, str]) -> Listing:
    """A table of results for a page, with each parameter in words."""
    figures = columns_of(g.ESTIMATE, g.SE, g.LOWER, g.UPPER, form=WRITTEN_NUMBER)
    shown = table.assign(**{name: table[name].map(format_number) for name in figures})
    shown[g.PARAMETER] = [labels[name] for name in table[g.PARAMETER]]
    return Listing(
        shown, columns_of(column(g.PARAMETER, "Parameter"), figures, column(g.DETAIL, "Note"))
    )


def caution_parts(texts: Sequence[str]) -> list[object]:
    return ["Cautions:", list(texts)] if texts else []


def input_parts(texts: Sequence[str]) -> list[object]:
    return [Heading("About the input"), list(texts)] if texts else []
