"""Estimating adult fish, and comparing the methods."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd

from .. import glossary as g
from ..errors import UserError
from ..escapement import adults, auc, compare, recapture, stratified, supplemental
from ..escapement.factors import chosen_factor
from ..escapement.fish import hatchery_shares
from ..escapement.on_frame import on_frame
from ..escapement.weekly import Rules
from ..reports.escapement import comparison_page, curves_page, performance_page
from ..statistics.estimate import Estimate
from ..tables.conventions import Conventions
from ..tables.records import Records
from ..units import METRES_PER
from .call import Call, Fields, Source
from .checking import api_function
from .options import as_list, as_texts, choose
from .results import Result, ResultWithReport, result

_FACTORS = {"fixed": 0, "sex ratio": 1, "area": 2, "stations": 3}
_CURVES = dict(zip(("trapezoid", "gaussian", "peak"), auc.METHODS))
_RECAPTURES = dict(zip(("pooled", "stratified", "schnabel", "jolly-seber"), recapture.METHODS))
_COUNTED = {"redds": g.REDDS, "fish": g.ADULTS}


@result
class AdultsResult(Result):
    totals: pd.DataFrame
    by_reach: pd.DataFrame
    reaches: pd.DataFrame | None
    hatchery: pd.DataFrame | None


@result
class IndexResult(ResultWithReport):
    totals: pd.DataFrame
    by_reach: pd.DataFrame
    reaches: pd.DataFrame | None
    curve: pd.DataFrame


@result
class SupplementalResult(Result):
    totals: pd.DataFrame
    by_reach: pd.DataFrame
    reaches: pd.DataFrame | None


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


@result
class ComparisonResult(ResultWithReport):
    estimates: pd.DataFrame
    regressions: pd.DataFrame
    reaches: pd.DataFrame | None


def _mapped(call: Call, frame: Records | None, by_reach: pd.DataFrame) -> pd.DataFrame | None:
    return None if frame is None else call.like(on_frame(frame, by_reach, call.feedback), frame)


@api_function
def redds_to_adults(
    redds: Source,
    *,
    method: str = "fixed",
    adults_per_redd: float = 2.0,
    males_per_female: float | None = None,
    factor_se: float | None = None,
    fish: Source | None = None,
    carcasses: Source | None = None,
    measured: Source | None = None,
    unit: str = "m",
    stations: Source | None = None,
    efficiency: float = 1.0,
    efficiency_se: float | None = None,
    frame: Source | None = None,
    species: str = "",
    fields: Fields = None,
    conventions: Conventions | None = None,
) -> AdultsResult:
    """Turn redds into adult fish: redds × adults per redd / efficiency.

    Parameters
    ----------
    redds : DataFrame or path
        The totals of `estimate_redds`, any table with a number of redds a row, or the redds.
    method : {"fixed", "sex ratio", "area", "stations"}
        A fixed number; one female with her males; a share of a female by the redd's area; or the
        ratio at life-cycle stations.
    adults_per_redd : float
        The fixed number.
    males_per_female : float, optional
        By default it is counted from the fish and carcasses.
    factor_se : float, optional
        The standard error of whichever of those two is used.
    fish, carcasses : DataFrame or path, optional
        With a sex field for the ratio, or a clip field for the hatchery share.
    measured : DataFrame or path, optional
        Measured redds, where the first input is not the redds themselves.
    unit : {"m", "cm", "ft", "in"}
        The unit of their pots and tailspills.
    stations : DataFrame or path, optional
        A row a station, with ``adults`` and ``redds``.
    efficiency, efficiency_se : float
        The share of redds that crews see, and its standard error.
    frame : GeoDataFrame or path, optional
        Lines to join the results of each reach to.
    species : str
        Take every row to be this species.
    fields : dict, optional
        Your names for fields of the redds, as in ``{"estimate": "n_redds"}``.
    conventions : Conventions, optional
        Your codes for species, and the first day of a season.

    Returns
    -------
    AdultsResult
        ``totals`` and ``by_reach`` have the adults. ``reaches`` is the latter on the frame's lines,
        and ``hatchery`` the hatchery share. Either is None without its input.

    References
    ----------
    Lestelle and Weller (2002), Gallagher and Gallagher (2005), and Walkley and Garwood (2015).

    Examples
    --------
    >>> import pandas, reddframe as rf
    >>> redds = pandas.DataFrame({"species": ["coho"], "estimate": [100], "se": [10]})
    >>> rf.redds_to_adults(redds).totals[["estimate", "se"]].to_numpy(float).tolist()
    [[200.0, 20.0]]
    """
    call = Call(conventions)
    records, lines = call.table(redds, "redds", fields), call.optional_layer(frame, "frame")
    given = ((g.LIVE, fish, "fish"), (g.CARCASSES, carcasses, "carcasses"))
    sources = {key: call.table(table, name) for key, table, name in given if table is not None}
    factor = chosen_factor(
        choose(method, _FACTORS, "method"),
        adults=adults_per_redd,
        males_per_female=males_per_female,
        se=factor_se,
        fish=list(sources.values()),
        measured=records if measured is None else call.table(measured, "measured redds"),
        metres_per_unit=choose(unit, METRES_PER, "unit"),
        stations=call.optional_table(stations, "stations"),
        species=species,
    )
    seen = Estimate.given("The efficiency", efficiency, efficiency_se, most=1)
    found = adults.redds_to_adults(records, factor, seen, species, call.feedback)
    return call.result(
        AdultsResult,
        totals=found.totals,
        by_reach=found.reaches,
        reaches=_mapped(call, lines, found.reaches),
        hatchery=hatchery_shares(sources),
    )


@api_function
def stratified_index(
    reaches: Source,
    frame: Source | None = None,
    *,
    habitat_km: Mapping[str, float] | None = None,
    by_length: bool = False,
    least_gain: float = 1.0,
    species: str = "",
    fields: Fields = None,
    conventions: Conventions | None = None,
) -> IndexResult:
    """Multiply the density in index reaches by the length of habitat, stratum by stratum.

    Parameters
    ----------
    reaches : DataFrame or path
        A row for each index reach, species and season, with its redds or fish.
    frame : GeoDataFrame or path, optional
        It gives lengths and strata.
    habitat_km : dict, optional
        Or each stratum's habitat. With no strata, ``{"all": km}``.
    by_length : bool
        Whether density is all that was counted over all that was walked, and not the reaches' mean.
    least_gain : float
        The curve levels off where one more reach cuts the SE by less of the estimate, in percent.
    species : str
        Take every row to be this species.
    fields : dict, optional
        Your names for fields that are not recognised, as in ``{"estimate": "n_redds"}``.
    conventions : Conventions, optional
        Your codes for species, and the first day of a season.

    Returns
    -------
    IndexResult
        ``totals`` and ``by_reach``; ``reaches`` on the frame's lines, or None; the performance
        ``curve``; and an HTML ``report``.

    References
    ----------
    Irvine et al. (1992), as Gallagher and Gallagher (2005) used it.

    Examples
    --------
    >>> import pandas, reddframe as rf
    >>> index = pandas.DataFrame(dict(reach_id=[1, 2], redds=[4, 6], length_m=1000, species="coho"))
    >>> rf.stratified_index(index, habitat_km={"all": 8}).totals.estimate.tolist()
    [40.0]
    """
    call = Call(conventions)
    lines = call.optional_layer(frame, "frame")
    found = stratified.stratified_index(
        call.table(reaches, "reaches", fields),
        lines,
        habitat_km=as_texts(habitat_km),
        by_length=by_length,
        least_gain=least_gain,
        species=species,
        feedback=call.feedback,
    )
    return call.result(
        IndexResult,
        _make_report=partial(performance_page, found, call.simulated),
        totals=found.totals,
        by_reach=found.reaches,
        reaches=_mapped(call, lines, found.reaches),
        curve=found.curve,
    )


@api_function
def index_supplemental(
    counts: Source,
    *,
    counted: str = "redds",
    new_redds: Source | None = None,
    frame: Source | None = None,
    fill: bool = False,
    interpolate: str = "none",
    max_missed: int = 1,
    min_visits: int = 4,
    residence: float = 15.0,
    residence_se: float | None = None,
    efficiency: float = 1.0,
    efficiency_se: float | None = None,
    species: str = "",
    fields: Fields = None,
    conventions: Conventions | None = None,
) -> SupplementalResult:
    """Expand one count of a supplemental reach to its season's total, by weekly index reaches.

    The count is multiplied by the index reaches' jackknife ratio of their season's total to what
    was visible in that week.

    Parameters
    ----------
    counts : DataFrame or path
        A row for each reach and visit, with the redds or fish that were visible.
    counted : {"redds", "fish"}
        A season's total is the sum of new redds, or the area under the curve of fish.
    new_redds : DataFrame or path, optional
        In the index reaches, by visit. Or give the counts a field ``new_redds``.
    frame : GeoDataFrame or path, optional
        Lines to join the results of each reach to.
    fill : bool
        Whether the frame's unsurveyed reaches count, at their neighbours' density.
    interpolate : {"none", "visible", "visible and new"}
        What to fill in where an index reach missed a week.
    max_missed : int
        The most weeks in a row to fill in.
    min_visits : int
        The visits that make an index reach, where no field tells.
    residence, residence_se : float
        For fish, the days that one stays in a reach, and its standard error.
    efficiency, efficiency_se : float
        For fish, the share that crews see, and its standard error.
    species : str
        Take every row to be this species.
    fields : dict, optional
        Your names for fields of the counts that are not recognised.
    conventions : Conventions, optional
        Your codes for species, and the first day of a season.

    Returns
    -------
    SupplementalResult
        ``totals`` and ``by_reach``; and ``reaches`` on the frame's lines, or None.

    References
    ----------
    Lestelle and Weller (2002).

    Examples
    --------
    >>> import pandas, reddframe as rf
    >>> days = ["2024-11-06", "2024-11-13", "2024-11-20", "2024-11-27"]
    >>> index = pandas.DataFrame(dict(reach_id=1, date=days, count=[0, 5, 9, 2]))
    >>> index["new_redds"] = [0, 5, 5, 0]
    >>> once = pandas.DataFrame(dict(reach_id=[2], date=days[1], count=3))
    >>> found = rf.index_supplemental(pandas.concat([index, once]), species="coho")
    >>> found.by_reach.estimate.tolist()
    [10.0, 6.0]
    """
    call = Call(conventions)
    lines = call.optional_layer(frame, "frame")
    stay = auc.ResidenceTime(residence, residence_se, efficiency, efficiency_se)
    found = supplemental.index_supplemental(
        call.table(counts, "counts", fields),
        new_redds=call.optional_table(new_redds, "new redds"),
        stay=None if choose(counted, _COUNTED, "counted") == g.REDDS else stay,
        frame=lines,
        fill=fill,
        rules=Rules(min_visits, interpolate, max_missed),
        species=species,
        feedback=call.feedback,
    )
    return call.result(
        SupplementalResult,
        totals=found.totals,
        by_reach=found.reaches,
        reaches=_mapped(call, lines, found.reaches),
    )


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
        quantity=choose(counted, _COUNTED, "counted"),
        species=species,
        feedback=call.feedback,
    )
    return call.result(
        AreaResult,
        _make_report=partial(curves_page, found, tail_days, call.simulated),
        totals=found.totals,
        by_reach=found.reaches,
        reaches=_mapped(call, lines, found.reaches),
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
        reaches=_mapped(call, lines, found.reaches),
    )


@api_function
def compare_estimates(
    results: Source | Sequence[Source],
    *,
    x_field: str = "",
    y_field: str = "",
    group_fields: Sequence[str] = (),
    pool_seasons: bool = False,
    frame: Source | None = None,
) -> ComparisonResult:
    """Set several methods' estimates side by side, and regress each on the first by least squares.

    Parameters
    ----------
    results : list of DataFrame or path
        Their rows are matched by species, season, and reach or stratum. Or one table, with a
        ``method`` field or with two methods in two fields.
    x_field, y_field : str
        Those two fields. The first is the reference.
    group_fields : list of str
        Each of their values gets its own regression.
    pool_seasons : bool
        Whether to fit one regression over all seasons.
    frame : GeoDataFrame or path, optional
        Lines to join the second method's ratios to.

    Returns
    -------
    ComparisonResult
        ``estimates``, each with its ratio to the first; ``regressions``; ``reaches`` on the frame's
        lines, or None; and an HTML ``report``.

    References
    ----------
    Lestelle and Weller (2002).

    Examples
    --------
    >>> import pandas, reddframe as rf
    >>> both = pandas.DataFrame(dict(reach_id=[1, 2, 3], redds=[1, 2, 4], fish=[2, 4, 8]))
    >>> found = rf.compare_estimates(both, x_field="redds", y_field="fish")
    >>> round(float(found.regressions.set_index("parameter").estimate["slope"]), 6)
    2.0
    """
    call = Call()
    lines = call.optional_layer(frame, "frame")
    given = results if isinstance(results, (list, tuple)) else [results]
    if not given:
        raise UserError("Give at least one table of results to compare.")
    found = compare.compare_estimates(
        [call.table(table, f"results {number}") for number, table in enumerate(given, 1)],
        x_field=x_field,
        y_field=y_field,
        group_fields=as_list(group_fields),
        pool_seasons=pool_seasons,
        feedback=call.feedback,
    )
    return call.result(
        ComparisonResult,
        _make_report=partial(comparison_page, found, call.simulated),
        estimates=found.table,
        regressions=found.regressions,
        reaches=_mapped(call, lines, found.reaches),
    )
