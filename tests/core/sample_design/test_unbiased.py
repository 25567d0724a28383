"""Whole designs, from the draw to the estimate, on a frame whose total is known."""

import numpy as np
import pytest

from kit.plain import clumped
from reddframe.core.feedback import QUIET
from reddframe.core.redd_abundance.field_total import estimate_total
from reddframe.core.sample_design.draw import draw_sample
from reddframe.core.sample_design.panels import assign_panels
from reddframe.core.sample_design.replace import replace_reaches

AREA = np.array([*np.arange(1.0, 24), 120])
NONTARGET = np.arange(24) % 6 == 2
FRAME = clumped(24, area=AREA, redds=np.where(NONTARGET, 0, AREA + 20 * (AREA < 9)))


@pytest.mark.slow
@pytest.mark.parametrize("year", [1, 3])
def test_replacements_and_panels_leave_an_unequal_probability_design_unbiased(year):
    """Small units hold more than their share, so weights that were only near would show. The third
    year's panel runs on past the places that can be in proportion."""
    estimates, by_weight = [], []
    for seed in range(150):
        sample = draw_sample(FRAME, 9, seed, QUIET, size_field="area")
        sample = assign_panels(sample, [1, 3], year=year, feedback=QUIET).sample
        refused = np.random.RandomState(seed).choice(np.flatnonzero(~NONTARGET[:-1]), 2)
        sample = replace_reaches(sample, refused, [], np.flatnonzero(NONTARGET), None, QUIET).sample
        estimates.append(estimate_total(sample, "redds", feedback=QUIET).estimate[0])
        by_weight.append((sample.weight * sample.redds)[sample.role == "base"].sum())
    assert estimates == pytest.approx(by_weight)
    assert abs(np.mean(estimates) - FRAME.redds.sum()) < 3 * np.std(estimates) / 150**0.5
