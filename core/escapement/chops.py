"""Adding the carcasses that were chopped without a tag, from a table with one column a visit."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, counted, listed
from ..tables import numerals, values
from ..tables.records import Records
from . import groups
from .counts import DAY
from .groups import KEYS, ROW, named, split
from .histories import FISH, GONE, LABEL
from .visit_columns import (
    VisitColumn,
    cell_texts,
    claim_columns,
    quoted,
    visit_columns,
    with_header,
)

_NOT_GIVEN = {"", g.ALL}


def with_chops(
    records: Records, finds: pd.DataFrame, chops: Records, species: str, clock: str
) -> pd.DataFrame:
    """The study's finds, and a row of untagged fish for each visit of the chops.

    `clock` is the field that times tag records, and is empty for capture histories.
    """
    chops = with_header(chops)
    keys = groups.read_keys(chops, species)
    if not (columns := visit_columns(chops)):
        raise UserError(
            f"{chops} has no column for each visit. Name them by number or date, as in 'Visit 1', "
            "and give the untagged carcasses that were chopped on each."
        )
    claim_columns(chops, columns)
    counts = _counts(chops, columns)
    for name in KEYS:
        keys[name] = _matched(records, chops, name, finds[name], keys[name])
    parts, used = [finds], 0
    homes = {tuple(key.values()): own for key, own in split(finds, KEYS)}
    for key, rows in split(keys, KEYS):
        if (own := homes.pop(tuple(key.values()), None)) is None:
            chops.feedback.warn(
                f"{records} has no tags for {named(key)}, so the chopped carcasses there "
                f"({groups.features(chops, rows)} of {chops}) are left out."
            )
            continue
        used += len(rows)
        if len(rows) > 1:
            chops.feedback.warn(
                f"{chops} has {len(rows):,} rows for {named(key)} "
                f"({groups.features(chops, rows)}). They are added up."
            )
        sums = counts[rows[ROW].to_numpy()].sum(axis=0)
        season = finds[finds[g.SEASON] == key[g.SEASON]]
        visits = season.groupby(DAY)[LABEL].first()
        added = _on_visits(records, chops, columns, sums, visits, clock)
        _warn_if_repeated(records, chops, own, added)
        parts.append(added.assign(**key, **{ROW: own[ROW].min(), FISH: -1, GONE: True}))
    if not used:
        raise UserError(f"No row of {chops} has the species, season and stratum of {records}.")
    if homes:
        lacking = groups.some_of(dict(zip(KEYS, key)) for key in homes)
        chops.feedback.warn(
            f"{chops} has no row for {lacking}. No chopped carcasses are counted there."
        )
    total = sum(part[g.CAUGHT].sum() for part in parts[1:])
    chops.report_row_counts(used, f"used, with {counted(total, 'chop')}", "left out")
    return pd.concat(parts, ignore_index=True)


def _counts(chops: Records, columns: list[VisitColumn]) -> np.ndarray:
    texts = cell_texts(chops, columns)
    # QGIS takes a column of 0 and 1 for Boolean.
    texts = np.where(texts == "True", "1", np.where(texts == "False", "0", texts))
    usual = numerals.usual_mark(chops.rows)
    plain = numerals.plain_numbers(set(texts.ravel()), usual, are_counts=True)
    cells = [plain.get(text, text) for text in texts.ravel()]
    counts = values.numbers(cells).reshape(texts.shape)
    blank = texts == ""
    if (wrong := ~blank & (~(counts >= 0) | values.fractional(counts))).any():
        found = listed(f"'{text}'" for text in texts[wrong])
        raise UserError(
            f"Field {quoted(columns, wrong.any(axis=0))} of {chops} has {found} in "
            f"{chops.features(wrong.any(axis=1))}. Give a whole number, 0 or more."
        )
    if blank.any():
        chops.feedback.warn(
            f"{chops} has empty cells in {quoted(columns, blank.any(axis=0))} "
            f"({chops.features(blank.any(axis=1))}). Each is read as 0 chops."
        )
    return np.nan_to_num(counts)


def _matched(
    records: Records, chops: Records, name: str, study: pd.Series, given: pd.Series
) -> pd.Series | str:
    """One key of the chops, as the study has it. Either table may leave out its only value."""
    ours, theirs = sorted(set(study)), sorted(set(given))
    if set(theirs) <= _NOT_GIVEN:
        if len(ours) == 1:
            return ours[0]
        many, silent, found = records, chops, ours
    elif set(ours) <= _NOT_GIVEN:
        if len(theirs) == 1 or name in (g.STRATUM, g.REACH_ID):
            return ours[0]
        many, silent, found = chops, records, theirs
    else:
        # The year 2024 is the season 2024-25.
        years = {own.partition("-")[0]: own for own in ours} if name == g.SEASON else {}
        spellings = years | {own.casefold(): own for own in ours}
        return given.map(lambda text: spellings.get(text.casefold(), text))
    raise UserError(
        f"{many} has more than one {name} ({listed(found)}), and {silent} does not say which one "
        f"it belongs to. Give it a {name} field."
    )


def _on_visits(
    records: Records,
    chops: Records,
    columns: list[VisitColumn],
    sums: np.ndarray,
    visits: pd.Series,
    clock: str,
) -> pd.DataFrame:
    """The chops by the study's visits. These match by number or date, or else by their order."""
    days = dict(zip(visits, visits.index))
    labels = [column.label for column in columns]
    matched = np.array([label in days for label in labels])
    if not matched.any() and len(columns) == len(visits):
        chops.feedback.warn(
            f"{chops} and {records} name their visits differently, so they are matched in order: "
            f"'{columns[0].field}' is visit {visits.iloc[0]}, and so on."
        )
        return pd.DataFrame({DAY: visits.index, LABEL: visits.to_numpy(), g.CAUGHT: sums})
    if matched.any():  # tag records have no row for a visit that found only chops
        for column in columns:
            if clock == g.VISIT and column.label.isdecimal():
                days.setdefault(column.label, int(column.label))
            elif clock == g.DATE and column.date is not None and len(set(labels) - set(days)) < 3:
                days.setdefault(column.label, column.date.astype(np.int64))
    placed = np.array([label in days for label in labels])
    if (astray := ~placed & ((sums > 0) | ~matched.any())).any():
        raise UserError(
            f"{chops} has chops in {quoted(columns, astray)}, and {records} has no such visit. Its "
            f"visits are {listed(visits, 30)}. Give both tables the same visits."
        )
    if missing := [label for label in visits if label not in labels]:
        chops.feedback.warn(
            f"{chops} has no column for visit {listed(missing)}. No chopped carcasses are counted "
            "there."
        )
    kept = [label for label in labels if label in days]
    return pd.DataFrame({DAY: [days[label] for label in kept], LABEL: kept, g.CAUGHT: sums[placed]})


def _warn_if_repeated(
    records: Records, chops: Records, finds: pd.DataFrame, added: pd.DataFrame
) -> None:
    once = ~finds[FISH].duplicated(keep=False) & finds[GONE]
    there = finds[(finds[FISH] < 0) | once].groupby(DAY)[g.CAUGHT].sum()
    counts = added[g.CAUGHT].to_numpy()
    if counts.any() and (there.reindex(added[DAY], fill_value=0).to_numpy() == counts).all():
        chops.feedback.warn(
            f"{records} already has as many untagged carcasses on each visit as {chops}. If they "
            f"are the same ones, they are counted twice: leave {label_of('CHOPS')} empty."
        )
