"""A whole season: check, attach, classify and estimate, by the published and the full method."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, listed
from ..feedback import LOGGING, QUIET, Feedback
from ..field_data.checks.check import MAX_MOVE_M, Checked, check_records
from ..geometry.working_crs import in_one_crs
from ..redd_abundance.density import density_of
from ..redd_abundance.estimate import FullEstimates, estimate_survey
from ..redd_abundance.settings import FULL, PUBLISHED, Settings
from ..redd_abundance.uncertainty import Efficiency
from ..redd_species.classify import Classified, classify_species
from ..redd_species.probabilistic import classify_probabilistic
from ..sample_design.surveyed import Sample
from ..sample_design.variance import SIMPLE
from ..season_names import name_meant
from ..seeds import settle_seed
from ..species import NOT_COUNTED
from ..survey.seasons import with_visit_seasons
from ..survey.survey import Survey
from ..survey.surveyed import Surveyed, surveyed_in
from ..tables.records import Records, Table, as_records
from . import tallies
from .adults import AdultRule
from .inputs import attach_all, named_reaches

FULL_PART, FISH_PART, TIMING_PART, HATCHERY_PART = "full", "fish", "timing", "hatchery"
ADULTS_PART = "adults"
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Options:
    """As in the single tools. The `efficiency`, with its SE, is for the full method alone."""

    domain_field: str = ""
    species: str = ""
    ignore_species: Collection[str] = NOT_COUNTED
    max_distance: float = 100.0
    neighbours: int = 3
    variance: str = SIMPLE
    survival: float = 1.0
    silent_is_lost: bool = True
    efficiency: tuple[float, float] = (1.0, 0.0)
    replicates: int = 2000
    max_gap: int = 14
    season_end: str = ""
    all_surveyed: bool = False
    min_coverage: float = 0.0
    response_field: str = ""
    auxiliary_field: str = ""
    history: Table | None = None
    season: str = ""
    """The one that is to be reported, so that a wrong name stops the run early."""
    adults: AdultRule = field(default_factory=AdultRule)


class Method(NamedTuple):
    classified: Classified
    estimates: FullEstimates


@dataclass
class SeasonRun:
    """Every result, of all the seasons in the records. What could not be made is None."""

    sample: Sample
    options: Options
    seed: int
    checked: Checked
    published: Method
    full: Method | None
    density: pd.DataFrame
    attached: dict[str, pd.DataFrame]
    rejected: dict[str, pd.DataFrame]
    """Both are by the input: redds, live or carcasses."""
    counted: pd.DataFrame
    """The sightings of the redds that count."""
    seen: pd.DataFrame
    """Each redd, group of live fish and carcass, as `tallies.observation_rows` gives them."""
    walked: pd.DataFrame
    """Each season, reach and round that was walked."""
    redds_by_reach: pd.DataFrame
    fish_by_reach: pd.DataFrame | None
    timing: pd.DataFrame | None
    hatchery: pd.DataFrame | None
    visits: pd.DataFrame | None
    warnings: list[str] = field(default_factory=list)
    missing: dict[str, str] = field(default_factory=dict)
    """Why each part that is None could not be made."""
    lone: list[str] = field(default_factory=list)
    """The seasons that may be no more than a mistyped year."""
    adults: dict[str, pd.DataFrame] = field(default_factory=dict)
    """By the method that estimated the redds, if adults were asked for."""
    surveyed: dict[str, Surveyed] = field(default_factory=dict)
    """Each season's roles, statuses and surveyed units, as the estimates took them."""

    def season(self, wanted: str = "") -> str:
        """The season of that name, or else the latest that is more than a lone date."""
        names = sorted(set(self.published.estimates.totals[g.SEASON].fillna("")))
        return _season_named(wanted, names) or max(set(names) - set(self.lone) or names)


def _season_named(wanted: str, names: list[str]) -> str:
    """As the records spell it, or empty if none is asked for."""
    found = name_meant(wanted, names) if wanted.strip() else ""
    if found is None:
        raise UserError(f"The records have no season '{wanted}'. They have: {listed(names, 30)}.")
    return found


