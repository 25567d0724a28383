"""Which units are used in the expansion, and the totals that they give. Worked by hand."""

from math import sqrt

import numpy as np
import pytest

from kit.layers import copy_of, lines, points, rows
from kit.running import refusal, run
from kit.surveys import DAYS, counted, sample, visits


def estimate(design, redds, **parameters):
    return run("estimateredds", SAMPLE=design, REDDS=redds, **parameters)


def total(*arguments, **parameters):
    return estimate(*arguments, **parameters).TOTALS.iloc[0]


def statuses(*first):
    return [*first, *[None] * (10 - len(first))]


def test_by_role_a_base_unit_without_redds_is_a_zero():
    found = total(sample(10, 3), counted(r1=4, r2=2))
    assert (found.estimate, found.n, found.domain) == (20, 3, "all")
    assert found.se == pytest.approx(sqrt(100 * 0.7 * 4 / 3))


def test_by_visits_a_base_unit_never_walked_is_no_zero():
    result = estimate(sample(10, 3), counted(r1=4, r2=2), VISITS=visits(1, 2))
    assert result.TOTALS.estimate.item() == 30
    assert "No survey is on record for 1 drawn unit (reach 3)" in result.warnings


def test_status_overrules_visits_and_the_next_spare_stands_in():
    design = sample(10, 3, status=statuses(None, None, "Refused", "surveyed"))
    found = total(design, counted(r1=4, r2=2, r4=3), VISITS=visits(1, 2, 3))
    assert (found.estimate, found.n) == (30, 3)


def test_a_nontarget_unit_is_a_true_zero():
    design = sample(10, 3, status=statuses("surveyed", "surveyed", "nontarget"))
    assert total(design, counted(r1=4, r2=2)).estimate == 20


def test_redds_in_spares_that_the_draw_never_reached_stay_out():
    result = estimate(sample(10, 2), counted(r1=4, r2=2, r8=50))
    assert result.TOTALS.estimate.item() == 30
    assert len(result.REJECTED) == 50
    assert "spare units that the draw never reached" in result.warnings


def test_a_domain_surveyed_whole_gets_its_census_and_its_extra_reaches_stay_out():
    basin = ["Rowdy", "Mill", "Rowdy", *["Rowdy"] * 4, "Mill", "Mill", "Rowdy"]
    redds = counted(r1=4, r2=2, r3=6, r8=50, r9=1)
    result = estimate(
        sample(10, 3, basin=basin), redds, VISITS=visits(1, 2, 3, 8, 9), DOMAIN_FIELD="basin"
    )
    found = result.TOTALS.set_index("domain")
    assert found.estimate.to_dict() == pytest.approx({"all": 40, "Mill": 53, "Rowdy": 100 / 3})
    assert (found.basis["Mill"], found.se["Mill"]) == ("census", 0)
    assert found.se["Rowdy"] == pytest.approx(sqrt(100 * 0.7 * np.var([4, 0, 6], ddof=1) / 3))
    assert "never reached 2 surveyed spare units (reaches 8, 9)" in result.warnings


def test_a_domain_with_no_surveyed_unit_is_empty_not_zero():
    result = estimate(sample(4, 2, basin=list("aaab")), counted(r1=1), DOMAIN_FIELD="basin")
    assert np.isnan(result.TOTALS.set_index("domain").estimate["b"])
    assert "are left empty" in result.warnings


def test_strata_add_and_a_census_unit_counts_once():
    role = ["base", "base", "spare", "spare", "base", "base", "spare", "census"]
    design = sample(8, 0, role=role, stratum=list("aaaabbbb"))
    found = total(design, counted(r1=1, r2=3, r5=2, r6=6, r8=100))
    assert found.estimate == 4 * 2 + 3 * 4 + 100
    assert found.se == pytest.approx(sqrt(4 * 2 * 2 / 2 + 3 * 1 * 8 / 2))


def test_one_surveyed_unit_gives_a_total_but_no_se():
    found = total(sample(5, 1), counted(r1=2))
    assert found.estimate == 10
    assert found.se is None


