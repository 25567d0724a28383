"""The kinds of fault, and the list of those found."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ... import glossary as g
from ...geometry.wkb import write_points
from ...tables.outputs import integer_column, new_table, with_geometry
from ...tables.records import Records

X, Y, REACH = "x", "y", "reach"
"""Columns of the working tables, beside the glossary's. `REACH` is an index, and -1 for none."""


class Kind(NamedTuple):
    name: str
    severity: str
    advice: str


KINDS: list[Kind] = []
"""In the order in which they are listed. An error would change the estimates; a warning may."""


def _kind(severity: str, name: str, advice: str) -> Kind:
    KINDS.append(Kind(name, severity, advice))
    return KINDS[-1]


_error, _warning = partial(_kind, g.ERROR), partial(_kind, g.WARNING)
TWO_PLACES = _error("id in two places", "Different redds would count as one. Give each its own id.")
BACK = _error(
    "back after gone", "Either it was not gone, or this is a new redd that needs a new id."
)
NEW_TWICE = _error("new twice", "Either it is a revisit, or a new redd that needs a new id.")
ROUNDED_ID = _error("id rounded", "Export the original records again, with the ids as text.")
SPECIES_CHANGED = _error(
    "species changed", "The species that was recorded most often would be used."
)
UNKNOWN_CODE = _error("code not recognised", "Correct it, or put it in the table of codes.")
NO_DATE = _error("no date", "Without a date it belongs to no visit.")
OUT_OF_SEASON = _error("out of season", "Check the year. It is left out of the survey effort.")
NO_POSITION = _error("no position", "It cannot be attached to a reach.")
ASTRAY = _error(
    "far from the river", "Check the coordinates. It would be left out of the estimates."
)
UNKNOWN_REACH = _error("unknown reach", "Use the reach ids of the sample.")
NO_VISIT = _error("no visit that day", "Add the visit, or correct the date or the reach.")
OFFSET = _warning(
    "all offset one way", "Check the datum of the GPS units, and the CRS of both layers."
)
REPEATED = _warning(
    "id used twice", "Delete the copy, or if they are two redds, give one a new id."
)
MOVED = _warning("redd moved", "A poor GPS fix, or another redd under this id.")
SKIPPED = _warning(
    "flag skipped", "A flag that is never reported again counts as lost, which raises the estimate."
)
AGES = _warning("ages look foreign", "If crews use another scheme, give the table of age codes.")
NO_SPECIES = _warning("no species", "Choose the field, or name one species for every redd.")
OUTSIDE_HABITAT = _warning(
    "outside its habitat", "Check the species, or extend the marked habitat."
)
NOT_WALKED = _warning("not yet walked", "Survey it, or mark it in Replace reaches.")
LONG_GAP = _warning("long gap", "Redds may have been built and lost between the visits.")
OVERDUE = _warning("overdue", "Other reaches have been walked since.")
SUBREACH_MISSED = _warning("sub-reach missed", "A sub-reach is to be walked with its unit.")

_BLANK: dict[str, Any] = {
    g.SEASON: "",
    g.DATE: pd.NaT,
    g.REDD_ID: "",
    REACH: -1,
    g.LAYER: "",
    g.FEATURE: np.nan,
    X: np.nan,
    Y: np.nan,
}


class Findings:
    """`skipped` says which checks the inputs did not allow."""

    def __init__(self) -> None:
        self._parts: list[dict[str, np.ndarray]] = []
        self.skipped: list[str] = []

    def add(self, kind: Kind, rows: pd.DataFrame, details: Iterable[str] | str) -> None:
        """One finding for each row, with what those rows know of its season, redd and place."""
        texts = [details] * len(rows) if isinstance(details, str) else list(details)
        columns = {name: rows.get(name, [blank] * len(rows)) for name, blank in _BLANK.items()}
        columns |= {g.ISSUE: [KINDS.index(kind)] * len(rows), g.DETAIL: texts}
        self._parts.append({name: np.array(list(c), dtype=object) for name, c in columns.items()})

    def table(self, ids: Any, like: Records) -> pd.DataFrame:
        """The findings as points, by kind. `ids` is the column of the reaches' ids."""
        found = pd.DataFrame(
            {
                name: np.concatenate([np.empty(0, object), *(part[name] for part in self._parts)])
                for name in (*_BLANK, g.ISSUE, g.DETAIL)
            }
        )
        found[g.DATE] = pd.to_datetime(found[g.DATE])
        found = found.sort_values([g.ISSUE, g.SEASON, REACH, g.DATE, g.REDD_ID, g.DETAIL, X, Y])
        kinds = np.array(KINDS, dtype=object)[found[g.ISSUE].to_numpy(np.int64)]
        columns = {
            g.ISSUE: kinds[:, 0],
            g.SEVERITY: kinds[:, 1],
            **{name: found[name].to_numpy() for name in (g.DETAIL, g.SEASON, g.DATE, g.REDD_ID)},
            g.REACH_ID: ids.take(found[REACH].to_numpy(np.int64), allow_fill=True),
            g.LAYER: found[g.LAYER].to_numpy(),
            g.FEATURE: integer_column(found[g.FEATURE].to_numpy(float)),
        }
        return with_geometry(new_table(columns), write_points(found[[X, Y]].to_numpy(float)), like)


def days(dates: Iterable[Any]) -> list[str]:
    """Dates as ISO text."""
    return [str(date)[:10] for date in dates]
