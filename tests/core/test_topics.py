"""Each topic of the core, once, on plain tables.

The tests of `pip install` run a copy of this file, so it uses no custom marker and needs only
pytest, the package and the package's declared dependencies.
"""

from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

from reddframe.core.escapement.adults import redds_to_adults
from reddframe.core.escapement.auc import ResidenceTime, area_under_curve
from reddframe.core.escapement.compare import compare_estimates
from reddframe.core.escapement.factors import fixed
from reddframe.core.escapement.recapture import JOLLY_SEBER, mark_recapture
from reddframe.core.escapement.stratified import stratified_index
from reddframe.core.escapement.supplemental import index_supplemental
from reddframe.core.field_data.attach import attach_observations
from reddframe.core.field_data.checks.check import check_surveys
from reddframe.core.field_data.crew import plan_crews
from reddframe.core.field_data.importing import import_observations
from reddframe.core.population.occupancy import estimate_occupancy
from reddframe.core.population.recruitment import fit_recruitment
from reddframe.core.population.trend import estimate_trends
from reddframe.core.redd_abundance.density import redd_density
from reddframe.core.redd_abundance.estimate import FULL, estimate_redds, estimate_season
from reddframe.core.redd_abundance.observers.calibrate import calibrate_observers
from reddframe.core.redd_abundance.observers.correct import Rate, correct_by_rates
from reddframe.core.redd_species.by_measurements import classify_by_measurements
from reddframe.core.redd_species.classify import classify_species
from reddframe.core.redd_species.probabilistic import classify_probabilistic
from reddframe.core.reports.checks import check_page
from reddframe.core.reports.designs import comparison_plot
from reddframe.core.reports.escapement import comparison_page, curves_page, performance_page
from reddframe.core.reports.occupancy import occupancy_page
from reddframe.core.reports.recruitment import recruitment_page
from reddframe.core.reports.season.report import Extras, report_page, report_parts
from reddframe.core.reports.trend import trend_page
from reddframe.core.sample_design.balance import spatial_balance
from reddframe.core.sample_design.compare import compare_designs
from reddframe.core.sample_design.draw import draw_sample
from reddframe.core.sample_frame.adopt import adopt_frame
from reddframe.core.sample_frame.build import build_frame
from reddframe.core.season.run import Options, run_season
from reddframe.core.simulation.sample_data import sample_data
from reddframe.core.simulation.sample_extras import sample_extras
from reddframe.core.simulation.spawning import simulate_spawning
from reddframe.core.tables.delimited import read_delimited
from reddframe.core.tables.records import Records

SIZE, SEED = 20, 2015
PLOT = "data:image/png;base64,"
WEEKS = ["2024-11-06", "2024-11-13", "2024-11-20", "2024-11-27"]


@pytest.fixture(scope="module")
def simulation():
    """The basin, and every redd that was built in it, found or not."""
    built = []

    def spawn(*arguments):
        built.append(simulate_spawning(*arguments))
        return built[0]

    with patch("reddframe.core.simulation.sample_data.simulate_spawning", spawn):
        return sample_data(SIZE, SEED), built[0]


@pytest.fixture(scope="module")
def basin(simulation):
    return simulation[0]


@pytest.fixture(scope="module")
def truth(simulation):
    """Each species' redds in the surveyed reaches, which no sampling error touches."""
    basin, built = simulation
    surveyed = basin.sample.reach_id.sort_values().isin(basin.visits.reach_id).to_numpy(bool)
    return pd.Series(built.species[surveyed[built.reach]]).value_counts().to_dict()


@pytest.fixture(scope="module")
def frame(basin):
    return build_frame(basin.streams).frame


@pytest.fixture(scope="module")
def sample(frame):
    return draw_sample(frame, SIZE, SEED)


@pytest.fixture(scope="module")
def attached(basin, sample):
    return attach_observations(basin.redds, sample).attached


