"""Totals for a frame that changed size, which would pass for a trend."""

from __future__ import annotations

import numpy as np

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError
from ..feedback import Feedback
from ..tables.counts import read_amounts
from ..tables.records import Records
from .results import format_number
from .yearly import Yearly

_UNITS = {g.FRAME_KM: ("km", "per km"), g.N_FRAME: ("units", "per unit")}
_LEAST_CHANGE = 1.02


class FrameSizes:
    """The size of each row's frame: its km where all of a series have them, or else its units."""

    def __init__(self, records: Records) -> None:
        self._records = records
        self._sizes = {name: read_amounts(records, name) for name in _UNITS if records.find(name)}

    def densities(self, series: Yearly, rows: np.ndarray) -> tuple[Yearly, str]:
        """The series of these rows divided by its frames, and the words for that, as 'per km'."""
        if not self._sizes:
            raise UserError(
                f"{self._records} has no {g.FRAME_KM} or {g.N_FRAME} field, so it gives no "
                "density. Add the km of stream that each total is for, or turn off "
                f"{label_of('DENSITY')}."
            )
        complete = (name for name, sizes in self._sizes.items() if (sizes[rows] > 0).all())
        name = next(complete, next(iter(self._sizes)))
        sizes = self._sizes[name]
        lacking = np.isin(np.arange(len(sizes)), rows) & ~(sizes > 0)
        self._records.refuse(name, lacking, "A density needs the size of every year's frame.")
        scaled = dict(estimates=series.estimates / sizes[rows], ses=series.ses / sizes[rows])
        return series._replace(**scaled), _UNITS[name][1]

    def warn_of_change(self, series: Yearly, rows: np.ndarray, feedback: Feedback) -> None:
        """By the measure that most of the years have."""
        if not self._sizes:
            return
        name = max(self._sizes, key=lambda name: (self._sizes[name][rows] > 0).sum())
        known = self._sizes[name][rows] > 0
        sizes, labels = self._sizes[name][rows][known], series.labels[known]
        if not len(sizes) or sizes.max() < _LEAST_CHANGE * sizes.min():
            return
        unit, per = _UNITS[name]
        before, after = (
            f"{format_number(sizes[i])} {unit} in {labels[i]}"
            for i in sorted((sizes.argmin(), sizes.argmax()))
        )
        feedback.warn(
            f"The frame changed size, from {before} to {after}. The totals are for different "
            "amounts of stream, which can make or hide a trend. To compare like with like, fit "
            f"the trend to the density {per}, by turning on {label_of('DENSITY')}."
        )
