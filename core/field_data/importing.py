"""From a crew's table to observations in the glossary's forms."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, counted, listed
from ..feedback import LOGGING, Feedback
from ..geometry.wkb import write_points
from ..geometry.working_crs import WGS84, DegreesWkb
from ..species import NO_REDD
from ..tables import values
from ..tables.cleaning import remark_on_ticks
from ..tables.dates import DETECT, read_local_dates
from ..tables.import_notes import note_column, remark_on_import
from ..tables.outputs import extend, integer_column, left_out, with_geometry
from ..tables.records import Records, Table, as_records
from ..tables.redd_ages import age_codes_advice, stray_ages
from ..tables.redd_columns import LISTED, redd_count_field
from ..tables.seasons import read_seasons
from ..tables.sheets import OVERFLOW
from ..tables.summary_rows import summary_rows
from ..tables.visits import missed_visits
from .coordinates import PLACEHOLDER, Coordinates
from .imported_columns import converted_measures, typed_columns
from .mixed_positions import read_all_positions
from .places import has_place, has_place_fields
from .revisits import one_row_a_sighting
from .wide import one_row_a_visit
from .zones import OWN, Reprojection


class Imported(NamedTuple):
    observations: pd.DataFrame
    rejected: pd.DataFrame


def import_observations(
    table: Table,
    projected: bool | None = None,
    date_order: str = DETECT,
    species: str = "",
    feedback: Feedback = LOGGING,
    hemisphere: str = "",
    bounds: Sequence[float] | None = None,
    layout: str = DETECT,
    year: int | None = None,
    reprojection: Reprojection | None = None,
) -> Imported:
    """Read a table of text, as `read_delimited` gives it, into typed observations.

    Dates, species, ages and ids take the glossary's names and forms, and each row gets its season.
    A value that changes is also kept as written. `projected` says that the coordinates are not
    degrees; the points are WKB in those same coordinates, and degrees are marked as WGS 84. A row
    with only a reach id or a river mile has no point, and a table of such rows has no geometry.
    `species` declares every row to be of one. See `read_coordinates` for `hemisphere` and `bounds`,
    and `one_row_a_visit` for `layout` and `year`. `reprojection` lets each row's UTM zone and datum
    be applied.
    """
    records = as_records(table, "table", feedback)
    if not len(records):
        raise UserError(f"{records} has a header but no rows.")
    for name in records.chosen:  # a column that is not there stops the run before the slow steps
        records.field_of(name)
    remark_on_ticks(records)
    remark_on_import(records)
    sightings = one_row_a_sighting(records) if layout == DETECT else None
    records, faults = sightings or one_row_a_visit(records, layout, date_order, year)
    coordinates = read_all_positions(records, projected, hemisphere, bounds, reprojection)
    if coordinates is None and not has_place_fields(records):
        near = records.suggest_field(g.LATITUDE) or records.suggest_field(g.REACH_ID)
        raise UserError(
            f"{records} has no coordinate fields, and no reach id or river mile, among "
            f"{listed(records.rows.columns, 30)}.{near} {records.how_to_name(g.REACH_ID)}"
        )
    feedback.progress(0.3)
    ids = (g.REDD_ID, g.REACH_ID, g.POOL_ID)
    columns: dict[str, Any] = {name: records.ids(name) for name in ids if records.find(name)}
    reasons = np.full(len(records), "", object)
    longitudes = _longitudes(coordinates, bool(projected), reprojection)
    dates = _read_dates(records, date_order, longitudes, reasons)
    by_reach = coordinates is None and g.REDD_ID not in columns
    columns.update(_counts(records, by_reach, reasons))
    _check_redd_counts(records, reasons)
    _mark_stray_ages(records, reasons)
    reasons = np.where(faults == "", reasons, faults)
    if (by_reach and not records.find(g.AGE)) or records.find(g.VISIT_STATUS):
        missed = missed_visits(records)
        reasons = np.where(missed == "", reasons, missed)
    _mark_other_rows(records, coordinates is None, reasons)
    seasons = read_seasons(records, np.where(reasons == "", dates, np.datetime64("NaT", "D")))
    if coordinates is not None:
        xy = _with_revisits(coordinates.xy, records.ids(g.REDD_ID), seasons, reasons == "")
        _mark_unplaced(records, xy, coordinates.faults, reasons)
    feedback.progress(0.6)

    rows = np.flatnonzero(reasons == "")
    rejected = left_out(_as_text(records), reasons, {g.LINE: records.rows.index.to_numpy()})
    if not len(rows):
        raise UserError(
            f"No row of {records} can be used. The reason for the first row is: {reasons[0]}."
        )
    if records.find(g.DATE):
        columns[g.DATE] = dates
        if (undated := np.isnat(dates) & (reasons == "")).any():
            feedback.warn(f"{records} has no date on {records.features(undated)}.")
    columns = {name: column[rows] for name, column in columns.items()}
    kept = records.with_rows(records.rows.iloc[rows])
    columns.update(_species(kept, species, coordinates is not None), **_ages(kept))
    if (seasons != "").any():
        columns[g.SEASON] = seasons[rows]
        tally = sorted(pd.Series(seasons[rows]).value_counts().items())
        feedback.info(f"Seasons: {listed((f'{s or None} ({n:,})' for s, n in tally), 20)}.")
    unchanged = [
        field
        for name, column in columns.items()
        if (field := kept.find(name))
        and _says_the_same(kept.texts(name), column)
        # Beside redd ids, only its own name tells a count of redds from one of fish.
        and not (g.REDD_ID in columns and redd_count_field([field]))
    ]
    if coordinates is not None and (coordinates.mended != "").any():
        columns[g.MENDED] = coordinates.mended[rows]
    if g.REDD_ID not in columns and (near := records.suggest_field(g.REDD_ID)):
        feedback.warn(f"{records} has no redd_id field, so no row is treated as a revisit.{near}")
    if kept.conventions.redd_classes and {g.REDD_CLASS, "class of record"} & {*kept.used.values()}:
        columns[g.REDD_CLASS] = values.repeated(LISTED, len(rows))
    columns.update(converted_measures(kept), **note_column(records, reasons, len(rows)))
    observations = extend(typed_columns(kept), columns, replace=[*unchanged, g.IMPORT_NOTE])
    records.report_row_counts(len(rows), "imported", "rejected")
    if coordinates is not None and not np.isnan(xy[rows]).all():
        points = write_points(xy[rows])
        if not projected:
            points = [point and DegreesWkb(point) for point in points]
        observations = with_geometry(observations, points)
    return Imported(observations, rejected)


def import_visits(table: pd.DataFrame, sightings: Records, date_order: str) -> pd.DataFrame | None:
    """The surveys that a file holds beside its sightings, or None if they cannot be read."""
    fields: dict[str, str | None] = dict.fromkeys((g.LATITUDE, g.LONGITUDE, g.EASTING, g.NORTHING))
    for name in (g.REACH_ID, g.DATE, g.VISIT_STATUS):
        if sightings.chosen.get(name) in table.columns:
            fields[name] = sightings.chosen[name]
    feedback = sightings.feedback
    records = Records(table, f"{sightings.name}: surveys", fields, feedback, sightings.conventions)
    try:
        visits, rejected = import_observations(records, date_order=date_order, feedback=feedback)
    except UserError as error:
        feedback.warn(f"No visits are written. {error}")
        return None
    if len(rejected):
        reasons = (
            f"line {line} ({why})" for line, why in zip(rejected[g.LINE], rejected[g.REASON])
        )
        feedback.warn(f"{records} has rows that are left out of the visits: {listed(reasons, 20)}.")
    return visits


def _mark_other_rows(records: Records, needs_reach: bool, reasons: np.ndarray) -> None:
    """Give their reason to the rows that are no observations."""
    if needs_reach:
        unplaced = ~has_place(records)
        ids = records.ids(g.REDD_ID)
        # A revisit need not repeat where its redd is.
        unplaced &= ~pd.Series(ids).isin(set(ids[~unplaced]) - {""}).to_numpy()
        reasons[unplaced] = "no reach id" if records.find(g.REACH_ID) else "no stream or river mile"
    reasons[records.test_digs()] = NO_REDD
    reasons[summary_rows(records)] = "a row of totals"
    if OVERFLOW in records.rows:
        spilt = records.rows[OVERFLOW].to_numpy(object) != ""
        reasons[spilt] = "more cells than the header has, so its columns may be shifted"


def _mark_unplaced(
    records: Records, xy: np.ndarray, faults: np.ndarray, reasons: np.ndarray
) -> None:
    """Give their reason to the rows with a faulty position, or with nothing to place them by."""
    no_fix = np.isnan(xy[:, 0])
    placed = has_place(records) if (no_fix | (faults != "")).any() else no_fix
    faulty = (reasons == "") & (faults != "") & ~(placed & (faults == PLACEHOLDER))
    reasons[faulty] = faults[faulty]
    reasons[(reasons == "") & no_fix & ~placed] = "no coordinates"
    if (kept := (reasons == "") & no_fix).any():
        records.feedback.info(
            f"{records}: {counted(kept.sum(), 'row')} with no coordinates can be placed by reach "
            f"or river mile ({records.features(kept)})."
        )


def _mark_stray_ages(records: Records, reasons: np.ndarray) -> None:
    """Give their reason to the few rows whose age is a slip, so that the rest can be read."""
    if not records.find(g.AGE):
        return
    if (stray := stray_ages(records, records.ages(strict=False))).any():
        texts = records.ids(g.AGE)
        reasons[stray] = [f"the age '{text}' is not recognised" for text in texts[stray]]
        records.feedback.warn(
            f"{records} has ages that are not recognised ({listed(texts[stray])}) on "
            f"{records.features(stray)}. Those rows are rejected. {age_codes_advice()}"
        )


def _counts(records: Records, by_reach: bool, reasons: np.ndarray) -> dict[str, Any]:
    """The counts, and the passes of a table by reach. An empty count stays empty."""
    names = [name for name in ((g.PASS, g.COUNT) if by_reach else (g.COUNT,)) if records.find(name)]
    of_fish = re.search("fish|live", str(records.find(g.COUNT)), re.IGNORECASE)
    if of_fish and not by_reach and g.COUNT not in records.chosen:
        return {}  # renamed, the fish on a redd would pass for a number of redds
    columns = {}
    for name in names:
        texts = records.texts(name)
        numbers = values.map_distinct(lambda text: values.as_number(_ungrouped(text)), texts, float)
        wrong = (texts != "") & ~((numbers >= 0) & ~values.fractional(numbers) & (numbers < 1e15))
        hint = " (leave it empty if not surveyed)" if by_reach and name == g.COUNT else ""
        reasons[wrong] = [
            f"the {name} '{text}' is not a whole number{hint if np.isnan(number) else ''}"
            for text, number in zip(texts[wrong], numbers[wrong])
        ]
        columns[name] = integer_column(np.where(wrong, np.nan, numbers))
    return columns


def _check_redd_counts(records: Records, reasons: np.ndarray) -> None:
    """A column such as '# of redds' keeps its name, by which the other tools know it."""
    field = redd_count_field(list(records.rows.columns))
    if field and g.COUNT not in records.chosen and field != records.find(g.COUNT):
        records.mark_used(field, "number of redds")
        _counts(records.with_fields({g.COUNT: field}), False, reasons)


def _ungrouped(count: str) -> str:
    """A count has no decimals, so 1,250 and 1.250 are both over a thousand."""
    return re.sub(r"\D", "", count) if re.fullmatch(r"[1-9]\d{0,2}([,. ]\d{3})+", count) else count


def _longitudes(
    coordinates: Coordinates | None, projected: bool, reprojection: Reprojection | None
) -> np.ndarray | None:
    """Each row's, or for projected coordinates that of their middle."""
    if coordinates is None or np.isnan(coordinates.xy).all():
        return None
    if not projected:
        return coordinates.xy[:, 0]
    middle = np.nanmedian(coordinates.xy, axis=0, keepdims=True)
    return reprojection.transform(middle, OWN, WGS84)[:, 0] if reprojection else None