class _Log:
    """Says each thing once, though several steps may find it, and keeps the warnings."""

    def __init__(self, feedback: Feedback) -> None:
        self._feedback = feedback
        self._said: set[str] = set()
        self.warnings: list[str] = []
        self.missing: dict[str, str] = {}
        self.feedback = Feedback(feedback.progress, self._info, self._warn)

    def step(self, title: str, start: float, end: float) -> Feedback:
        self._feedback.info(f"{title}…")
        return self.feedback.part(start, end)

    def optional(self, part: str, make: Callable[[], _Result]) -> _Result | None:
        """A part that the published estimates do not need is left out if it cannot be made."""
        try:
            return make()
        except UserError as error:
            self.missing[part] = str(error)
            self._feedback.warn(f"A part of the report is left out. {error}")
            return None

    def _info(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            self._feedback.info(text)

    def _warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
            self._feedback.warn(text)


@in_one_crs
def run_season(
    sample: Table | None,
    redds: Table,
    fish: Table | None = None,
    carcasses: Table | None = None,
    visits: Table | None = None,
    options: Options | None = None,
    seed: int | None = None,
    feedback: Feedback = LOGGING,
) -> SeasonRun:
    """Gives what the single tools give, one after the other. A table with no rows is left out.

    With no `sample`, the reaches are those that the records name, and all were surveyed.
    """
    log, options = _Log(feedback), options or Options()
    seed = settle_seed(seed, log.feedback)
    live, dead, walks = (
        _unless_empty(table, name, log.feedback)
        for table, name in ((fish, "fish"), (carcasses, "carcasses"), (visits, "visits"))
    )
    redd_records = with_visit_seasons(as_records(redds, "redds", log.feedback), walks)
    if walks is None:
        redd_records.require_rows()
    given = (redd_records, walks, live, dead)
    if sample is None:
        sample, options = named_reaches(given), replace(options, all_surveyed=True)
    design = Sample(as_records(sample, "sample", log.feedback))
    settings = _settings(options, log.feedback)
    settings.check(has_visits=walks is not None)

    step = log.step("Attaching the records to reaches", 0, 0.1)
    inputs = {g.REDDS: redd_records, g.LIVE: live, g.CARCASSES: dead}
    on_reach, rejected = attach_all(inputs, design, walks, options.max_distance, step)
    redd_records, live = on_reach[g.REDDS], on_reach.get(g.LIVE)
    sources = {name: on_reach[name] for name in (g.LIVE, g.CARCASSES) if name in on_reach}
    options.adults.check(list(sources.values()))
    labels = redd_records.rows.index
    if not labels.is_unique:  # as after a concat; the uncounted rows must be told apart
        redd_records = redd_records.with_rows(redd_records.rows.reset_index(drop=True))
    survey = Survey(
        sample=design,
        redds=redd_records,
        visits=walks,
        fish=live,
        species=options.species,
        ignore_species=options.ignore_species,
        silent_is_lost=options.silent_is_lost,
    )
    _season_named(options.season, survey.seasons)

    step = log.step("Checking the records", 0.1, 0.2)
    checked, walked = check_records(
        given,
        sample=design.records,
        max_gap=options.max_gap,
        max_move=MAX_MOVE_M,
        season_end=options.season_end,
        # Not among the run's warnings, since the report has these in a table.
        feedback=replace(step, warn=feedback.warn),
        survey=survey,
    )

    def by(settings: Settings, step: Feedback) -> tuple[Survey, Method]:
        known = _classify(survey, live, settings.method, options, seed, step.part(0, 0.5))
        own = survey.classified(known.redds)
        return own, Method(
            known, estimate_survey(own, settings, seed=seed, feedback=step.part(0.5, 1))
        )

    step = log.step("Estimating by the published method", 0.2, 0.4)
    voted, published = by(replace(settings, method=PUBLISHED, efficiency=Efficiency()), step)
    step = log.step("Estimating by the full method", 0.4, 0.9)
    full = log.optional(FULL_PART, lambda: by(settings, step)[1])

    step, reaches = log.step("Making the tables", 0.9, 1), published.estimates.reaches
    on_reach[g.REDDS] = final = voted.redds
    density = density_of(voted, reaches, feedback=step)
    counted = final.with_rows(final.rows.drop(index=published.estimates.rejected.index))
    seen = tallies.observation_rows(voted, counted, on_reach, options.domain_field)
    adults = None
    if options.adults.name:
        methods = {PUBLISHED: published, FULL: full}
        sexed = [_in_seasons(records, survey, step) for records in sources.values()]
        measured = _in_seasons(counted, survey, step)
        adults = log.optional(
            ADULTS_PART,
            lambda: {
                name: options.adults.adults(method.estimates.totals, sexed, measured)
                for name, method in methods.items()
                if method is not None
            },
        )
    fish_by_reach = hatchery = None
    if sources:
        fish_by_reach = tallies.fish_by_reach(design, seen, reaches)
        hatchery = log.optional(HATCHERY_PART, lambda: tallies.hatchery(seen, sources))
    else:
        log.missing[FISH_PART] = log.missing[HATCHERY_PART] = "There are no live fish or carcasses."
    timing = None
    if len(seen):
        timing = log.optional(TIMING_PART, lambda: tallies.timing(seen, sources))
    else:
        log.missing[TIMING_PART] = "No redd or fish was seen."
    if not labels.is_unique:
        tables = [counted.rows, final.rows]
        for classified, estimates in filter(None, (published, full)):
            tables += [classified.redds, estimates.rejected]
        for table in {id(table): table for table in tables}.values():
            table.index = labels[table.index]
    remarks = [text for records in given if records is not None for text in records.remarks]
    return SeasonRun(
        sample=design,
        options=options,
        seed=seed,
        checked=checked,
        published=published,
        full=full,
        density=density,
        attached={name: records.rows for name, records in on_reach.items()},
        rejected=rejected,
        counted=counted.rows,
        seen=seen,
        walked=tallies.days_walked(walked),
        redds_by_reach=tallies.redds_by_reach(design, seen, reaches),
        fish_by_reach=fish_by_reach,
        timing=timing,
        hatchery=hatchery,
        visits=None if walks is None else walks.rows,
        warnings=list(dict.fromkeys([*remarks, *design.records.remarks, *log.warnings])),
        missing=log.missing,
        lone=survey.lone,
        adults=adults or {},
        surveyed={
            name: surveyed_in(voted, name, options.all_surveyed, QUIET)
            for name in sorted(set(published.estimates.totals[g.SEASON].fillna("")))
        },
    )


def _in_seasons(records: Records, survey: Survey, feedback: Feedback) -> Records:
    """The records that are of the survey's seasons, under its names for those."""
    rows = records.rows.assign(**{g.SEASON: survey.seasons_of(records)})
    own = records.with_rows(rows.dropna(subset=[g.SEASON])).with_fields({g.SEASON: g.SEASON})
    own.feedback = feedback
    return own


def _settings(options: Options, feedback: Feedback) -> Settings:
    """For the full method."""
    history = options.history
    return Settings(
        method=FULL,
        domain_field=options.domain_field,
        survival=options.survival,
        replicates=options.replicates,
        variance=options.variance,
        efficiency=Efficiency(*options.efficiency),
        all_surveyed=options.all_surveyed,
        min_coverage=options.min_coverage,
        response_field=options.response_field,
        auxiliary_field=options.auxiliary_field,
        history=None if history is None else as_records(history, "history", feedback),
    )


def _classify(
    survey: Survey, fish: Records | None, method: str, options: Options, seed: int, step: Feedback
) -> Classified:
    if not len(survey.redds):
        return Classified(survey.redds.rows, pd.DataFrame(columns=[g.SEASON, g.N]))
    if fish is not None:  # those of a season with no redds have nothing to tell
        fish = fish.with_rows(
            fish.rows[np.isin(survey.fish_seasons, list(set(survey.seen.seasons)))]
        )
    common: dict[str, Any] = {
        "species": options.species,
        "ignore_species": options.ignore_species,
        "feedback": step,
    }
    if method == PUBLISHED:
        return classify_species(
            survey.redds, fish, neighbours=options.neighbours, frame=survey.sample.records, **common
        )
    return classify_probabilistic(survey.redds, fish, survey.sample.records, seed=seed, **common)


def _unless_empty(table: Table | None, name: str, feedback: Feedback) -> Records | None:
    records = None if table is None else as_records(table, name, feedback)
    if records is not None and not len(records):
        feedback.warn(f"{records} has no rows, and is left out.")
        return None
    return records
