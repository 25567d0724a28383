"""Inclusion rates after revisions. tests/validation/revisions.py makes far more draws."""

import numpy as np
import pytest

from kit.revisions import reordered, revised


@pytest.mark.slow
@pytest.mark.parametrize("unequal", [False, True])
def test_units_are_drawn_as_often_as_stated_after_three_revisions(unequal):
    draws = [reordered(unequal, seed) for seed in range(250)]
    ip = draws[0][1]
    counts = np.bincount(np.concatenate([order[:10] for order, _ in draws]), minlength=len(ip))
    z = (counts - 250 * ip) / np.sqrt(250 * ip * (1 - ip))
    assert np.sqrt((z**2).mean()) < 1.35
    assert counts[-6:].sum() == pytest.approx(250 * ip[-6:].sum(), rel=0.15)


@pytest.mark.parametrize("with_previous", [False, True])
def test_a_rotation_by_length_keeps_its_sizes_through_three_revisions(with_previous):
    sample = revised("panels by length", 1, with_previous)
    assert sample.panel.value_counts().tolist() == [4] * 4
    assert set(sample.panel[sample.role == "base"]) == {"annual", "3yr-3"}
    assert np.allclose(sample.drw_ip, 8 * sample.length_m / sample.length_m.sum())
