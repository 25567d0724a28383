"""Visits and records that carry the id of a reach that has since been split."""

import pytest

from kit.editing import Edits, river
from kit.layers import copy_of, points, rows
from kit.running import run
from kit.surveys import DAYS, counted, visits


@pytest.fixture(scope="module")
def split():
    """Reach 2 keeps the water from 2,000 to 3,200 m, and the 800 m above it become reach 4."""
    return run("updateframe", INPUT=Edits(river(3)).split(3200).layer, PREVIOUS=river(3))["OUTPUT"]


def origins(result):
    found = result.OUTPUT.dropna(subset=["split_from"])
    return {piece: set(ids.split(";")) for piece, ids in zip(found.reach_id, found.split_from)}


def census(frame, redds, walked):
    return run("estimateredds", SAMPLE=frame, REDDS=redds, VISITS=walked, ALL_SURVEYED=True)


@pytest.mark.parametrize("with_previous", [True, False])
def test_pieces_remember_their_origin_through_later_revisions(split, with_previous):
    previous = split if with_previous else None
    again = run("updateframe", INPUT=Edits(split).split(3800).layer, PREVIOUS=previous)
    assert origins(again) == {4: {"2"}, 5: {"2", "4"}}
    rejoined = run("updateframe", INPUT=Edits(split).merge(2, 4).layer, PREVIOUS=previous)
    assert origins(rejoined) == {}


def test_a_position_or_a_river_km_decides_among_the_pieces(split):
    redds = points([(3100, 5), (3230, 5), (3900, 5), (4030, 5)], reach_id=[2, 2, 2, 2], n=range(4))
    result = run("attachobservations", INPUT=redds, FRAME=split)
    assert result.OUTPUT.sort_values("n").reach_id.tolist() == [2, 4, 4, 4]
    assert not result.warnings
    by_km = rows(reach_id=2, river_km=[2.5, 3.6], stream="Main")
    found = run("attachobservations", INPUT=by_km, FRAME=split).OUTPUT.sort_values("river_km")
    assert found[["reach_id", "measure_m"]].to_numpy().tolist() == [[2, 500], [4, 400]]


def test_visits_to_the_old_reach_count_for_a_piece_on_which_its_redds_lie(split):
    places = [(500, 5), (2500, 5), (3600, 5), (3700, 5)]
    redds = points(places, reach_id=[1, 2, 2, 2], species="coho", date=DAYS[0])
    attached = run("attachobservations", INPUT=redds, FRAME=split)["OUTPUT"]
    result = census(split, attached, visits(1, 2, 3))
    assert result.TOTALS.estimate[0] == 4
    assert result.warnings.count("(4 from 2)") == 1
    assert "counted for its new pieces too" in result.warnings


def test_an_old_id_alone_gets_one_warning(split):
    redds = counted(r1=1, r2=3)
    assert census(split, redds, visits(1, 2, 3)).warnings.count("(4 from 2)") == 1
    assert "use only the old ids" in census(split, redds, None).warnings
    assert "split" not in census(split, redds, visits(1, 2, 3, 4)).warnings
    assert "split" not in census(copy_of(split, split_from=None), redds, visits(1, 2, 3)).warnings


def test_a_spare_piece_adds_nothing_to_the_sample(split):
    """Two of four units were drawn, and hold 1 and 1 redds. The third redd is on the spare."""
    drawn = copy_of(split, role=["base", "base", "spare", "spare"], draw_order=[1, 2, 4, 3])
    redds = points([(500, 5), (2500, 5), (3600, 5)], reach_id=[1, 2, 2], date=DAYS[0])
    attached = run("attachobservations", INPUT=copy_of(redds, species="coho"), FRAME=drawn)
    result = run("estimateredds", SAMPLE=drawn, REDDS=attached["OUTPUT"], VISITS=visits(1, 2))
    assert result.TOTALS.estimate[0] == 4
    assert "split" not in result.warnings


def test_an_index_reach_s_total_is_not_put_on_a_shorter_piece_in_silence(split):
    def warnings(**columns):
        index = rows(reach_id=[1, 2], estimate=[4, 4], **columns)
        return run("stratifiedindex", INPUT=index, FRAME=split).warnings

    assert "have since been split" in warnings()
    assert "split" not in warnings(length_m=2000)
