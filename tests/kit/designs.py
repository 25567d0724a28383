"""Frames to draw from, and a check that units come up as often as they should."""

import numpy as np
import pandas as pd
from scipy import stats
from shapely.geometry import Point

from .layers import ORIGIN, points
from .shared import shared


def grid(count=20, /, **columns):
    """Units 1 to `count` in rows of five, 700 m apart in a row and 900 m between rows."""
    places = [(700 * (i % 5), 900 * (i // 5)) for i in range(count)]
    return points(places, "frame", **{"unit_id": range(1, count + 1), **columns})


def clumped(count, **columns):
    """A table for the core: badly clumped units, the first two in one place."""
    xy = np.random.RandomState(0).lognormal(7, 1, (count, 2))
    xy[1] = xy[0]
    shapes = [Point(*place).wkb for place in xy]
    return pd.DataFrame({"reach_id": np.arange(count), "geometry": shapes, **columns})


def reference(name):
    return pd.read_csv(shared(f"reference/{name}.csv"))


def as_points(frame):
    """The layer of a table that has x and y."""
    columns = {k: [None if pd.isna(v) else v for v in c] for k, c in frame.to_dict("list").items()}
    return points(frame[["x", "y"]].to_numpy() - ORIGIN, "frame", **columns)


def reference_sample(name):
    """The reference frame, with one of spsurvey's samples as its base."""
    frame, samples = reference("frame"), reference("samples")
    drawn = samples[samples["sample"] == name].set_index("unit_id")
    frame["ip"] = frame.unit_id.map(drawn.ip)
    frame["role"] = np.where(frame.ip.notna(), "base", "spare")
    return frame if name == "stratified" else frame.assign(stratum="all")


def assert_rates(times, draws, ip, comparisons=1):
    """Fails by chance once in a thousand, over all the units and that many such checks."""
    level = 1 - 0.001 / len(ip) / comparisons
    low, high = stats.binom(draws, np.minimum(ip, 1)).interval(level)
    assert ((low <= times) & (times <= high)).all(), (times / draws, ip)
