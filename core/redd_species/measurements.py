"""Reading the size of redds and of their gravel."""

from __future__ import annotations

import re

import numpy as np

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, counted, listed
from ..field_data.redds import Sightings
from ..tables import values
from ..tables.records import Records

_PARTS = (g.POT_LENGTH, g.POT_WIDTH, g.TAIL_LENGTH, g.TAIL_WIDTH)
_USUAL_M2 = (0.05, 60.0)
_USUAL_CM = 40.0


def redd_area(
    pot_length: np.ndarray,
    pot_width: np.ndarray,
    tail_length: np.ndarray,
    tail_width: np.ndarray,
    second_width: np.ndarray,
) -> np.ndarray:
    """Area = π/4 · pot length · pot width + tailspill length · mean of its two widths.

    The measurements and the elliptical pot are those of Gallagher and Gallagher (2005).

    >>> round(float(redd_area(*np.array([2.0, 1.0, 2.0, 1.5, 0.5]))), 4)
    3.5708
    """
    second_width = np.where(np.isnan(second_width), tail_width, second_width)
    return np.pi / 4 * pot_length * pot_width + tail_length * (tail_width + second_width) / 2


def read_areas(seen: Sightings, metres_per_unit: float) -> np.ndarray:
    """Each redd's m² when it was first measured, by an area field or else from its parts."""
    records = seen.records
    measured = all(map(records.find, _PARTS)) and not records.chosen.get(g.AREA_M2)
    if measured or not records.find(g.AREA_M2):
        for name in _PARTS:
            records.require(name, "Choose the fields of the pot and tailspill, or an area field.")
        parts = (_measure(records, name, metres_per_unit) for name in (*_PARTS, g.TAIL_WIDTH_2))
        area = redd_area(*parts)
    else:
        area = _measure(records, g.AREA_M2)
    area = _first(seen, np.where(area > 0, area, np.nan))
    if np.isnan(area).all():
        raise UserError(f"No redd of {records} has all the measurements for its area.")
    if not _USUAL_M2[0] < (usual := np.nanmedian(area)) < _USUAL_M2[1]:
        raise UserError(
            f"The median redd of {records} would cover {usual:,.4g} m². Check the unit of its "
            f"measurements in {label_of('UNIT')}. An area field must be in square metres."
        )
    return area


def read_substrate(seen: Sightings) -> np.ndarray:
    """The size of each redd's pot gravel in cm."""
    records = seen.records
    records.require(
        g.POT_SUBSTRATE,
        f"Choose it, or use {label_of('NO_CHINOOK')} to say that there are no Chinook.",
    )
    size = _first(seen, _measure(records, g.POT_SUBSTRATE))
    if np.isnan(size).all() or np.nanmedian(size) > _USUAL_CM:
        raise UserError(
            f"Field '{records.find(g.POT_SUBSTRATE)}' of {records} is empty or too large. Give the "
            "pot's dominant gravel in centimetres."
        )
    return size


def _first(seen: Sightings, by_row: np.ndarray) -> np.ndarray:
    row = seen.first_where(~np.isnan(by_row))
    return np.where(row < 0, np.nan, by_row[row])


def _measure(records: Records, name: str, scale: float = 1.0) -> np.ndarray:
    texts = records.texts(name)
    numbers = values.map_distinct(_middle, texts, float)
    records.refuse(name, numbers < 0, "Give a size of zero or more, or leave it empty.")
    if (unread := np.isnan(numbers) & (texts != "")).any():
        records.feedback.warn(
            f"Field '{records.find(name)}' of {records} has no plain number in "
            f"{counted(unread.sum(), 'row')} ({listed(texts[unread])}). They count as unmeasured."
        )
    return numbers * records.scale_of(name, scale)


def _middle(text: str) -> float:
    """A number, or the middle of a class such as 2-4."""
    span = re.fullmatch(r"([\d.]+) ?[-–] ?([\d.]+)", text)
    return float(np.mean([values.as_number(end) for end in (span.groups() if span else [text])]))
