"""Stated probabilities are the true ones, by seeded simulation of each of our own designs."""

import numpy as np
import pytest

from kit.plain import assert_rates, clumped, reference, voronoi_variance
from reddframe.core.feedback import QUIET
from reddframe.core.sample_design.allocation import share
from reddframe.core.sample_design.draw import draw_sample
from reddframe.core.sample_design.ordering import draw_order
from reddframe.core.sample_design.probabilities import of_places

pytestmark = pytest.mark.slow

METHODS = ["grts", "pivotal", "random"]
XY = np.random.RandomState(0).lognormal(5, 2, (16, 2))


def places(method, ip, draws=1500):
    """Each draw's place for each unit, from 1."""
    random = np.random.RandomState(1)
    return np.argsort([draw_order(method, XY, ip, random) for _ in range(draws)]) + 1


@pytest.mark.parametrize("method", METHODS)
def test_with_equal_probabilities_every_prefix_is_an_equal_probability_sample(method):
    found = places(method, np.full(16, 5 / 16))
    for n in range(1, 17):
        assert_rates((found <= n).sum(axis=0), len(found), np.full(16, n / 16), 16)


@pytest.mark.parametrize("method", METHODS)
def test_with_unequal_probabilities_every_run_of_places_has_those_that_are_stated(method):
    """Sizes 1 to 16 add up to 136, so the first 8 places can be in proportion, and 9 cannot."""
    size = np.arange(1.0, 17)
    ip = 3 * size / 136
    found = places(method, ip)
    for n in range(1, 9):
        assert_rates((found <= n).sum(axis=0), len(found), n * size / 136, 20)
    for run in (*(np.arange(1, n + 1) for n in range(9, 17)), np.array([1, 2, 7, 8, 9, 12])):
        assert_rates(np.isin(found, run).sum(axis=0), len(found), of_places(ip, 3, run), 20)


DESIGNS = {
    "strata": dict(size=7, stratum_field="basin", allocation="equal"),
    "certain": dict(size=6, size_field="area"),
    "category": dict(size=6, category_field="basin", category_sizes={"a": 2, "b": 4}),
    "census": dict(percent=30, census=np.arange(18) < 2, stratum_field="basin", size_field="area"),
}


@pytest.mark.parametrize(
    ("method", "design"), [("grts", name) for name in DESIGNS] + [("pivotal", "census")]
)
def test_units_are_in_the_base_as_often_as_the_sample_s_ip_says(method, design):
    frame = clumped(18, basin=list("aab") * 6, area=[*range(1, 18), 90])
    samples = [
        draw_sample(frame, seed=seed, feedback=QUIET, method=method, **DESIGNS[design]).sort_index()
        for seed in range(300)
    ]
    assert all(sample.ip.equals(samples[0].ip) for sample in samples)
    times = np.sum([sample.role != "spare" for sample in samples], axis=0)
    assert_rates(times, len(samples), samples[0].ip.to_numpy())


def test_a_draw_that_keeps_an_earlier_random_one_has_the_stated_probabilities():
    frame, times = clumped(12), np.zeros(12)
    for seed in range(300):
        earlier = draw_sample(frame, 3, seed + 1000, QUIET).sort_index()
        later = draw_sample(frame, 5, seed, QUIET, legacy=(earlier.role == "base").to_numpy(bool))
        times += (later.sort_index().role == "base").to_numpy(bool)
    assert set(later.ip) == {5 / 12}
    assert_rates(times, 300, np.full(12, 5 / 12))


def test_no_stratum_loses_a_unit_when_the_sample_grows():
    """Largest remainders give these strata 4, 4, 2 of 10, and 5, 5, 1 of 11."""
    units = np.array([60, 60, 20])
    sizes = np.array([share(total, units.astype(float), units) for total in range(3, 141)])
    assert (np.diff(sizes, axis=0) >= 0).all()
    assert sizes[14 - 3].tolist() == [6, 6, 2]
    assert sizes[-1].tolist() == [60, 60, 20]


@pytest.mark.parametrize(("method", "limit"), [("grts", 0.24), ("pivotal", 0.17)])
def test_balance_is_as_good_as_the_reference_programs(method, limit):
    """For 30 of these units spsurvey gives 0.234, and BalancedSampling's LPM1 0.161."""
    xy, random = reference("frame")[["x", "y"]].to_numpy(float), np.random.RandomState(0)
    drawn = (draw_order(method, xy, np.full(200, 0.15), random)[:30] for _ in range(400))
    assert np.mean([voronoi_variance(xy, one) for one in drawn]) < limit