def test_seasons_are_estimated_apart():
    redds = rows(reach_id=[1, 1, 2], species="coho", date=[DAYS[0], "2015-12-01", "2015-12-09"])
    totals = estimate(sample(4, 2), redds).TOTALS
    assert totals[["season", "estimate"]].values.tolist() == [["2014-15", 2], ["2015-16", 4]]


def test_an_id_is_the_same_as_a_number_or_as_text():
    redds = rows(reach_id=["1.0", " 2"], species=["CO", "Coho salmon"])
    assert total(sample(4, 2, reach_id=[1.0, 2.0, 3.0, 4.0]), redds).estimate == 4


def test_probabilities_with_no_roles_are_named_and_not_used():
    design = sample(4, 2, ip=[0.2, 0.6, 0.6, 0.6], role=None)
    result = estimate(design, counted(r1=1), VISITS=visits(1, 2))
    assert result.TOTALS.estimate.item() == 2
    assert "run Adopt existing frame first" in result.warnings


def test_a_sample_cut_down_to_its_base_is_refused():
    design = copy_of(sample(10, 3, ip=0.3), order=[0, 1, 2])
    assert "needs the whole frame" in refusal("estimateredds", SAMPLE=design, REDDS=counted(r1=1))


@pytest.mark.parametrize(
    ("design", "redds", "message"),
    [
        (dict(status="done"), {}, "has 'done'"),
        (dict(ip=[0.2, 0.6, 0.2, 0.2]), {}, "add up to 1.2, but should"),
        (dict(ip=[0.2, None, 0.6, None]), {}, "none for units 2"),
        (dict(ip=[20, 60, None, None]), {}, "above 1"),
        (dict(drw_format=2), {}, "format 2, from a newer ReddFrame"),
        (dict(role=None), {}, "does not say which units were surveyed"),
        ({}, dict(reach_id=[1, 77]), "has '77' in feature 2"),
        ({}, dict(age=[1, 9]), "has '9' in feature 2"),
        ({}, dict(date=[DAYS[0], "soon"]), "has 'soon' in feature 2"),
        ({}, dict(redd_id="a"), "more than one reach"),
    ],
)
def test_what_would_give_a_wrong_number_is_refused(design, redds, message):
    redds = rows(**{"reach_id": [1, 2], "species": "coho", **redds})
    assert message in refusal("estimateredds", SAMPLE=sample(4, 2, **design), REDDS=redds)


def test_redds_attached_to_another_frame_are_refused():
    redds = points([(500, 0), (700, 0)], species="coho")
    attached = run("attachobservations", INPUT=redds, FRAME=sample(4, 2))["OUTPUT"]
    other = sample(4, 2, reach_id=[4, 3, 2, 1])
    assert "a different frame" in refusal("estimateredds", SAMPLE=other, REDDS=attached)


def test_a_nontarget_unit_represents_others_only_if_roles_say_that_it_was_drawn():
    """Of 10 units, two were surveyed and held 6 redds, one was refused and one is no habitat."""
    status = ["surveyed", "surveyed", "refused", "nontarget", *[""] * 6]
    given = dict(REDDS=counted(r1=2, r2=4), REPLICATES=2)
    paths = [[(1000 * i + 1000, 0), (1000 * i, 0)] for i in range(10)]
    frame = lines(paths, reach_id=list(range(1, 11)), status=status)
    known = run("estimateredds", SAMPLE=frame, **given)
    assert known.TOTALS.estimate[0] == pytest.approx(9 * 3)
    assert "add a field named role" in known.warnings
    assert "No redd has an id" in known.warnings
    drawn = copy_of(frame, role=["base"] * 4 + ["spare"] * 6)
    result = run("estimateredds", SAMPLE=drawn, **given)
    assert result.TOTALS.estimate[0] == pytest.approx(10 * 3 / 4 * 3)
    assert "add a field named role" not in result.warnings
