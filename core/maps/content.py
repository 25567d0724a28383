"""A map as plain data: its words, its layers and their symbols."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..geometry import wkb
from ..geometry.lines import Lines

LINE, REACH_LINE, NO_MARK = "line", "line with its upper end marked", "none"
STREAM_NAMES, REACH_IDS = "stream names", "reach ids"
Bounds = tuple[float, float, float, float]
"""West, south, east and north, in metres."""


class Mark(NamedTuple):
    """A symbol. `size` is a line's width or a marker's diameter, in millimetres on paper."""

    label: str
    colour: str
    size: float
    shape: str = LINE
    outline: str = ""
    dashed: bool = False


@dataclass(frozen=True)
class Theme:
    """A layer. A row's `symbol` is its place among the `marks`, of which the first is on top.

    A row may also have a `size_mm` of its own, and a `label` in one of the two styles of `labels`.
    With no marks, the table is a prediction and takes that tool's style.
    """

    title: str
    table: pd.DataFrame
    marks: Sequence[Mark] = ()
    labels: str = ""
    heading: str | None = ""
    """Over its entries in the legend. With None, it is not in the legend."""
    rank: int = 5
    """Lower ones come first in the legend, whatever the order of drawing."""

    @property
    def is_points(self) -> bool:
        return bool(self.marks) and self.marks[0].shape not in (LINE, REACH_LINE, NO_MARK)


class Panel(NamedTuple):
    """One map frame, with its themes from the top down."""

    title: str
    themes: Sequence[Theme]


@dataclass(frozen=True)
class Content:
    """The `base` is drawn under every panel, and the legend is that of the first."""

    title: str
    subtitle: str
    note: str
    panels: Sequence[Panel]
    base: Sequence[Theme] = ()
    bounds: Bounds = (0.0, 0.0, 1.0, 1.0)
    simulated: bool = False
    is_detail: bool = False
    """Whether it shows a small part of the frame, which the locator then shows whole."""


def theme_of(
    title: str,
    geometries: Sequence[object],
    symbols: np.ndarray,
    marks: Sequence[Mark],
    *,
    heading: str | None = "",
    labels: str = "",
    rank: int = 5,
    keep_unused: bool = False,
    **columns: np.ndarray,
) -> Theme:
    """Rows with no geometry or a negative symbol are left out, and so are marks with no rows."""
    table = pd.DataFrame({g.SYMBOL: np.asarray(symbols, np.int64), **columns})
    table[g.GEOMETRY] = pd.Series(list(geometries), dtype=object)
    table = table[table[g.GEOMETRY].notna() & (table[g.SYMBOL] >= 0)].reset_index(drop=True)
    if not keep_unused:
        used, table[g.SYMBOL] = np.unique(table[g.SYMBOL].to_numpy(), return_inverse=True)
        marks = [marks[number] for number in used]
    return Theme(title, table, marks, labels, heading, rank)


def grouped_lines(lines: Lines, group: np.ndarray, count: int) -> np.ndarray:
    """A geometry for each of `count` groups, or None. The lines come in order of their group."""
    shapes = np.full(count, None, object)
    if len(lines):
        used, number = np.unique(group, return_inverse=True)
        shapes[used] = np.array(wkb.write_multilines(lines, number), object)
    return shapes


def class_limits(largest: float, count: int = 5) -> list[float]:
    """Class limits from the series 1, 2, 5, 10, ending at the first to reach the largest value.

    >>> class_limits(37)
    [0.0, 2.0, 5.0, 10.0, 20.0, 50.0]
    """
    if not largest > 0:
        return []
    power = int(np.floor(np.log10(largest)))
    series = [step * 10.0**e for e in range(power - 2, power + 2) for step in (1, 2, 5)]
    top = next(i for i, limit in enumerate(series) if limit >= largest)
    return [0.0, *series[top - count + 1 : top + 1]]
