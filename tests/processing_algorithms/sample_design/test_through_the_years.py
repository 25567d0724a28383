"""Replacements and rotating panels, worked by hand on reaches that are drawn in order of id."""

import pytest

from kit.cases.common import frame
from kit.layers import copy_of
from kit.running import refusal, run
from kit.surveys import counted, sample, visits

pytestmark = pytest.mark.slow


def replace(design, **parameters):
    return run("replacereaches", SAMPLE=design, **parameters)


def to_survey(result):
    rows = result.OUTPUT
    rows = rows[(rows.role == "base") & rows.status.fillna("surveyed").eq("surveyed")]
    return dict(zip(rows.reach_id, rows.weight))


def total(result, redds, **parameters):
    return run("estimateredds", SAMPLE=result["OUTPUT"], REDDS=redds, **parameters).TOTALS.iloc[0]


def test_a_refusal_takes_the_next_spare_and_leaves_the_frame_as_it_was():
    result = replace(sample(20, 4), REFUSED="2", INACCESSIBLE="5")
    assert to_survey(result) == {1: 5, 3: 5, 4: 5, 6: 5}
    assert result.OUTPUT.replaces.dropna().to_dict() == {4: "2", 5: "5"}
    assert result.OUTPUT.weight[[1, 4]].tolist() == [0, 0]
    row = result.WEIGHTS.iloc[0]
    assert (row.reached, row.to_survey, row.missed, row.n_target) == (6, 4, 2, 20)
    assert total(result, counted(r1=3, r6=1)).estimate == pytest.approx(20)


def test_a_nontarget_unit_shrinks_the_frame():
    result = replace(sample(20, 4), NONTARGET="3")
    assert to_survey(result) == {1: 4, 2: 4, 4: 4, 5: 4}
    working = (
        "Units of habitat in the frame: 20 × (5 evaluated − 1 nontarget) / 5 = 16. "
        "Weight: 16 / 4 to survey = 4."
    )
    assert result.WEIGHTS.working[0] == working
    assert working in result.log
    assert total(result, counted(r1=3, r5=1)).estimate == 16


def test_one_run_or_several_give_the_same_and_a_cleared_status_gives_the_spare_back():
    once = replace(sample(20, 4), REFUSED="1 2", NONTARGET="5")
    first = replace(sample(20, 4), REFUSED="1;2")
    assert replace(first["OUTPUT"], NONTARGET="5").OUTPUT.equals(once.OUTPUT)
    assert replace(once["OUTPUT"]).OUTPUT.equals(once.OUTPUT)
    undone = replace(copy_of(first["OUTPUT"], status=["refused", *[None] * 19]))
    assert list(to_survey(undone)) == [2, 3, 4, 5]
    assert "Units 6 are no longer needed" in undone.warnings


def test_a_spare_that_is_already_marked_surveyed_does_not_unmark_the_base():
    result = replace(sample(10, 3, status=["refused", None, None, "surveyed", *[None] * 6]))
    assert total(result, counted(r2=1, r3=1, r4=4)).estimate == pytest.approx(20)


def test_a_unit_surveyed_out_of_order_is_named_and_stays_out():
    result = replace(sample(20, 4), REFUSED="2", VISITS=visits(1, 9))
    assert list(to_survey(result)) == [1, 3, 4, 5]
    assert "Units 9 were surveyed out of order: the next spare in 'sample' is unit 6" in (
        result.warnings
    )
    redds = counted(r1=4, r6=40, r9=40)
    assert total(result, redds, VISITS=visits(1, 3, 4, 5, 6, 9)).estimate == pytest.approx(20)


def test_spares_come_from_the_same_stratum_until_there_are_none():
    role = ["base", "base", "spare", "base", "base", "spare", "spare", "census"]
    result = replace(sample(8, 0, role=role, stratum=list("aaabbbbb")), REFUSED="1,2,4,8")
    assert to_survey(result) == pytest.approx({3: 3, 5: 2, 6: 2})
    assert "no spare left in stratum 'a' of 'sample' for units 2" in result.warnings
    assert "No spare can replace census units 8" in result.warnings


def test_unequal_weights_are_rescaled_and_a_certain_unit_keeps_its_own():
    """Three of the uncertain units are reached instead of two, and two stand in for the three."""
    ip = [1.0, 0.2, 0.4, 0.25, 0.25, 0.3, 0.3, 0.3]
    result = replace(sample(8, 3, ip=ip), REFUSED="2")
    assert to_survey(result) == pytest.approx({1: 1, 3: 1.5 / 0.6, 4: 1.5 / 0.375})
    assert result.OUTPUT.drw_ip.tolist() == ip
    assert total(result, counted(r1=7, r3=2, r4=1)).estimate == pytest.approx(16)


def test_a_unit_takes_its_sub_reaches_with_it_but_not_the_other_way():
    drawn = run("drawsample", INPUT=frame(), PERCENT=60, SEED=1)
    minor = drawn.OUTPUT.query("kind == 'subreach' and role == 'base'").iloc[0]
    after = replace(drawn["OUTPUT"], REFUSED=str(minor.unit_id)).OUTPUT
    assert set(after.status[after.unit_id == minor.unit_id]) == {"refused"}
    alone = replace(drawn["OUTPUT"], REFUSED=str(minor.reach_id))
    assert alone.OUTPUT.replaces.isna().all()
    assert "no spare is taken" in alone.warnings


