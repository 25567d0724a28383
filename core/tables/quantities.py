"""A column of numbers in our unit, whether its header, its cells or the dialog state theirs."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from itertools import compress

import numpy as np

from .. import glossary as g
from .. import units
from ..errors import listed
from . import numerals, values
from .headers import MEASURES, unit_of
from .readable import Readable

_NUMBER_AND_UNIT = re.compile(r"([+-]?\.?\d(?:[\d.,' \u2019]*\d)?) ?(\D.{0,20})?")
_FEET_AND_INCHES = re.compile(
    r"(\d+) ?(?:'|ft\.?|feet)[ -]?(\d+(?:\.\d+)?) ?(?:\"|''|in\.?|inches)"
)
_QUOTES = str.maketrans("\u2019\u2032\u201d", "''\"")
_SIGNS = {"'": "ft", '"': "in", "''": "in", "%": "%"}
_FISH = dict.fromkeys(("fish", "adult", "adults", "spawners", "carcass", "carcasses"), 1.0)
_REDDS = dict.fromkeys(("redd", "redds"), 1.0)
_PERCENT = dict.fromkeys(("%", "percent"), 0.01)
_OTHER_SIZES: dict[str, Mapping[str, float]] = {
    **dict.fromkeys((g.EFFICIENCY, g.HATCHERY_SHARE), _PERCENT),
    **dict.fromkeys((g.REDDS, g.NEW_REDDS), _REDDS),
    **dict.fromkeys((g.COUNT, g.ESTIMATE), _FISH | _REDDS),
    **dict.fromkeys((g.SPAWNERS, g.RECRUITS, g.RETURNS), _FISH),
    g.RESIDENCE: dict.fromkeys(("d", "day", "days"), 1.0),
}
"""What may follow the number, in the items that are no measures."""


def read_numbers(records: Readable, name: str, scale: float = 1.0) -> np.ndarray:
    """NaN where empty. A cell's own unit wins over the header's, and that over the `scale`."""
    if records.find(name) is None:
        return np.full(len(records), np.nan)
    cells = records.cells(name)
    numbers, scale = values.numbers(cells), records.scale_of(name, scale)
    written = np.isnan(numbers)
    written[written] = values.map_distinct(values.as_text, compress(cells, written.tolist())) != ""
    if not written.any():
        return numbers * scale
    texts = records.texts(name)
    parts = {text: _split(text) for text in set(texts)}
    spellings = {number for number, _ in parts.values()}
    usual = numerals.usual_mark(records.rows)
    plain = numerals.plain_numbers(spellings, usual, are_counts=name == g.COUNT)
    numbers = values.map_distinct(
        lambda text: values.as_number(plain.get(parts[text][0], parts[text][0])), texts, float
    )
    own_units = values.map_distinct(lambda text: parts[text][1], texts)
    sizes = _sizes(name)
    factors = values.map_distinct({**sizes, "": scale}.get, own_units, float)
    if np.isnan(factors[~np.isnan(numbers)]).any() and name in MEASURES:
        advice = f"Give a number, alone or in one of these units: {listed(sizes, 10)}."
    elif any(re.fullmatch(r"\d[\d,. ]+", text) for text in texts[np.isnan(numbers)]):
        advice = "Write numbers as 1250.5, with no thousands separator."
    else:
        advice = "Give a number."
    records.refuse(name, np.isnan(numbers * factors) & (texts != ""), advice)
    if stated := sorted(set(own_units) - {""}):
        _refuse_unstated(records, name, (own_units == "") & (np.abs(numbers) > 0), factors, stated)
        records.used[str(records.find(name))] = f"{name}, with {listed(stated)} in its cells"
    return numbers * factors


def _sizes(name: str) -> Mapping[str, float]:
    """Each unit that the item's cells may state, as a multiple of ours."""
    if name not in MEASURES:
        return _OTHER_SIZES.get(name, {})
    measure = MEASURES[name]
    return {unit: size / measure.sizes[measure.own] for unit, size in measure.sizes.items()}


def _split(text: str) -> tuple[str, str]:
    """A cell's number as it is written, and the unit after it.

    >>> [_split(text) for text in ("1,2 Kilometres", "35cfs", "2' 6\\"", "80%", "1 200", "deep")]
    [('1,2', 'km'), ('35', 'cfs'), ('30', 'in'), ('80', '%'), ('1 200', ''), ('deep', '')]
    """
    text = text.translate(_QUOTES).casefold()
    if both := _FEET_AND_INCHES.fullmatch(text):
        return f"{12 * float(both[1]) + float(both[2]):g}", "in"
    found = _NUMBER_AND_UNIT.fullmatch(text)
    if not found or not found[2] or not math.isnan(values.as_number(text)):
        return text, ""
    word = g.normalised(found[2]) if re.fullmatch(r"[\w/^ ]+\.?", found[2]) else ""
    return found[1], _SIGNS.get(found[2]) or units.UNIT_NAMED.get(word) or word or found[2]


def _refuse_unstated(
    records: Readable, name: str, bare: np.ndarray, factors: np.ndarray, stated: list[str]
) -> None:
    """Beside 1.2 km, a bare 3 may be in kilometres too, unless the header says what it is in."""
    field = records.find(name)
    is_stated = unit_of(name, field) or records.conventions.unit_of(name, field)
    if not is_stated and not np.allclose(factors, factors[0]):
        advice = (
            f"Other cells are in {listed(stated)}. Write the unit in these cells too, or put it "
            "in the header."
        )
        records.refuse(name, bare, advice)
