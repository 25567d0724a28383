"""Make map, and the season that a run's layers and layout show."""

import re
import subprocess
from xml.etree import ElementTree

import pytest
from qgis import core
from qgis.PyQt.QtGui import QImage, QPainter
from qgis.PyQt.QtSvg import QSvgRenderer

from kit.cases.maps import stored_season
from kit.layers import ORIGIN, boxes, points
from kit.looks import drawn_labels, legend, pdf_pages
from kit.running import Log, new_context, refusal, run
from kit.surveys import sample
from reddframe.core.maps import DENSITY, FRAME, HATCHERY, KINDS, PREDICTED

pytestmark = pytest.mark.slow
X0, Y0 = ORIGIN.tolist()


def winters(early=3):
    """Coho redds in reach 1 in 2022-23, and five in reach 2 in 2023-24."""
    places = [(500 + 300 * i, 5) for i in range(early)] + [(2500 + 50 * i, 5) for i in range(5)]
    days = ["2022-11-05"] * early + ["2023-11-05"] * 5
    fish = points([(600, 0), (2600, 0)], date=["2022-11-05", "2023-11-05"], species="coho")
    redds = points(places, date=days, species="coho")
    return dict(SAMPLE=sample(3, 2, stream="Mill Creek"), REDDS=redds, FISH=fish, REPLICATES=2)


def load(name, project, **parameters):
    """Run a tool, and let its results arrive as they do from a dialog."""
    context, log = new_context(), Log()
    context.setProject(project)
    tool = core.QgsApplication.processingRegistry().createAlgorithmById(f"reddframe:{name}")
    assert tool.run(parameters, context, log)[1], log.lines
    for key, details in context.layersToLoadOnCompletion().items():
        layer = project.addMapLayer(context.takeResultLayer(key))
        details.postProcessor().postProcessLayer(layer, context, log)
    return project.layoutManager().printLayouts()


def redds_on(layout):
    (layer,) = (x for x in layout.itemById("Map").layers() if x.name().startswith("Redds ("))
    return sum(feature["count"] for feature in layer.getFeatures())


@pytest.fixture
def project():
    made = core.QgsProject()
    yield made
    made.clear()


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    """It reports the earlier season."""
    path = str(tmp_path_factory.mktemp("season") / "season.gpkg")
    run("runseason", **winters(), SEED=1, SEASON="2022-23", GEOPACKAGE=path)
    return path


@pytest.mark.parametrize(("name", "count"), [("redds", 3), ("fish", 1), ("locations", 4)])
def test_every_stored_style_shows_the_season_that_was_reported(package, name, count):
    assert len(legend(core.QgsVectorLayer(f"{package}|layername={name}"))) == count


def test_the_layout_is_saved_with_the_project(package, project, tmp_path):
    area = project.addMapLayer(boxes([(0, -500, 3000, 500)], "Park"))
    given = dict(INPUT=package, BACKGROUND=[area], OUTPUT=str(tmp_path / "map.svg"))
    (layout,) = load("makemap", project, **given)
    assert ElementTree.parse(tmp_path / "map.svg").getroot().get("width") == "279.4mm"
    assert re.fullmatch("Coho salmon redds and live fish, 2022-23", layout.itemById("Title").text())
    assert layout.itemById("Map").layers()[-1] == area
    assert "Background: Park." in layout.itemById("Note").text()
    assert project.write(str(tmp_path / "river.qgz"))
    project.clear()
    assert project.read(str(tmp_path / "river.qgz"))
    (layout,) = project.layoutManager().printLayouts()
    assert redds_on(layout) == 3
    assert all(map(layout.itemById, ("Legend", "Locator", "Scale bar", "North arrow")))


def test_a_run_again_corrects_the_layout_and_another_season_gets_its_own(project, tmp_path):
    given = dict(GEOPACKAGE=str(tmp_path / "season.gpkg"), SEASON_START="1 October", SEED=1)
    without_fish = winters() | {"FISH": None}  # so the next run's map has another title
    (layout,) = load("runseason", project, **without_fish, **given, SEASON="2022-23")
    layout.itemById("Title").setText("Mine")
    assert load("runseason", project, **winters(4), **given, SEASON="2022-23") == [layout]
    assert (redds_on(layout), layout.itemById("Title").text()) == (4, "Mine")
    assert layout.itemById("Subtitle").text().startswith("4 redds")
    assert [x.name() for x in project.mapLayers().values()].count("Redds (print layout)") == 1
    layouts = load("runseason", project, **winters(4), **given, SEASON="2023-24")
    assert list(map(redds_on, layouts)) == [4, 5]
    (tmp_path / "other river").mkdir()
    given["GEOPACKAGE"] = str(tmp_path / "other river" / "season.gpkg")
    layouts = load("runseason", project, **winters(2), **given, SEASON="2022-23")
    assert list(map(redds_on, layouts)) == [4, 5, 2]


