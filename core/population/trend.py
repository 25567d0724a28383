"""The trend of yearly estimates, series by series."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, listed
from ..feedback import LOGGING, QUIET, Feedback
from ..statistics.results import Row, parameter_row
from ..tables.counts import read_amounts
from ..tables.outputs import left_out
from ..tables.records import Records, Table, as_records
from ..tables.seasons import with_synonyms
from ..tables.years import NO_YEAR, read_years, year_item
from .frame_sizes import FrameSizes
from .growth import Growth, Precision, fit_counts, fit_growth, sampling_variance
from .power import DETECTABLE, POWER, YEARS_NEEDED, Target, power_rows, power_table
from .results import (
    Cautions,
    Key,
    account,
    first_reasons,
    keyed,
    results_table,
    title_of,
)
from .series import carry_over, each_series, gaps
from .verdict import percent_change, verdict_on
from .yearly import Yearly, annual_table, compared_table

RATE, CHANGE, YEAR_CV, SAMPLE_CV = "rate_pct", "change_pct", "year_cv_pct", "sample_cv_pct"
INDEPENDENT, WALK, COUNTS = "independent years", "random walk", "quasi-Poisson"
_SHORT = 6


class SeriesTrend(NamedTuple):
    """One series, and what was found in it."""

    key: Key
    table: pd.DataFrame
    annual: pd.DataFrame
    compared: pd.DataFrame
    power: pd.DataFrame
    growth: Growth | None
    model: str
    verdict: str
    cautions: list[str]


class Trends(NamedTuple):
    table: pd.DataFrame
    """The rate of change and the power of each series."""
    annual: pd.DataFrame
    compared: pd.DataFrame
    """Each year as a percentage of each earlier one."""
    power: pd.DataFrame
    rejected: pd.DataFrame
    courses: list[SeriesTrend]
    cautions: list[str]
    target: Target


class _Listed(NamedTuple):
    key: Key
    series: Yearly
    rows: np.ndarray
    """Those of the input that have an estimate."""
    years: np.ndarray
    """Those that have a row, even an empty one."""


def estimate_trends(
    estimates: Table,
    target: Target | None = None,
    walk: bool = False,
    unlisted_is_zero: bool = False,
    feedback: Feedback = LOGGING,
    *,
    density: bool = False,
) -> Trends:
    """Fit a steady rate of change to each species, domain and group of a table of estimates.

    The table has a `year` or `season`, an `estimate` and, if known, its `se`. `walk` makes each
    year's ups and downs last. If `unlisted_is_zero`, a species has a zero in each year in which
    only other species have rows. With `density`, each estimate is divided by its `frame_km`, or
    else its `n_frame`. See `growth` for the model.
    """
    target = target or Target()
    target.check()
    general = Cautions(feedback)
    records = as_records(estimates, "estimates", general.feedback)
    records = with_synonyms(records, g.YEAR, g.ESTIMATE, g.SE)
    found, reasons = _read(records)
    frames, courses = FrameSizes(records), []
    for number, (key, series, rows, listed_years) in enumerate(found):
        feedback.progress((number + 1) / (len(found) + 1))
        own = Cautions(feedback, title_of(key))
        peers = [o.series for o in found if {**o.key, g.SPECIES: ""} == {**key, g.SPECIES: ""}]
        if density:
            series, scale = frames.densities(series, rows)
            key = {**key, g.SCALE: scale}
        else:
            frames.warn_of_change(series, rows, own.feedback)
        series = _with_unlisted(series, listed_years, peers, unlisted_is_zero, own.feedback)
        courses.append(_course(key, series, target, walk, own))
    table, annual, compared, power = (
        pd.concat([getattr(course, name) for course in courses], ignore_index=True)
        for name in ("table", "annual", "compared", "power")
    )
    rejected = left_out(records, reasons)
    return Trends(
        table=table,
        annual=annual,
        compared=compared,
        power=power,
        rejected=rejected,
        courses=courses,
        cautions=general.texts,
        target=target,
    )


def _read(records: Records) -> tuple[list[_Listed], np.ndarray]:
    """Each series, and each row's reason for being left out."""
    records.require_rows()
    item = year_item(records) or records.require(g.YEAR)
    records.require(g.ESTIMATE)
    years, labels = read_years(records), records.ids(item)
    estimates, ses = read_amounts(records, g.ESTIMATE), read_amounts(records, g.SE, required=False)
    reasons = first_reasons({"no year": years == NO_YEAR, "no estimate": np.isnan(estimates)})
    if not (reasons == "").any():
        raise UserError(
            f"No row of {records} can be used. For example, the first row has {reasons[0]}."
        )
    found = []
    for key, rows in each_series(records, years, years != NO_YEAR):
        if len(use := rows[reasons[rows] == ""]):
            series = Yearly(years[use], labels[use], estimates[use], ses[use])
            found.append(_Listed(key, series, use, years[rows]))
        else:
            records.feedback.warn(
                f"{title_of(key)} has no estimate in any year, so it has no results."
            )
    account(records, reasons)
    return found, reasons


