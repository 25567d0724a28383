"""How Import observations reads a file, found by running it with nothing to keep."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import pandas as pd

from ...core import glossary as g
from ...core.errors import UserError
from ...core.feedback import QUIET
from ...core.tables import values
from ...core.tables.dates import DATE_ORDERS
from ...core.tables.files import SHAPE_X, SHAPE_Y
from ...core.tables.profile import UNUSED_SUFFIX, Profile, profile_of
from ...core.tables.records import Records
from ...processing_algorithms.field_data.import_observations import ImportObservations
from ...processing_algorithms.support.framework.job import Job

FIRST_ROWS, MOST_CODES, MOST_REJECTED = 12, 60, 500
MEANINGS = {
    g.REDD_ID: "Redd id",
    g.DATE: "Date",
    g.SPECIES: "Species",
    g.AGE: "Redd age",
    g.LATITUDE: "Latitude",
    g.LONGITUDE: "Longitude",
    g.EASTING: "Easting",
    g.NORTHING: "Northing",
    g.REACH_ID: "Reach id",
    g.STREAM: "Stream",
    g.RIVER_MILE: "River mile",
    g.RIVER_KM: "River km",
    g.COUNT: "Count",
    g.SEASON: "Season",
    g.REDD_CLASS: "Class of record",
    g.VISIT_STATUS: "Visit status",
}
"""What a column can be said to hold."""
REDD, NO_REDD = "a redd", "not a redd"
_AGES = {1: "1", 2: "2", 3: "3", 4: "4", 5: "5", g.NO_AGE: ""}
_CLASS = "class of record"


class Code(NamedTuple):
    item: str
    written: str
    rows: int
    meaning: str | None
    """None if it is not recognised."""


@dataclass
class Reading:
    """It is filled in as far as Import gets, so that a file that fails can be put right."""

    headers: list[str] = field(default_factory=list)
    first_rows: list[list[str]] = field(default_factory=list)
    meanings: dict[str, str] = field(default_factory=dict)
    """By header. A glossary item, or else Import's own words."""
    codes: list[Code] = field(default_factory=list)
    profile: Profile | None = None
    """All that was chosen or found, by which the file reads the same with no other parameter."""
    has_points: bool = False


class TrialImport(ImportObservations):
    """The tool itself, which also notes what it made of the file."""

    def __init__(self, reading: Reading) -> None:
        super().__init__()
        self._reading = reading

    def createInstance(self) -> TrialImport:
        return TrialImport(self._reading)

    def work(self, job: Job) -> None:
        try:
            super().work(job)
        except UserError:
            self._note(job, has_failed=True)
            raise
        self._note(job, has_failed=False)

    def _note(self, job: Job, *, has_failed: bool) -> None:
        if "INPUT" not in job.inputs:
            return
        reading, records = self._reading, job.inputs["INPUT"]
        rows = records.rows.drop(columns=g.GEOMETRY, errors="ignore")
        # A column that the profile has lost is no reason to show nothing.
        chosen = {item: name for item, name in records.chosen.items() if name in rows.columns}
        copy = Records(rows, records.name, chosen, QUIET, records.conventions)
        used = dict(records.used)
        for item in MEANINGS:
            # Of the others, Import may have good reason not to use a column that it finds.
            is_sought = has_failed or item in (*chosen, g.STREAM, g.RIVER_MILE, g.RIVER_KM)
            if is_sought and (name := copy.field_of(item)):
                used.setdefault(name, item)
        used = {name: g.REDD_CLASS if item == _CLASS else item for name, item in used.items()}
        copy.used = {name: item for name, item in used.items() if name in rows.columns}

        reading.headers = [_as_written(name, job.profile) for name in rows.columns]
        reading.first_rows = [list(map(values.as_text, x)) for x in rows.head(FIRST_ROWS).values]
        reading.meanings = {_as_written(name, job.profile): x for name, x in copy.used.items()}
        reading.has_points = SHAPE_X in rows.columns and SHAPE_Y in rows.columns
        with suppress(UserError):
            reading.codes = _codes(copy)
        crs = job.crs("CRS")
        found = profile_of(copy, job.profile.crs if crs is None else crs.authid() or crs.toWkt())
        order = DATE_ORDERS[job.choice("DATE_ORDER")] if job.choice("DATE_ORDER") else None
        conventions = replace(found.conventions, date_order=order or found.conventions.date_order)
        reading.profile = replace(found, conventions=conventions)


def _as_written(name: str, profile: Profile) -> str:
    own = str(name).removesuffix(UNUSED_SUFFIX)
    return own if own in profile.unused else str(name)


def _codes(records: Records) -> list[Code]:
    codes, conventions = [], records.conventions
    for name, item in list(records.used.items()):
        if item not in (g.SPECIES, g.AGE, g.REDD_CLASS):
            continue
        texts = values.map_distinct(values.as_id, records.rows[name].tolist())
        tally = pd.Series(texts[texts != ""], dtype=object).value_counts().head(MOST_CODES)
        tally = tally.sort_index()
        words = conventions.translated(item, list(tally.index))
        meanings: list[str | None]
        if item == g.SPECIES:
            names = values.map_distinct(values.as_species, words)
            meanings = [None if odd else x for x, odd in zip(names, records.unrecognised(names))]
        elif item == g.AGE:
            meanings = [
                values.as_species(x) if values.is_test_dig(x) else _AGES.get(values.as_age(x))
                for x in words
            ]
        else:
            counted = set(texts[~records.test_digs()])
            meanings = [REDD if text in counted else NO_REDD for text in tally.index]
        codes += [Code(item, *code) for code in zip(tally.index, tally.tolist(), meanings)]
    return codes


def with_column(profile: Profile, reading: Reading, header: str, item: str) -> Profile:
    """The profile in which a column holds this item, or with no item is not used."""
    columns = {own: name for own, name in profile.columns.items() if name != header}
    unused = [name for name in profile.unused if name != header]
    if item:
        columns[item] = header
    elif header in reading.meanings or header in profile.unused:
        unused.append(header)
    return replace(profile, columns=columns, unused=unused)


def with_code(profile: Profile, reading: Reading, code: Code, meaning: str) -> Profile:
    conventions = profile.conventions
    own = [other for other in reading.codes if other.item == code.item]
    known = {other.written: other.meaning for other in own} | {code.written: meaning}
    if code.item == g.SPECIES:
        conventions = replace(conventions, species={**conventions.species, code.written: meaning})
    elif code.item == g.AGE:  # all of them, since a table that leaves some out gets a warning
        ages = {written: age for written, age in known.items() if age is not None}
        conventions = replace(conventions, ages={**conventions.ages, **ages})
    else:
        absent = [name for name in conventions.redd_classes if name not in known]
        redds = [written for written, kind in known.items() if kind == REDD]
        conventions = replace(conventions, redd_classes=[*absent, *redds])
    return replace(profile, conventions=conventions)
