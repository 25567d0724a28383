"""Estimating redds and other totals, and allowing for observers' errors."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from ..feedback import QUIET
from ..redd_abundance import field_total
from ..redd_abundance.density import redd_density
from ..redd_abundance.estimate import estimate_season
from ..redd_abundance.observers import calibrate, correct
from ..redd_abundance.observers.results import DETECTION, FALSE_RATE
from ..seeds import settle_seed
from ..species import NOT_COUNTED
from ..tables.conventions import Conventions
from ..units import CUBIC_METRES_PER
from .call import Call, Fields, Source
from .checking import api_function
from .options import as_list, choose
from .results import Result, result


@result
class ReddsResult(Result):
    totals: pd.DataFrame
    reaches: pd.DataFrame
    life: pd.DataFrame
    rejected: pd.DataFrame
    density: pd.DataFrame | None
    seed: int


@result
class TotalResult(Result):
    totals: pd.DataFrame


@result
class CalibrationResult(Result):
    calibration: pd.DataFrame


@result
class CorrectionResult(Result):
    counts: pd.DataFrame


@api_function
def estimate_redds(
    sample: Source,
    redds: Source,
    *,
    visits: Source | None = None,
    fish: Source | None = None,
    method: str = "published",
    domain_field: str = "",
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
    found = estimate_season(
        design,
        records,
        visits=call.optional_table(visits, "visits"),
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


@api_function
def estimate_total(
    sample: Source,
    value_field: str,
    *,
    domain_field: str = "",
    variance: str = "simple",
    empty_is_zero: bool = False,
    fields: Fields = None,
) -> TotalResult:
    """Estimate the total, mean and density of any field, from a sample's surveyed reaches.

    The total is Σ w y over the surveyed units, where w is the design weight.

    Parameters
    ----------
    sample : GeoDataFrame or path
        The whole sample, or the drawn units of another draw with their ``ip`` or ``weight``.
    value_field : str
        What was counted or measured on each reach.
    domain_field : str
        A field by which totals are also given. Strata always get their own.
    variance : {"simple", "local", "local finite"}
        The formula for the variance between reaches.
    empty_is_zero : bool
        Whether an empty value on a surveyed reach is a zero.
    fields : dict, optional
        Your names for fields that are not recognised, as in ``{"weight": "wgt"}``.

    Returns
    -------
    TotalResult
        ``totals`` has a row for the frame, each stratum and each domain.

    References
    ----------
    Stevens and Olsen (2003), for the local variance.

    Examples
    --------
    >>> import reddframe as rf
    >>> sample = rf.sample_data(seed=1).sample
    >>> sample["one"] = (sample.reach_id == sample.unit_id).astype(int)
    >>> total = rf.estimate_total(sample, "one").totals.estimate.iloc[0]
    >>> round(float(total)) == sample.unit_id.nunique()
    True
    """
    call = Call()
    totals = field_total.estimate_total(
        call.layer(sample, "sample", fields),
        value_field,
        variance=variance,
        domain_field=domain_field,
        empty_is_zero=empty_is_zero,
        feedback=call.feedback,
    )
    return call.result(TotalResult, totals=totals)


@api_function
def calibrate_observers(
    trials: Source,
    *,
    method: str = "detect",
    redds: Source | None = None,
    km: float | None = None,
    flow_unit: str = "m3/s",
    replicates: int = 10_000,
    seed: int | None = None,
    fields: Fields = None,
) -> CalibrationResult:
    """Measure how many redds observers miss or imagine, and whether they differ.

    Parameters
    ----------
    trials : DataFrame or path
        A row for each observer and trial, or for each survey.
    method : {"detect", "trials", "surveyors", "flags"}
        Trials against known redds, surveyors' counts of the same blocks, or surveys on which flags
        were found again. By default, the fields tell.
    redds : GeoDataFrame or path, optional
        Attached redds to count the flags from, where the surveys do not list them.
    km : float, optional
        The length of every trial section, if no field tells.
    flow_unit : {"m3/s", "cfs"}
        For the regression of efficiency on flow.
    replicates : int
        For the bootstrap tests of over-dispersion.
    seed : int, optional
        For those tests.
    fields : dict, optional
        Your names for fields that are not recognised.

    Returns
    -------
    CalibrationResult
        ``calibration`` has the rates and their confidence intervals, for `correct_observer_error`.

    References
    ----------
    Muhlfeld et al. (2006), Lestelle and Weller (2002), and Gallagher and Gallagher (2005).

    Examples
    --------
    >>> import pandas, reddframe as rf
    >>> trials = pandas.DataFrame(dict(reach_id=range(8), known=10, detected=8, false=0))
    >>> trials["observer"] = "A"
    >>> float(rf.calibrate_observers(trials, km=1, seed=1).calibration.estimate[0])
    0.8
    """
    call = Call()
    table = calibrate.calibrate_observers(
        call.table(trials, "trials", fields),
        method=choose(method, calibrate.METHODS, "method"),
        redds=call.optional_layer(redds, "redds"),
        km=km,
        cubic_metres=choose(flow_unit, CUBIC_METRES_PER, "flow_unit"),
        replicates=replicates,
        seed=seed,
        feedback=call.feedback,
    )
    return call.result(CalibrationResult, calibration=table)


@api_function
def correct_observer_error(
    counts: Source,
    *,
    method: str = "rates",
    calibration: Source | None = None,
    detection: float | None = None,
    detection_se: float | None = None,
    false_rate: float | None = None,
    false_rate_se: float | None = None,
    km: float | None = None,
    flow_unit: str = "m3/s",
    fields: Fields = None,
) -> CorrectionResult:
    """Correct redd counts for the redds that observers miss or imagine.

    By rates, a count R over d km becomes (R − λd) / p. By water, it is divided by the efficiency
    that its flow and visibility predict.

    Parameters
    ----------
    counts : DataFrame or path
        A row for each count.
    method : {"rates", "water"}
        Without a calibration, the second uses the published equation from northern California.
    calibration : DataFrame or path, optional
        From `calibrate_observers`.
    detection, detection_se : float, optional
        Or p, the share of redds detected, and its standard error or that of the efficiency.
    false_rate, false_rate_se : float, optional
        And λ, the false redds per km, and its standard error.
    km : float, optional
        The length of every count, if no field tells.
    flow_unit : {"m3/s", "cfs"}
        For the second method.
    fields : dict, optional
        Your names for fields that are not recognised.

    Returns
    -------
    CorrectionResult
        ``counts`` has each row with its estimate and confidence interval.

    References
    ----------
    Muhlfeld et al. (2006), for rates; Gallagher and Gallagher (2005), for water.

    Examples
    --------
    >>> import pandas, reddframe as rf
    >>> counts = pandas.DataFrame({"count": [42]})
    >>> found = rf.correct_observer_error(counts, detection=0.8, false_rate=1, km=2)
    >>> found.counts.estimate.tolist()
    [50.0]
    """
    call = Call()
    records, known = (
        call.table(counts, "counts", fields),
        call.optional_table(calibration, "calibration"),
    )
    if choose(method, ("rates", "water"), "method") == "rates":
        table = correct.correct_by_rates(
            records,
            detection=correct.rate(DETECTION, detection, detection_se, known),
            false_per_km=correct.rate(FALSE_RATE, false_rate, false_rate_se, known),
            km=km,
            feedback=call.feedback,
        )
    else:
        unit = choose(flow_unit, CUBIC_METRES_PER, "flow_unit")
        equation = correct.equation(known, detection_se)
        table = correct.correct_by_water(records, *equation, unit, call.feedback)
    return call.result(CorrectionResult, counts=call.like(table, records))
