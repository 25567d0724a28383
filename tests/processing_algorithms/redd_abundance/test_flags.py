"""Redds within a reach, worked by hand from the method of Walkley and Garwood (2015)."""

from math import sqrt

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from kit.layers import lines, rows
from kit.running import run
from kit.shared import shared
from kit.surveys import DAYS, counted, flagged, sample, visits


def estimate(*redds, **parameters):
    """With reaches 1 and 2 walked on all four days."""
    given = dict(SAMPLE=sample(2, 2), REDDS=flagged(*redds), VISITS=visits(1, 2), SEED=1)
    return run("estimateredds", **{**given, **parameters})


def of_reach(result, reach=1, species="coho"):
    return result.REACHES.set_index(["reach_id", "species"]).loc[reach, species]


def test_a_season_worked_by_hand():
    """Three of six units are surveyed, and reach 7 is a sub-reach of 1.

    Reach 1: B = 2, 1, 1, 0. Its coho intervals end on days 2 and 3, in which 1 of 2 and then 1 of 2
    flags survive: S = 1/2. Reach 7: one redd on the first visit. Reach 2: B = 0, 1, 2, 0. Only the
    interval to day 3 has flags at risk, and both survive: S = 1. Reach 3: none.
    """
    design = sample(7, 3, unit_id=[1, 2, 3, 4, 5, 6, 1])
    result = estimate(
        (1, "coho", "1234"),
        (1, "coho", "14.."),
        (1, "coho", ".14."),
        (1, "coho", "..13"),
        (7, "coho", "1333"),
        (2, "coho", ".134"),
        (2, "chinook", ".133"),
        (2, "coho", "..14"),
        (2, "coho", "..13"),
        SAMPLE=design,
        VISITS=visits(1, 2, 3),
        REPLICATES=100_000,
    )
    coho = result.REACHES[result.REACHES.species == "coho"].set_index("reach_id")
    t1 = 2 + 2 / sqrt(0.5)
    assert coho.estimate[[1, 7, 2, 3]].tolist() == pytest.approx([t1, 1, 3, 0])
    assert coho.observed[[1, 7, 2, 3]].tolist() == [4, 1, 3, 0]
    assert coho.redds_km[1] == pytest.approx(2)
    assert coho.estimate[[4, 5, 6]].isna().all()

    # Reach 1's flags survive 2 of 2, 0 of 1 and 0 of 1 intervals. A resample holds the first k
    # times, so S = 2k / (3 + k). With k = 0 it takes S from a resample of all five flags.
    k, chance = np.arange(1, 4), stats.binom(3, 1 / 3).pmf(np.arange(4))
    pooled = [
        (
            stats.multinomial(5, [0.2, 0.4, 0.4]).pmf([a, b, 5 - a - b]),
            (2 * a + b) / (5 + a) or 4 / 6,
        )
        for a in range(6)
        for b in range(6 - a)
    ]
    weights = np.r_[chance[1:], [chance[0] * p for p, _ in pooled]]
    totals = 2 / np.sqrt(np.r_[2 * k / (3 + k), [s for _, s in pooled]])
    v1 = weights @ totals**2 - (weights @ totals) ** 2
    assert coho.se[[1, 7, 2, 3]].tolist() == pytest.approx([sqrt(v1), 0, 0, 0], rel=0.02)

    units = np.array([t1 + 1, 3, 0])
    between, within = 6**2 * (1 - 3 / 6) * units.var(ddof=1) / 3, 6 / 3 * v1
    total = result.TOTALS.set_index("species").loc["coho"]
    assert total.estimate == pytest.approx(6 * units.mean())
    assert total.var_betw == pytest.approx(between)
    assert total.var_within == pytest.approx(within, rel=0.04)
    assert total.se == pytest.approx(sqrt(between + within), rel=1e-3)
    assert total.upper - total.estimate == pytest.approx(4.303 * total.se, rel=1e-3)
    assert (total.observed, total.n, total.n_frame) == (8, 3, 6)


@pytest.mark.parametrize(
    ("other", "survival"),
    [
        ("13..", 1),  # still visible
        ("14..", 1 / 2),  # gone
        ("1...", 1 / 2),  # never reported again, so lost
        ("15..", 1),  # could not be seen: neither
        ("1.3.", 1),  # passed by, and seen later
    ],
)
def test_what_becomes_of_a_flag(other, survival):
    result = estimate((1, "chinook", other), (1, "chinook", "1333"), (1, "coho", ".133"))
    assert of_reach(result).estimate == pytest.approx(1 / sqrt(survival))


def test_an_empty_first_visit_makes_the_first_redds_found_later_ones():
    redds = (1, "coho", ".14."), (1, "coho", ".133"), (1, "coho", "..13")
    assert of_reach(estimate(*redds)).estimate == pytest.approx(3 / sqrt(0.5))
    without = estimate(*redds, VISITS=None)
    assert of_reach(without).estimate == pytest.approx(2 + 1 / sqrt(0.5))
    assert "no table of visits" in without.warnings
    fish = rows(reach_id=[1], date=DAYS[0])
    assert of_reach(estimate(*redds, VISITS=None, FISH=fish)).estimate == pytest.approx(
        3 / sqrt(0.5)
    )


@pytest.mark.parametrize(("own", "survival"), [((), 1 / 2), (((1, "chinook", "14.."),), 1 / 3)])
def test_with_no_flag_at_risk_or_none_surviving_all_reaches_give_s(own, survival):
    others = (2, "coho", "1333"), (2, "coho", "14.."), (2, "coho", ".133")
    result = estimate((1, "coho", ".133"), *own, *others)
    assert of_reach(result).estimate == pytest.approx(1 / sqrt(survival))
    assert of_reach(result).s_source == "all reaches"
    assert "use the flag survival of all reaches" in result.log


def test_with_no_revisits_the_result_is_a_minimum_or_takes_the_user_s_s():
    redds = (1, "coho", "1..."), (1, "coho", ".1..")
    result = estimate(*redds)
    assert of_reach(result).estimate == 2
    assert "a minimum" in result.warnings
    assert of_reach(estimate(*redds, SURVIVAL=0.25)).estimate == 3


def test_a_repeated_row_changes_nothing():
    twice = rows(reach_id=[1, 1], redd_id="a", species="coho", date=DAYS[0], age=1)
    assert of_reach(estimate((1, "coho", "1"), REDDS=twice)).estimate == 1
    assert of_reach(estimate((1, "coho", "1"), REDDS=counted(r1=2))).estimate == 2


def test_table_5_of_the_smith_river_report():
    published = pd.read_csv(shared("published/smith_2014_reaches.csv"))
    paths = [[(metres, 500 * i), (0, 500 * i)] for i, metres in enumerate(published.length_m)]
    design = lines(paths, reach_id=published.reach_id, status="surveyed")
    kinds = ["chinook", "coho", "steelhead", "unknown", "cutthroat", "lamprey"]
    tally = published.melt("reach_id", kinds)
    redds = tally.loc[tally.index.repeat(tally.value)]
    result = run(
        "estimateredds", SAMPLE=design, REDDS=rows(reach_id=redds.reach_id, species=redds.variable)
    )
    by_reach = result.REACHES.groupby("reach_id")
    expected = pytest.approx(
        published.redds_per_km.fillna(0).tolist(), abs=0.051
    )  # blank: no redds
    assert by_reach.all_km.first()[published.reach_id].tolist() == expected
    assert by_reach.redds_km.sum()[published.reach_id].tolist() == expected
    assert len(result.REJECTED) == published.cutthroat.sum() + published.lamprey.sum()
