"""Totals from index reaches."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import pandas as pd

from ... import glossary as g
from ...escapement import auc, stratified, supplemental
from ...escapement.weekly import Rules
from ...reports.escapement import performance_page
from ...tables.conventions import Conventions
from ..call import Call, Fields, Source
from ..checking import api_function
from ..options import as_texts, choose
from ..results import Result, ResultWithReport, result
from .reaches import mapped_reaches

COUNTED = {"redds": g.REDDS, "fish": g.ADULTS}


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
        reaches=mapped_reaches(call, lines, found.reaches),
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
        stay=None if choose(counted, COUNTED, "counted") == g.REDDS else stay,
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
        reaches=mapped_reaches(call, lines, found.reaches),
    )
