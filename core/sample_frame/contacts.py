"""Whose land the reaches to be surveyed run through, and keeping those names private."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, counted, listed
from ..feedback import LOGGING, Feedback
from ..geometry.crossings import Polygons
from ..geometry.lines import Lines
from ..geometry.working_crs import in_one_crs
from ..sample_design.surveyed import LOST, Sample
from ..tables import values
from ..tables.headers import item_named, words_of
from ..tables.outputs import extend, integer_column
from ..tables.records import Records, Table, as_records
from .describe import UNITS, describe

_STEP_M = 5.0
_BANK_STEPS = 3
_LEAST_M = 0.5
_UNOWNED_M = 50.0
_PRIVATE = re.compile(r"(land)?owners?|taxpayer|grantee")


class DescribedReaches(NamedTuple):
    reaches: pd.DataFrame
    contacts: pd.DataFrame | None


@in_one_crs
def describe_reaches(
    frame: Table,
    to_degrees: Callable[[np.ndarray], np.ndarray],
    *,
    units: str = "km",
    outlet_distance: float = 0.0,
    parcels: Table | None = None,
    spares: int = 5,
    bank_distance: float = 15.0,
    add_owners: bool = False,
    feedback: Feedback = LOGGING,
) -> DescribedReaches:
    """The frame with each reach's description, and with `parcels` a list of contacts.

    That list is for the reaches to be surveyed and the next `spares` of each stratum. Owners' names
    are in it alone, unless `add_owners` puts them on the reaches too.
    """
    records = as_records(frame, "frame", feedback)
    # Outside a draw, a role or status field is the programme's own, and means something else.
    has_draw = parcels is not None and (records.words(g.ROLE) == g.BASE).any()
    sample = Sample(records if has_draw else records.with_fields({g.ROLE: None, g.STATUS: None}))
    columns = describe(sample, UNITS[units], to_degrees, outlet_distance)
    feedback.progress(0.3)
    if parcels is None:
        if add_owners:
            raise UserError("To add the owners' names to the reaches, give the parcels.")
        contacts = None
    else:
        land = as_records(parcels, "parcels", feedback)
        frontage = _frontage(sample, _wanted(sample, spares), land, bank_distance)
        contacts = _contact_list(sample, land, frontage, columns[g.DESCRIPTION])
        if add_owners:
            named = frontage[frontage[g.OWNER] != ""].drop_duplicates(["reach", g.OWNER])
            owners = named.groupby("reach")[g.OWNER].agg("; ".join)
            columns[g.OWNERS] = owners.reindex(range(len(sample)), fill_value="").to_numpy(object)
    feedback.info(f"{records}: all {counted(len(records), 'row')} are described.")
    columns = {name: sample.by_row(column) for name, column in columns.items()}
    return DescribedReaches(_with_fields(records, columns), contacts)


def private_fields(table: pd.DataFrame) -> list[str]:
    """The fields that look as if they name landowners or say how to reach them.

    >>> private_fields(pd.DataFrame(columns=["Landowner", "OWNER_PHONE", "ownership", "stream"]))
    ['Landowner', 'OWNER_PHONE']
    """
    return [
        field
        for field in table.columns
        if item_named(str(field)) == g.OWNER
        or any(_PRIVATE.fullmatch(word.rstrip("0123456789")) for word in words_of(field))
    ]


def without_owners(table: pd.DataFrame) -> pd.DataFrame:
    return table.drop(columns=private_fields(table))


def _with_fields(records: Records, columns: dict[str, np.ndarray]) -> pd.DataFrame:
    """An earlier description gives way, in either unit."""
    if not all(map(records.has, (g.DESCRIPTION, g.DOWN_LATITUDE, g.UP_LONGITUDE))):
        return extend(records, columns, replace=())
    ours = {*columns, *(name for unit in UNITS.values() for name in unit.fields)}
    earlier = [field for field in records.rows.columns if str(field).casefold() in ours]
    return extend(records.with_rows(records.rows.drop(columns=earlier)), columns)


def _wanted(sample: Sample, spares: int) -> np.ndarray:
    """All the reaches of a frame, or those of a sample's drawn units and next spares."""
    open_ = ~np.isin(sample.status, LOST) & ~np.isin(sample.own_status, LOST)
    if not sample.has_roles:
        sample.records.feedback.info(f"{sample.records} holds no draw, so every reach is listed.")
        return np.flatnonzero(open_)
    due = (sample.role != g.SPARE) | (sample.status == g.SURVEYED)
    waiting = sample.is_unit & open_ & ~due & ~sample.resting & ~np.isnan(sample.order)
    queue = pd.Series(sample.in_turn(np.flatnonzero(waiting)), dtype=np.int64)
    following = queue.groupby(sample.stratum[queue]).head(spares)
    sample.records.feedback.info(
        f"The contacts are for {counted((due & open_ & sample.is_unit).sum(), 'unit')} to be "
        f"surveyed and {counted(len(following), 'spare')}, with their sub-reaches."
    )
    return np.flatnonzero(open_ & (due | np.isin(sample.unit, following)))


