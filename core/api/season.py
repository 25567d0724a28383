"""A whole season in one call, and a simulated one to try it on."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import pandas as pd

from .. import glossary as g
from ..feedback import QUIET
from ..prediction.history import PACKAGE_TOTALS
from ..redd_abundance.settings import FULL, PUBLISHED
from ..reports.season.report import Extras, report_page, report_parts
from ..season import adults, run
from ..seeds import settle_seed
from ..simulation import sample_data as simulation
from ..simulation.sample_extras import sample_extras
from ..species import NOT_COUNTED
from ..tables.conventions import Conventions
from ..units import METRES_PER
from .call import Call, Fields, Source, as_geodataframe
from .checking import api_function
from .history import Histories, in_package, read_history
from .options import as_list, choose
from .results import Result, ResultWithReport, result


@result
class SeasonResult(ResultWithReport):
    totals: pd.DataFrame
    totals_full: pd.DataFrame | None
    reaches: pd.DataFrame
    reaches_full: pd.DataFrame | None
    density: pd.DataFrame
    redds: pd.DataFrame
    redds_full: pd.DataFrame | None
    redds_rejected: pd.DataFrame
    redds_uncounted: pd.DataFrame
    fish: pd.DataFrame | None
    fish_rejected: pd.DataFrame | None
    carcasses: pd.DataFrame | None
    carcasses_rejected: pd.DataFrame | None
    findings: pd.DataFrame
    effort: pd.DataFrame
    redds_by_reach: pd.DataFrame
    fish_by_reach: pd.DataFrame | None
    timing: pd.DataFrame | None
    hatchery: pd.DataFrame | None
    accuracy: pd.DataFrame
    accuracy_full: pd.DataFrame | None
    life: pd.DataFrame
    season: str
    errors: int
    seed: int
    adults: pd.DataFrame | None
    adults_full: pd.DataFrame | None


@result
class SampleDataResult(Result):
    streams: pd.DataFrame
    sample: pd.DataFrame
    redds: pd.DataFrame
    fish: pd.DataFrame
    carcasses: pd.DataFrame
    visits: pd.DataFrame
    discharge: pd.DataFrame
    truth: pd.DataFrame
    seed: int
    history: pd.DataFrame


@api_function
def run_season(
    sample: Source | None,
    redds: Source,
    *,
    fish: Source | None = None,
    carcasses: Source | None = None,
    visits: Source | None = None,
    domain_field: str = "",
    all_surveyed: bool = False,
    min_coverage: float = 0.0,
    response_field: str = "",
    auxiliary_field: str = "",
    history: Histories | None = None,
    max_distance: float = 100.0,
    neighbours: int = 3,
    variance: str = "simple",
    survival: float = 1.0,
    only_gone: bool = False,
    efficiency: float = 1.0,
    efficiency_se: float = 0.0,
    species: str = "",
    ignore_species: Sequence[str] = NOT_COUNTED,
    max_gap: int = 14,
    season_end: str = "",
    title: str = "",
    season: str | int = "",
    discharge: Source | None = None,
    flow_unit: str = "m3/s",
    earlier: Source | None = None,
    adults_method: str | None = None,
    adults_per_redd: float = 2.0,
    males_per_female: float | None = None,
    factor_se: float | None = None,
    unit: str = "m",
    stations: Source | None = None,
    replicates: int = 2000,
    seed: int | None = None,
    fields: Fields = None,
    conventions: Conventions | None = None,
) -> SeasonResult:
    """Check, attach, classify and estimate a season's redds, by the published and the full method.

    The numbers are those that the single functions give. The records may span several seasons.

    Parameters
    ----------
    sample : GeoDataFrame, path or None
        From `draw_sample`, or any frame. With None, the reaches are those that the records name.
    redds : GeoDataFrame or path
        One point a sighting. They need not be attached, nor in the sample's CRS.
    fish, carcasses : GeoDataFrame or path, optional
        Live fish help to tell the species of redds.
    visits : DataFrame or path, optional
        One row for each reach and date that was walked. Give them if you can.
    domain_field : str
        A field of the sample, such as a sub-basin, by which totals are also given.
    all_surveyed, min_coverage, response_field, auxiliary_field, history
        As for `estimate_redds`.
    max_distance : float
        A point more metres than this from every reach is left out.
    neighbours : int
        The number that vote on a redd's species.
    variance, survival, only_gone, efficiency, efficiency_se, species, ignore_species
        As for `estimate_redds`.
    max_gap, season_end
        As for `check_surveys`.
    title : str
        The report's title, such as the river's name.
    season : str
        The season to report, such as "2024-25". By default, the latest.
    discharge : DataFrame or path, optional
        With ``date`` and ``flow``, for the report's plots.
    flow_unit : {"m3/s", "cfs"}
        The unit of that flow.
    earlier : DataFrame or path, optional
        Totals of earlier seasons, to plot beside these.
    adults_method : {"fixed", "sex ratio", "area", "stations"}, optional
        How to estimate adults from the redds, as `method` of `redds_to_adults`. By default they
        are not estimated.
    adults_per_redd, males_per_female, factor_se, unit, stations
        As for `redds_to_adults`. The sex ratio is counted among `fish` and `carcasses`.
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
    SeasonResult
        Its tables are named as the layers of a season's GeoPackage, such as ``totals``,
        ``totals_full``, ``adults``, ``reaches`` and ``findings``. Each is in the CRS of its input,
        or is None if it could not be made. ``errors`` counts the findings that would change the
        estimates. ``report`` is the HTML page of ``season``, without the maps that QGIS draws.

    References
    ----------
    Walkley and Garwood (2015).

    Examples
    --------
    >>> import reddframe as rf
    >>> data = rf.sample_data(size=8, seed=1)
    >>> found = rf.run_season(data.sample, data.redds, visits=data.visits, replicates=200, seed=1)
    >>> found.totals.species.tolist()
    ['chinook', 'coho', 'steelhead']
    """
    call = Call(conventions)
    design = None if sample is None else call.layer(sample, "sample", leads=True)
    records = call.layer(redds, "redds", fields)
    live, dead = call.optional_layer(fish, "fish"), call.optional_layer(carcasses, "carcasses")
    walks = call.optional_table(visits, "visits")
    totals = None if earlier is None else in_package(earlier, PACKAGE_TOTALS)
    extras = Extras(
        title=title,
        discharge=call.optional_table(discharge, "discharge"),
        flow_unit=choose(flow_unit, {"m3/s": "m³/s", "cfs": "ft³/s"}, "flow_unit"),
        earlier=call.optional_table(totals, "earlier totals"),
        simulated=call.simulated,
    )
    extras.check()
    rules = {name: name for name in adults.RULES[1:]}
    rule = adults.AdultRule(
        name=choose(adults_method, rules, "adults_method") if adults_method else adults.NO_ADULTS,
        adults_per_redd=adults_per_redd,
        males_per_female=males_per_female,
        se=factor_se,
        stations=call.optional_table(stations, "stations"),
        metres_per_unit=choose(unit, METRES_PER, "unit"),
    )
    options = run.Options(
        adults=rule,
        domain_field=domain_field,
        species=species,
        ignore_species=as_list(ignore_species),
        max_distance=max_distance,
        neighbours=neighbours,
        variance=variance,
        survival=survival,
        silent_is_lost=not only_gone,
        all_surveyed=all_surveyed,
        min_coverage=min_coverage,
        response_field=response_field,
        auxiliary_field=auxiliary_field,
        history=read_history(call, history),
        efficiency=(efficiency, efficiency_se),
        replicates=replicates,
        max_gap=max_gap,
        season_end=season_end,
        season=str(season),
    )
    found = run.run_season(
        design,
        records,
        fish=live,
        carcasses=dead,
        visits=walks,
        options=options,
        seed=seed,
        feedback=call.feedback,
    )
    (classified, estimates), full, season = found.published, found.full, found.season(str(season))
    design = found.sample.records if design is None else design
    return call.result(
        SeasonResult,
        _make_report=partial(_season_page, found, season, extras),
        totals=estimates.totals,
        totals_full=full and full.estimates.totals,
        reaches=call.like(estimates.reaches, design),
        reaches_full=call.like(full and full.estimates.reaches, design),
        density=call.like(found.density, design),
        redds=call.like(found.attached[g.REDDS], records),
        redds_full=call.like(full and full.classified.redds, records),
        redds_rejected=call.like(found.rejected[g.REDDS], records),
        redds_uncounted=call.like(estimates.rejected, records),
        fish=call.like(found.attached.get(g.LIVE), live),
        fish_rejected=call.like(found.rejected.get(g.LIVE), live),
        carcasses=call.like(found.attached.get(g.CARCASSES), dead),
        carcasses_rejected=call.like(found.rejected.get(g.CARCASSES), dead),
        findings=call.like(found.checked.findings, records),
        effort=found.checked.effort,
        redds_by_reach=found.redds_by_reach,
        fish_by_reach=found.fish_by_reach,
        timing=found.timing,
        hatchery=found.hatchery,
        accuracy=classified.accuracy,
        accuracy_full=full and full.classified.accuracy,
        life=estimates.life,
        season=season,
        errors=int((found.checked.findings[g.SEVERITY] == g.ERROR).sum()),
        seed=found.seed,
        adults=found.adults.get(PUBLISHED),
        adults_full=found.adults.get(FULL),
    )


def _season_page(found: run.SeasonRun, season: str, extras: Extras) -> str:
    return report_page(report_parts(found, season, extras), season, extras)


@api_function
def sample_data(size: int = 20, *, seed: int | None = None, seasons: int = 5) -> SampleDataResult:
    """Simulate a basin and a spawning season, to learn on and to test against. None of it is real.

    Parameters
    ----------
    size : int
        The number of reaches that are drawn by GRTS and surveyed.
    seed : int, optional
        By default, one is chosen.
    seasons : int
        The number of earlier seasons, each with its own sample of that size.

    Returns
    -------
    SampleDataResult
        ``streams``, ``sample``, ``redds``, ``fish`` and ``carcasses`` are GeoDataFrames in UTM zone
        10. ``visits`` and ``discharge`` are tables, and ``truth`` has the redds that were built.
        ``history`` has the earlier seasons' redds by reach.

    References
    ----------
    Walkley and Garwood (2015), whose Smith River frame the basin matches in size.

    Examples
    --------
    >>> import reddframe as rf
    >>> sample = rf.sample_data(size=5, seed=1).sample
    >>> sample[sample.role == "base"].unit_id.nunique()
    5
    """
    call, seed = Call(), settle_seed(seed, QUIET)
    made = simulation.simulate(size, seed, call.feedback)
    tables = made.data._asdict() | sample_extras(made.data, seed)._asdict()
    tables["history"] = made.history(seasons)
    call.simulated = True
    layers = {name: as_geodataframe(table, simulation.EPSG) for name, table in tables.items()}
    return call.result(SampleDataResult, **layers, seed=seed)
