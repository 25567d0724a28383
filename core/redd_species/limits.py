"""Where and when a species is known not to spawn."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, listed
from ..sample_frame.river import SNAP_M, River
from ..species import RECOGNISED
from ..tables.dates import nearest_day
from ..tables.records import Records
from ..tables.values import as_species


@dataclass(frozen=True)
class Limits:
    """`upper` has a point and a species for each place above which that species does not go.
    The others give a species' first and last day, on which a new redd of it can be found."""

    upper: Records | None = None
    first_days: Mapping[str, str] = field(default_factory=dict)
    last_days: Mapping[str, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.upper is not None or self.first_days or self.last_days)

    def allowed(
        self,
        species: list[str],
        features: np.ndarray,
        river: River | None,
        middle: float | np.ndarray,
    ) -> np.ndarray:
        """For rows of easting, northing and day, one column a species.

        `middle` is a day within each species' run, or one for all. A first or last day with no year
        is the one nearest to it.
        """
        middles = np.broadcast_to(middle, len(species))
        allowed = np.ones((len(features), len(species)), dtype=bool)
        for days, sign, what in ((self.first_days, -1, "first"), (self.last_days, 1, "last")):
            for name, text in days.items():
                column = _column(name, species)
                day = nearest_day(text, middles[column], f"The {what} day of {name}")
                allowed[sign * (features[:, 2] - day) > 0, column] = False
        if self.upper is None or not len(self.upper):
            return allowed
        if river is None:
            raise UserError(
                f"The upstream limits in {self.upper} need a frame. Give it in {label_of('FRAME')}."
            )
        self.upper.require(g.SPECIES, "Give each upstream limit the species that it applies to.")
        xy = self.upper.points()
        if (astray := river.places(xy)[0] < 0).any():
            raise UserError(
                f"In {self.upper}, {self.upper.features(astray)} is over {SNAP_M:g} m from a reach."
            )
        for name, above in zip(self.upper.species(), river.above(features[:, :2], xy).T):
            # A programme's layer has limits for species that some seasons lack.
            if name in species or name not in RECOGNISED or name == g.UNKNOWN:
                allowed[above, _column(name, species)] = False
        return allowed


def _column(name: str, species: list[str]) -> int:
    if as_species(name) not in species:
        raise UserError(
            f"An upstream limit or a first or last day is given for '{name}', and the records "
            f"have no such species. They have: {listed(species)}."
        )
    return species.index(as_species(name))
