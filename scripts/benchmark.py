"""Times the tools against QGIS's own, GeoPackage to GeoPackage, on a simulated network.

Each time is the best of three runs. Give the number of lines as an argument; 100,000 by default.
"""

from __future__ import annotations

import gc
import shutil
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
from scipy.sparse import coo_matrix, csgraph
from scipy.spatial import Delaunay

from in_process import plugin_loaded, qgis_running
from reddframe.core.geometry.lines import Lines
from reddframe.core.geometry.wkb import write_lines
from reddframe.core.sample_design.design import GRTS, PIVOTAL
from reddframe.core.sample_design.ordering import draw_order

_SPACING_M, _VERTICES = 700.0, 12
_TIME_SPSURVEY = """
units <- sf::st_as_sf(read.csv(file("stdin")), coords = c("x", "y"), crs = 32610)
draw <- spsurvey::grts
cat(min(replicate(3, system.time(draw(units, nrow(units) / 100))[["elapsed"]])))
"""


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


def best(work: Callable[[], object], before: Callable[[], object] = list) -> float:
    return min(timeit.repeat(work, before, number=1, repeat=3))


def seconds(algorithm: str, folder: Path, outputs: list[str], **inputs: object) -> float:
    import processing

    files = {name: str(folder / f"{algorithm.split(':')[1]} {name}.gpkg") for name in outputs}

    def clear() -> None:
        gc.enable()  # which timeit turns off
        for file in files.values():
            Path(file).unlink(missing_ok=True)

    return best(lambda: processing.run(algorithm, {**inputs, **files}), clear)


def tools(count: int, folder: Path) -> None:
    streams, frame = str(folder / "streams.gpkg"), str(folder / "frame.gpkg")
    lines = flowlines(count)
    lines.to_file(streams)
    lines.rename(columns={"comid": "reach_id"}).to_file(frame)
    copy = seconds("native:savefeatures", folder, ["OUTPUT"], INPUT=streams)
    print(f"{count:,} lines of {_VERTICES} vertices")
    print(f"native:savefeatures   {copy:6.2f} s")
    for name, outputs, inputs in (
        ("reddframe:buildframe", ["OUTPUT", "EXCLUDED", "ISSUES"], dict(INPUT=streams)),
        ("reddframe:drawsample", ["OUTPUT"], dict(INPUT=frame, PERCENT=1, SEED=1)),
    ):
        taken = seconds(name, folder, outputs, **inputs)
        print(f"{name}  {taken:6.2f} s, {taken / copy:.1f} times as long")


def importing(count: int, folder: Path) -> None:
    """A CSV file in degrees, minutes and seconds, and one a tenth as long."""
    random, times = np.random.RandomState(0), []
    for rows in (count // 10, count):
        days = pd.Timestamp("2024-11-01") + pd.to_timedelta(random.randint(0, 120, rows), "D")
        columns = {
            "Redd ID": [f"R{number // 3:06}" for number in range(rows)],
            "Survey Date": days.strftime("%m/%d/%Y"),
            "Species": random.choice(["CHN", "CO", "SH", "UNK"], rows),
            "Age": random.choice(["NR", "SV", "NV"], rows),
            "Lat": [f"41-{m % 60:.0f}-{m % 59:.2f}" for m in random.uniform(0, 59, rows)],
            "Long": [f"124-{m % 60:.0f}-{m % 7:.3f}" for m in random.uniform(0, 59, rows)],
        }
        pd.DataFrame(columns).to_csv(folder / "redds.csv", index=False)
        inputs = dict(INPUT=str(folder / "redds.csv"), HEMISPHERE=1)
        times.append(seconds("reddframe:importobservations", folder, ["OUTPUT"], **inputs))
        print(f"importobservations    {times[-1]:6.2f} s for {rows:,} rows")
    print(f"Ten times the rows take {times[1] / times[0]:.1f} times as long")


def ordering(count: int) -> None:
    """The core's order of all the units, against spsurvey's `grts()` alone for 1% of them."""
    random = np.random.RandomState(0)
    xy, size = random.uniform(0, 200_000, (count, 2)), random.uniform(1600, 3200, count)
    theirs = np.nan
    if shutil.which("Rscript"):
        table = "x,y\n" + "\n".join(f"{400_000 + x},{4_500_000 + y}" for x, y in xy)
        command = ["Rscript", "-e", _TIME_SPSURVEY.strip().replace("\n", "; ")]
        theirs = float(
            subprocess.run(command, input=table, capture_output=True, text=True).stdout or "nan"
        )
    print(f"\n{count:,} units")
    print("spsurvey is not installed" if np.isnan(theirs) else f"spsurvey, 1%  {theirs:14.3f} s")
    for name, method, measure in (
        ("GRTS", GRTS, np.ones(count)),
        ("GRTS by size", GRTS, size),
        ("local pivotal", PIVOTAL, np.ones(count)),
    ):
        ours = best(partial(draw_order, method, xy, count // 100 * measure / measure.sum(), random))
        print(f"{name:21} {ours:6.3f} s, {ours / theirs:.3f} of spsurvey's time")


if __name__ == "__main__":
    with qgis_running(), plugin_loaded(), tempfile.TemporaryDirectory() as scratch:
        wanted = int(sys.argv[1]) if sys.argv[1:] else 100_000
        tools(wanted, Path(scratch))
        importing(wanted, Path(scratch))
        ordering(wanted)
