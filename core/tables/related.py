"""Related tables, as Survey123 and Field Maps export them, as one row a sighting.

A table is one of three kinds. Surveys, and the sites above them, give their place and date to the
records below. Records are redds, fish or carcasses. Revisits are later sightings of a redd.
"""

from __future__ import annotations

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import advice, label_of
from ..errors import UserError, counted, listed
from ..feedback import Feedback
from .dates import read_dates
from .domains import LABEL_PREFIX
from .headers import field_for, item_named, words_of
from .sheets import TELLING
from .table_links import Link
from .values import as_number, map_distinct

_AXES = (g.LATITUDE, g.LONGITUDE, g.EASTING, g.NORTHING, "shapex", "shapey")
_FROM_SURVEY = {g.REACH_ID, g.STREAM, g.DATE, g.SEASON, g.SPECIES, g.OBSERVER, g.POOL_ID, g.PASS}
_FROM_REDD = {g.REDD_ID, g.REACH_ID, g.STREAM, g.SEASON, g.SPECIES, g.REDD_CLASS, *_AXES}
_PLACE = re.compile(r"(utm)?zone|.*datum|river(mile|km|kilomet(er|re))s?|rm|rkm")
_CHANGES = re.compile(r"date|day|time|when|age|status|condition|visib|count")
_EDITING = re.compile(r"creat|edit|modif|updat|upload|submi")
_REVISITS = re.compile(r"visit|resight|check|inspect|follow")
_SMALL_HOURS = re.compile(
    r"[ T]((?!00:00)0?[0-4]:\d\d(:[\d.]+)?( ?AM)?|12:(?!00)\d\d(:\d\d)? ?AM)$"
)
_FISH = re.compile(r"fish|live|carcass")