def assert_near_the_truth(found, basin, truth, published=True):
    """The reaches add up to the redds built in them, and expand as a simple random sample does.

    Crews miss about 15% of the redds. A species has the classifier's error besides that of
    correcting for them, so its bound is wider than their sum's.
    """
    totals = found.totals.query("domain == 'all'").set_index("species")
    assert totals.observed.sum() == basin.redds.redd_id.nunique()

    reaches = found.reaches[found.reaches.reach_id.isin(basin.visits.reach_id)]
    units = reaches.groupby(["unit_id", "species"]).estimate.sum().unstack().astype(float)
    assert len(units) == SIZE
    assert units.sum().sum() == pytest.approx(sum(truth.values()), rel=0.07)
    assert units.sum().to_dict() == pytest.approx(truth, rel=0.12)

    in_frame = basin.sample.unit_id.nunique()
    assert totals.estimate.to_dict() == pytest.approx((in_frame * units.mean()).to_dict())
    if published:
        between = in_frame**2 * (1 - SIZE / in_frame) * units.var() / SIZE
        within = in_frame / SIZE * (reaches.se**2).groupby(reaches.species).sum()
        assert (totals.se**2).to_dict() == pytest.approx((between + within).to_dict())


def weekly_counts():
    counts = [0, 6, 4, 0, 0, 9, 8, 0]
    return pd.DataFrame(
        {"reach_id": [1] * 4 + [2] * 4, "date": WEEKS * 2, "count": counts, "species": "coho"}
    )


def test_the_main_job_by_the_published_method(basin, sample, attached, truth):
    redds = classify_species(attached, basin.fish).redds
    found = estimate_redds(sample, redds, basin.visits, replicates=200, seed=SEED)
    assert_near_the_truth(found, basin, truth)
    assert redd_density(sample, redds, found.reaches).observed.sum() == found.reaches.observed.sum()


def test_the_main_job_by_the_full_method(basin, sample, attached, truth):
    redds = classify_probabilistic(attached, basin.fish, sample, seed=SEED).redds
    found = estimate_season(sample, redds, basin.visits, replicates=200, seed=SEED, method=FULL)
    assert_near_the_truth(found, basin, truth, published=False)


def test_a_season_and_its_report(basin, sample, truth):
    fish, carcasses, discharge = sample_extras(basin, SEED)
    given = (sample, basin.redds, fish, carcasses, basin.visits)
    run = run_season(*given, Options(replicates=200), SEED)
    assert run.missing == {}
    assert_near_the_truth(run.published.estimates, basin, truth)
    extras = Extras(discharge=Records(discharge))
    assert PLOT in report_page(report_parts(run, run.season(), extras), run.season(), extras)


def test_a_frame_is_adopted_whole(frame):
    adopted = adopt_frame(frame[["reach_id", "geometry"]]).frame
    assert adopted.length_m.sum() == pytest.approx(frame.length_m.sum())


def test_designs_are_judged(frame, sample):
    assert spatial_balance(sample, replicates=20, seed=1).estimate.notna().all()
    compared = compare_designs(frame, "length_m", sizes=[10, 20], replicates=20, seed=1)
    assert comparison_plot(compared).startswith(b"\x89PNG")


def test_a_crew_s_file_is_imported(tmp_path):
    file = tmp_path / "redds.csv"
    file.write_text(
        "Redd ID,Date,Species,Latitude,Longitude\n"
        "A1,11/26/2024,Coho,41.8,-124.1\n"
        "A2,11/27/2024,,41.9,-124.0\n"
        "A3,11/27/2024,Coho,,\n"
    )
    found = import_observations(read_delimited(file))
    assert found.observations.species.tolist() == ["coho", "unknown"]
    assert len(found.rejected) == 1


def test_crews_are_sent_out_and_their_records_checked(basin, sample, attached):
    plan = plan_crews(sample, lambda xy: xy / 1e5)
    assert set(plan.reaches.reach_id) == set(sample.reach_id[sample.role == "base"])
    checked = check_surveys(attached, sample, basin.visits)
    assert set(checked.effort.reach_id) >= set(basin.visits.reach_id)
    assert "<table" in check_page(checked)


def test_redds_are_classified_by_their_measurements():
    """Worked from the equations of Gallagher and Gallagher (2005), with 1 December as day 1.

    The logit of steelhead is −4.074 + 0.13 day − 0.918 area, and that of Chinook among salmon is
    −5.962 + 0.441 substrate + 0.253 area. Each pair of redds lies either side of a logit of zero.
    """
    redds = pd.DataFrame(
        [
            ("2025-01-14", 2.0, 5.0, -0.060, -3.251, "coho"),  # day 45
            ("2025-01-15", 2.0, 5.0, 0.070, -3.251, "steelhead"),
            ("2025-01-29", 4.0, 5.0, 0.054, -2.745, "steelhead"),  # day 60
            ("2025-01-29", 4.1, 5.0, -0.0378, -2.7197, "coho"),
            ("2024-12-10", 6.0, 10.0, -8.282, -0.034, "coho"),  # day 10
            ("2024-12-10", 6.0, 10.2, -8.282, 0.0542, "chinook"),
        ],
        columns=["date", "area_m2", "substrate", "steelhead", "chinook", "expected"],
    )
    given = redds[["date", "area_m2", "substrate"]].assign(redd_id=list("ABCDEF"))
    found = classify_by_measurements(given, seed=1).redds.sort_values("redd_id")
    assert found.sp_final.tolist() == redds.expected.tolist()
    steelhead, chinook = (1 / (1 + np.exp(-redds[name])) for name in ("steelhead", "chinook"))
    salmon = (1 - steelhead) * chinook.where(redds.expected == "chinook", 1 - chinook)
    chance = steelhead.where(redds.expected == "steelhead", salmon)
    assert found.sp_prob.tolist() == pytest.approx(chance.tolist(), abs=0.001)


