"""The fields of a table of drawn sites, as spsurvey and its users write them."""

from __future__ import annotations

import numpy as np

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError
from ..sample_frame.draw_fields import LEGACY, NEAR, draw_roles
from ..tables import values
from ..tables.headers import field_in_unit, split_unit, unit_named
from ..tables.records import Records
from ..units import LENGTHS

WEIGHT_UNITS = REACHES, KM, METRES, MILES = "reaches", "km", "m", "mi"
_UNIT_NAMES = {KM: "kilometres", METRES: "metres", MILES: "miles", "ft": "feet"}
_MOST_REACHES_A_SITE, _SHORTEST_SURVEY_M = 1000, 20


def _field_named(records: Records, *names: str) -> str | None:
    return next((field for field in records.rows.columns if g.normalised(field) in names), None)


def with_site_fields(records: Records) -> Records:
    """The table, with spsurvey's siteID and EvalStatus, and a weight such as wgt_km, found too."""
    weights = (g.normalised(name) for name in (g.WEIGHT, *g.SYNONYMS[g.WEIGHT]))
    stems = {split_unit(field): field for field in records.rows.columns}
    found = {
        g.REACH_ID: _field_named(records, "siteid", "site"),
        g.STATUS: _field_named(records, "evalstatus"),
        g.WEIGHT: next(
            (
                stems[key]
                for stem in weights
                for unit in _UNIT_NAMES
                if (key := (stem, unit)) in stems
            ),
            None,
        ),
    }
    if records.has(g.UNIT_ID):
        del found[g.REACH_ID]
    return records.with_fields(
        {item: field for item, field in found.items() if field and not records.field_of(item)}
    )


def is_list_of_sites(records: Records) -> bool:
    """Whether it has roles or statuses that only spsurvey's sites have."""
    role = draw_roles(records)
    is_over = (role == g.SPARE) & (records.words(g.ROLE) != g.SPARE)
    is_foreign = (is_over | np.isin(role, (LEGACY, NEAR))).any()
    return bool(is_foreign or g.normalised(records.field_of(g.STATUS)) == "evalstatus")


def site_weights(records: Records, unit: str) -> np.ndarray:
    """Each row's weight, in km of stream or else in reaches. NaN where it is empty or zero."""
    field = records.find(g.WEIGHT)
    if field is None and not records.has(g.IP):
        records.require(g.WEIGHT, "Give each site its design weight, in a field named wgt.")
    item = g.WEIGHT if field else g.IP
    stated = records.numbers(item)
    records.refuse(item, stated < 0, "Give a number above zero.")
    if (named := split_unit(field)[1]) in _UNIT_NAMES and named != unit:
        raise UserError(
            f"Field '{field}' of {records} is in {_UNIT_NAMES[named]}, but the weights are said to "
            f"be in {_UNIT_NAMES.get(unit, unit)}. Correct the unit or the field's name."
        )
    stated = np.where(stated > 0, stated, np.nan)
    return (stated if field else 1 / stated) * (1 if unit == REACHES else LENGTHS[unit] / 1000)


def surveyed_km(records: Records, field: str | None) -> np.ndarray:
    """The length that was surveyed at each site: by a field, or else by its line. NaN if unknown.

    A field is in the unit that its name states, and otherwise in metres.
    """
    field = field or _length_field(records)
    lines, rows, _ = records.lines()
    metres = np.bincount(rows, lines.lengths, len(records)).astype(float)
    if field:
        records = records.with_fields({"surveyed length": field})
        unit = unit_named(field) or split_unit(field)[1]
        unit = unit if unit in LENGTHS else METRES
        stated = records.numbers("surveyed length") * LENGTHS[unit]
        if (stated > 0).any() and np.median(stated[stated > 0]) < _SHORTEST_SURVEY_M:
            raise UserError(
                f"By field '{field}' of {records}, most sites are under {_SHORTEST_SURVEY_M} m "
                "long. Put the unit in the field's name, as in length_km or length_mi."
            )
        records.feedback.info(f"The length surveyed at each site is field '{field}', in {unit}.")
        metres = np.where(np.isnan(stated), metres, stated)
    return np.where(metres > 0, metres / 1000, np.nan)


def _length_field(records: Records) -> str | None:
    return (
        records.field_of(g.LENGTH_M)
        or field_in_unit(g.LENGTH_M, list(records.rows.columns))
        or _field_named(records, "miles", "km", "length", "surveylength")
    )


def refuse_weights_that_are_lengths(records: Records) -> None:
    """Stop if weights of no stated unit plainly measure stream, and do not count reaches."""
    field = records.field_of(g.WEIGHT)
    if field is None or records.has(g.N_FRAME) or records.has(g.MOUTH_M):
        return
    weight = values.numbers(records.cells(g.WEIGHT))
    if not len(weight := weight[weight > 0]):
        return
    from_spsurvey = g.normalised(records.field_of(g.ROLE)) == "siteuse"
    if (unit := split_unit(field)[1]) in _UNIT_NAMES:
        sign = f"its name says {_UNIT_NAMES[unit]}"
    elif weight.min() < 1 - 1e-6:
        sign = "it has weights below 1, and a drawn reach represents at least itself"
    elif np.median(weight) >= _MOST_REACHES_A_SITE:
        sign = f"each site would represent about {np.median(weight):,.0f} reaches"
    elif from_spsurvey and _add_up_to_a_fraction(records):
        sign = "the base sites' equal weights do not add up to a whole number of reaches"
    elif from_spsurvey and _are_points_of_one_length(records):
        sign = "the sites are points at which a fixed length was surveyed"
    else:
        return
    raise UserError(
        f"Field '{field}' of {records} seems to hold lengths of stream: {sign}. Choose what the "
        f"weights measure in {label_of('WEIGHT_UNIT')}."
    )


def _add_up_to_a_fraction(records: Records) -> bool:
    base = np.isin(draw_roles(records), (g.BASE, LEGACY))
    weight, stratum = values.numbers(records.cells(g.WEIGHT)), records.ids(g.STRATUM)
    for name in set(stratum[base]):
        own = weight[base & (stratum == name)]
        decimals = next((d for d in range(6) if abs(own[0] - round(own[0], d)) < 1e-9), 6)
        rounding = len(own) * 0.5 * 10.0**-decimals
        if np.ptp(own) == 0 and abs(own.sum() - round(own.sum())) > rounding + 1e-3:
            return True
    return False


def _are_points_of_one_length(records: Records) -> bool:
    field = _length_field(records)
    if field is None or len(records.lines()[0]) or np.isnan(records.points()).all():
        return False
    length = values.numbers(records.rows[field].tolist())
    length = length[length > 0]
    return len(length) > 2 and bool(np.ptp(length) <= 1e-3 * length.max())
