"""The strata and relative probabilities of the units of a revised frame."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import counted
from ..geometry.points import nearest, point_tree
from ..sample_frame.frame import Frame
from ..tables import values
from .probabilities import is_certain, is_even


def _cells(frame: Frame, field: object) -> np.ndarray:
    """A field of the design as text by reach, which is empty if the layer no longer has it."""
    if not isinstance(field, str) or not frame.records.has(field):
        return values.repeated("", len(frame))
    return frame.records.with_fields({"design": field}).ids("design")[frame.rows]


def new_strata(
    frame: Frame, stratum: np.ndarray, options: dict[str, Any], xy: np.ndarray, known: list[str]
) -> np.ndarray:
    """The strata of the reaches' units, with those that are empty filled in.

    A new unit is in the stratum that its attributes name. If they name none, it is in that of the
    next unit downstream, or else of the nearest.
    """
    if known == [g.ALL] or known == [""]:
        return values.repeated(known[0], len(frame))
    stratum, spelling = stratum.copy(), {name.casefold(): name for name in known}
    for field in (options.get("stratum_field"), g.STRATUM):
        own = values.map_distinct(lambda x: spelling.get(x.casefold(), x), _cells(frame, field))
        stratum = np.where(stratum == "", own, stratum)
    stratum = stratum[frame.unit]
    empty = stratum == ""
    if empty.all():
        return values.repeated(known[0], len(frame))
    if empty.any():
        down = frame.index_of(frame.records.ids(g.DOWN_ID))[frame.rows]
        hop = np.where(empty & (down >= 0), down, np.arange(len(frame)))
        for _ in range(len(frame).bit_length()):
            hop = hop[hop]
        named, far = np.flatnonzero(~empty), empty[hop]
        hop[far] = named[nearest(point_tree(xy[named]), xy[far])[1]]
        stratum = stratum[hop][frame.unit]
        frame.records.feedback.warn(
            f"No stratum is given for {counted((empty & frame.is_unit).sum(), 'new unit')} "
            f"({frame.identified(empty & frame.is_unit)}). Each is put in that of the next unit "
            "downstream, or else of the nearest."
        )
    return stratum


class Measures:
    """What the probabilities are in proportion to. `ip` is each reach's old one, or NaN."""

    def __init__(
        self, frame: Frame, options: dict[str, Any], ip: np.ndarray, unchanged: np.ndarray
    ) -> None:
        self._frame, self._ip, self._unchanged = frame, ip, unchanged
        self._field = options.get("size_field") or options.get("category_field")
        self._by_size = bool(options.get("size_field"))
        self._cells = _cells(frame, self._field)
        self._size = frame.unit_sums(np.nan_to_num(values.numbers(self._cells.tolist())))

    def of(self, units: np.ndarray) -> np.ndarray:
        """A stratum's. Unchanged units keep their ratios, even if the field has been changed."""
        ip = self._ip[units]
        if not self._field and is_even(ip):
            return np.ones(len(units))
        measure, is_old = ip.copy(), ~np.isnan(ip)
        if self._by_size:
            size = np.where(self._size[units] > 0, self._size[units], np.nan)
            firm = self._unchanged[units] & is_old & ~is_certain(np.nan_to_num(ip))
            ratios = (ip / size)[firm & ~np.isnan(size)]
            if len(ratios):
                measure = np.where(firm | np.isnan(size), ip, size * np.median(ratios))
            elif not np.isnan(size).all():
                measure = size
        elif self._field:
            category = pd.Series(self._cells[units]).str.casefold()
            usual = pd.Series(ip)[category != ""].groupby(category).median()
            measure = np.where(is_old, ip, category.map(usual).to_numpy(float))
        if (unknown := np.isnan(measure)).any():
            measure[unknown] = 1 if unknown.all() else measure[~unknown].mean()
            if self._field:
                self._frame.records.feedback.warn(
                    f"The draw's probabilities follow field '{self._field}', which gives none for "
                    f"units {self._frame.named(units[unknown])}. They get the average probability."
                )
        return measure
