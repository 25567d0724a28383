"""The weights of a stratum's units, once some have been refused or found to be no habitat."""

from __future__ import annotations

import numpy as np

from .. import glossary as g
from .probabilities import proportional
from .response import Adjustment, response_classes
from .surveyed import Sample


class Weights:
    """A surveyed unit's weight is its factor over its chance of being among the units `reached`.

    This is the usual nonresponse adjustment, with factor = (walked + missed)/walked in each of the
    `classes`, which by default are the categories of the draw.

    The factor lets the `walked` units stand in for the `missed` ones, which are habitat. Nontarget
    units are true zeros, and nothing stands in for them.

    `certain` lists the units that could not have been left out and are settled: each counts once.
    `drawn` lists the other units that were reached, and `answered` the settled ones among those,
    with their `weight`, and the `ip` of being answered. `chance` and `factors` are for all the
    stratum's `units`, and `factor` is that of the stratum as a whole.

    Surveyed units that are marked as `nonresponse` count as missed. Units that are `outside` a
    species' habitat leave the stratum, and the others' chances become those of a sample of the size
    that fell inside.
    """

    def __init__(
        self,
        sample: Sample,
        units: np.ndarray,
        surveyed: np.ndarray,
        classes: np.ndarray | None = None,
        *,
        nonresponse: np.ndarray | None = None,
        outside: np.ndarray | None = None,
    ) -> None:
        self.reached = sample.reached(units, surveyed)
        self.chance, sure = sample.probabilities(units, self.reached), sample.certain(units)
        drawn = np.isin(units, self.reached)
        if outside is not None and outside[units].any():
            kept = ~outside[units]
            units, self.chance, sure, drawn = (a[kept] for a in (units, self.chance, sure, drawn))
            self.reached = self.reached[~outside[self.reached]]
            if sample.whole and (drawn & ~sure).any() and not np.isnan(self.chance).any():
                self.chance[~sure] = proportional(self.chance[~sure], int((drawn & ~sure).sum()))
        walked = surveyed[units] if nonresponse is None else (surveyed & ~nonresponse)[units]
        settled = walked | (sample.status[units] == g.NONTARGET)
        drawn &= ~(sure & settled)
        self.units, self.certain = units, units[sure & settled]
        self.drawn, self.answered = units[drawn], units[drawn & settled]
        self.walked, self.missed = int((drawn & walked).sum()), int((drawn & ~settled).sum())
        self.factor = (self.walked + self.missed) / max(self.walked, 1)

        classes = response_classes(sample) if classes is None else classes
        chance, answered = self.chance[drawn], settled[drawn]
        self.adjustment = Adjustment(chance, walked[drawn], ~answered, classes[self.drawn])
        self.factors = np.full(len(units), self.factor)
        self.ip = chance[answered] * len(self.answered) / max(drawn.sum(), 1)
        if self.adjustment.has_classes:
            self.factors[drawn] = self.adjustment.factor
            self.ip = (chance / self.adjustment.factor)[answered]
        self.weight = (np.where(walked, self.factors, 1) / self.chance)[drawn & settled]
