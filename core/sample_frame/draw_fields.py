"""The fields in which a frame from elsewhere holds its draw: order, role and weight."""

from __future__ import annotations

import re

import numpy as np

from .. import glossary as g
from ..errors import UserError, listed
from ..tables import values
from ..tables.headers import split_unit
from ..tables.records import Records
from ..units import LENGTHS

LEGACY, NEAR = "legacy", "near"
_ROLES = {
    **{role: role for role in ("", *g.ROLES, LEGACY)},
    **dict.fromkeys(("over", "oversamp", "oversample"), g.SPARE),
}
_SITE_ID = "siteid"
"""spsurvey numbers its sites in the order of their use."""
_LENGTH_UNITS = {"km": "kilometres", "mi": "miles", "m": "metres", "ft": "feet"}
_FOR_LENGTHS = (
    "Such weights come from a sample of points along streams, which cannot be adopted as a sample "
    "of reaches. Give its sites to Estimate total of a field, and choose the unit of their weights "
    "there."
)


def draw_orders(records: Records) -> np.ndarray:
    """Each row's number in the draw, which may end a name such as Site-007. Zero or less is NaN."""
    is_spsurvey = g.normalised(records.field_of(g.ROLE)) == "siteuse"
    if is_spsurvey and records.field_of(g.DRAW_ORDER) is None and records.has(_SITE_ID):
        by_site = records.with_fields({g.DRAW_ORDER: _SITE_ID})
        numbers = _numbers_ending(by_site.ids(g.DRAW_ORDER))
        # A programme's own site ids, which undrawn reaches have too, are no order.
        if (np.isnan(numbers) == (draw_roles(records) == "")).all():
            return np.where(numbers > 0, numbers, np.nan)
    texts = records.ids(g.DRAW_ORDER)
    order = _numbers_ending(texts)
    records.refuse(g.DRAW_ORDER, np.isnan(order) & (texts != ""), "Give a number.")
    return np.where(order > 0, order, np.nan)


def _numbers_ending(texts: np.ndarray) -> np.ndarray:
    return values.map_distinct(
        lambda text: values.as_number(re.sub(r"^\D*[^\d.-]-?", "", text)), texts, float
    )


def draw_roles(records: Records, warn: bool = False) -> np.ndarray:
    """Each row's role: one of ours, `LEGACY`, `NEAR`, or empty. A field of other words has none."""
    role = values.map_distinct(
        lambda word: NEAR if re.fullmatch(r"near(\d+\w\w)?", word) else _ROLES.get(word, "?"),
        records.words(g.ROLE),
    )
    if not (unknown := role == "?").any():
        return role
    if warn and (role[~unknown] != "").any():
        records.feedback.warn(
            f"Field '{records.find(g.ROLE)}' of {records} is not used, since it has "
            f"{listed(records.texts(g.ROLE)[unknown])}. The roles are base, legacy, census, and "
            "spare or over."
        )
    return np.full(len(records), "", object)


def draw_weights(records: Records) -> np.ndarray:
    """Each row's design weight. Zero, which shapefiles often hold for none, is NaN."""
    weight = records.numbers(g.WEIGHT)
    advice = (
        "A weight is the number of reaches that a drawn reach represents, so it must be 1 or more."
    )
    records.refuse(g.WEIGHT, (weight < 1) & (weight != 0), advice)
    return np.where(weight > 0, weight, np.nan)


def drawn_rows(records: Records) -> np.ndarray:
    drawn = ~np.isnan(draw_orders(records)) | ~np.isnan(draw_weights(records))
    role = draw_roles(records)
    return drawn | (role != "") if np.isin(role, (g.BASE, LEGACY)).any() else drawn


def refuse_length_weights(
    records: Records, where: str, weight: np.ndarray, metres: np.ndarray
) -> None:
    """Stop if the base's weights measure stream. `metres` are the lengths of the stratum's units.

    They plainly do if their field names a unit of length, or if they add up to the stratum's length
    and not to its number of units. Unequal weights add up only roughly, so they must miss by more.
    """
    if not len(given := weight[~np.isnan(weight)]):
        return
    field = records.find(g.WEIGHT)
    if (unit := split_unit(field)[1]) in _LENGTH_UNITS:
        raise UserError(f"Field '{field}' of {records} is in {_LENGTH_UNITS[unit]}. {_FOR_LENGTHS}")
    total, are_equal = given.mean() * len(weight), np.ptp(given) <= 1e-3 * given.max()
    fit, miss = (0.01, 0.02) if are_equal else (0.03, 0.15)
    if abs(total - len(metres)) <= max(miss * len(metres), 0.5):
        return
    for unit, name in _LENGTH_UNITS.items():
        if abs(total * LENGTHS[unit] - metres.sum()) <= fit * metres.sum():
            raise UserError(
                f"{where} has weights that add up to {total:,.1f}, which is its length in {name} "
                f"and not its number of units ({len(metres):,}). {_FOR_LENGTHS}"
            )
