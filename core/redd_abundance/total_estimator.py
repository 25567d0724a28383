"""The totals of one species or field: by the plain expansion, or assisted by an auxiliary."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import glossary as g
from ..errors import UserError
from ..feedback import Feedback
from ..prediction.learning import SPECIES_PREFIX, is_learnt_from
from ..prediction.nontarget import as_modelled
from ..sample_design.probabilities import is_certain
from ..sample_design.surveyed import Sample
from ..statistics.intervals import satterthwaite_df
from . import model_assisted
from .expansion import PARTIAL, SAMPLE, Expansion, Total
from .model_assisted import (
    FEWEST_NONZERO,
    Regression,
    assisted_interval,
    relevance_of_history,
    spread_of,
)

_AUXILIARY = "auxiliary"
_PREDICTIONS = (g.EXPECTED, g.EXPECTED_KM, g.DRAW_SIZE, g.REDD_SHARE, SPECIES_PREFIX)
_REASONS = {
    model_assisted.TOO_FEW_UNITS: "too few units were surveyed to fit a regression",
    model_assisted.TOO_FEW_REDDS: f"too few surveyed units (under {FEWEST_NONZERO}) are above zero",
    model_assisted.SAME_UNITS: (
        "it comes only from earlier surveys of the same units, and so says nothing about the "
        "unsurveyed ones"
    ),
    model_assisted.NO_RELATION: (
        "the surveyed units' values do not rise with it, beyond what the draw already allows for"
    ),
}


def read_auxiliary(sample: Sample, field: str) -> tuple[np.ndarray, np.ndarray | None]:
    """Each reach's value of an auxiliary field, and its `seasons_surveyed` if it is a prediction.

    A sub-reach or a nontarget unit with no value adds nothing.
    """
    records = sample.records.with_fields({_AUXILIARY: field})
    values = as_modelled(sample, field, records.numbers(_AUXILIARY))
    records.refuse_missing_codes(_AUXILIARY, values)
    records.refuse(_AUXILIARY, values < 0, "An auxiliary value must be zero or more.")
    records.refuse(
        _AUXILIARY,
        np.isnan(values) & sample.by_row(sample.is_unit & (sample.status != g.NONTARGET)),
        "An auxiliary value must be known for every reach, surveyed or not. Predict redds by reach "
        "makes one from surveys of some reaches.",
    )
    is_predicted = records.has(g.SEASONS_SURVEYED) and field.casefold().startswith(_PREDICTIONS)
    seasons = np.nan_to_num(records.numbers(g.SEASONS_SURVEYED)) if is_predicted else None
    return np.nan_to_num(values)[sample.rows], None if seasons is None else seasons[sample.rows]


def refuse_own_prediction(sample: Sample, field: str, current: np.ndarray) -> None:
    """Stop if the field was predicted from this season's counts, which are NaN where unsurveyed."""
    if is_learnt_from(sample, field, current):
        raise UserError(
            f"Field '{field}' of {sample.records} was predicted from this season's own counts, so "
            "it would make the total look more precise than it is. Run Predict redds by reach "
            "again with this season left out of the history."
        )


