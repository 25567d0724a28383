"""What must hold of any frame, on seeded random networks with every kind of fault."""

import numpy as np
import pandas as pd
import pytest
from shapely.geometry import LineString, Point

from kit.layers import lines, points
from kit.networks import issues_of, reprojected, total_km
from kit.running import run

pytestmark = pytest.mark.slow

SEEDS = range(12)


def messy_network(seed):
    """Lines that flow to (0, 0), with gaps, overshoots, a braid and copies."""
    random = np.random.RandomState(seed)

    def wander(start, bearing, length):
        steps = max(int(length / 250), 2)
        turns = bearing + np.cumsum(random.normal(0, 0.12, steps))
        return start + np.append(0, np.cumsum(length / steps * np.exp(1j * turns)))

    paths = [wander(0j, 0, random.uniform(6000, 12000))]
    for _ in range(25):
        host = paths[random.randint(len(paths))]
        i = random.randint(len(host) - 1)
        way = (host[i + 1] - host[i]) / abs(host[i + 1] - host[i])
        start = host[i] + random.uniform(0.3, 0.7) * (host[i + 1] - host[i])
        bearing = np.angle(way) + random.choice([-1, 1]) * random.uniform(0.7, 1.3)
        start += random.choice([0, 0, 9, -9]) * np.exp(1j * bearing)
        paths.append(
            wander(start, bearing, random.choice([400, 1300, 4000]) * random.uniform(0.6, 1.4))
        )
    trunk = paths[0]
    paths.append(np.array([trunk[3], (trunk[3] + trunk[5]) / 2 + 150j, trunk[5]]))
    paths += [trunk[8:11], paths[random.randint(1, 20)]]
    return [np.column_stack([path.real, path.imag])[::-1] for path in paths]


def build(paths, **parameters):
    return run("buildframe", INPUT=lines(paths), OUTLETS=points([(0, 0)]), **parameters)


@pytest.mark.parametrize("seed", SEEDS)
def test_length_is_conserved_and_reaches_are_in_range_or_reported(seed):
    paths = messy_network(seed)
    result = build(paths)
    frame = result.OUTPUT
    drawn = sum(np.hypot(*np.diff(path, axis=0).T).sum() for path in paths)
    bridged = issues_of(result, "gap").size_m.sum()
    assert 1000 * (total_km(frame) + total_km(result.EXCLUDED)) == pytest.approx(
        drawn + bridged, abs=0.5
    )
    assert frame.length_m.tolist() == pytest.approx([line.length for line in frame.geometry])
    assert frame.length_m.min() >= 25

    odd = frame[(frame.kind == "reach") & ~frame.length_m.between(1599.99, 3200.01)]
    assert {f"kept as reach {i}" for i in odd.reach_id} <= set(result.ISSUES.action)
    by_id = frame.set_index("reach_id")
    assert (by_id.kind[frame.unit_id] == "reach").all()
    for reach in frame[frame.down_id.notna()].itertuples():
        assert reach.down_id < reach.reach_id
        assert by_id.geometry[reach.down_id].distance(reach.geometry.boundary.geoms[1]) < 0.1


def flipped(paths, random):
    return [path[:: random.choice([1, -1])] for path in paths]


def shuffled(paths, random):
    return [paths[i] for i in random.permutation(len(paths))]


def subdivided(paths, random):
    """Each line in two, but not where it crosses another: a line that ends there is a junction."""
    pieces, shapes = [], [LineString(path) for path in paths]
    for path in paths:
        i = random.randint(len(path) - 1)
        cut = path[i] + random.uniform(0.1, 0.9) * (path[i + 1] - path[i])
        if any(1e-6 < shape.distance(Point(cut)) < 0.1 for shape in shapes):
            pieces.append(path)
        else:
            pieces += [np.vstack([path[: i + 1], cut]), np.vstack([cut, path[i + 1 :]])]
    return pieces


@pytest.mark.parametrize("change", [flipped, shuffled, subdivided])
@pytest.mark.parametrize("seed", SEEDS)
def test_with_an_outlet_the_frame_does_not_depend_on_how_it_was_drawn(seed, change):
    paths = messy_network(seed)
    one, other = build(paths).OUTPUT, build(change(paths, np.random.RandomState(seed))).OUTPUT
    pd.testing.assert_frame_equal(
        one.drop(columns="geometry"), other.drop(columns="geometry"), rtol=0, atol=0.01
    )
    assert max(a.hausdorff_distance(b) for a, b in zip(one.geometry, other.geometry)) < 0.01


@pytest.mark.parametrize("crs", ["EPSG:2225", "EPSG:4326", "EPSG:3857"])
@pytest.mark.parametrize("seed", SEEDS[:3])
def test_feet_degrees_or_web_mercator_change_lengths_by_under_a_thousandth(seed, crs):
    streams, mouth = lines(messy_network(seed)), points([(0, 0)])
    metric = run("buildframe", INPUT=streams, OUTLETS=mouth).OUTPUT
    other = run("buildframe", INPUT=reprojected(streams, crs), OUTLETS=mouth)
    assert other["OUTPUT"].crs().authid() == crs
    assert other.OUTPUT.length_m.tolist() == pytest.approx(metric.length_m.tolist(), rel=1e-3)
