"""Reading a mark-recapture study, from tag records or from summary counts.

Either becomes a table whose rows say how many fish were `caught`, how many of those were
`recaptured`, how many were newly `marked`, how many tagged ones were `removed`, and how many of the
tagged fish put back were `returned` on a later visit.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError
from ..redd_abundance.observers.results import read_counts
from ..tables import values
from ..tables.records import Records
from . import groups
from .counts import DAY, read_days
from .groups import KEYS, RUN, in_order

TALLIES = [g.CAUGHT, g.RECAPTURED, g.MARKED, g.REMOVED, g.RETURNED]
ORIGIN, LABEL = "origin", "label"
"""The stratum in which a recaptured fish was tagged, and a visit as the user wrote it."""
_KEPT = {"", "0", "n", "no", "f", "false", "released", "returned"}
_GONE = {"1", "y", "yes", "t", "true", "x", "removed", "chopped", "chop"}


def is_tag_records(records: Records) -> bool:
    return records.find(g.TAG_ID) is not None and not records.chosen.get(g.RECAPTURED)


def read_study(records: Records, by_reach: bool, two_events: bool, species: str) -> pd.DataFrame:
    """Rows in order of visit. With `two_events`, a fish is not `caught` when it is tagged."""
    table = groups.read_keys(records, species)
    if by_reach:
        records.require(g.REACH_ID)
        groups.refuse_rows(records, table[table[g.REACH_ID] == ""], g.REACH_ID, "Name the reach.")
    table["place"] = table[g.REACH_ID]
    if not by_reach:
        table[g.REACH_ID] = ""
    clock = next((n for n in (g.VISIT, g.WEEK, g.DATE) if records.texts(n).any()), "")
    if not clock and (is_tag_records(records) or not two_events):
        records.require(g.DATE, "Choose the field with each row's date or visit number.")
        clock = g.DATE
    every = np.ones(len(records), bool)
    if clock == g.VISIT:
        table[DAY] = read_counts(records, g.VISIT)
        records.refuse(g.VISIT, table[DAY].isna().to_numpy(), "Give every row its visit number.")
    else:
        table[DAY] = read_days(records, every, clock == g.WEEK) if clock else 0
    table[LABEL] = records.dates().astype(str) if clock == g.DATE else records.ids(clock or g.VISIT)
    if is_tag_records(records):
        table = _from_tags(records, table, clock, two_events)
    else:
        table = _from_counts(records, table, clock, two_events)
    return in_order(table, [DAY])


def _from_tags(records: Records, table: pd.DataFrame, clock: str, two_events: bool) -> pd.DataFrame:
    """A tag's first row is its tagging. A row with no tag is fish that were looked at, and left
    untagged."""
    tags, counts, fate = records.ids(g.TAG_ID), records.counts(), records.words(g.REMOVED)
    tags = values.map_distinct(str.upper, tags)
    records.refuse(g.REMOVED, ~np.isin(fate, [*_KEPT, *_GONE]), "Write yes or no.")
    records.refuse(g.COUNT, (tags != "") & (counts != 1), "A row with a tag is one fish.")
    table = table.assign(tag=tags, gone=np.isin(fate, list(_GONE)), **{g.CAUGHT: counts})
    tagged = table[tags != ""].sort_values(DAY, kind="stable")
    twins = tagged[tagged.duplicated([g.SEASON, "tag", DAY], keep=False)]
    groups.refuse_rows(records, twins, g.TAG_ID, f"A tag is listed twice on one {clock}.")
    history = tagged.groupby([g.SEASON, "tag"])
    turned = tagged[history[g.SPECIES].transform("nunique") > 1]
    groups.refuse_rows(records, turned, g.TAG_ID, "A tag's rows must all be of one species.")
    again, later = history.cumcount() > 0, history.cumcount(ascending=False) > 0
    advice = "Each was removed, and is listed again later. Correct one of the rows."
    groups.refuse_rows(records, tagged[tagged["gone"] & later], g.TAG_ID, advice)

    marked = ~again & ~tagged["gone"]
    flags = (again, marked, again & tagged["gone"], later)
    for name, flag in zip(TALLIES[1:], flags):
        table[name] = flag.reindex(table.index, fill_value=False).astype(float)
    table[ORIGIN] = history[g.STRATUM].transform("first").reindex(table.index).fillna("")
    if two_events:
        table[g.CAUGHT] -= table[g.MARKED]
    # A fish stays with the place where it was tagged, or it would pass for a new one elsewhere.
    homes = [g.REACH_ID] if two_events else [g.REACH_ID, g.STRATUM]
    first = history[homes].transform("first")
    if moved := (first != tagged[homes]).any(axis=1).sum():
        records.feedback.warn(
            f"{records}: {moved:,} recaptures were in another reach or stratum than their tagging. "
            "They count where they were tagged, though a closed reach is assumed."
        )
    table.loc[first.index, homes] = first
    records.report_row_counts(len(records), "are fish handled", "left out")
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
    caught, recaptured = table[g.CAUGHT].fillna(0), table[g.RECAPTURED].fillna(0)
    refuse(
        recaptured > caught, g.RECAPTURED, "That is more than were caught, tagged ones included."
    )
    if not records.find(g.MARKED):
        records.feedback.warn(f"{records} has no marked field. Every new fish is taken as tagged.")
        table[g.MARKED] = caught - recaptured
    if not two_events:
        unmarked = caught - recaptured
        refuse(table[g.MARKED] > unmarked, g.MARKED, "That is more than the untagged fish caught.")
        advice = "That is more than were recaptured. Count only tagged fish that were removed."
        refuse(table[g.REMOVED] > recaptured, g.REMOVED, advice)
    table[ORIGIN] = table[g.STRATUM]
    return table.fillna(dict.fromkeys(TALLIES, 0.0))
