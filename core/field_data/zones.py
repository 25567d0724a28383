"""Coordinates whose UTM zone or datum is given row by row. The caller supplies the reprojecting."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .. import glossary as g
from ..advice import advice, label_of
from ..errors import UserError, listed
from ..geometry.working_crs import WGS84
from ..tables import values
from ..tables.files import SHAPE_X
from ..tables.records import Records
from .coordinates import Coordinates, holds_grid, read_coordinates

OWN = ""
"""Stands for the CRS that the user gave, in which the points are written."""


class Reprojection(NamedTuple):
    transform: Callable[[np.ndarray, str, str], np.ndarray]
    """Takes points, and the CRSs from and to as `EPSG:n` or `OWN`. What fails is not finite."""
    geographic: str
    """The geographic CRS on which the user's is based, as `EPSG:n`."""


class _Datum(NamedTuple):
    spelling: str
    degrees: tuple[int, ...]
    """Its EPSG code, and those of datums within two metres of it."""
    utm: int
    """The code of a northern zone, less the zone's number."""
    zones: range


_DATUMS = (
    _Datum(r"(wgs|worldgeodeticsystem)(19)?84.*", (4326, 4167, 4283, 7844), 32600, range(1, 61)),
    _Datum(
        r"(nad|northamerican(datum)?(of)?)(19)?83.*",
        (4269, 4140, 4152, 4617, 4759, 6318),
        26900,
        range(1, 24),
    ),
    _Datum(r"(nad|northamerican(datum)?(of)?)(19)?27.*", (4267,), 26700, range(1, 23)),
    _Datum(r"etrs(19)?89", (4258,), 25800, range(28, 38)),
    _Datum(r"ed(19)?50", (4230,), 23000, range(28, 39)),
)
_EMPTY, _UNKNOWN = -1, -2
_ZONE = re.compile(r"(?:utm)?(?:zone|z)?0?([1-9]|[1-5]\d|60)(north|south|[c-hj-np-x])?")
_BAND_S = (3_530_000, 4_440_000)  # the northings of 32° to 40° N
_UTM_SOUTH = 32700


