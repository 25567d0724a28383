"""A history with one column a season, turned into one row for each reach and season."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from .. import glossary as g
from ..errors import counted, listed
from ..species import RECOGNISED, species_name
from ..tables import values
from ..tables.counts import read_amounts
from ..tables.headers import words_of
from ..tables.records import Records
from ..tables.size_limits import check_shape
from .seasons import years_of

_DIGITS = re.compile(r"\d+(?:\s*[-–—/_. ]\s*\d+)*")
_SEASON = re.compile(r"\d{4}|(\d{4}|\d\d)-(\d{4}|\d\d)|\d{8}")
_RUNS = {"fall", "autumn", "winter", "spring", "summer"}
# ArcGIS puts an F before a header that starts with a digit, and R an X.
_PLAIN_WORDS = set(
    "f x y yr year sy by wy season redd redds count counts n no total est estimate".split()
)
_OTHER_FIGURES = set(
    "se sd cv lower upper mean avg average median visits surveys km length status".split()
)
_ADDED = {name: f"{name} of the column" for name in (g.SEASON, g.SPECIES, g.ESTIMATE)}


class SeasonColumn(NamedTuple):
    field: str
    season: str
    species: str
    """Empty unless the header names one."""


def season_column(field: str) -> SeasonColumn | None:
    """What a header says, if it names a season's redds.

    >>> [season_column(field)[1:] for field in ("2019", "F2019_20", "Coho redds 2019/2020")]
    [('2019', ''), ('2019-20', ''), ('2019-2020', 'coho')]
    >>> any(map(season_column, ("se_2019", "2019-11-03", "Total 2015-2019", "reach_id")))
    False
    """
    header = values.as_id(field)
    if len(numbers := _DIGITS.findall(header)) != 1:
        return None
    season = re.sub(r"\D+", "-", numbers[0])
    if not _SEASON.fullmatch(season) or len(years_of(season)) != (1 if len(season) == 4 else 2):
        return None
    words = [word for word in words_of(_DIGITS.sub(" ", header)) if word not in _PLAIN_WORDS]
    run, others = [w for w in words if w in _RUNS], [w for w in words if w not in _RUNS]
    species = species_name(" ".join(others)) if others else ""
    if species and species not in RECOGNISED:
        return None
    return SeasonColumn(field, " ".join([*run, season]), species)


def season_columns(records: Records) -> list[SeasonColumn]:
    fields = (field for field in records.rows.columns if field not in records.chosen.values())
    return list(filter(None, map(season_column, fields)))


def one_row_a_season(records: Records, columns: list[SeasonColumn]) -> Records:
    """Each row keeps its label, so that messages name the row that the user sees."""
    check_shape(f"With one row for each reach and season, {records}", len(records) * len(columns))
    _warn_of_unread(records, columns)
    for column in columns:
        records.mark_used(column.field, f"redds in {column.season}")
    redds = [
        read_amounts(records.with_fields({g.ESTIMATE: column.field}), g.ESTIMATE)
        for column in columns
    ]
    added = {
        g.SEASON: np.repeat([column.season for column in columns], len(records)).astype(object),
        g.ESTIMATE: np.concatenate(redds),
    }
    if any(column.species for column in columns):
        own = records.texts(g.SPECIES)
        added[g.SPECIES] = np.concatenate(
            [values.repeated(c.species, len(records)) if c.species else own for c in columns]
        )
    kept = [g.REACH_ID, g.SPECIES, *([g.LENGTH_M] if records.has(g.LENGTH_M) else [])]
    rows = records.rows[list(filter(None, map(records.find, kept)))]
    rows = rows.take(np.tile(np.arange(len(records)), len(columns)))
    rows = rows.assign(**{_ADDED[name]: column for name, column in added.items()})
    records.feedback.info(
        f"{records} has {counted(len(columns), 'column')} of redds by season "
        f"({listed((column.field for column in columns), 12)}). Each cell is read as a row of its "
        "own. An empty cell means not surveyed, and 0 means no redds."
    )
    return records.derived(rows, kept).with_fields({name: _ADDED[name] for name in added})


def _warn_of_unread(records: Records, columns: list[SeasonColumn]) -> None:
    read = {column.field for column in columns}
    unread = [
        f"'{field}'"
        for field in records.rows.columns
        if field not in read
        and years_of(str(field))
        and not _OTHER_FIGURES.intersection(words_of(_DIGITS.sub(" ", str(field))))
        and not np.isnan(values.numbers(records.rows[field].tolist())).all()
    ]
    if unread:
        records.remark(
            f"Some fields of {records} have a year in their name, but are not read as redds: "
            f"{listed(unread)}. If one holds a season's redds, name it like '{columns[0].field}'."
        )
