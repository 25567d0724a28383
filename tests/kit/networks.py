"""Measures of a frame that do not rest on the plugin's own geometry code."""

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import Point

from .running import run


def total_km(lines):
    return sum(line.length for line in lines.geometry if line is not None) / 1000


def issues_of(result, kind):
    return result.ISSUES[result.ISSUES.issue == kind]


def single(shape):
    (part,) = getattr(shape, "geoms", [shape])
    return part


def reprojected(layer, crs):
    return run("native:reprojectlayer", INPUT=layer, TARGET_CRS=crs, OUTPUT="memory:")["OUTPUT"]


def find_on(frame, lines):
    """For each line: the frame's row that its middle lies on, whether the frame runs the way that
    the line is drawn, and the metres from there to the outlet. The row is -1 off the frame."""
    marks, owners = [], []
    for row, reach in enumerate(frame.geometry):
        along = np.linspace(0, reach.length, int(reach.length / 40) + 2)
        marks += [reach.interpolate(at).coords[0][:2] for at in along]
        owners += [row] * len(along)
    tree, found = cKDTree(marks), []
    for line in map(single, lines.geometry):
        before, middle, after = (
            Point(line.interpolate(line.length / 2 + step).coords[0][:2]) for step in (-0.2, 0, 0.2)
        )
        near = {owners[mark] for mark in tree.query_ball_point(middle.coords[0], 30)}
        row = min(near, key=lambda row: frame.geometry[row].distance(middle), default=-1)
        if row < 0 or frame.geometry[row].distance(middle) > 0.05:
            found.append((-1, False, np.nan))
            continue
        reach = frame.geometry[row]
        to_mouth = frame.mouth_m[row] + reach.length - reach.project(middle)
        found.append((row, reach.project(after) > reach.project(before), to_mouth))
    return [np.array(column) for column in zip(*found)]


def nhdplus_agreement(frame, key):
    """The shares of length that route as an NHDPlus key says.

    `direction`: the frame runs the line's way. `same_way`: it also goes on down the key's next
    line. `whole_way`: it takes the key's path to the outlet, so that one wrong turn at a braid
    counts against everything above it.
    """
    lengths = np.array([line.length for line in key.geometry])
    main = {node: row for row, node in enumerate(key.FromNode) if key.Divergence[row] != 2}
    below = np.zeros(len(key))
    for row in np.argsort(key.Pathlength.to_numpy(), kind="stable"):
        down = main.get(key.ToNode[row])
        below[row] = 0 if down is None else below[down] + lengths[down]
    _, with_flow, to_mouth = find_on(frame, key)
    error = to_mouth - (below + lengths / 2)
    down = np.array([main.get(node, -1) for node in key.ToNode])
    same_way = with_flow & (np.abs(error - np.where(down >= 0, error[down], 0)) < 1)
    whole_way = with_flow & (np.abs(error) < 1)
    return {
        name: lengths[agrees].sum() / lengths.sum()
        for name, agrees in dict(
            direction=with_flow, same_way=same_way, whole_way=whole_way
        ).items()
    }
