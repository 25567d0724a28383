"""Barriers on real NHDPlus lines, against what their FromNode and ToNode fields say is cut off.

Run it with a layer that has those fields, or with none for New Hope Creek:

    python tests/validation/barriers.py [LAYER] [BARRIERS]

Each barrier stands on the middle of a random line with at least 20 km above it. In the damaged
copies, a random 5% of the lines that it cuts off are retyped as ditches, or deleted.
"""

import logging
import sys

import geopandas
import numpy as np
import pandas as pd
from scipy.sparse import coo_matrix, csgraph

import reddframe as rf
from kit.shared import shared


def cut_off(lines, barrier):
    """The lines that no longer connect to the outlet, and whether the top of its line is."""
    nodes = pd.factorize(np.r_[lines.FromNode, lines.ToNode])[0].reshape(2, -1)
    others = np.delete(nodes, barrier, axis=1)
    graph = coo_matrix((np.ones(others.shape[1]), tuple(others)), (nodes.max() + 1,) * 2)
    label = csgraph.connected_components(graph, directed=False)[1]
    (outlet,) = np.setdiff1d(nodes[1], nodes[0])
    lost = label[nodes[0]] != label[outlet]
    half, lost[barrier] = lost[barrier], False
    return lost, half


def main(path=None, count=20):
    lines = geopandas.read_file(path or shared("real/networks/new_hope.gpkg"))
    lines = lines.to_crs(lines.estimate_utm_crs()).explode(ignore_index=True)
    lines = lines.rename(columns={"FType": "FTYPE"}).assign(FTYPE="StreamRiver")
    random, metres, rows = np.random.RandomState(11), lines.length.to_numpy(), []
    large = np.flatnonzero(lines.ArbolateSu > 20)
    for barrier in random.choice(large, int(count), replace=False):
        lost, half = cut_off(lines, barrier)
        truth = metres[~lost].sum() - half * metres[barrier] / 2
        point = lines.iloc[[barrier]].interpolate(0.5, normalized=True).to_frame("geometry")
        hit = lost & (random.uniform(size=len(lines)) < 0.05)
        copies = {
            "whole": lines,
            "ditches": lines.assign(FTYPE=np.where(hit, "CanalDitch", lines.FTYPE)),
            "lines deleted": lines[~hit],
        }
        for name, copy in copies.items():
            built = rf.build_frame(copy, barriers=point)
            error = (built.frame.length_m.sum() - truth) / 1000
            silent = abs(error) > 0.2 and not built.warnings
            rows.append(
                (name, (metres.sum() - truth) / 1000, abs(error), abs(error) <= 0.2, silent)
            )
    columns = ["copy", "km cut off", "km wrong", "right to 200 m", "wrong with no warning"]
    print(pd.DataFrame(rows, columns=columns).groupby("copy", sort=False).sum().round(1))


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    main(*sys.argv[1:])