def _read_dates(
    records: Records, order: str, longitudes: np.ndarray | None, reasons: np.ndarray
) -> np.ndarray:
    field, texts = records.find(g.DATE), records.texts(g.DATE)
    dates = read_local_dates(
        texts,
        records.conventions.time_zone,
        longitudes,
        where=f"Field '{field}' of {records}",
        header=field or "",
        order=order,
        feedback=records.feedback,
    )
    for row in np.flatnonzero(np.isnat(dates) & (texts != "")):
        reasons[row] = f"'{texts[row]}' is not a date"
    if field is None:
        records.feedback.warn(f"{records} has no date field.{records.suggest_field(g.DATE)}")
    return dates


def _with_revisits(
    xy: np.ndarray, ids: np.ndarray, seasons: np.ndarray, sound: np.ndarray
) -> np.ndarray:
    """Crews often fix a redd only once. A sighting with no position takes the redd's."""
    if not np.isnan(xy).any():
        return xy
    fixes = pd.DataFrame(np.where((sound & (ids != ""))[:, None], xy, np.nan))
    return np.where(np.isnan(xy), fixes.groupby([seasons, ids]).transform("median").to_numpy(), xy)


def _species(records: Records, every: str, expected: bool) -> dict[str, np.ndarray]:
    if every.strip():
        return {g.SPECIES: np.full(len(records), values.as_species(every), object)}
    if records.find(g.SPECIES):
        return {g.SPECIES: records.species()}
    if expected:
        records.feedback.warn(f"{records} has no species field.{records.suggest_field(g.SPECIES)}")
    return {}


