"""The weights of a stratum's units, once some have been refused or found to be no habitat."""

from __future__ import annotations

import numpy as np

from .. import glossary as g
from .surveyed import Sample


class Weights:
    """A surveyed unit's weight is `factor` over its chance of being among the units `reached`.

    This is the usual nonresponse adjustment, with factor = (walked + missed)/walked.

    The factor lets the `walked` units stand in for the `missed` ones, which are habitat. Nontarget
    units are true zeros, and nothing stands in for them.

    `certain` lists the units that could not have been left out and are settled: each counts once.
    `answered` lists the other settled ones, with their `weight`, and the `ip` of being answered.
    `chance` is for all the stratum's `units`.
    """

    def __init__(self, sample: Sample, units: np.ndarray, surveyed: np.ndarray) -> None:
        self.units, self.reached = units, sample.reached(units, surveyed)
        self.chance = sample.probabilities(units, self.reached)
        settled = (surveyed | (sample.status == g.NONTARGET))[units]
        certain = sample.certain(units) & settled
        drawn = np.isin(units, self.reached) & ~certain
        self.certain, self.answered = units[certain], units[drawn & settled]
        self.walked, self.missed = int(surveyed[self.answered].sum()), int((drawn & ~settled).sum())
        self.factor = (self.walked + self.missed) / max(self.walked, 1)
        self.weight = self.factor / self.chance[drawn & settled]
        self.ip = self.chance[drawn & settled] * len(self.answered) / max(drawn.sum(), 1)
