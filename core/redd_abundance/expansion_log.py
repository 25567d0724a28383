"""What the log says about a season's realised design."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..advice import label_of
from ..errors import counted, listed
from ..sample_design import record
from ..sample_design.response import excess_of_misses
from ..sample_design.weights import Weights
from .realised_design import RealisedDesign

_CLUSTERED_SD, _CLUSTERED_SHARE = 1.96, 0.2


def report_design(design: RealisedDesign) -> None:
    sample, feedback, surveyed = design.sample, design.feedback, design.surveyed
    units, reached = sample.primary, design.reached
    if design.all_surveyed:
        count, km = design.extent(np.ones(len(sample), dtype=bool))
        length = f" ({km:,.1f} km)" if km >= 0 else ""
        feedback.info(
            f"The totals are for the {counted(count, 'surveyed unit')}{length} of the "
            f"{len(units):,} in {sample.records}, with no expansion."
        )
        return
    feedback.info(
        f"The expansion uses {counted(design.expanded[units].sum(), 'surveyed unit')}, for a "
        f"frame of {len(units):,}."
    )
    silent = reached[~surveyed[reached] & (sample.status[reached] == "")]
    if len(silent):
        kind = "drawn unit" if sample.has_roles else "unit"
        feedback.warn(
            f"No survey is on record for {counted(len(silent), kind)} "
            f"({sample.identified(silent)}). They count as not surveyed, not as zero."
        )
    extra = units[surveyed[units] & ~design.expanded[units]]
    if len(extra):
        feedback.warn(
            f"The draw never reached {counted(len(extra), 'surveyed spare unit')} "
            f"({sample.identified(extra)}). Spares that come before them in the draw order have no "
            "survey and no status. So their redds are not used in the expansion, and count only "
            "in a domain that was surveyed completely, or nearly so. If those earlier spares "
            "were refused, inaccessible or nontarget, give them that status."
        )
    census = design.picked[design.target[design.picked]]
    if len(missed := census[~surveyed[census]]):
        feedback.warn(
            f"Census units {sample.named(missed)} were not surveyed. Each is given the mean of "
            "the surveyed census units, and a total is empty if under half of them were "
            "surveyed. If they are not habitat, set their status to nontarget."
        )
    for stratum in design.strata:
        _report_stratum(design, stratum)
        _report_classes(design, stratum)
    if record.min_distance(sample.records):
        feedback.warn(
            f"{sample.records} was drawn with a minimum distance, so its weights are approximate. "
            "Isolated reaches have too much influence on the totals."
        )


def _report_stratum(design: RealisedDesign, stratum: Weights) -> None:
    sample, feedback, units = design.sample, design.feedback, stratum.units
    unsettled = (design.target & ~design.surveyed)[units]
    if stratum.walked < 2 and not (sample.whole and not unsettled.any()):
        besides = " besides those that were certain" if len(stratum.certain) else ""
        feedback.warn(
            f"Only {stratum.walked} of the {len(units):,} units in {sample.named_stratum(units)} "
            f"counts as surveyed{besides}. A total needs one surveyed unit, and its standard "
            "error needs two. What cannot be estimated is left empty."
        )
    large = units[sample.certain(units) & unsettled]
    if len(large):
        feedback.warn(
            f"Units {sample.named(large)} were certain to be drawn, and were not surveyed. "
            "Smaller units represent them, so the totals may be too low."
        )


def _report_classes(design: RealisedDesign, stratum: Weights) -> None:
    adjustment, classes = stratum.adjustment, design.classes[stratum.drawn]
    if not adjustment.has_classes or not stratum.walked:
        return
    where, target = design.sample.named_stratum(stratum.units), design.target[stratum.drawn]
    rates = (
        f"{name}: {(adjustment.walked & own).sum():,} of {own.sum():,}"
        for name in sorted(set(classes[target]))
        for own in [target & (classes == name)]
    )
    design.feedback.info(
        f"In {where}, surveyed units represent the missed ones of their own nonresponse class. "
        f"Surveyed in each: {listed(rates, 12)}."
    )
    if adjustment.unmatched.any():
        names = listed(f"'{name}'" for name in classes[adjustment.unmatched])
        units = design.sample.named(stratum.drawn[adjustment.unmatched])
        design.feedback.warn(
            f"In {where}, no unit was surveyed in response class {names}, so the mean of the "
            f"other classes is used for units {units}. The confidence intervals are widened, but "
            "the totals are biased if those units differ."
        )


def report_partial_census(design: RealisedDesign, name: str, member: np.ndarray) -> None:
    target = member & design.target
    rest = target & ~design.surveyed
    design.feedback.info(
        f"Domain '{name}' is a census except for {rest.sum():,} of its {target.sum():,} units "
        f"({design.sample.identified(rest)}). Its total is what was counted, plus the mean of the "
        "surveyed units for each of those."
    )


def report_clusters(design: RealisedDesign, members: Mapping[str, np.ndarray]) -> None:
    """Warn of the domains that hold too many of the missed units."""
    sample, feedback = design.sample, design.feedback
    drawn = np.concatenate([sample.primary[:0], *(stratum.drawn for stratum in design.strata)])
    drawn = drawn[design.target[drawn]]
    missed, clustered = ~design.surveyed[drawn], []
    for name, member in members.items():
        own, lost = member[drawn], int((missed & member[drawn]).sum())
        is_many = lost >= max(2, _CLUSTERED_SHARE * own.sum())
        if is_many and excess_of_misses(missed, own, design.cells[drawn]) > _CLUSTERED_SD:
            clustered.append(
                f"'{name}' ({lost:,} of its {own.sum():,} drawn units, against "
                f"{missed.sum() - lost:,} of {(~own).sum():,} elsewhere)"
            )
    if clustered:
        feedback.warn(
            f"Refusals and other missed units cluster in domain {listed(clustered)}. Units "
            "elsewhere represent them, which biases the totals. Choose the domain field, or one "
            f"that explains the refusals, in {label_of('RESPONSE_FIELD')}."
        )
