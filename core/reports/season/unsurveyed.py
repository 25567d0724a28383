"""The report's account of the units that were refused, inaccessible, nontarget or missed."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ... import glossary as g
from ...errors import counted, joined
from ...feedback import QUIET
from ...redd_abundance.realised_design import RealisedDesign
from ...sample_design.probabilities import is_even
from ...sample_design.surveyed import LOST
from ...sample_frame.species_habitat import in_habitat
from ...season.run import SeasonRun


def unsurveyed_text(run: SeasonRun, reaches: pd.DataFrame) -> list[str]:
    """A paragraph on the season of these `reaches`, unless every unit that was due was surveyed."""
    season = max(reaches[g.SEASON].fillna(""), default="")
    if season not in run.surveyed:
        return []
    (sample, surveyed, _), o = run.surveyed[season], run.options
    design = RealisedDesign(
        sample, sample.strata(), surveyed, QUIET, o.response_field, o.all_surveyed
    )
    due = design.reached
    rest = due[~surveyed[due]]
    if not len(rest):
        return []
    tally = {status: int((sample.status[rest] == status).sum()) for status in LOST}
    silent, nontarget = len(rest) - sum(tally.values()), tally[g.NONTARGET]
    parts = [
        f"{count:,} {'was' if count == 1 else 'were'} {word}"
        for word, count in {g.SURVEYED: len(due) - len(rest), **tally}.items()
        if count
    ]
    parts += [f"{silent:,} had no survey on record"] if silent else []
    where = "in the frame"
    if sample.has_roles and not o.all_surveyed:
        where = "in this season's sample, including any replacements"
    said = [f"Of the {counted(len(due), 'unit')} {where}, {joined(parts)}."]
    if o.all_surveyed:
        return [f"{said[0]} Units that were not surveyed add nothing to the totals."]
    if nontarget:
        said.append("A nontarget unit is not habitat, so it counted as a unit with no redds.")
    if any(stratum.missed for stratum in design.strata):
        has_classes = any(stratum.adjustment.has_classes for stratum in design.strata)
        within = ["stratum"] * (len(design.strata) > 1) + ["response class"] * has_classes
        said.append(
            "Units that are habitat but were not surveyed counted as missed, not as zero. The "
            "surveyed units represent them, so their weights were multiplied by "
            "(surveyed + missed) / surveyed"
            + (f", within each {joined(within)}." if within else ".")
        )
    if np.isin(rest[design.target[rest]], design.picked).any():
        said.append("A census unit that was missed was given the mean of the surveyed ones.")
    by_habitat = any(in_habitat(sample, name) is not None for name in set(reaches[g.SPECIES]))
    if not (by_habitat or o.min_coverage):
        said += _weight(design)
    return [" ".join(said)]


def _weight(design: RealisedDesign) -> list[str]:
    """The arithmetic, where all the drawn units that were surveyed have the same weight."""
    if len(design.strata) != 1:
        return []
    (own,) = design.strata
    if not own.walked or own.adjustment.has_classes or not is_even(design.sample.ip[own.units]):
        return []
    steps = [(len(own.units), len(own.reached)), (own.walked + own.missed, own.walked)]
    if not (steps := [step for step in steps if step[0] != step[1]]):
        return []
    product = " × ".join(f"{above:,}/{below:,}" for above, below in steps)
    weight = np.prod([above / below for above, below in steps])
    apart = ", apart from the census units," if len(design.picked) else ""
    return [f"Each surveyed unit{apart} therefore has a weight of {product} = {weight:.4g}."]
