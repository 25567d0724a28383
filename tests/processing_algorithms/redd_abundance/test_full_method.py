"""The full method: loss by the day, observers, and limits."""

import re
from math import log

import numpy as np
import pandas as pd
import pytest

from kit.layers import rows
from kit.running import refusal, run
from kit.scenarios import SCENARIOS, both_methods, summary
from kit.surveys import counted, flagged, sample, visits

pytestmark = pytest.mark.slow


def estimate(design, redds, **parameters):
    return run(
        "estimateredds", SAMPLE=design, REDDS=redds, **{"METHOD": 1, "SEED": 1, **parameters}
    )


def season(days_by_reach, life=30.0, storm=None, per_day=12):
    """Redds are built at a steady rate for 80 days. A storm takes 70% of those that are there."""
    random, records = np.random.RandomState(1), []
    for reach, days in days_by_reach.items():
        built = np.linspace(0, 80, 80 * per_day, endpoint=False) + 0.04
        gone = built + random.exponential(life[reach] if np.ndim(life) else life, len(built))
        if storm:
            hit = (built < storm) & (random.random_sample(len(built)) < 0.7)
            gone[hit] = np.minimum(gone[hit], storm)
        for number, (start, end) in enumerate(zip(built, gone)):
            later = [day for day in days if day >= start]
            seen = [(day, 3) for day in later if day < end]
            history = (
                [(later[0], 1), *seen[1:], *[(d, 4) for d in later[len(seen) :][:1]]]
                if seen
                else []
            )
            records += [(reach, f"{reach}-{number}", *sighting) for sighting in history]

    def dates(days):
        return [str(np.datetime64("2014-11-01") + day) for day in days]

    reach, ids, days, ages = zip(*records)
    walks = [(reach, day) for reach, own in days_by_reach.items() for day in own]
    return dict(
        redds=rows(reach_id=reach, redd_id=ids, date=dates(days), age=ages, species="coho"),
        VISITS=rows(reach_id=[r for r, _ in walks], date=dates(d for _, d in walks)),
    )


EVERY_TEN = list(range(0, 81, 10))


def test_a_65_day_gap_is_not_treated_as_a_ten_day_one():
    """With a life of 30 days, a visit finds 85% of ten days' redds, and 41% of 65 days'."""
    data = season({1: EVERY_TEN, 2: [0, 5, 15, 80], 3: EVERY_TEN})
    reaches = estimate(sample(3, 3), **data).REACHES
    assert reaches.estimate.tolist() == pytest.approx([960] * 3, rel=0.1)
    assert reaches.se[1] > 2 * reaches.se[0]
    assert reaches.survival.tolist() == pytest.approx([0.85, 0.5, 0.85], abs=0.05)


def test_a_storm_raises_the_loss_across_the_basin():
    days = {reach: [0, *range(reach * 2, 78, 12), 80] for reach in range(1, 6)}
    result = estimate(sample(5, 5), **season(days, 60.0, storm=41, per_day=5))
    total = result.TOTALS.iloc[0]
    assert total.lower < 2000 < total.upper
    assert total.estimate == pytest.approx(2000, rel=0.04)
    assert (total.pct_loss, total.pct_sample) == (100, 0)
    assert re.search(r"storms took (6[6-9]|7[0-4])% around 2014-12-1[1-3]\.", result.log), (
        result.log
    )


@pytest.mark.parametrize("method", [0, 1])
def test_redd_life_by_stratum(method):
    data = season({1: EVERY_TEN, 2: EVERY_TEN}, [None, 15.0, 45.0], per_day=6)
    design = sample(2, 2, stratum=["flashy", "spring-fed"])
    life = estimate(design, **data, METHOD=method).LIFE.set_index("stratum")
    assert life.lower["flashy"] < 15 < life.upper["flashy"] < life.estimate["all"]
    assert life.estimate["all"] < life.lower["spring-fed"] < 45 < life.upper["spring-fed"]


