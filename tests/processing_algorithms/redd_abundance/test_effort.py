"""Reaches that were not walked all season, or not in one day. No redd is lost unless it is said."""

import numpy as np
import pytest

from kit.layers import rows
from kit.running import refusal, run
from kit.surveys import every, lasting, sample, sightings, walked

WEEKS = every(7, 8)
RUN = dict(zip(WEEKS, (1, 3, 6, 10, 10, 6, 3, 1)))
"""New redds by visit: 40 in a reach."""


def built(reach, times=1):
    return [day for day, count in RUN.items() for _ in range(count * times)]


def estimate(plan, design=None, redds=None, **parameters):
    given = dict(
        SAMPLE=design or sample(12, 4), VISITS=walked(plan), SEED=1, REPLICATES=20, DENSITY=None
    )
    redds = sightings(redds or lasting(plan, built))
    return run("estimateredds", REDDS=redds, **{**given, **parameters})


def by_reach(result, field, species="coho"):
    return result.REACHES.query("species == @species").set_index("reach_id")[field]


EARLY_END = {1: WEEKS, 2: WEEKS, 3: WEEKS[:4], 4: WEEKS[:3]}


def test_the_published_method_keeps_its_formula_and_names_what_was_missed():
    result = estimate(EARLY_END)
    assert result.TOTALS.estimate[0] == 3 * (40 + 40 + 20 + 10)
    assert by_reach(result, "coverage")[:4].tolist() == pytest.approx([1, 1, 0.5, 0.25], abs=0.02)
    assert "part of the run of coho: 4 missed 7" in result.warnings


def test_the_full_method_adds_what_was_missed_and_is_less_sure_for_it():
    result, whole = (estimate(p, METHOD=1) for p in (EARLY_END, dict.fromkeys(EARLY_END, WEEKS)))
    total = result.TOTALS.iloc[0]
    assert total.estimate == pytest.approx(480, rel=0.03)
    assert total.lower < 480 < total.upper
    assert total.se > 5 * whole.TOTALS.se[0]
    assert total.pct_cover > 30
    assert not whole.warnings


def test_a_rich_reach_that_ended_early_goes_by_its_own_count():
    plan = {**dict.fromkeys((1, 2, 3), WEEKS), 4: WEEKS[:4]}
    redds = lasting(plan, lambda reach: built(reach, 6 if reach == 4 else 1))
    assert by_reach(estimate(plan, redds=redds, METHOD=1), "estimate")[4] == pytest.approx(
        240, rel=0.08
    )


def test_coverage_and_its_minimum_go_by_species():
    """Reach 4 saw all of the early run, and none of the late one."""
    plan = {**dict.fromkeys((1, 2, 3), WEEKS), 4: WEEKS[:4]}
    redds = lasting(plan, lambda _: WEEKS[1:3] * 10, "chinook")
    redds += lasting(plan, lambda _: WEEKS[5:7] * 10, "steelhead")
    result = estimate(plan, redds=redds, MIN_COVERAGE=0.5)
    totals = result.TOTALS.set_index("species")
    assert totals.estimate.tolist() == [240, 240]
    assert totals.n.tolist() == [4, 3]
    assert np.isnan(by_reach(result, "estimate", "steelhead")[4])
    full = estimate(plan, redds=redds, METHOD=1).TOTALS
    assert full.estimate.tolist() == pytest.approx([240, 240], rel=0.03)


def test_a_late_start_misses_only_the_redds_that_were_lost_meanwhile():
    plan = {**dict.fromkeys((1, 2, 3), WEEKS), 4: WEEKS[5:]}
    result = estimate(plan)
    assert by_reach(result, "coverage")[4] > 0.98
    assert "of the run" not in result.warnings


def test_without_visits_a_reach_whose_last_redd_came_early_has_not_ended_early():
    redds = [dict(row, redd_id="") for row in lasting(EARLY_END, built) if row["age"] == 1]
    result = estimate(EARLY_END, redds=redds, VISITS=None, METHOD=1)
    assert result.TOTALS.estimate[0] == pytest.approx(330)
    assert result.REACHES.coverage.isna().all()
    given = dict(SAMPLE=sample(12, 4), REDDS=sightings(redds), MIN_COVERAGE=0.5)
    assert "only with a table of visits" in refusal("estimateredds", **given)


