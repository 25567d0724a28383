"""How often the outlet is found from shape alone, in real basins whose lines point either way.

Run it with a layer that has NHDPlus's fields, or with none for New Hope Creek:

    python tests/validation/outlets.py [LAYER] [BASINS]

Each basin is all that lies above a random line with 10 to 150 km above it. Its fields are dropped,
and each line is reversed with probability one half.
"""

import logging
import sys

import geopandas
import numpy as np
from shapely.geometry import LineString, Point

import reddframe as rf
from kit.shared import shared


def main(path=None, count=100):
    lines = geopandas.read_file(path or shared("real/networks/new_hope.gpkg"))
    lines = lines.to_crs(lines.estimate_utm_crs()).explode(ignore_index=True)
    lines = lines[lines.Divergence != 2].reset_index(drop=True)
    random, right = np.random.RandomState(5), 0
    on_main_path = lines.StreamOrde == lines.StreamCalc
    mouths = np.flatnonzero(lines.ArbolateSu.between(10, 150) & on_main_path)
    for mouth in random.choice(mouths, int(count)):
        basin, above = [], [mouth]
        while above:
            basin += above
            above = np.flatnonzero(lines.ToNode.isin(lines.FromNode[above])).tolist()
        shapes = [LineString(s.coords[:: random.choice([1, -1])]) for s in lines.geometry[basin]]
        frame = rf.build_frame(geopandas.GeoDataFrame(geometry=shapes, crs=lines.crs)).frame
        found = Point(frame.geometry[0].coords[-1])
        right += found.distance(Point(lines.geometry[mouth].coords[-1])) < 1
    print(f"The outlet is right in {right} of {count} basins.")


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    main(*sys.argv[1:])
