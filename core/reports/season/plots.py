"""The plots of a season's report."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ... import glossary as g
from ... import palette as p
from ...errors import joined
from ...escapement.counts import week_of
from ...redd_abundance.settings import FULL
from ...sample_design.surveyed import Sample
from ...season.tallies import DAY, REACH, as_dates
from ...species import species_heading
from ..page import Picture
from ..plots import LEGEND_COLUMNS, by_date, label_ticks, legend, new_figure, panels, png

_TITLES = {g.LIVE: "Live fish seen", g.REDDS: "New redds", g.CARCASSES: "Carcasses"}
_WORDS = {g.LIVE: "live fish", g.REDDS: "new redds", g.CARCASSES: "carcasses"}
_MARKERS = {"circle": "o", "diamond": "D", "triangle": "^", "square": "s"}
_MOST_REACHES = 60
_WIDTH = 9.0
_DAY = np.timedelta64(86400, "s")


def _weeks(days: pd.Series) -> pd.Series:
    """The Wednesday of each day's week."""
    return 7 * week_of(days) - 1


def _stack(
    title: str,
    heights: list[float],
    days: pd.Series,
    flow: pd.Series | None,
    unit: str,
    *,
    legend_rows: int = 0,
    longest_label: int = 0,
) -> tuple[Any, list[Any]]:
    """Plots over one axis of dates, under one of the discharge if there is any.

    The margins are in inches, with room above each plot for a legend.
    """
    start, end = _weeks(days).min() - 7, _weeks(days).max() + 7
    flow = None if flow is None else flow[(flow.index >= start) & (flow.index <= end)]
    heights = heights if flow is None or not len(flow) else [1.2, *heights]
    gap, left = 0.15 + 0.22 * legend_rows, max(1.15, 0.45 + 0.075 * longest_label)
    height = 0.7 + sum(heights) + gap * len(heights)
    figure, plots = new_figure(title, len(heights), 1, (_WIDTH, height), heights, fit_labels=False)
    figure.subplots_adjust(
        left=left / _WIDTH,
        right=1 - 0.3 / _WIDTH,
        bottom=0.35 / height,
        top=1 - (0.35 + gap) / height,
        hspace=gap / np.mean(heights),
    )
    for plot in plots:
        plot.set_xlim(*as_dates(pd.Series([start, end])))
        by_date(plot, 8)
        plot.tick_params(labelbottom=plot is plots[-1])
    if flow is not None and len(flow):
        top = plots.pop(0)
        top.fill_between(as_dates(flow.index), flow.to_numpy(), color=p.SKY, alpha=0.6, lw=0)
        top.set(ylabel=f"Discharge\n{unit}", ylim=(0, None))
    return figure, plots


def run_timing(seen: pd.DataFrame, flow: pd.Series | None, unit: str, suffix: str) -> Picture:
    """Each species by week, for the commonest six."""
    seen = seen.dropna(subset=[DAY]).assign(**{g.WEEK: lambda rows: _weeks(rows[DAY])})
    sources = [name for name in _TITLES if (seen[g.SOURCE] == name).any()]
    names = seen.groupby(g.SPECIES)[g.COUNT].sum().nlargest(6).index.sort_values()
    heights, rows = [1.6] * len(sources), -(-len(names) // LEGEND_COLUMNS)
    figure, plots = _stack(f"Run timing{suffix}", heights, seen[DAY], flow, unit, legend_rows=rows)
    for plot, source in zip(plots, sources):
        own = seen[seen[g.SOURCE] == source]
        for place, name in enumerate(names):
            sums = own[own[g.SPECIES] == name].groupby(g.WEEK)[g.COUNT].sum()
            width, colour = 6 / len(names), p.species_mark(name)[0]
            middle = sums.index - 3 + (place + 0.5) * width
            if len(sums):  # newer matplotlib cannot draw no bars on an axis of dates
                plot.bar(as_dates(middle), sums.to_numpy(), width * _DAY, color=colour)
            plot.plot([], [], "s", color=colour, label=species_heading(name))
        plot.set_ylabel(f"{_TITLES[source]}\nper week")
        plot.locator_params(axis="y", integer=True, nbins=5)
    legend(plots[0])
    return Picture(
        png(figure), f"Weekly counts of {joined([_WORDS[s] for s in sources])}, by species"
    )


def effort(
    sample: Sample, walked: pd.DataFrame, flow: pd.Series | None, unit: str, suffix: str
) -> Picture:
    """Each week's km, or visits if there are no lengths, and each unit's visits if they are few."""
    each = pd.Series(sample.lengths()[walked[REACH]] / 1000)
    label, caption = "km walked", "Kilometres walked each week"
    if not each.sum() > 0:
        each, label, caption = pd.Series(1, each.index), "Reach visits", "Reach visits each week"
    weekly = each.groupby(_weeks(walked[DAY]).values).sum()
    units, row = np.unique(sample.unit[walked[REACH]], return_inverse=True)
    heights = [1.7, 0.5 + 0.13 * len(units)] if len(units) <= _MOST_REACHES else [1.7]
    names = [name[:30] for name in sample.ids[units]] if heights[1:] else []
    longest = max(map(len, names), default=0)
    title = f"Survey effort{suffix}"
    figure, plots = _stack(title, heights, walked[DAY], flow, unit, longest_label=longest)
    plots[0].bar(as_dates(weekly.index), weekly.to_numpy(), 6 * _DAY, color=p.INDIGO)
    plots[0].set_ylabel(f"{label}\nper week")
    plots[0].locator_params(axis="y", integer=bool(weekly.max() >= 2))
    for plot in plots[1:]:
        plot.plot(as_dates(walked[DAY]), row, "o", ms=3.5, color=p.INDIGO)
        label_ticks(plot.yaxis, names, fontsize=7)
        plot.set(ylabel="Sample unit", ylim=(len(units) - 0.3, -0.7))
    return Picture(
        png(figure), caption + (", and the dates of each unit's visits" if plots[1:] else "")
    )


def across_seasons(totals: pd.DataFrame, simulated: bool) -> list[object]:
    """Each species' frame-wide totals, by each method."""
    seasons, methods = sorted(set(totals[g.SEASON])), list(dict.fromkeys(totals[g.METHOD]))

    def draw(plot: Any, name: str) -> str:
        colour, shape = p.species_mark(name)
        for place, method in enumerate(methods):
            own = totals[(totals[g.SPECIES] == name) & (totals[g.METHOD] == method)]
            x = own[g.SEASON].map(seasons.index).to_numpy(float) + 0.25 * (
                place - (len(methods) - 1) / 2
            )
            lower, upper, y = (own[n].to_numpy(float) for n in (g.LOWER, g.UPPER, g.ESTIMATE))
            plot.vlines(x, np.maximum(lower, 0), upper, color=colour, lw=1.2)
            fill = "white" if method == FULL else colour
            plot.plot(x, y, _MARKERS.get(shape, "o"), color=colour, mfc=fill, ms=5, clip_on=False)
        step = -(-len(seasons) // 12)
        label_ticks(plot.xaxis, seasons, step, rotation=60)
        plot.set(ylabel="Redds", ylim=(0, None), xlim=(-0.6, len(seasons) - 0.4))
        return species_heading(name)

    caption = (
        "Estimated redds by season, with 95% confidence intervals. Filled marks are by the "
        "published method, and hollow ones by the full method"
    )
    names = sorted(set(totals[g.SPECIES]))
    return panels(names, draw, "Estimates by season", simulated, caption=caption)
