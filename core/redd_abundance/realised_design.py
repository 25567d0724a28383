"""Which units a season's totals rest on, and with what weights."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import glossary as g
from ..feedback import Feedback
from ..sample_design.response import response_classes
from ..sample_design.surveyed import MISSED, Sample
from ..sample_design.weights import Weights


class RealisedDesign:
    """A draw as it was carried out. Arrays of truth values are by reach.

    `expanded` marks the reaches that are used in the expansion, `target` the units that may hold
    redds, and `outside` those beyond a species' `habitat`. `picked` lists the census units, and
    `reached` those and the units that the draw got to. `cells` numbers the response `classes` of
    each stratum.
    """

    def __init__(
        self,
        sample: Sample,
        strata: list[np.ndarray],
        surveyed: np.ndarray,
        feedback: Feedback,
        response_field: str | None,
        all_surveyed: bool,
    ) -> None:
        self.sample, self.feedback, self.all_surveyed = sample, feedback, all_surveyed
        self._stratum_units, self._visited = ([] if all_surveyed else strata), surveyed
        self.classes = response_classes(sample, response_field)
        self.cells = pd.factorize(sample.stratum + "\x1f" + self.classes)[0]
        nowhere = np.zeros(len(sample), dtype=bool)
        self._mark(outside=nowhere, nonresponse=nowhere)

    def _mark(self, *, outside: np.ndarray, nonresponse: np.ndarray) -> None:
        sample, self.habitat = self.sample, ~outside
        self.outside = (sample.unit_sums(self.habitat) == 0)[sample.unit]
        self.surveyed = self._visited & ~nonresponse & ~self.outside
        self._beyond = np.flatnonzero(self._visited & self.outside & sample.is_unit)
        self.target = sample.is_unit & ~self.outside & (sample.status != g.NONTARGET)
        self._denied = np.isin(sample.status, MISSED) | (self._visited & nonresponse)
        self.strata = [
            Weights(
                sample,
                units,
                self._visited,
                self.classes,
                nonresponse=nonresponse,
                outside=self.outside,
            )
            for units in self._stratum_units
            if not self.outside[units].all()
        ]
        picked = sample.is_unit & (self.all_surveyed | (sample.role == g.CENSUS)) & ~self.outside
        self.picked = np.flatnonzero(picked)
        self._certain = np.concatenate([self.picked[:0], *(s.certain for s in self.strata)])
        self.reached = np.concatenate([self.picked, *(s.reached for s in self.strata)])
        self.expanded = self.surveyed & np.isin(sample.unit, self.reached)

    def extent(self, inside: np.ndarray) -> tuple[int, float]:
        """The number of units and the km of stream that a total of these reaches is for."""
        sample, reaches = self.sample, inside & self.habitat
        if self.all_surveyed:
            reaches = reaches & self.surveyed & np.isin(sample.own_status, ("", g.SURVEYED))
        return int((sample.unit_sums(reaches) > 0).sum()), sample.lengths()[reaches].sum() / 1000
