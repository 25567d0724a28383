"""The same frame, draw and totals on every platform.

`make test-windows` and `make test-macos` run this on Python 3.9, and give it Linux's results.
"""

import os
from functools import cache
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from kit import platforms
from kit.shared import ROOT, shared
from package import shipped_files


@cache
def results(job):
    if job in platforms.NEED_REAL_DATA:
        shared(f"real/{job}")
    return platforms.JOBS[job]()


def test_every_shipped_file_compiles():
    """The plugin's own files too, which cannot be imported without QGIS."""
    names = [name for name in shipped_files() if name.endswith(".py")]
    assert {"__init__.py", "plugin/menu.py", "core/sample_design/spacing.py"} <= set(names)
    for name in names:
        compile((ROOT / name).read_bytes(), name, "exec")


@pytest.mark.slow
def test_the_newaukum_has_one_outlet_and_its_census_has_every_redd():
    found = results("newaukum")
    assert found["frame"].down_id.isna().sum() == 1
    assert found["census"].estimate.item() == 773


@pytest.mark.slow
def test_the_lower_yuba_is_24_river_miles_long():
    assert results("yuba")["frame"].length_m.sum() == pytest.approx(24 * 1609, rel=0.05)


@pytest.mark.slow
def test_nothing_overflows_on_a_long_river():
    found, count = results("long_river"), platforms.LONG_RIVER_REACHES
    assert found["frame"].source.tolist() == list(range(count))
    assert sorted(found["sample"].draw_order) == list(range(1, count + 1))
    redds = found["attached"]
    assert (redds.reach_id - 1).tolist() == [int(name.split("-")[0]) for name in redds.redd_id]
    assert np.allclose(redds.offset_m, 3)
    assert found["totals"].estimate.item() == 300


@pytest.mark.parametrize("job", platforms.JOBS)
def test_the_results_are_those_of_linux(job):
    if "REDDFRAME_LINUX_RESULTS" not in os.environ:
        pytest.skip("make test-windows and make test-macos compare platforms")
    for part, table in results(job).items():
        linux = pd.read_csv(Path(os.environ["REDDFRAME_LINUX_RESULTS"]) / f"{job} {part}.csv")
        own = pd.read_csv(StringIO(platforms.as_csv(table)))
        # The full method's fits end where each version of scipy's optimiser is content.
        tolerance = dict(rtol=1e-2, atol=0.05) if part == "full" else dict(rtol=1e-9, atol=1e-5)
        pd.testing.assert_frame_equal(own, linux, obj=f"{job} {part}", **tolerance)
