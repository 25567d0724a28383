"""Simulated earlier seasons of the sample basin, as a programme would have them on file."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError
from ..sample_design.design import GRTS
from ..sample_design.ordering import even_order
from ..sample_frame.frame import Frame
from ..tables.outputs import new_table
from ..tables.values import id_column
from . import MOST_SEASONS
from .spawning import patches

_THIS_YEAR = 2024
_RUN_SD, _SHIFT_SD, _SHIFT_MEMORY, _SEASON_SHAPE = 0.35, 0.4, 0.8, 8.0


def other_seasons(
    expected: np.ndarray, middles: np.ndarray, random: np.random.RandomState
) -> Iterator[np.ndarray]:
    """A species' expected redds by reach, in seasons ever further from the one that is given.

    Fish favour the same reaches, but patches of the basin slowly gain or lose favour, and each
    reach has good and bad years of its own. The total stays the same.
    """
    shift = np.zeros(len(expected))
    while True:
        change = np.sqrt(1 - _SHIFT_MEMORY**2) * _SHIFT_SD * patches(middles, random)
        shift = _SHIFT_MEMORY * shift + change
        weight = expected * np.exp(shift) * random.gamma(_SEASON_SHAPE, 1, len(expected))
        yield weight * expected.sum() / weight.sum()


def earlier_seasons(
    frame: Frame, expected: Mapping[str, np.ndarray], *, seasons: int, size: int, seed: int
) -> pd.DataFrame:
    """The redds in each earlier season's own GRTS sample of `size` units, and NULL elsewhere.

    The random stream is its own, so that the current season is the same with or without them.
    """
    if not 0 <= seasons <= MOST_SEASONS:
        raise UserError(
            f"The number of earlier seasons must be 0 to {MOST_SEASONS}, not {seasons:,}."
        )
    random, xy = np.random.RandomState([seed, 3]), frame.locations()
    runs = [other_seasons(own, frame.midpoints(), random) for own in expected.values()]
    redds = np.full((seasons, len(frame), len(runs)), np.nan)
    for season in redds[::-1]:
        walked = np.isin(frame.unit, frame.primary[even_order(GRTS, xy, random)[:size]])
        means = np.column_stack([next(run) * random.lognormal(0, _RUN_SD) for run in runs])
        season[walked] = random.poisson(means)[walked]
    season, reach, species = np.indices(redds.shape).reshape(3, -1)
    names = [f"{year}-{(year + 1) % 100:02d}" for year in range(_THIS_YEAR - seasons, _THIS_YEAR)]
    return new_table(
        {
            g.REACH_ID: id_column(frame.ids)[reach],
            g.SEASON: np.array(names, dtype=object)[season],
            g.SPECIES: np.array(list(expected), dtype=object)[species],
            g.ESTIMATE: redds.ravel(),
            g.SIMULATED: np.ones(redds.size, dtype=bool),
        }
    )
