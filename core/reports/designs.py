"""The plot and the page that show a comparison of designs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .. import glossary as g
from .. import palette as p
from ..sample_design.compare import Comparison
from .page import Listing, Picture, column, columns_of, page, simulated_suffix
from .plots import literal, new_figure, png

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARKS = (
    (p.BLUE, "o"),
    (p.VERMILION, "s"),
    (p.GREY, "^"),
    (p.GREEN, "D"),
    (p.PINK, "v"),
    (p.ORANGE, "P"),
    (p.INDIGO, "X"),
)
_TITLE = "How many reaches are enough?"
_CAPTION = (
    "Precision, confidence interval coverage and survey effort at each sample size. True precision "
    "is the error, as a percentage of the total, that 95% of the estimates stay within. Reported "
    "precision is the mean half-width of their confidence intervals. Dashed lines are the targets, "
    "and a ring marks each design's smallest adequate sample size."
)
_METHOD = (
    "A sample size meets the target if 95% of the simulated estimates are within the target of "
    "the true total, and their 95% confidence intervals are on average no wider than the target. "
    "Only sampling error is simulated: missed redds, uncertain species and refusals add to it. "
    "Another season may be patchier, so compare several, and plan for the scarcest species. "
    "Sample sizes within about 5% of each other may differ only through simulation error."
)
_COLUMNS = columns_of(
    g.DESIGN,
    column(g.N, "Sample units"),
    column(g.KM, "km per survey round"),
    column(g.ERROR_PCT, "True precision, ±%"),
    column(g.LIMITS_PCT, "Reported precision, ±%"),
    g.COVER_PCT,
    g.MEETS,
)


def comparison_plot(comparison: Comparison, simulated: bool = False) -> bytes:
    """Precision, coverage and km against the size, as a PNG. A ring marks each smallest size."""
    return png(_figure(comparison, _TITLE + simulated_suffix(simulated)))


def comparison_page(comparison: Comparison, plot: bytes, simulated: bool = False) -> str:
    basis, *answers = comparison.notes
    parts = [basis, answers, Picture(plot, _CAPTION), _METHOD]
    table = Listing(comparison.table, _COLUMNS, comparison.table[g.SMALLEST].tolist())
    return page(_TITLE, [*parts, table], simulated)


def _figure(comparison: Comparison, title: str) -> Figure:
    figure, axes = new_figure(title, 2, 2, (9.0, 7.0))
    panels = (
        (g.ERROR_PCT, "True precision", "95th percentile of the error, ±%", comparison.target),
        (
            g.LIMITS_PCT,
            "Reported precision",
            "Mean 95% confidence interval, ±%",
            comparison.target,
        ),
        (g.COVER_PCT, "Coverage", "Intervals containing the true total, %", 95),
        (g.KM, "Effort", "km surveyed in one round", None),
    )
    designs = comparison.table.groupby(g.DESIGN, sort=False)
    for plot, (field, heading, label, line) in zip(axes, panels):
        for (name, rows), (colour, shape) in zip(designs, _MARKS):
            n, y = rows[g.N].to_numpy(), rows[field].to_numpy()
            best = rows[g.SMALLEST].to_numpy(bool)
            answer = ": target not met"
            if best.any():
                answer = f": {n[best][0]:,} units, {rows[g.KM].to_numpy()[best][0]:,.0f} km"
            plot.plot(n, y, marker=shape, ms=3.5, lw=1.3, color=colour, label=name + answer)
            plot.plot(n[best], y[best], "o", ms=11, mfc="none", mec=colour, mew=1.5)
        if line is not None:
            plot.axhline(line, color=p.INK, lw=0.8, ls="--")
        plot.set(title=heading, ylabel=label, xlabel=f"Sample size, of {comparison.units:,} units")
        plot.locator_params(axis="x", integer=True)
        if field == g.COVER_PCT:
            plot.set_ylim(min(plot.get_ylim()[0], 80), 100.5)
        else:
            plot.set_ylim(bottom=0)
    handles, labels = axes[0].get_legend_handles_labels()
    axes[-1].set_ylim(top=axes[-1].get_ylim()[1] * (1.1 + 0.15 * len(labels)))  # room for it
    axes[-1].legend(
        handles,
        [literal(label) for label in labels],
        title=f"Smallest size for ±{comparison.target:g}%",
        fontsize=8,
        loc="upper left",
    )
    return figure
