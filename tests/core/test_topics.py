"""Each topic of the core, once, on plain tables.

The tests of `pip install` run a copy of this file, so it imports only pytest, the package and the
package's declared dependencies.
"""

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
from reddframe.core.field_data.delimited import read_delimited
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
from reddframe.core.tables.records import Records

SIZE, SEED = 20, 2015
PLOT = "data:image/png;base64,"
WEEKS = ["2024-11-06", "2024-11-13", "2024-11-20", "2024-11-27"]


@pytest.fixture(scope="module")
def basin():
    return sample_data(SIZE, SEED)


@pytest.fixture(scope="module")
def frame(basin):
    return build_frame(basin.streams).frame


@pytest.fixture(scope="module")
def sample(frame):
    return draw_sample(frame, SIZE, SEED)


@pytest.fixture(scope="module")
def attached(basin, sample):
    return attach_observations(basin.redds, sample).attached


def assert_near_the_truth(totals, basin):
    both = totals.merge(basin.truth, on=["species", "domain"]).query("domain == 'all'")
    assert len(both) == 3
    assert ((both.estimate - both.redds).abs() < 3 * both.se).all()


def weekly_counts():
    counts = [0, 6, 4, 0, 0, 9, 8, 0]
    return pd.DataFrame(
        {"reach_id": [1] * 4 + [2] * 4, "date": WEEKS * 2, "count": counts, "species": "coho"}
    )


def test_the_main_job_by_the_published_method(basin, sample, attached):
    redds = classify_species(attached, basin.fish).redds
    found = estimate_redds(sample, redds, basin.visits, replicates=200, seed=SEED)
    assert_near_the_truth(found.totals, basin)
    assert redd_density(sample, redds, found.reaches).observed.sum() == found.reaches.observed.sum()


def test_the_main_job_by_the_full_method(basin, sample, attached):
    redds = classify_probabilistic(attached, basin.fish, sample, seed=SEED).redds
    found = estimate_season(sample, redds, basin.visits, replicates=200, seed=SEED, method=FULL)
    assert_near_the_truth(found.totals, basin)


def test_a_season_and_its_report(basin, sample):
    fish, carcasses, discharge = sample_extras(basin, SEED)
    given = (sample, basin.redds, fish, carcasses, basin.visits)
    run = run_season(*given, Options(replicates=200), SEED)
    assert run.missing == {}
    assert_near_the_truth(run.published.estimates.totals, basin)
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


def test_redds_are_classified_by_their_measurements(attached):
    measured = attached.assign(area_m2=1.0 + np.arange(len(attached)) % 7, substrate=6.0)
    assert {"coho", "steelhead"} <= set(classify_by_measurements(measured, seed=1).redds.sp_final)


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
