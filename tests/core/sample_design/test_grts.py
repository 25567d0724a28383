"""Inclusion rates and spatial balance, by seeded simulation."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from kit.plain import voronoi_variance
from kit.shared import shared
from reddframe.core.sample_design.grts import grts_order


def orders(xy, draws):
    return np.array([grts_order(xy, np.random.RandomState(seed)) for seed in range(draws)])


@pytest.mark.slow
@pytest.mark.parametrize("count", [5, 23])
def test_every_unit_takes_every_place_with_the_same_chance(count):
    """So the first n are an equal-probability sample for every n. The frame is badly clumped."""
    xy = np.random.RandomState(0).lognormal(5, 2, (count, 2))
    xy[1] = xy[0]
    drawn = orders(xy, 2500)
    assert (np.sort(drawn) == np.arange(count)).all()
    for n in range(1, count):
        times = np.bincount(drawn[:, :n].ravel(), minlength=count)
        low, high = stats.binom(len(drawn), n / count).interval(1 - 0.001 / count**2)
        assert low <= times.min() <= times.max() <= high


def test_the_measure_of_balance_agrees_with_balancedsampling():
    frame, samples = (pd.read_csv(shared(f"reference/{name}.csv")) for name in ("frame", "samples"))
    drawn = np.flatnonzero(frame.unit_id.isin(samples.unit_id[samples["sample"] == "equal"]))
    assert voronoi_variance(frame[["x", "y"]].to_numpy(), drawn) == pytest.approx(0.203)


@pytest.mark.parametrize("n", [4, 11, 25, 60])
def test_every_sample_size_is_better_balanced_than_chance(n):
    random = np.random.RandomState(1)
    xy = random.uniform(0, 20_000, (150, 2))
    ours = np.mean([voronoi_variance(xy, order[:n]) for order in orders(xy, 150)])
    chance = np.mean([voronoi_variance(xy, random.permutation(150)[:n]) for _ in range(150)])
    assert ours < 0.8 * chance
