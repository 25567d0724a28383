"""Fitting a river to a page. All places are in millimetres from its top left corner."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from . import PAPERS
from .content import Bounds, Inset

GAP, PANEL_GAP, PANEL_TITLE = 4.0, 2.0, 5.0
SCALE_HEIGHT, SCALE_WIDTH = 12.0, 52.0
_PADDING, _LEAST_SPAN_M = 7.0, 300.0
_INSET_SHARE, _LEAST_ENLARGEMENT, _FEWEST_ENLARGED = 0.42, 2.5, 20
Size = tuple[float, float]


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height


class Sheet(NamedTuple):
    """A sheet of paper, or a figure that has no title and is only as high as it needs to be."""

    size: Size = PAPERS["Letter"]
    is_figure: bool = False

    @property
    def margin(self) -> float:
        return 0.5 if self.is_figure else 12.0

    @property
    def locator(self) -> float:
        return 27.0 if self.is_figure else 38.0


REPORT_FIGURE = Sheet((175.0, 118.0), is_figure=True)
"""The most that a printed report shows without shrinking it."""


class Plan(NamedTuple):
    page: Size
    title: Box
    maps: list[Box]
    legend: Box
    locator: Box
    scale: Box
    note: Box
    metres_per_mm: float
    is_legend_below: bool


def plan_page(
    sheet: Sheet,
    bounds: Bounds,
    *,
    panels: int = 1,
    legend_beside: Size = (44.0, 55.0),
    legend_below: Size = (85.0, 36.0),
    note_height: Callable[[float], float] = lambda width: 7.0,
) -> Plan:
    """Of all the ways to turn the page and place its legend, the one that shows the river largest.

    A single map's page is always turned as the river is. `note_height` gives the height that the
    text at the foot needs at a given width.
    """
    span = spans(bounds)
    pages = [sheet.size]
    if not sheet.is_figure:
        pages = [sheet.size, sheet.size[::-1]]
        pages = pages if panels > 1 else [pages[span[1] > span[0]]]
    plans = [
        _plan(sheet, page, span, (columns, panels), legend, is_below, note)
        for page in pages
        for note in [note_height(page[0] - 2 * sheet.margin)]
        for is_below, legend in ((False, legend_beside), (True, legend_below))
        for columns in range(1, panels + 1)
    ]
    return min(plans, key=lambda plan: (_overflow(plan), plan.metres_per_mm))


def plan_inset(
    xy: np.ndarray, streams: np.ndarray, frame: Box, bounds: Bounds, metres_per_mm: float
) -> Inset | None:
    """If nine in ten of many points are in one small place, and a corner of the map is free."""
    if len(xy) < _FEWEST_ENLARGED:
        return None
    size = _INSET_SHARE * frame.width, _INSET_SHARE * frame.height
    distance = np.hypot(*(xy - np.median(xy, axis=0)).T)
    near = xy[distance <= 1.5 * np.quantile(distance, 0.9)]
    low, high = near.min(axis=0), near.max(axis=0)
    scale = max(metres / (mm - 12) for metres, mm in zip(spans((*low, *high)), size))
    centre = (low + high) / 2
    inset = Inset((centre[0], centre[1]), size, scale, np.vstack([xy, streams]))
    is_larger = 0 < scale <= metres_per_mm / _LEAST_ENLARGEMENT
    return inset if is_larger and not place_inset(inset, frame, bounds, metres_per_mm)[0] else None


def place_inset(inset: Inset, frame: Box, bounds: Bounds, metres_per_mm: float) -> tuple[int, Box]:
    """The number of points that the freest corner hides, and that corner.

    The lower left one is kept for the label of simulated data.
    """
    (width, height), edge = inset.size_mm, 2.0
    x = frame.left + frame.width / 2 + (inset.avoid[:, 0] - sum(bounds[::2]) / 2) / metres_per_mm
    y = frame.top + frame.height / 2 - (inset.avoid[:, 1] - sum(bounds[1::2]) / 2) / metres_per_mm
    corners = [
        Box(left, top, width, height)
        for left in (frame.right - edge - width, frame.left + edge)
        for top in (frame.bottom - edge - height, frame.top + edge)
    ]
    del corners[2]

    def hidden(box: Box) -> int:
        across = (x > box.left - edge) & (x < box.right + edge)
        return int((across & (y > box.top - edge) & (y < box.bottom + edge)).sum())

    return min(((hidden(box), box) for box in corners), key=lambda pair: pair[0])


def place_inset_scale(inset: Inset, frame: Box) -> Box:
    """In the freest corner of the inset."""
    bar = inset._replace(size_mm=(min(frame.width / 2, 25) + 9, 7.0))
    return place_inset(bar, frame, (*inset.centre, *inset.centre), inset.metres_per_mm)[1]


def spans(bounds: Sequence[float]) -> Size:
    return max(bounds[2] - bounds[0], _LEAST_SPAN_M), max(bounds[3] - bounds[1], _LEAST_SPAN_M)


def _overflow(plan: Plan) -> float:
    """How far the legend runs into what follows it."""
    if plan.is_legend_below:
        return max(plan.legend.right - plan.scale.left, 0)
    return max(plan.legend.bottom - plan.scale.top, 0)


def _plan(
    sheet: Sheet,
    page: Size,
    span: Size,
    grid: tuple[int, int],
    legend: Size,
    is_below: bool,
    note_height: float,
) -> Plan:
    margin, side, (columns, panels) = sheet.margin, sheet.locator, grid
    title = Box(margin, margin, page[0] - 2 * margin, 0.0 if sheet.is_figure else 16.0)
    foot = note_height + 2
    width, height = title.width, page[1] - margin - foot - title.bottom
    band = max(legend[1], side) if is_below else max(legend[0], SCALE_WIDTH - 8 * sheet.is_figure)
    area = (width, height - band - GAP) if is_below else (width - band - GAP, height)
    rows, heading = math.ceil(panels / columns), PANEL_TITLE * (panels > 1)
    cell = (area[0] + PANEL_GAP) / columns, (area[1] + PANEL_GAP) / rows
    frame = cell[0] - PANEL_GAP, cell[1] - PANEL_GAP - heading
    padding = 2 * (_PADDING if panels == 1 else 3.0)
    scale = max(metres / max(mm - padding, 0.1) for metres, mm in zip(span, frame))
    if sheet.is_figure and is_below and panels == 1:
        needed = min(frame[1], max(span[1] / scale + 2 * padding, 45.0))
        page, height = (page[0], page[1] - frame[1] + needed), height - frame[1] + needed
        frame = frame[0], needed
    maps = [
        Box(margin + i % columns * cell[0], title.bottom + i // columns * cell[1] + heading, *frame)
        for i in range(panels)
    ]
    bottom = title.bottom + height
    if is_below:
        key = Box(margin, bottom - band, *legend)
        locator = Box(title.right - 1.25 * side, key.top, 1.25 * side, side)
        bar = Box(locator.left - SCALE_WIDTH - 2, key.top, SCALE_WIDTH, SCALE_HEIGHT)
    else:
        key = Box(title.right - band, title.bottom + heading, *legend)
        locator = Box(key.left, bottom - side, band, side)
        bar = Box(key.left, locator.top - SCALE_HEIGHT - 2, band, SCALE_HEIGHT)
    note = Box(margin, bottom + 2, width, foot - 2)
    return Plan(page, title, maps, key, locator, bar, note, scale, is_below)
