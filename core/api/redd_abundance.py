"""Estimating redds and other totals, and allowing for observers' errors."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from ..feedback import QUIET
from ..redd_abundance.density import redd_density
from ..redd_abundance.estimate import estimate_season
from ..seeds import settle_seed
from ..species import NOT_COUNTED
from ..tables.conventions import Conventions
from .call import Call, Fields, Source
from .checking import api_function
from .history import Histories, read_history
from .options import as_list
from .results import Result, result


@result
class ReddsResult(Result):
    totals: pd.DataFrame
    reaches: pd.DataFrame
    life: pd.DataFrame
    rejected: pd.DataFrame
    density: pd.DataFrame | None
    seed: int


@api_function
def estimate_redds(
    sample: Source,
    redds: Source,
    *,
    visits: Source | None = None,
    fish: Source | None = None,
    method: str = "published",
    domain_field: str = "",
    all_surveyed: bool = False,
    min_coverage: float = 0.0,
    response_field: str = "",
    auxiliary_field: str = "",
    history: Histories | None = None,
    variance: str = "simple",
    survival: float = 1.0,
    only_gone: bool = False,
    efficiency: float = 1.0,
    efficiency_se: float = 0.0,
    species: str = "",
    ignore_species: Sequence[str] = NOT_COUNTED,
    bin_length: float | None = None,
    replicates: int = 2000,
    seed: int | None = None,
    fields: Fields = None,
    conventions: Conventions | None = None,
) -> ReddsResult:
    """Estimate each species' redds in every surveyed reach and in the whole frame.

    Counts are raised for the redds that came and went between visits, by how long flagged redds
    stayed visible, and are then expanded from the sample to the frame.

    Parameters
    ----------
    sample : GeoDataFrame or path
        The whole sample, spares too.
    redds : GeoDataFrame or path
        Attached and classified redds, one row a sighting.
    visits : DataFrame or path, optional
        One row for each reach and date that was walked. Give them if you can.
    fish : DataFrame or path, optional
        Attached live fish, whose dates add to the visits.
    method : {"published", "full"}
        The full method also carries the errors of species, daily loss and observers.
    domain_field : str
        A field of the sample, such as a sub-basin, by which totals are also given.
    all_surveyed : bool
        For a census or index reaches. The total is the sum of the reaches that were walked.
    min_coverage : float
        A reach whose visits covered less of a species' run than this share is not surveyed for it.
    response_field : str
        A field such as ownership. Surveyed reaches stand in for missed ones of their own group.
    auxiliary_field : str
        A number that is known for every reach, such as a peak count, for model-assisted totals.
    history : DataFrame, path or a list of them, optional
        Redds by reach in other seasons, or their GeoPackages, for model-assisted totals.
    variance : {"simple", "local", "local finite"}
        The formula for the variance between reaches.
    survival : float
        The share of redds that last from one visit to the next, if none was ever revisited.
    only_gone : bool
        Whether a flag is lost only when it is recorded as gone, and not when it goes unrecorded.
    efficiency, efficiency_se : float
        For the full method, the share of visible redds that crews find, and its standard error.
    species : str
        Take every redd to be this species.
    ignore_species : list of str
        Species whose redds are not counted.
    bin_length : float, optional
        Give it to get the density of redds in bins of so many metres.
    replicates : int
        For the bootstrap.
    seed : int, optional
        By default, one is chosen.
    fields : dict, optional
        Your names for fields of the redds that are not recognised.
    conventions : Conventions, optional
        Your codes for species and ages, and the first day of a season.

    Returns
    -------
    ReddsResult
        ``totals`` has 95% confidence intervals. ``reaches`` and ``density`` are in the sample's
        CRS. ``life`` has the days that a redd stays visible, ``rejected`` the redds that were not
        counted, and ``seed`` the seed that was used.

    References
    ----------
    Walkley and Garwood (2015); Stevens and Olsen (2003), for the local variance.

    Examples
    --------
    >>> import reddframe as rf
    >>> data = rf.sample_data(seed=1)
    >>> redds = rf.attach_observations(data.redds, data.sample).attached
    >>> redds = rf.classify_species(redds, data.fish).redds
    >>> found = rf.estimate_redds(data.sample, redds, visits=data.visits, replicates=200, seed=1)
    >>> found.totals.species.tolist()
    ['chinook', 'coho', 'steelhead']
    """
    call = Call(conventions)
    design, seed = call.layer(sample, "sample", leads=True), settle_seed(seed, QUIET)
    records, ignored = call.layer(redds, "redds", fields), as_list(ignore_species)
    walks = call.optional_table(visits, "visits")
    found = estimate_season(
        design,
        records,
        visits=walks,
        fish=call.optional_table(fish, "fish"),
        domain_field=domain_field,
        species=species,
        ignore_species=ignored,
        survival=survival,
        replicates=replicates,
        seed=seed,
        feedback=call.feedback,
        variance=variance,
        method=method,
        efficiency=(efficiency, efficiency_se),
        silent_is_lost=not only_gone,
        all_surveyed=all_surveyed,
        min_coverage=min_coverage,
        response_field=response_field,
        auxiliary_field=auxiliary_field,
        history=read_history(call, history),
    )
    density = None
    if bin_length is not None:
        density = redd_density(
            design,
            records,
            estimates=found.reaches,
            bin_length=bin_length,
            species=species,
            ignore_species=ignored,
            feedback=call.feedback,
            visits=walks,
        )
    return call.result(
        ReddsResult,
        totals=found.totals,
        reaches=call.like(found.reaches, design),
        life=found.life,
        rejected=call.like(found.rejected, records),
        density=call.like(density, design),
        seed=seed,
    )
