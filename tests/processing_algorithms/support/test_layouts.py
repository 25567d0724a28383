"""Print layouts: true to scale, and with users' words as they were written."""

import threading

import numpy as np
import pytest
from qgis import core
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QImage

from kit.layers import points
from kit.looks import pdf_pages
from kit.networks import reprojected
from kit.running import run
from kit.surveys import flagged, sample
from reddframe.processing_algorithms.support.layout.export import as_pdf, as_png
from reddframe.processing_algorithms.support.layout.map_page import LETTER, add_sheet, new_layout
from reddframe.processing_algorithms.support.style.labels import escape_layout_text

pytestmark = pytest.mark.slow


def sheet_of(project, layers, title="Map"):
    layout = new_layout(project, "Map", LETTER)
    add_sheet(layout, QRectF(0, 0, *LETTER), escape_layout_text(title), layers)
    return layout


@pytest.fixture
def page_of():
    project, made = core.QgsProject(), []

    def make(layer, title="Map"):
        made.append(sheet_of(project, [project.addMapLayer(layer)], title))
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


def pixels(image):
    image = image.convertToFormat(QImage.Format.Format_Grayscale8)
    data = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8)
    return data.reshape(image.height(), -1)[:, : image.width()].astype(int)


def density_layer(crs):
    redds = flagged((1, "coho", "1"), (2, "chinook", "1"))
    frame = reprojected(sample(3, 2), crs)
    return run("estimateredds", SAMPLE=frame, REDDS=redds, REACHES="TEMPORARY_OUTPUT")["REACHES"]


@pytest.mark.parametrize("crs", ["EPSG:32610", "EPSG:4326"])
def test_a_picture_is_what_qgis_exports_itself(crs, page_of, tmp_path):
    layout = page_of(density_layer(crs))
    layout.itemById("Legend").setLegendFilterByMapEnabled(False)
    theirs = pixels(core.QgsLayoutExporter(layout).renderPageToImage(0, dpi=130))
    list(as_png(layout, tmp_path / "map.png", dpi=130))
    ours = pixels(QImage(str(tmp_path / "map.png")))
    legend = np.s_[:, 1040:]
    assert (theirs[legend] < 100).any()
    assert np.abs(ours[legend] - theirs[legend]).mean() < 0.5
    # The map may lie a part of a dot away, so its ink is compared row by row and column by column.
    for axis in (0, 1):
        a, b = (np.cumsum((255 - image[100:980, 60:1010]).sum(axis)) for image in (ours, theirs))
        assert a[-1] == pytest.approx(b[-1], rel=0.02)
        assert abs(np.searchsorted(a, a[-1] / 2) - np.searchsorted(b, b[-1] / 2)) <= 6


def test_a_picture_that_is_broken_off_leaves_no_thread_or_file(page_of, tmp_path):
    before, layout = threading.active_count(), page_of(density_layer("EPSG:32610"))
    slow = core.QgsProperty.fromExpression("array_length(generate_series(1, 300000 + $id)) / 1e6")
    for symbol in layout.referenceMap().layers()[0].renderer().rootRule().symbols():
        symbol.symbolLayer(0).setDataDefinedProperty(
            core.QgsSymbolLayer.Property.PropertyStrokeWidth, slow
        )
    steps = as_png(layout, tmp_path / "map.png")
    assert 0.5 in steps
    assert threading.active_count() == before + 1
    steps.close()
    assert threading.active_count() == before
    assert not (tmp_path / "map.png").exists()


def test_titles_and_legends_evaluate_nothing(page_of, tmp_path):
    redds = points([(0, 0)], species="[% 6*7 %]")
    layer = run("attachobservations", INPUT=redds, FRAME=sample(1, 1))["OUTPUT"]
    layout = page_of(layer, "<b>[% 6*7 %] $CURRENT_DATE")
    list(as_pdf(layout, tmp_path / "map.pdf"))
    (page,) = pdf_pages(tmp_path / "map.pdf")
    page = page.replace("\u200b", "").replace(" ", "")
    assert "<b>[%6*7%]$CURRENT_DATE" in page
    assert page.count("[%6*7%]") == 2


def _labelled(layer):
    layer.setLabeling(core.QgsVectorLayerSimpleLabeling(core.QgsPalLayerSettings()))
    layer.setLabelsEnabled(True)
    return layer


@pytest.mark.parametrize("export", [as_png, as_pdf])
@pytest.mark.parametrize("places", [[], [None]], ids=["no rows", "no shapes"])
def test_a_map_of_nothing_says_so(places, export, page_of, tmp_path):
    layout = page_of(_labelled(points(places, n=1)))
    assert list(export(layout, tmp_path / "map"))[-1] == 1
    assert "nothing to show" in layout.itemById("Empty").text()
    assert layout.itemById("Scale bar") is None


def test_a_map_whose_lowest_layer_is_empty_shows_the_next(tmp_path):
    project = core.QgsProject()
    layers = {"one": points([(0, 0)], n=1), "none": _labelled(points([], n=1))}
    project.addMapLayers(list(layers.values()))
    layout = sheet_of(project, list(layers.values()))
    list(as_png(layout, tmp_path / "map.png"))
    extent = layout.referenceMap().extent()
    sip.delete(layout)
    assert (extent.center().x(), extent.height()) == pytest.approx((500_000, 100))
    assert not QImage(str(tmp_path / "map.png")).allGray()
