"""Drawing a sample from a frame."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, counted
from ..feedback import LOGGING, Feedback
from ..sample_frame.frame import Frame
from ..seeds import settle_seed
from ..tables.outputs import extend
from ..tables.records import Table, as_records
from .grts import grts_order


def draw_sample(
    frame: Table, size: int, seed: int | None = None, feedback: Feedback = LOGGING
) -> pd.DataFrame:
    """The whole frame in GRTS order: the first `size` units are the base, and the rest spares.

    Only primary reaches are drawn, each with probability size / N. A sub-reach carries its unit's
    values. The same frame and seed give the same order whatever the size.
    """
    records = as_records(frame, "frame", feedback)
    reaches = Frame(records)
    units = len(reaches.primary)
    if not 1 <= size <= units:
        raise UserError(
            f"The sample size is {size:,}, and {records} has {counted(units, 'unit')} (sub-reaches "
            f"are not drawn). Give a size from 1 to {units:,}."
        )
    seed = settle_seed(seed, feedback)
    drawn = reaches.primary[grts_order(reaches.locations(), np.random.RandomState(seed))]
    feedback.progress(0.5)

    place = np.zeros(len(reaches), dtype=np.int64)
    place[drawn] = np.arange(1, units + 1)
    order = np.lexsort((place == 0, place[reaches.unit]))
    draw_order = place[reaches.unit][order]
    count = len(order)
    columns = {
        g.STRATUM: np.full(count, g.ALL),
        g.DRAW_ORDER: draw_order,
        g.ROLE: np.where(draw_order <= size, g.BASE, g.SPARE),
        g.IP: np.full(count, size / units),
        g.WEIGHT: np.full(count, units / size),
        g.STATUS: np.full(count, ""),
        g.PANEL: np.full(count, ""),
        g.N_FRAME: np.full(count, units),
        g.SEED: np.full(count, seed),
    }
    feedback.info(
        f"Drew {size:,} of {counted(units, 'unit')}, each with probability {size / units:.4g}. "
        f"The other {units - size:,} follow as spares, in order. All {count:,} rows of the frame "
        "are in the sample."
    )
    return extend(records, columns, reaches.rows[order])
