"""Simulated spawning: where and when redds are built, and how long they stay visible."""

from __future__ import annotations

import copy
from typing import NamedTuple

import numpy as np

from ..species import CHINOOK, COHO, STEELHEAD

DAYS = 120
"""Redds are built from day 0 up to this day, when the last survey is made."""
REDD_LIFE_DAYS = 40.0


class Run(NamedTuple):
    """A species' expected redds and timing, the stream size that it likes, and how it is seen."""

    redds: int
    peak_day: float
    spread_days: float
    area_km2: float
    patchiness: float
    seen_on_redd: float
    live_per_redd: float


RUNS = {
    CHINOOK: Run(
        redds=1500,
        peak_day=34,
        spread_days=14,
        area_km2=60,
        patchiness=0.4,
        seen_on_redd=0.36,
        live_per_redd=0.8,
    ),
    COHO: Run(
        redds=260,
        peak_day=68,
        spread_days=13,
        area_km2=8,
        patchiness=1.3,
        seen_on_redd=0.25,
        live_per_redd=0.7,
    ),
    STEELHEAD: Run(
        redds=700,
        peak_day=98,
        spread_days=15,
        area_km2=20,
        patchiness=0.5,
        seen_on_redd=0.1,
        live_per_redd=0.35,
    ),
}


class TrueRedds(NamedTuple):
    """Every redd in the basin. `along` is metres from its reach's upper end."""

    species: np.ndarray
    reach: np.ndarray
    along: np.ndarray
    built: np.ndarray
    gone: np.ndarray


def simulate_spawning(
    lengths: np.ndarray, areas: np.ndarray, middles: np.ndarray, random: np.random.RandomState
) -> TrueRedds:
    """Redds cluster in patches some kilometres wide, and each is lost at a constant daily rate."""
    return _spawn(lengths, areas, middles, random)[1]


def expected_spawning(
    lengths: np.ndarray, areas: np.ndarray, middles: np.ndarray, random: np.random.RandomState
) -> dict[str, np.ndarray]:
    """Each species' mean redds by reach, in the season that `random` would give next."""
    return _spawn(lengths, areas, middles, copy.deepcopy(random))[0]


def patches(middles: np.ndarray, random: np.random.RandomState) -> np.ndarray:
    """A smooth random surface with a variance of 1."""
    waves = random.normal(0, 1 / 2500, (2, 12))
    phases = random.uniform(0, 2 * np.pi, 12)  # nosec B311
    return np.cos(middles @ waves + phases).sum(axis=1) / np.sqrt(6)


def _spawn(
    lengths: np.ndarray, areas: np.ndarray, middles: np.ndarray, random: np.random.RandomState
) -> tuple[dict[str, np.ndarray], TrueRedds]:
    columns, expected = [], {}
    for name, run in RUNS.items():
        favour = run.patchiness * patches(middles, random)
        liking = np.exp(favour - np.log(areas / run.area_km2) ** 2 / 8)
        weight = lengths * liking * random.gamma(4, 0.25, len(lengths))
        expected[name] = run.redds * weight / weight.sum()
        reach = np.repeat(np.arange(len(lengths)), random.poisson(expected[name]))
        built = random.normal(run.peak_day, run.spread_days, len(reach))
        built = DAYS - np.abs(DAYS - np.abs(built))  # folded back into the season
        along = lengths[reach] * random.random_sample(len(reach))
        gone = built + random.exponential(REDD_LIFE_DAYS, len(reach))
        columns.append((np.full(len(reach), name, object), reach, along, built, gone))
    return expected, TrueRedds(*map(np.concatenate, zip(*columns)))
