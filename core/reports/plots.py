"""Figures in one style. Each has its own canvas, since pyplot can abort off the main thread."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable, Sequence
from io import BytesIO
from typing import Any

from matplotlib import dates, ticker
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from .. import palette
from ..feedback import QUIET, Feedback
from .page import Picture, simulated_suffix

LEGEND_COLUMNS = 4
_PANELS, _MOST_PANELS = 9, 360
_UNLABELLED = re.compile(r"_(child|line)\d+")


def literal(text: str) -> str:
    """Users' text as matplotlib will show it unchanged: its dollar signs are not mathematics."""
    return text.replace("$", r"\$")


def label_ticks(axis: Any, labels: Sequence[str], step: int = 1, **style: Any) -> None:
    """Name the places 0, 1, 2 and so on of an axis, or only every `step`th."""
    axis.set_ticks(range(0, len(labels), step))
    axis.set_ticklabels([literal(label) for label in labels[::step]], **style)


def new_figure(
    title: str,
    rows: int,
    columns: int,
    inches: tuple[float, float],
    heights: Sequence[float] | None = None,
    *,
    fit_labels: bool = True,
) -> tuple[Figure, list[Any]]:
    """A figure, and its axes row by row. To `fit_labels` takes as long as drawing the figure."""
    figure = Figure(figsize=inches, dpi=110, constrained_layout=fit_labels)
    FigureCanvasAgg(figure)
    figure.suptitle(literal(title), fontweight="bold")
    grid = figure.subplots(rows, columns, squeeze=False, gridspec_kw={"height_ratios": heights})
    axes = list(grid.flat)
    for plot in axes:
        for side in ("top", "right"):
            plot.spines[side].set_visible(False)
        plot.grid(color=palette.PALE, linewidth=0.4)
        plot.set_axisbelow(True)
        plot.set_title("", y=1)  # or matplotlib measures every tick again, to place no title
    return figure, axes


def png(figure: Figure) -> bytes:
    """Straight from the canvas, since `savefig` draws the figure twice."""
    data = BytesIO()
    figure.canvas.print_png(data, metadata={"Software": None}, pil_kwargs={"compress_level": 3})
    return data.getvalue()


def panels(
    items: Sequence[Any],
    draw: Callable[[Any, Any], str],
    description: str,
    simulated: bool = False,
    feedback: Feedback = QUIET,
    caption: str = "",
) -> list[object]:
    """Parts of a page with a small plot of each item. `draw` fills a plot, and gives its title."""
    parts: list[object] = []
    for start in range(0, min(len(items), _MOST_PANELS), _PANELS):
        feedback.progress(start / len(items))
        own = items[start : start + _PANELS]
        columns = min(len(items), 3)
        rows = -(-len(own) // columns)
        title = description + simulated_suffix(simulated)
        figure, plots = new_figure(title, rows, columns, (3.0 + 2 * columns, 0.4 + 2.7 * rows))
        for plot, item in zip(plots, own):
            lines = (textwrap.fill(text, 38) for text in draw(plot, item).split("\n"))
            plot.set_title(literal("\n".join(lines)), fontsize=9)
            plot.tick_params(labelsize=8)
        for plot in plots[len(own) :]:
            plot.axis("off")
        parts.append(Picture(png(figure), caption or description))
    if len(items) > _MOST_PANELS:
        parts.append(f"Only the first {_MOST_PANELS} of {len(items):,} plots are drawn.")
    return parts


def by_date(plot: Any, ticks: int = 4) -> None:
    """Label an axis of dates with few and short words."""
    plot.xaxis.set_major_locator(ticker.MaxNLocator(ticks, integer=True))
    plot.xaxis.set_major_formatter(dates.DateFormatter("%d %b"))


def legend(plot: Any) -> None:
    """Above the plot. Each label gets a space, since one that began with _ would be dropped."""
    lines = [line for line in plot.get_lines() if not _UNLABELLED.fullmatch(line.get_label())]
    plot.legend(
        lines,
        [literal(f" {line.get_label()}") for line in lines],
        loc="lower center",
        bbox_to_anchor=(0.5, 1.0),
        ncol=min(len(lines), LEGEND_COLUMNS),
        frameon=False,
        fontsize=9,
    )
