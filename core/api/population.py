"""Occupancy, trends and spawner-recruit curves."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import pandas as pd

from .. import glossary as g
from ..population import occupancy
from ..population.broods import Hatchery
from ..population.curves import CURVES
from ..population.power import Target
from ..population.recruitment import fit_recruitment
from ..population.trend import estimate_trends
from ..prediction.history import PACKAGE_TOTALS
from ..reports.occupancy import occupancy_page
from ..reports.recruitment import recruitment_page
from ..reports.trend import trend_page
from ..tables.conventions import Conventions
from .call import Call, Fields, Source
from .checking import api_function
from .history import in_package
from .options import as_texts, choose
from .results import ResultWithReport, result


@result
class OccupancyResult(ResultWithReport):
    occupancy: pd.DataFrame
    by_reach: pd.DataFrame
    reaches: pd.DataFrame | None
    rejected: pd.DataFrame


@result
class TrendResult(ResultWithReport):
    trend: pd.DataFrame
    annual: pd.DataFrame
    compared: pd.DataFrame
    power: pd.DataFrame
    rejected: pd.DataFrame


@result
class RecruitmentResult(ResultWithReport):
    parameters: pd.DataFrame
    models: pd.DataFrame
    broods: pd.DataFrame
    rejected: pd.DataFrame


@api_function
def estimate_occupancy(
    counts: Source,
    frame: Source | None = None,
    *,
    detection: float | None = None,
    unlisted_is_zero: bool = True,
    add_repeats: bool = False,
    fields: Fields = None,
    conventions: Conventions | None = None,
) -> OccupancyResult:
    """Estimate the share of reaches and pools that hold juveniles, from snorkel counts.

    Psi is the share of reaches occupied, theta the share of pools occupied within those, and p the
    chance that one pass sees the species. The proportion of area occupied is psi × theta.

    Parameters
    ----------
    counts : DataFrame or path
        A row for each reach, pool and pass, with a zero where nothing was seen.
    frame : GeoDataFrame or path, optional
        Lines to give each reach's chance of being occupied.
    detection : float, optional
        The value of p. By default it is estimated from the pools with a second pass.
    unlisted_is_zero : bool
        Whether a pass that lists only other species saw none of this one.
    add_repeats : bool
        Whether to add up rows of the same pool, pass and species, which are otherwise refused.
    fields : dict, optional
        Your names for fields of the counts that are not recognised.
    conventions : Conventions, optional
        Your codes for species, and the first day of a season.

    Returns
    -------
    OccupancyResult
        ``occupancy`` has the parameters, with profile-likelihood intervals. ``by_reach`` has the
        pools and fish, ``reaches`` is the frame or None, and ``rejected`` has the rows that were
        not used. ``report`` is an HTML page.

    References
    ----------
    Nichols et al. (2008), as Walkley and Garwood (2015) used it.

    Examples
    --------
    >>> import pandas, reddframe as rf
    >>> rows = [(r, p, n, (r % 2) * (p > 0)) for r in range(12) for p in range(4) for n in (1, 2)]
    >>> dives = pandas.DataFrame(rows, columns=["reach_id", "pool_id", "pass", "count"])
    >>> rf.estimate_occupancy(dives).occupancy.estimate[:2].round(2).tolist()
    [0.5, 0.75]
    """
    call = Call(conventions)
    records, lines = call.table(counts, "counts", fields), call.optional_table(frame, "frame")
    found = occupancy.estimate_occupancy(
        records,
        frame=lines,
        detection=detection,
        unlisted_is_zero=unlisted_is_zero,
        add_repeats=add_repeats,
        feedback=call.feedback,
    )
    return call.result(
        OccupancyResult,
        _make_report=partial(occupancy_page, found, call.simulated),
        occupancy=found.table,
        by_reach=found.by_reach,
        reaches=call.like(found.reaches, lines),
        rejected=call.like(found.rejected, records),
    )


@api_function
def estimate_trend(
    estimates: Source,
    *,
    group_field: str = "",
    decline: float = 50.0,
    years: int = 10,
    random_walk: bool = False,
    year_cv: float | None = None,
    unlisted_is_zero: bool = False,
    density: bool = False,
    fields: Fields = None,
    conventions: Conventions | None = None,
) -> TrendResult:
    """Find the rate of change in yearly estimates, and the power to detect a decline.

    The log of the estimate is regressed on the year, with variation between years as well as
    sampling error. A series with zeros is fitted by quasi-Poisson regression.

    Parameters
    ----------
    estimates : DataFrame or path
        A row for each year or season, with an estimate and its standard error.
    group_field : str
        It separates series, as ``species``, ``domain`` and ``population`` always do.
    decline, years : float
        Power is for a decline of so many percent in all, over so many yearly estimates.
    random_walk : bool
        Whether a year's ups and downs last into later years.
    year_cv : float, optional
        The variation between years for power, in percent. By default it is estimated.
    unlisted_is_zero : bool
        Whether a year that lists only other species had none of this one.
    density : bool
        Whether to divide each estimate by its ``frame_km``, or else its ``n_frame``, so that a
        frame that changed size makes no trend.
    fields : dict, optional
        Your names for fields that are not recognised.
    conventions : Conventions, optional
        Your codes for species.

    Returns
    -------
    TrendResult
        ``trend`` has each series' yearly change in percent. ``annual`` has the fitted line,
        ``compared`` each year against the earlier ones, ``power`` other declines and spans, and
        ``rejected`` the rows that were not used. ``report`` is an HTML page.

    References
    ----------
    Walkley and Garwood (2015), for the comparison of years.

    Examples
    --------
    >>> import pandas, reddframe as rf
    >>> halving = [800, 400, 200, 100, 50]
    >>> series = pandas.DataFrame(dict(year=range(2020, 2025), estimate=halving, se=5))
    >>> round(float(rf.estimate_trend(series).trend.estimate[0]))
    -50
    >>> shrunk = series.assign(frame_km=[80, 40, 20, 10, 5])
    >>> rf.estimate_trend(shrunk, density=True).annual.estimate.tolist()
    [10.0, 10.0, 10.0, 10.0, 10.0]
    """
    call = Call(conventions)
    estimates = in_package(estimates, PACKAGE_TOTALS)
    records = call.table(estimates, "estimates", _with_group(fields, group_field))
    found = estimate_trends(
        records,
        target=Target(decline, years, year_cv),
        walk=random_walk,
        density=density,
        unlisted_is_zero=unlisted_is_zero,
        feedback=call.feedback,
    )
    return call.result(
        TrendResult,
        _make_report=partial(trend_page, found, call.simulated),
        trend=found.table,
        annual=found.annual,
        compared=found.compared,
        power=found.power,
        rejected=call.like(found.rejected, records),
    )


@api_function
def fit_spawner_recruit(
    broods: Source,
    *,
    group_field: str = "",
    curve: str = "beverton-holt",
    adults: bool = False,
    habitat_alpha: float | None = None,
    habitat_beta: float | None = None,
    age_shares: Mapping[int, float] | None = None,
    fitness: float = 1.0,
    hatchery_included: bool = False,
    fields: Fields = None,
    conventions: Conventions | None = None,
) -> RecruitmentResult:
    """Fit a spawner-recruit curve, and test a habitat model's productivity and capacity.

    The Beverton-Holt curve is R = alpha S / (1 + alpha S / beta), with lognormal error.

    Parameters
    ----------
    broods : DataFrame or path
        A row for each brood year, with ``spawners`` and either ``recruits`` or ``returns``.
    group_field : str
        It separates curves, as ``species``, ``domain`` and ``population`` always do.
    curve : {"beverton-holt", "ricker"}
        The one to report. Both are fitted and compared.
    adults : bool
        Whether the recruits are adults, which adds the equilibrium and the maximum yield.
    habitat_alpha, habitat_beta : float, optional
        A habitat model's productivity and capacity, such as EDT gives.
    age_shares : dict, optional
        Each total age's share of the returns, for years with none in fields such as ``age_3``.
    fitness : float
        The relative fitness of hatchery spawners.
    hatchery_included : bool
        Whether the spawners already include the number in a hatchery field.
    fields : dict, optional
        Your names for fields that are not recognised.
    conventions : Conventions, optional
        Your codes for species.

    Returns
    -------
    RecruitmentResult
        ``parameters`` has alpha, beta and sigma. ``models`` compares the curves by AICc, ``broods``
        has the years as fitted, and ``rejected`` the rows that were not used. ``report`` is an HTML
        page.

    References
    ----------
    Rawding (2004).

    Examples
    --------
    >>> import numpy, pandas, reddframe as rf
    >>> spawners = numpy.repeat([20, 60, 150, 400, 900, 1500], 2)
    >>> recruits = 5 * spawners / (1 + 5 * spawners / 1000) * numpy.exp([0.1, -0.1] * 6)
    >>> found = rf.fit_spawner_recruit(pandas.DataFrame(dict(spawners=spawners, recruits=recruits)))
    >>> found.parameters.estimate[:2].round().tolist()
    [5.0, 1000.0]
    """
    call = Call(conventions)
    records = call.table(broods, "broods", _with_group(fields, group_field))
    found = fit_recruitment(
        records,
        curve=choose(curve, {name.lower(): name for name in CURVES}, "curve"),
        habitat=(habitat_alpha, habitat_beta),
        adults=adults,
        hatchery=Hatchery(fitness, hatchery_included),
        age_shares=as_texts(age_shares),
        feedback=call.feedback,
    )
    return call.result(
        RecruitmentResult,
        _make_report=partial(recruitment_page, found, call.simulated),
        parameters=found.table,
        models=found.models,
        broods=found.broods,
        rejected=call.like(found.rejected, records),
    )


def _with_group(fields: Fields, group_field: str) -> Fields:
    return {**(fields or {}), g.GROUP: group_field} if group_field else fields
