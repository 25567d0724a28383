"""Visits that were planned and did not happen. Such a row is no zero."""

from __future__ import annotations

import re

import numpy as np

from .. import glossary as g
from ..errors import listed
from . import values
from .records import Records

_MISSED = re.compile(
    r"(not?|un)(survey|walk|visit|access|done|conduct|complete).*|inaccessible.*|cancell?ed.*"
    r"|missed|skipped|postponed|refused|accessdenied|didnot(survey|walk).*|dns"
)
_SAYS_SO_ANYWHERE = re.compile(r"(not|un)(surveyed|walked)$|(notsurveyed|nosurvey|didnotsurvey).*")
_DONE = re.compile(r"(survey|walk|visit|complet|conduct|finish)(ed?)?|done|ok|full|good|final")
_DONE_HEADER = re.compile(
    r"(was|is|reach)?(surveyed|walked|visited)(yn)?|(survey|visit)?(done|completed?|conducted)(yn)?"
)
_MISSED_HEADER = re.compile(r"(survey|visit)?(notsurveyed|nosurvey|cancell?ed|skipped|missed)(yn)?")
_REASON_HEADER = re.compile(r"(?=.*(reason|why)).*(not?survey|not?walk|cancel|skip|miss).*")


def missed_visits(records: Records) -> np.ndarray:
    """For each row, why it is no visit, or empty text.

    A status, a yes or no, or a reason for no survey tells. So do plain words in any other column.
    """
    reasons = np.full(len(records), "", object)
    status = records.find(g.VISIT_STATUS)
    for field in records.rows.columns.drop(g.GEOMETRY, errors="ignore"):
        kind = _kind(field, status)
        cells = records.rows[field].tolist()
        if not kind and not any(map(_says_missed, values.distinct_texts(cells))):
            continue
        texts = values.map_distinct(values.as_text, cells)
        words = {text: g.normalised(text) for text in set(texts) - {""}}
        missed = {text for text, word in words.items() if _is_missed(kind, word)}
        rows = values.map_distinct(missed.__contains__, texts, bool)
        reasons[rows] = [f"not surveyed, by '{field}': {text}" for text in texts[rows]]
        if kind or missed:
            records.mark_used(field, "whether a visit happened")
        known = (
            text for text, word in words.items() if word in values.TICKED or _DONE.fullmatch(word)
        )
        if kind == "done" and (strange := sorted(words.keys() - missed - set(known))):
            records.remark(
                f"Field '{field}' of {records} has statuses that are not recognised: "
                f"{listed(strange)}. Those rows are treated as visits that happened. Write 'not "
                "surveyed' for any that did not."
            )
    return reasons


def _kind(field: object, status: str | None) -> str:
    name = g.normalised(field)
    if _MISSED_HEADER.fullmatch(name):
        return "missed"
    if _REASON_HEADER.fullmatch(name):
        return "reason"
    return "done" if field == status or name == g.STATUS or _DONE_HEADER.fullmatch(name) else ""


def _says_missed(text: str) -> bool:
    return len(text) < 200 and bool(_SAYS_SO_ANYWHERE.fullmatch(g.normalised(text)))


def _is_missed(kind: str, word: str) -> bool:
    if kind in ("missed", "reason"):
        return word not in values.NO and not _DONE.fullmatch(word)
    if kind == "done":
        return word in values.NO or bool(_MISSED.fullmatch(word))
    return _says_missed(word)