def test_an_extent_in_another_crs_sets_the_view(package, project, tmp_path):
    utm, degrees = map(core.QgsCoordinateReferenceSystem, ("EPSG:32610", "EPSG:4326"))
    box = core.QgsRectangle(X0, Y0 - 1000, X0 + 1000, Y0 + 1000)
    box = core.QgsCoordinateTransform(utm, degrees, project).transformBoundingBox(box)
    extent, path = core.QgsReferencedRectangle(box, degrees), str(tmp_path / "map.png")
    (layout,) = load("makemap", project, INPUT=package, EXTENT=extent, PAPER=1, OUTPUT=path)
    view, image = layout.itemById("Map").extent(), QImage(path)
    assert (view.center().x(), view.center().y()) == pytest.approx((X0 + 500, Y0), abs=2)
    assert 2000 < view.height() < 2500
    assert (image.width(), image.height(), image.dotsPerMeterX()) == (2480, 3508, 11811)


@pytest.mark.parametrize("kind", [KINDS[0], FRAME, DENSITY, HATCHERY, PREDICTED])
def test_a_season_of_the_first_release_can_be_mapped(kind, tmp_path):
    """Its own table of totals says how many redds were seen."""
    stored, path = stored_season(tmp_path), tmp_path / "map.pdf"
    given = dict(KIND=KINDS.index(kind), SPECIES="chinook", TITLE="[% 6*7 %]", OUTPUT=str(path))
    run("makemap", INPUT=stored, **given)
    (page,) = pdf_pages(path)
    totals = core.QgsVectorLayer(f"{stored}|layername=totals")
    (seen,) = (row["observed"] for row in totals.getFeatures("species = 'chinook'"))
    assert (f" {seen} redds seen" in page) == (kind in (KINDS[0], DENSITY))
    assert "[%6*7%](simulated)" in page.replace("\u200b", "").replace(" ", "")
    command = ["pdftohtml", "-xml", "-stdout", "-zoom", "3", "-i", str(path)]
    sizes = re.findall(r'<fontspec [^>]*size="(\d+)"', subprocess.check_output(command, text=True))
    assert min(map(int, sizes)) >= 3 * 7 - 1  # Poppler rounds down


def test_lines_in_an_svg_stop_at_the_frame(package, tmp_path):
    """The stream runs west of this extent, across the page's margin of 12 mm."""
    extent, path = f"{X0 + 2000},{X0 + 3000},{Y0 - 300},{Y0 + 300} [EPSG:32610]", tmp_path / "a.svg"
    run("makemap", INPUT=package, EXTENT=extent, OUTPUT=str(path))
    image = QImage(279, 216, QImage.Format.Format_RGB32)
    image.fill(0xFFFFFF)
    painter = QPainter(image)
    QSvgRenderer(str(path)).render(painter)
    painter.end()
    margin, inside = ({image.pixelColor(x, y).name() for y in range(35, 150)} for x in (8, 30))
    assert margin == {"#ffffff"} != inside


def test_a_wrong_file_is_named(package, tmp_path):
    (tmp_path / "notes.gpkg").write_text("notes")
    other = run("native:savefeatures", INPUT=sample(1, 1), OUTPUT=str(tmp_path / "a.gpkg"))
    assert "not a GeoPackage" in refusal("makemap", INPUT=str(tmp_path / "notes.gpkg"))
    assert "no layer 'sample'" in refusal("makemap", INPUT=other.results["OUTPUT"])
    given = dict(KIND=KINDS.index(PREDICTED), PREDICTION=sample(1, 1))
    assert "'sample' has no field expected" in refusal("makemap", INPUT=package, **given)


def test_stacked_layers_label_a_reach_once(package):
    names = ("sample", "reaches", "reaches_full")
    layers = [core.QgsVectorLayer(f"{package}|layername={name}") for name in names]
    assert [text[0] for text in drawn_labels(*layers)] == ["1", "2"]


def test_stacked_layers_label_a_redd_once():
    redds = points([(0, 0), (60, 0)], redd_id=["A", "B"], species="coho")
    layers = [run("attachobservations", INPUT=redds, FRAME=sample(1, 1))["OUTPUT"] for _ in "12"]
    assert drawn_labels(*layers, margin=50) == ["A", "B"]


def test_the_foot_of_the_page_has_room_for_long_credits(package, project, tmp_path):
    """A taller box would show more of the text if any were cut off. Newer QGIS lets it overflow."""
    credits, file = "WASHINGTON DEPARTMENT OF FISH AND WILDLIFE. " * 9, str(tmp_path / "map.svg")
    (layout,) = load("makemap", project, INPUT=package, CREDITS=credits, OUTPUT=file)
    note, exporter = layout.itemById("Note"), core.QgsLayoutExporter(layout)
    box = note.sceneBoundingRect()
    strips = [box.adjusted(0, box.height() + top, 0, top + 6) for top in (-6, 0)]
    note.attemptResize(core.QgsLayoutSize(box.width(), box.height() + 8))

    def shown():
        return [exporter.renderRegionToImage(strip, dpi=150) for strip in strips]

    last_lines, below = shown()
    note.setText("")
    assert [last_lines, below] != shown()
    assert below == shown()[1]
