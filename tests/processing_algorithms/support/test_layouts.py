"""Print layouts: true to scale, and with users' words as they were written."""

import pytest
from qgis import core
from qgis.PyQt import sip

from kit.layers import points
from kit.looks import pdf_pages
from kit.networks import reprojected
from kit.running import run
from kit.surveys import sample
from reddframe.processing_algorithms.support.layouts import MapPage
from reddframe.processing_algorithms.support.printing import as_pdf, as_png


@pytest.fixture
def page_of():
    project, made = core.QgsProject(), []

    def make(layer, title="Map"):
        made.append(MapPage(title, ["only"])(project, {"only": project.addMapLayer(layer)}))
        return made[-1]

    yield make
    for layout in made:
        sip.delete(layout)


@pytest.mark.parametrize("crs", ["EPSG:32610", "EPSG:4326", "EPSG:3857", "EPSG:2225"])
def test_the_scale_bar_is_true_in_any_crs(crs, page_of):
    """Five reaches of 2 km lie end to end, and the map shows 4% more on either side."""
    layout = page_of(reprojected(sample(5, 5), crs))
    picture, bar = layout.itemById("Map"), layout.itemById("Scale bar")
    assert picture.crs().mapUnits() == core.QgsUnitTypes.DistanceUnit.DistanceMeters
    assert picture.extent().width() == pytest.approx(10_800, rel=0.005)
    assert (bar.linkedMap(), bar.unitLabel()) == (picture, "km")
    assert not layout.itemById("North arrow").isMissingImage()


def test_titles_and_legends_evaluate_nothing(page_of, tmp_path):
    redds = points([(0, 0)], species="[% 6*7 %]")
    layer = run("attachobservations", INPUT=redds, FRAME=sample(1, 1))["OUTPUT"]
    layout = page_of(layer, "<b>[% 6*7 %] $CURRENT_DATE")
    list(as_pdf(layout, tmp_path / "map.pdf"))
    (page,) = pdf_pages(tmp_path / "map.pdf")
    page = page.replace("\u200b", "").replace(" ", "")
    assert "<b>[%6*7%]$CURRENT_DATE" in page
    assert page.count("[%6*7%]") == 2
    list(as_png(layout, tmp_path / "map.png"))
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