class RelatedTables:
    """`headers` are the columns that the user named, which may be in any of the tables."""

    def __init__(
        self,
        tables: dict[str, pd.DataFrame],
        links: list[Link],
        name: str,
        headers: Collection[str],
        feedback: Feedback,
    ) -> None:
        self.name, self.feedback = name, feedback
        self.chosen = set(map(g.normalised, headers))
        self.date = next((h for h in headers if {"date", "day", "time"} & {*words_of(h)}), "")
        linked = {title for link in links for title in (link.child, link.parent)}
        self.tables = {t: self._with_usual_names(tables[t]) for t in tables if t in linked}
        parents = {link.parent for link in links}
        # Photos and lists of the crew say nothing about sightings.
        self.links = [x for x in links if x.child in parents or self._holds_records(x.child)]
        self.used: set[str] = set()

    def records(self) -> dict[str, list[str]]:
        """The tables of records, each with its tables of revisits."""
        found: dict[str, list[str]] = {}
        for title in self.tables:
            above, below = self._above(title), self._below(title)
            if any(self._holds_redds(link.parent) for link in above):
                continue
            if self._holds_redds(title) and (above or below):
                found[title] = [link.child for link in below if self._holds_revisits(link.child)]
            elif above and not below:
                found[title] = []
        return found

    def sightings(self, title: str) -> dict[str, pd.DataFrame]:
        """A table of records and those of its revisits, each row complete in itself."""
        records = self._with_surveys(title)
        self._note_clock(records, title)
        links = [link for link in self._below(title) if self._holds_revisits(link.child)]
        if not links:
            return {title: records}
        self._identify(records, title, links[0].key)
        days = _days(records)
        age = _field(records, g.AGE)
        is_place = (days == "") & (records[age].to_numpy(object) == "" if age else True)
        revisits, replaced = {}, np.zeros(len(records), bool)
        for link in links:
            table = self._with_surveys(link.child)
            ids = (_field(records, g.REDD_ID), _field(records, g.REACH_ID))
            lasting = [field for field in records.columns if field in ids or self._lasts(field)]
            if (key := g.normalised(link.key)) in self.chosen:  # the redd's, not the revisit's own
                table = table.drop(columns=[f for f in table if g.normalised(f) == key])
            self._inherit(table, records, link, lasting)
            # A redd's row is no sighting of its own if it only gives the place, or if a revisit
            # has the same date.
            first, of_place = np.append(days, "")[link.rows], np.append(is_place, False)[link.rows]
            same_day = (first == _days(table)) & (first != "")
            replaced[link.rows[same_day | of_place]] = True
            for field in records.columns:
                if field not in lasting:
                    is_fixed = not _CHANGES.search(g.normalised(field))
                    takes = same_day | (of_place & is_fixed)
                    _fill(table, records, field, np.where(takes, link.rows, -1))
            revisits[link.child] = table
        if replaced.any():
            self.feedback.info(
                f"'{title}' in {self.name} has {counted(replaced.sum(), 'row')} whose first "
                f"sighting is in {listed(revisits)}, and is counted there."
            )
        return {title: records[~replaced], **revisits}

    def surveys(self, titles: Collection[str]) -> dict[str, pd.DataFrame]:
        """The dated tables above these, without the point at which each form was filled in."""
        found: dict[str, pd.DataFrame] = {}
        for link in (x for title in titles for x in self._above(title)):
            if self._holds_redds(link.parent):
                continue
            if not _field(self.tables[link.parent], g.DATE):
                found.update(self.surveys([link.parent]))
                continue
            table = self._with_surveys(link.parent, report=False)
            found[link.parent] = table[[f for f in table.columns if _meaning(f) not in _AXES]]
        return found

    def _above(self, title: str) -> list[Link]:
        return [link for link in self.links if link.child == title]

    def _below(self, title: str) -> list[Link]:
        return [link for link in self.links if link.parent == title]

    def _holds_records(self, title: str) -> bool:
        meanings = set(map(_meaning, self.tables[title].columns))
        is_photos = re.search("photo|image|picture|attach|crew", title.casefold())
        return not is_photos and bool(meanings & {*TELLING, *_AXES, *self.chosen})

    def _holds_revisits(self, title: str) -> bool:
        table, words = self.tables[title], title.casefold()
        is_count = _field(table, g.COUNT) and not _field(table, g.AGE)
        if (is_count or _FISH.search(words)) and not _REVISITS.search(words):
            return False
        is_dated = _field(table, g.DATE) or len(self._above(title)) > 1
        return bool(_field(table, g.AGE) or _REVISITS.search(words) or is_dated)

    def _holds_redds(self, title: str) -> bool:
        """Whether each row is one redd, so that the rows that refer to it are sightings of it."""
        table = self.tables[title]
        if _field(table, g.REDD_ID) or _field(table, g.AGE):
            return True
        children = {link.child: self.tables[link.child] for link in self._below(title)}
        is_redds = "redd" in title.casefold() and "survey" not in title.casefold()
        for child, rows in children.items():
            if self._below(child):
                return False
            if _REVISITS.search(child.casefold()) and (is_redds or _field(rows, g.AGE)):
                return "survey" not in title.casefold() or not _has_points(rows)
        if any(_has_points(rows) or _field(rows, g.REDD_ID) for rows in children.values()):
            return False
        is_placed = _has_points(table) or bool(self._above(title))
        return is_placed and any(
            _field(rows, g.DATE)
            and (is_redds or (_field(rows, g.AGE) and not self._is_walk(title)))
            for rows in children.values()
        )

    def _is_walk(self, title: str) -> bool:
        return bool(re.search("survey|visit|walk|site|reach", title.casefold()))

    def _with_usual_names(self, table: pd.DataFrame) -> pd.DataFrame:
        """A form cannot use one name twice, so a repeat has such names as revisit_date."""
        table = table.copy()
        has_chosen = self.date in table
        if has_chosen and not _field(table, g.DATE):
            table[g.DATE] = table[self.date]
        for item in (g.DATE, g.AGE):
            named = [f for f in table if _names(f, item) and not _EDITING.search(f.casefold())]
            if len(named) == 1 and not _field(table, item):
                table[item] = table[named[0]]
                if g.normalised(named[0]) not in self.chosen:
                    del table[named[0]]
        if self.date and not has_chosen and (own := _field(table, g.DATE)):
            table[self.date] = table.pop(own) if item_named(self.date) == g.DATE else table[own]
        return table

    def _with_surveys(self, title: str, report: bool = True) -> pd.DataFrame:
        """A copy of the table, with what its surveys say of every row below them."""
        self.used.add(title)
        table = self.tables[title].copy()
        for link in self._above(title):
            if self._holds_redds(link.parent):
                continue
            parent = self._with_surveys(link.parent, report)
            reach = _field(parent, g.REACH_ID)
            fields = [
                field
                for field in parent.columns
                if (_meaning(field) in _FROM_SURVEY or field == reach or self._is_wanted(field))
                and _meaning(field) not in _AXES
                # The species that a survey is for does not name a redd that was left unknown.
                and not (_meaning(field) == g.SPECIES and self._has_species(title))
            ]
            self._inherit(table, parent, link, fields, report)
        return table

    def _has_species(self, title: str) -> bool:
        redds = [link.parent for link in self._above(title) if self._holds_redds(link.parent)]
        return any(_field(self.tables[own], g.SPECIES) for own in [title, *redds])

    def _is_wanted(self, field: str) -> bool:
        word = g.normalised(field)
        return word in self.chosen or bool(_PLACE.fullmatch(word))

    def _lasts(self, field: str) -> bool:
        """Whether what this column says of a redd also holds on later visits."""
        if _meaning(field) in _AXES:
            return True
        if _meaning(field) in _FROM_REDD:
            return "status" not in field.casefold()
        return self._is_wanted(field) and not _CHANGES.search(g.normalised(field))

    def _inherit(
        self,
        table: pd.DataFrame,
        parent: pd.DataFrame,
        link: Link,
        fields: list[str],
        report: bool = True,
    ) -> None:
        for field in fields:
            _fill(table, parent, field, link.rows)
        if not report:
            return
        self.feedback.info(
            f"{self.name}: '{link.child}' is joined to '{link.parent}' by {link.field}, and takes "
            f"from it: {listed(fields, 30) or 'nothing'}."
        )
        if (orphans := link.rows < 0).any():
            self.feedback.warn(
                f"'{link.child}' in {self.name} has {counted(orphans.sum(), 'row')} whose "
                f"{link.field} is not in '{link.parent}' (line {listed(table.index[orphans])}). "
                "They are read without the reach, date and other values of that table."
            )

    def _note_clock(self, table: pd.DataFrame, title: str) -> None:
        """ArcGIS exports times in UTC without saying so, which makes an evening the next day."""
        field = _field(table, g.DATE)
        if field and "globalid" in map(g.normalised, table.columns):
            early = [text for text in table[field].unique() if _SMALL_HOURS.search(text)]
            if early:
                self.feedback.warn(
                    f"'{title}' in {self.name} has times such as {early[0]}. ArcGIS exports times "
                    "in UTC, so these may belong to the day before. If you gave no time zone, "
                    "give one or check their dates."
                )

    def _identify(self, redds: pd.DataFrame, title: str, key: str) -> None:
        """Give every redd an id for its revisits to share: its own, or else its key."""
        field = _field(redds, g.REDD_ID) or g.REDD_ID
        keys = redds[key].str.strip("{}").to_numpy(object)
        ids = redds[field].to_numpy(object) if field in redds else keys
        redds[field] = np.where(ids == "", keys, ids)
        repeated = redds[field].duplicated() & (redds[field] != "")
        if repeated.any():
            column = advice(label_of("REDD_ID_FIELD"), "Import observations as the redd id column")
            self.feedback.warn(
                f"'{title}' in {self.name} has the same {field} on several rows "
                f"({listed(redds[field][repeated])}). If they are different redds, give {key} in "
                f"{column}."
            )


