"""What each feature is drawn as."""

import pytest
from qgis.PyQt.QtCore import QDate

from kit.layers import lines, map_tips, points, rows
from kit.looks import HOSTILE, drawn_labels, labels, legend, shown_between, text_of, tick
from kit.running import run
from kit.surveys import counted, flagged, sample

pytestmark = pytest.mark.slow


def test_reaches_and_sub_reaches_are_told_apart_and_labelled():
    frame = run("buildframe", INPUT=lines([[(3000, 0), (0, 0)], [(1300, 400), (1000, 0)]]))[
        "OUTPUT"
    ]
    assert labels(frame) == ["Reach", "Sub-reach"]
    assert drawn_labels(frame) == ["1", "2"]


def test_base_spare_and_census():
    design = run("adoptframe", INPUT=sample(3, 1, role=["base", "spare", "census"]))["OUTPUT"]
    assert labels(design) == ["Drawn for survey (base)", "Spare", "Always surveyed (census)"]


def test_predicted_redds_are_hollow_and_a_species_keeps_its_colour():
    redds = points([(0, 0), (9, 0), (900, 0)], species=["CO", "UNK", "CHN"], date="2014-12-01")
    classified = run("classifyspecies", REDDS=redds, NEIGHBORS=1)["OUTPUT"]
    assert labels(classified) == ["Coho", "Coho, predicted", "Chinook"]
    entries = legend(classified)
    known, guessed, other = (symbol.symbolLayer(0) for _, symbol in entries)
    assert guessed.fillColor().name() == "#ffffff"
    assert guessed.strokeColor() == known.fillColor() != other.fillColor()

    attached = run("attachobservations", INPUT=redds, FRAME=sample(1, 1))["OUTPUT"]
    assert labels(attached) == ["Coho", "Unknown", "Chinook"]
    assert legend(attached)[0][1].color() == entries[0][1].color()


def test_a_redd_gets_one_mark_however_often_it_was_seen():
    def drawn(ages):
        redds = points([(0, 0), (3, 0)], redd_id="a", species="coho", age=ages)
        return labels(run("attachobservations", INPUT=redds, FRAME=sample(1, 1))["OUTPUT"])

    assert drawn([1, 3]) == ["Coho", "Later sighting of a redd"]
    assert drawn([2, 3]) == ["Coho", "Coho"]


def test_reaches_are_graded_and_zero_is_not_unsurveyed():
    reaches = run("estimateredds", SAMPLE=sample(4, 3), REDDS=counted(r1=30, r2=3))["REACHES"]
    assert labels(reaches) == [
        "10 to 20 redds seen per km",
        "1 to 2 redds seen per km",
        "Surveyed, no redds",
        "Not surveyed",
    ]


def two_species():
    """Of 2 km reaches, the first has 3 coho redds and 1 chum, and the second 2 chum."""
    redds = flagged(*[(1, "coho", "1")] * 3, (1, "chum", "1"), *[(2, "chum", "1")] * 2)
    return run("estimateredds", SAMPLE=sample(3, 2), REDDS=redds)["REACHES"]


def test_the_legend_filters_reach_estimates_by_species():
    reaches = two_species()
    assert drawn_labels(reaches) == ["1", "2"]
    tick(reaches, "Coho")
    assert labels(reaches) == ["1 to 2 redds seen per km", "Surveyed, no redds", "Not surveyed"]
    assert drawn_labels(reaches) == ["1", "2"]
    tick(reaches, "Chum")
    assert labels(reaches)[:2] == ["0.2 to 0.5 redds seen per km", "0.5 to 1 redds seen per km"]


def test_the_latest_season_is_shown_and_the_others_can_be_ticked():
    redds = points([None] * 3, reach_id=[1, 1, 2], species="coho", season=["a", "a", "b"])
    reaches = run("estimateredds", SAMPLE=sample(2, 2), REDDS=redds)["REACHES"]
    assert labels(reaches) == ["Surveyed, no redds", "0.2 to 0.5 redds seen per km"]
    tick(reaches, "Season a")
    assert labels(reaches) == ["0.5 to 1 redds seen per km", "Surveyed, no redds"]


