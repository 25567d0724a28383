"""Whatever is done to the lines above a barrier, the frame stays the same."""

import numpy as np
import pandas as pd
import pytest
from shapely.geometry import LineString, Point
from shapely.ops import substring

from reddframe.core.feedback import QUIET
from reddframe.core.sample_frame.build import build_frame
from reddframe.core.sample_frame.habitat import Habitat

DAM_M = 5000


def basin(random):
    """Streams as (name, line, whether above the dam), drawn downstream. None crosses another."""

    def wander(start, bearing, length):
        turns = bearing + np.cumsum(random.normal(0, 0.1, 12))
        path = start + np.append(0, np.cumsum(length / 12 * np.exp(1j * turns)))
        return LineString(np.column_stack([path.real, path.imag])[::-1])

    streams = [("Main", wander(500_000 + 4_600_000j, 0, 16_000), False)]
    while len(streams) < 12:
        name, host, above = streams[random.randint(len(streams)) * (len(streams) > 6)]
        vertex = random.randint(1, 12)
        upper, start = (complex(*xy) for xy in host.coords[vertex - 1 : vertex + 1])
        bearing = np.angle(upper - start) + random.choice([-1, 1]) * random.uniform(0.7, 1.2)
        line = wander(start, bearing, random.uniform(1500, 5000))
        if all(substring(line, 0, line.length - 500).distance(s[1]) > 250 for s in streams):
            above = above or (name == "Main" and (12 - vertex) * 16_000 / 12 > DAM_M)
            streams.append((f"Creek {len(streams)}", line, above))
    return streams


def damaged(streams, random):
    """Rows in which each stream above the dam has gaps, ditches and extra ends."""
    rows = []
    for name, line, above in streams:
        room = line.length - (0 if above else DAM_M + 100) if above or name == "Main" else 0
        at = 0.0
        while at + 1500 < room:
            end = at + random.uniform(200, 700)
            rows.append((name, 460, substring(line, at, end)))
            fault, at = random.choice(["gap", "ditch", "split"]), end
            if fault != "split":
                at += random.uniform(25, 600)
            if fault == "ditch":
                cuts = np.linspace(end, at, random.randint(2, 5))
                rows += [(None, 336, substring(line, a, b)) for a, b in zip(cuts, cuts[1:])]
        rows.append((name, 460, substring(line, at, line.length)))
    return rows


def frame_of(rows, dam, **options):
    lines = pd.DataFrame(rows, columns=["name", "ftype", "geometry"])
    lines["geometry"] = [shape.wkb for shape in lines.geometry]
    habitat = Habitat(barriers=pd.DataFrame({"geometry": [dam.wkb]}))
    return build_frame(lines, habitat=habitat, feedback=QUIET, **options).frame


def check(seed):
    random = np.random.RandomState(seed)
    streams = basin(random)
    main = streams[0][1]
    dam = main.interpolate(main.length - DAM_M)
    outlets = pd.DataFrame({"geometry": [Point(main.coords[-1]).wkb]}) if seed % 3 == 2 else None
    whole = frame_of([(name, 460, line) for name, line, _ in streams], dam, outlets=outlets)
    below = DAM_M + sum(line.length for _, line, above in streams[1:] if not above)
    assert whole.length_m.sum() == pytest.approx(below)
    other = frame_of(damaged(streams, random), dam, outlets=outlets)
    pd.testing.assert_frame_equal(
        whole.drop(columns="geometry"), other.drop(columns="geometry"), rtol=0, atol=0.01
    )


@pytest.mark.parametrize("seed", range(15))
def test_gaps_ditches_and_finer_splitting_above_a_barrier_never_change_the_frame(seed):
    check(seed)
