"""The pages that show escapement estimates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .. import glossary as g
from .. import palette as p
from ..escapement.auc import PEAK, Areas, Curve
from ..escapement.compare import NAME, PAIR, Comparison
from ..escapement.curves import with_tails
from ..escapement.groups import RUN, named, split
from ..escapement.stratified import Index
from ..feedback import QUIET, Feedback
from .page import Columns, Heading, Listing, Picture, column, columns_of, page, simulated_suffix
from .plots import by_date, label_ticks, legend, literal, new_figure, panels, png

_COLOURS = (p.BLUE, p.VERMILION, p.GREEN, p.PINK, p.ORANGE, p.INDIGO, p.GREY)
_SHAPES = "os^Dv<>"
_MOST_BARS = 120
_KEYS = columns_of(
    g.SPECIES, g.SEASON, g.GROUP, g.STRATUM, g.REACH_ID, g.METHOD, column(g.PARAMETER, "Term")
)


def _listing(table: pd.DataFrame, form: str, more: Columns) -> Listing:
    """Without the keys and figures that are empty throughout."""
    columns = columns_of(_KEYS, g.ESTIMATE, g.SE, g.LOWER, g.UPPER, more, form=form)
    return Listing(table, {n: c for n, c in columns.items() if n in table and table[n].count()})


def _totals(table: pd.DataFrame, more: Columns) -> list[object]:
    omits = dict.fromkeys(part for text in table[g.OMITS].dropna() for part in text.split("; "))
    return [
        "Estimated totals, with their standard errors (SE) and 95% confidence intervals.",
        _listing(table, ",.0f", more),
        "The confidence intervals leave out these sources of error:",
        list(omits),
    ]


def curves_page(
    areas: Areas, tail: float, simulated: bool = False, feedback: Feedback = QUIET
) -> str:
    def draw(plot: Any, curve: Curve) -> str:
        def dates(days: np.ndarray) -> np.ndarray:
            return (86400 * days).astype("datetime64[s]")

        days, height = with_tails(curve.days, curve.counts, tail)
        if curve.hump is not None:
            ends = curve.hump.middle + 3 * curve.hump.sd * np.array([-1, 1])
            days = np.linspace(min(days[0], ends[0]), max(days[-1], ends[1]), 100)
            height = curve.hump.height(days)
        if curve.method != PEAK and len(curve.days) > 1:
            colour = p.BLUE if curve.hump is None else p.GREEN
            plot.fill_between(dates(days), height, color=colour, alpha=0.25, lw=0)
            plot.plot(dates(days), height, color=colour, lw=1.2)
        elif curve.method == PEAK:
            top = [curve.counts.argmax()]
            plot.plot(dates(curve.days[top]), curve.counts[top], "o", ms=11, mfc="none", c=p.BLUE)
        plot.plot(dates(curve.days), curve.counts, "o", ms=3.5, color=p.INK, clip_on=False)
        plot.set_ylim(0, max(1, 1.12 * max(height.max(), curve.counts.max())))
        plot.set_xlim(*dates(days[[0, -1]] + np.array([-2, 2])))
        plot.set_ylabel("Count")
        by_date(plot)
        fish = curve.fish.estimate
        return f"{named(curve.key)}\n" + (
            "one visit, so no estimate" if np.isnan(fish) else f"{curve.method}: {fish:,.0f}"
        )

    drawn = [curve for curve in areas.curves if curve.counts.any()]
    idle = len(areas.curves) - len(drawn)
    parts = [
        *_totals(areas.totals, column(g.N, "Reaches")),
        Heading("Curves"),
        "Dots are the counts divided by the observer efficiency, and the shading is the area "
        "under the curve (AUC). Each title gives the method and the reach's estimate."
        + (f" Reaches where every count was zero ({idle:,}) are not drawn." if idle else ""),
        *panels(drawn, draw, "Counts by date", simulated, feedback),
        Heading("Reaches"),
        _listing(areas.reaches, ",.1f", columns_of(g.FISH_DAYS, g.VISITS)),
    ]
    return page("Escapement from repeated counts", parts, simulated)


def performance_page(index: Index, simulated: bool = False, feedback: Feedback = QUIET) -> str:
    def draw(plot: Any, item: tuple[dict[str, str], pd.DataFrame]) -> str:
        key, rows = item
        n, cv = rows[g.N].to_numpy(float), rows[g.CV_PCT].to_numpy(float)
        here, level = (rows[name].to_numpy(bool) for name in (g.SURVEYED, g.LEVELS_OFF))
        plot.plot(n, cv, color=p.BLUE, lw=1.5)
        plot.plot(n[here], cv[here], "o", color=p.INK, clip_on=False)
        plot.plot(n[level], cv[level], "o", ms=12, mfc="none", color=p.VERMILION, mew=1.5)
        plot.set(xlabel="Index reaches", ylabel="SE as % of the estimate", ylim=(0, None))
        plot.locator_params(axis="x", integer=True)
        found = f"levels off at {n[level][0]:.0f}" if level.any() else "does not level off"
        return f"{named(key)}\n{n[here][0]:.0f} surveyed; {found}"

    curve = index.curve[index.curve[g.CV_PCT].notna()].fillna(dict.fromkeys(RUN, ""))
    more = columns_of(g.DENSITY, column(g.N, "Reaches"), column(g.KM, "km surveyed"), g.HABITAT_KM)
    parts = [
        *_totals(index.totals, more),
        Heading("Performance curves"),
        "Each curve shows the precision that a given number of reaches would give, if they vary "
        "as the index reaches did. The dot marks the number that was surveyed. The ring marks "
        "where the curve levels off, so that one more reach adds little precision. A stratum with "
        "one reach, or with the same density in every reach, has no curve.",
        *panels(
            list(split(curve, [*RUN, g.STRATUM])), draw, "Performance curves", simulated, feedback
        ),
    ]
    return page("Stratified index", parts, simulated)


def comparison_page(
    comparison: Comparison, simulated: bool = False, feedback: Feedback = QUIET
) -> str:
    rows = comparison.rows
    methods = list(rows.sort_values("turn")[g.METHOD].unique())

    def draw(plot: Any, item: tuple[dict[str, str], pd.DataFrame]) -> str:
        key, pairs = item
        x, y = pairs[g.REFERENCE].to_numpy(), pairs[g.ESTIMATE].to_numpy()
        top = 1.05 * max(x.max(), y.max())
        plot.plot([0, top], [0, top], color=p.GREY, lw=0.8, ls="--")
        plot.plot(x, y - pairs[g.RESIDUAL].to_numpy(), color=p.VERMILION, lw=1.3)
        plot.plot(x, y, "o", ms=4, color=p.BLUE, clip_on=False)
        plot.set(xlim=(0, top), ylim=(0, top))
        plot.set_xlabel(literal(methods[0][:45]))
        plot.set_ylabel(literal(key[g.METHOD][:35]))
        return named({name: key[name] for name in (*RUN, g.GROUP)})

    fitted = comparison.pairs.dropna(subset=[g.RESIDUAL])
    lines = list(split(fitted, [*RUN, g.GROUP, g.METHOD]))
    parts: list[object] = [
        f"The reference for the ratios and regressions is the first method, {methods[0]}."
    ]
    if rows[PAIR].nunique() == rows[NAME].nunique() <= _MOST_BARS:
        parts += _side_by_side(rows, methods, simulated)
    if lines:
        more = columns_of(column(g.N, "Pairs"), g.P_VALUE)
        parts += [
            Heading("Regressions"),
            "The solid line is fitted by least squares. On the dashed line the methods agree.",
            *panels(lines, draw, "One method against another", simulated, feedback),
            "The slope, intercept and r² of each method's regression on the reference.",
            _listing(comparison.regressions.dropna(subset=[g.ESTIMATE]), ",.2f", more),
        ]
    more = columns_of(g.RATIO, g.OVERLAPS)
    parts += [
        Heading("Estimates"),
        "Each estimate, its ratio to the reference, and whether their intervals overlap.",
        _listing(comparison.table.dropna(subset=[g.ESTIMATE]), ",.0f", more),
    ]
    return page("Estimates compared", parts, simulated)


def _side_by_side(rows: pd.DataFrame, methods: Sequence[str], simulated: bool) -> list[object]:
    pictures: list[object] = []
    for key, own in split(rows.dropna(subset=[g.ESTIMATE]), [g.SPECIES]):
        names = list(dict.fromkeys(own[NAME]))
        title = f"Estimates and 95% confidence intervals{key[g.SPECIES] and ': '}{key[g.SPECIES]}"
        inches = (9.0, 1.7 + len(names) * (0.12 + 0.13 * len(methods)))
        figure, (plot,) = new_figure(title + simulated_suffix(simulated), 1, 1, inches)
        for i, method in enumerate(methods):
            mine = own[own[g.METHOD] == method]
            y = mine[NAME].map(names.index) + 0.7 * ((i + 0.5) / len(methods) - 0.5)
            colour, shape = _COLOURS[i % len(_COLOURS)], _SHAPES[i % len(_SHAPES)]
            bars = mine.assign(y=y).dropna(subset=[g.LOWER, g.UPPER])
            plot.hlines(bars["y"], bars[g.LOWER].clip(lower=0), bars[g.UPPER], color=colour, lw=1.6)
            plot.plot(mine[g.ESTIMATE].to_numpy(), y.to_numpy(), shape, color=colour, label=method)
        label_ticks(plot.yaxis, [name[:60] for name in names])
        plot.set(ylim=(len(names) - 0.5, -0.5), xlim=(0, None))
        plot.grid(False, axis="y")
        legend(plot)
        pictures.append(Picture(png(figure), title))
    return pictures
