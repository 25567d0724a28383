"""Minimum distances with legacy units: misses now, and draws that differ from an earlier release.

    python tests/validation/spacing.py FOLDER

The folder holds the earlier release as the package `reddframe`. Integer programming gives the most
units that can keep each distance, so every design here can be met. It needs scipy 1.9.
"""

import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial import cKDTree

from reddframe.core.feedback import QUIET
from reddframe.core.geometry.wkb import write_points
from reddframe.core.sample_design.design import Design
from reddframe.core.sample_design.draw import draw

SEEDS = range(100, 130)
LAYOUTS = {
    "river": (np.array([(2000.0 * i, 0) for i in range(60)]), 4100),
    "grid": (np.array([(1000.0 * (i % 10), 1000.0 * (i // 10)) for i in range(100)]), 2100),
    "scatter": (np.random.RandomState(7).random_sample((100, 2)) * 20_000, 2500),
}


def most_that_fit(xy, distance, legacy):
    pairs, ones = cKDTree(xy).query_pairs(distance, output_type="ndarray"), np.ones(len(xy))
    rule = np.zeros((len(pairs), len(xy)))
    rule[np.arange(len(pairs))[:, None], pairs] = 1
    rules, bounds = LinearConstraint(rule, ub=1), Bounds(1.0 * legacy, 1)
    return round(-milp(-ones, constraints=rules, integrality=ones, bounds=bounds).fun)


def draws():
    for xy, distance in LAYOUTS.values():
        frame = pd.DataFrame({"reach_id": np.arange(len(xy)) + 1, "geometry": write_points(xy)})
        legacy = np.isin(np.arange(len(xy)), [3, len(xy) // 2 - 1, len(xy) - 5])
        most = most_that_fit(xy, distance, legacy)
        for method in ("grts", "pivotal"):
            for size in (most // 2, round(0.8 * most), most):
                design = Design(size, method=method, legacy=legacy, min_distance=distance)
                for seed in SEEDS:
                    sample, pairs = draw(frame, design, seed, QUIET)
                    yield method, len(pairs) > 0, sample.reach_id.tolist()


if __name__ == "__main__":
    if len(sys.argv) < 2:
        print(json.dumps(list(draws())))
        sys.exit()
    earlier = subprocess.check_output(
        [sys.executable, __file__], env={**os.environ, "PYTHONPATH": sys.argv[1]}
    )
    rows = [
        (method, missed_before, missed, not missed_before and order != order_before)
        for (method, missed_before, order_before), (_, missed, order) in zip(
            json.loads(earlier), draws()
        )
    ]
    table = pd.DataFrame(rows, columns=["method", "missed before", "missed", "met, yet changed"])
    print(table.assign(draws=1).groupby("method").sum())
