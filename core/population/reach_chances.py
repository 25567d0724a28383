"""Occupancy reach by reach, as a table and on the frame."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, listed, reach_ids
from ..tables.outputs import integer_column, new_table, on_rows
from ..tables.records import Records
from ..tables.values import id_column, id_order
from .results import keyed

if TYPE_CHECKING:
    from .occupancy_fit import OccupancyFit


def reach_tables(
    surveys: Sequence[OccupancyFit], counts: Records, frame: Records | None
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """A row for each survey and surveyed reach; and, with a frame, for each of its reaches."""
    dived = np.array(sorted({i for survey in surveys for i in survey.reaches.index}), object)
    about = pd.DataFrame(index=pd.Index([], dtype=object))
    if frame is not None:
        about = _read_frame(frame, counts, dived)
    table = _stacked(surveys, [survey.reaches.index for survey in surveys], about)
    if frame is None:
        return table, None
    order = id_order(about.index.to_numpy(object))
    mapped = _stacked(surveys, [about.index[order]] * len(surveys), about)
    return table, on_rows(mapped, frame, np.tile(order, len(surveys)))


def _read_frame(frame: Records, counts: Records, dived: np.ndarray) -> pd.DataFrame:
    frame.require_rows()
    frame.require(g.REACH_ID)
    ids = frame.ids(g.REACH_ID)
    frame.refuse(
        g.REACH_ID,
        pd.Index(ids).duplicated(keep=False) | (ids == ""),
        "Every reach needs an id of its own. Adopt existing frame joins lines that share one.",
    )
    absent = dived[~pd.Index(dived).isin(ids)]  # numpy would compare every pair of texts
    if len(absent) == len(dived):
        raise UserError(
            f"None of the reaches of {counts} ({reach_ids(dived, 4)}) is in {frame}, which has "
            f"{listed(ids, 4)}. Check the reach id fields of both."
        )
    if len(absent):
        frame.feedback.warn(
            f"{frame} lacks reaches {listed(absent)}. They count in the estimates and are in the "
            "table by reach, but not on the map."
        )
    _report_design(frame, pd.Index(ids).isin(dived))
    columns: dict[str, Any] = {}
    if frame.find(g.STREAM):
        columns[g.STREAM] = frame.texts(g.STREAM)
    if frame.find(g.LENGTH_M):
        columns[g.LENGTH_M] = frame.numbers(g.LENGTH_M)
    about = new_table(columns) if columns else pd.DataFrame(index=range(len(ids)))
    return about.set_index(pd.Index(ids, dtype=object))


def _report_design(frame: Records, dived: np.ndarray) -> None:
    """The model weighs all reaches alike, which a sample's design may not."""
    if not frame.find(g.DRAW_ORDER):
        return
    ip = frame.numbers(g.IP)[dived]
    ip = ip[ip > 0]
    if len(ip) and ip.max() > 1.25 * ip.min():
        frame.feedback.warn(
            f"The surveyed reaches of {frame} had unequal probabilities of being drawn "
            f"({ip.min():.2f} to {ip.max():.2f}), and the model weights them equally. So ψ and "
            "PAO describe these reaches, not the frame. Select the counts of one stratum at a "
            "time."
        )


def _stacked(
    surveys: Sequence[OccupancyFit], reaches: Sequence[pd.Index], about: pd.DataFrame
) -> pd.DataFrame:
    tables = []
    for survey, ids in zip(surveys, reaches):
        own = survey.reaches.reindex(ids)
        held, psi = own[g.POOLS_OCCUPIED].to_numpy(float), survey.table[g.ESTIMATE].iloc[0]
        counts = (g.POOLS, g.POOLS_TWICE, g.POOLS_OCCUPIED, g.FISH_SEEN)
        columns = {
            **{name: about[name].reindex(ids).array for name in about},
            **{name: integer_column(own[name]) for name in counts},
            g.MEAN_COUNT: own[g.MEAN_COUNT].to_numpy(float),
            g.CHANCE: np.where(np.isnan(held), psi or np.nan, own[g.CHANCE]),
            g.BASIS: np.select([held > 0, held == 0], [g.FISH_WERE_SEEN, g.NONE_SEEN], g.NOT_DIVED),
        }
        tables.append(keyed(survey.key, new_table(columns)))
    table = pd.concat(tables, ignore_index=True)
    table.insert(
        0, g.REACH_ID, id_column(np.concatenate([ids.to_numpy(object) for ids in reaches]))
    )
    return table
