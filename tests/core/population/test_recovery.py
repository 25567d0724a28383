"""The simulations of validate_population.py, small enough to run with every test."""

import numpy as np
import pytest
from validate_population import curve_trials, occupancy_trials, surveyed_trials, trend_trials

from reddframe.core.population.curves import CURVES
from reddframe.core.population.growth import Precision

pytestmark = pytest.mark.slow


def test_occupancy_is_recovered():
    found = occupancy_trials(24, 0.31, 0.68, 0.87, 69)
    assert found["mean"].tolist() == pytest.approx(found.truth.tolist(), abs=0.03)
    assert found.cover.min() >= 83


def test_the_trend_test_keeps_its_size():
    assert 2.5 <= trend_trials(500, [0, 1, 2, 5, 6, 9, 12, 13], 0, 0.3, 0.25)["found"] <= 7.5
    assert surveyed_trials(300, 10, 0, 0.3, 0.1)["found"] <= 8


@pytest.mark.parametrize("sigma", [0, 0.3])
def test_a_decline_is_found_as_often_as_the_power_says(sigma):
    found = trend_trials(500, range(10), -0.08, sigma, 0.25)
    stated = 100 * Precision(sigma, np.log1p(0.25**2)).power(-0.08, 10)
    assert found["found"] == pytest.approx(stated, abs=6)
    assert found["rate"] == pytest.approx(100 * np.expm1(-0.08), abs=0.6)


@pytest.mark.parametrize("name", CURVES)
def test_curves_are_recovered(name):
    found = curve_trials(150, name, 20, 0.4)
    assert found[["median alpha", "median beta"]].tolist() == pytest.approx([6, 1000], rel=0.07)
    assert found[["alpha", "beta", "equilibrium", "msy", "sigma", "wider"]].between(90, 99.5).all()
