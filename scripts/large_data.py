"""Simulated inputs of any size, for the benchmark."""

from __future__ import annotations

from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
from scipy.sparse import coo_matrix, csgraph
from scipy.spatial import Delaunay

from reddframe.core.geometry.lines import Lines
from reddframe.core.geometry.wkb import read_lines, write_lines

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
    # Astride the zone's meridian, so that the largest needs no reprojecting that the others do not.
    corner = 500_000 - side * _SPACING_M / 2 + 4_500_000j
    points = corner + start[:, None] + (end - start)[:, None] * (share + 1j * bends)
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


def write_inputs(count: int, folder: Path) -> None:
    """So many lines, as streams and as a frame; as many redds on a tenth of them; and a CSV."""
    random, lines = np.random.RandomState(0), flowlines(count)
    lines.to_file(folder / "streams.gpkg")
    frame = lines.rename(columns={"comid": "reach_id"})
    frame.to_file(folder / "frame.gpkg")
    frame.assign(status=np.where(frame.index % 10, None, "surveyed")).to_file(
        folder / "sample.gpkg"
    )

    parts = read_lines(lines.geometry[::10].to_wkb())[0]
    line, day = random.randint(0, len(parts), count), random.randint(0, 120, count)
    xy = parts.point_at(line, random.random_sample(count) * parts.lengths[line])
    run = np.digitize(day + random.normal(0, 15, count), [55, 80])
    species = np.where(random.random_sample(count) < 0.3, np.array(["CHN", "CO", "SH"])[run], "UNK")
    days = pd.Timestamp("2024-11-01") + pd.to_timedelta(day, "D")
    ids = [f"R{number:07}" for number in range(count)]
    columns = {"redd_id": ids, "date": days.strftime("%Y-%m-%d"), "species": species, "age": 1}
    points = geopandas.points_from_xy(*(xy + random.normal(0, 6, xy.shape)).T, crs=32610)
    geopandas.GeoDataFrame(columns, geometry=points).to_file(folder / "redds.gpkg")

    typed = {
        "Redd ID": [f"R{number // 3:06}" for number in range(count)],
        "Survey Date": days.strftime("%m/%d/%Y"),
        "Species": species,
        "Age": random.choice(["NR", "SV", "NV"], count),
        "Lat": [f"41-{m % 60:.0f}-{m % 59:.2f}" for m in random.uniform(0, 59, count)],
        "Long": [f"124-{m % 60:.0f}-{m % 7:.3f}" for m in random.uniform(0, 59, count)],
    }
    pd.DataFrame(typed).to_csv(folder / "redds.csv", index=False)
