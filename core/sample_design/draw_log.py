"""What the log says of a draw, and of how far its stated probabilities can be trusted."""

from __future__ import annotations

import numpy as np

from .. import glossary as g
from ..advice import label_of
from ..errors import counted, listed
from ..feedback import Feedback
from .design import SPSURVEY
from .plan import Plan, Stratum
from .probabilities import is_certain, is_even, pool_size

_UNEVEN = 20


def report_draw(
    plan: Plan, strata: list[Stratum], orders: list[np.ndarray], feedback: Feedback
) -> None:
    frame, design, records = plan.frame, plan.design, plan.frame.records
    if not design.stratum_field and len(set(records.ids(g.STRATUM))) > 1:
        feedback.warn(
            f"{records} has a stratum field, and the draw does not use it. To draw by strata, "
            f"choose that field in {label_of('STRATUM_FIELD')}."
        )
    for stratum, order in zip(strata, orders):
        _report_stratum(plan, stratum, len(order) - stratum.size, feedback)
    if (census := plan.census & frame.is_unit).any():
        feedback.info(
            f"The sample also has {counted(census.sum(), 'census unit')}, each with a weight of "
            f"1: {frame.identified(census)}."
        )
    lonely = [plan.where(s.name) for s in strata if s.size == 1 and len(s.units) > 1]
    if lonely:
        feedback.warn(
            f"Only one unit is drawn from {listed(lonely)}. No total that includes it can have a "
            "standard error: draw at least two."
        )
    if (legacy := plan.legacy & frame.is_unit).any():
        even = all(is_even(stratum.ip) for stratum in strata)
        exact = "are exact only if" if even else "are approximate, and assume that"
        feedback.warn(
            f"The base sample keeps {counted(legacy.sum(), 'legacy unit')} "
            f"({frame.identified(legacy)}). The stated probabilities {exact} they were drawn at "
            "random from this frame by a similar design. Reaches that were hand-picked must be "
            "census units."
        )
    if design.min_distance > 0:
        feedback.warn(
            "With a minimum distance the stated probabilities are approximate: units with many "
            "close neighbours are drawn less often than stated, and isolated ones more often."
        )


def _report_stratum(plan: Plan, stratum: Stratum, spares: int, feedback: Feedback) -> None:
    ip, units, even = stratum.ip, len(stratum.units), is_even(stratum.ip)
    chance = (
        f"each with probability {ip[0]:.4g}"
        if even
        else f"with probabilities from {ip.min():.4g} to {ip.max():.4g}"
    )
    feedback.info(
        f"Drew {stratum.size:,} of {counted(units, 'unit')} in {plan.where(stratum.name)}, "
        f"{chance}. {spares:,} more follow as spares, in order."
    )
    certain = is_certain(ip)
    if even:
        return
    if certain.any():
        feedback.info(
            f"Units {plan.frame.named(stratum.units[certain])} are certain to be drawn, and have "
            "weight 1."
        )
    pool = certain.sum() + pool_size(ip[~certain], stratum.size - certain.sum())
    if plan.design.method != SPSURVEY and pool < units:
        feedback.info(
            f"Inclusion probabilities stay proportional to size up to number {pool:,} in the draw "
            "order. Later spares are in an equal-probability order, which the estimators allow for."
        )
    if ip.max() > _UNEVEN * ip.min():
        feedback.warn(
            f"Design weights in {plan.where(stratum.name)} are as high as {1 / ip.min():,.0f}. A "
            "few redds in such a reach would change the total greatly. Consider more even "
            "inclusion probabilities."
        )
