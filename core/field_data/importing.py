"""From a crew's table to observations in the glossary's forms."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, counted, listed
from ..feedback import LOGGING, Feedback
from ..geometry.wkb import write_points
from ..tables import values
from ..tables.dates import DETECT, read_dates
from ..tables.outputs import extend, left_out, whole, with_geometry
from ..tables.records import Records, Table, as_records
from ..tables.seasons import read_seasons
from .coordinates import read_coordinates
from .delimited import OVERFLOW

_MEASURED = re.compile(r"[+-]?(0|[1-9]\d{0,14})([.,]\d+)?")


class Imported(NamedTuple):
    observations: pd.DataFrame
    rejected: pd.DataFrame


def import_observations(
    table: Table,
    projected: bool | None = None,
    date_order: str = DETECT,
    species: str = "",
    feedback: Feedback = LOGGING,
) -> Imported:
    """Read a table of text, as `read_delimited` gives it, into typed observations.

    Dates, species, ages and ids take the glossary's names and forms, and each row gets its season.
    A value that changes is also kept as written. `projected` says that the coordinates are not
    degrees; the points are WKB in those same coordinates. A table with reach ids and no
    coordinates, such as the visits, comes out without geometry. `species` declares every row to be
    of one.
    """
    records = as_records(table, "table", feedback)
    if not len(records):
        raise UserError(f"{records} has a header but no rows.")
    coordinates = read_coordinates(records, projected)
    if coordinates is None and not records.find(g.REACH_ID):
        raise UserError(
            f"{records} has no coordinate fields among {listed(records.rows.columns, 30)}."
            f"{records.near_miss(g.LATITUDE)} Name the X and Y fields in the dialog."
        )
    reasons = np.full(len(records), "", object)
    columns: dict[str, Any] = {
        name: records.ids(name) for name in (g.REDD_ID, g.REACH_ID) if records.find(name)
    }
    dates = _read_dates(records, date_order, reasons)
    if OVERFLOW in records.rows:
        spilt = records.rows[OVERFLOW].str.strip(",").to_numpy(object) != ""
        reasons[spilt] = "more cells than the header has, so its columns may be shifted"
    seasons = read_seasons(records, dates)
    if coordinates is not None:
        xy = _with_revisits(coordinates.xy, records.ids(g.REDD_ID), seasons, reasons == "")
        reasons = np.where(reasons == "", coordinates.faults, reasons)
        reasons[(reasons == "") & np.isnan(xy[:, 0])] = "no coordinates"
    feedback.progress(0.5)

    rows = np.flatnonzero(reasons == "")
    rejected = left_out(_as_text(records), reasons, {g.LINE: records.rows.index.to_numpy()})
    if not len(rows):
        raise UserError(f"No row of {records} can be used. On its first: {reasons[0]}.")
    if records.find(g.DATE):
        columns[g.DATE] = dates
    columns.update(_species(records, species, coordinates is not None), **_ages(records))
    if (seasons != "").any():
        columns[g.SEASON] = seasons
        tally = sorted(pd.Series(seasons[rows]).value_counts().items())
        feedback.info(f"Seasons: {listed((f'{s or None} ({n:,})' for s, n in tally), 20)}.")
    unchanged = [
        field
        for name, column in columns.items()
        if (field := records.find(name)) and _says_the_same(records.texts(name), column)
    ]
    columns = {name: column[rows] for name, column in columns.items()}
    observations = extend(_typed(records, rows), columns, replace=unchanged)
    records.account(len(rows), "imported", "rejected")
    if coordinates is not None:
        observations = with_geometry(observations, write_points(xy[rows]))
    return Imported(observations, rejected)


def _read_dates(records: Records, order: str, reasons: np.ndarray) -> np.ndarray:
    field, texts = records.find(g.DATE), records.texts(g.DATE)
    dates = read_dates(texts, f"Field '{field}' of {records}", order)
    for row in np.flatnonzero(np.isnat(dates) & (texts != "")):
        reasons[row] = f"'{texts[row]}' is not a date"
    if field is None:
        records.feedback.warn(f"{records} has no date field.{records.near_miss(g.DATE)}")
    elif (texts == "").any():
        records.feedback.warn(f"{records} has no date on {records.features(texts == '')}.")
    return dates


def _with_revisits(
    xy: np.ndarray, ids: np.ndarray, seasons: np.ndarray, sound: np.ndarray
) -> np.ndarray:
    """Crews often fix a redd only once. A sighting with no position takes the redd's."""
    fixes = pd.DataFrame(np.where((sound & (ids != ""))[:, None], xy, np.nan))
    return np.where(np.isnan(xy), fixes.groupby([seasons, ids]).transform("median").to_numpy(), xy)


def _species(records: Records, every: str, expected: bool) -> dict[str, np.ndarray]:
    if every.strip():
        return {g.SPECIES: np.full(len(records), values.as_species(every), object)}
    if records.find(g.SPECIES):
        return {g.SPECIES: records.species()}
    if expected:
        records.feedback.warn(f"{records} has no species field.{records.near_miss(g.SPECIES)}")
    return {}


def _ages(records: Records) -> dict[str, Any]:
    if not records.find(g.AGE):
        return {}
    ages, texts = records.ages(strict=False), records.texts(g.AGE)
    if (ages >= 0).all():
        return {g.AGE: whole(np.where(ages == g.NO_AGE, np.nan, ages))}
    records.feedback.warn(
        f"{records} has ages outside 1 to 5 in {counted((ages < 0).sum(), 'row')} "
        f"({listed(texts[ages < 0])}), so all its ages are left as written. Recode them before "
        "estimating: 1 new, 2 measurable, 3 visible, 4 gone, 5 could not be seen."
    )
    return {g.AGE: texts}


def _says_the_same(texts: np.ndarray, column: Any) -> bool:
    if column.dtype.kind == "M":
        column = np.where(np.isnat(column), "", column.astype(str))
    return bool((values.each(values.as_text, column.tolist()) == texts).all())


def _as_text(records: Records) -> Records:
    return Records(records.rows.astype("string"), records.name, None, records.feedback)


def _typed(records: Records, rows: np.ndarray) -> Records:
    """The given rows, with each column of plain numbers made numeric."""
    table = records.rows.iloc[rows].drop(columns=OVERFLOW, errors="ignore")
    columns = {}
    for field in table.columns:
        cells = table[field].to_numpy(object)
        texts = values.each(values.as_text, cells)
        written = set(texts) - {""}
        if (
            written
            and field != records.find(g.REDD_ID)
            and all(map(_MEASURED.fullmatch, written))
            and not _grouped(written)
        ):
            numbers = np.array([float(text.replace(",", ".") or "nan") for text in texts])
            columns[field] = (
                whole(numbers) if all(t.lstrip("+-").isdigit() for t in written) else numbers
            )
        else:
            columns[field] = pd.array([cell or None for cell in cells], dtype="string")
    return Records(pd.DataFrame(columns, table.index), records.name, None, records.feedback)


def _grouped(numbers: set[str]) -> bool:
    """Whether every comma could as well group thousands, as in 1,250. Such a column stays text."""
    commas = [number for number in numbers if "," in number]
    return bool(commas) and all(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", n) for n in commas)