def _with_unlisted(
    series: Yearly, listed_years: np.ndarray, peers: list[Yearly], are_zeros: bool, say: Feedback
) -> Yearly:
    """A table of redd totals has no row for a species in a season in which none was found."""
    others = {year: label for peer in peers for year, label in zip(peer.years, peer.labels)}
    unlisted = np.setdiff1d(list(others), listed_years)
    if not len(unlisted):
        return series
    text = f"Other species have rows for {listed(unlisted, 20)}, and this one has none."
    if not are_zeros:
        say.warn(
            f"{text} Those years are treated as not surveyed. If it was looked for and not found, "
            "that hides a decline: to count them as zeros, turn on "
            f"{label_of('UNLISTED_IS_ZERO')}."
        )
        return series
    say.warn(f"{text} They are counted as zeros, because {label_of('UNLISTED_IS_ZERO')} is on.")
    zeros = np.zeros(len(unlisted))
    added = unlisted, np.array([others[year] for year in unlisted], object), zeros, zeros
    order = np.argsort(np.append(series.years, unlisted))
    return Yearly(*(np.append(old, new)[order] for old, new in zip(series, added)))


def _course(
    key: Key, series: Yearly, target: Target, walk: bool, cautions: Cautions
) -> SeriesTrend:
    say, years = cautions.feedback, series.years
    if len(missing := gaps(years)):
        say.warn(f"There is no estimate for {listed(missing, 20)}. The fit allows for the gaps.")
    growth, model, sampling = _fit(series, walk, say)
    verdict = verdict_on(series, growth)
    (say.warn if growth is None else say.info)(verdict)
    has_ses = not np.isnan(series.ses).all()
    rows = _growth_rows(growth, int(np.ptp(years)), has_ses)
    if growth is not None and model == INDEPENDENT:
        rows[0][g.DETAIL] = _as_a_walk(series, growth, say)
    rows.append(parameter_row(SAMPLE_CV, _cv(math.sqrt(sampling)) if has_ses else math.nan))
    precision, sigmas = None, []
    if target.year_cv is not None and sampling >= 0:
        sigma = math.sqrt(math.log1p((target.year_cv / 100) ** 2))
        precision = Precision(sigma, sampling, walk)
    elif growth is not None:
        precision = Precision(growth.sigma, sampling, model == WALK)
        sigmas = list(growth.sigma_limits)
    if precision is None:
        lack = "needs a trend, or a given variation between years"
        rows += [parameter_row(name, detail=lack) for name in (POWER, DETECTABLE, YEARS_NEEDED)]
    else:
        rows += power_rows(target, precision, sigmas)
        say.info(f"The power {rows[-3][g.DETAIL]} is {rows[-3][g.ESTIMATE]:.0f}%.")
    p_value = math.nan if growth is None else growth.p_value
    rows = [{**row, g.P_VALUE: p_value if row[g.PARAMETER] == RATE else math.nan} for row in rows]
    return SeriesTrend(
        key=key,
        table=results_table(key, rows, **{g.N: len(years), g.CURVE: model}),
        annual=keyed(key, annual_table(series, None if growth is None else growth.line)),
        compared=keyed(key, compared_table(series)),
        power=keyed(key, power_table(target, precision)),
        growth=growth,
        model=model,
        verdict=verdict,
        cautions=[text for text in cautions.texts if text != verdict],
    )


