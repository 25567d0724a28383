"""Spawner-recruit curves, against real broods, R's nls and working by hand."""

import numpy as np
import pandas as pd
import pytest

from kit.cases.population import as_layer
from kit.running import refusal, run
from kit.shared import real

pytestmark = pytest.mark.slow

BROODS = pd.DataFrame(
    {
        "year": range(2000, 2012),
        "spawners": [20, 900, 60, 150, 400, 35, 700, 90, 250, 1200, 50, 500],
        "recruits": [70, 560, 330, 340, 890, 160, 700, 210, 720, 1010, 190, 540],
    }
)
RETURNS = BROODS.rename(columns={"recruits": "returns"})
ALPHA = 4.790054


def fitted(*tables, **more):
    result = run("spawnerrecruit", INPUT=as_layer(pd.concat(tables)), **more)
    return result, result.OUTPUT.set_index("parameter")


def test_the_columbias_chinook(tmp_path):
    """The right answers are those that come with the shared data."""
    layer, page = real("spawner_recruit/columbia_chinook.csv"), tmp_path / "page.html"
    result = run("spawnerrecruit", INPUT=layer, GROUP_FIELD="Population", REPORT=str(page))
    found = result.OUTPUT.set_index(["group", "parameter"])
    assert found.estimate["Chiwawa R."][:2].tolist() == pytest.approx([334.19, 248_586], rel=1e-4)
    creek = found.estimate["Catherine Creek"][:2].tolist()
    assert creek == pytest.approx([557.77, 135_387], rel=1e-4)
    methow = found.loc["Methow R.", "beta"]
    assert methow[["estimate", "se", "upper"]].isna().all()
    assert (methow.detail, methow.lower > 0) == ("not identified", True)
    assert "Methow R.: Capacity is not identified" in result.warnings
    assert "Chiwawa R.: There is no row for 1999." in result.warnings
    assert page.read_text(encoding="utf-8").count("<img") == 3


@pytest.mark.parametrize(
    ("model", "alpha", "beta", "others"),
    [
        (
            0,
            [ALPHA, 0.801235, 3.384413, 7.160906],
            [951.0137, 166.8702, 663.8791, 1463.9969],
            [0.2573835, 752.4745, 235.9876],
        ),
        (
            1,
            [3.770043, 0.493688, 2.815981, 5.047343],
            [843.6507, 94.7824, 664.8263, 1117.8350],
            [0.2968315, 807.2537, 330.4951],
        ),
    ],
)
def test_both_curves_are_those_of_r(model, alpha, beta, others):
    """From nls in R, with uniroot and optimize for the profiles, equilibrium and yield."""
    result, found = fitted(BROODS, MODEL=model, ADULTS=True)
    assert found.index.tolist() == ["alpha", "beta", "sigma", "equilibrium", "spawners_msy"]
    figures = found[["estimate", "se", "lower", "upper"]][:2]
    np.testing.assert_allclose(figures, [alpha, beta], rtol=2e-5)
    assert found.estimate[2:].tolist() == pytest.approx(others, rel=1e-5)
    assert result.MODELS.aicc.tolist() == pytest.approx([10.482015, 13.904352], rel=1e-6)
    assert "Beverton-Holt fits better, by 3.4" in result.log


def test_juveniles_give_no_equilibrium():
    assert fitted(BROODS)[1].index.tolist() == ["alpha", "beta", "sigma"]
    parr = as_layer(BROODS.rename(columns={"recruits": "Parr"}))
    assert "field 'Parr'" in refusal("spawnerrecruit", INPUT=parr, ADULTS=True)


@pytest.mark.parametrize(
    ("alpha", "beta", "distance", "inside"),
    [(6, 1100, 2.55018, "yes"), (6.3, 1100, 3.13476, "no"), (3, 700, 7.25099, "no")],
)
def test_a_habitat_model_is_held_against_the_joint_region(alpha, beta, distance, inside):
    """The distances are from R. A Ricker curve in the results makes no difference."""
    result, found = fitted(BROODS, EDT_ALPHA=alpha, EDT_BETA=beta, MODEL=1)
    assert found.estimate.edt_distance == pytest.approx(distance, rel=1e-5)
    assert found.inside.edt_distance == inside
    assert ("only just outside" in result.warnings) == (alpha == 6.3)


def test_each_population_has_its_own_habitat_model():
    one = BROODS.assign(stock="A", edt_alpha=6, edt_beta=1100)
    other = BROODS.assign(stock="B", edt_alpha=3, edt_beta=700)
    result, found = fitted(one, other, BROODS[:3].assign(stock="C"))
    assert found.inside.edt_distance.tolist() == ["yes", "no"]
    assert found[found.group == "C"].estimate.isna().all()
    assert len(result.REJECTED) == 3
    both = as_layer(pd.concat([one, other]))
    assert "2 populations" in refusal("spawnerrecruit", INPUT=both, EDT_ALPHA=5, EDT_BETA=900)


def test_flat_recruits_give_no_productivity(tmp_path):
    flat = BROODS.assign(recruits=[500, 320] * 6)
    result, found = fitted(flat, ADULTS=True, REPORT=str(tmp_path / "page.html"))
    assert found.estimate[["alpha", "spawners_msy"]].isna().all()
    assert found.estimate.beta == pytest.approx(400)  # their geometric mean
    assert "Productivity is not identified" in result.warnings


