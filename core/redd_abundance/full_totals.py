"""The full method's totals, whose confidence intervals carry every source of error."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import stats

from .. import glossary as g
from ..sample_design.surveyed import Sample
from ..statistics.intervals import lognormal_interval
from ..tables.outputs import table_of_rows
from .expansion import CENSUS, INDEX, SAMPLE, Expansion, Total
from .total_estimator import TotalEstimator
from .totals import BySpecies, domain_row, estimators
from .uncertainty import Counted, Efficiency, robust_variance

_SAMPLING_DRAWS = 20
_NO_VARIANCE = 1e-12


def full_totals(
    sample: Sample,
    expansion: Expansion,
    by_species: dict[str, Counted],
    domains: dict[str, np.ndarray],
    efficiency: Efficiency,
    *,
    outside: BySpecies = None,
    nonresponse: BySpecies = None,
    auxiliary: BySpecies = None,
    seasons_surveyed: BySpecies = None,
) -> pd.DataFrame:
    """Totals by species and domain, with `lognormal_interval` bounds above the verified redds.

    Where no redd was found, `Expansion.most_unseen` is added to the upper bound. A census has
    `_census_interval` instead. For the keywords, see `totals_table`.
    """
    expansion.report_domains(domains)
    by_name = estimators(
        expansion,
        by_species,
        outside=outside,
        nonresponse=nonresponse,
        auxiliary=auxiliary,
        seasons_surveyed=seasons_surveyed,
    )
    rows = []
    unverified = sum(found.found - found.verified for found in by_species.values())
    for domain, inside in domains.items():
        member = sample.unit_sums(inside) > 0
        for species, found in by_species.items():
            estimator = by_name[species]
            own = estimator.expansion
            counted = inside & own.counted(member)[sample.unit]
            total, parts = _total(estimator, found, inside, efficiency)
            floor, none_found = found.verified @ counted, total.estimate == 0
            total = _with_counted(own, total, found, counted, member)
            if total.basis in (CENSUS, INDEX):
                unknown = np.dot(unverified, counted)
                lower, upper = _census_interval(total, parts, found, counted, unknown)
            else:
                lower, upper = lognormal_interval(total.estimate, total.se, total.freedom, floor)
            if none_found:
                lower, upper = floor, np.fmax(upper, total.estimate)
                upper += own.most_unseen(member) / efficiency.estimate
            observed = sample.unit_sums(found.observed * inside)
            whole = sum(parts.values())
            rows.append(
                domain_row(species, domain, total, observed, own.extent(inside))
                | {g.LOWER: lower, g.UPPER: upper, g.VERIFIED: int(floor)}
                | {
                    name: 100 * part / whole if whole > _NO_VARIANCE else np.nan
                    for name, part in parts.items()
                }
            )
            if auxiliary is not None:
                plain = _total(
                    TotalEstimator(own, found.estimate, species), found, inside, efficiency
                )
                rows[-1] |= estimator.comparison(
                    total, _with_counted(own, plain[0], found, counted, member)
                )
    return table_of_rows(rows)


def _total(
    estimator: TotalEstimator, found: Counted, inside: np.ndarray, efficiency: Efficiency
) -> tuple[Total, dict[str, float]]:
    """A total with the project's own variance, and its parts by source.

    Errors that reaches share are expanded whole. Those of each reach alone are already in the
    spread between reaches, in part, as in the published formula.
    """
    sample = estimator.expansion.sample
    total = estimator.total(found.estimate, found.lost_variance, inside)
    missed = estimator.plain(found.estimate, found.missed_variance, inside)
    weight = estimator.expansion.weights(sample.unit_sums(inside) > 0)[sample.unit] * inside
    weight = weight[found.occupied]
    if estimator.is_assisted and missed.estimate > 0:  # shared errors are in proportion to a total
        weight = weight * total.estimate / missed.estimate
    # As with any imputation: the mean variance were all known, and the variance between draws.
    imputed = found.by_species[:, :_SAMPLING_DRAWS] + found.by_coverage[:, :_SAMPLING_DRAWS]
    guesses = (np.bincount(found.occupied, t, len(sample)) for t in imputed.T)
    sampling = float(np.mean([estimator.total(t, 0 * t, inside).between for t in guesses]))
    parts = {
        g.PCT_SAMPLE: sampling,
        g.PCT_SPECIES: (weight @ found.by_species).var(ddof=1),
        g.PCT_LOSS: robust_variance(weight @ found.by_loss) + total.within,
        g.PCT_OBSERVER: missed.within + (total.estimate * efficiency.se / efficiency.estimate) ** 2,
        g.PCT_COVERAGE: (weight @ found.by_coverage).var(ddof=1),
    }
    whole = sum(parts.values())
    whole = 0.0 if whole < _NO_VARIANCE else whole
    within = total.within if np.isnan(whole) else max(whole - sampling, 0)
    return total._replace(within=within, between=sampling), parts


def _with_counted(
    expansion: Expansion, total: Total, found: Counted, counted: np.ndarray, member: np.ndarray
) -> Total:
    """Where reaches outside the expansion held more than it allows for, the total becomes what all
    the surveyed reaches held, plus the expansion's estimate for the units that are left."""
    held = found.estimate @ counted
    if not total.estimate < held - 1e-9:
        return total
    if total.basis != SAMPLE:
        return total._replace(estimate=held)
    in_sample = expansion.sample.unit_sums(found.estimate * counted)[total.units].sum()
    target = member & expansion.target
    left = (target & ~expansion.counted(member)).sum() / max(
        (target & ~expansion.expanded).sum(), 1
    )
    return total._replace(estimate=held + (total.estimate - in_sample) * left)


def _census_interval(
    total: Total, parts: dict[str, float], found: Counted, counted: np.ndarray, unknown: float
) -> tuple[float, float]:
    """A census has between its verified redds and those plus all the `unknown` ones, before loss.

    If only species are uncertain, the bounds are the quantiles of the beta distribution on that
    range which has the total's mean and variance. Otherwise they are lognormal, up to the upper
    bound that the total would have if every unknown redd were of this species.
    """
    floor, seen = found.verified @ counted, found.found @ counted
    raising = total.estimate / seen if seen > 0 else 1.0
    in_draws = (counted[found.occupied] @ found.by_species).max(initial=0)
    most = max((floor + unknown) * raising, in_draws, total.estimate)
    lower, upper = lognormal_interval(total.estimate, total.se, total.freedom, floor)
    others = parts[g.PCT_LOSS] + parts[g.PCT_OBSERVER] + parts[g.PCT_COVERAGE]
    if others > _NO_VARIANCE:
        se = np.sqrt(others) * (most / total.estimate if total.estimate > 0 else 1)
        return lower, min(upper, lognormal_interval(most, se, total.freedom, floor)[1])
    span = most - floor
    if not total.se > 0 or not floor < total.estimate < most:
        return lower, min(upper, most)
    mean = (total.estimate - floor) / span
    size = max(mean * (1 - mean) / (total.se / span) ** 2 - 1, 1e-3)
    low, high = floor + span * stats.beta.ppf([0.025, 0.975], mean * size, (1 - mean) * size)
    return min(low, total.estimate), max(high, total.estimate)
