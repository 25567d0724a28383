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
TWO_PLACES = _error(
    "id in two places",
    "Sightings with the same id are far apart, so different redds would be counted as one. Give "
    "each redd its own id.",
)
BACK = _error(
    "back after gone",
    "A redd was seen again after it was recorded as gone (age 4). Correct the earlier age, "
    "or give the new redd its own id.",
)
NEW_TWICE = _error(
    "new twice",
    "A redd was recorded as new (age 1) after it had already been seen. Correct the age if this "
    "is a revisit, or give the new redd its own id.",
)
ROUNDED_ID = _error(
    "id rounded",
    "A spreadsheet has rounded long ids, so different redds may share one. Export the original "
    "records again, with the ids as text.",
)
SPECIES_CHANGED = _error(
    "species changed",
    "One redd was recorded as more than one species. Correct it, or the species that was "
    "recorded most often will be used.",
)
UNKNOWN_CODE = _error(
    "code not recognised",
    "A species or age code is not recognised. Correct it, or add it to your table of species "
    "codes or redd age codes.",
)
NO_DATE = _error("no date", "A record with no date cannot be matched to a visit. Enter its date.")
OUT_OF_SEASON = _error(
    "out of season",
    "A date is outside the season, and is left out of the survey effort. Check its year.",
)
NO_POSITION = _error(
    "no position",
    "A record with no position cannot be attached to a reach. Give it coordinates, a reach id or "
    "a river mile.",
)
ASTRAY = _error(
    "far from the river",
    "A point is too far from the river, and may be left out of the estimates. Check its "
    "coordinates.",
)
UNKNOWN_REACH = _error(
    "unknown reach",
    "A record names a reach, stream or river mile that is not in the sample. Correct it to match "
    "the sample.",
)
NO_VISIT = _error(
    "no visit that day",
    "A redd or fish was recorded on a day when no visit to its reach is listed. Add the visit, "
    "or correct the record's date or reach.",
)
OFFSET = _warning(
    "all offset one way",
    "The points are all displaced from the streams in the same direction, which suggests a "
    "wrong datum. Check the datum of the GPS units, and the CRS of both layers.",
)
REPEATED = _warning(
    "id used twice",
    "Two rows have the same redd id and date. Delete the duplicate, or if they are two "
    "redds, give one a new id.",
)
MOVED = _warning(
    "redd moved",
    "A redd's position changed between visits. Check whether it is a poor GPS fix, or another "
    "redd with the same id.",
)
SKIPPED = _warning(
    "flag skipped",
    "A flagged redd was not recorded on a later visit to its reach. If it is never recorded "
    "again it counts as lost, which raises the estimate. Add the missing sighting if the "
    "crew made one.",
)
AGES = _warning(
    "ages look foreign",
    "Most redds were not recorded as new (age 1) when first seen, so the crews may use other age "
    "codes. If so, enter them in your table of redd age codes.",
)
NO_SPECIES = _warning(
    "no species",
    "The redds have no species field. Choose the field, or name one species for every redd.",
)
OUTSIDE_HABITAT = _warning(
    "outside its habitat",
    "A redd is outside the habitat that is marked for its species. Check the species, or "
    "extend the marked habitat.",
)
NOT_WALKED = _warning(
    "not yet walked",
    "A sample unit has not been surveyed. Survey it, or use Replace reaches to record why it "
    "cannot be surveyed.",
)
LONG_GAP = _warning(
    "long gap",
    "The time between two visits was long, so redds may have been built and lost without being "
    "seen.",
)
OVERDUE = _warning(
    "overdue",
    "A sample unit has not been surveyed recently, although others have. Survey it again, or add "
    "any missing visits.",
)
SUBREACH_MISSED = _warning(
    "sub-reach missed",
    "A sub-reach should be surveyed whenever its primary reach is. Survey it, or add any missing "
    "visits.",
)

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
