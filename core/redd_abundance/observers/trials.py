"""Observers tried against known redds, after Muhlfeld et al. (2006)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from ... import glossary as g
from ...arrays import blocks
from ...errors import UserError
from ...feedback import LOGGING, Feedback
from ...option_limits import check_replicates
from ...sample_design.attributes import group_names
from ...seeds import TRIALS_DTYPE, settle_seed
from ...statistics.results import Row, calibration_row
from ...tables.counts import read_counts
from ...tables.records import Records, Table, as_records
from ...tables.spellings import commonest_spelling
from .covariates import Covariates
from .rates import Trials, fit_rate, pooled_rate, rate_correlation
from .results import BREAK_EVEN, DETECTION, FALSE_RATE, as_table, read_km
from .survey_rates import CORRELATION, REGRESSION, regression_rows, sd_row

_SUSPECT = 0.05
_AT_ONCE = 1_000_000


def calibrate_by_trials(
    trials: Table,
    km: float | None = None,
    replicates: int = 10_000,
    seed: int | None = None,
    feedback: Feedback = LOGGING,
    covariates: Sequence[str] = (),
) -> pd.DataFrame:
    """Detection and false counts, from one row for each observer and section of stream.

    A row has the `known` redds, how many were `detected`, the `false` ones and the length. Both
    rates vary among surveys, and may depend on the fields named in `covariates`: see `fit_rate`.
    Each rate's variance among observers, and among sections, is also tested against that of seeded
    simulations in which it is constant.
    """
    check_replicates(replicates, least=1)
    records = as_records(trials, "trials", feedback)
    known, detected, false = (read_counts(records, n) for n in (g.KNOWN, g.DETECTED, g.FALSE))
    advice = "No more can be detected than were known. The others are false counts."
    records.refuse(g.DETECTED, detected > known, advice)
    use = ~np.isnan(known + detected + false)
    if not known[use].any():
        raise UserError(f"{records} has no complete row with a known redd.")
    groups = {
        name: records.ids(name)[use] for name in (g.OBSERVER, g.REACH_ID) if records.find(name)
    }
    observer = np.arange(use.sum())
    if g.OBSERVER in groups:
        groups[g.OBSERVER] = commonest_spelling(groups[g.OBSERVER])
        observer = pd.factorize(groups[g.OBSERVER], sort=True)[0]
    counts = {
        DETECTION: Trials(detected[use], known[use], True, observer),
        FALSE_RATE: Trials(false[use], read_km(records, km)[use], False, observer),
    }
    rows = [calibration_row(name, pooled_rate(own), use.sum()) for name, own in counts.items()]
    rows.append(_break_even(*rows))
    fits = {name: fit_rate(own) for name, own in counts.items()}
    sds = [sd_row(name, row[g.ESTIMATE], fits[name], use.sum()) for name, row in zip(counts, rows)]
    _report(rows[:2], sds, feedback)
    rows += [*sds, calibration_row(CORRELATION, [rate_correlation(*fits.values())], use.sum())]
    if covariates:
        rows += _regressions(records, covariates, counts, use)
    for who in group_names(groups.get(g.OBSERVER, np.empty(0, object))):
        own = groups[g.OBSERVER] == who
        for name, fitted in fits.items():
            figures = pooled_rate(counts[name].where(own), fitted.dispersion if fitted else 0.0)
            rows.append(calibration_row(name, figures, own.sum(), f"{g.OBSERVER} {who}"))
    random = np.random.RandomState([settle_seed(seed, feedback), 8])
    for number, (by, rate) in enumerate((by, rate) for by in groups for rate in counts):
        feedback.progress((number + 1) / 5)
        hits, exposure = (
            pd.Series(c).groupby(groups[by]).sum().to_numpy() for c in counts[rate][:2]
        )
        among = "observers" if by == g.OBSERVER else "sections"
        if (exposure > 0).sum() > 1:
            ratio, p_value = dispersion(hits, exposure, rate == DETECTION, replicates, random)
            rows.append(
                calibration_row(f"{rate}_dispersion", [ratio], (exposure > 0).sum(), among, p_value)
            )
            if p_value < _SUSPECT:
                what = "Detection" if rate == DETECTION else "The rate of false redds"
                feedback.info(
                    f"{what} varies among {among} {ratio:.1f} times as much as chance (P = "
                    f"{p_value:.3g})."
                )
    return as_table(records, rows, use.sum())


def _report(rates: list[Row], sds: list[Row], feedback: Feedback) -> None:
    (p, false), (p_sd, false_sd) = ([row[g.ESTIMATE] for row in own] for own in (rates, sds))
    feedback.info(
        f"Observers detect {p:.3f} of the redds, and count {false:.3f} false ones per km."
    )
    if not np.isnan(p_sd + false_sd):
        feedback.info(
            f"From survey to survey, beyond chance, those rates have standard deviations of "
            f"{p_sd:.3f} and {false_sd:.3f}."
        )


def _regressions(
    records: Records, fields: Sequence[str], counts: dict[str, Trials], use: np.ndarray
) -> list[Row]:
    covariates = Covariates.of_trials(records, fields, use)
    scores = covariates.scores(records)[use]
    whole = ~np.isnan(scores).any(axis=1)
    if not whole.all():
        records.feedback.warn(
            f"{records} lacks a covariate in {records.features(np.flatnonzero(use)[~whole])}, "
            "which the regressions leave out."
        )
    fits = {
        name: fit_rate(own.where(whole), scores[whole]) if own.exposure[whole].any() else None
        for name, own in counts.items()
    }
    rows = []
    for name, fitted in fits.items():
        if fitted is not None:
            rows += regression_rows(name, fitted, covariates, whole.sum())
            factors = zip(covariates.names, np.exp(fitted.coefficients[1:]))
            subject = "the odds of detection" if name == DETECTION else "the false redds per km"
            records.feedback.info(
                f"One standard deviation more of a covariate multiplies {subject} by: "
                + "; ".join(f"{factor:.2f} for {term}" for term, factor in factors)
                + "."
            )
    correlation = rate_correlation(*fits.values())
    rows.append(calibration_row(CORRELATION, [correlation], whole.sum(), REGRESSION))
    return rows + covariates.rows(whole.sum())


def dispersion(
    hits: np.ndarray,
    exposure: np.ndarray,
    binomial: bool,
    replicates: int,
    random: np.random.RandomState,
) -> tuple[float, float]:
    """The variance of the groups' rates over its mean by chance, and how often chance does so."""
    hits, exposure = hits[exposure > 0], exposure[exposure > 0]
    rate, observed = hits.sum() / exposure.sum(), (hits / exposure).var()
    by_chance = np.empty(replicates)
    for block in blocks(replicates, _AT_ONCE // len(hits) + 1):
        shape = block.stop - block.start, len(hits)
        drawn = (
            random.binomial(exposure.astype(TRIALS_DTYPE), rate, shape)
            if binomial
            else random.poisson(rate * exposure, shape)
        )
        by_chance[block] = (drawn / exposure).var(axis=1)
    ratio = observed / by_chance.mean() if by_chance.any() else np.nan
    return float(ratio), (1 + (by_chance >= observed - 1e-12).sum()) / (1 + replicates)


def _break_even(detection: Row, false: Row) -> Row:
    """λ / (1 − p): the density at which misses and false counts cancel."""
    missed, rate = 1 - detection[g.ESTIMATE], false[g.ESTIMATE]
    if not (missed and rate):
        return calibration_row(BREAK_EVEN, [0.0] if missed else [], detection[g.N])
    spread = np.hypot(false[g.SE] / rate, detection[g.SE] / missed)
    factor = np.exp(stats.norm.ppf(0.975) * spread)
    return calibration_row(
        BREAK_EVEN, rate / missed * np.array([1, spread, 1 / factor, factor]), detection[g.N]
    )
