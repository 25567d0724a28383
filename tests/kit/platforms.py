"""The main job through the core alone, for comparing one platform's results with another's.

Run as a module, it saves this machine's results in the named folder.
"""

import sys
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
from shapely import wkb
from shapely.geometry import LineString, Point

from reddframe.core.feedback import QUIET
from reddframe.core.field_data.attach import attach_observations
from reddframe.core.redd_abundance.estimate import estimate_redds
from reddframe.core.sample_design.draw import draw_sample
from reddframe.core.sample_frame.breaks import Lengths
from reddframe.core.sample_frame.build import Carry, build_frame
from reddframe.core.sample_frame.habitat import Habitat
from reddframe.core.season.run import Options, run_season
from reddframe.core.simulation.sample_data import sample_data
from reddframe.core.tables.records import Records

from .shared import ROOT

REAL = ROOT.parent / "shared" / "real"
NAD83_UTM = "+proj=utm +zone=10 +ellps=GRS80 +units=m"
"""It names no datum, so no version of PROJ shifts one."""
LONG_RIVER_REACHES = 50_000
"""The square of this is beyond a 32-bit integer."""


def _projected(table):
    """As QGIS hands a layer to the core: in metres, as WKB."""
    shapes = [None if shape is None else shape.wkb for shape in table.to_crs(NAD83_UTM).geometry]
    return pd.DataFrame(table.drop(columns="geometry")).assign(geometry=shapes)


def _points(*places):
    return _projected(geopandas.GeoDataFrame(geometry=geopandas.points_from_xy(*places), crs=4326))


def _season(frame, sample, redds, visits=None, **options):
    run = run_season(
        sample, redds, visits=visits, options=Options(**options), seed=1, feedback=QUIET
    )
    totals = run.published.estimates.totals
    return dict(frame=frame, sample=sample, totals=totals, full=run.full.estimates.totals)


def newaukum():
    lines = _projected(geopandas.read_file(REAL / "newaukum/Newaukum_CohoGRTS_SurveyFrame.shp"))
    frame = build_frame(Records(lines, fields={"stream": "wtrbdy_n"}), feedback=QUIET).frame
    redds = _projected(geopandas.read_file(REAL / "newaukum/CohoRedds_2019.shp"))
    sample = draw_sample(frame, 25, seed=7, feedback=QUIET)
    census = run_season(
        frame.assign(status="surveyed"),
        redds,
        options=Options(species="coho"),
        feedback=QUIET,
        seed=1,
    )
    results = _season(frame, sample, redds, species="coho")
    return {**results, "census": census.published.estimates.totals}


def yuba():
    """The whole network, and then a sample of the river below Englebright Dam."""
    lines = _projected(geopandas.read_file(REAL / "yuba/flowlines.gpkg"))
    rules = Habitat(
        barriers=_points([-121.2688], [39.2404]), flow_field="erom_q_ma_cfs", min_flow=1e3
    )
    outlet = _points([-121.5966], [39.1285])
    frame = build_frame(lines, outlets=outlet, habitat=rules, feedback=QUIET).frame
    redds = pd.read_csv(REAL / "yuba/redds.csv").query("date >= '2020-08'")
    redds["geometry"] = _points(redds.longitude, redds.latitude).geometry.to_numpy()
    results = _season(frame, draw_sample(frame, 10, seed=7, feedback=QUIET), redds)
    return {**results, "network": build_frame(lines, feedback=QUIET).frame}


def simulated_basin():
    basin = sample_data(20, 2015, QUIET)
    frame = build_frame(basin.streams, feedback=QUIET).frame
    sample = draw_sample(frame, 20, seed=2015, feedback=QUIET)
    results = _season(frame, sample, basin.redds, basin.visits)
    for method in ("pivotal", "random"):
        options = dict(method=method, size_field="length_m", min_distance=1500)
        results[method] = draw_sample(frame, 20, seed=3, feedback=QUIET, **options)
    return results


def long_river():
    """Reaches of 2 km, every one walked thrice. The last 100 each have a new redd on each visit."""
    count, days = LONG_RIVER_REACHES, ["2024-11-01", "2024-11-11", "2024-11-21"]
    x = 2000.0 * np.arange(count + 1)
    lines = [LineString([(high, 0), (low, 0)]).wkb for low, high in zip(x, x[1:])]
    lines = pd.DataFrame({"geometry": lines, "source": np.arange(count)})
    lines = lines.assign(FromNode=lines.source + 1, ToNode=lines.source)
    built = build_frame(
        lines, Lengths(2000, 2000), carry=Carry(fields=["source"]), feedback=QUIET
    ).frame
    sample = draw_sample(built, count, seed=1, feedback=QUIET)
    sightings = [
        (f"{reach}-{new}", day, 1 + (visit > new), Point(x[reach] + 500 + 99 * new, 3).wkb)
        for reach in range(count - 100, count)
        for new in range(3)
        for visit, day in enumerate(days)
        if visit >= new
    ]
    redds = pd.DataFrame(sightings, columns=["redd_id", "date", "age", "geometry"])
    visits = pd.DataFrame({"reach_id": built.reach_id.repeat(3), "date": days * count})
    attached = attach_observations(redds, sample, feedback=QUIET).attached
    found = estimate_redds(sample, attached, visits, species="coho", seed=1, feedback=QUIET)
    return dict(frame=built, sample=sample, attached=attached, totals=found.totals)


JOBS = {job.__name__: job for job in (newaukum, yuba, simulated_basin, long_river)}
NEED_REAL_DATA = ("newaukum", "yuba")


def as_csv(table):
    """With each geometry's bounds in its place."""
    if "geometry" in table:
        bounds = [wkb.loads(shape).bounds for shape in table.geometry]
        corners = dict(zip(("west", "south", "east", "north"), zip(*bounds)))
        table = table.drop(columns="geometry").assign(**corners)
    return table.to_csv(index=False)


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir()
    for name, job in JOBS.items():
        if name not in NEED_REAL_DATA or REAL.exists():
            for part, table in job().items():
                (folder / f"{name} {part}.csv").write_bytes(as_csv(table).encode())