def _ages(records: Records) -> dict[str, Any]:
    if not records.find(g.AGE):
        return {}
    ages, texts = records.ages(strict=False), records.texts(g.AGE)
    records.report_unmapped_ages()
    if (ages >= 0).all():
        return {g.AGE: integer_column(np.where(ages == g.NO_AGE, np.nan, ages))}
    # One strange code and no table suggests another scheme, in which a 4 may not be our 4.
    mapped = bool(records.conventions.ages)
    records.feedback.warn(
        f"{records} has ages that are not recognised in {counted((ages < 0).sum(), 'row')} "
        f"({listed(texts[ages < 0])}), so {'those' if mapped else 'all its ages'} are left as "
        f"written. Before estimating, import it again with each in {label_of('AGE_MAP')}."
    )
    return {g.AGE: np.where((ages < 0) | (not mapped), texts, np.where(ages, ages.astype(str), ""))}


def _says_the_same(texts: np.ndarray, column: Any) -> bool:
    if column.dtype.kind == "M":
        days, which = np.unique(column.view(np.int64), return_inverse=True)
        days = days.view(column.dtype)
        column = np.where(np.isnat(days), "", days.astype(str)).astype(object)[which]
    return bool((values.map_distinct(values.as_text, np.asarray(column, object)) == texts).all())


def _as_text(records: Records) -> Records:
    return Records(records.rows.astype("string"), records.name, None, records.feedback)
