"""Tables and measures that need no QGIS, so that the core's tests can use them."""

import numpy as np
import pandas as pd
from scipy import stats
from scipy.spatial import cKDTree
from shapely.geometry import Point

from .shared import shared


def clumped(count, **columns):
    """A table for the core: badly clumped units, the first two in one place."""
    xy = np.random.RandomState(0).lognormal(7, 1, (count, 2))
    xy[1] = xy[0]
    shapes = [Point(*place).wkb for place in xy]
    return pd.DataFrame({"reach_id": np.arange(count), "geometry": shapes, **columns})


def reference(name):
    return pd.read_csv(shared(f"reference/{name}.csv"))


def assert_rates(times, draws, ip, comparisons=1):
    """Fails by chance once in a thousand, over all the units and that many such checks."""
    level = 1 - 0.001 / len(ip) / comparisons
    low, high = stats.binom(draws, np.minimum(ip, 1)).interval(level)
    assert ((low <= times) & (times <= high)).all(), (times / draws, ip)


def voronoi_variance(xy, drawn):
    """The mean of (v - 1)^2, where v is the inclusion probability nearest to each drawn unit."""
    nearest = cKDTree(xy[drawn]).query(xy)[1]
    return np.mean((np.bincount(nearest, minlength=len(drawn)) * len(drawn) / len(xy) - 1) ** 2)


def simulated_dives(random, psi, theta, p, reaches=60, pools=(3, 30)):
    """Every fourth pool has a second pass."""
    reach = np.repeat(np.arange(reaches), random.randint(*pools, reaches))
    held = (random.rand(reaches) < psi)[reach] & (random.rand(len(reach)) < theta)
    pool = np.append(np.arange(len(reach)), np.arange(0, len(reach), 4))
    seen = held[pool] & (random.rand(len(pool)) < p)
    return pd.DataFrame(
        {
            "reach_id": reach[pool] + 1,
            "pool_id": pool + 1,
            "pass": 1 + (np.arange(len(pool)) >= len(reach)),
            "count": seen * (1 + random.poisson(6, len(pool))),
        }
    )
