"""Where the probabilistic model takes redds and fish with no GPS fix to be."""

from __future__ import annotations

import numpy as np

from ..sample_frame.frame import Frame
from ..tables import values

_NOWHERE_M, _APART_M = 1e8, 1e6


def model_positions(
    features: np.ndarray,
    exact: np.ndarray,
    reaches: np.ndarray,
    measures: np.ndarray,
    frame: Frame | None,
) -> np.ndarray:
    """The features, with each that has no fix at its measure, or else half-way up its reach.

    A reach that neither the frame nor a fix places is put far from every other. Its records then
    share its own effect of place, and borrow none.
    """
    if exact.all():
        return features
    features = _on_frame(features, ~exact, reaches, measures, frame, share=0.5)
    lost = np.isnan(features[:, 0])
    features[lost, 0] = _NOWHERE_M + _APART_M * values.codes(reaches[lost])
    features[lost, 1] = 0
    return features


def lowest_positions(
    features: np.ndarray,
    exact: np.ndarray,
    reaches: np.ndarray,
    measures: np.ndarray,
    frame: Frame | None,
) -> np.ndarray:
    """With those known only by reach at its foot, so that no limit within it bars a species."""
    return _on_frame(features, ~exact & np.isnan(measures), reaches, measures, frame, share=0.001)


def _on_frame(
    features: np.ndarray,
    wanted: np.ndarray,
    reaches: np.ndarray,
    measures: np.ndarray,
    frame: Frame | None,
    share: float,
) -> np.ndarray:
    features = features.copy()
    if frame is not None and wanted.any():
        reach = frame.index_of(reaches)
        rows = np.flatnonzero(wanted & (reach >= 0) & (frame.drawn_lengths[reach] > 0))
        otherwise = share * frame.drawn_lengths[reach[rows]]
        measure = np.where(np.isnan(measures[rows]), otherwise, measures[rows])
        features[rows, :2] = frame.points_at(reach[rows], measure)
    return features
