"""What crews are given, and that what they bring back is read as it is."""

import threading
from pathlib import Path

import pytest
from osgeo import ogr
from qgis import core, gui
from qgis.PyQt.QtCore import QDate

from kit.layers import ORIGIN, copy_of, dem, lines, local, table
from kit.looks import HOSTILE, labels, pdf_pages
from kit.networks import reprojected
from kit.running import Log, documents, in_background, new_context, refusal, run
from kit.shared import real
from kit.surveys import sample
from reddframe.processing_algorithms.support.layout import map_book

pytestmark = pytest.mark.slow


def crew(design, folder, **more):
    return run("crewpackage", SAMPLE=design, **documents("crewpackage", folder) | more)


def gpx(result, name):
    """As GDAL reads it."""
    data = ogr.Open(result.results["GPX"])
    return {row["name"]: row.GetGeometryRef().Clone() for row in data.GetLayerByName(name)}


def forked(**columns):
    """Unit 1 has the sub-reach 9. It runs south along the zone's central meridian, 123 W."""
    paths = [[(0, 2000), (0, 0)], [(500, 1000), (0, 1000)], [(0, 4000), (0, 2000)]]
    given = dict(reach_id=[1, 9, 2], unit_id=[1, 1, 2], role=["base", "base", "spare"])
    return lines(paths, "sample", **given | dict(draw_order=[1, 1, 2]) | columns)


def test_lost_units_stay_home_and_spares_come_in_their_turn():
    design = sample(
        7,
        3,
        role=["base", "base", "census", "spare", "spare", "spare", "spare"],
        status=[None, "Refused", None, "surveyed", "nontarget", None, None],
        draw_order=[1, 2, None, 3, 4, 6, 5],
    )
    result = run("crewpackage", SAMPLE=design, SPARES=1)
    inside = result.tables("GEOPACKAGE")
    assert inside["reaches"].reach_id.tolist() == [1, 3, 4, 7]
    assert labels(result.layers("GEOPACKAGE")["reaches"]) == [
        *["Reach to survey"] * 3,
        "Reach in reserve",
    ]
    others = inside["other_reaches"]
    assert dict(zip(others.reach_id, others.reason)) == {2: "refused", 5: "nontarget", 6: "spare"}
    assert inside["map_pages"].notes.notna().tolist() == [False, False, False, True]


def test_each_stratum_has_its_own_spares():
    design = sample(6, 2, stratum=list("abaabb"), draw_order=[1, 1, 3, 2, 2, 3])
    inside = run("crewpackage", SAMPLE=design, SPARES=1).tables("GEOPACKAGE")
    assert inside["reaches"].reach_id.tolist() == [1, 2, 4, 5]


def test_a_frame_goes_whole_with_a_warning_and_a_sample_of_spares_is_refused():
    result = run("crewpackage", SAMPLE=copy_of(sample(3, 1), fields=["reach_id"]))
    assert len(result.tables("GEOPACKAGE")["reaches"]) == 3
    assert "is not a drawn sample" in result.warnings
    assert "no reach to survey" in refusal("crewpackage", SAMPLE=sample(3, 0))


@pytest.mark.parametrize("crs", ["EPSG:32610", "EPSG:4326", "EPSG:3857", "EPSG:2225"])
def test_ends_and_tracks_are_in_wgs_84_and_run_upstream(crs, tmp_path):
    """gdaltransform puts the origin at 41.551665 N, and 2 km north of it at 41.569679."""
    result = crew(reprojected(forked(), crs), tmp_path, MAP_BOOK=None)
    ends, tracks = gpx(result, "waypoints"), gpx(result, "tracks")
    assert (list(ends), list(tracks)) == (["1 lower", "1 upper", "9 lower", "9 upper"], ["1", "9"])
    lower, upper = (pytest.approx((-123, north), abs=2e-6) for north in (41.551665, 41.569679))
    assert (ends["1 lower"].GetPoint_2D(), ends["1 upper"].GetPoint_2D()) == (lower, upper)
    assert tracks["1"].GetGeometryRef(0).GetPoints() == [lower, upper]
    inside = result.layers("GEOPACKAGE")
    assert {x.crs().authid() for x in inside.values() if x.isSpatial()} == {crs}
    places = table(reprojected(inside["reach_ends"], "EPSG:32610")).geometry
    assert [local(point)[0] for point in places] == [[0, 0], [0, 2000], [0, 1000], [500, 1000]]


def test_the_book_has_a_page_for_each_drawn_reach_with_its_sub_reaches(tmp_path):
    result = crew(forked(stream=["Mill Creek", None, None]), tmp_path, SPARES=1)
    first, second = pdf_pages(result.results["MAP_BOOK"])
    for words in ("Reach 1: Mill Creek", "Sub-reach 9: 500 m", "41.55166, -123.00000", "1 of 2"):
        assert words in first
    assert "Spare: survey it only when told to" in second
    assert "Spare:" not in first
    assert "Sub-reach 9" not in second


