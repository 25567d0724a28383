"""The population tools' cases, and the simulated tables that their tests share."""

import numpy as np
import pandas as pd

from ..layers import copy_of, rows
from ..plain import simulated_dives
from ..shared import shared
from .common import Case, season


def as_layer(table, name="table"):
    cells = table.astype(object).where(table.notna(), None)
    return rows(name, **{field: cells[field].tolist() for field in cells})


def smith_river_pools():
    """Table 9 of Walkley and Garwood (2015) as a row a pass, with two on every fourth pool.

    The table does not say which pools held fish, so they are shuffled. Reach 96's one fish is one
    occupied pool.
    """
    found, random = [], np.random.RandomState(0)
    for reach in pd.read_csv(shared("published/smith_2015_coho_pools.csv")).itertuples():
        held = max(reach.pools_occupied, int(reach.fish > 0))
        counts = [reach.fish - held + 1] * (held > 0) + [1] * (held - 1)
        counts = random.permutation(counts + [0] * (reach.pools - held))
        found += [(reach.reach_id, pool, 1, count) for pool, count in enumerate(counts)]
    first = pd.DataFrame(found, columns=["reach_id", "pool_id", "pass", "count"])
    return pd.concat([first, first[::4].assign(**{"pass": 2})], ignore_index=True)


def occupancy(folder):
    dives = simulated_dives(np.random.RandomState(1), 0.6, 0.5, 0.8, 12, (4, 8))
    dives = dives.sort_values(["pool_id", "pass"], ignore_index=True)
    dives["reach_id"] = season().SAMPLE.reach_id.to_numpy()[dives.reach_id - 1]
    dives.loc[1, "count"] = None

    def accounted(result, given):
        passes = result.BY_REACH.pools.sum() + result.BY_REACH.pools_two.sum()
        return passes + len(result.REJECTED) == len(given)

    def zeros(result):
        reaches = result.REACHES
        dived = reaches.reach_id.isin(dives.reach_id)
        return (reaches.fish.notna() == dived).all() and (reaches.fish == 0).any()

    counts = as_layer(dives.assign(species="coho", note="x", simulated=True))
    return Case(
        dict(INPUT=counts, FRAME=copy_of(season()["SAMPLE"])),
        "INPUT",
        accounted,
        r"\d+ rows; \d+ used, 1 left out",
        dict(COUNT_FIELD="note"),
        "Field 'note'",
        zeros,
        "species",
    )


def trend(folder):
    estimates = [90.0, 70, None, 75, 40, 0, 35, 20, 31, 12]
    years = rows(year=range(2010, 2020), estimate=estimates, se=8.0, note="x", simulated=True)
    return Case(
        dict(INPUT=years, GROUP_FIELD="note"),
        "INPUT",
        lambda result, given: result.OUTPUT.n[0] + len(result.REJECTED) == len(given),
        r"10 rows; 9 used, 1 left out",
        dict(SE_FIELD="note"),
        "Field 'note'",
        lambda result: result.ANNUAL.estimate.fillna(-1)[[2, 5]].tolist() == [-1, 0],
        "note",
    )


def spawnerrecruit(folder):
    spawners = [20, 900, 60, 150, 400, 35, 700, 90, 250, 1200, 50, 500, 120, 800]
    recruits = [85, 760, None, 0, 690, 130, 900, 270, 600, 810, 215, 640, 390, 870]
    broods = rows(
        year=range(2000, 2014), spawners=spawners, recruits=recruits, note="x", simulated=True
    )
    return Case(
        dict(INPUT=broods, GROUP_FIELD="note", ADULTS=True, EDT_ALPHA=5, EDT_BETA=1000),
        "INPUT",
        lambda result, given: result.OUTPUT.n[0] + len(result.REJECTED) == len(given),
        r"14 rows; 12 used, 2 left out",
        dict(RECRUITS_FIELD="note"),
        "Field 'note'",
        lambda result: result.BROODS.recruits.fillna(-1)[[2, 3]].tolist() == [-1, 0],
        "note",
    )
