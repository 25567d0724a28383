"""The full method's totals, whose confidence intervals carry every source of error."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .. import glossary as g
from ..sample_design.surveyed import Sample
from ..statistics.intervals import lognormal_interval
from ..tables.outputs import table_of_rows
from .expansion import SAMPLE, Expansion, Total
from .totals import total_row
from .uncertainty import Counted, Efficiency, robust_variance

_SAMPLING_DRAWS = 20


def full_totals(
    sample: Sample,
    expansion: Expansion,
    by_species: dict[str, Counted],
    domains: dict[str, np.ndarray],
    efficiency: Efficiency,
) -> pd.DataFrame:
    """Totals by species and domain, with `lognormal_interval` limits above the verified redds.

    If n of N units had no redd, ln(0.025)/ln(1 − n/N) is added to the upper limit. Both rules are
    the project's own.
    """
    rows = []
    for domain, inside in domains.items():
        member = sample.unit_sums(inside) > 0
        for species, found in by_species.items():
            total, shares = _total(sample, expansion, found, inside, member, efficiency)
            floor, none_found = found.verified @ inside, total.estimate == 0
            total = total._replace(estimate=max(total.estimate, floor))
            lower, upper = lognormal_interval(total.estimate, total.se, total.freedom, floor)
            if total.basis == SAMPLE and none_found and len(total.units) < member.sum():
                # The most that could lie scattered at random and still all escape the sample.
                upper += np.log(0.025) / np.log1p(-len(total.units) / member.sum())
            observed = sample.unit_sums(found.observed * inside)
            row = total_row(species, domain, total, observed, member)
            rows.append(row | {g.LOWER: lower, g.UPPER: upper, g.VERIFIED: int(floor)} | shares)
    return table_of_rows(rows)


def _total(
    sample: Sample,
    expansion: Expansion,
    found: Counted,
    inside: np.ndarray,
    member: np.ndarray,
    efficiency: Efficiency,
) -> tuple[Total, dict[str, Any]]:
    """A total with the project's own variance: sampling + species + loss + observers.

    Errors that reaches share are expanded whole. Those of each reach alone are already in the
    spread between reaches, in part, as in the published formula.
    """

    def expanded(t: np.ndarray, v: np.ndarray) -> Total:
        return expansion.total(sample.unit_sums(t * inside), sample.unit_sums(v * inside), member)

    weight = (expansion.weights(member)[sample.unit] * inside)[found.occupied]
    total = expanded(found.estimate, found.lost_variance)
    # As with any imputation: the mean variance with species known, and the variance between draws.
    guesses = (
        np.bincount(found.occupied, t, len(sample)) for t in found.by_species.T[:_SAMPLING_DRAWS]
    )
    sampling = float(np.mean([expanded(t, 0 * t).between for t in guesses]))
    parts = {
        g.PCT_SAMPLE: sampling,
        g.PCT_SPECIES: (weight @ found.by_species).var(ddof=1),
        g.PCT_LOSS: robust_variance(weight @ found.by_loss) + total.within,
        g.PCT_OBSERVER: expanded(found.estimate, found.missed_variance).within
        + (total.estimate * efficiency.se / efficiency.estimate) ** 2,
    }
    whole = sum(parts.values())
    whole = 0.0 if whole < 1e-12 else whole
    shares = {name: 100 * part / whole if whole else np.nan for name, part in parts.items()}
    return total._replace(
        within=max(whole - sampling, 0) if whole == whole else total.within, between=sampling
    ), shares