def test_a_unit_with_more_sub_reaches_than_fit_says_so(tmp_path):
    paths = [[(0, 3000), (0, 0)], *([(400, 300 * i), (0, 300 * i)] for i in range(1, 9))]
    design = lines(paths, reach_id=range(1, 10), unit_id=1, role="base")
    (page,) = pdf_pages(crew(design, tmp_path, PAPER=1).results["MAP_BOOK"])
    assert "Sub-reach 5: 400 m" in page
    assert "The rest are in the GPX file" in page


def test_hostile_names_stay_text_in_the_book_the_gpx_and_the_forms(tmp_path):
    result = crew(sample(4, 4, stream=HOSTILE), tmp_path)
    names = [f"{number} {name}" for number, name in enumerate(HOSTILE, 1)]
    assert list(gpx(result, "tracks")) == names
    for number, page in enumerate(pdf_pages(result.results["MAP_BOOK"])):
        assert f"Reach {number + 1}: {HOSTILE[number]}" in page
    choices = result.layers("GEOPACKAGE")["visits"].editorWidgetSetup(1).config()["map"]
    assert [label for choice in choices for label in choice] == names


def test_a_control_character_does_not_break_the_gpx_or_the_forms(tmp_path):
    result = crew(sample(1, 1, stream="Mill\x0bCreek"), tmp_path, MAP_BOOK=None)
    assert list(gpx(result, "tracks")) == ["1 Mill Creek"]
    assert result.layers("GEOPACKAGE")["visits"].editorWidgetSetup(1).type() == "ValueMap"


def test_the_background_is_drawn_and_one_that_does_not_open_is_refused(tmp_path):
    raster = dem(tmp_path, lambda x, y: x + y)
    book = Path(crew(sample(1, 1), tmp_path).results["MAP_BOOK"])
    plain = book.read_bytes().count(b"/Subtype /Image")
    crew(sample(1, 1), tmp_path, BACKGROUND=raster)
    assert book.read_bytes().count(b"/Subtype /Image") > plain
    assert "gone.tif" in refusal("crewpackage", SAMPLE=sample(1, 1), BACKGROUND="gone.tif")


@pytest.mark.parametrize("cancel", [False, True])
def test_a_background_run_draws_on_the_main_thread_and_can_be_cancelled(
    cancel, tmp_path, monkeypatch
):
    threads, make = [], map_book.new_layout
    monkeypatch.setattr(
        map_book, "new_layout", lambda *a: threads.append(threading.current_thread()) or make(*a)
    )
    log = Log()
    log.progressChanged.connect(lambda now: cancel and now > 31 and log.cancel())
    given = dict(SAMPLE=sample(30 if cancel else 2, 30), **documents("crewpackage", tmp_path))
    ended = in_background("crewpackage", given, new_context(), log)
    assert threads == [threading.main_thread()]
    assert (ended[0], len(list(tmp_path.iterdir()))) == ((False, 0) if cancel else (True, 4))


def opened_as_qfield_does(path):
    """With no project in the file, it lists the sublayers and loads each in its default style."""
    options = core.QgsProviderSublayerDetails.LayerOptions(core.QgsCoordinateTransformContext())
    options.loadDefaultStyle = True
    found = core.QgsProviderRegistry.instance().querySublayers(path)
    return {sublayer.name(): sublayer.toLayer(options) for sublayer in found}


def record(layer, place=None, **answers):
    """A feature with the form's defaults, and the fields whose hard constraints it breaks."""
    feature = core.QgsVectorLayerUtils.createFeature(layer)
    for name, value in answers.items():
        feature[name] = value
    if place is not None:
        feature.setGeometry(core.QgsGeometry.fromPointXY(core.QgsPointXY(*(ORIGIN + place))))
    hard = core.QgsFieldConstraints.ConstraintStrength.ConstraintStrengthHard
    broken = [
        name
        for index, name in enumerate(layer.fields().names())
        if name != "fid"
        and not core.QgsVectorLayerUtils.validateAttribute(layer, feature, index, hard)[0]
    ]
    return feature, broken


def fill(layer, place=None, **answers):
    """Through QGIS's own form, so that each value is what its widget stores."""
    if not gui.QgsGui.editorWidgetRegistry().factories():
        gui.QgsGui.editorWidgetRegistry().initEditors()
    layer.startEditing()
    form = gui.QgsAttributeForm(layer, record(layer, place)[0])
    form.setMode(gui.QgsAttributeEditorContext.Mode.AddFeatureMode)
    for name, value in answers.items():
        form.changeAttribute(name, value)
    assert form.save()
    assert layer.commitChanges()


@pytest.fixture
def forms(tmp_path):
    given = dict(SAMPLE=sample(4, 2), SPECIES_LIST="CO, chum")
    return opened_as_qfield_does(
        run("crewpackage", **given, GEOPACKAGE=str(tmp_path / "crew.gpkg")).results["GEOPACKAGE"]
    )