def _fit(series: Yearly, walk: bool, say: Feedback) -> tuple[Growth | None, str, float]:
    """The fit, its model, and the sampling variance of an average year."""
    years, estimates = series.years, series.estimates
    above, ses = estimates > 0, _filled_ses(series, say)
    variances = sampling_variance(estimates[above], ses[above])
    sampling = variances.mean() if above.any() else math.nan
    if len(years) < 3 or above.sum() < 2 or (np.ptp(estimates) == 0 and not ses.any()):
        return None, "", sampling
    if len(years) < _SHORT:
        say.warn(
            f"With {len(years)} years, one strong or weak brood can look like a trend. The "
            "variation between years, and therefore the power, is poorly known."
        )
    if not above.all():
        say.warn(
            f"The estimate is zero in {listed(years[~above], 20)}. Zero has no logarithm, so this "
            "series is fitted by quasi-Poisson regression, with independent years. Its "
            "confidence interval and power are approximate. If those years were not surveyed, "
            "empty their cells."
        )
        counts, squared_cv = fit_counts(years, estimates, ses)
        return counts, COUNTS, math.log1p(squared_cv)
    growth = fit_growth(years, estimates, variances, walk)
    return growth, WALK if walk else INDEPENDENT, sampling


def _as_a_walk(series: Yearly, growth: Growth, say: Feedback) -> str:
    """The confidence limits if ups and downs last, which a series can seldom rule out."""
    variances = sampling_variance(series.estimates, _filled_ses(series, QUIET))
    lower, upper = map(
        percent_change, fit_growth(series.years, series.estimates, variances, True).limits
    )
    limits = f"{lower:+,.1f}% to {upper:+,.1f}%"
    if r := carry_over(series.years, np.log(series.estimates) - growth.line):
        say.warn(
            f"Good and bad years come in runs (autocorrelation {r:.2f}), so this confidence "
            f"interval is too narrow. With the random walk chosen in {label_of('MODEL')}, it is "
            f"{limits} a year."
        )
    return f"under a random-walk model, the 95% confidence interval is {limits}"


def _filled_ses(series: Yearly, say: Feedback) -> np.ndarray:
    cvs = series.ses / series.positive
    lacking = np.isnan(series.ses) & (series.estimates > 0)
    if np.isnan(series.ses).all():
        say.warn(
            "There are no standard errors, so all years are weighted equally, and the variation "
            "between years includes the sampling error."
        )
    if np.isnan(cvs).all():
        return np.nan_to_num(series.ses)
    typical = np.sqrt(np.nanmean(cvs**2))
    if lacking.any():
        say.warn(
            f"There is no standard error for {listed(series.years[lacking], 20)}. The other years' "
            f"CV of {typical:.0%} is used."
        )
    if (cvs > 2).any():
        say.warn(
            f"The standard error is over twice the estimate in {listed(series.years[cvs > 2])}. "
            "Check that the field holds standard errors, not variances or percentages."
        )
    return np.where(np.isnan(series.ses), typical * series.estimates, series.ses)


def _growth_rows(growth: Growth | None, span: int, has_ses: bool) -> list[Row]:
    """Percent change over t years, 100(exp(bt) − 1), with delta-method SE 100·exp(bt)·t·se(b)."""
    if growth is None:
        return [parameter_row(name, detail="not estimated") for name in (RATE, CHANGE, YEAR_CV)]
    rows = [
        parameter_row(
            name,
            percent_change(growth.slope * steps),
            (100 + percent_change(growth.slope * steps)) * growth.se * steps,
            [percent_change(limit * steps) for limit in growth.limits],
            detail,
        )
        for name, steps, detail in (
            (RATE, 1, ""),
            (CHANGE, span, "fitted change from the first year to the last"),
        )
    ]
    limits = [_cv(sigma) for sigma in growth.sigma_limits]
    detail = "" if has_ses else "includes the sampling error"
    return [*rows, parameter_row(YEAR_CV, _cv(growth.sigma), limits=limits, detail=detail)]


def _cv(sigma: float) -> float:
    """The CV in percent of a lognormal variable: 100·√(exp(σ²) − 1)."""
    return 100 * math.sqrt(math.expm1(sigma**2)) if sigma < 5 else math.inf
