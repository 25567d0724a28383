"""An input table that finds its own fields and names itself in messages."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Union

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import advice, in_dialog, label_of
from ..cancel import iter_cancellable
from ..errors import UserError, counted, listed
from ..feedback import LOGGING, QUIET, Feedback
from ..geometry import wkb
from ..geometry.lines import Lines
from ..geometry.working_crs import WorkingCrs, current_crs, with_usual_geometry_name
from ..species import RECOGNISED
from . import values
from .conventions import Conventions
from .counts import counts_or_one
from .dates import read_local_dates
from .headers import MEASURES, field_for, field_in_unit, split_unit, unit_of
from .quantities import read_numbers
from .redd_ages import read_ages
from .redd_columns import not_redds
from .suggestions import likely_field

_MISSING_CODES = (-9, -99, -999, -9999, -99999, -9998)
APPROXIMATE = BY_REACH, BY_MILE, BY_KM = "reach only", "river mile", "river km"
"""What `attach_by` says of a row with no GPS fix. Its point is only for maps."""


class Records:
    """A table, with what to call it and which of its fields hold what.

    Core functions take a plain (Geo)DataFrame too. Wrap it to name a field yourself:
    `Records(redds, "Redds 2020", {"date": "surveyed_on"})`. Other fields are found by their
    glossary name or a synonym. A field given as None is treated as absent. `conventions` hold the
    programme's own codes.

    Readers return one value a row, and read a missing field as a column of empty cells.
    """

    def __init__(
        self,
        rows: pd.DataFrame,
        name: str = "input",
        fields: Mapping[str, str | None] | None = None,
        feedback: Feedback = LOGGING,
        conventions: Conventions | None = None,
    ) -> None:
        self.conventions = conventions or Conventions()
        self.rows = with_usual_geometry_name(rows)
        self.name = name
        self.chosen = dict(fields or {})
        self.feedback = feedback
        self._found: dict[str, str | None] = {}
        self._own_crs = WorkingCrs()
        self.longitude: float | None = None
        """About where the river is, which tells the local day of a time in UTC."""
        self.used: dict[str, str] = {}
        """What each field has been read as, by this and every table made from it."""
        self.remarks: list[str] = []
        """The warnings about the table as a whole, which a report repeats."""
        self.unread: list[str] = []
        """In a few words each, what an import passed over that its layer no longer shows."""
        self.choosable: Collection[str] | None = None
        """The items for which the running tool's dialog can choose a field of this table."""

    def __len__(self) -> int:
        return len(self.rows)

    def __str__(self) -> str:
        return f"'{self.name}'"

    def with_fields(self, fields: Mapping[str, str | None]) -> Records:
        """The same table with some fields chosen anew."""
        other = Records(
            self.rows, self.name, {**self.chosen, **fields}, self.feedback, self.conventions
        )
        other._own_crs = self._own_crs
        self._share_with(other)
        other._found = {name: field for name, field in self._found.items() if name not in fields}
        return other

    def with_rows(self, rows: pd.DataFrame) -> Records:
        """The same input with fewer rows, or with columns added."""
        other = self.with_fields({})
        other.rows = rows
        return other

    def with_new_fields(self, rows: pd.DataFrame) -> Records:
        """Like `with_rows`, but the fields that were not chosen are looked for anew."""
        other = self.with_rows(rows)
        other._found = {}
        return other

    def derived(self, rows: pd.DataFrame, keeping: Sequence[str]) -> Records:
        """A table made from this one, in which some glossary items are still in the same fields."""
        fields = {name: self.find(name) for name in keeping}
        other = Records(rows, self.name, fields, self.feedback, self.conventions)
        other._found = dict(fields)
        self._share_with(other)
        return other

    def _share_with(self, other: Records) -> None:
        other.used, other.remarks, other.unread = self.used, self.remarks, self.unread
        other.longitude, other.choosable = self.longitude, self.choosable

    def report_row_counts(self, kept: int, done: str, otherwise: str) -> None:
        """Tell the log what became of every row."""
        say = self.feedback.info if kept == len(self) else self.feedback.warn
        rest = len(self) - kept
        say(f"{self}: {counted(len(self), 'row')}; {kept:,} {done}, {rest:,} {otherwise}.")

    def features(self, which: np.ndarray) -> str:
        """Names the given rows by feature id, for a message."""
        labels = self.rows.index[which]
        noun = f"{self.rows.index.name or 'feature'}{'s' if len(labels) > 1 else ''}"
        return f"{noun} {listed(iter_cancellable(labels))}"

    def find(self, name: str) -> str | None:
        """The field that holds this glossary item, if there is one. It then counts as used."""
        if (field := self.field_of(name)) is not None:
            self.mark_used(field, name)
        return field

    def field_of(self, name: str) -> str | None:
        """Like `find`, for a field that may not be read."""
        if name not in self._found:
            self._found[name] = self._search(name)
        return self._found[name]

    def mark_used(self, field: str, meaning: str) -> None:
        self.used.setdefault(field, meaning)

    def remark(self, text: str, unread: str = "") -> None:
        """Warn once of something about the whole table."""
        if text not in self.remarks:
            self.unread += [unread] if unread else []
            self.remarks.append(text)
            self.feedback.warn(text)

    def report_columns(self) -> None:
        """Tell the log, in one line, which columns were used and as what, and which were not."""
        fields = [field for field in self.rows.columns if field not in (g.GEOMETRY, "fid")]
        used = [
            str(field) if self.used[field] == field else f"'{field}' as {self.used[field]}"
            for field in fields
            if field in self.used
        ]
        left = listed((str(field) for field in fields if field not in self.used), 60)
        self.feedback.info(
            f"{self}: columns used: {', '.join(used) or 'none'}. Not used: {left or 'none'}."
        )

    def has(self, name: str) -> bool:
        """Whether a field bears this very name, in any letter case."""
        return g.normalised(name) in map(g.normalised, self.rows.columns)

    def require(self, name: str, advice: str = "") -> str:
        field = self.find(name)
        if field is None:
            advice = advice or self.how_to_name(name)
            raise UserError(f"{self} has no {name} field.{self.suggest_field(name)} {advice}")
        return field

    def how_to_name(self, name: str) -> str:
        """A sentence on how the user can say which field holds an item."""
        if not in_dialog():
            return "Name it with the option fields."
        if self.choosable is None or name in self.choosable:
            return "Choose the field in the dialog."
        return f"Give its column the name {name}."

    def suggest_field(self, name: str) -> str:
        """A sentence that suggests a field spelt almost like this glossary item, or nothing."""
        field = likely_field(self.rows, name, has_ages=self.field_of(g.AGE) is not None)
        return f" Is it '{field}'?" if field else ""

    def require_rows(self) -> None:
        if not len(self):
            check = " Check its filter or selection." if in_dialog() else ""
            raise UserError(f"{self} has no features.{check}")

    def cells(self, name: str) -> list[object]:
        self.feedback.progress(0)  # reading a long column takes a while, so listen for a cancel
        field = self.find(name)
        return [None] * len(self) if field is None else self.rows[field].tolist()

    def meanings(self, name: str) -> list[object]:
        """The cells, with the programme's own codes put into words that we know."""
        return self.conventions.translated(name, self.cells(name))

    def texts(self, name: str) -> np.ndarray:
        if self.find(name) is None:
            return values.repeated("", len(self))
        return values.map_distinct(values.as_text, self.cells(name))

    def ids(self, name: str) -> np.ndarray:
        if self.find(name) is None:
            return values.repeated("", len(self))
        cells = self.cells(name)
        if set(map(type, cells)) <= {int, type(None)}:
            return np.array(["" if cell is None else str(cell) for cell in cells], dtype=object)
        return values.map_distinct(values.as_id, cells)

    def flags(self, name: str) -> np.ndarray:
        if self.find(name) is None:
            return np.zeros(len(self), bool)
        return values.map_distinct(values.as_flag, self.cells(name), bool)

    def numbers(self, name: str, scale: float = 1.0) -> np.ndarray:
        """NaN where empty. A measure is converted from the unit that its header states, and is
        otherwise multiplied by the `scale`."""
        return read_numbers(self, name, scale)

    def scale_of(self, name: str, unstated: float = 1.0) -> float:
        """What turns a measure into our unit: from that in its header, or else by the `unstated`
        scale, or where that is 1 from the unit that the programme gives the column."""
        field = self.find(name)
        given = self.conventions.unit_of(name, field) if unstated == 1 else ""
        if not (unit := unit_of(name, field) or given):
            return unstated
        sizes, own, _ = MEASURES[name]
        if unit != own:
            self.used[str(self.find(name))] = f"{name}, converted from {unit}"
        return sizes[unit] / sizes[own]

    def refuse_missing_codes(self, name: str, numbers: np.ndarray) -> None:
        """Stop at a code such as -9999, unless the column has other negative numbers."""
        codes = np.isin(numbers, _MISSING_CODES)
        if not (numbers[~codes] < 0).any() or (numbers[codes] < -99).any():
            advice = "That looks like a code for a missing value. Leave those cells empty."
            self.refuse(name, codes, advice)

    def counts(self) -> np.ndarray:
        """How many each row stands for; one where it does not say."""
        return counts_or_one(self, g.COUNT).astype(np.int64)

    def words(self, name: str) -> np.ndarray:
        """Text without case, spaces or punctuation."""
        return values.map_distinct(g.normalised, self.texts(name))

    def choices(self, name: str, allowed: Sequence[str]) -> np.ndarray:
        """One of a fixed set of words, or empty."""
        words = self.words(name)
        wrong = ~np.isin(words, allowed) & (self.texts(name) != "")
        self.refuse(name, wrong, f"Use one of: {', '.join(allowed)}.")
        return words

    def ages(self, strict: bool = True) -> np.ndarray:
        """Ages, `NO_AGE` where empty. What is no age is -1 if not `strict`. Otherwise a few slips
        are set aside, and more stop the run."""
        return read_ages(self, strict)

    def report_unmapped_ages(self) -> None:
        if left := self.conventions.unmapped_ages(self.ids(g.AGE)):
            self.feedback.warn(
                f"{self} has ages that are not in the table of age codes: {listed(left)}. They "
                "are read as the standard redd ages."
            )

    def test_digs(self) -> np.ndarray:
        """The rows that are no redds."""
        return not_redds(self)

    def dates(self, strict: bool = True) -> np.ndarray:
        """Days, NaT where empty. What is no date stops the run, or is NaT too if not `strict`."""
        where = f"Field '{self.find(g.DATE)}' of {self}"
        dates = read_local_dates(
            self.cells(g.DATE),
            self.conventions.time_zone,
            None if self.longitude is None else np.array([self.longitude]),
            where=where,
            header=str(self.find(g.DATE)),
            order=self.conventions.date_order,
            feedback=replace(self.feedback, warn=self.remark, info=QUIET.info),
        )
        if strict and np.isnat(dates).any():
            wrong = np.isnat(dates) & (self.texts(g.DATE) != "")
            self.refuse(g.DATE, wrong, "Write dates as 2014-11-03.")
        return dates

    def species(self, name: str = g.SPECIES) -> np.ndarray:
        species = values.map_distinct(values.as_species, self.meanings(name))
        strange = pd.Series(species[self.unrecognised(species)], dtype=object).value_counts()
        if len(strange):
            found = listed(f"'{code}' ({counted(n, 'row')})" for code, n in strange.items())
            self.feedback.warn(
                f"{self} has species codes that are not recognised: {found}. Each is kept as a "
                "species of its own. "
                + advice(
                    f"Correct any typing error, or list the codes in {label_of('SPECIES_MAP')}.",
                    "Correct any typing error, or translate the codes in Import observations.",
                )
            )
        return species

    def unrecognised(self, species: np.ndarray) -> np.ndarray:
        return ~np.isin(species, [*RECOGNISED, *self.conventions.own_species()])

    @property
    def working_crs(self) -> WorkingCrs:
        """That of the running call, which all its tables share."""
        return current_crs() or self._own_crs

    def geometries(self) -> list[object]:
        """Each row's shape, in metres."""
        if g.GEOMETRY not in self.rows:
            return [None] * len(self)
        return self.working_crs.geometries(self.rows, self.name, self.feedback)

    def in_own_crs(self, function: Callable[[np.ndarray], np.ndarray]) -> Callable[..., np.ndarray]:
        """A function of coordinates in this table's CRS, made to take those of the working CRS."""
        crs = self.working_crs
        return lambda xy: function(crs.to_input(xy, self.rows))

    def points(self) -> np.ndarray:
        """NaN where a row has no position, or only an approximate one."""
        xy = wkb.read_points(self.geometries())
        xy[self.approximate()] = np.nan
        return xy

    def approximate(self) -> np.ndarray:
        """The rows that were attached by their reach or river mile alone."""
        field = self.field_of(g.ATTACH_BY)
        if field is None:
            return np.zeros(len(self), bool)
        return self.rows[field].isin(APPROXIMATE).to_numpy(bool)

    def lines(self) -> tuple[Lines, np.ndarray, np.ndarray]:
        """Every line part, the row that it came from, and the Z of its ends."""
        return wkb.read_lines(self.geometries())

    def refuse(self, name: str, wrong: np.ndarray, advice: str) -> None:
        """Stop if any row is wrong, naming the field, the values and the features."""
        if wrong.any():
            found = listed(f"'{text}'" if text else "no value" for text in self.texts(name)[wrong])
            where = f"Field '{self.find(name)}' of {self}"
            raise UserError(f"{where} has {found} in {self.features(wrong)}. {advice}")

    def _search(self, name: str) -> str | None:
        fields = [field for field in self.rows.columns if field != g.GEOMETRY]
        chosen = self.chosen.get(name, name)
        if chosen is None or chosen in fields:
            return chosen
        if name not in self.chosen:
            # A line's own length is better than one in a field, which may predate an edit.
            is_drawn = name == g.LENGTH_M and g.GEOMETRY in self.rows
            return field_for(name, fields) or (None if is_drawn else field_in_unit(name, fields))
        for field in fields:
            if g.normalised(field) == g.normalised(chosen):
                return field
        for field in fields:
            if split_unit(field)[0] == g.normalised(chosen):
                return field
        raise UserError(f"{self} has no field '{chosen}'. Choose from: {listed(fields, 30)}.")


Table = Union[pd.DataFrame, Records]


def as_records(table: Table, name: str, feedback: Feedback) -> Records:
    """A function's input as `Records` that speak to its feedback."""
    if isinstance(table, Records):
        records = table.with_fields({})
        records.feedback = feedback
        return records
    return Records(table, name, None, feedback)
