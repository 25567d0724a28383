"""A season's redds as adults, by the rules of Convert redds to adults."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError
from ..escapement import factors
from ..escapement.adults import redds_to_adults
from ..feedback import QUIET
from ..tables.records import Records

RULES = NO_ADULTS, FIXED, SEX_RATIO, AREA, STATIONS = ("", "fixed", "sex ratio", "area", "stations")
USUAL_ADULTS = 2.0


class AdultRule(NamedTuple):
    """How many adults a redd stands for. `se` is that of whichever number is used."""

    name: str = NO_ADULTS
    adults_per_redd: float = USUAL_ADULTS
    males_per_female: float | None = None
    se: float | None = None
    stations: Records | None = None
    metres_per_unit: float = 1.0

    def check(self, fish: Sequence[Records]) -> None:
        """Stop before the long steps if the rule lacks a figure, or would ignore one."""
        ignored = {
            "A number of adults per redd": self.adults_per_redd != USUAL_ADULTS
            and self.name != FIXED,
            "A sex ratio": self.males_per_female is not None and self.name not in (SEX_RATIO, AREA),
            f"The table of life-cycle stations, {self.stations},": self.stations is not None
            and self.name != STATIONS,
        }
        for what in (what for what, is_ignored in ignored.items() if is_ignored):
            raise UserError(
                f"{what} was given, but would not be used. Choose the way to estimate adults that "
                f"uses it in {label_of('ADULTS_METHOD')}, or leave it out."
            )
        if self.name:
            no_redds = Records(pd.DataFrame())
            self._factor(SEX_RATIO if self.name == AREA else self.name, fish, no_redds)

    def adults(self, totals: pd.DataFrame, fish: Sequence[Records], redds: Records) -> pd.DataFrame:
        """For each row of the totals. `redds` are the classified ones, with their measurements."""
        factor = self._factor(self.name, fish, redds)
        known = Records(totals[totals[g.ESTIMATE].notna()], "redd totals", feedback=QUIET)
        if not len(known):
            raise UserError("There is no estimate of redds to convert to adults.")
        return redds_to_adults(known, factor, feedback=QUIET).totals

    def _factor(self, name: str, fish: Sequence[Records], redds: Records) -> factors.Factor:
        return factors.chosen_factor(
            RULES.index(name) - 1,
            adults=self.adults_per_redd,
            males_per_female=self.males_per_female,
            se=self.se,
            fish=fish,
            measured=redds,
            metres_per_unit=self.metres_per_unit,
            stations=self.stations,
            species="",
        )
