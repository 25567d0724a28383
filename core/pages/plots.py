"""Figures in one style. Each has its own canvas, since pyplot can abort off the main thread."""

from __future__ import annotations

from io import BytesIO
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from .. import palette


def new_figure(
    title: str, rows: int, columns: int, inches: tuple[float, float]
) -> tuple[Figure, list[Any]]:
    """A figure, and its axes row by row."""
    figure = Figure(figsize=inches, layout="constrained")
    FigureCanvasAgg(figure)
    figure.suptitle(title, fontweight="bold", parse_math=False)
    axes = list(figure.subplots(rows, columns, squeeze=False).flat)
    for plot in axes:
        plot.spines[["top", "right"]].set_visible(False)
        plot.grid(color=palette.PALE, linewidth=0.4)
        plot.set_axisbelow(True)
    return figure, axes


def png(figure: Figure) -> bytes:
    data = BytesIO()
    figure.savefig(data, format="png", dpi=110, metadata={"Software": None})
    return data.getvalue()