def test_an_observer_efficiency_divides_the_total_and_adds_its_variance():
    """80 found at 0.8 is 100, with a variance of 80 × 0.2 / 0.64 and of (100 × 0.04 / 0.8)²."""
    total = estimate(sample(1, 1), counted(r1=80), EFFICIENCY=0.8, EFFICIENCY_SE=0.04).TOTALS.iloc[
        0
    ]
    assert (total.estimate, total.se**2, total.pct_obs) == pytest.approx((100, 50, 100))
    assert 80 < total.lower < 100
    given = dict(SAMPLE=sample(1, 1), REDDS=counted(r1=1), EFFICIENCY=0.8)
    assert "published method has no observer" in refusal("estimateredds", **given)
    assert "efficiency is 80" in refusal("estimateredds", **given | dict(METHOD=1, EFFICIENCY=80))


def test_limits_are_skewed_and_never_below_the_redds_that_were_verified():
    published, full = (
        estimate(sample(20, 4), counted(r1=9), METHOD=m).TOTALS.iloc[0] for m in (0, 1)
    )
    assert (full.estimate, full.se) == pytest.approx((published.estimate, published.se))
    assert published.lower < 0 < full.verified == 9 < full.lower
    assert full.upper - full.estimate > 2 * (full.estimate - full.lower)


def test_redds_verified_outside_the_draw_raise_the_floor_and_none_found_has_an_upper_limit():
    redds = rows(reach_id=[1, *[9] * 7], species=["chinook", *["coho"] * 7], date="2014-12-01")
    totals = estimate(sample(10, 2), redds, VISITS=visits(1, 2, 9)).TOTALS.set_index("species")
    assert totals.lower["coho"] == totals.estimate["coho"] == 7 < totals.upper["coho"]
    totals = estimate(sample(10, 2), redds, VISITS=visits(1, 2)).TOTALS.set_index("species")
    assert totals.upper["coho"] == pytest.approx(log(0.025) / log(0.8))


@pytest.mark.parametrize(("only_gone", "survival"), [(False, 1 / 3), (True, 1 / 2)])
def test_a_silent_flag_is_lost_unless_the_user_says_otherwise(only_gone, survival):
    redds = flagged(*[(1, "coho", ages) for ages in ("13", "14", "1.", ".1")])
    reaches = estimate(sample(1, 1), redds, METHOD=0, ONLY_GONE=only_gone).REACHES
    assert reaches.survival[0] == pytest.approx(survival)


def test_two_surveyed_units_give_wide_limits_and_not_absurd_ones():
    total = estimate(sample(4, 2), counted(r1=3)).TOTALS.iloc[0]
    assert total.estimate + 12.7 * total.se < total.upper < 100 * total.estimate


def test_votes_without_probabilities_are_taken_as_certain_with_a_warning():
    redds = rows(reach_id=1, sp_final="coho", sp_source=["field", "predicted"], sp_prob=[1, 0.67])
    result = estimate(sample(1, 1), redds)
    assert result.TOTALS[["estimate", "verified"]].values.tolist() == [[2, 1]]
    assert "no probabilities for 1 predicted redd" in result.warnings


@pytest.mark.any_qgis
def test_on_simulated_seasons_the_limits_hold_and_species_are_told_better():
    """A quick part of the validation: one season of each scenario."""
    found = pd.concat(both_methods(name, 500 + 10 * i) for i, name in enumerate(SCENARIOS))
    published, full = (summary(found[found.method == m]) for m in ("published", "full"))
    assert full["covered %"] > 85
    assert full["negative %"] == 0
    assert full["wrong %"] < published["wrong %"]
    assert abs(full["chinook bias %"]) < 5
    rows_ = found[found.method == "full"]
    assert (rows_.lower >= rows_.verified).all()
    shares = rows_[["pct_sample", "pct_spp", "pct_loss", "pct_cover", "pct_obs"]]
    assert shares.sum(axis=1).tolist() == pytest.approx([100] * 3 * len(SCENARIOS))
