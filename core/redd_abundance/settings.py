"""The choices that estimates of redds depend on."""

from __future__ import annotations

from dataclasses import dataclass

from ..advice import label_of
from ..errors import UserError
from ..option_limits import check_replicates
from ..sample_design.variance import SIMPLE
from ..tables.records import Records
from .uncertainty import Efficiency

METHODS = PUBLISHED, FULL = "published", "full"
_PERFECT = Efficiency()


@dataclass(frozen=True)
class Settings:
    method: str = PUBLISHED
    domain_field: str | None = None
    survival: float = 1.0
    replicates: int = 2000
    variance: str = SIMPLE
    efficiency: Efficiency = _PERFECT
    all_surveyed: bool = False
    """For a census or index reaches: a total is the sum of the reaches that were walked."""
    min_coverage: float = 0.0
    """A unit whose visits covered less of a species' run is not surveyed for that species."""
    response_field: str | None = None
    """Surveyed units stand in for the missed ones that share their value of this field."""
    auxiliary_field: str | None = None
    """A number that is known for every reach, for model-assisted totals."""
    history: Records | None = None
    """Redds by reach in other seasons, from which such a number is predicted for each species."""

    def check(self, has_visits: bool) -> None:
        self.efficiency.check()
        if self.method not in METHODS:
            raise UserError(f"The method '{self.method}' is not one of: {', '.join(METHODS)}.")
        if self.method == PUBLISHED and self.efficiency != _PERFECT:
            raise UserError(
                "The published method has no observer efficiency. Use the full method, or leave "
                f"{label_of('EFFICIENCY')} at 1."
            )
        if not 0 < self.survival <= 1:
            raise UserError(
                f"The assumed survival is {self.survival:g}. Give a share above 0, up to 1."
            )
        if not 0 <= self.min_coverage <= 1:
            raise UserError(
                f"The minimum coverage is {self.min_coverage:g}. Give a share from 0 to 1."
            )
        if self.min_coverage and not has_visits:
            raise UserError(
                "A minimum coverage can be applied only with a table of visits. Give that table, "
                "or set the minimum to 0."
            )
        if self.auxiliary_field and self.history is not None:
            raise UserError("Give either an auxiliary field or earlier seasons' redds, not both.")
        check_replicates(self.replicates, least=2)
