"""Faults in single rows: their dates, places and codes."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ... import glossary as g
from ...advice import label_of
from ...arrays import distinct_rows
from ...errors import UserError
from ...geometry.points import nearest, point_tree
from ...tables import values
from ...tables.dates import read_day_of_year
from ...tables.records import Records
from ...tables.rounded_ids import is_scientific
from ...tables.seasons import day_number
from ..ids import lost_zeros
from . import findings as f
from .findings import REACH, Findings, X, Y
from .inputs import HAS_MILE, OFF_M, RECORDED, REDD, UNPLACED

_APART_DAYS = 90
_ALONE_M = 100_000.0


def check_row_values(
    records: Records, rows: pd.DataFrame, reach_ids: np.ndarray | None, found: Findings
) -> None:
    """`reach_ids` are those of the sample, if there is one."""
    undated, written = rows[g.DATE].isna().to_numpy(), records.texts(g.DATE)
    details = (
        f"'{text}' is not a date." if text else "The date is empty." for text in written[undated]
    )
    found.add(f.NO_DATE, rows[undated], details)
    placed = rows[X].notna().to_numpy()
    # A reach or a river mile will do for a position, and a revisit needs none of its own.
    told = pd.Series(placed) | (rows[RECORDED] != "") | rows[HAS_MILE]
    if placed.any():
        known = told.groupby(rows.get(REDD, rows.index)).transform("any")
        found.add(
            f.NO_POSITION,
            rows[~known],
            "The record has no usable coordinates, reach id or river mile.",
        )
    rounded = rows[is_scientific(rows[g.REDD_ID].to_numpy(object))]
    found.add(f.ROUNDED_ID, rounded, "A spreadsheet has rounded the id to scientific notation.")
    if reach_ids is not None:
        far = rows[rows[OFF_M] > 0]
        found.add(
            f.ASTRAY, far, (f"The point is {m:,.0f} m from the nearest reach." for m in far[OFF_M])
        )
        lost = (rows[REACH] < 0) & ~placed
        miles, lost = rows[lost & rows[HAS_MILE]], lost & ~rows[HAS_MILE]
        found.add(
            f.UNKNOWN_REACH, miles, (f"The record cannot be placed: {r}." for r in miles[UNPLACED])
        )
        lost = rows[lost & ((rows[RECORDED] != "") | (not placed.any()))]
        cause = lost_zeros(lost[RECORDED].to_numpy(object), reach_ids) if len(lost) else ""
        details = (f"The sample has no reach '{r}'.{cause}" for r in lost[RECORDED])
        found.add(f.UNKNOWN_REACH, lost, details)
    else:
        _check_alone(rows[placed], found)
    if records.find(g.SPECIES):
        species = values.map_distinct(values.as_species, records.meanings(g.SPECIES))
        _check_codes(records, rows, g.SPECIES, records.unrecognised(species), found)
    if g.AGE in rows:
        _check_codes(records, rows, g.AGE, rows[g.AGE].to_numpy() < 0, found)


def _check_codes(
    records: Records, rows: pd.DataFrame, item: str, wrong: np.ndarray, found: Findings
) -> None:
    details = (f"The {item} '{text}' is not recognised." for text in records.texts(item)[wrong])
    found.add(f.UNKNOWN_CODE, rows[wrong], details)


def _check_alone(rows: pd.DataFrame, found: Findings) -> None:
    """With no frame to measure from, a point far from all the others."""
    places, which = distinct_rows(rows[[X, Y]].to_numpy())
    if len(places) > 2:
        apart = nearest(point_tree(places), places, 2)[0][which, 1]
        alone = apart > _ALONE_M
        details = (f"The point is {m / 1000:,.0f} km from any other record." for m in apart[alone])
        found.add(f.ASTRAY, rows[alone], details)


def out_of_season(dates: pd.Series, start: str, end: str) -> pd.Series:
    """The distinct dates that are out of season, each with its reason.

    Without a first and last day, those are one or two dates with few rows that lie over 90 days
    from all the others, as a wrong year does.
    """
    tally = dates.dropna().value_counts().sort_index()
    day = tally.index.to_numpy().astype("datetime64[D]")
    reasons = np.full(len(day), "", object)
    if len(day):
        run = np.cumsum(np.diff(day, prepend=day[0]).astype(np.int64) > _APART_DAYS)
        distinct, rows = np.bincount(run), np.bincount(run, tally.to_numpy())
        stray = (distinct <= 2) & (rows < rows.max() / 4) & (distinct[rows.argmax()] > 2)
        reasons[stray[run]] = f"The date is over {_APART_DAYS} days from the other records."
    if end.strip() and not start.strip():
        raise UserError(
            "The season has a last day but no first day. Give the first day in "
            f"{label_of('SEASON_START')}."
        )
    if start.strip():
        first = read_day_of_year(start, "The start of the season")
        last = read_day_of_year(end, "The end of the season") if end.strip() else None
        span = f"from {start.strip()}" + (f" to {end.strip()}" if last else "")
        reasons[_outside(day, first, last)] = f"The season runs {span}."
    return pd.Series(reasons, tally.index, dtype=object)[reasons != ""]


def _outside(
    days: np.ndarray, first: tuple[int | None, int, int], last: tuple[int | None, int, int] | None
) -> np.ndarray:
    """A day with no year holds for every year."""
    outside = np.zeros(len(days), dtype=bool)
    if first[0]:
        outside |= days < np.datetime64("{}-{:02}-{:02}".format(*first))
    if last is None:
        return outside
    if last[0]:
        outside |= days > np.datetime64("{}-{:02}-{:02}".format(*last))
    opens, closes = (100 * month + day for _, month, day in (first, last))
    return outside | ((day_number(days) - opens) % 1300 > (closes - opens) % 1300)