def test_a_reach_s_tip_gives_every_species_and_tells_zero_from_unsurveyed():
    tips = list(map(text_of, map_tips(two_species())))
    assert tips[0] == tips[1]
    assert tips[0].endswith("chum 1 1 0 0.5 coho 3 3 0 1.5")
    assert tips[2].endswith("chum 2 2 0 1 coho 0 0 0 0")
    assert tips[4] == "Reach 3, 2014-15 Not surveyed"


@pytest.mark.parametrize("name", HOSTILE)
def test_a_stream_s_name_stays_text_in_tips_and_labels(name):
    streams = lines([[(3000, 0), (0, 0)]], stream=name)
    frame = run("buildframe", INPUT=streams)["OUTPUT"]
    (tip,) = map_tips(frame)
    assert "<script" not in tip
    assert text_of(tip).startswith(f"Stream {name} Reach 1")
    assert drawn_labels(frame) == [f"1: {name}"]


def test_fields_have_aliases_and_a_user_s_own_is_kept():
    redds = points([(0, 0)], species="coho", ip=0.7)
    redds.setFieldAlias(0, "Espèce")
    fields = run("attachobservations", INPUT=redds, FRAME=sample(1, 1))["OUTPUT"].fields()
    aliases = [fields.field(name).alias() for name in ("species", "ip", "measure_m")]
    assert aliases == ["Espèce", "", "Distance up reach (m)"]


@pytest.mark.parametrize("suffix", [None, "gpkg", "shp"])
@pytest.mark.parametrize(
    "dates",
    [
        [QDate(2014, 12, day) for day in (13, 14, 15)],
        ["2014-12-13", "2014-12-14 23:30", "2014-12-15"],
        ["12/13/2014", "12/14/2014", "12/15/2014"],
        [20141213, 20141214, 20141215],
    ],
)
def test_the_temporal_controller_shows_each_redd_on_its_day(dates, suffix, tmp_path):
    redds = points([(0, 0), (9, 0), (20, 0)], redd_id=["a", "b", "c"], survey_date=dates)
    where = str(tmp_path / f"out.{suffix}") if suffix else "memory:"
    layer = run("attachobservations", INPUT=redds, FRAME=sample(1, 1), OUTPUT=where)["OUTPUT"]
    if suffix:  # as the desktop does when it opens a file: the constructor drops a style's time
        layer.loadDefaultStyle()
    assert "2014" in map_tips(layer)[0]
    assert shown_between(layer, QDate(2014, 12, 14), QDate(2014, 12, 15)) == ["b"]
    assert shown_between(layer, QDate(2014, 12, 1), QDate(2014, 12, 15)) == ["a", "b"]


@pytest.mark.parametrize("species", [{}, {"species": "coho"}])
def test_a_map_of_fish_never_calls_them_redds(species):
    """100 fish-days at 10 days a fish are 10 fish, on 2 km."""
    days = ["2014-12-01", "2014-12-11", "2014-12-21"]
    counts = rows(reach_id=[1, 1, 1, 2, 2, 2], date=days * 2, count=[0, 10, 0, 0, 0, 0], **species)
    reaches = run("areaundercurve", INPUT=counts, RESIDENCE=10, FRAME=sample(3, 3))["REACHES"]
    assert labels(reaches) == ["2 to 5 estimated per km", "Estimate of zero", "No estimate"]
    assert drawn_labels(reaches) == ["1", "2"]
    first, _, last = map(text_of, map_tips(reaches))
    assert " 10 " in first
    assert first.endswith(" 5")
    assert last.endswith("No estimate")
    assert not [field for field in reaches.fields() if "redd" in field.alias().lower()]
