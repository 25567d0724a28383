"""The page that shows trends and power."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import stats

from .. import glossary as g
from .. import palette as p
from ..feedback import QUIET, Feedback
from ..population.growth import sampling_variance
from ..population.power import DETECTABLE, ENOUGH, POWER, YEARS_NEEDED, Target
from ..population.results import format_number, title_of
from ..population.trend import (
    CHANGE,
    COUNTS,
    INDEPENDENT,
    RATE,
    SAMPLE_CV,
    WALK,
    YEAR_CV,
    SeriesTrend,
    Trends,
)
from .page import (
    WRITTEN_NUMBER,
    Heading,
    Listing,
    Picture,
    column,
    columns_of,
    page,
    simulated_suffix,
)
from .plots import new_figure, png
from .population import caution_parts, input_parts, results_listing

_LOG_LINEAR = (
    "The model is a random-effects regression: ln(estimate) + v/2 = a + b·year + year effect + "
    "sampling error. The sampling variance is v = ln(1 + CV²), where CV is the estimate's "
    "coefficient of variation. The annual rate of change is eᵇ − 1. "
)
MODELS = {
    INDEPENDENT: _LOG_LINEAR + "Year effects are independent.",
    WALK: _LOG_LINEAR + "Year effects add up as a random walk.",
    COUNTS: "The model is a quasi-Poisson regression, because the series has zeros: mean = "
    "exp(a + b·year). The annual rate of change is eᵇ − 1.",
}
_LABELS = {
    RATE: "Annual change, %",
    CHANGE: "Total change, %",
    YEAR_CV: "CV between years, %",
    SAMPLE_CV: "Sampling CV, %",
    POWER: "Power, %",
    DETECTABLE: "Detectable decline, %",
    YEARS_NEEDED: f"Years needed for {ENOUGH:.0%} power",
}
_BASE_YEARS = 8
_CAPTION = "Annual estimates and the fitted trend."
_POWER_CAPTION = (
    " On the right is the power to detect a decline with each number of years of surveys. The "
    f"dot is the decline that was asked about, and the dashed line is {ENOUGH:.0%} power."
)
_COMPARED = "Each year's estimate, and its percentage of earlier estimates."
_POWER = (
    "Power is the probability that a new series of yearly estimates, as precise and as variable "
    "as this one, detects a real decline in a two-sided test at the 5% level. Its confidence "
    "interval comes from the uncertainty in the variation between years."
)


def trend_page(found: Trends, simulated: bool = False, feedback: Feedback = QUIET) -> str:
    parts: list[object] = [_POWER]
    if found.target.year_cv is not None:
        parts.append(f"For power, the CV between years is fixed at {found.target.year_cv:g}%.")
    if len(found.courses) > 1:
        parts.append([f"{_title(course)}. {course.verdict}" for course in found.courses])
    parts += input_parts(found.cautions)
    for course in found.courses:
        feedback.progress(1)
        plot = _plot(course, found.target, simulated_suffix(simulated))
        parts += [Heading(_title(course)), course.verdict, *caution_parts(course.cautions)]
        parts += [Picture(plot, _CAPTION + _POWER_CAPTION * bool(course.power[g.POWER].count()))]
        parts += [MODELS[course.model]] if course.model else []
        parts += [results_listing(course.table, _LABELS), _COMPARED, _percentages(course)]
    return page("Trend and power", parts, simulated)


def _title(course: SeriesTrend) -> str:
    names = dict(course.key)
    scale = names.pop(g.SCALE, "")
    return f"{title_of(names) or 'All estimates'} {scale}".strip()


def _percentages(course: SeriesTrend) -> Listing:
    """Each year against the mean of those before it, the first, and the latest few."""
    table = course.annual.copy()
    table[g.SEASON] = table[g.SEASON].fillna(table[g.YEAR].astype(str) + " (none)")
    for name in (g.ESTIMATE, g.SE):
        table[name] = table[name].map(format_number)
    columns = columns_of(
        column(g.SEASON, "Year"), columns_of(g.ESTIMATE, g.SE, form=WRITTEN_NUMBER)
    )
    columns |= columns_of(g.PCT_PREVIOUS, g.PCT_EARLIER)
    bases = sorted(set(course.compared[g.BASE_YEAR]))
    for base in bases[:1] + bases[1:][1 - _BASE_YEARS :]:
        own = course.compared[course.compared[g.BASE_YEAR] == base].set_index(g.YEAR)
        table[str(base)] = table[g.YEAR].map(own[g.ESTIMATE])
        columns[str(base)] = (f"% of {table[g.SEASON][table[g.YEAR] == base].item()}", ",.0f")
    return Listing(table, columns)


def _plot(course: SeriesTrend, target: Target, suffix: str) -> bytes:
    has_power = bool(course.power[g.POWER].notna().any())
    picture, axes = new_figure(_title(course)[:70] + suffix, 1, 1 + has_power, (10, 4.6))
    _estimates(axes[0], course)
    if has_power:
        _power(axes[1], course, target)
    return png(picture)


def _estimates(plot: Any, course: SeriesTrend) -> None:
    fields = (g.YEAR, g.ESTIMATE, g.SE, g.FITTED)
    years, estimates, ses, line = (course.annual[name].to_numpy(float) for name in fields)
    positive = np.where(estimates > 0, estimates, np.nan)
    factor = np.exp(stats.norm.ppf(0.975) * np.sqrt(sampling_variance(positive, ses)))
    plot.plot([years, years], [positive / factor, positive * factor], color=p.BLUE, lw=1)
    label = "Estimate" if np.isnan(ses).all() else "Estimate and 95% confidence interval"
    plot.plot(years, estimates, "o", color=p.BLUE, ms=5, label=label, clip_on=False, zorder=3)
    top = 1.1 * np.nanmax([*estimates, *np.minimum(positive * factor, 2 * np.nanmax(estimates))])
    if course.growth is not None:
        middle = np.mean(years[~np.isnan(estimates)])
        if course.model == COUNTS:
            middle = np.average(years, weights=line)
        plot.plot(years, line, color=p.VERMILION, label="Trend")
        for limit, label in zip(course.growth.limits, ("95% confidence interval of the slope", "")):
            turn = np.clip((limit - course.growth.slope) * (years - middle), -30, 30)
            plot.plot(years, line * np.exp(turn), "--", color=p.VERMILION, lw=0.8, label=label)
    quantity = f"Estimate {course.key.get(g.SCALE, '')}".strip()
    plot.set(xlabel="Year", ylabel=quantity, ylim=(0, top or 1))
    plot.set_xlim(years[0] - 0.6, years[-1] + 0.6)
    plot.locator_params(axis="x", integer=True, nbins=7, min_n_ticks=1)
    plot.ticklabel_format(useOffset=False, style="plain")
    plot.legend(fontsize=8, loc="upper center", bbox_to_anchor=(0.5, -0.16), ncol=2)


def _power(plot: Any, course: SeriesTrend, target: Target) -> None:
    colours = (p.SKY, p.GREEN, p.PINK, p.OLIVE)
    for years, colour in zip(sorted({5, 10, 20} - {target.years}), colours):
        own = course.power[course.power[g.N_YEARS] == years]
        plot.plot(own[g.DECLINE], own[g.POWER], color=colour, lw=1.2, label=f"{years} years")
    own = course.power[course.power[g.N_YEARS] == target.years]
    plot.plot(own[g.DECLINE], own[g.POWER], color=p.INDIGO, lw=2, label=f"{target.years} years")
    asked = own[own[g.DECLINE] == target.decline]
    plot.plot(asked[g.DECLINE], asked[g.POWER], "o", color=p.INDIGO)
    plot.axhline(100 * ENOUGH, color=p.INK, lw=0.8, ls="--")
    plot.set(xlabel="Decline from the first year to the last, %", ylabel="Power, %", ylim=(0, 102))
    plot.legend(fontsize=8)
