"""Trend and power, against R and working by hand."""

import numpy as np
import pandas as pd
import pytest

from kit.cases.population import as_layer
from kit.layers import lines, rows
from kit.running import refusal, run

pytestmark = pytest.mark.slow

SERIES = pd.DataFrame(
    {
        "year": [2008, 2009, 2010, 2012, 2013, 2014, 2016, 2017],
        "estimate": [410, 520, 300, 350, 190, 260, 120, 170],
        "se": [30, 75, 15, 45, 10, 50, 7.5, 25],
    }
)
RATE = ["estimate", "lower", "upper", "p_value"]


def fitted(*tables, **more):
    result = run("trend", INPUT=as_layer(pd.concat(tables)), **more)
    return result, result.OUTPUT.set_index("parameter")


def test_without_errors_it_is_rs_regression_and_noncentral_t():
    """From lm, confint and pt(ncp) in R."""
    result, found = fitted(SERIES.drop(columns="se"))
    expected = [-12.36097, -18.47097, -5.79308, 0.0042487]
    assert found.loc["rate_pct", RATE].tolist() == pytest.approx(expected, rel=1e-4)
    assert found.estimate.change_pct == pytest.approx(100 * (0.8763903**9 - 1), rel=1e-5)
    figures = found.estimate[["year_cv_pct", "power_pct", "years_needed", "detectable_pct"]]
    assert figures.tolist() == pytest.approx([25.7992, 67.6189, 11, 55.2967], rel=3e-4)
    assert found.lower.power_pct < 67 < found.upper.power_pct
    assert "no standard errors" in result.warnings
    assert "no estimate for 2011, 2015" in result.warnings
    assert "The estimates are declining: -12.4% a year" in result.log


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (0, [-12.51663, -18.70803, -5.85367, 0.0042934, 23.69579, 12.52978, 60.67968]),
        (1, [-9.89508, -35.24177, 25.37244, 0.469496, 39.93733, 21.67591, 126.2862]),
    ],
)
def test_with_errors_it_is_rs_generalised_regression(model, expected):
    """From optimize, lm and uniroot in R, with the covariance matrices written out."""
    _, found = fitted(SERIES, MODEL=model)
    figures = [*found.loc["rate_pct", RATE], *found.loc["year_cv_pct", RATE[:3]]]
    assert figures == pytest.approx(expected, rel=2e-4)
    assert model or found.detail.rate_pct.endswith("-35.2% to +25.4%")


def test_points_on_a_line_still_carry_their_sampling_error():
    years = np.arange(8)
    line = pd.DataFrame({"year": 2000 + years, "estimate": 500 * 0.95**years})
    _, found = fitted(line.assign(se=0.4 * line.estimate))
    half = 1.96 * np.sqrt(np.log(1.16) / 42)  # from the sampling error alone
    assert found.estimate.rate_pct == pytest.approx(-5)
    assert np.log1p(found.upper.rate_pct / 100) - np.log(0.95) == pytest.approx(half, rel=1e-4)
    assert found.p_value.rate_pct > 0.05


def test_zeros_are_fitted_and_not_dropped():
    """From glm(family = quasipoisson) in R."""
    result, found = fitted(SERIES.assign(estimate=[41, 52, 30, 0, 19, 6, 0, 7], se=1))
    expected = [-27.18263, -41.62799, -9.16246, 0.0126662]
    assert found.loc["rate_pct", RATE].tolist() == pytest.approx(expected, rel=1e-4)
    assert (found.n.rate_pct, found.model.rate_pct) == (8, "quasi-Poisson")
    assert "zero in 2012, 2016" in result.warnings


def test_each_year_as_a_percentage_of_earlier_ones():
    years = dict(season=["2011-12", "2012-13", "2014-15", "2015-16"], estimate=[200, 100, 0, 50])
    result, _ = fitted(pd.DataFrame(years).assign(se=[20, 10, 0, 5]))
    annual = result.ANNUAL.fillna(-1)
    assert annual.year.tolist() == [2011, 2012, 2013, 2014, 2015]
    assert annual.pct_prev.tolist() == [-1, 50, -1, -1, -1]
    assert annual.pct_mean.tolist() == [-1, 50, -1, 0, 50]
    pairs = result.COMPARED.set_index(["year", "base_year"])
    assert pairs.estimate[2015].fillna(-1).tolist() == [25, 50, -1]
    assert pairs.upper[2012, 2011] == pytest.approx(50 * np.exp(1.96 * 0.14107), rel=1e-4)