def _names(field: str, item: str) -> bool:
    """As revisit_date and date2 do. A column of labels only repeats another."""
    words = [word.rstrip("0123456789") for word in words_of(field)]
    return item in words and not field.startswith(LABEL_PREFIX)


def _meaning(field: str) -> str:
    return item_named(field) or g.normalised(field)


def _field(table: pd.DataFrame, item: str) -> str | None:
    return field_for(item, list(table.columns))


def _is_unset(cells: pd.Series) -> np.ndarray:
    """Survey123 writes 0 for the coordinates of a form with no point."""
    return map_distinct(lambda cell: not cell or as_number(cell) == 0, cells.to_numpy(object), bool)


def _has_points(table: pd.DataFrame) -> bool:
    return any(not _is_unset(table[f]).all() for f in table.columns if _meaning(f) in _AXES)


def _days(table: pd.DataFrame) -> np.ndarray:
    field = _field(table, g.DATE)
    texts = table[field].to_numpy(object) if field else np.full(len(table), "", object)
    try:
        days = read_dates(texts, "")
    except UserError:  # the order of day and month is settled later, for all the tables at once
        return map_distinct(lambda text: text.partition(" ")[0], texts)
    return np.where(np.isnat(days), texts, days.astype(str).astype(object))


def _fill(table: pd.DataFrame, parent: pd.DataFrame, field: str, rows: np.ndarray) -> None:
    """Fill the empty cells of the column that means the same, from these rows of the parent."""
    if (rows < 0).all() and field not in table:
        return
    given = np.append(parent[field].to_numpy(object), "")[rows]
    item = item_named(field)
    own = _field(table, item) if item and _field(parent, item) == field else None
    own = own or next((f for f in table.columns if g.normalised(f) == g.normalised(field)), None)
    if own is None:
        table[field] = pd.Series(given, table.index, dtype=object)
        return
    cells = table[own].to_numpy(object)
    is_empty = _is_unset(table[own]) if _meaning(own) in _AXES else cells == ""
    table[own] = pd.Series(np.where(is_empty, given, cells), table.index, dtype=object)
