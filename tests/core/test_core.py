"""The core as a Python library."""

import doctest
import importlib
import linecache
import pkgutil
import subprocess
import sys

import geopandas
import pytest
from shapely.geometry import LineString, Point

import reddframe.core
from reddframe.core.field_data.attach import attach_observations
from reddframe.core.redd_abundance.estimate import estimate_redds
from reddframe.core.sample_design.draw import draw_sample
from reddframe.core.sample_frame.build import build_frame

MODULES = [
    found.name for found in pkgutil.walk_packages(reddframe.core.__path__, "reddframe.core.")
]


def test_the_examples_in_the_docstrings():
    finder, runner, results = doctest.DocTestFinder(), doctest.DocTestRunner(), []
    for name in MODULES:
        for test in finder.find(importlib.import_module(name)):
            if test.examples:
                linecache.clearcache()  # or each run checks every file in it, which is slow in Wine
                results.append(runner.run(test))
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 20


def test_it_imports_nothing_of_qgis_or_qt():
    loaded = "[m for m in sys.modules if m.startswith(('qgis', 'PyQt'))]"
    script = f"import sys, {', '.join(MODULES)}; print({loaded})"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_geodataframes_go_in_and_come_out():
    streams = geopandas.GeoDataFrame(geometry=[LineString([(9600, 0), (0, 0)])], crs=32610)
    sample = draw_sample(build_frame(streams).frame, 4, seed=1)
    redds = geopandas.GeoDataFrame(
        {"species": ["coho"] * 2}, geometry=[Point(9, 3), Point(7000, 1)], crs=32610
    )
    result = estimate_redds(sample, attach_observations(redds, sample).attached)
    assert result.totals.estimate.item() == 2
    assert result.reaches.crs == streams.crs
    assert result.reaches.length.tolist() == pytest.approx([2400] * 4)
    in_degrees = build_frame(streams.to_crs(4326)).frame
    assert in_degrees.crs == 4326
    assert in_degrees.length_m.tolist() == pytest.approx([2400] * 4, rel=0.005)
