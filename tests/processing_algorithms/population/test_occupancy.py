"""Occupancy, against the Smith River report, R's optim and working by hand."""

import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsExpressionContextUtils, QgsRenderContext

from kit.cases.population import as_layer, smith_river_pools
from kit.layers import lines
from kit.running import refusal, run

pytestmark = pytest.mark.slow

REACHES = ["11 1 0 10", "00 0 0", "01 1 1 0 11", "0 00", "1 0 00 0", "00 0 0 0 0 0", "11 1 10", "0"]


def dives(reaches=REACHES, **columns):
    """A reach is its pools with spaces between, and a pool is a digit for each pass's count."""
    found = [
        (reach, pool, number, int(count))
        for reach, pools in enumerate(reaches, 1)
        for pool, passes in enumerate(pools.split(), 1)
        for number, count in enumerate(passes, 1)
    ]
    return pd.DataFrame(found, columns=["reach_id", "pool_id", "pass", "count"]).assign(**columns)


def fitted(*tables, **more):
    result = run("occupancy", INPUT=as_layer(pd.concat(tables)), **more)
    return result, result.OUTPUT.set_index("parameter")


def frame(ids, **columns):
    return lines([[(0, i), (900, i)] for i in range(len(ids))], "frame", reach_id=ids, **columns)


def test_the_smith_rivers_coho():
    result, found = fitted(smith_river_pools(), DETECTION=0.87)
    assert found.estimate.psi == pytest.approx(0.309, abs=0.001)
    assert found.estimate.theta == pytest.approx(0.68, abs=0.02)
    # The rest of Table 10's row, and three of Table 9's.
    assert found.estimate.pao == pytest.approx(0.21, abs=0.005)
    assert found.se[["psi", "theta"]].round(2).tolist() == [0.06, 0.03]
    assert [found.lower.psi, found.upper.psi] == pytest.approx([0.21, 0.43], abs=0.01)
    assert (found.present.psi, found.n.psi, round(found.mean_count.psi)) == (21, 69, 22)
    reaches = result.BY_REACH.set_index("reach_id").loc[[5, 8, 10]].fillna(-1).round(1)
    assert reaches[["pools", "pools_occ", "mean_count", "fish"]].values.tolist() == [
        [8, 0, -1, 0],
        [9, 3, 2.7, 8],
        [13, 5, 8.8, 44],
    ]
    assert (
        "what a single θ implies" in result.warnings
    )  # 1 of 32 pools in one reach, 22 of 22 in another


def test_the_smith_rivers_pools_as_single_passes():
    """Nearly the share of pools with fish in the reaches with fish, over p."""
    pools = smith_river_pools().drop_duplicates(["reach_id", "pool_id"])
    held = pools["count"][pools.groupby("reach_id")["count"].transform("max") > 0] > 0
    theta = fitted(pools, DETECTION=0.87)[1].estimate.theta
    assert theta == pytest.approx(held.mean() / 0.87, abs=0.005)


def test_estimates_errors_and_profile_limits_are_those_of_r():
    """From optim, optimHess and uniroot in R, on the likelihood written pool by pool."""
    result, found = fitted(dives())
    expected = [
        [0.56083, 0.19606, 0.21560, 0.90082],
        [0.92809, 0.24890, 0.51917, 1],
        [0.63037, 0.17717, 0.37858, 0.89442],
        [0.52050, 0.21948, 0.18606, 0.88541],
    ]
    assert found.index.tolist() == ["psi", "theta", "p", "pao"]
    np.testing.assert_allclose(found[["estimate", "se", "lower", "upper"]], expected, atol=2e-4)
    assert "only 8 reaches" in result.warnings
    assert "say little about ψ" in result.warnings


