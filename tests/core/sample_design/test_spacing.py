"""The minimum distance of a draw that keeps legacy units."""

import numpy as np
import pandas as pd
import pytest

from reddframe.core.feedback import QUIET
from reddframe.core.geometry.wkb import write_points
from reddframe.core.sample_design.design import GRTS, PIVOTAL, Design
from reddframe.core.sample_design.draw import draw
from reddframe.core.sample_design.spacing_search import clear_selection

IDS = np.arange(1, 21)
PLACES = np.column_stack([2000.0 * (IDS - 1), np.zeros(20)])


def drawn(size, method, seed):
    frame = pd.DataFrame({"reach_id": IDS, "geometry": write_points(PLACES)})
    design = Design(size, method=method, legacy=np.isin(IDS, [3, 12]), min_distance=2500)
    return draw(frame, design, seed, QUIET).sample.reach_id.tolist()


@pytest.mark.parametrize("method", [GRTS, PIVOTAL])
def test_the_distance_holds_with_as_many_units_as_fit(method):
    """Reaches 1 and 3, three of 5 to 10, and 12, 14, 16, 18 and 20."""
    for seed in range(30):
        base = sorted(drawn(10, method, seed)[:10])
        assert {3, 12} < set(base)
        assert np.diff(base).min() >= 2


def test_a_draw_that_met_its_distance_is_as_release_0_1_0_made_it():
    pinned = [12, 3, 16, 18, 7, 10, 1, 20, 5, 11, 13, 2, 8, 17, 6, 9, 15, 19, 4, 14]
    assert drawn(8, PIVOTAL, 0) == pinned


@pytest.mark.parametrize(("count", "expected"), [(10, list(range(1, 20, 2))), (11, None)])
def test_the_long_search_finds_the_one_arrangement_or_gives_up(count, expected):
    """With the first of 19 fixed, ten fit only as every second one."""
    found = clear_selection(
        PLACES[:19],
        strata=[np.arange(19)],
        chosen=IDS[:19] <= count,
        fixed=IDS[:19] == 1,
        radius=2900,
        random=np.random.RandomState(1),
        feedback=QUIET,
    )
    assert (None if found is None else IDS[:19][found].tolist()) == expected
