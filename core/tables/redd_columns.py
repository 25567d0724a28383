"""The columns that change what a row of redds means: its class, and how many it stands for."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Protocol

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import advice, label_of
from ..errors import UserError, counted, listed
from . import values
from .conventions import Conventions
from .headers import words_of


class Table(Protocol):
    """What is needed of `Records`, which itself uses this module."""

    rows: pd.DataFrame
    conventions: Conventions

    def find(self, name: str) -> str | None: ...
    def field_of(self, name: str) -> str | None: ...
    def meanings(self, name: str) -> list[object]: ...
    def mark_used(self, field: str, meaning: str) -> None: ...
    def remark(self, text: str) -> None: ...


_CLASS_NAMES = ("type", "status", "class", "category", "feature", "object", "obstype")
_REDD = re.compile(r"(true|real|definite|complete|completed|finished|confirmed|new|old)?redds?")
_OTHER_REDD = ("complete", "completed", "finished", "confirmed", "definite", "true", "real", "old")
_NO_REDD = re.compile(r"(false|test|practice|not?a?|non)(redds?|digs?)|false|testdigs?")
_UNFINISHED = re.compile(r"(redd)?(inprogress|underconstruction|incomplete|unfinished)(redd)?")
_COUNT = re.compile(
    r"(n|no|num|number|count|total|qty)?(of)?(new)?redds|(n|no|num)redd"
    r"|(new)?redds?(count|counted|cnt|qty|quantity|total)"
)
_MOST_CLASSES = 12
LISTED = "listed as a redd"
"""The class that Import gives its rows, where the user has said which classes are redds."""


def not_redds(records: Table) -> np.ndarray:
    """The rows that a species, an age, a class or a tick calls a test dig or a false redd."""
    columns = [records.meanings(g.SPECIES), records.meanings(g.AGE)]
    found = [values.map_distinct(values.is_test_dig, column, bool) for column in columns]
    chosen, listed_classes = records.find(g.REDD_CLASS), records.conventions.redd_classes
    if chosen and len(records.rows) and _sample(records, chosen) == {g.normalised(LISTED)}:
        return np.any(found, axis=0)
    for field in records.rows.columns.drop(g.GEOMETRY, errors="ignore"):
        name = g.normalised(field)
        if name in ("testdig", "testredd", "falseredd"):
            found.append(values.map_distinct(_is_ticked, records.rows[field].tolist(), bool))
            records.mark_used(field, "test digs")
        elif field == chosen or name in _CLASS_NAMES or _holds_classes(records, field):
            is_class = field == chosen or (
                chosen is None and _has_any(records, field, listed_classes)
            )
            found.append(_by_class(records, field, is_class))
            listed_classes = () if is_class else listed_classes
    if listed_classes and not records.conventions.from_profile:
        raise UserError(
            f"No field of {records} holds the classes {listed(listed_classes)}. "
            + advice(
                f"Choose the field in {label_of('CLASS_FIELD')}, or clear "
                f"{label_of('REDD_CLASSES')}.",
                "Name its column redd_class.",
            )
        )
    return np.any(found, axis=0)


def redd_count_field(fields: Sequence[str]) -> str | None:
    """A field that says by its name that it counts redds, and not the fish on them."""
    return next((field for field in fields if _COUNT.fullmatch(g.normalised(field))), None)


def _is_ticked(cell: object) -> bool:
    return values.as_flag(cell) or values.as_text(cell).casefold() in ("x", "\u2713", "\u2714")


def _sample(records: Table, field: str) -> set[str]:
    """A column's words, if it has few enough to be classes."""
    cells = records.rows[field]
    if (
        cells.dtype.kind != "O"
        or len({c for c in cells.iloc[:200] if isinstance(c, str)}) > _MOST_CLASSES
    ):
        return set()
    texts = values.distinct_texts(cells.tolist())
    return set(map(g.normalised, texts)) - {""} if len(texts) <= _MOST_CLASSES else set()


def _holds_classes(records: Table, field: str) -> bool:
    """By its values: some rows are called redds, and others something that is none."""
    if field in (records.field_of(g.SPECIES), records.field_of(g.AGE)):
        return False
    words = _sample(records, field)
    if any(word.startswith(("note", "comment", "remark")) for word in words_of(field)):
        return False
    return _has_any(records, field, records.conventions.redd_classes) or (
        any(map(_REDD.fullmatch, words)) and any(map(_is_no_redd, words))
    )


def _has_any(records: Table, field: str, classes: Sequence[str]) -> bool:
    wanted = set(map(g.normalised, classes))
    return bool(wanted) and bool(wanted & _sample(records, field))


def _is_no_redd(word: str) -> bool:
    return bool(_NO_REDD.fullmatch(word) or _UNFINISHED.fullmatch(word)) or values.is_test_dig(word)


def _by_class(records: Table, field: str, is_class: bool) -> np.ndarray:
    """`is_class` says that the field is known to hold classes, and is not merely named like one."""
    texts = values.map_distinct(values.as_id, records.rows[field].tolist())
    words = {text: g.normalised(text) for text in set(texts) - {""}}
    redds = set(map(g.normalised, records.conventions.redd_classes)) if is_class else set()
    if redds and not redds & set(words.values()) and not records.conventions.from_profile:
        raise UserError(
            f"Field '{field}' of {records} has none of the classes that were listed as redds. It "
            f"has: {listed(sorted(words), 20)}."
        )
    if redds:
        others = {text for text, word in words.items() if word not in redds}
    else:
        is_tick = set(words.values()) <= {"true", "false"}
        others = {text for text, word in words.items() if _is_no_redd(word) and not is_tick}
    rows = values.map_distinct(others.__contains__, texts, bool)
    if is_class or others:
        records.mark_used(field, "class of record")
    if redds:
        return rows
    if unfinished := [text for text in others if _UNFINISHED.fullmatch(words[text])]:
        records.remark(
            f"{records} has {counted(np.isin(texts, unfinished).sum(), 'row')} of class "
            f"{listed(sorted(unfinished))}. Such a redd counts only once it is recorded as "
            f"finished. To count them all, {_list_them()}."
        )
    strange = [text for text in words.keys() - others if not _is_known(words[text])]
    if strange and len(words) > 1 and (is_class or others):
        records.remark(
            f"Field '{field}' of {records} has classes that are not recognised: "
            f"{listed(sorted(strange))}. Those rows count as redds. If some are not, "
            f"{_list_them()}."
        )
    return rows


def _list_them() -> str:
    place = advice(label_of("REDD_CLASSES"), "Import observations")
    return f"list the classes that are redds in {place}"


def _is_known(word: str) -> bool:
    return bool(_REDD.fullmatch(word)) or word in _OTHER_REDD or values.as_age(word) > 0
