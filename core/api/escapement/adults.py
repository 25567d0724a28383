"""Adults from redds."""

from __future__ import annotations

import pandas as pd

from ... import glossary as g
from ...escapement import adults
from ...escapement.factors import chosen_factor
from ...escapement.fish import hatchery_shares
from ...statistics.estimate import Estimate
from ...tables.conventions import Conventions
from ...units import METRES_PER
from ..call import Call, Fields, Source
from ..checking import api_function
from ..options import choose
from ..results import Result, result
from .reaches import mapped_reaches

_FACTORS = {"fixed": 0, "sex ratio": 1, "area": 2, "stations": 3}


@result
class AdultsResult(Result):
    totals: pd.DataFrame
    by_reach: pd.DataFrame
    reaches: pd.DataFrame | None
    hatchery: pd.DataFrame | None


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
        reaches=mapped_reaches(call, lines, found.reaches),
        hatchery=hatchery_shares(sources),
    )