def test_a_population_that_does_not_replace_itself():
    result, found = fitted(BROODS.assign(recruits=BROODS.recruits / 10), ADULTS=True)
    assert found.estimate.alpha == pytest.approx(ALPHA / 10)
    assert found.estimate[["equilibrium", "spawners_msy"]].tolist() == [0, 0]
    assert "do not replace themselves" in result.warnings


STRAYS = np.arange(12) * 3.0
NATURAL = BROODS.spawners - STRAYS / 2


@pytest.mark.parametrize(
    ("columns", "more"),
    [
        (dict(spawners=NATURAL, hatchery=STRAYS), dict(FITNESS=0.5)),
        (dict(spawners=NATURAL + STRAYS, hos=STRAYS), dict(FITNESS=0.5, HATCHERY_INCLUDED=True)),
        (dict(spawners=NATURAL + STRAYS, pHOS=STRAYS / (NATURAL + STRAYS)), dict(FITNESS=0.5)),
        (
            dict(spawners=NATURAL, hos=STRAYS * ([2, 1] * 6), fitness=[0.25, None] * 6),
            dict(FITNESS=0.5),
        ),
    ],
)
def test_hatchery_spawners_count_at_their_fitness(columns, more):
    result, found = fitted(BROODS.assign(**columns), **more)
    assert result.BROODS.spawners.tolist() == pytest.approx(BROODS.spawners.tolist())
    assert found.estimate.alpha == pytest.approx(ALPHA)


def test_recruits_are_built_from_returns_and_incomplete_broods_left_out():
    result, found = fitted(RETURNS[RETURNS.year != 2008], AGE_SHARES="3,25,4,75")
    broods = result.BROODS.set_index("year")
    assert broods.recruits[[2000, 2007]].tolist() == [340 / 4 + 890 * 0.75, 190 / 4 + 540 * 0.75]
    incomplete = broods.index[broods.reason == "an incomplete brood"].tolist()
    assert incomplete == [2004, 2005, 2009, 2010, 2011]
    assert (broods.reason[2008], found.n.alpha) == ("no row", 6)
    assert "equilibrium" in found.index


@pytest.mark.parametrize("unit", [0.1, 10, 3])
def test_ages_by_year_as_shares_percentages_or_fish(unit):
    young = np.array([2, 2, 2, 1, 3, 2, np.nan, 2, 2, 2, 2, 2])
    result, _ = fitted(RETURNS.assign(age_3=young * unit, Age4=(10 - young) * unit))
    expected = [340 * 0.1 + 890 * 0.7, 890 * 0.3 + 160 * 0.8, 160 * 0.2 + 700 * 0.8]
    assert result.BROODS.recruits[:3].tolist() == pytest.approx(expected)
    assert "2006 have no ages" in result.warnings


def test_zero_and_missing_years_are_listed():
    odd = pd.DataFrame(
        {"year": [2013, 2014, 2015], "spawners": [0, 9, None], "recruits": [5, 0, 5]}
    )
    result, found = fitted(BROODS, odd)
    assert found.estimate.alpha == pytest.approx(ALPHA)
    for text in ("spawners are left out: 2013", "out: 2014", "out: 2015", "no row for 2012"):
        assert text in result.warnings
    assert result.REJECTED.year.tolist() == [2013, 2014, 2015]


def test_spawners_and_recruits_alone_are_enough(tmp_path):
    _, found = fitted(BROODS.drop(columns="year"), REPORT=str(tmp_path / "page.html"))
    assert found.estimate.alpha == pytest.approx(ALPHA)


@pytest.mark.parametrize("dated", [True, False])
def test_a_row_of_totals_is_no_brood(dated):
    broods = BROODS.assign(phos=0.2)
    table = pd.concat(
        [broods.sum().to_frame().T.assign(year="Total"), broods.astype({"year": str})]
    )
    result, found = fitted(table if dated else table.drop(columns="year"))
    assert found.estimate.alpha == pytest.approx(ALPHA)
    assert result.REJECTED.spawners.tolist() == [BROODS.spawners.sum()]


@pytest.mark.parametrize(
    ("table", "more", "named"),
    [
        (BROODS.astype(str).replace("1200", "1.200"), {}, "'1.200' in feature 10"),
        (BROODS.assign(year=None), {}, "No row has a year"),
        (BROODS[:4], {}, "A curve needs 5 broods, and there are 4"),
        (BROODS.assign(spawners=50), {}, "the same spawners"),
        (BROODS.assign(year=2000), {}, "more than one row for 2000"),
        (BROODS.assign(recruits=-1), {}, "Field 'recruits' of 'table' has '-1'"),
        (BROODS, dict(EDT_ALPHA=5), "needs both"),
        (BROODS, dict(FITNESS=0.5), "no field of hatchery spawners"),
        (BROODS.assign(hatchery=0.3), {}, "look like shares"),
        (BROODS.assign(phos=30), {}, "not a percentage"),
        (BROODS.assign(hos=30), dict(HATCHERY_INCLUDED=True), "more than all the spawners"),
        (RETURNS, {}, "returns but no ages"),
        (RETURNS, dict(AGE_SHARES="3,0.5,4,0.3"), "add up to 1 or 100"),
        (RETURNS.assign(age_3=0.5, age_4=0.3), {}, "add up to 0.8"),
        (RETURNS.assign(age_3=0.5, age_1_3=0.5), {}, "Field 'age_1_3'"),
    ],
)
def test_wrong_inputs(table, more, named):
    assert named in refusal("spawnerrecruit", INPUT=as_layer(table), **more)
