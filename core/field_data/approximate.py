"""Points for the records that have only a reach or a river mile, so that maps can show them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import glossary as g
from ..geometry.wkb import write_points
from ..geometry.working_crs import crs_of, is_geodataframe
from ..sample_frame.frame import Frame
from ..tables import values
from ..tables.outputs import with_geometry
from ..tables.records import APPROXIMATE, Records
from ..tables.redd_columns import redd_count_field


def with_approximate_points(
    table: pd.DataFrame, records: Records, frame: Frame, reach: np.ndarray
) -> pd.DataFrame:
    """The attached rows, with a point at its river mile, or else half-way up its reach, for each
    that has no GPS fix. `Records.points` passes over these, so they never enter an estimate."""
    rows = np.flatnonzero(table[g.ATTACH_BY].isin(APPROXIMATE).to_numpy(bool))
    count = records.chosen.get(g.COUNT) or redd_count_field(list(records.rows.columns))
    if (count := count or records.field_of(g.COUNT)) in table:  # a visit that found none
        rows = rows[values.numbers(table[count].iloc[rows].tolist()) != 0]
    if not len(rows) or not frame.drawn_lengths.any():
        return table
    measure = table[g.MEASURE_M].to_numpy(float)[rows]
    measure = np.where(np.isnan(measure), frame.drawn_lengths[reach[rows]] / 2, measure)
    points = np.full(len(table), None, object)
    points[rows] = write_points(frame.points_at(reach[rows], measure))
    if g.GEOMETRY not in table or (crs_of(table) is None and table[g.GEOMETRY].isna().all()):
        return with_geometry(table, points.tolist(), frame.records)
    placed = records.working_crs.restored(points[rows].tolist(), table)
    shapes = table[g.GEOMETRY].values.copy()
    shapes[rows] = placed
    table[g.GEOMETRY] = shapes
    return table.set_geometry(g.GEOMETRY) if is_geodataframe(table) else table
