"""What a report needs beyond the simulated redds: sexes and clips, carcasses, and discharge."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..arrays import first_by
from ..feedback import QUIET
from ..sample_frame.frame import Frame
from ..species import CHINOOK, COHO, STEELHEAD
from ..tables.outputs import new_table, output_column
from ..tables.records import Records
from .sample_data import SampleData

# The share of hatchery fish, the mean fork length in cm, and the carcasses found for a live fish.
_FISH = {CHINOOK: (0.12, 84, 0.3), COHO: (0.02, 68, 0.15), STEELHEAD: (0.2, 74, 0.03)}
_FEMALE_SHARE = 0.45
_NEXT = "next"


class SampleExtras(NamedTuple):
    fish: pd.DataFrame
    carcasses: pd.DataFrame
    discharge: pd.DataFrame


def sample_extras(data: SampleData, seed: int) -> SampleExtras:
    """From a random stream of its own, so that the season stays what `sample_data` made it.

    A carcass is found where a live fish was, on the reach's next visit.
    """
    random, places = np.random.RandomState([seed, 2]), _where_seen(data)
    fish = data.fish.assign(**{g.REACH_ID: places[g.REACH_ID]})
    hatchery, length, dying = np.array([_FISH[name] for name in fish[g.SPECIES]]).reshape(-1, 3).T

    def answers(chance: np.ndarray | float, words: tuple[str, str], unsure: float) -> object:
        drawn = np.where(random.random_sample(len(fish)) < chance, *words)
        return output_column(np.where(random.random_sample(len(fish)) < unsure, g.UNKNOWN, drawn))

    def bodies(unsure: float) -> dict[str, object]:
        sex = answers(_FEMALE_SHARE, (g.FEMALE, g.MALE), unsure / 2)
        return {g.SEX: sex, g.CLIP: answers(hatchery, (g.YES, g.NO), unsure)}

    live = fish.assign(**bodies(0.6))
    dead = fish.drop(columns=[g.REDD_ID, g.COUNT]).assign(**bodies(0.15))
    dead[g.LENGTH_CM] = np.round(random.normal(length, 0.12 * length))
    dead[g.DATE] = places[_NEXT]
    dead = dead[(random.random_sample(len(fish)) < dying) & dead[g.DATE].notna()]

    days = pd.date_range(data.visits[g.DATE].min(), data.visits[g.DATE].max()).to_numpy()
    storms = (random.random_sample(len(days)) < 0.08) * random.exponential(150, len(days))
    flow = 20 + np.convolve(storms, 0.75 ** np.arange(30))[: len(days)]
    discharge = new_table({g.DATE: days, g.FLOW: np.round(flow, 1)}).assign(**{g.SIMULATED: True})
    return SampleExtras(live, dead.reset_index(drop=True), discharge)


def _where_seen(data: SampleData) -> pd.DataFrame:
    """For each live fish, the nearest reach that was walked that day, and its next visit."""
    frame, visits = Frame(Records(data.sample, feedback=QUIET)), data.visits.sort_values(g.DATE)
    visits[_NEXT] = visits.groupby(g.REACH_ID)[g.DATE].shift(-1)
    pairs = data.fish[[g.DATE]].reset_index().merge(visits)
    xy = Records(data.fish).points()[pairs["index"]]
    apart, _ = frame.project(xy, frame.index_of(Records(pairs, feedback=QUIET).ids(g.REACH_ID)))
    return (
        pairs.iloc[first_by(pairs["index"].to_numpy(), apart)].set_index("index").rename_axis(None)
    )
