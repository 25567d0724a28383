"""Predict redds by reach, and the planning that uses a history, as a user runs them."""

import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsVectorLayer

import reddframe as rf
from kit.cases.common import season
from kit.layers import copy_of, lines, map_tips, rows, table
from kit.looks import legend, text_of
from kit.running import refusal, run

IDS = list(range(1, 31))
GOOD_BELOW = [20.0] * 10 + [0.0] * 20


def stream(**columns):
    """Thirty reaches of 1 km. It turns back on itself, so reach 30 lies 200 m from reach 1."""
    out = [[(1000 * i + 1000, 0), (1000 * i, 0)] for i in range(15)]
    back = [[(14000 - 1000 * i, 200), (15000 - 1000 * i, 200)] for i in range(15)]
    back[0][1] = (15000, 0)
    return lines(out + back, "frame", **{"reach_id": IDS, **columns})


def past(estimate, **columns):
    return rows("past", **{"reach_id": IDS, "season": "2020-21", **columns}, estimate=estimate)


def joined(*layers):
    return rows("past", **pd.concat(map(table, layers)).to_dict("list"))


def predict(history, frame=None, **parameters):
    return run("predictreaches", INPUT=frame or stream(), HISTORY=history, **parameters)


@pytest.mark.parametrize("links", [{}, {"down_id": [None, *IDS[:-1]]}])
def test_neighbours_are_those_along_the_stream(links):
    counts = [None if i in (2, 5, 26, 29, 30) else n for i, n in zip(IDS, GOOD_BELOW)]
    found = predict(past(counts), stream(**links)).OUTPUT.set_index("reach_id")
    assert found.expected[[2, 5]].between(12, 28).all()
    assert (found.expected[[26, 29, 30]] < 2).all()
    assert found.n_seasons.tolist() == [int(n is not None) for n in counts]
    assert found.n_used.tolist() == [int(bool(n)) for n in counts]
    assert found.share_pct.sum() == pytest.approx(100)
    assert set(found.index[found.core_area]) <= set(IDS[:10])
    assert 50 <= found.share_pct[found.core_area].sum() < 62
    assert ((found.lower <= found.expected) & (found.expected <= found.upper)).all()


def test_the_map_tells_surveyed_from_predicted_and_poorly_known(tmp_path):
    counts = [30.0, 32.0, 25.0, None, 30.0, *[0.0] * 2, None, *[0.0] * 3, 9.0, 20.0] + [None] * 17
    frame = stream(hab_coho=[1] * 29 + [0])
    result = predict(past(counts, species="coho"), frame, OUTPUT=str(tmp_path / "map.gpkg"))
    layer = result["OUTPUT"]
    assert "Upper 95% prediction limit" in text_of(map_tips(layer, 1)[0])
    layer.renderer().rootRule().children()[0].setActive(False)  # the core area's halo
    entries = legend(layer)
    dashed = [symbol.symbolLayer(0).useCustomDashPattern() for _, symbol in entries]
    assert dashed[:29] == [n is None for n in counts[:29]]
    faint = [symbol.opacity() < 1 for _, symbol in entries]
    assert faint == result.OUTPUT.pred_basis.eq("poorly known").tolist()
    assert faint[28]
    assert not faint[7]
    assert entries[29][0] == "Not habitat"


def test_nothing_is_expected_outside_the_marked_habitat():
    frame = stream(hab_coho=[1.0] * 20 + [0.5] + [0.0] * 9)
    result = predict(past([10.0] * 20 + [None] * 9 + [3.0], species="CO"), frame)
    found = result.OUTPUT
    assert found.expected[20] == pytest.approx(5, rel=0.15)
    assert (found[["expected", "lower", "upper"]][21:] == 0).all(axis=None)
    assert found.draw_size.min() >= 0.4
    assert "coho redds outside the habitat" in result.warnings


