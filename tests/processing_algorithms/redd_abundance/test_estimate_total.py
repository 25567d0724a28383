"""Totals of a field, against spsurvey's figures and by hand."""

from math import sqrt

import numpy as np
import pytest

from kit.designs import as_points, reference_sample
from kit.layers import lines, rows
from kit.plain import reference
from kit.running import refusal, run
from kit.surveys import sample


def estimate(design, **parameters):
    return run("estimatetotal", SAMPLE=design, **{"VALUE_FIELD": "redds", **parameters})


def total(*arguments, **parameters):
    return estimate(*arguments, **parameters).TOTALS.iloc[0]


def values(*first, count=10):
    return [*first, *[None] * (count - len(first))]


@pytest.mark.parametrize("form", ["whole frame", "no roles", "drawn units with weights"])
@pytest.mark.parametrize("name", ["equal", "by_length", "stratified"])
def test_totals_and_local_errors_match_spsurvey(name, form):
    units, expected = reference_sample(name), reference("expected").set_index("sample").loc[name]
    if form != "whole frame":
        units = units.drop(columns="role")
    if form == "drawn units with weights":
        units = units.dropna().assign(weight=1 / units.ip).drop(columns="ip")
    found = total(as_points(units), VARIANCE=1)
    assert (found.estimate, found.se) == pytest.approx(
        (expected.total, expected.se_local), abs=1e-6
    )


@pytest.mark.parametrize("name", ["equal", "by_length", "stratified"])
def test_estimate_redds_gives_the_same_for_each_design(name):
    units, expected = reference_sample(name), reference("expected").set_index("sample").loc[name]
    paths = [
        [(x - 500_009, y - 4_600_000), (x - 499_991, y - 4_600_000)]
        for x, y in zip(units.x, units.y)
    ]
    ip = [None if np.isnan(p) else p for p in units.ip]
    design = lines(paths, reach_id=units.unit_id, role=units.role, stratum=units.stratum, ip=ip)
    drawn = units[units.role == "base"]
    redds = rows(reach_id=drawn.unit_id.repeat(drawn.redds), species="coho")
    found = run("estimateredds", SAMPLE=design, REDDS=redds, VARIANCE=1, REPLICATES=2).TOTALS.iloc[
        0
    ]
    assert (found.estimate, found.se) == pytest.approx(
        (expected.total, expected.se_local), abs=1e-6
    )


def test_the_finite_frame_choice_scales_the_local_variance():
    found = total(as_points(reference_sample("equal")), VARIANCE=2)
    assert found.se == pytest.approx(reference("expected").se_local[0] * sqrt(0.85))


def test_total_mean_and_density_by_hand():
    """Reaches are 2 km long. The values' SD is 2, and t with 2 degrees of freedom is 4.303."""
    found, se = total(sample(10, 3, redds=values(4, 2, 0))), sqrt(0.7 * 4 / 3)
    assert (found.estimate, found.se) == pytest.approx((20, 10 * se))
    assert (found["mean"], found.mean_se) == pytest.approx((2, se))
    assert (found.density, found.dens_se) == pytest.approx((1, se / 2))
    assert found.dens_upper == pytest.approx(1 + 4.303 * se / 2, abs=1e-3)


def test_unequal_probabilities_by_hand():
    """z is 10 and 30, with 0.8 and 0.6 unseen, so their centre is 130 / 7."""
    found = total(sample(10, 2, redds=values(2, 12), ip=values(0.2, 0.4)))
    assert found.estimate == pytest.approx(40)
    assert found.se**2 == pytest.approx(2 * (0.8 * (60 / 7) ** 2 + 0.6 * (80 / 7) ** 2))


def test_strata_and_domains_get_rows_and_census_units_add_no_variance():
    role = ["base", "base", "spare", "spare", "base", "base", "spare", "census"]
    columns = dict(role=role, stratum=list("aaaabbbb"), side=list("lrlrlrll"))
    design = sample(8, 0, redds=[1, 3, None, None, 2, 6, None, 100], **columns)
    found = estimate(design, DOMAIN_FIELD="side").TOTALS.set_index("domain")
    assert found.estimate.to_dict() == pytest.approx(dict(all=120, a=8, b=112, l=105, r=15))
    assert found.grouping.tolist() == ["all", "stratum", "stratum", "side", "side"]
    assert (found.se[:3] ** 2).tolist() == pytest.approx([20, 8, 12])


@pytest.mark.parametrize("variance", [0, 1])
def test_a_frame_surveyed_whole_has_no_error(variance):
    found = total(sample(5, 5, redds=[1, 5, 2, 9, 0]), VARIANCE=variance)
    assert (found.estimate, found.se, found.basis) == (17, 0, "census")


@pytest.mark.parametrize("variance", [0, 1])
def test_one_unit_in_a_stratum_gets_a_warning_and_no_error_of_zero(variance):
    role = ["base", "base", "spare", "base", "spare"]
    design = sample(5, 0, role=role, stratum=list("aaabb"), redds=[1, 3, None, 4, None])
    result = estimate(design, VARIANCE=variance)
    assert result.TOTALS.estimate.tolist() == pytest.approx([14, 6, 8])
    assert result.TOTALS[["se", "mean_se"]].isna().all(axis=1).tolist() == [True, False, True]
    assert "Only 1 of the 2 units in stratum 'b'" in result.warnings
    assert ("simple random sampling formula is used there" in result.warnings) == bool(variance)


def test_a_domain_with_one_surveyed_unit_keeps_its_weight_and_has_no_error_for_its_mean():
    design = sample(10, 2, redds=values(4, 2), side=list("lrllrrllrr"))
    found = estimate(design, DOMAIN_FIELD="side").TOTALS.iloc[1]
    assert (found.estimate, found["mean"]) == (20, 4)
    assert np.isnan(found.mean_se)


def test_nontarget_units_are_out_of_the_mean_and_sub_reaches_add_to_their_unit():
    design = sample(
        5,
        3,
        unit_id=[1, 2, 3, 4, 1],
        redds=[1, 5, None, None, 2],
        status=values(None, None, "nontarget", count=5),
    )
    found = total(design)
    assert (found.estimate, found["mean"], found.density) == pytest.approx((32 / 3, 4, 8 / 6))


def test_an_empty_value_is_no_zero_unless_the_user_says_so():
    design = sample(10, 3, redds=values(4, 2))
    result = estimate(design)
    assert result.TOTALS.estimate[0] == pytest.approx(30)
    assert "Units 3 have no value" in result.warnings
    assert total(design, EMPTY_IS_ZERO=True).estimate == pytest.approx(20)
    marked = sample(10, 3, redds=values(4, 2), status=values(*["surveyed"] * 3))
    message = refusal("estimatetotal", SAMPLE=marked, VALUE_FIELD="redds")
    assert "no value in feature 3. They are marked as surveyed" in message


def test_values_on_spares_that_nobody_marked_stay_out():
    result = estimate(sample(4, 2, redds=[1, 3, 50, 50]))
    assert result.TOTALS.estimate[0] == 8
    assert "The values of 2 units (reaches 3, 4) are left out" in result.warnings


def test_a_frame_s_intrinsic_potential_is_no_inclusion_probability():
    frame = sample(3, 0, role=None, mouth_m=0.0, IP=[0.2, 0.9, 0.5], redds=[1, 2, 3])
    assert total(frame).estimate == 6


def test_our_own_sample_cut_down_to_its_base_is_refused():
    design = sample(3, 3, redds=1, ip=0.3, n_frame=10)
    assert "needs the whole frame" in refusal("estimatetotal", SAMPLE=design, VALUE_FIELD="redds")
