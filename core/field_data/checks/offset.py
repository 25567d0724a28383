"""Noticing points that all lie to one side of the river, as they do in the wrong datum."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ... import glossary as g
from ...arrays import distinct_rows, first_by
from ...geometry.lines import Lines
from ...geometry.nearest import SegmentIndex
from . import findings as f
from .findings import Findings, X, Y

_SEARCH_M, _CELL_M, _LEAST_M = 400.0, 250.0, 30.0
_FEWEST, _FEW, _MOST = 5, 10, 400
_STEPS = 40
_POINTS = "north north-east east south-east south south-west west north-west".split()


def check_offset(rows: pd.DataFrame, lines: Lines, found: Findings) -> None:
    """In each season, a shift of over 30 m that would halve the points' distance from the lines.

    Where the points lie in fewer than ten places, it has to be twice that.
    """
    index = SegmentIndex(lines)
    for _, own in rows[rows[X].notna()].groupby(g.SEASON):
        xy = distinct_rows(own[[X, Y]].to_numpy())[0]
        # One point a cell, or a crowded bar beside a poorly mapped bend would pass for a shift.
        xy = xy[first_by(distinct_rows(xy // _CELL_M)[1])]
        xy = xy[:: len(xy) // _MOST + 1]
        xy = xy[np.unique(index.within(xy, _SEARCH_M).point)]
        if len(xy) < _FEWEST:
            continue
        shift = _best_shift(xy, lines, index)
        before, after = (np.median(index.distances(points)) for points in (xy, xy - shift))
        if np.hypot(*shift) > _LEAST_M * (2 if len(xy) < _FEW else 1) and after < before / 2:
            way = _POINTS[round(np.arctan2(*shift) / np.pi * 4) % 8]
            detail = (
                f"The points lie about {np.hypot(*shift):,.0f} m {way} of the streams. Shifting "
                "them back would reduce their median distance from the streams from "
                f"{before:,.0f} m to {after:,.0f} m."
            )
            middle = xy[np.hypot(*(xy - np.median(xy, axis=0)).T).argmin()]
            about = own[[g.SEASON, g.LAYER]].iloc[:1].assign(**{X: middle[0], Y: middle[1]})
            found.add(f.OFFSET, about, detail)


def _best_shift(xy: np.ndarray, lines: Lines, index: SegmentIndex) -> np.ndarray:
    """Least absolute distances, by reweighted steps across the lines. Along a straight river no
    shift can be told, and none is made."""
    shift = np.zeros(2)
    for _ in range(_STEPS):
        hits = index.within(xy - shift, _SEARCH_M)
        hits = hits.where(first_by(hits.point, hits.distance))
        hits = hits.where(hits.distance > 1e-6)
        away = xy[hits.point] - shift - lines.point_at(hits.line, hits.measure)
        across = away / hits.distance[:, None]
        weighted = across.T / np.maximum(hits.distance, 5)
        normal = weighted @ across
        step = np.linalg.solve(
            normal + np.eye(2) * (0.05 * normal.trace() + 1e-9), weighted @ hits.distance
        )
        shift += step
        if np.hypot(*step) < 0.2:
            break
    return shift
