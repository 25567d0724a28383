"""A programme's own codes and calendar, which every reader of its tables follows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from .. import glossary as g
from ..errors import UserError
from ..species import TEST_DIG
from .headers import MEASURES, unit_named
from .values import as_age, as_id, as_species, map_distinct


@dataclass(frozen=True)
class Conventions:
    """`species` and `ages` say what the crews' codes mean, in words that we know. An age may be
    mapped to nothing. `season_start` is a day of the year, such as "1 October". `time_zone` turns
    times in UTC into local days. `redd_classes` are the classes of record that are redds.
    `units` give the unit of each column whose header states none, as in {"pot_width": "ft"}."""

    species: Mapping[str, str] = field(default_factory=dict)
    ages: Mapping[str, str] = field(default_factory=dict)
    season_start: str = ""
    time_zone: str = ""
    redd_classes: Sequence[str] = ()
    date_order: str = "detect"
    from_profile: bool = False
    """Whether the classes are a profile's, which a table need not have."""
    units: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.season_start, str):
            raise UserError("Give the start of the season as text, such as '1 October'.")
        for code, name in self.species.items():
            if not as_id(name):
                raise UserError(
                    f"The table of species codes has no species for the code '{code}'. Enter a "
                    "species, or the word unknown."
                )
        for code, age in self.ages.items():
            if as_age(age) < 0:
                raise UserError(
                    f"The table of age codes translates '{code}' to '{age}', which is not a "
                    "standard age. Enter 1 (new), 2 (measurable), 3 (visible), 4 (gone), 5 "
                    f"(could not be seen) or {TEST_DIG}, or leave it empty."
                )
        for column, unit in self.units.items():
            if not unit_named(unit):
                raise UserError(
                    f"The unit of '{column}', '{unit}', is not known. Give one such as m, cm, km, "
                    "in, ft, mi or cfs."
                )

    def unit_of(self, item: str, column: str | None) -> str:
        """The unit that is given for a column that holds this item, or nothing."""
        units = {g.normalised(name): unit_named(unit) for name, unit in self.units.items()}
        unit = units.get(g.normalised(column), "") if column and item in MEASURES else ""
        if unit and unit not in MEASURES[item].sizes:
            raise UserError(
                f"Column '{column}' cannot be in {unit}. Give one of these units: "
                f"{', '.join(MEASURES[item].sizes)}."
            )
        return unit

    def translated(self, item: str, cells: list[object]) -> list[object]:
        """An item's cells with each mapped code replaced, once."""
        given = {g.SPECIES: self.species, g.AGE: self.ages}.get(item)
        if not given:
            return cells
        meaning = {_key(code): word for code, word in given.items()}
        return map_distinct(lambda cell: meaning.get(_key(cell), cell), cells).tolist()

    def unmapped_ages(self, texts: np.ndarray) -> list[str]:
        """The codes that a table of ages leaves out, and that are therefore read as ours."""
        mapped = {"", *map(_key, self.ages)}
        left = {text for text in set(texts) if _key(text) not in mapped and as_age(text) > 0}
        return sorted(left) if self.ages else []

    def own_species(self) -> list[str]:
        return list(map(as_species, self.species.values()))


def _key(code: object) -> str:
    return " ".join(as_id(code).casefold().split())
