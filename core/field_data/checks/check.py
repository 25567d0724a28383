"""Checking a season's records before anyone estimates from them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ... import glossary as g
from ...advice import label_of
from ...errors import UserError, counted
from ...feedback import LOGGING, Feedback
from ...geometry.working_crs import in_one_crs
from ...sample_design.surveyed import Sample
from ...sample_frame.species_habitat import outside_habitat
from ...survey.seasons import with_visit_seasons
from ...survey.survey import Survey
from ...tables.records import Records, Table, as_records
from ...tables.values import id_column
from ..redds import Sightings, group_sightings
from . import findings as f
from .cells import check_row_values, out_of_season
from .effort import check_schedule, check_sighting_dates, effort_by_reach, read_effort, rounds_table
from .findings import REACH, Findings
from .histories import check_histories
from .inputs import REDD, read_due, read_known_reaches, read_rows, with_redds
from .offset import check_offset

MAX_MOVE_M = 30.0
_INPUTS = _REDDS, _VISITS, *_ = "redds", "visits", "fish", "carcasses"


class Checked(NamedTuple):
    findings: pd.DataFrame
    effort: pd.DataFrame
    summary: str
    skipped: list[str]
    """The checks that the inputs did not allow, and why."""


@in_one_crs
def check_surveys(
    redds: Table | None = None,
    sample: Table | None = None,
    visits: Table | None = None,
    fish: Table | None = None,
    max_gap: int = 14,
    max_move: float = MAX_MOVE_M,
    season_end: str = "",
    feedback: Feedback = LOGGING,
    carcasses: Table | None = None,
) -> Checked:
    """List the faults of `findings.KINDS`, season by season, and sum up each reach's visits.

    Points need not have been attached. `max_gap` is in days and `max_move` in metres. The season's
    first day is among the records' `conventions`.
    """
    inputs = redds, visits, fish, carcasses
    return check_records(inputs, sample, max_gap, max_move, season_end, feedback)[0]


@in_one_crs
def check_records(
    inputs: Sequence[Table | None],
    sample: Table | None,
    max_gap: int,
    max_move: float,
    season_end: str,
    feedback: Feedback,
    survey: Survey | None = None,
) -> tuple[Checked, pd.DataFrame]:
    """Of redds, visits, fish and carcasses. It also gives each reach and round that was walked.

    What was walked comes from the records' `survey`, or without one, from the sound rows.
    """
    given = dict(zip(_INPUTS, inputs))
    tables = {k: as_records(table, k, feedback) for k, table in given.items() if table is not None}
    if not any(map(len, tables.values())):
        raise UserError(
            f"There is nothing to check. Give a layer in {label_of('REDDS')} or "
            f"{label_of('VISITS')}."
        )
    tables = {name: records for name, records in tables.items() if len(records)}
    for name, records in tables.items():
        records.require(g.DATE)
        if name == _VISITS:
            records.require(g.REACH_ID)
    design = None if sample is None else Sample(as_records(sample, "sample", feedback))
    reaches, found = read_known_reaches(design, list(tables.values())), Findings()
    if _REDDS in tables:
        tables[_REDDS] = with_visit_seasons(tables[_REDDS], tables.get(_VISITS))
    seen = group_sightings(tables[_REDDS], strict_dates=False) if _REDDS in tables else None
    rows = {
        name: read_rows(records, reaches, design, seen, visits=tables.get(_VISITS))
        for name, records in tables.items()
    }
    if seen is not None:
        rows[_REDDS] = with_redds(rows[_REDDS], seen)
    feedback.progress(0.4)

    first = next(iter(tables.values()))
    dates = pd.concat([own[g.DATE] for own in rows.values()])
    strays = out_of_season(dates, first.conventions.season_start, season_end)
    sound = {}
    for name, own in rows.items():
        shown = reaches.placed(own) if name == _VISITS else own
        check_row_values(tables[name], own, None if design is None else design.ids, found)
        stray = own[g.DATE].isin(strays.index)
        found.add(f.OUT_OF_SEASON, shown[stray], strays[own[g.DATE][stray]])
        sound[name] = own[~stray & own[g.DATE].notna() & (own[REACH] >= 0)]
    feedback.progress(0.6)

    effort = read_effort(sound, reaches, _VISITS) if survey is None else survey.effort
    listed = sound.get(_VISITS)
    marked = np.zeros(len(reaches.ids), bool) if design is None else design.status == g.SURVEYED
    walked, due = rounds_table(effort, marked), read_due(design, effort)
    if listed is None:
        found.skipped.append(
            "The timing of visits was not checked, because there is no table of visits. The "
            "survey effort counts only days with a record, so it is a minimum."
        )
    else:
        check_schedule(listed, effort, reaches, due, max_gap, found)
        by_visits = read_effort({_VISITS: listed}, reaches, _VISITS)
        for name in (name for name in sound if name != _VISITS):
            check_sighting_dates(sound[name], by_visits, found)
    if seen is not None:
        if seen.records.find(g.SPECIES) is None and not (survey and survey.declared_species):
            detail = f"The layer has no species field.{seen.records.suggest_field(g.SPECIES)}"
            found.add(f.NO_SPECIES, rows[_REDDS][[g.LAYER]].iloc[:1], detail)
        _check_redds(seen, rows[_REDDS], walked, max_move, found)
    feedback.progress(0.8)
    if design is None:
        found.skipped.append(
            "Unsurveyed reaches, distances from the river and the datum were not checked, "
            "because there is no sample."
        )
    else:
        for name in (name for name in rows if name != _VISITS):
            check_offset(rows[name], design.parts[0], found)
        if seen is not None:
            redds = rows[_REDDS].drop_duplicates([REDD, g.SPECIES])
            outside = outside_habitat(
                design, redds[REACH].to_numpy(), redds[g.SPECIES].to_numpy(object)
            )
            details = (
                f"The redd's reach is not marked as habitat of {name}."
                for name in redds[g.SPECIES][outside]
            )
            found.add(f.OUTSIDE_HABITAT, redds[outside], details)

    layers = [*tables.values(), *([] if design is None else [design.records])]
    mapped = next((records for records in layers if g.GEOMETRY in records.rows), first)
    findings = found.table(id_column(reaches.ids), mapped)
    summary = _report(tables, findings, found.skipped, feedback)
    table = effort_by_reach(walked, reaches, due)
    return Checked(findings, table, summary, found.skipped), walked


def _check_redds(
    seen: Sightings, rows: pd.DataFrame, walked: pd.DataFrame, max_move: float, found: Findings
) -> None:
    records = seen.records
    flagged = seen.order[seen.ids[seen.order] != ""]
    if len(flagged):
        check_histories(rows.iloc[flagged], walked, max_move, found)
    else:
        found.skipped.append(
            f"Redds were not compared from one visit to the next, because {records} has no redd "
            f"ids.{'' if records.find(g.REDD_ID) else records.suggest_field(g.REDD_ID)}"
        )


def _report(
    tables: dict[str, Records], findings: pd.DataFrame, skipped: list[str], feedback: Feedback
) -> str:
    read = ", ".join(f"{counted(len(records), 'row')} of {records}" for records in tables.values())
    errors = (findings[g.SEVERITY] == g.ERROR).sum()
    warnings = counted(len(findings) - errors, g.WARNING)
    summary = f"Checked {read}: {counted(errors, g.ERROR)} and {warnings}."
    feedback.info(summary)
    for kind in f.KINDS:
        if count := (findings[g.ISSUE] == kind.name).sum():
            feedback.warn(
                f"The survey checks found {counted(count, kind.severity)} of the kind "
                f"'{kind.name}'. "
                f"{kind.advice}"
            )
    for text in skipped:
        feedback.info(text)
    return summary