def test_an_estimate_of_one_has_profile_limits():
    _, found = fitted(dives(["11 1 1 00 1 1 1 0"] * 20))
    assert found.estimate.tolist() == pytest.approx([1, 0.75, 1, 0.75], abs=1e-5)
    # Twenty reaches of twenty: the likelihood is ψ to the 20th.
    assert [found.lower.psi, found.upper.psi] == pytest.approx([np.exp(-1.9207 / 20), 1], abs=1e-4)
    assert found.se.theta == pytest.approx(np.sqrt(0.75 * 0.25 / 160), rel=1e-3)
    assert found[["lower", "upper"]].notna().all(axis=None)
    assert "boundary" in found.detail.psi


def test_a_missing_pass_is_not_a_zero():
    plain = dives()
    once = plain.drop_duplicates(["reach_id", "pool_id"], keep=False).assign(**{"pass": 2})
    result, found = fitted(plain, once.assign(count=None))
    assert found.estimate.p == pytest.approx(0.63037, abs=1e-4)
    assert result.REJECTED.reason.tolist() == ["no count"] * len(once)
    assert fitted(plain, once.assign(count=0))[1].estimate.p < 0.45


def test_without_second_passes_p_must_be_given():
    once = dives(["1 0 1 0", "0 0 0 0", "1 1 0 0"])
    assert "(DETECTION)" in refusal("occupancy", INPUT=as_layer(once))
    result, found = fitted(once.assign(season=2014), dives(season=2015))
    assert found[found.season == "2014"].estimate.isna().all()
    assert found[found.season == "2015"].estimate.psi == pytest.approx(0.56083, abs=1e-4)
    assert "2014: No pool had a second pass" in result.warnings


def test_a_given_p_that_the_passes_contradict_is_reported():
    assert "do not agree with the 0.99" in fitted(dives(), DETECTION=0.99)[0].warnings
    assert "do not agree" not in fitted(dives(), DETECTION=0.65)[0].warnings


def test_one_pool_a_reach_gives_only_the_pao():
    _, found = fitted(dives(["1"] * 4 + ["0"] * 16), DETECTION=0.8)
    assert found.estimate[["psi", "theta"]].isna().all()
    assert found.estimate.pao == pytest.approx(0.2 / 0.8, abs=1e-5)


def test_a_species_never_seen_is_not_called_absent():
    result, found = fitted(dives(["00 0 0"] * 12), FRAME=frame(range(1, 14)))
    assert found.estimate.fillna(-1).tolist() == [0, -1, -1, 0]
    assert result.REACHES.chance.isna().all()
    assert "does not show that it is absent" in result.warnings


def test_species_are_kept_apart_and_unlisted_ones_are_zeros():
    coho = dives(species="CO")
    seen = coho[coho["count"] > 0]
    blank = coho[coho["count"] == 0].assign(species=None)
    trout = seen[seen.reach_id == 3].assign(species="steelhead")
    result, found = fitted(seen, blank, trout)
    assert found.species.unique().tolist() == ["coho", "steelhead"]
    assert found.estimate.psi.iloc[0] == pytest.approx(0.56083, abs=1e-4)
    assert (found.present.psi.tolist(), found.n.psi.tolist()) == ([4, 1], [8, 8])
    assert "count as seeing none" in result.warnings
    assert fitted(seen, blank, trout, UNLISTED_IS_ZERO=False)[1].n.psi.tolist() == [4, 1]
    # An empty count says that the species was not looked for.
    skipped = coho[coho.reach_id == 8].assign(species="steelhead", count=None)
    assert fitted(coho, trout, skipped)[1].n.psi.tolist() == [8, 7]


@pytest.mark.parametrize(
    "told",
    [
        lambda year: dict(year=year),
        lambda year: dict(date=f"{year}-07-14"),
        lambda year: dict(season="summer", year=year),
    ],
)
def test_years_are_never_mixed(told):
    later = dives(["11 1 10"] * 3, **told(2015))
    _, found = fitted(dives(**told(2014)), later.assign(reach_id=later.reach_id + 20))
    assert found.n.psi.tolist() == [8, 3]


def test_pool_counts_are_of_the_highest_pass_in_pools_with_fish():
    _, found = fitted(dives(["29 1 00", "20 0"]))
    assert (found.mean_count.psi, found.med_count.psi, found.pools_two.psi) == (4, 2, 3)