def read_positions(
    records: Records,
    projected: bool | None,
    hemisphere: str,
    bounds: Sequence[float] | None,
    reprojection: Reprojection | None,
) -> Coordinates | None:
    """As `read_coordinates`, with each row brought from its own zone and datum to the one CRS."""
    zone_field = records.field_of(g.UTM_ZONE) or next(
        (field for field in records.rows.columns if g.normalised(field) == "zone"), None
    )
    has_datum = records.field_of(g.DATUM) not in (None, records.field_of(g.DATE))
    if not (zone_field or has_datum) or records.field_of(g.EASTING) == SHAPE_X:
        return read_coordinates(records, projected, hemisphere, bounds)
    if reprojection is None:
        records.feedback.warn(f"{records} has a zone or datum field, which is not applied.")
        return read_coordinates(records, projected, hemisphere, bounds)

    own_zone, own_south = _own_zone(reprojection) if projected else (0, False)
    zones, letters = np.full(len(records), _EMPTY), values.repeated("", len(records))
    is_grid = bool(projected)
    if zone_field and holds_grid(records, projected):
        found = _read_zones(records, zone_field, bool(projected), own_zone)
        if found is not None:
            (zones, letters), is_grid = found, True
    in_own_units = is_grid == bool(projected)
    coordinates = read_coordinates(records, is_grid, hemisphere, bounds if in_own_units else None)
    if coordinates is None:
        return None
    xy, faults, _ = coordinates
    datums = _read_datums(records) if has_datum else np.full(len(records), _EMPTY)
    own_datum = _datum(reprojection.geographic)

    def reject(rows: np.ndarray, reason: str) -> None:
        rows = rows & ~np.isnan(xy[:, 0])
        faults[rows], xy[rows] = reason, np.nan

    reject(datums == _UNKNOWN, "the datum is not recognised")
    reject(zones == _UNKNOWN, "the UTM zone is not recognised")
    datums[datums == _EMPTY] = own_datum
    south = np.zeros(len(records), bool)
    if is_grid:
        named = set(zones[zones > 0].tolist())
        zones[zones == _EMPTY] = own_zone or (named.pop() if len(named) == 1 else 0)
        if not projected:
            reject(zones == 0, "no UTM zone")
        usual = hemisphere.startswith("s") or own_south
        usual |= not projected and not hemisphere and bounds is not None and bounds[3] < 0
        south = np.isin(letters, ["south", *"cdefghjklm"]) | (np.isin(letters, ["", "s"]) & usual)
        if not (hemisphere or projected or bounds is not None):
            reject(
                (letters == "s") & ((xy[:, 1] < _BAND_S[0]) | (xy[:, 1] > _BAND_S[1])),
                "the S in the UTM zone may be a latitude band or mean south; give the hemisphere"
                + advice(f" in {label_of('HEMISPHERE')}", " in Import observations"),
            )
    moving = datums != own_datum
    if is_grid:
        moving |= (zones != own_zone) | (south != own_south)
        reject(moving & (zones == 0), "the datum is not that of the CRS")
        outside = (np.abs(xy[:, 0] - 500_000) > 500_000) | (np.abs(xy[:, 1] - 5e6) > 5e6)
        reject(moving & outside, "the coordinates are out of range for UTM")
    moving &= ~np.isnan(xy[:, 0])
    if (datums[moving] < 0).any():
        raise UserError(
            f"{records} has several UTM zones, and they cannot be applied on the datum of this "
            "CRS. Import each zone's rows with its own CRS."
        )
    keys = (datums.astype(np.int64) * 100 + np.maximum(zones, 0)) * 2 + south
    for key in np.unique(keys[moving]).tolist():
        rows = moving & (keys == key)
        origin = _code(_DATUMS[key // 200], key // 2 % 100, bool(key % 2))
        if origin is None:
            reject(rows, "the datum has no such UTM zone")
            continue
        if key // 200 == own_datum:
            moved = reprojection.transform(xy[rows], origin, OWN)
        else:
            # With no grid file, PROJ goes from NAD27 straight to NAD83 with no shift at all.
            moved = reprojection.transform(xy[rows], origin, WGS84)
            if (sound := np.isfinite(moved).all(axis=1)).any():
                moved[sound] = reprojection.transform(moved[sound], WGS84, OWN)
        failed = np.zeros(len(rows), bool)
        failed[rows] = ~np.isfinite(moved).all(axis=1)
        xy[rows] = np.where(failed[rows, None], 0, moved)
        reject(failed, f"the position cannot be transformed from {origin}")
        records.feedback.info(f"{records}: {rows.sum():,} positions are transformed from {origin}.")
    return coordinates


def _own_zone(reprojection: Reprojection) -> tuple[int, bool]:
    """The zone of the user's CRS, 0 if it is not UTM; and whether it is a southern one."""
    probes = np.array([[500_000.0, 5_000_000.0], [600_000.0, 5_000_000.0]])
    degrees = reprojection.transform(probes, OWN, WGS84)
    if not np.isfinite(degrees).all():
        return 0, False
    zone, south = int((degrees[0, 0] + 180) // 6) % 60 + 1, bool(degrees[0, 1] < 0)
    utm = reprojection.transform(degrees, WGS84, str(_code(_DATUMS[0], zone, south)))
    # Datums differ by less than a kilometre.
    return (zone, south) if (np.abs(utm - probes) < 1000).all() else (0, False)


def _read_zones(
    records: Records, field: str, projected: bool, own_zone: int
) -> tuple[np.ndarray, np.ndarray] | None:
    """Each row's zone and the letter after it, or None if the field is not to be applied."""
    texts = values.map_distinct(values.as_id, records.rows[field].tolist())
    found = {text: _ZONE.fullmatch(g.normalised(text)) for text in set(texts) - {""}}
    numbers = {text: int(match[1]) if match else _UNKNOWN for text, match in found.items()}
    letters = {text: match[2] or "" for text, match in found.items() if match}
    named = set(numbers.values()) - {_UNKNOWN}
    zones = values.map_distinct(lambda text: numbers.get(text, _EMPTY), texts, np.int64)
    if g.normalised(field) == "zone":
        # Programmes also number their own zones, mostly from 1.
        if (zones > 0).sum() <= (zones == _UNKNOWN).sum() or min(named) < 3:
            return None
        if projected and own_zone not in named:
            named = set()
    if not found:
        return None
    if not named or (projected and not own_zone):
        records.remark(
            f"Field '{field}' of {records} ({listed(sorted(found))}) is not applied as UTM zones. "
            "If it holds UTM zones, rename it utm_zone and leave the CRS empty.",
            unread=f"'{field}' was not applied as UTM zones",
        )
        return None
    records.mark_used(field, g.UTM_ZONE)
    return zones, values.map_distinct(lambda text: letters.get(text, ""), texts)


def _read_datums(records: Records) -> np.ndarray:
    texts = records.texts(g.DATUM)
    datums = values.map_distinct(_datum, texts, np.int64)
    if (datums == _UNKNOWN).any() and not (datums >= 0).any():
        records.remark(
            f"Field '{records.find(g.DATUM)}' of {records} ({listed(texts[texts != ''])}) names "
            "no datum that is recognised, and is not applied. Check that the CRS is right.",
            unread=f"the datum in '{records.find(g.DATUM)}' was not applied",
        )
        datums[:] = _EMPTY
    return datums


def _datum(text: str) -> int:
    """Its place among the datums, by name or by EPSG code."""
    word = g.normalised(text)
    for place, datum in enumerate(_DATUMS):
        if re.fullmatch(datum.spelling, word) or word.lstrip("epsg") in map(str, datum.degrees):
            return place
    return _EMPTY if word in ("", "unknown", "unk", "notrecorded") else _UNKNOWN


def _code(datum: _Datum, zone: int, south: bool) -> str | None:
    if not zone:
        return f"EPSG:{datum.degrees[0]}"
    if zone not in datum.zones or (south and datum is not _DATUMS[0]):
        return None
    return f"EPSG:{(_UTM_SOUTH if south else datum.utm) + zone}"
