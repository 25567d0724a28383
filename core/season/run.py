"""A whole season: check, attach, classify and estimate, by the published and the full method."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, listed
from ..feedback import LOGGING, QUIET, Feedback
from ..field_data.attach import attach_observations
from ..field_data.checks.check import MAX_MOVE_M, Checked, check_records
from ..field_data.placing import unknown_reaches
from ..field_data.redds import group_sightings
from ..geometry.working_crs import in_one_crs
from ..redd_abundance.density import redd_density
from ..redd_abundance.estimate import FULL, PUBLISHED, FullEstimates, estimate_season
from ..redd_species.classify import Classified, classify_species
from ..redd_species.probabilistic import classify_probabilistic
from ..sample_design.surveyed import Sample
from ..sample_design.variance import SIMPLE
from ..seeds import settle_seed
from ..species import NOT_COUNTED
from ..tables.records import Records, Table, as_records
from ..tables.seasons import lone_seasons
from . import tallies

FULL_PART, FISH_PART, TIMING_PART, HATCHERY_PART = "full", "fish", "timing", "hatchery"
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
    """Each redd, group of live fish and carcass, as `tallies.observations` gives them."""
    walked: pd.DataFrame
    """Each season, reach and day that was walked."""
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

    def season(self, wanted: str = "") -> str:
        """The season of that name, or else the latest that is more than a lone date."""
        names = sorted(set(self.published.estimates.totals[g.SEASON].fillna("")))
        if wanted.strip() and wanted.strip() not in names:
            raise UserError(f"The redds have no season '{wanted}'. They have: {listed(names, 30)}.")
        return wanted.strip() or max(set(names) - set(self.lone) or names)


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
    sample: Table,
    redds: Table,
    fish: Table | None = None,
    carcasses: Table | None = None,
    visits: Table | None = None,
    options: Options | None = None,
    seed: int | None = None,
    feedback: Feedback = LOGGING,
) -> SeasonRun:
    """Gives what the single tools give, one after the other. A table with no rows is left out."""
    log, options = _Log(feedback), options or Options()
    seed = settle_seed(seed, log.feedback)
    frame, redd_records = (
        as_records(sample, "sample", log.feedback),
        as_records(redds, "redds", log.feedback),
    )
    redd_records.require_rows()
    live, dead, walks = (
        _unless_empty(table, name, log.feedback)
        for table, name in ((fish, "fish"), (carcasses, "carcasses"), (visits, "visits"))
    )
    step = log.step("Checking the records", 0, 0.1)
    step = Feedback(step.progress, step.info, feedback.warn)  # the report has these in a table
    given = (redd_records, walks, live, dead)
    checked, walked = check_records(
        given,
        sample=frame,
        max_gap=options.max_gap,
        max_move=MAX_MOVE_M,
        season_end=options.season_end,
        feedback=step,
    )

    step, on_reach, rejected = log.step("Attaching them to reaches", 0.1, 0.2), {}, {}
    for name, records in ((g.REDDS, redd_records), (g.LIVE, live), (g.CARCASSES, dead)):
        if records is not None:
            kept, rejected[name] = attach_observations(
                records, frame, options.max_distance, visits=walks, feedback=step
            )
            if len(kept):
                on_reach[name] = records.with_rows(kept).with_fields({g.REACH_ID: g.REACH_ID})
    if g.REDDS not in on_reach and rejected[g.REDDS][g.OFFSET_M].isna().all():
        raise UserError(
            f"No redd of {redd_records} can be placed on {frame}: "
            f"{listed(rejected[g.REDDS][g.REASON], 3)}. Give each a point, a reach, or a stream "
            f"and river mile.{unknown_reaches(redd_records.ids(g.REACH_ID), Sample(frame))}"
        )
    if g.REDDS not in on_reach:
        raise UserError(
            f"No redd of {redd_records} lies within {options.max_distance:g} m of {frame}. "
            "Check their CRS."
        )
    redd_records, live = on_reach[g.REDDS], on_reach.get(g.LIVE)

    labels = redd_records.rows.index
    if not labels.is_unique:  # as after a concat; the uncounted rows must be told apart
        redd_records = redd_records.with_rows(redd_records.rows.reset_index(drop=True))

    def by(method: str, step: Feedback) -> Method:
        first, second = step.part(0, 0.5), step.part(0.5, 1)
        if method == PUBLISHED:
            known = classify_species(
                redd_records,
                fish=live,
                neighbours=options.neighbours,
                species=options.species,
                ignore_species=options.ignore_species,
                feedback=first,
            )
        else:
            known = classify_probabilistic(
                redd_records,
                live,
                frame,
                species=options.species,
                ignore_species=options.ignore_species,
                seed=seed,
                feedback=first,
            )
        efficiency = options.efficiency if method == FULL else (1.0, 0.0)
        return Method(
            known,
            estimate_season(
                frame,
                redds=_final(redd_records, known),
                visits=walks,
                fish=live,
                domain_field=options.domain_field,
                species=options.species,
                ignore_species=options.ignore_species,
                survival=options.survival,
                replicates=options.replicates,
                seed=seed,
                feedback=second,
                variance=options.variance,
                method=method,
                efficiency=efficiency,
                silent_is_lost=options.silent_is_lost,
            ),
        )

    lone = _lone_seasons(redd_records, walks, log.feedback)
    published = by(PUBLISHED, log.step("Estimating by the published method", 0.2, 0.4))
    step = log.step("Estimating by the full method", 0.4, 0.9)
    full = log.optional(FULL_PART, lambda: by(FULL, step))

    step, reaches = log.step("Making the tables", 0.9, 1), published.estimates.reaches
    on_reach[g.REDDS] = final = _final(redd_records, published.classified)
    density = redd_density(
        frame,
        final,
        reaches,
        species=options.species,
        ignore_species=options.ignore_species,
        feedback=step,
    )
    design = Sample(as_records(frame, "sample", QUIET))
    counted = final.with_rows(final.rows.drop(index=published.estimates.rejected.index))
    seen = tallies.observations(
        design, {**on_reach, g.REDDS: counted}, options.species, options.domain_field
    )
    sources = {name: on_reach[name] for name in (g.LIVE, g.CARCASSES) if name in on_reach}
    fish_by_reach = hatchery = None
    if sources:
        fish_by_reach = tallies.fish_by_reach(design, seen, reaches)
        hatchery = log.optional(HATCHERY_PART, lambda: tallies.hatchery(seen, sources))
    else:
        log.missing[FISH_PART] = log.missing[HATCHERY_PART] = "There are no live fish or carcasses."
    if not labels.is_unique:
        tables = [counted.rows]
        for classified, estimates in filter(None, (published, full)):
            tables += [classified.redds, estimates.rejected]
        for table in tables:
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
        timing=log.optional(TIMING_PART, lambda: tallies.timing(seen, sources)),
        hatchery=hatchery,
        visits=None if walks is None else walks.rows,
        warnings=list(dict.fromkeys([*remarks, *log.warnings])),
        missing=log.missing,
        lone=lone,
    )


def _lone_seasons(redds: Records, visits: Records | None, feedback: Feedback) -> list[str]:
    """One day is a season's first, and no slip, if the visits list it and it has no revisits."""
    seen = group_sightings(as_records(redds, "redds", QUIET), strict_dates=False)
    lone = lone_seasons(seen.dates, seen.seasons, far_only=True)
    for name in sorted(set(lone_seasons(seen.dates, seen.seasons)) - set(lone)):
        rows = seen.seasons == name
        day = seen.dates[rows & ~np.isnat(seen.dates)][0]
        is_listed = visits is not None and (visits.dates(strict=False) == day).any()
        if not is_listed or (seen.records.ages(strict=False)[rows] > g.NEW).any():
            lone.append(name)
            feedback.warn(
                f"{redds}: season {name} has only the date {day} ({redds.features(rows)}). Check "
                "its year, since those rows may be missing from another season. It is reported "
                "only if you name it."
            )
    return lone


def _unless_empty(table: Table | None, name: str, feedback: Feedback) -> Records | None:
    records = None if table is None else as_records(table, name, feedback)
    if records is not None and not len(records):
        feedback.warn(f"{records} has no rows, and is left out.")
        return None
    return records


def _final(redds: Records, classified: Classified) -> Records:
    """The redds with the fields that a classifier added, which are to be looked for anew."""
    return redds.with_new_fields(classified.redds)