@pytest.mark.parametrize("method", [0, 1])
def test_surveys_that_end_at_the_peak_say_so(method):
    result = estimate(dict.fromkeys((1, 2, 3, 4), WEEKS[:5]), METHOD=method)
    assert "Surveys ended before the coho run did" in result.warnings
    assert result.TOTALS.estimate[0] == pytest.approx(360, rel=0.01)


@pytest.mark.parametrize(("delays", "column"), [((0, 1, 2), None), ((0, 0, 3), "Survey round")])
def test_a_reach_walked_in_parts_gives_what_one_day_would(delays, column):
    """Each part has 8 new redds a round, and half outlast one interval. So S is 12/32."""

    def result(delays, method):
        days = {part: every(7, 4, np.datetime64(WEEKS[0]) + d) for part, d in enumerate(delays)}
        histories = ("124", "14") * 4
        redds = [
            dict(reach_id=1, redd_id=f"{part}-{k}-{n}", species="coho", date=day, age=int(age))
            for part, own in days.items()
            for k in range(4)
            for n, history in enumerate(histories)
            for day, age in zip(own[k:], history)
        ]
        dates = sorted({day for own in days.values() for day in own})
        rounds = {column: [i * 4 // len(dates) for i in range(len(dates))]} if column else {}
        visits = walked({1: dates}, **rounds)
        return estimate({}, sample(1, 1), redds, VISITS=visits, METHOD=method).REACHES.iloc[0]

    published = result(delays, 0)
    assert published.visits == 4
    assert published.estimate == pytest.approx(24 + 72 / np.sqrt(12 / 32))
    assert result(delays, 1).estimate == pytest.approx(result((0, 0, 0), 1).estimate)


def test_a_reach_marked_surveyed_with_no_visit_is_named_and_is_no_zero():
    design = sample(12, 4, status=["surveyed"] * 4 + [""] * 8)
    result = estimate(dict.fromkeys((1, 2, 4), WEEKS), design)
    assert result.TOTALS[["estimate", "n"]].values.tolist() == [[480, 3]]
    assert "with no visit and no record (reach 3)" in result.warnings


def test_a_primary_reach_is_no_zero_because_its_subreach_was_walked():
    design = sample(5, 3, unit_id=[1, 2, 3, 4, 1])
    plan = dict.fromkeys((2, 3), WEEKS)
    result = estimate({**plan, 5: WEEKS}, design, lasting(plan, built))
    assert result.TOTALS.estimate[0] == 160
    assert "no visit to 1 primary reach (reach 1)" in result.warnings


def test_all_surveyed_sums_the_reaches_that_each_season_walked():
    frame, later = rows("frame", reach_id=[1, 2, 3, 4], length_m=1500), every(7, 3, "2022-10-10")
    redds = lasting(dict.fromkeys((1, 2, 3), WEEKS), built)
    redds += lasting({1: later}, lambda _: later[:1] * 5)
    plan = {1: WEEKS + later, 2: WEEKS + later, 3: WEEKS}
    totals = estimate(plan, sample(4, 4, role="", draw_order=None), redds, ALL_SURVEYED=True).TOTALS
    assert totals[["estimate", "n", "var_betw"]].values.tolist() == [[120, 3, 0], [5, 2, 0]]
    census = run("runseason", SAMPLE=frame, REDDS=sightings(redds), ALL_SURVEYED=True, SEED=1)
    totals = census.tables("GEOPACKAGE")["totals"]
    assert totals[["estimate", "n", "frame_km"]].values.tolist() == [[120, 4, 6], [5, 4, 6]]


def test_a_species_is_estimated_on_its_own_habitat():
    """Reaches 4 to 9 are above a falls, and one of them was drawn."""
    design = sample(12, 4, hab_coho=[1, 1, 1, 0, 0, 0, 0, 0, 0, 1, 1, 1])
    plan = dict.fromkeys((1, 2, 3, 4), WEEKS)
    result = estimate(plan, design, lasting(dict.fromkeys((1, 2, 3), WEEKS), built))
    assert result.TOTALS[["estimate", "n_frame"]].values.tolist() == [[240, 6]]
    assert by_reach(result, "estimate")[[5, 10]].fillna(-1).tolist() == [0, -1]