def test_two_years_give_no_trend_but_a_given_variation_gives_power(tmp_path):
    two = SERIES[:2].assign(se=0)
    result, found = fitted(two, REPORT=str(tmp_path / "page.html"))
    assert found.estimate[["rate_pct", "power_pct"]].isna().all()
    assert "needs 3 years or more" in result.warnings
    assert "needs 3 years or more" in (tmp_path / "page.html").read_text(encoding="utf-8")
    result, found = fitted(two, YEAR_CV=25.79917)
    assert found.estimate.power_pct == pytest.approx(67.6189, rel=3e-4)
    power = result.POWER.set_index(["years", "decline"]).power
    assert power[5, 50] < power[10, 50] == found.estimate.power_pct < power[10, 60]


@pytest.mark.parametrize("estimates", [[0] * 8, [5] + [0] * 7, [7] * 8])
def test_series_that_cannot_have_a_rate(estimates, tmp_path):
    _, found = fitted(SERIES.assign(estimate=estimates, se=0), REPORT=str(tmp_path / "page.html"))
    assert found.estimate[["rate_pct", "power_pct"]].isna().all()


def test_a_missing_error_is_not_taken_for_a_census():
    even = SERIES.assign(se=0.2 * SERIES.estimate)
    result, found = fitted(even.assign(se=even.se.where(even.year != 2010)))
    assert found.upper.rate_pct == pytest.approx(fitted(even)[1].upper.rate_pct)
    assert "no standard error for 2010" in result.warnings


def test_runs_of_good_and_bad_years_are_reported():
    wave = rows(year=range(1990, 2014), estimate=300 + 200 * np.cos(np.arange(24) / 2), se=10)
    assert "come in runs" in run("trend", INPUT=wave).warnings
    assert "come in runs" not in fitted(SERIES)[0].warnings


def test_series_are_never_mixed():
    plain = SERIES.drop(columns="se").assign(species="CO", domain="all", crew="a")
    rising = plain.assign(estimate=1e5 / plain.estimate)
    _, found = fitted(plain, rising.assign(domain="Mill"), rising.assign(species="chinook"))
    rates = found.loc["rate_pct"].set_index(["species", "domain"]).estimate.round(1).to_dict()
    assert rates == {("chinook", "all"): 14.1, ("coho", "all"): -12.4, ("coho", "Mill"): 14.1}
    both = as_layer(pd.concat([plain, rising.assign(crew="b")]))
    assert "more than one row for 2008" in refusal("trend", INPUT=both)
    found = run("trend", INPUT=both, GROUP_FIELD="crew").OUTPUT
    assert found.estimate[found.parameter == "rate_pct"].round(1).tolist() == [-12.4, 14.1]


def test_redd_totals_feed_it_and_a_vanished_species_is_noticed():
    sample = lines([[(0, i), (900, i)] for i in range(3)], "sample", reach_id=[1, 2, 3])
    sample = run("drawsample", INPUT=sample, SIZE=3, SEED=1)["OUTPUT"]
    seen = [("coho", 2011 + i) for i, n in enumerate([32, 16, 8, 4]) for _ in range(n)]
    seen += [("chum", year) for year in (2011, 2011, 2012, 2013)]
    species, dates = zip(*((kind, f"{year}-12-01") for kind, year in seen))
    redds = rows(reach_id=1, species=species, date=dates)
    totals = run("estimateredds", SAMPLE=sample, REDDS=redds, SEED=1, REPLICATES=2)["TOTALS"]
    result = run("trend", INPUT=totals)
    rates = result.OUTPUT[result.OUTPUT.parameter == "rate_pct"].set_index("species")
    assert rates.estimate.coho == pytest.approx(-50)
    assert result.ANNUAL.estimate[result.ANNUAL.species == "chum"].tolist() == [2, 1, 1, 0]
    totals.setSubsetString("estimate > 0")  # as if each season had been run by itself
    assert "chum: Other species have rows for 2014" in run("trend", INPUT=totals).warnings
    annual = run("trend", INPUT=totals, UNLISTED_IS_ZERO=True).ANNUAL
    assert annual.estimate[annual.species == "chum"].tolist() == [2, 1, 1, 0]