class TotalEstimator:
    """Totals of the `value`, which the log calls by its `name`. Every array has one value a reach.

    With an `auxiliary`, totals that rest on the sample are those of `Regression`. If it was learnt
    from earlier surveys, `seasons_surveyed` says in how many each reach was surveyed. It may
    equal neither the value nor the `observed` count from which that was estimated.
    """

    def __init__(
        self,
        expansion: Expansion,
        value: np.ndarray,
        name: str,
        auxiliary: np.ndarray | None = None,
        seasons_surveyed: np.ndarray | None = None,
        observed: np.ndarray | None = None,
    ) -> None:
        self.expansion, self._sample = expansion, expansion.sample
        self._fit: Regression | None = None
        self.is_assisted, self.was_given_auxiliary = False, auxiliary is not None
        strata = [s for s in expansion.strata if s.walked and not is_certain(s.ip).all()]
        if auxiliary is None:
            return
        if not strata:
            expansion.feedback.info(
                f"The auxiliary variable is not used for {name}, because no total is expanded "
                "from a sample."
            )
            return
        self._stratum = np.full(len(value), -1)
        for number, stratum in enumerate(strata):
            self._stratum[stratum.units], self._stratum[stratum.certain] = number, -1
        self._sampled, self._auxiliary = self._stratum >= 0, auxiliary * expansion.habitat
        units, weight, ip = (
            np.concatenate([getattr(stratum, part) for stratum in strata])
            for part in ("answered", "weight", "ip")
        )
        free = ~is_certain(ip)
        self._sampled[units[~free]] = False
        self._units, weight, ip = units[free], weight[free], ip[free]
        y, x = (self._sample.unit_sums(column) for column in (value, self._auxiliary))
        self._mean = x[self._sampled].mean()
        for own in (y,) if observed is None else (y, self._sample.unit_sums(observed)):
            self._refuse_own_value(own, x, name)
        units = self._units
        relevance = relevance_of_history(x, self._sampled, units, weight, seasons_surveyed)
        self._fit = Regression(y[units], x[units], weight, ip, self._stratum[units], relevance)
        reason = _REASONS.get(self._fit.fallback, "")
        self.is_assisted = not reason
        if reason:
            expansion.feedback.warn(
                f"The auxiliary variable is not used for {name}, because {reason}. The totals "
                "fall back to the plain estimate."
            )

    def _refuse_own_value(self, y: np.ndarray, x: np.ndarray, name: str) -> None:
        y, x = y[self._units], x[self._units]
        if len(np.unique(y)) > 2 and np.allclose(y, x, rtol=1e-9, atol=0):
            raise UserError(
                f"The auxiliary variable equals this season's own {name} on every surveyed unit, "
                "so it would make the total look exact. Choose a field from another season or "
                "source."
            )

    def plain(self, t: np.ndarray, v: np.ndarray, inside: np.ndarray) -> Total:
        """`Expansion.total` of the reaches `inside` a domain, with estimates t and variances v."""
        sums = self._sample.unit_sums
        return self.expansion.total(sums(t * inside), sums(v * inside), sums(inside) > 0)

    def total(self, t: np.ndarray, v: np.ndarray, inside: np.ndarray) -> Total:
        """Like `plain`, but with the auxiliary if there is one."""
        plain, fit, sums = self.plain(t, v, inside), self._fit, self._sample.unit_sums
        if fit is None or plain.basis != SAMPLE:
            return plain
        member, units, residual = sums(inside) > 0, self._units, sums(t * inside)
        counted = residual[self.expansion.counted(member)].sum()
        estimate, between = plain.estimate, plain.between
        if self.is_assisted:
            x = sums(self._auxiliary * inside) * self._sampled
            totals = np.bincount(self._stratum[self._sampled], x[self._sampled])
            spread = spread_of(x, self._mean) * (member & self._sampled)
            estimate += fit.correction(x[units], totals)
            residual[units] -= fit.explained(x[units])
            between = self.expansion.total(residual, 0 * residual, member).between
            between *= fit.variance_ratio(x[units], x.sum(), spread[units], spread.sum())
            between = fit.discounted(between, plain.between)
        most = max(plain.freedom - self.is_assisted, 1)
        freedom = satterthwaite_df([between, plain.within], [fit.freedom(residual[units], most), 0])
        return plain._replace(
            estimate=max(estimate, counted) if (t >= 0).all() else estimate,
            between=between,
            freedom=min(math.floor(freedom + 1e-9) or most, most),
        )

    def interval(self, total: Total, counted: float) -> tuple[float, float]:
        """The 95% confidence interval of a total of counts, of which so many were `counted`.

        With an auxiliary it is `assisted_interval`, whether or not that helped. Otherwise it is
        the published one, which for a partial census stops at them.
        """
        if self._fit is not None and total.basis == SAMPLE:
            return assisted_interval(total.estimate, total.se, total.freedom, counted)
        lower, upper = total.limits
        return np.maximum(lower, counted) if total.basis == PARTIAL else lower, upper

    def comparison(self, total: Total, plain: Total) -> dict[str, Any]:
        """The fields that show the plain estimate beside a total, and the gain."""
        used = self.is_assisted and total.basis == SAMPLE
        return {
            g.ASSISTED: used,
            g.PLAIN_ESTIMATE: plain.estimate,
            g.PLAIN_SE: plain.se,
            g.GAIN_PCT: 100 * (1 - total.se / plain.se) if plain.se > 0 else np.nan,
        }


def report_gain(row: Mapping[str, Any], name: str, feedback: Feedback) -> None:
    if row.get(g.ASSISTED) and np.isfinite(gain := row[g.GAIN_PCT]):
        feedback.info(
            f"Without the auxiliary variable, the total of {name} would be "
            f"{row[g.PLAIN_ESTIMATE]:,.1f} (SE {row[g.PLAIN_SE]:,.1f}). It "
            f"{'lowers' if gain >= 0 else 'raises'} the standard error by {abs(gain):.0f}%."
        )
