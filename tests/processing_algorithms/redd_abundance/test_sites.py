"""Sites drawn as points on lines, whose weights are lengths of stream. Worked by hand."""

import pytest

from kit.layers import points, rows
from kit.running import refusal, run

MILE = 1.609344


def total(sites, **parameters):
    return run("estimatetotal", SAMPLE=sites, VALUE_FIELD="redds", **parameters)


def refused(sites, **parameters):
    return refusal("estimatetotal", SAMPLE=sites, VALUE_FIELD="redds", **parameters)


@pytest.mark.parametrize(
    ("unit", "fields"),
    [
        (1, dict(wgt=20.0, length_m=[500, 1000, 2000])),
        (2, dict(Weight=20_000, Length_km=[0.5, 1, 2])),
        (3, dict(wgt_mi=20 / MILE, miles=[0.5 / MILE, 1 / MILE, 2 / MILE])),
        (1, dict(ip=0.05, length_m=[500, 1000, 2000])),
    ],
)
def test_the_total_is_the_weighted_sum_of_densities(unit, fields):
    """Densities are 2, 4 and 9 a km, with s² = 13, and the frame is 60 km."""
    sites = points([(0, 0), (900, 0), (0, 700)], siteID=list("abc"), redds=[1, 4, 18], **fields)
    found = total(sites, WEIGHT_UNIT=unit).TOTALS.iloc[0]
    assert (found.estimate, found.se**2) == pytest.approx((300, 60**2 * 13 / 3))
    assert (found.density, found.frame_km, found.observed) == pytest.approx((5, 60, 23))


EVALUATED = dict(
    siteID=[f"Site-{number:02}" for number in range(1, 9)],
    siteuse=["Legacy"] + ["Base"] * 3 + ["Over"] * 4,
    EvalStatus=[
        "Target_Sampled",
        "TS",
        "Landowner_Denial",
        "NonTarget",
        "TS",
        "TS",
        "NotEval",
        None,
    ],
    redds=[2, 4, None, None, 6, 8, None, None],
    length_m=1000,
)


@pytest.mark.parametrize(
    ("unit", "weights"),
    [(1, [30] * 8), (0, [30] * 8), (1, [20] * 6 + [0] * 2), (1, [25, 25, 0, 0, 25, 25, 0, 0])],
)
def test_used_oversample_refusals_and_nontarget_sites(unit, weights):
    """Four base sites stand for 120 km. Five of six evaluated are target, with a mean of 5."""
    result = total(rows(**EVALUATED, wgt=weights), WEIGHT_UNIT=unit)
    assert (result.TOTALS.estimate[0], result.TOTALS.n[0]) == pytest.approx((500, 4))
    assert not result.warnings


def test_strata_and_unequal_weights_are_adjusted_as_in_spsurvey():
    """In a, the refused 30 km go to the other sites in proportion to their weights."""
    sites = rows(
        siteuse="Base",
        stratum=list("aaabb"),
        wgt=[10, 20, 30, 5, 5],
        status=[None, None, "refused", None, None],
        redds=[1, 4, None, 2, 4],
        walked=500,
    )
    found = total(sites, WEIGHT_UNIT=1, LENGTH_FIELD="walked").TOTALS
    assert found.estimate.tolist() == pytest.approx([420, 360, 60])
    assert found.frame_km.tolist() == [70, 60, 10]


@pytest.mark.parametrize(
    "fields",
    [
        dict(wgt_km=14),
        dict(wgt=14_000),
        dict(wgt=0.8),
        dict(wgt=13.8472),
        dict(wgt=14, length_m=1609.344),
    ],
)
def test_weights_that_are_plainly_lengths_need_their_unit(fields):
    sites = points(
        [(0, 0), (900, 0), (0, 700)], reach_id=[1, 2, 3], siteuse="Base", redds=2, **fields
    )
    assert "seems to hold lengths of stream" in refused(sites)
    if fields.get("length_m"):
        assert total(sites, WEIGHT_UNIT=0).TOTALS.estimate[0] == pytest.approx(84)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (dict(length_m=None), "does not give the length of stream"),
        (dict(length_m=1), "most sites are under 20 m long"),
        (dict(wgt=[None] + [30] * 7), "Give every surveyed site its design weight"),
        (dict(EvalStatus="maybe"), "has 'maybe'"),
        (dict(EvalStatus=None, redds=[1] * 4 + [0] * 4), "have a value of 0 and no status"),
    ],
)
def test_sites_that_would_give_a_wrong_total_are_refused(fields, message):
    assert message in refused(rows(**{**EVALUATED, "wgt": 30, **fields}), WEIGHT_UNIT=1)


def test_a_surveyed_unit_with_no_weight_is_named():
    units = rows(reach_id=[1, 2, 3], weight=[None, 2.5, 2.5], status="surveyed", redds=1)
    assert "no value in feature 1. Give every surveyed unit its weight" in refused(units)
