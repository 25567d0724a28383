"""Reading capture histories, which have one row a tag and one column a visit."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import listed
from ..tables import rounded_ids, values
from ..tables.counts import counts_or_one
from ..tables.records import Records
from ..tables.seasons import read_seasons
from . import tag_checks
from .counts import DAY
from .groups import KEYS, ROW
from .tag_checks import Fault
from .visit_columns import VisitColumn, cell_texts, claim_columns, quoted, visit_columns

FISH, GONE, LABEL = "fish", "gone", "label"
"""A number for each tagged fish or -1, whether it was removed, and a visit as the user wrote it."""
_UNREAD, _EMPTY, _NOT_FOUND, _FOUND, _CHOPPED = range(-2, 3)
_CODES = {
    **dict.fromkeys(("", "."), _EMPTY),
    **dict.fromkeys(values.NO, _NOT_FOUND),
    **dict.fromkeys(values.YES, _FOUND),
    "2": _CHOPPED,
}
_KEY = "0 not found, 1 found, 2 found and chopped"


def history_columns(records: Records) -> list[VisitColumn]:
    """The visits, if the table holds capture histories."""
    if not len(records) or not (columns := visit_columns(records)):
        return []
    timed = any(records.texts(name).any() for name in (g.VISIT, g.WEEK, g.DATE))
    if records.find(g.TAG_ID) is None and records.find(g.RECAPTURED):
        return []
    if not timed and records.find(g.TAG_ID):
        return columns
    # A date may be that of tagging, so the cells decide.
    codes = _codes(cell_texts(records, columns))
    fits = (codes >= _FOUND).any(axis=1) & (codes != _UNREAD).all(axis=1)
    is_named = not timed or visit_columns(records, any_word=False)
    return columns if is_named and fits.mean() > 0.75 else []


def read_histories(
    records: Records, keys: pd.DataFrame, columns: list[VisitColumn]
) -> tuple[pd.DataFrame, np.ndarray]:
    """A row for each find, and each input row's reason to be left out.

    Every visit also has a row of no fish, so that one which found nothing is still a visit.
    """
    records.feedback.info(
        f"{records} is read as capture histories ({_KEY}), with {len(columns)} visits in this "
        f"order: {listed((column.field for column in columns), 60)}."
    )
    claim_columns(records, columns)
    texts = cell_texts(records, columns)
    codes = _codes(texts)
    found = codes >= _FOUND
    last = len(columns) - 1 - found[:, ::-1].argmax(axis=1)
    gone, unclear = tag_checks.read_removed(records)
    gone = gone & found.any(axis=1)
    codes[gone, last[gone]] = _CHOPPED
    if columns[0].date is not None and not keys[g.SEASON].any():
        dates = np.array([column.date for column in columns], "datetime64[D]")
        keys = keys.assign(**{g.SEASON: read_seasons(records, dates[found.argmax(axis=1)])})

    tags = _tags(records)
    faults = [*_faults(keys, tags, codes, texts, last), unclear]
    fish = np.arange(len(records))
    reasons = tag_checks.set_aside(records, faults, fish, keys[g.SEASON].to_numpy())
    kept = reasons == ""
    records.report_row_counts(kept.sum(), "are capture histories", "set aside")

    # A column that is empty for a whole season was no visit then.
    walked = pd.DataFrame(codes != _EMPTY).groupby(keys[g.SEASON].to_numpy()).transform("any")
    walked = walked.to_numpy(bool) & kept[:, None]
    if (blank := (codes == _EMPTY) & (walked | ~walked.any(axis=0)) & kept[:, None]).any():
        records.feedback.warn(
            f"{records} has empty cells in {quoted(columns, blank.any(axis=0))} "
            f"({records.features(blank.any(axis=1))}). Each is read as 0, not found."
        )
    rows, visits = np.nonzero(found & kept[:, None])
    counts = _frequencies(records, tags)[rows]
    finds = keys.take(rows).assign(
        **{DAY: visits, FISH: rows, GONE: codes[rows, visits] == _CHOPPED, g.CAUGHT: counts}
    )
    rows = keys[kept].drop_duplicates(KEYS)[ROW].to_numpy()
    which, visits = np.nonzero(walked[rows])
    none = keys.take(rows[which]).assign(**{DAY: visits, FISH: -1, GONE: False, g.CAUGHT: 0.0})
    table = pd.concat([finds, none], ignore_index=True)
    table[LABEL] = np.array([column.label for column in columns], object)[table[DAY].to_numpy()]
    return table, reasons


def _codes(texts: np.ndarray) -> np.ndarray:
    def code(text: str) -> int:
        number = values.as_text(values.as_number(text))
        return _CODES.get(number or text.casefold(), _UNREAD)

    return np.column_stack([values.map_distinct(code, own, np.int64) for own in texts.T])


def _tags(records: Records) -> np.ndarray:
    """A row is a carcass whatever its id, so rounded ids only go unchecked."""
    tags = tag_checks.read_tags(records)
    if (rounded := rounded_ids.rounded(tags)).any():
        records.feedback.warn(
            f"{records}, {records.features(rounded)}: {rounded_ids.ROUNDED} Each row is treated "
            "as a separate carcass."
        )
    return np.where(rounded, "", tags)


def _frequencies(records: Records, tags: np.ndarray) -> np.ndarray:
    """How many carcasses share each row's history."""
    own = [field for field in records.rows if g.normalised(field) in ("freq", "frequency")]
    if own and not records.find(g.COUNT):
        records = records.with_fields({g.COUNT: own[0]})
    counts = counts_or_one(records, g.COUNT, tags == "")
    records.refuse(g.COUNT, (tags != "") & (counts != 1), "A row with a tag is one fish.")
    return counts


def _faults(
    keys: pd.DataFrame, tags: np.ndarray, codes: np.ndarray, texts: np.ndarray, last: np.ndarray
) -> list[Fault]:
    unread = codes == _UNREAD
    strange = listed((f"'{text}'" for text in texts[unread]), 4)
    after_chop = ((codes == _CHOPPED) & (np.arange(codes.shape[1]) < last[:, None])).any(axis=1)
    rows = pd.DataFrame(np.maximum(codes, _NOT_FOUND)).assign(
        tag=tags, **{name: keys[name].to_numpy() for name in KEYS}
    )
    repeat = rows.duplicated().to_numpy() & (tags != "")
    seen = (codes >= _FOUND).any(axis=1)
    twins = np.zeros(len(rows), bool)
    rest = seen & ~repeat & (tags != "")
    twins[rest] = rows[rest].duplicated([g.SEASON, "tag"], keep=False).to_numpy()
    return [
        Fault(unread.any(axis=1), f"A visit has an unknown code ({strange}).", f"Write {_KEY}."),
        Fault(~seen, "The tag was never found, not even when it was put on.", "Write 1 there."),
        Fault(after_chop, tag_checks.AFTER_CHOP, f"The codes are {_KEY}."),
        Fault(repeat, "The row repeats an earlier one.", "Give each tag one row."),
        Fault(twins, "The tag has two different histories.", "Give each tag one row."),
    ]
