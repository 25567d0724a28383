"""The table of estimates by reach and species."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..cancel import iter_cancellable
from ..survey.survey import Season
from ..survey.surveyed import Surveyed
from ..tables.outputs import integer_column, new_table
from ..tables.values import id_column
from .expansion import Expansion
from .within import ReachEstimates


class SpeciesReaches(NamedTuple):
    """One species in one season. Each array has a value for each reach."""

    found: ReachEstimates
    coverage: np.ndarray
    outside: np.ndarray
    """Outside its marked habitat."""
    too_little: np.ndarray
    """In a unit whose coverage is under the minimum."""


def reach_table(
    surveyed: Surveyed,
    listed: np.ndarray,
    expansion: Expansion,
    season: Season,
    by_species: Mapping[str, SpeciesReaches],
) -> pd.DataFrame:
    """One row for each listed reach and species, indexed by reach.

    A reach that was not walked has NULLs, except that its estimate is zero outside the habitat.
    """
    sample, reach = surveyed.sample, np.repeat(listed, len(by_species))

    def rows(columns: Any) -> np.ndarray:
        return np.column_stack(columns)[listed].ravel()

    estimates, *others = zip(*by_species.values())
    found = ReachEstimates(*map(rows, iter_cancellable(zip(*estimates), 1)))
    coverage, outside, too_little = map(rows, others)
    walked, lengths = surveyed.reaches[reach], sample.lengths()[reach]
    known = np.where(walked, 1.0, np.nan)
    estimated = np.where((walked & ~too_little) | outside, 1.0, np.nan)
    per_km, ids = 1000 / lengths * known, id_column(sample.ids)
    columns: dict[str, Any] = {
        g.REACH_ID: ids[reach],
        g.UNIT_ID: ids[sample.unit[reach]],
        g.SPECIES: np.tile(np.array(list(by_species), dtype=object), len(listed)),
        g.OBSERVED: integer_column(found.observed * known),
        g.ESTIMATE: found.estimate * estimated,
        g.SE: np.sqrt(found.variance) * estimated,
        g.REDDS_KM: found.observed * per_km,
        g.ALL_KM: np.bincount(reach, found.observed)[reach] * per_km,
        g.LENGTH_M: lengths,
        g.VISITS: integer_column(season.visits[reach] * known),
        g.SURVIVAL: found.survival,
        g.S_SOURCE: found.source,
        g.EXPANDED: expansion.expanded[reach] & walked & ~too_little,
        g.COVERAGE: coverage * known,
    }
    table = new_table(columns)
    table.index = reach
    return table
