"""What the log says of one season's redds and flags."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from .. import glossary as g
from ..advice import advice, label_of
from ..errors import counted
from ..feedback import Feedback
from ..sample_design.surveyed import Sample
from ..survey.survey import Season
from .within import ALL_REACHES, ASSUMED, ReachEstimates


def report_strays(
    design: Sample, reaches: np.ndarray, skipped: np.ndarray, feedback: Feedback
) -> None:
    if len(reaches):
        spares = (design.role[reaches] == g.SPARE).sum()
        why = f"; {spares:,} of them are in spare units that the draw never reached" * bool(spares)
        feedback.warn(
            f"{counted(len(reaches), 'redd sighting')} on reaches that do not count as surveyed "
            f"({design.identified(np.unique(reaches))}) are not used in the expansion{why}. "
            "If a unit was surveyed, say so in its status or in the visits."
        )
    if skipped.any():
        feedback.warn(
            f"By their own status, sub-reaches {design.named(skipped)} were not surveyed with "
            "their units. They add nothing to those units' totals."
        )


def report_survival(
    design: Sample,
    season: Season,
    by_species: Mapping[str, ReachEstimates],
    survival: float,
    has_visits: bool,
    feedback: Feedback,
    has_ids: bool = True,
) -> None:
    survived = season.trials.survived
    if not season.redds.counts.any():
        return
    if not survived.any():
        cause = "No flag survived an interval" if len(survived) else "No redd was ever revisited"
        result = "the result is a minimum" if survival == 1 else "its uncertainty is left out"
        if not has_ids:
            cause = "No redd has an id"
            result += (
                ", provided that each redd was recorded only once. If crews recorded redds on "
                "several visits, every sighting has been counted and the totals are too high: "
            ) + advice(f"choose the {label_of('REDD_ID_FIELD')}", "name the id column redd_id")
        feedback.warn(
            f"{cause}, so the survival of flagged redds cannot be estimated. It is {ASSUMED} to "
            f"be {survival:g}, and {result}."
        )
        return
    feedback.info(
        f"Flagged redds were still visible after {survived.sum():,} of {len(survived):,} "
        "intervals between visits."
    )
    if not has_visits:
        feedback.warn(
            "There is no table of visits, so visits that found nothing are missing. A reach's "
            "first record is treated as its first visit, which lowers the estimates."
        )
    for kind, found in by_species.items():
        borrowed = found.source == ALL_REACHES
        if borrowed.any():
            feedback.info(
                f"For {kind}, reaches where no flagged redd was revisited, or none was still "
                "visible, use the flag survival of all reaches, "
                f"{found.survival[borrowed][0]:.3f} ({design.identified(borrowed)})."
            )
