"""Results by reach, joined to the lines of a frame."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, counted, listed, reach_ids
from ..feedback import LOGGING, Feedback
from ..geometry.working_crs import in_one_crs
from ..sample_frame.frame import Frame
from ..tables import values
from ..tables.outputs import on_rows, output_column
from ..tables.records import Table, as_records
from .groups import RUN, split


@in_one_crs
def on_frame(frame: Table, results: pd.DataFrame, feedback: Feedback = LOGGING) -> pd.DataFrame:
    """A row for each reach of the frame in each run, empty where the reach has no result.

    `per_km` is the estimate over the length, and `all_km` its sum over the season's species.
    """
    reaches = Frame(as_records(frame, "frame", feedback))
    ids = values.map_distinct(
        values.as_id, results.get(g.REACH_ID, pd.Series(dtype=object)).tolist()
    )
    if not ids.any():
        raise UserError(
            f"The results are not by reach, so they cannot be joined to {reaches.records}. Give "
            "an input with reach ids, or leave the frame out."
        )
    reach = reaches.index_of(ids)
    if (reach < 0).all():
        raise UserError(f"{reaches.records} has none of the reaches: {listed(ids)}.")
    if (reach < 0).any():
        feedback.warn(
            f"{reaches.records} lacks {counted(len(set(ids[reach < 0])), 'reach')} "
            f"({reach_ids(ids[reach < 0])}). They count in the totals, and are not on the map."
        )
    results = results.assign(**{name: results[name].fillna("") for name in RUN}).set_index(reach)
    km, every, parts = reaches.lengths() / 1000, np.arange(len(reaches)), []
    for key, own in split(results, RUN):
        part = own[own.index >= 0].reindex(every)
        for name, text in key.items():
            part[name] = output_column(np.full(len(every), text, object))
        part[g.REACH_ID] = values.id_column(reaches.ids)
        part[g.PER_KM] = part[g.ESTIMATE] / km
        parts.append(part)
    table = pd.concat(parts)
    seasons = table.groupby([table[g.SEASON].fillna("").to_numpy(object), table.index.to_numpy()])
    known = seasons[g.PER_KM].transform("count").to_numpy() > 0
    table[g.ALL_KM] = np.where(known, seasons[g.PER_KM].transform("sum").to_numpy(float), np.nan)
    return on_rows(table, reaches.records, reaches.rows[table.index.to_numpy()])
