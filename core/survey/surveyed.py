"""Which reaches count as surveyed in a season."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import glossary as g
from ..errors import counted
from ..feedback import Feedback
from ..redd_abundance.expansion import surveyed_units
from ..sample_design.surveyed import Sample
from .survey import Survey


class Surveyed(NamedTuple):
    sample: Sample
    """With that season's roles and statuses."""
    units: np.ndarray
    """For each reach, whether its unit was surveyed."""
    reaches: np.ndarray
    """The same, without the sub-reaches whose own status says that they were not."""


def surveyed_in(survey: Survey, season: str, all_surveyed: bool, feedback: Feedback) -> Surveyed:
    """By status, else by the visits, else by role. A status of surveyed needs a visit or a record.

    If `all_surveyed`, every unit is meant to be surveyed, whatever its role.
    """
    effort, listed = survey.effort, survey.effort.listed(season)
    has_record, has_visit = effort.has_record(season), effort.visited_units(season)
    visited = None if listed is None else np.flatnonzero(has_visit & has_record)
    if all_surveyed and listed is None and not survey.sample.own_status.any():
        visited = survey.sample.primary
    seasons = sorted({*survey.seasons} - {*survey.lone} | {season})
    sample = survey.sample.in_season(season, seasons, visited, np.flatnonzero(has_record))
    units = surveyed_units(sample, None if listed is None else visited, feedback, all_surveyed)
    if listed is not None and len(listed):
        only_subreach = sample.is_unit & np.isin(sample.unit, sample.unit[listed]) & ~has_record
        unlisted = sample.is_unit & units & ~has_visit & ~only_subreach
        _report(sample, only_subreach, unlisted & has_record, unlisted & ~has_record, feedback)
        units = units & has_record[sample.unit]
    return Surveyed(sample, units, units & np.isin(sample.own_status, ("", g.SURVEYED)))


def _report(
    sample: Sample,
    only_subreach: np.ndarray,
    only_sightings: np.ndarray,
    nothing: np.ndarray,
    feedback: Feedback,
) -> None:
    if only_subreach.any():
        feedback.warn(
            f"There is no visit to {counted(only_subreach.sum(), 'primary reach')} "
            f"({sample.identified(only_subreach)}), only to a sub-reach. Each such unit counts as "
            "not surveyed, and not as zero. If the primary reach was walked, add its visits."
        )
    if nothing.any():
        feedback.warn(
            f"{sample.records} marks {counted(nothing.sum(), 'reach')} as surveyed with no visit "
            f"and no record ({sample.identified(nothing)}). Each counts as not surveyed, and not "
            "as zero. If one was walked, add its visits."
        )
    if only_sightings.any():
        feedback.warn(
            f"{sample.records} marks {counted(only_sightings.sum(), 'reach')} as surveyed with no "
            f"visit ({sample.identified(only_sightings)}). Each has sightings, so it counts, and "
            "is assumed to have been surveyed all season. Add its visits."
        )