def test_the_draw_size_balances_species_or_favours_one_and_leaves_every_reach_a_chance():
    scarce = [0.0] * 20 + [2.0] * 10
    history = joined(past(GOOD_BELOW, species="chinook"), past(scarce, species="coho"))
    both = predict(history)
    size = both.OUTPUT.draw_size
    assert size[25] > 0.7 * size[4]  # with a tenth of the redds
    assert size[25] > 1.5 * size[15]
    assert both.OUTPUT.expected.sum() == pytest.approx(220, rel=0.01)
    assert both.OUTPUT.exp_coho.sum() == pytest.approx(20, rel=0.01)

    coho = predict(history, both["OUTPUT"], SPECIES="Coho salmon")
    assert list(coho.OUTPUT) == list(both.OUTPUT)
    assert coho.OUTPUT.expected.sum() == pytest.approx(20, rel=0.01)
    assert coho.OUTPUT.draw_size[25] > 1.4 * coho.OUTPUT.draw_size[4]
    drawn = run("drawsample", INPUT=coho["OUTPUT"], SIZE=9, SIZE_FIELD="draw_size", SEED=1).OUTPUT
    assert drawn.ip.min() >= 0.4 * 9 / 30


def test_a_history_may_have_its_own_names_and_spellings(tmp_path):
    wanted = predict(joined(past(GOOD_BELOW), past([7.0] * 30, season="2021-22"))).OUTPUT.expected
    text = "Coho redds by reach\n\nReach No;Year;Redds\n"
    text += "".join(
        f"{i};2020;{n:.0f}\n{i};2021;7\n{i};2021;7\n{i};2022;NA\n" for i, n in zip(IDS, GOOD_BELOW)
    )
    (tmp_path / "past.csv").write_text(text)
    result = predict(str(tmp_path / "past.csv"))
    assert result.OUTPUT.expected.tolist() == pytest.approx(wanted.tolist())
    assert "120 rows; 60 used, 30 not surveyed, 30 copies" in result.log


def test_counts_follow_reaches_that_were_merged_since():
    """Reach 31 is now the upper half of reach 30, and was not always walked with it."""
    frame = stream(former_ids=[None] * 29 + ["31"])
    for halves in ([5.0, 5.0], [5.0, None]):
        history = rows("past", reach_id=[*IDS, 31], estimate=[10.0] * 29 + halves)
        result = predict(history, frame)
        assert result.OUTPUT.expected[29] == pytest.approx(10, rel=0.03)
        assert not result.warnings


def test_a_count_from_before_a_split_is_of_both_pieces():
    """Ten redds a km throughout. Reach 29 was 2 km long, and its upper half is now reach 30."""
    frame = stream(split_from=[None] * 29 + ["29"])
    before = past([10.0] * 28 + [20.0, None])
    after = past([10.0] * 30, season="2021-22")
    for history in (before, joined(before, after)):
        result = predict(history, frame)
        assert result.OUTPUT.expected[28:].tolist() == pytest.approx([10, 10], rel=0.03)
        assert "of the whole old reach" in result.warnings
    assert not predict(after, frame).warnings
    assert not predict(past([10.0] * 29 + [None], length_m=1000), frame).warnings


def test_a_frame_that_was_built_anew_is_noticed():
    assert "was rebuilt" in predict(past(GOOD_BELOW, length_m=[400, 2500] * 15)).warnings


@pytest.mark.parametrize(
    ("history", "parameters", "said"),
    [
        (lambda: past([0.0] * 30), {}, "nothing can be"),
        (lambda: past([None] * 30), {}, "nothing can be"),
        (lambda: past([-1.0, *GOOD_BELOW[1:]]), {}, "Field 'estimate' of 'past' has '-1'"),
        (lambda: rows("past", reach_id=IDS), {}, "no estimate field"),
        (lambda: joined(past(GOOD_BELOW), past([1.0] * 30)), {}, "different counts for reach 1"),
        (lambda: past(GOOD_BELOW, species="coho"), {"SPECIES": "chum"}, "It has: coho"),
    ],
)
def test_a_history_that_cannot_serve_is_refused(history, parameters, said):
    assert said in refusal("predictreaches", INPUT=stream(), HISTORY=history(), **parameters)


