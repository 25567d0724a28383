"""Frames to draw from."""

import numpy as np
import pandas as pd

from .layers import ORIGIN, points
from .plain import reference


def grid(count=20, /, **columns):
    """Units 1 to `count` in rows of five, 700 m apart in a row and 900 m between rows."""
    places = [(700 * (i % 5), 900 * (i // 5)) for i in range(count)]
    return points(places, "frame", **{"unit_id": range(1, count + 1), **columns})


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
