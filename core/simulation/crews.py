"""Simulated crews, who walk the sampled reaches and record what they see."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..geometry.wkb import write_points
from ..sample_design.surveyed import Sample
from ..tables.outputs import new_table, with_geometry
from ..tables.values import id_column
from .spawning import DAYS, RUNS, TrueRedds

_DAY_ZERO = np.datetime64("2024-11-01")
_GPS_ERROR_M = 6.0
_UNSEEN_CHANCE = 0.03


class FieldRecords(NamedTuple):
    redds: pd.DataFrame
    fish: pd.DataFrame
    visits: pd.DataFrame


def simulate_crews(sample: Sample, true: TrueRedds, random: np.random.RandomState) -> FieldRecords:
    """Crews find every redd that is visible on a visit, and report on its flag until it is gone."""
    walked = np.flatnonzero(sample.role == g.BASE)
    calendar = {unit: _visit_days(random) for unit in np.unique(sample.unit[walked])}
    sightings, fish = [], []
    for redd in np.flatnonzero(np.isin(true.reach, walked)):
        days, run = calendar[sample.unit[true.reach[redd]]], RUNS[true.species[redd]]
        days = days[days >= true.built[redd]]
        if swimming := random.poisson(run.live_per_redd):
            fish.append((redd, days[0], swimming, False))
        if days[0] >= true.gone[redd]:
            continue
        attended = random.random_sample() < run.seen_on_redd
        if attended:
            fish.append((redd, days[0], 2 if random.random_sample() < 0.5 else 1, True))
        sightings.append((redd, days[0], g.NEW, attended))
        for day in days[1:]:
            age = g.MEASURABLE if day - days[0] < 20 else g.VISIBLE
            if random.random_sample() < _UNSEEN_CHANCE:
                age = g.UNSEEN
            elif day >= true.gone[redd]:
                age = g.GONE
            sightings.append((redd, day, age, False))
            if age == g.GONE:
                break

    ids = np.array([f"SIM-{number + 1:04d}" for number in range(len(true.reach))], dtype=object)
    redd, day, age, attended = np.array(sightings, dtype=np.int64).reshape(-1, 4).T
    columns = {
        g.REDD_ID: ids[redd],
        g.SPECIES: np.where(attended, true.species[redd], g.UNKNOWN),
        g.AGE: age,
    }
    redds = _points(
        sample,
        reach=true.reach[redd],
        along=true.along[redd],
        day=day,
        columns=columns,
        random=random,
    )

    redd, day, count, on_redd = np.array(fish, dtype=np.int64).reshape(-1, 4).T
    along = true.along[redd] + np.where(on_redd, 0, random.normal(0, 150, len(redd)))
    columns = {
        g.REDD_ID: np.where(on_redd, ids[redd], ""),
        g.SPECIES: true.species[redd],
        g.COUNT: count,
    }
    live = _points(sample, true.reach[redd], along, day, columns, random)

    reach, day = np.array([(r, day) for r in walked for day in calendar[sample.unit[r]]]).T
    visits = {g.REACH_ID: id_column(sample.ids)[reach], g.DATE: _DAY_ZERO + day}
    return FieldRecords(redds, live, new_table(visits).assign(**{g.SIMULATED: True}))


def _visit_days(random: np.random.RandomState) -> np.ndarray:
    """Every 10 to 14 days up to the season's last, with now and then a visit lost to high water."""
    gaps = random.randint(10, 15, DAYS) + np.where(random.random_sample(DAYS) < 0.1, 9, 0)  # nosec B311
    days = DAYS + random.randint(0, 4) - np.append(0, np.cumsum(gaps))  # nosec B311
    return days[days > -10][::-1]


def _points(
    sample: Sample,
    reach: np.ndarray,
    along: np.ndarray,
    day: np.ndarray,
    columns: dict[str, Any],
    random: np.random.RandomState,
) -> pd.DataFrame:
    xy = sample.parts[0].point_at(reach, along)
    xy = np.round(xy + random.normal(0, _GPS_ERROR_M, xy.shape), 1)
    table = new_table(
        {
            **columns,
            g.DATE: _DAY_ZERO + day,
            g.EASTING: xy[:, 0],
            g.NORTHING: xy[:, 1],
            g.SIMULATED: np.ones(len(xy), dtype=bool),
        }
    )
    return (
        with_geometry(table, write_points(xy)).iloc[np.lexsort((reach, day))].reset_index(drop=True)
    )