def _frontage(sample: Sample, wanted: np.ndarray, land: Records, bank: float) -> pd.DataFrame:
    """The metres of each wanted reach in or beside each parcel, whose row is -1 for none."""
    land.require_rows()
    polygons = Polygons(land.geometries())
    if not len(polygons):
        raise UserError(f"{land} has no polygons. Give a layer of parcels.")
    land.require(g.OWNER)
    if not len(wanted):
        raise UserError(
            f"Every reach of {sample.records} is refused, inaccessible or nontarget, so there are "
            "no landowners to list."
        )
    parts = np.flatnonzero(np.isin(sample.parts[1], wanted))
    metres, part, piece, row = _pieces_by_parcel(sample.parts[0].take(parts), polygons, bank)
    if not len(row):
        raise UserError(
            f"No parcel of {land} is within {bank:,g} m of the reaches to be surveyed. Check that "
            "it covers this river, and check its CRS."
        )
    unowned = np.setdiff1d(np.arange(len(metres)), piece)
    piece, row = np.append(piece, unowned), np.append(row, np.full(len(unowned), -1))
    ids = land.ids(g.PARCEL_ID)
    ids = np.where(ids == "", [f"feature {label}" for label in land.rows.index], ids)
    pairs = pd.DataFrame(
        {
            g.OWNER: np.append(land.texts(g.OWNER), "")[row],
            g.PARCEL_ID: np.append(ids.astype(object), "")[row],
            "reach": sample.parts[1][parts][part[piece]],
            "piece": piece,
            "row": row,
            g.LENGTH_M: metres[piece],
        }
    )
    keys = [g.OWNER, g.PARCEL_ID, "reach"]
    pairs = pairs.drop_duplicates([*keys, "piece"])  # a parcel may be several features
    found = pairs.groupby(keys, as_index=False).agg({"row": "min", g.LENGTH_M: "sum"})
    found = found[found[g.LENGTH_M] >= _LEAST_M]
    gaps = found[(found["row"] < 0) & (found[g.LENGTH_M] > _UNOWNED_M)]
    if len(gaps):
        land.feedback.warn(
            f"{land} has no parcel within {bank:,g} m of {gaps[g.LENGTH_M].sum() / 1000:,.2f} km "
            f"of stream, in reaches {listed(sample.ids[gaps['reach']], 12)}. Those stretches are "
            f"listed with no parcel. On a wide river, raise {label_of('BANK_DISTANCE')}."
        )
    return found.iloc[np.lexsort((found["row"] < 0, found[g.OWNER] == ""))]


def _pieces_by_parcel(lines: Lines, polygons: Polygons, bank: float) -> tuple[np.ndarray, ...]:
    """Each short piece's metres and line, and then the pairs of a piece and a parcel's row.

    A piece is paired with the parcels that it lies in, and those straight across from it within the
    `bank` distance, since a boundary often follows the stream or stops at its bank.
    """
    marks = lines.point_at(*lines.stations(np.arange(len(lines)), 50))
    polygons = polygons.near(marks, bank + 25)
    line, measure, metres = lines.pieces(_STEP_M, [polygons.crossed_by(lines)])
    middle = lines.point_at(line, measure)
    along = lines.point_at(line, measure + metres / 2) - lines.point_at(line, measure - metres / 2)
    across = along[:, ::-1] * (1, -1) / np.maximum(np.hypot(*along.T), 1e-9)[:, None]
    pieces, rows = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    # A stream that is exactly a boundary is in neither parcel, so we always look a little aside.
    for offset in np.linspace(-1, 1, 2 * _BANK_STEPS + 1) * max(bank, 0.01):
        for row, inside in polygons.containing(middle + offset * across):
            pieces.append(inside)
            rows.append(np.full(len(inside), row))
    piece, row = np.divmod(
        np.unique(np.concatenate(pieces).astype(np.int64) * 2**31 + np.concatenate(rows)), 2**31
    )
    return metres, line, piece, row


def _contact_list(
    sample: Sample, land: Records, frontage: pd.DataFrame, descriptions: np.ndarray
) -> pd.DataFrame:
    """A row for each owner, parcel and reach, followed by the parcel's own fields."""
    reach, row = frontage["reach"].to_numpy(), frontage["row"].to_numpy()
    ids = values.id_column(sample.ids)
    columns = {
        g.OWNER: frontage[g.OWNER].to_numpy(object),
        g.PARCEL_ID: frontage[g.PARCEL_ID].to_numpy(object),
        g.REACH_ID: ids[reach],
        g.UNIT_ID: ids[sample.unit[reach]],
        g.STREAM: sample.records.texts(g.STREAM)[sample.rows[reach]],
        g.ROLE: sample.role[reach],
        g.DRAW_ORDER: integer_column(sample.order[reach]),
        g.LENGTH_M: np.round(frontage[g.LENGTH_M].to_numpy(), 1),
        g.DESCRIPTION: descriptions[reach],
    }
    read = {g.GEOMETRY, land.find(g.OWNER), land.find(g.PARCEL_ID)}
    others = [f for f in land.rows.columns if f not in read and str(f).casefold() != "fid"]
    own = pd.DataFrame(land.rows[others]).reset_index(drop=True)
    if (row < 0).any():  # which would turn whole numbers into decimals
        own = own.astype({f: object for f, kind in own.dtypes.items() if kind.kind in "iub"})
    own = own.reindex(row)
    table = extend(land.with_rows(own.reset_index(drop=True)), columns, replace=())
    land.feedback.info(
        f"{land}: {frontage[g.PARCEL_ID][row >= 0].nunique():,} of {counted(len(land), 'parcel')} "
        f"are on the list, with {counted(len(set(columns[g.OWNER]) - {''}), 'owner')}."
    )
    return table[[*columns, *(field for field in table.columns if field not in columns)]]
