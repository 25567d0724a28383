"""Reading a mark-recapture study, from tag records, capture histories or summary counts.

Each becomes a table whose rows say how many fish were `caught`, how many of those were
`recaptured`, how many were newly `marked`, how many tagged ones were `removed`, and how many of the
tagged fish put back were `returned` on a later visit.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError
from ..tables import rounded_ids, values
from ..tables.counts import counts_or_one, read_counts, warn_of_empty
from ..tables.records import Records
from . import groups, tag_checks
from .chops import with_chops
from .counts import DAY, read_days
from .groups import KEYS, ROW, RUN, in_order
from .histories import FISH, GONE, LABEL, history_columns, read_histories
from .tag_checks import Fault

TALLIES = [g.CAUGHT, g.RECAPTURED, g.MARKED, g.REMOVED, g.RETURNED]
ORIGIN = "origin"
"""The stratum in which a recaptured fish was tagged."""
LAYOUTS = TAG_RECORDS, HISTORIES, SUMMARY = "tag records", "capture histories", "summary counts"


class Study(NamedTuple):
    table: pd.DataFrame
    """In order of visit."""
    layout: str
    reasons: np.ndarray
    """Why each row of the input is left out, or empty text."""


def is_tag_records(records: Records) -> bool:
    return records.find(g.TAG_ID) is not None and not records.chosen.get(g.RECAPTURED)


def read_study(
    records: Records, by_reach: bool, two_events: bool, species: str, chops: Records | None = None
) -> Study:
    """With `two_events`, a fish is not `caught` when it is tagged."""
    table = groups.read_keys(records, species)
    if by_reach:
        records.require(g.REACH_ID)
        groups.refuse_rows(records, table[table[g.REACH_ID] == ""], g.REACH_ID, "Name the reach.")
    table["place"] = table[g.REACH_ID]
    if not by_reach:
        table[g.REACH_ID] = ""
    if columns := history_columns(records):
        layout, clock = HISTORIES, ""
        table, reasons = read_histories(records, table, columns)
    elif is_tag_records(records):
        layout, clock = TAG_RECORDS, _add_visits(records, table, needed=True)
        table, reasons = _read_tag_records(records, table, clock)
    elif chops is not None:
        raise UserError(
            f"{records} has no tag_id field, and {label_of('CHOPS')} ({chops}) can be used only "
            "with capture histories or tag records. In summary counts, include the chopped "
            "carcasses in the number caught."
        )
    else:
        clock = _add_visits(records, table, needed=not two_events)
        table = _from_counts(records, table, clock, two_events)
        reasons = values.repeated("The row has no counts.", len(records))
        reasons[table[ROW].to_numpy()] = ""
        return Study(in_order(table, [DAY]), SUMMARY, reasons)
    if chops is not None:
        table = with_chops(records, table, chops, species, clock)
    return Study(in_order(_tallied(records, table, two_events), [DAY]), layout, reasons)


def _add_visits(records: Records, table: pd.DataFrame, needed: bool) -> str:
    """Give the table each row's `DAY` and `LABEL`, and return the field that they come from."""
    clock = next((n for n in (g.VISIT, g.WEEK, g.DATE) if records.texts(n).any()), "")
    if not clock and needed:
        records.require(g.DATE, "Choose the field with each row's date or visit number.")
        clock = g.DATE
    every = np.ones(len(records), bool)
    if clock == g.VISIT:
        table[DAY] = read_counts(records, g.VISIT)
        records.refuse(g.VISIT, table[DAY].isna().to_numpy(), "Give every row its visit number.")
    else:
        table[DAY] = read_days(records, every, clock == g.WEEK) if clock else 0
    table[LABEL] = records.dates().astype(str) if clock == g.DATE else records.ids(clock or g.VISIT)
    return clock


