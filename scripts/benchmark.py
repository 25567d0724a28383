"""Times the tools against QGIS's own, GeoPackage to GeoPackage, on a simulated network.

Each time is the best of three runs. Give the number of lines as an argument; 100,000 by default.
"""

from __future__ import annotations

import sys
import tempfile
import time
from pathlib import Path

import geopandas
import numpy as np
from scipy.sparse import coo_matrix, csgraph
from scipy.spatial import Delaunay

from in_process import plugin_loaded, qgis_running
from reddframe.core.geometry.lines import Lines
from reddframe.core.geometry.wkb import write_lines

_SPACING_M, _VERTICES = 700.0, 12


def flowlines(count: int) -> geopandas.GeoDataFrame:
    """One dendritic basin, with names on its larger streams. One line in ten is drawn upstream, and
    one in a hundred stops 5 m short."""
    random = np.random.RandomState(0)
    side = int(np.sqrt(count)) + 1
    xy = np.mgrid[:side, :side].reshape(2, -1).T[: count + 1] + random.uniform(
        -0.3, 0.3, (count + 1, 2)
    )
    starts, neighbour = Delaunay(xy).vertex_neighbor_vertices
    cell = np.repeat(np.arange(len(xy), dtype=np.int32), np.diff(starts))
    cost = np.hypot(*(xy[cell] - xy[neighbour]).T) ** 3 * random.lognormal(0, 1, len(cell))
    graph = coo_matrix((cost, (cell, neighbour))).tocsr()
    height, down = csgraph.dijkstra(graph, indices=0, return_predecessors=True)
    area, stream = np.ones(len(xy)), np.arange(len(xy))
    order = np.argsort(height)[1:]
    for upper in order[::-1]:
        area[down[upper]] += area[upper]
    for upper in order:
        if area[upper] > area[down[upper]] / 2:
            stream[upper] = stream[down[upper]]

    share = np.linspace(0, 1, _VERTICES)
    start, end = (_SPACING_M * (place @ [1, 1j]) for place in (xy[1:], xy[down[1:]]))
    end -= 5 * (random.random_sample(count) < 0.01) * (end - start) / np.abs(end - start)
    bends = random.normal(0, 0.015, (count, _VERTICES)) * (share % 1 > 0)
    points = (400_000 + 4_500_000j) + start[:, None] + (end - start)[:, None] * (share + 1j * bends)
    lines = Lines.from_arrays(list(np.stack([points.real, points.imag], axis=2)))
    lines = lines.take(np.arange(count), random.random_sample(count) < 0.1)
    columns = {
        "comid": np.arange(count),
        "gnis_name": [f"Creek {s}" if area[s] > 20 else None for s in stream[1:]],
        "area_km2": area[1:] * _SPACING_M**2 / 1e6,
        "slope": random.exponential(0.02, count),
    }
    shapes = geopandas.GeoSeries.from_wkb(write_lines(lines), crs=32610)
    return geopandas.GeoDataFrame(columns, geometry=shapes)


def seconds(algorithm: str, folder: Path, outputs: list[str], **inputs: object) -> float:
    import processing

    files = {name: folder / f"{algorithm.split(':')[1]} {name}.gpkg" for name in outputs}
    times = []
    for _ in range(3):
        for file in files.values():
            file.unlink(missing_ok=True)
        began = time.perf_counter()
        processing.run(algorithm, {**inputs, **{name: str(file) for name, file in files.items()}})
        times.append(time.perf_counter() - began)
    return min(times)


def main(count: int, folder: Path) -> None:
    streams = str(folder / "streams.gpkg")
    flowlines(count).to_file(streams)
    copy = seconds("native:savefeatures", folder, ["OUTPUT"], INPUT=streams)
    build = seconds("reddframe:buildframe", folder, ["OUTPUT", "EXCLUDED", "ISSUES"], INPUT=streams)
    print(f"{count:,} lines of {_VERTICES} vertices")
    print(f"native:savefeatures   {copy:6.2f} s")
    print(f"reddframe:buildframe  {build:6.2f} s, {build / copy:.1f} times as long")


if __name__ == "__main__":
    with qgis_running(), plugin_loaded(), tempfile.TemporaryDirectory() as scratch:
        main(int(sys.argv[1]) if sys.argv[1:] else 100_000, Path(scratch))