def test_a_row_of_totals_is_left_out():
    total = pd.DataFrame({"year": ["Total", None], "estimate": 2320})
    result, found = fitted(SERIES.astype({"year": str}), total)
    assert (found.n.rate_pct, result.REJECTED.reason.tolist()) == (8, ["no year"] * 2)


@pytest.mark.parametrize(
    ("columns", "more", "named"),
    [
        (dict(estimate=-999), {}, "Field 'estimate' of 'table' has '-999'"),
        (dict(estimate="1,25,0"), {}, "no thousands separator"),
        (dict(year=[96, 97, 98, 99, 0, 1, 2, 3]), {}, "Write years in full"),
        (dict(year=[*range(2008, 2015), 20015]), {}, "'20015'"),
        ({}, dict(DECLINE=0.3), "is 0.3%"),
        ({}, dict(DECLINE=100), "is 100%"),
        ({}, dict(YEAR_CV=0.4), "is 0.4%"),
    ],
)
def test_wrong_inputs(columns, more, named):
    assert named in refusal("trend", INPUT=as_layer(SERIES.assign(**columns)), **more)


def test_usual_names_are_found():
    table = SERIES.set_axis(["Return Year", "Escapement (fish)", "Std Error"], axis=1)
    assert fitted(table)[1].estimate.rate_pct == pytest.approx(-12.51663, rel=1e-5)


GROWN = pd.DataFrame(
    {
        "season": [f"{year}-{year - 1999}" for year in range(2015, 2021)],
        "estimate": [400, 360, 324, 583.2, 524.88, 472.392],
        "se": 5,
        "n_frame": [20, 20, 20, 30, 30, 30],
        "frame_km": [40, 40, 40, 80, 80, 80],
    }
)
"""10 redds a km, falling by a tenth a year, on a frame that doubled."""


def test_a_frame_that_grew_is_a_warning():
    result, found = fitted(GROWN)
    assert found.estimate.rate_pct > 0
    assert "from 40 km in 2015-16 to 80 km in 2018-19" in result.warnings
    assert "from 20 units" in fitted(GROWN.drop(columns="frame_km"))[0].warnings


def test_a_frame_that_was_only_cut_anew_is_no_warning():
    assert "frame" not in fitted(GROWN.assign(frame_km=[80, 80.4] * 3))[0].warnings


def test_the_trend_of_the_density():
    result, found = fitted(GROWN, DENSITY=True)
    assert found.estimate.rate_pct == pytest.approx(-10, abs=0.01)
    assert (result.ANNUAL.estimate[0], result.ANNUAL.se[0]) == (10, 5 / 40)
    assert set(found.scale) == {"per km"}
    assert "frame" not in result.warnings


def test_the_density_is_per_unit_where_a_year_has_no_length():
    annual = fitted(GROWN.assign(frame_km=[None] + [80] * 5), DENSITY=True)[0].ANNUAL
    assert (annual.estimate[0], annual.scale[0]) == (20, "per unit")


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (SERIES, "no frame_km or n_frame field"),
        (SERIES.assign(n_frame=[9, None] + [9] * 6), "no value in feature 2"),
    ],
)
def test_a_density_needs_the_frame_s_size(table, said):
    assert said in refusal("trend", INPUT=as_layer(table), DENSITY=True)


@pytest.mark.parametrize("estimates", [[40, 45, 0, 0, 0, 0], [40, 0, 0, 0, 0, 0]])
def test_a_fall_to_zero_reads_as_one(estimates):
    result, found = fitted(GROWN[["season"]].assign(estimate=estimates))
    assert found.n.rate_pct == 6
    assert "has fallen from 40 in 2015-16 to zero" in result.log
    assert "No significant trend" not in result.log
