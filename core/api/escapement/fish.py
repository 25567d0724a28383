"""Escapement from counts of live fish, and from tags."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import pandas as pd

from ...escapement import auc, recapture
from ...reports.escapement import curves_page
from ...statistics.estimate import Estimate
from ...tables.conventions import Conventions
from ..call import Call, Fields, Source
from ..checking import api_function
from ..options import as_texts, choose
from ..results import Result, ResultWithReport, result
from .index_reaches import COUNTED
from .reaches import mapped_reaches

_CURVES = dict(zip(("trapezoid", "gaussian", "peak"), auc.METHODS))
_RECAPTURES = dict(zip(("pooled", "stratified", "schnabel", "jolly-seber"), recapture.METHODS))


@result
class AreaResult(ResultWithReport):
    totals: pd.DataFrame
    by_reach: pd.DataFrame
    reaches: pd.DataFrame | None


@result
class RecaptureResult(Result):
    totals: pd.DataFrame
    by_visit: pd.DataFrame
    by_reach: pd.DataFrame
    reaches: pd.DataFrame | None
    rejected: pd.DataFrame


@api_function
def area_under_curve(
    counts: Source,
    residence: float | Mapping[str, float] | None = None,
    *,
    residence_se: float | None = None,
    efficiency: float = 1.0,
    efficiency_se: float | None = None,
    method: str = "trapezoid",
    peak_factor: float | None = None,
    peak_factor_se: float | None = None,
    tail_days: float = 7.0,
    counted: str = "fish",
    sightings: bool = False,
    visits: Source | None = None,
    frame: Source | None = None,
    species: str = "",
    fields: Fields = None,
    conventions: Conventions | None = None,
) -> AreaResult:
    """Estimate fish from repeated live counts: fish-days / (residence time × efficiency).

    Parameters
    ----------
    counts : DataFrame or path
        With ``reach_id``, ``date`` and ``count``. Zeros matter.
    residence : float or dict, optional
        The days that a fish stays or a redd lasts, for all species or for each.
    residence_se : float, optional
        Its standard error.
    efficiency, efficiency_se : float
        The share of fish that crews see, and its standard error.
    method : {"trapezoid", "gaussian", "peak"}
        Only the Gaussian curve gives an error for the counts themselves.
    peak_factor, peak_factor_se : float, optional
        For the last, the run over its peak count, and its standard error.
    tail_days : float
        The trapezoid adds a zero so many days beyond a first or last count that is not zero.
    counted : {"fish", "redds"}
        It names the result.
    sightings : bool
        Whether rows are sightings, which are added up by reach and day.
    visits : DataFrame or path, optional
        With sightings, they give the days on which nothing was seen.
    frame : GeoDataFrame or path, optional
        Lines to join the results of each reach to.
    species : str
        Take every row to be this species.
    fields : dict, optional
        Your names for fields of the counts that are not recognised.
    conventions : Conventions, optional
        Your codes for species, and the first day of a season.

    Returns
    -------
    AreaResult
        ``totals`` and ``by_reach``; ``reaches`` on the frame's lines, or None; and an HTML
        ``report``.

    References
    ----------
    Lestelle and Weller (2002), for the trapezoid; Millar et al. (2012), for the Gaussian curve.

    Examples
    --------
    >>> import pandas, reddframe as rf
    >>> days = ["2024-11-06", "2024-11-13", "2024-11-20", "2024-11-27"]
    >>> counts = pandas.DataFrame(dict(reach_id=1, date=days, count=[0, 6, 4, 0], species="coho"))
    >>> rf.area_under_curve(counts, residence=14).totals.estimate.tolist()
    [5.0]
    """
    call = Call(conventions)
    lines = call.optional_layer(frame, "frame")
    days, by_species = (None, residence) if isinstance(residence, Mapping) else (residence, None)
    peak = None
    if peak_factor is not None:
        peak = Estimate.given("The peak count factor", peak_factor, peak_factor_se)
    found = auc.area_under_curve(
        call.table(counts, "counts", fields),
        auc.ResidenceTime(days, residence_se, efficiency, efficiency_se, as_texts(by_species)),
        method=choose(method, _CURVES, "method"),
        peak_factor=peak,
        tail=tail_days,
        sightings=sightings,
        visits=call.optional_table(visits, "visits"),
        quantity=choose(counted, COUNTED, "counted"),
        species=species,
        feedback=call.feedback,
    )
    return call.result(
        AreaResult,
        _make_report=partial(curves_page, found, tail_days, call.simulated),
        totals=found.totals,
        by_reach=found.reaches,
        reaches=mapped_reaches(call, lines, found.reaches),
    )


@api_function
def mark_recapture(
    study: Source,
    *,
    method: str = "pooled",
    interval: str = "ricker",
    each_reach: bool = False,
    frame: Source | None = None,
    species: str = "",
    seed: int | None = None,
    fields: Fields = None,
    conventions: Conventions | None = None,
    chops: Source | None = None,
) -> RecaptureResult:
    """Estimate fish from the share of those examined that carry a tag.

    The adjusted Petersen is (M + 1)(C + 1) / (R + 1), for M marked, C caught and R recaptured.

    Parameters
    ----------
    study : DataFrame or path
        Tag records (``tag_id``, ``date``, ``removed``); summary counts (``marked``, ``caught``,
        ``recaptured``); or capture histories, with a row a tag and a column a visit (0 not found,
        1 found, 2 found and chopped).
    method : {"pooled", "stratified", "schnabel", "jolly-seber"}
        The first two are Petersen's. The last is for carcasses, which arrive and wash away.
    interval : {"ricker", "lestelle", "binomial"}
        The confidence interval of Petersen and Schnabel. The first two are Poisson.
    each_reach : bool
        Whether to estimate each reach apart. Only if fish stay in their reach.
    frame : GeoDataFrame or path, optional
        Lines to join those estimates to.
    species : str
        Take every row to be this species.
    seed : int, optional
        For Jolly-Seber's bootstrap.
    fields : dict, optional
        Your names for fields that are not recognised.
    conventions : Conventions, optional
        Your codes for species, and the first day of a season.
    chops : DataFrame or path, optional
        The carcasses that were chopped without a tag, with a column a visit.

    Returns
    -------
    RecaptureResult
        ``totals``; ``by_visit`` and ``by_reach``, which are empty where they do not apply;
        ``reaches`` on the frame's lines, or None; and the ``rejected`` rows of the study, each with
        its ``reason``.

    References
    ----------
    Ricker (1975), Seber (1982), and Lestelle and Weller (2002).

    Examples
    --------
    >>> import pandas, reddframe as rf
    >>> study = pandas.DataFrame(dict(marked=[99], caught=49, recaptured=9, species="coho"))
    >>> rf.mark_recapture(study).totals.estimate.round(-1).tolist()
    [500.0]
    """
    call = Call(conventions)
    lines = call.optional_layer(frame, "frame")
    found = recapture.mark_recapture(
        call.table(study, "study", fields),
        method=choose(method, _RECAPTURES, "method"),
        limits=interval,
        by_reach=each_reach,
        species=species,
        seed=seed,
        feedback=call.feedback,
        chops=call.optional_table(chops, "chops"),
    )
    return call.result(
        RecaptureResult,
        totals=found.totals,
        rejected=found.rejected,
        by_visit=found.visits,
        by_reach=found.reaches,
        reaches=mapped_reaches(call, lines, found.reaches),
    )