def test_forms_insist_on_what_the_tools_need_and_refuse_slips(forms):
    assert [name for name in forms if not forms[name].readOnly()] == [
        *("redds", "fish", "carcasses", "visits")
    ]
    assert record(forms["redds"])[1] == ["reach_id", "redd_id", "age", "species"]
    assert record(forms["fish"])[1] == ["reach_id", "species", "count", "sex"]
    assert record(forms["carcasses"])[1] == ["reach_id", "species", "sex", "clip"]
    assert record(forms["visits"])[1] == ["reach_id"]
    assert record(forms["visits"])[0]["date"] == QDate.currentDate()
    sound = dict(reach_id=1, redd_id="a", age=1, species="coho", pot_length=1.2)
    assert record(forms["redds"], **sound)[1] == []
    slips = dict(reach_id=3, redd_id=" ", age=6, species="chinook", pot_length=120.0)
    for name, slip in {**slips, "date": QDate.currentDate().addDays(1)}.items():
        assert record(forms["redds"], **sound | {name: slip})[1] == [name]
    carcass = dict(reach_id=1, species="chum", sex="male", clip="no")
    assert record(forms["carcasses"], **carcass, length_cm=650.0)[1] == ["length_cm"]


def test_the_tools_read_filled_forms_untouched_and_a_rerun_spares_them(forms, tmp_path):
    first, second = QDate(2024, 12, 1), QDate(2024, 12, 11)
    for day in (first, second):
        for reach in (1, 2):
            fill(forms["visits"], reach_id=reach, date=day)
    for name, x, species in (("a", 100, "coho"), ("b", 150, "unknown"), ("c", 1500, "unknown")):
        for day, age in ((first, 1), (second, 2)):
            fill(
                forms["redds"], (x, 4), reach_id=1, date=day, redd_id=name, age=age, species=species
            )
    dig = dict(redd_id="d", age=1, species="test dig")
    fill(forms["redds"], (900, 0), reach_id=1, date=second, **dig)
    fish = dict(reach_id=1, date=first, species="chum", sex="female")
    fill(forms["fish"], (1510, 0), **fish, count=2)
    fill(forms["carcasses"], (700, 0), **fish, clip="yes", length_cm=64.5)

    path, design = tmp_path / "crew.gpkg", sample(4, 2)
    redds, fish, carcasses, visits = (
        f"{path}|layername={name}" for name in ("redds", "fish", "carcasses", "visits")
    )
    for seen in (fish, carcasses):
        checked = run("checksurveys", REDDS=redds, SAMPLE=design, VISITS=visits, FISH=seen)
        assert (len(checked.OUTPUT), checked.EFFORT.visits.tolist()) == (0, [2, 2])
    dead = run("attachobservations", INPUT=carcasses, FRAME=design).OUTPUT
    assert dead[["sex", "clip", "length_cm", "measure_m"]].values.tolist() == [
        ["female", "yes", 64.5, 700]
    ]
    attached = run("attachobservations", INPUT=redds, FRAME=design)
    assert set(attached.OUTPUT.attach_by) == {"recorded"}
    assert attached.OUTPUT.pot_length.isna().all()
    classified = run("classifyspecies", REDDS=attached["OUTPUT"], FISH=fish, NEIGHBORS=1)
    result = run(
        "estimateredds", SAMPLE=design, REDDS=classified["OUTPUT"], VISITS=visits, FISH=fish
    )
    # No flag was lost, and half the frame was walked.
    assert dict(zip(result.TOTALS.species, result.TOTALS.estimate)) == {"chum": 2, "coho": 4}
    assert attached.warnings + classified.warnings == ""

    assert "'redds' holds 7 records" in refusal("crewpackage", SAMPLE=design, GEOPACKAGE=str(path))
    assert len(table(core.QgsVectorLayer(redds))) == 7


def test_yuba_s_tracks_are_as_long_on_the_ellipsoid_as_its_reaches(tmp_path):
    frame = run("buildframe", INPUT=real("yuba/flowlines.gpkg"))["OUTPUT"]
    design = run("drawsample", INPUT=frame, SIZE=5, SEED=1)
    result = crew(design["OUTPUT"], tmp_path)
    ellipsoid = core.QgsDistanceArea()
    ellipsoid.setEllipsoid("WGS84")
    tracks = {
        int(name.split()[0]): ellipsoid.measureLength(core.QgsGeometry.fromWkt(x.ExportToWkt()))
        for name, x in gpx(result, "tracks").items()
    }
    drawn = design.OUTPUT[design.OUTPUT.role == "base"]
    assert tracks == pytest.approx(dict(zip(drawn.reach_id, drawn.length_m)), rel=0.002)
    assert len(pdf_pages(result.results["MAP_BOOK"])) == 5
