"""How each season's roles and statuses differed from those that the sample holds."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .. import glossary as g
from ..sample_design.surveyed import Sample
from ..survey.surveyed import Surveyed
from ..tables.outputs import new_table
from ..tables.values import id_column


def changed_roles(stored: Sample, seasons: Mapping[str, Surveyed]) -> pd.DataFrame | None:
    """A row for each season and unit that differs, as the estimates took it. None if none does."""
    replaces, ids, tables = stored.of_unit(stored.records.texts(g.REPLACES)), stored.ids, []
    for season, (then, _, _) in seasons.items():
        differs = (then.role != stored.role) | (then.status != stored.status)
        units = np.flatnonzero(stored.is_unit & (differs | (then.added != stored.added)))
        if len(units):
            columns = {
                g.SEASON: np.full(len(units), season, object),
                g.REACH_ID: id_column(ids)[units],
                g.ROLE: then.role[units],
                g.STATUS: then.status[units],
                g.REPLACES: np.where(then.added, replaces, "").astype(object)[units],
            }
            tables.append(new_table(columns))
    return pd.concat(tables, ignore_index=True) if tables else None