def test_lanes_are_added_only_when_asked():
    twice = as_layer(pd.concat([dives(), dives()]))
    assert "reach 1, pool 1" in refusal("occupancy", INPUT=twice)
    found = run("occupancy", INPUT=twice, ADD_REPEATS=True).OUTPUT
    assert (found.estimate[0], found.mean_count[0]) == pytest.approx((0.56083, 2), abs=1e-4)


def test_the_map_gives_each_reachs_chance():
    result, _ = fitted(dives(), FRAME=frame([9, 8, 7, 6, 5, 4, 3, 2], length_m=900.0))
    reaches = result.REACHES.set_index("reach_id")
    psi, theta, p = 0.56083, 0.92809, 0.63037
    missed = psi * (1 - theta * p)  # reach 8 had one pass of one pool
    expected = [1, missed / (missed + 1 - psi), psi]
    assert reaches.chance[[7, 8, 9]].tolist() == pytest.approx(expected, abs=1e-4)
    assert reaches.basis[[7, 8, 9]].tolist() == ["seen", "none seen", "not surveyed"]
    assert reaches.geometry[9].bounds[1] < reaches.geometry[8].bounds[1]
    assert "lacks reaches 1." in result.warnings
    assert result.BY_REACH.length_m.fillna(0).tolist() == [0] + [900] * 7


def test_the_map_draws_one_species_and_season_at_a_time():
    tables = [dives(species=kind, season=year) for kind in ("coho", "chum") for year in (1, 2)]
    layer = fitted(*tables, FRAME=frame(range(1, 10)))[0]["REACHES"]
    renderer, context, coloured = layer.renderer().clone(), QgsRenderContext(), []
    context.expressionContext().appendScope(QgsExpressionContextUtils.layerScope(layer))
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        if len(renderer.symbolsForFeature(feature, context)) > 1:
            coloured.append((feature["species"], feature["season"], feature["reach_id"]))
    renderer.stopRender(context)
    assert coloured == [("chum", "2", reach) for reach in range(1, 9)]


def test_an_unequal_sample_is_reported():
    sample = frame(range(1, 9), draw_order=range(1, 9), ip=[0.2, 0.6] * 4)
    assert "unequal probabilities" in fitted(dives(), FRAME=sample)[0].warnings


def test_imported_counts_with_a_column_a_pass(tmp_path):
    wide = dives().pivot(index=["reach_id", "pool_id"], columns="pass", values="count")
    wide.add_prefix("Pass ").assign(Date="2015-07-14").to_csv(tmp_path / "dives.csv")
    counts = run("importobservations", INPUT=str(tmp_path / "dives.csv"), SPECIES="coho")["OUTPUT"]
    found = run("occupancy", INPUT=counts, REPORT=str(tmp_path / "page.html")).OUTPUT
    assert found.estimate[:3].tolist() == pytest.approx([0.56083, 0.92809, 0.63037], abs=1e-4)
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("Nichols", "seen in 4 of 8 reaches", "0.561", "<img"))


@pytest.mark.parametrize(
    ("columns", "more", "named"),
    [
        (dict(count=-99), {}, "Field 'count' of 'table' has '-99'"),
        (dict(count=1.5), {}, "whole number"),
        (dict(pool_id=None), {}, "no pool id"),
        (dict(pool_id=1, **{"pass": range(38)}), {}, "more than 6 passes"),
        (dict(season="2014", date=["2014-07-01"] * 6 + ["2015-07-01"] * 32), {}, "Season '2014'"),
        ({}, dict(DETECTION=87), "is 87"),
        ({}, dict(FRAME=[50, 51]), "None of the reaches"),
        ({}, dict(FRAME=[1, 1]), "an id of its own"),
    ],
)
def test_wrong_inputs(columns, more, named):
    more = {key: frame(value) if key == "FRAME" else value for key, value in more.items()}
    assert named in refusal("occupancy", INPUT=as_layer(dives(**columns)), **more)