def _read_tag_records(
    records: Records, table: pd.DataFrame, clock: str
) -> tuple[pd.DataFrame, np.ndarray]:
    """The finds, and each row's reason to be left out. A row with no tag is fish that were looked
    at, and left untagged."""
    tags = tag_checks.read_tags(records)
    is_tagged, rounded = tags != "", rounded_ids.rounded(tags)
    counts = counts_or_one(records, g.COUNT, ~is_tagged)
    records.refuse(g.COUNT, is_tagged & (counts != 1), "A row with a tag is one fish.")
    gone, unclear = tag_checks.read_removed(records)
    table = table.assign(tag=tags, **{GONE: gone, g.CAUGHT: counts})
    fish = table.groupby([g.SEASON, "tag"]).ngroup().to_numpy()
    fish = np.where(rounded, len(table) + table[ROW], np.where(is_tagged, fish, -1))
    table[FISH] = fish

    def whole_tags(rows: np.ndarray | pd.Series) -> np.ndarray:
        return pd.Series(fish).isin(fish[np.asarray(rows)]).to_numpy() & is_tagged

    repeat = table.duplicated([FISH, DAY, GONE, *KEYS]).to_numpy() & is_tagged
    twins = table.duplicated([FISH, DAY]).to_numpy() & ~repeat
    history = table.groupby(FISH)
    early_chop = gone & is_tagged & (table[DAY] < history[DAY].transform("max")).to_numpy()
    doubled = table.duplicated([FISH, DAY], keep=False).to_numpy() & is_tagged
    twice = f"A tag is listed twice on one {clock}"
    faults = [
        Fault(rounded, rounded_ids.ROUNDED, rounded_ids.ROUNDED_ADVICE),
        unclear._replace(rows=whole_tags(unclear.rows)),
        Fault(whole_tags(twins), f"{twice}, and its rows disagree.", "Delete one."),
        Fault(
            whole_tags(history[g.SPECIES].transform("nunique") > 1),
            "The tag's rows are of more than one species.",
        ),
        Fault(
            whole_tags(early_chop), tag_checks.AFTER_CHOP, "Correct one of the rows.", early_chop
        ),
        Fault(repeat, f"{twice}, in rows that are alike.", "Delete the repeat.", doubled),
    ]
    reasons = tag_checks.set_aside(records, faults, fish, table[g.SEASON].to_numpy())
    records.report_row_counts((reasons == "").sum(), "are fish handled", "left out")
    return table[reasons == ""].copy(), reasons


def _tallied(records: Records, table: pd.DataFrame, two_events: bool) -> pd.DataFrame:
    """The finds with their `TALLIES`. A tag's first find is its tagging."""
    tagged = table[table[FISH] >= 0].sort_values(DAY, kind="stable")
    history = tagged.groupby(FISH)
    again, later = history.cumcount() > 0, history.cumcount(ascending=False) > 0
    flags = (again, ~again & ~tagged[GONE], again & tagged[GONE], later)
    for name, flag in zip(TALLIES[1:], flags):
        table[name] = flag.reindex(table.index, fill_value=False) * table[g.CAUGHT]
    table[ORIGIN] = history[g.STRATUM].transform("first").reindex(table.index).fillna("")
    if two_events:
        table[g.CAUGHT] -= table[g.MARKED]
    # A fish stays with the place where it was tagged, or it would pass for a new one elsewhere.
    homes = [g.REACH_ID] if two_events else [g.REACH_ID, g.STRATUM]
    first = history[homes].transform("first")
    if moved := (first != tagged[homes]).any(axis=1).sum():
        records.feedback.warn(
            f"{records}: {moved:,} recaptures were in another reach or stratum than their "
            "tagging. They are counted where they were tagged. The estimate assumes that fish do "
            "not move between reaches or strata, so it may be biased."
        )
    table.loc[first.index, homes] = first
    return table


def _from_counts(
    records: Records, table: pd.DataFrame, clock: str, two_events: bool
) -> pd.DataFrame:
    advice = "Give summary counts (marked, caught, recaptured), or tag records (tag_id, date)."
    for name in (g.RECAPTURED, g.CAUGHT, *([g.MARKED] if two_events else [])):
        records.require(name, advice)
    for name in TALLIES:
        table[name] = read_counts(records, name) if records.find(name) else np.nan
    known = table[TALLIES[:3]].notna().any(axis=1)
    if not known.any():
        raise UserError(f"{records} has no numbers in its fields of marked and caught fish.")
    records.report_row_counts(known.sum(), "used", "left out for empty cells")
    table = table[known].copy()

    def refuse(wrong: pd.Series, name: str, advice: str) -> None:
        groups.refuse_rows(records, table[wrong], name, advice)

    if clock:
        twins = table.duplicated([*KEYS, "place", DAY], keep=False)
        refuse(twins, clock, f"Each {clock} has one row. Delete a repeat, or add them up.")
    opening = table[DAY] == table.groupby([*RUN, g.STRATUM, "place"])[DAY].transform("min")
    blank = table[g.RECAPTURED].isna() & (table[g.CAUGHT] > 0) & (two_events | ~opening)
    refuse(blank, g.RECAPTURED, "Give 0 where no tagged fish was among those caught.")
    for name in TALLIES[:3] if two_events else TALLIES:
        warn_of_empty(records, name, table[ROW][table[name].isna()].to_numpy(), "0")
    caught, recaptured = table[g.CAUGHT].fillna(0), table[g.RECAPTURED].fillna(0)
    refuse(
        recaptured > caught, g.RECAPTURED, "That is more than were caught, tagged ones included."
    )
    if not records.find(g.MARKED):
        records.feedback.warn(
            f"{records} has no marked field. Every new fish is assumed to have been tagged."
        )
        table[g.MARKED] = caught - recaptured
    if not two_events:
        unmarked = caught - recaptured
        refuse(table[g.MARKED] > unmarked, g.MARKED, "That is more than the untagged fish caught.")
        advice = "That is more than were recaptured. Count only tagged fish that were removed."
        refuse(table[g.REMOVED] > recaptured, g.REMOVED, advice)
    table[ORIGIN] = table[g.STRATUM]
    return table.fillna(dict.fromkeys(TALLIES, 0.0))
