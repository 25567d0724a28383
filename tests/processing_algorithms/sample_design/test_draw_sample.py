import pytest

from kit.cases.common import frame
from kit.designs import grid
from kit.layers import copy_of, lines
from kit.running import refusal, run


def test_the_sample_is_the_whole_frame_in_drawn_order():
    sample = run("drawsample", INPUT=frame(), SIZE=10, SEED=1).OUTPUT
    units = sample[sample.kind == "reach"].set_index("reach_id")
    assert len(sample) == frame().featureCount()
    assert units.draw_order.tolist() == list(range(1, len(units) + 1))
    assert units.role.tolist() == ["base"] * 10 + ["spare"] * (len(units) - 10)
    assert set(sample.ip) == {10 / len(units)}
    assert set(sample.weight) == {len(units) / 10}
    assert sample.status.isna().all()
    assert sample.draw_order.tolist() == units.draw_order[sample.unit_id].tolist()


def test_a_larger_sample_keeps_the_order_and_another_seed_does_not():
    small, large, other = (
        run("drawsample", INPUT=grid(), SIZE=size, SEED=seed).OUTPUT.unit_id.tolist()
        for size, seed in ((3, 0), (12, 0), (3, 1))
    )
    assert small == large != other


def test_a_seed_that_was_chosen_for_the_user_repeats_the_draw():
    first = run("drawsample", INPUT=grid(), SIZE=5)
    seed = first.results["SEED"]
    assert set(first.OUTPUT.seed) == {seed}
    assert f"Seed: {seed}." in first.log
    assert run("drawsample", INPUT=grid(), SIZE=5, SEED=seed).OUTPUT.equals(first.OUTPUT)


def test_a_stored_seed_gives_the_same_draw_in_every_release():
    """A compatibility pin: never change these numbers."""
    sample = run("drawsample", INPUT=grid(), SIZE=5, SEED=2015).OUTPUT
    pinned = [12, 2, 5, 19, 8, 15, 1, 17, 3, 20, 10, 14, 4, 18, 6, 16, 9, 13, 7, 11]
    assert sample.unit_id.tolist() == pinned


def test_drawing_again_replaces_our_fields_and_keeps_a_stranger_s():
    sample = run("drawsample", INPUT=copy_of(grid(), weight="heavy"), SIZE=5, SEED=1)
    assert set(sample.OUTPUT.weight_in) == {"heavy"}
    again = run("drawsample", INPUT=sample["OUTPUT"], SIZE=4, SEED=2).OUTPUT
    assert list(again.columns) == list(sample.OUTPUT.columns)
    assert set(again.weight) == {5}


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (dict(code=[1, 2]), "no reach_id field"),
        (dict(reach_id=[7, 7]), "has '7' in features 1, 2"),
        (dict(reach_id=[7, None]), "no value in feature 2"),
        (dict(reach_id=[1, 2], unit_id=[1, 9]), "has '9' in feature 2"),
    ],
)
def test_a_broken_frame_is_refused(columns, message):
    broken = lines([[(9, 0), (0, 0)], [(18, 0), (9, 0)]], **columns)
    assert message in refusal("drawsample", INPUT=broken, SIZE=1)
