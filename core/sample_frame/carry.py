"""Carrying the flowlines' attributes, and polygons' names, over to the reaches."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..advice import label_of
from ..arrays import first_by
from ..errors import UserError, counted, listed
from ..geometry.crossings import Polygons
from ..geometry.lines import Lines
from ..tables import values
from ..tables.headers import words_of
from ..tables.records import Records
from .reaches import Reaches
from .streams import Streams

_ZONE_STATIONS = 9
_FIELD = "a field to carry over"
_MEASURE_WORDS = set(
    "score ip hsi potential suitability quality density width depth slope gradient flow discharge "
    "velocity area elevation elev temp temperature percent pct cover canopy mean avg".split()
)
_CODE_WORDS = set("id code class type order rank category cat zone stratum huc key".split())


class Overlay:
    """The metres that each reach takes from each flowline, in order upstream."""

    def __init__(self, streams: Streams, part: np.ndarray, reaches: Reaches) -> None:
        edges = streams.on_axis(streams.stream, streams.start)
        starts, ends = (streams.on_axis(reaches.stream, at) for at in (reaches.start, reaches.end))
        cuts = np.unique(np.concatenate([edges, starts, ends]))
        middle, metres = (cuts[1:] + cuts[:-1]) / 2, np.diff(cuts)
        reach = np.searchsorted(starts, middle) - 1
        inside = (reach >= 0) & (middle < ends[reach]) & (metres > 1e-3)
        self.reach, self.metres, self.count = reach[inside], metres[inside], len(starts)
        self.part = part[streams.edge[np.searchsorted(edges, middle[inside]) - 1]]

    def commonest(self, code: np.ndarray) -> np.ndarray:
        """For each reach, the flowlines' code that covers most of it. -1, none, never wins."""
        return _commonest(self.reach, code[self.part], self.metres, self.count)

    def mean(self, numbers: np.ndarray) -> np.ndarray:
        """For each reach, the mean by length of its flowlines' numbers, where they have one."""
        own = numbers[self.part]
        metres = self.metres * ~np.isnan(own)
        total, known = (
            np.bincount(self.reach, amount, self.count)
            for amount in (metres * np.nan_to_num(own), metres)
        )
        means = total / np.where(known > 0, known, np.nan)
        # Rounding must not turn a reach's one value into a slightly different number.
        by_reach = pd.Series(own).groupby(self.reach)
        least, most = (
            getattr(by_reach, end)().reindex(range(self.count)) for end in ("min", "max")
        )
        return np.clip(means, least.to_numpy(), most.to_numpy())

    def listing(self, texts: np.ndarray) -> np.ndarray:
        """For each reach, its flowlines' distinct texts from the lower end up."""
        found: list[dict[str, None]] = [{} for _ in range(self.count)]
        for reach, text in zip(self.reach.tolist(), texts[self.part].tolist()):
            found[reach][text] = None
        return np.array([",".join(filter(None, texts)) for texts in found], dtype=object)


def carried(
    records: Records,
    fields: Sequence[str],
    rows: np.ndarray,
    overlay: Overlay,
    means: Sequence[str] | None = None,
) -> pd.DataFrame:
    """Each field's value over most of each reach, which may be no value, or else its mean by
    length: see `Carry`. `rows` gives the row of each flowline."""
    columns, averaged = {}, []
    asked = {records.with_fields({_FIELD: field}).require(_FIELD) for field in means or ()}
    for field in [*fields, *(means or ())]:
        own = records.with_fields({_FIELD: field})
        name = own.require(_FIELD)
        if name in asked or (means is not None and _is_quantity(own)):
            numbers = own.numbers(_FIELD)
            numbers[np.isin(numbers, (-999, -9998, -9999, -99999))] = np.nan
            columns[name] = pd.Series(overlay.mean(numbers[rows]))
            averaged.append(name)
        else:
            code, cells = _coded(records, field)
            code[code < 0] = len(cells)  # so that no value can win too
            columns[name] = cells.reindex(overlay.commonest(code[rows])).reset_index(drop=True)
    if averaged:
        records.feedback.info(f"Fields copied as length-weighted means: {listed(averaged, 30)}.")
    if others := [name for name in columns if name not in averaged]:
        records.feedback.info(
            f"Fields copied as the value that covers most of a reach: {listed(others, 30)}."
        )
    return pd.DataFrame(columns, index=pd.RangeIndex(overlay.count))


def _is_quantity(records: Records) -> bool:
    """Whether a field holds numbers that have fractions, or that its name calls a measurement.

    Whole numbers are otherwise taken for codes, such as a stream order.
    """
    words, cells = words_of(records.require(_FIELD)), records.cells(_FIELD)
    numbers = values.numbers(cells)
    if np.isnan(numbers).all() or (records.texts(_FIELD)[np.isnan(numbers)] != "").any():
        return False
    if bool in set(map(type, cells)) or _CODE_WORDS.intersection(words[-1:]):
        return False
    is_named = _MEASURE_WORDS.intersection(word.rstrip("0123456789") for word in words)
    return bool(is_named or values.fractional(numbers).any())


def zone_names(zones: Records, field: str | None, lines: Lines) -> pd.Series:
    """The value of the polygon that holds most of each reach."""
    if not field:
        raise UserError(
            f"{zones} is given as the zones, but no field of it is chosen. Choose one in "
            f"{label_of('ZONE_FIELD')}."
        )
    code, cells = _coded(zones, field)
    reach = np.repeat(np.arange(len(lines)), _ZONE_STATIONS)
    share = np.tile((np.arange(_ZONE_STATIONS) + 0.5) / _ZONE_STATIONS, len(lines))
    stations = lines.point_at(reach, share * lines.lengths[reach])
    found = [(np.empty(0, np.int64),) * 2]
    for row, inside in Polygons(zones.geometries()).containing(stations):
        found.append((reach[inside], np.full(len(inside), code[row])))
    held, by = map(np.concatenate, zip(*found))
    best = _commonest(held, by, np.ones(len(held)), len(lines))
    if (best < 0).any():
        zones.feedback.warn(
            f"{zones} has no named polygon over {counted((best < 0).sum(), 'reach')}, whose zone "
            "is left empty."
        )
    return cells.reindex(best).reset_index(drop=True)


def _coded(records: Records, field: str) -> tuple[np.ndarray, pd.Series]:
    """A code for each row's value, -1 for none, and a cell for each code."""
    records = records.with_fields({_FIELD: field})
    cells = records.rows[records.require(_FIELD)]
    code = values.codes(records.texts(_FIELD))
    distinct, first = np.unique(code, return_index=True)
    return code, cells.iloc[first[distinct >= 0]].reset_index(drop=True)


def _commonest(reach: np.ndarray, code: np.ndarray, weight: np.ndarray, count: int) -> np.ndarray:
    base, known = code.max(initial=0) + 1, code >= 0
    pairs, which = np.unique((reach * base + code)[known], return_inverse=True)
    pairs = pairs[first_by(pairs // base, -np.round(np.bincount(which, weight[known]), 2))]
    best = np.full(count, -1)
    best[pairs // base] = pairs % base
    return best
