"""A map as plain data: its words, its layers and their symbols."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..geometry import wkb
from ..geometry.lines import Lines

LINE, REACH_LINE, NO_MARK = "line", "line with its upper end marked", "none"
STREAM_NAMES, REACH_IDS = "stream names", "reach ids"
INSET_NOTE = "The inset enlarges the boxed area."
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
    on_top: bool = False
    is_for_base: bool = False
    """Whether it is in the legend to explain the streams that are drawn beneath."""


@dataclass(frozen=True)
class Theme:
    """A layer. A row's `symbol` is its place among the `marks`, of which the first is on top.

    A row may also have a `size_mm` of its own, and a `label` in one of the two styles of `labels`.
    A part of a prediction has no marks, and takes that tool's style.
    """

    title: str
    table: pd.DataFrame
    marks: Sequence[Mark] = ()
    labels: str = ""
    heading: str | None = ""
    """Over its entries in the legend. With None, it is not in the legend."""
    whole: pd.DataFrame | None = None
    """If the table is part of a prediction, all of it, which settles the classes."""
    is_key: bool = False
    """Whether it comes first in the legend, whatever the order of drawing."""

    @property
    def is_points(self) -> bool:
        return bool(self.marks) and self.marks[0].shape not in (LINE, REACH_LINE, NO_MARK)


class Panel(NamedTuple):
    """One map frame, with its themes from the top down."""

    title: str
    themes: Sequence[Theme]


class Inset(NamedTuple):
    """An enlargement, which goes in the corner of the map that has the fewest of `avoid`."""

    centre: tuple[float, float]
    size_mm: tuple[float, float]
    metres_per_mm: float
    avoid: np.ndarray
    themes: Sequence[Theme] = ()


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
    inset: Inset | None = None
    season: str = ""
    """Set on a map of redds, whose layout a later run of the same season brings up to date."""


def theme_of(
    title: str,
    geometries: Sequence[object],
    symbols: np.ndarray,
    marks: Sequence[Mark],
    *,
    heading: str | None = "",
    labels: str = "",
    **columns: np.ndarray,
) -> Theme:
    """Rows with no geometry or a negative symbol are left out."""
    table = pd.DataFrame({g.SYMBOL: np.asarray(symbols, np.int64), **columns})
    table[g.GEOMETRY] = pd.Series(list(geometries), dtype=object)
    table = table[table[g.GEOMETRY].notna() & (table[g.SYMBOL] >= 0)].reset_index(drop=True)
    return Theme(title, table, marks, labels, heading)


def without_unused_marks(*themes: Theme) -> list[Theme]:
    """Of themes that share their marks and a legend, keep the marks that any of them draws."""
    used = {number for theme in themes for number in theme.table[g.SYMBOL].unique().tolist()}
    kept = [i for i, mark in enumerate(themes[0].marks) if i in used or mark.is_for_base]
    return [
        replace(
            theme,
            marks=[theme.marks[number] for number in kept],
            table=theme.table.assign(**{g.SYMBOL: np.searchsorted(kept, theme.table[g.SYMBOL])}),
        )
        for theme in themes
    ]


def grouped_lines(lines: Lines, group: np.ndarray, count: int) -> np.ndarray:
    """A geometry for each of `count` groups, or None. The lines come in order of their group."""
    shapes = np.full(count, None, object)
    if len(lines):
        used, number = np.unique(group, return_inverse=True)
        shapes[used] = np.array(wkb.write_multilines(lines, number), object)
    return shapes
