"""The chain from end to end: from the ZIP, on real rivers, and on simulated seasons."""

import numpy as np
import pytest
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtGui import QImage

import demo
from kit.layers import table
from kit.running import run
from kit.shared import real, shared
from kit.simulations import coho_total, newaukum_census, simulated_seasons, with_every_redd_attended

pytestmark = pytest.mark.slow


def test_the_zip_runs_the_chain_in_qgis_process(installed, tmp_path):
    demo.run_chain(installed, tmp_path)
    totals, truth = (
        table(QgsVectorLayer(str(tmp_path / f"{name}.gpkg"))) for name in ("totals", "truth")
    )
    both = totals.merge(truth, on=["species", "domain"]).query("domain == 'all'")
    assert len(both) == 3
    assert ((both.estimate - both.redds).abs() < 3 * both.se).all()
    assert totals.simulated.all()
    assert f"{both.redds.max():,}" in demo.comparison(tmp_path)

    demo.save_project(tmp_path)
    project = QgsProject()
    assert project.read(str(tmp_path / "demo.qgz"))
    assert {
        x.isValid() and x.name().endswith("(simulated)") for x in project.mapLayers().values()
    } == {True}
    assert not QImage(str(tmp_path / "map.png")).allGray()


def test_yuba_from_raw_flowlines_to_species():
    frame = run("buildframe", INPUT=real("yuba/flowlines.gpkg"))["OUTPUT"]
    redds = run("importobservations", INPUT=str(shared("real/yuba/redds.csv")))["OUTPUT"]
    assert redds.featureCount() == 1924
    redds.setSubsetString("season = '2020-21'")
    attached = run("attachobservations", INPUT=redds, FRAME=frame)
    assert (len(attached.OUTPUT), len(attached.REJECTED)) == (427, 0)
    assert attached.OUTPUT.offset_m.max() < 46.5

    result = run("classifyspecies", REDDS=attached["OUTPUT"])
    redds = result.OUTPUT
    assert redds.species.value_counts().to_dict() == {
        "unknown": 263,
        "chinook": 143,
        "steelhead": 21,
    }
    assert set(redds.sp_final[redds.species == "unknown"]) == {"chinook", "steelhead"}
    assert (redds.sp_source == "predicted").sum() == 263
    accuracy = result.ACCURACY.iloc[0]
    assert accuracy.n == 164
    assert accuracy.lower < accuracy.estimate <= accuracy.upper
    assert accuracy.estimate > 143 / 164, "it must beat calling every redd a Chinook's"


@pytest.mark.parametrize(("year", "rows", "rejected"), [(2019, 773, 0), (2020, 805, 3)])
@pytest.mark.any_qgis
def test_newaukum_s_census_comes_out_of_every_unit_and_of_the_mean_draw(year, rows, rejected):
    frame, attached = newaukum_census(year)
    assert (len(attached.OUTPUT), len(attached.REJECTED)) == (rows, rejected)
    count = rows - {2019: 0, 2020: 4}[year]  # the agency gave four rows a Redd_Count of 0
    units = int((table(frame).kind == "reach").sum())
    census = coho_total(frame, attached["OUTPUT"], units, 0)
    assert (census.estimate, census.se) == (count, 0)

    size = round(0.3 * units)
    totals = [coho_total(frame, attached["OUTPUT"], size, seed).estimate for seed in range(100)]
    assert abs(np.mean(totals) - count) < 3 * np.std(totals, ddof=1) / np.sqrt(len(totals))


@pytest.mark.any_qgis
def test_totals_of_simulated_seasons_are_close_to_unbiased():
    seasons = simulated_seasons(range(60))
    sums = seasons.groupby("species")[["estimate", "redds"]].sum()
    assert sums.estimate.sum() == pytest.approx(sums.redds.sum(), rel=0.04)
    # The vote favours species that are seen more often, which moves redds between species.
    assert sums.estimate.tolist() == pytest.approx(sums.redds.tolist(), rel=0.15)


@pytest.mark.any_qgis
def test_with_species_known_each_total_is_within_monte_carlo_error():
    with with_every_redd_attended():
        seasons = simulated_seasons(range(40))
    error = (seasons.estimate - seasons.redds).groupby(seasons.species)
    assert (error.mean().abs() < 3 * error.sem()).all()
