"""What Update frame does to a draw."""

import zipfile

import numpy as np
import pytest
from qgis.core import QgsVectorLayer

from kit.editing import Edits, river
from kit.layers import copy_of, table
from kit.running import refusal, run, save
from kit.shared import ROOT

DRAW = ["reach_id", "draw_order", "role", "ip", "weight", "n_frame"]


def drawn(count=20, size=5, **options):
    zones = ["low" if i < count // 2 else "high" for i in range(count)]
    frame = river(count, zone=zones, score=[1.0 + i % 4 for i in range(count)])
    return run("drawsample", INPUT=frame, SIZE=size, SEED=3, **options)


def with_tributaries(sample, count, **values):
    edits = Edits(sample)
    for i in range(count):
        edits.add([(1000 + 2000 * i, 2000), (1000 + 2000 * i, 0)], **values)
    return edits


def update(edits, **options):
    return run("updateframe", INPUT=edits.layer, SEED=1, **options)


def at_place(sample, place):
    return int(sample.reach_id[sample.draw_order == place].iloc[0])


def test_new_units_get_places_and_the_old_keep_their_order_and_statuses():
    old = drawn()
    refused = at_place(old.OUTPUT, 12)
    result = update(with_tributaries(old["OUTPUT"], 5).type(refused, status="refused"))
    new = result.OUTPUT.sort_values("draw_order")
    assert new.draw_order.tolist() == list(range(1, 26))
    assert new.reach_id[new.reach_id <= 20].tolist() == old.OUTPUT.reach_id.tolist()
    assert new.role.tolist() == ["base"] * 5 + ["spare"] * 20
    assert (new.reach_id[:5] > 20).sum() == 1
    assert set(zip(new.ip, new.weight, new.n_frame, new.seed)) == {(0.2, 5, 25, 3)}
    assert new.reach_id[new.status == "refused"].tolist() == [refused]
    assert "1: 5 added; order revised with seed 1" in new.rev_log[0]
    total = run("estimatetotal", SAMPLE=copy_of(result["OUTPUT"], redds=2), VALUE_FIELD="redds")
    assert total.TOTALS.estimate[0] == pytest.approx(50)
    assert "Update frame" not in total.warnings


@pytest.mark.parametrize(
    "typed",
    [
        dict(role="spare", stratum="all"),
        dict(like=4),
        dict(like=4, draw_order=None),
        dict(like=4, draw_order=21),
    ],
)
def test_an_appended_reach_cannot_raise_the_total_until_it_has_a_place(typed):
    sample = copy_of(drawn()["OUTPUT"], redds=2)
    edits = Edits(sample).add([(900, 2000), (900, 0)], reach_id=21, unit_id=21, **typed)
    assert "Update frame" in refusal("estimatetotal", SAMPLE=edits.layer, VALUE_FIELD="redds")
    result = update(edits)
    assert sorted(result.OUTPUT.draw_order) == list(range(1, 22))
    assert result.CHANGES.reach_id[result.CHANGES.change == "added"].tolist() == [21]
    assert result.OUTPUT[["down_id", "mouth_m"]].iloc[-1].round().tolist() == [1, 900]


def test_a_deleted_base_unit_gives_way_to_the_first_spare():
    old = drawn()
    new = update(Edits(old["OUTPUT"]).delete(at_place(old.OUTPUT, 2))).OUTPUT
    assert set(new.reach_id[new.role == "base"]) == {
        at_place(old.OUTPUT, p) for p in (1, 3, 4, 5, 6)
    }
    assert np.allclose(new.weight, 19 / 5)


@pytest.mark.parametrize("with_previous", [False, True])
def test_a_merged_unit_has_the_same_place_whichever_attributes_were_kept(with_previous):
    old = drawn()
    places = old.OUTPUT.set_index("reach_id").draw_order
    previous = old["OUTPUT"] if with_previous else None
    for kept, gone in ((7, 8), (8, 7)):
        new = update(Edits(old["OUTPUT"]).merge(kept, gone), PREVIOUS=previous).OUTPUT
        assert at_place(new, places[7] - (places[8] < places[7])) == kept


def test_several_merges_with_no_previous_sample_enter_anew():
    result = update(Edits(drawn()["OUTPUT"]).merge(3, 4).merge(9, 8))
    assert "Merged units 3, 9 get new random places" in result.warnings


def test_strata_census_units_and_sizes():
    old = drawn(size=6, STRATUM_FIELD="zone", SIZE_FIELD="score", CENSUS="reach_id = 20")
    edits = with_tributaries(old["OUTPUT"], 1).split(39_500)
    edits.add([(3000, 2000), (3000, 0)], zone="High", score=6.0)
    result = update(edits)
    new = result.OUTPUT.set_index("reach_id")
    assert new.role[new.mouth_m >= 38_000].tolist() == ["census"] * 2
    assert new.stratum[new.mouth_m.isin([1000, 3000])].tolist() == ["low", "high"]
    high = new[(new.stratum == "high") & (new.role != "census")]
    assert high.ip.tolist() == pytest.approx((3 * high.score / high.score.sum()).tolist())
    assert new.role[new.role == "base"].groupby(new.stratum).size().tolist() == [3, 3]
    assert "average probability" in result.warnings


def test_panels_and_replacements_survive():
    first = drawn(40, 8)["OUTPUT"]
    options = dict(CYCLES="1, 3", FIRST_YEAR=2020, YEAR=2021)
    old = run("assignpanels", SAMPLE=first, **options)
    lost = at_place(old.OUTPUT, 1)
    replaced = run("replacereaches", SAMPLE=old["OUTPUT"], REFUSED=str(lost))["OUTPUT"]
    result = update(with_tributaries(replaced, 8))
    both = old.OUTPUT.merge(result.OUTPUT, on="reach_id").dropna(subset=["panel_y"])
    assert (both.panel_x == both.panel_y).all()
    new = result.OUTPUT
    assert new.panel.value_counts().tolist() == [4] * 4
    assert set(new.panel[(new.role == "base") & new.replaces.isna()]) == {"annual", "3yr-2"}
    assert new.replaces.dropna().tolist() == [str(lost)]
    later = run("assignpanels", SAMPLE=result["OUTPUT"], **options | dict(YEAR=2022))
    assert "other panels" not in later.warnings


def test_a_draw_from_elsewhere_that_ordered_only_some_units():
    order = [{3: 1, 9: 2, 15: 3, 18: 4}.get(i) for i in range(1, 21)]
    old = run("adoptframe", INPUT=river(20, grts_order=order), SIZE=3)["OUTPUT"]
    new = update(with_tributaries(old, 4)).OUTPUT.sort_values("draw_order")
    assert new.draw_order.tolist() == list(range(1, 25))
    assert new.reach_id[new.reach_id <= 20].tolist()[:4] == [3, 9, 15, 18]
    assert set(new.weight) == {8}


def test_a_stored_sample_with_no_edits_keeps_its_draw(tmp_path):
    with zipfile.ZipFile(ROOT / "tests/compatibility/format_1.zip") as archive:
        path = archive.extract("sample.gpkg", tmp_path)
    old = table(QgsVectorLayer(path)).sort_values("reach_id", ignore_index=True)
    result = run("updateframe", INPUT=path)
    for name in (*DRAW, "unit_id", "down_id", "mouth_m", "length_m", "drw_format"):
        assert np.allclose(
            *(t[name].replace({"base": 1, "spare": 0}).astype(float) for t in (old, result.OUTPUT)),
            equal_nan=True,
        ), name
    assert set(result.CHANGES.change) == {"kept"}
    assert set(result.OUTPUT.frame_rev) == {0}
    assert not result.warnings


def test_a_sample_that_was_edited_as_a_shapefile(tmp_path):
    old = drawn(size=6, STRATUM_FIELD="zone", SIZE_FIELD="length_m")
    stored = QgsVectorLayer(save(old["OUTPUT"], tmp_path / "sample.shp"), "sample")
    first = update(with_tributaries(stored, 2).split(500), OUTPUT=str(tmp_path / "first.shp"))
    second = update(Edits(first["OUTPUT"]).delete(103)).OUTPUT
    assert second.groupby("stratum").ip.sum().tolist() == pytest.approx([3, 3])
    assert set(second.retired_id) == {"[21-100,103]"}