@pytest.mark.parametrize(
    ("columns", "parameters", "message"),
    [
        ({}, dict(REFUSED="2", NONTARGET="2.0"), "both refused and nontarget"),
        (dict(role=None), {}, "no role field"),
        (dict(draw_order=None), {}, "no draw_order field"),
    ],
)
def test_what_cannot_be_replaced_is_refused(columns, parameters, message):
    assert message in refusal("replacereaches", SAMPLE=sample(6, 2, **columns), **parameters)


def panels(design, **parameters):
    return run("assignpanels", SAMPLE=design, **parameters)


def test_panels_are_consecutive_runs_and_the_first_year_is_the_base():
    result = panels(sample(12, 4), PRESET=2, FIRST_YEAR=2027, YEARS=4)
    names = ["annual", "3yr-1", "3yr-2", "3yr-3", "", ""]
    assert result.OUTPUT.panel.fillna("").tolist() == [name for name in names for _ in "12"]
    assert result.SCHEDULE.groupby("year").unit_id.apply(list).to_dict() == {
        2027: [1, 2, 3, 4],
        2028: [1, 2, 5, 6],
        2029: [1, 2, 7, 8],
        2030: [1, 2, 3, 4],
    }
    assert to_survey(result) == {1: 3, 2: 3, 3: 3, 4: 3}


def test_oregon_s_rotation_has_40_equal_panels_and_four_in_each_year():
    result = panels(sample(90, 8))
    assert result.OUTPUT.panel.value_counts().tolist() == [2] * 40
    assert result.SCHEDULE.groupby("year").panel.nunique().tolist() == [4] * 27
    times = result.SCHEDULE.groupby("unit_id").agg(cycle=("cycle", "first"), n=("year", "size"))
    assert set(times.cycle * times.n) == {27}


def test_any_cycles_with_shares_strata_and_a_census_unit():
    role = [*["base"] * 4, *["spare"] * 6, "census", *["base"] * 2, *["spare"] * 5]
    design = sample(18, 0, role=role, stratum=["a"] * 11 + ["b"] * 7)
    result = panels(design, CYCLES="4, 2", SHARES="25%, 75%", YEAR=2)
    assert result.SCHEDULE.query("year == 2").unit_id.tolist() == [5, 6, 7, 8, 11, 14, 15]
    assert to_survey(result) == {5: 2.5, 6: 2.5, 7: 2.5, 8: 2.5, 14: 3.5, 15: 3.5}


def test_a_later_year_feeds_replacement_and_the_estimators():
    first = copy_of(panels(sample(12, 4), PRESET=2)["OUTPUT"], status=["surveyed"] * 4 + [None] * 8)
    second = panels(first, PRESET=2, YEAR=2)
    assert second.OUTPUT.status.isna().all()
    assert "panel_in" not in second.OUTPUT
    assert total(second, counted(r1=1, r3=50, r6=2)).estimate == 9
    replaced = replace(second["OUTPUT"], REFUSED="5")
    assert list(to_survey(replaced)) == [1, 2, 6, 9]
    assert total(replaced, counted(r1=1, r9=2)).estimate == pytest.approx(9)
    third = panels(replaced["OUTPUT"], PRESET=2, YEAR=3)
    assert to_survey(third) == {1: 3, 2: 3, 7: 3, 8: 3}
    assert third.OUTPUT.status[4] == "refused"
    assert "had other panels" in panels(first, CYCLES="1, 2", YEAR=2).warnings


def test_an_agency_s_own_panels_are_kept():
    assert set(panels(sample(12, 4, panel="P1"), PRESET=2).OUTPUT.panel_in) == {"P1"}


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        (
            {},
            "need 40 units, and 'sample' has 12 in its order. Give shorter cycles in "
            "'Custom rotation cycles (years)' (CYCLES), such",
        ),
        (dict(CYCLES="1,2,3,4,5"), "too few for 5 cycles"),
        (dict(CYCLES="1, 2.5"), "whole numbers"),
        (dict(CYCLES="3, 3"), "different"),
        (dict(PRESET=2, SHARES="1"), "each of the 2 cycles"),
        (dict(PRESET=2, FIRST_YEAR=2027, YEAR=2), "(FIRST_YEAR) is 2027"),
    ],
)
def test_a_rotation_that_cannot_be_is_refused(parameters, message):
    assert message in refusal("assignpanels", SAMPLE=sample(12, 4), **parameters)


def test_a_rotation_is_carried_on_when_its_first_year_is_not_given_again():
    """Units 1 and 2 are annual, and the three panels are 3 and 4, 5 and 6, and 7 and 8."""
    layer = run("assignpanels", SAMPLE=sample(20, 4), CYCLES="1, 3", FIRST_YEAR=2027)["OUTPUT"]
    for year, due in ((2028, [5, 6]), (2029, [7, 8]), (2031, [5, 6])):
        result = run("assignpanels", SAMPLE=layer, CYCLES="1, 3", YEAR=year)
        assert sorted(to_survey(result)) == [1, 2, *due]
        layer = result["OUTPUT"]
    assert not run("assignpanels", SAMPLE=layer, CYCLES="1, 3", FIRST_YEAR=2027).warnings
    afresh = run("assignpanels", SAMPLE=layer, CYCLES="1, 3", FIRST_YEAR=2032)
    assert "out of turn" in afresh.warnings