@pytest.mark.slow
def test_a_seasons_geopackage_serves_as_it_is(tmp_path):
    data, package = season(), str(tmp_path / "last season.gpkg")
    given = {name: data[name] for name in ("SAMPLE", "REDDS", "VISITS")}
    run("runseason", **given, GEOPACKAGE=package, SEED=1, REPLICATES=2)
    reaches = QgsVectorLayer(f"{package}|layername=reaches")
    wanted = predict(copy_of(reaches), data["SAMPLE"]).OUTPUT
    assert set(wanted.reach_id[wanted.n_seasons == 1]) == set(data.VISITS.reach_id)
    for history in (package, QgsVectorLayer(f"{package}|layername=totals")):
        assert predict(history, data["SAMPLE"]).OUTPUT.expected.tolist() == wanted.expected.tolist()

    sample = rf.sample_data(4, seed=3).sample
    found = rf.predict_reaches(sample, package).reaches
    assert found.expected.tolist() == pytest.approx(wanted.expected.tolist())
    assert rf.predict_reaches(sample, [package, data.HISTORY]).reaches.n_seasons.sum() == (
        wanted.n_seasons.sum() + data.HISTORY.estimate.count() / 3
    )


def test_the_sample_basin_has_earlier_seasons_that_leave_its_own_unchanged():
    other = run("sampledata", SEED=3, SIZE=4, SEASONS=2)
    assert other.TRUTH.equals(season().TRUTH)
    walked = other.HISTORY.dropna().merge(other.SAMPLE, on="reach_id")
    assert walked.groupby("season").unit_id.nunique().to_dict() == {"2022-23": 4, "2023-24": 4}


def patchy(seed):
    mean = np.random.RandomState(0).gamma(0.7, 30, 30)
    return np.random.RandomState(seed).poisson(mean).astype(float).tolist()


def compare(frame, **parameters):
    given = dict(VALUE_FIELD="estimate", METHODS=[2], SIZES="12, 26", REPLICATES=30, SEED=1)
    return run("comparedesigns", INPUT=frame, **given | parameters)


def test_planning_says_how_many_km_history_saves():
    frame = stream(estimate=patchy(1))
    result = compare(frame, HISTORY=past(patchy(2)))
    assert (result.results["KM"], result.results["KM_HISTORY"]) == pytest.approx((26, 12), abs=0.1)
    assert "takes 26.0 km per survey round" in result.log
    assert "12.0 km with them" in result.log
    assert result.OUTPUT[:2].equals(compare(frame).OUTPUT)

    # The season that is replayed teaches nothing, whatever the history calls it.
    both = joined(past(patchy(2)), past(patchy(1), season="1999"))
    assert compare(frame, HISTORY=both).OUTPUT.equals(result.OUTPUT)
    alone = compare(frame, HISTORY=past(patchy(1)))
    assert len(alone.OUTPUT) == 2
    assert "The designs that use history are left out" in alone.warnings

    seasons = ["2021-22"] * 30 + ["2020-21"] * 30
    two = copy_of(frame, [*range(30)] * 2, estimate=patchy(1) + patchy(2), season=seasons)
    pd.testing.assert_frame_equal(compare(two, SEASON="2021-22").OUTPUT, result.OUTPUT)


def test_a_pilot_gains_less_where_history_does_not_know_the_other_reaches():
    def ratio(history):
        found = compare(pilot, HISTORY=past(history), SIZES="12", REPLICATES=100).OUTPUT.cv_pct
        return found.iloc[1] / found.iloc[0]

    def half(counts):
        return [n if i % 2 else None for i, n in enumerate(counts)]

    pilot = stream(estimate=half(patchy(1)))
    assert ratio(patchy(2)) < 0.5
    assert ratio(half(patchy(2))) > 0.6