def test_observers_are_calibrated_and_corrected():
    trials = pd.DataFrame(dict(observer="A", reach_id=range(8), known=10, detected=8, false=0))
    assert calibrate_observers(trials, km=1, seed=1).estimate[0] == pytest.approx(0.8)
    corrected = correct_by_rates(pd.DataFrame({"count": [40]}), Rate(0.8), Rate(0), km=2)
    assert corrected.estimate.item() == pytest.approx(50)


def test_escapement_from_redds():
    redds = pd.DataFrame(dict(reach_id=range(1, 5), species="coho", redds=[0, 4, 6, 10]))
    adults = redds_to_adults(redds, fixed(2))
    assert adults.totals.estimate.item() == 40
    index = stratified_index(redds.assign(length_m=1000.0), habitat_km={"all": 8})
    assert index.totals.estimate.item() == pytest.approx(40)
    assert PLOT in performance_page(index)
    compared = compare_estimates([adults.reaches, redds_to_adults(redds, fixed(3)).reaches])
    assert PLOT in comparison_page(compared)


def test_escapement_from_weekly_counts():
    areas = area_under_curve(weekly_counts(), ResidenceTime(7))
    assert areas.totals.estimate.item() == pytest.approx(27)
    assert PLOT in curves_page(areas, 7)
    found = index_supplemental(weekly_counts(), stay=ResidenceTime(7))
    assert found.totals.estimate.item() == pytest.approx(27)


def test_escapement_from_tags():
    study = pd.DataFrame(dict(marked=[99], caught=49, recaptured=9, species="coho"))
    assert mark_recapture(study).totals.estimate.item() == pytest.approx(100 * 50 / 10, abs=1)


def test_escapement_from_carcass_tags():
    """Jolly-Seber's bootstrap draws binomials, whose counts numpy types by the platform."""
    study = pd.DataFrame(
        dict(date=WEEKS, caught=[40, 60, 50, 30], recaptured=[0, 20, 30, 25], species="coho")
    )
    found = mark_recapture(
        study.assign(marked=[40, 40, 20, 5], returned=[25, 28, 22, 0]), JOLLY_SEBER, seed=1
    )
    assert found.totals.estimate.item() >= 40 + 40 + 20 + 5
    assert found.totals.se.item() > 0


def test_occupancy():
    """Half of the reaches hold fish, in three of their four pools."""
    dives = pd.DataFrame(
        [(r, p, n, 3 * (r % 2) * (p > 0)) for r in range(12) for p in range(4) for n in (1, 2)],
        columns=["reach_id", "pool_id", "pass", "count"],
    )
    found = estimate_occupancy(dives)
    assert found.table.estimate[:2].tolist() == pytest.approx([0.5, 0.75], abs=0.01)
    assert PLOT in occupancy_page(found)


def test_trend():
    years = np.arange(10)
    counts = 500 * 0.9**years * np.exp(0.01 * (-1) ** years)
    found = estimate_trends(pd.DataFrame(dict(year=2010 + years, estimate=counts, se=10.0)))
    assert found.table.estimate[0] == pytest.approx(-10, abs=0.2)
    assert PLOT in trend_page(found)


def test_spawners_and_recruits():
    spawners = np.repeat([20, 60, 150, 400, 900, 1500], 2)
    recruits = 5 * spawners / (1 + 5 * spawners / 1000) * np.exp([0.1, -0.1] * 6)
    found = fit_recruitment(pd.DataFrame(dict(spawners=spawners, recruits=recruits)))
    assert found.table.estimate[:2].tolist() == pytest.approx([5, 1000], rel=0.01)
    assert PLOT in recruitment_page(found)
