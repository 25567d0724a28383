"""What crews are asked about each redd, live fish, carcass and visit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, listed
from ..feedback import LOGGING, Feedback
from ..species import RECOGNISED, TEST_DIG, species_names
from ..tables.values import id_column

TEXT, WHOLE, DECIMAL, DAY = "string", "Int64", "float64", "datetime64[ns]"
REDDS, FISH, CARCASSES, VISITS = "redds", "fish", "carcasses", "visits"
_AGES = {
    g.NEW: "1 New",
    g.MEASURABLE: "2 Seen before, still measurable",
    g.VISIBLE: "3 Seen before, visible but not measurable",
    g.GONE: "4 Seen before, now gone",
    g.UNSEEN: "5 Could not be seen today",
}


@dataclass(frozen=True)
class Question:
    """`choices` give each stored value its words. `limits` are the least and the most allowed."""

    name: str
    label: str
    dtype: str = TEXT
    required: bool = False
    choices: Mapping[str, str] = field(default_factory=dict)
    limits: tuple[float, float] | None = None
    repeats: bool = False
    """Whether the next record is likely to have the same answer."""


def crew_forms(
    reaches: Mapping[str, str], species: Iterable[str], feedback: Feedback = LOGGING
) -> dict[str, list[Question]]:
    """The four forms, for reaches that are given as their ids and names.

    Nothing but the date is answered in advance, so that no default passes for an observation.
    """
    names = [n for n in dict.fromkeys(species_names(species)) if n not in (g.UNKNOWN, TEST_DIG)]
    if not names:
        raise UserError(
            f"The forms have no species. Give some in {label_of('SPECIES_LIST')}, such as: coho, "
            "chum"
        )
    if strange := [f"'{name}'" for name in names if name not in RECOGNISED]:
        feedback.warn(
            f"These species are not recognised, and go on the forms as they are: {listed(strange)}."
        )
    kinds = _words(*names, g.UNKNOWN)
    dtype = str(id_column(np.array(list(reaches), dtype=object)).dtype)
    when = [
        Question(g.REACH_ID, "Reach", dtype, True, reaches, repeats=True),
        Question(g.DATE, "Date", DAY, True),
    ]
    who = [Question(g.OBSERVER, "Observer", repeats=True), Question(g.NOTES, "Notes")]
    fish_species = Question(g.SPECIES, "Species", TEXT, True, kinds)
    sex = Question(g.SEX, "Sex", TEXT, True, _words("male", "female", g.UNKNOWN))
    sizes = {
        g.POT_LENGTH: "Pot length (m)",
        g.POT_WIDTH: "Pot width (m)",
        g.TAIL_LENGTH: "Tailspill length (m)",
        g.TAIL_WIDTH: "Tailspill width 1 (m)",
        g.TAIL_WIDTH_2: "Tailspill width 2 (m)",
    }
    return {
        REDDS: [
            *when,
            Question(g.REDD_ID, "Redd id, as on its flag", TEXT, True),
            Question(g.AGE, "Age", WHOLE, True, {str(age): text for age, text in _AGES.items()}),
            Question(g.SPECIES, "Species", TEXT, True, {**kinds, TEST_DIG: "Test dig, not a redd"}),
            *(Question(name, label, DECIMAL, limits=(0.05, 15)) for name, label in sizes.items()),
            Question(g.POT_SUBSTRATE, "Gravel in the pot (cm)", DECIMAL, limits=(0.1, 40)),
            *who,
        ],
        FISH: [
            *when,
            fish_species,
            Question(g.COUNT, "Number of fish", WHOLE, True, limits=(1, 10_000)),
            sex,
            Question(g.REDD_ID, "Id of the redd it is on, if any"),
            *who,
        ],
        CARCASSES: [
            *when,
            fish_species,
            sex,
            Question(g.LENGTH_CM, "Fork length (cm)", DECIMAL, limits=(10, 160)),
            Question(g.CLIP, "Adipose fin clipped", TEXT, True, _words("yes", "no", g.UNKNOWN)),
            *who,
        ],
        VISITS: [*when, Question(g.VISIBILITY, "Visibility (m)", DECIMAL, limits=(0, 30)), *who],
    }


def blank(questions: Sequence[Question]) -> pd.DataFrame:
    return pd.DataFrame({q.name: pd.Series(dtype=q.dtype) for q in questions})


def _words(*values: str) -> dict[str, str]:
    return {value: value.capitalize() for value in values}
