"""Reaches whose status says that they are not habitat, and so are shown with no expected redds.

Only drawn reaches get a status. Zeros in those alone would bias a model-assisted total upwards,
since they would no longer stand for the undrawn reaches that are not habitat either. So the model's
own values are kept, and are put back when a prediction serves as an auxiliary variable or a size.
"""

from __future__ import annotations

import numpy as np

from .. import glossary as g
from ..sample_design.statuses import as_status
from ..sample_frame.frame import Frame
from ..tables.values import map_distinct
from .learning import SPECIES_PREFIX


def nontarget_reaches(frame: Frame, has_redds: np.ndarray) -> np.ndarray:
    """By their own status or their unit's, unless redds have shown it to be wrong."""
    own = map_distinct(as_status, frame.records.texts(g.STATUS))[frame.rows] == g.NONTARGET
    seen = np.where(own[frame.unit], (frame.unit_sums(has_redds) > 0)[frame.unit], has_redds)
    return (own | own[frame.unit]) & ~seen


def as_modelled(frame: Frame, field: str, values: np.ndarray) -> np.ndarray:
    """A field's values by row, with the model's own wherever a status put a zero in a prediction.

    Any other field comes back as it is.
    """
    records, name = frame.records, field.casefold()
    is_prediction = name in (g.EXPECTED, g.EXPECTED_KM, g.REDD_SHARE)
    is_prediction |= name.startswith(SPECIES_PREFIX)
    if not (is_prediction and records.has(g.MODEL_EXPECTED) and records.has(g.EXPECTED)):
        return values
    model, shown = records.numbers(g.MODEL_EXPECTED), records.numbers(g.EXPECTED)
    if name == g.EXPECTED_KM:
        model = 1000 * model / frame.by_row(frame.lengths())
    elif np.nansum(shown) > 0:  # to percentages, or to one species' share of the redds
        model = model * np.nansum(values) / np.nansum(shown)
    return np.where((shown == 0) & (values == 0) & (model > 0), model, values)
