"""Observer error: calibrating it, and correcting counts for it."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from ..redd_abundance.observers import calibrate, correct
from ..redd_abundance.observers.results import DETECTION, FALSE_RATE
from ..units import CUBIC_METRES_PER
from .call import Call, Fields, Source
from .checking import api_function
from .options import as_list, choose
from .results import Result, result


@result
class CalibrationResult(Result):
    calibration: pd.DataFrame


@result
class CorrectionResult(Result):
    counts: pd.DataFrame


@api_function
def calibrate_observers(
    trials: Source,
    *,
    method: str = "detect",
    redds: Source | None = None,
    covariates: Sequence[str] = (),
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
        A row for each observer and trial, for each survey, or for each redd.
    method : {"detect", "trials", "surveyors", "flags", "double observer"}
        Trials against known redds, surveyors' counts of the same blocks, surveys on which flags
        were found again, or redds with who found each. By default, the fields tell.
    redds : GeoDataFrame or path, optional
        Attached redds to count the flags from, where the surveys do not list them.
    covariates : list of str
        Fields of the trials, such as experience and flow, on which detection and false counts
        depend. The counts to be corrected need fields of the same names, in the same units.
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
    Muhlfeld et al. (2006), Lestelle and Weller (2002), Gallagher and Gallagher (2005), and
    Walkley and Garwood (2015).

    Examples
    --------
    >>> import pandas, reddframe as rf
    >>> trials = pandas.DataFrame(dict(reach_id=range(8), known=10, detected=8, false=0))
    >>> trials["observer"] = "A"
    >>> float(rf.calibrate_observers(trials, km=1, seed=1).calibration.estimate[0])
    0.8
    >>> redds = pandas.DataFrame({"found_by": ["primary"] * 80 + ["secondary"] * 20})
    >>> rf.calibrate_observers(redds).calibration.estimate[:3].round(4).tolist()
    [0.9375, 0.75, 0.8]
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
        covariates=as_list(covariates),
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
    detection_sd: float | None = None,
    false_rate_sd: float | None = None,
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
    detection_sd, false_rate_sd : float, optional
        The standard deviations of the two rates among surveys. A calibration gives its own.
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
            detection=correct.rate(DETECTION, detection, detection_se, known, sd=detection_sd),
            false_per_km=correct.rate(
                FALSE_RATE, false_rate, false_rate_se, known, sd=false_rate_sd
            ),
            km=km,
            feedback=call.feedback,
        )
    else:
        unit = choose(flow_unit, CUBIC_METRES_PER, "flow_unit")
        equation = correct.equation(known, detection_se)
        table = correct.correct_by_water(records, *equation, unit, call.feedback)
    return call.result(CorrectionResult, counts=call.like(table, records))
