"""Redd estimates by reach, and totals for the frame and its domains."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, listed
from ..feedback import LOGGING, QUIET, Feedback
from ..field_data.redds import ONLY_GONE
from ..geometry.working_crs import in_one_crs
from ..sample_design.surveyed import Sample
from ..sample_design.variance import SIMPLE
from ..seeds import settle_seed
from ..species import NO_REDD, NOT_COUNTED, TEST_DIG
from ..survey.survey import Survey
from ..survey.surveyed import surveyed_in
from ..tables.outputs import left_out, on_rows, stack_seasons
from ..tables.records import Table, as_records
from ..tables.seasons import in_lone_future
from .life import life_table
from .season_estimator import SeasonEstimator
from .season_log import report_strays
from .settings import METHODS, Settings
from .totals import report_totals
from .uncertainty import Efficiency

PUBLISHED, FULL = METHODS
_NOT_COUNTED = "species is not counted"
_NONE_FOUND = "it has a count of zero and no species"


class Estimates(NamedTuple):
    reaches: pd.DataFrame
    totals: pd.DataFrame
    rejected: pd.DataFrame


class FullEstimates(NamedTuple):
    reaches: pd.DataFrame
    totals: pd.DataFrame
    rejected: pd.DataFrame
    life: pd.DataFrame


@in_one_crs
def estimate_redds(
    sample: Table,
    redds: Table,
    visits: Table | None = None,
    fish: Table | None = None,
    domain_field: str | None = None,
    species: str = "",
    ignore_species: Collection[str] = NOT_COUNTED,
    survival: float = 1.0,
    replicates: int = 2000,
    seed: int | None = None,
    feedback: Feedback = LOGGING,
    variance: str = SIMPLE,
) -> Estimates:
    """The first three results of `estimate_season`, by the published method."""
    found = estimate_season(
        sample,
        redds,
        visits,
        fish,
        domain_field=domain_field,
        species=species,
        ignore_species=ignore_species,
        survival=survival,
        replicates=replicates,
        seed=seed,
        feedback=feedback,
        variance=variance,
    )
    return Estimates(found.reaches, found.totals, found.rejected)


@in_one_crs
def estimate_season(
    sample: Table,
    redds: Table,
    visits: Table | None = None,
    fish: Table | None = None,
    domain_field: str | None = None,
    species: str = "",
    ignore_species: Collection[str] = NOT_COUNTED,
    survival: float = 1.0,
    replicates: int = 2000,
    seed: int | None = None,
    feedback: Feedback = LOGGING,
    variance: str = SIMPLE,
    method: str = PUBLISHED,
    efficiency: tuple[float, float] = (1.0, 0.0),
    silent_is_lost: bool = True,
    by_reach: bool = True,
    *,
    all_surveyed: bool = False,
    min_coverage: float = 0.0,
    response_field: str | None = None,
    auxiliary_field: str | None = None,
    history: Table | None = None,
) -> FullEstimates:
    """Estimate each species' redds, and their life, season by season.

    Counts in each reach are raised for the redds that came and went between visits. Sub-reaches add
    to their unit, and the units that the draw reached are expanded to the frame. The `published`
    method is that of Walkley and Garwood (2015). The `full` one sums species probabilities, models
    loss by the day, and takes an observer `efficiency` with its SE.

    `fish` only adds days on which a reach was walked. `survival` is used where the flags cannot
    give one. `species` declares every redd to be of one species. `variance` is the formula for the
    variance between units, one of `sample_design.variance.VARIANCES`. Unless `silent_is_lost`, a
    flag that is never reported again is taken to have been passed by. Unless `by_reach`, the
    table of reaches, which is large for a large frame, has no rows. For the keywords, see
    `Settings`.
    """
    design = Sample(as_records(sample, "sample", feedback))
    settings = Settings(
        method=method,
        domain_field=domain_field,
        survival=survival,
        replicates=replicates,
        variance=variance,
        efficiency=Efficiency(*efficiency),
        all_surveyed=all_surveyed,
        min_coverage=min_coverage,
        response_field=response_field,
        auxiliary_field=auxiliary_field,
        history=None if history is None else as_records(history, "history", feedback),
    )
    settings.check(has_visits=visits is not None)
    survey = Survey(
        sample=design,
        redds=as_records(redds, "redds", feedback),
        visits=None if visits is None else as_records(visits, "visits", feedback),
        fish=None if fish is None else as_records(fish, "fish", feedback),
        species=species,
        ignore_species=ignore_species,
        silent_is_lost=silent_is_lost,
    )
    return estimate_survey(survey, settings, seed=seed, by_reach=by_reach, feedback=feedback)


def estimate_survey(
    survey: Survey,
    settings: Settings,
    *,
    seed: int | None = None,
    by_reach: bool = True,
    feedback: Feedback = LOGGING,
) -> FullEstimates:
    """`estimate_season`, of a survey that has been read already."""
    design, records, seen = survey.sample, survey.redds, survey.seen
    reasons, seed = _reasons(survey), settle_seed(seed, feedback)
    names = _seasons(survey, reasons, feedback)
    # A species that one season lacks has a zero there, or a decline would pass for a gap.
    found = set(survey.species[seen.redd[reasons == ""]])
    everywhere = found - {g.UNKNOWN} or found or survey.expected_species()
    estimator = SeasonEstimator(survey, settings, sorted(everywhere), seed)
    reasons[(reasons == _NOT_COUNTED) & estimator.has_counted_share()[seen.redd]] = ""
    reaches, totals, lives = {}, {}, {}
    for number, name in enumerate(names):
        step = feedback.part(number / len(names), (number + 1) / len(names)).in_season(name)
        surveyed = surveyed_in(survey, name, settings.all_surveyed, step)
        if not surveyed.units.any():
            step.warn(
                "No unit counts as surveyed, so this season has no totals. Add its visits to the "
                "table of visits, or check the dates and the sample's statuses."
            )
            step = replace(step, warn=QUIET.warn)  # all other warnings would only follow from that
        own = (seen.seasons == name) & (reasons == "")
        stray = own & ~surveyed.reaches[survey.reach]
        reasons[stray] = "its reach does not count as surveyed"
        report_strays(
            surveyed.sample, survey.reach[stray], surveyed.units & ~surveyed.reaches, step
        )

        season = survey.season(name, np.flatnonzero(own & ~stray), surveyed.reaches)
        kinds = sorted({*survey.species[seen.redd[own & ~survey.ignored[seen.redd]]], *everywhere})
        reaches[name], table = estimator.tables(name, season, surveyed, kinds, by_reach, step)
        totals[name], lives[name] = table.assign(**{g.SEED: seed}), life_table(design, season)
        report_totals(totals[name], step)
    records.report_row_counts((reasons == "").sum(), "counted", "left out")
    table = stack_seasons(reaches)
    return FullEstimates(
        on_rows(table, design.records, design.rows[table.index]),
        stack_seasons(totals).reset_index(drop=True),
        left_out(records, reasons),
        stack_seasons(lives).reset_index(drop=True),
    )


def _reasons(survey: Survey) -> np.ndarray:
    """Why each row does not count, wherever it lies, or empty text."""
    seen = survey.seen
    reasons = np.where(survey.ignored[seen.redd], _NOT_COUNTED, "").astype(object)
    reasons[(seen.absent & (survey.species == TEST_DIG))[seen.redd]] = _NONE_FOUND
    reasons[seen.only_gone[seen.redd]] = ONLY_GONE
    reasons[seen.digs] = NO_REDD
    reasons[in_lone_future(seen.dates, seen.seasons)] = "its date is in the future"
    return reasons


def _seasons(survey: Survey, reasons: np.ndarray, feedback: Feedback) -> list[str]:
    """Those with a redd that counts, a visit, or a row that says that there was no redd."""
    seen, records = survey.seen, survey.redds
    with_redds, walked = set(seen.seasons[reasons == ""]), survey.visited_seasons()
    stated = set(seen.seasons[reasons == _NONE_FOUND])
    if not survey.has_visits:
        walked = set(seen.seasons[reasons == NO_REDD])
    walked -= set(survey.lone)
    walked |= stated - set(survey.lone)
    if not with_redds and len(records):
        if seen.only_gone.all():
            raise UserError(
                f"{records} holds only flags that are gone (age 4). Check its age codes."
            )
        if not walked:
            raise UserError(
                f"{records} holds only species that are not counted. Check its species, and the "
                "list of species to leave out."
            )
    if empty := sorted(walked - with_redds - stated):
        feedback.warn(
            f"{records} has no redd that counts in {listed(empty, 12) or 'a season'}, although "
            "reaches were surveyed then, so the totals are zero. If those redds are hidden by a "
            "filter or a selection, or are in another file, leave out those visits too."
        )
    return sorted(with_redds | walked)
