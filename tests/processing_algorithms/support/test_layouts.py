"""Print layouts: true to scale, and with users' words as they were written."""

import pytest
from qgis import core
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QImage

from kit.layers import points
from kit.looks import pdf_pages
from kit.networks import reprojected
from kit.running import run
from kit.surveys import flagged, sample
from reddframe.core.palette import DENSITY, species_ramp
from reddframe.core.redd_abundance.estimate import estimate_redds
from reddframe.processing_algorithms.redd_abundance.estimate_redds import EstimateRedds
from reddframe.processing_algorithms.support import styles
from reddframe.processing_algorithms.support.layouts import MapPage
from reddframe.processing_algorithms.support.printing import as_pdf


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


class SpeciesMap(EstimateRedds):
    """Draws one species' map."""

    def declare(self, add):
        super().declare(add)
        add.picture("PICTURE", "Picture")

    def work(self, job):
        reaches = estimate_redds(job.records("SAMPLE"), job.records("REDDS"), seed=1).reaches
        style = styles.of_species(styles.reach_estimates, job.text("SPECIES"))
        layers = {"reaches": job.rows("Reaches", reaches, "SAMPLE", style)}
        job.write_file("PICTURE", job.png(MapPage("Map", ["reaches"]), layers, job.feedback))


@pytest.mark.parametrize(("species", "other"), [("coho", "chinook"), ("chinook", "coho")])
def test_a_species_map_is_in_that_species_colour_alone(species, other, tmp_path):
    redds, path = flagged((1, "coho", "1"), (2, "chinook", "1")), str(tmp_path / "map.png")
    run(SpeciesMap().create(), SAMPLE=sample(3, 2), REDDS=redds, SPECIES=species, PICTURE=path)
    image = QImage(path)
    colours = {image.pixelColor(x, y).name() for x in range(0, 1000, 9) for y in range(1000)}
    assert species_ramp(species)[-1] in colours
    assert not {*species_ramp(other), *DENSITY} & colours


def test_titles_and_legends_evaluate_nothing(page_of, tmp_path):
    redds = points([(0, 0)], species="[% 6*7 %]")
    layer = run("attachobservations", INPUT=redds, FRAME=sample(1, 1))["OUTPUT"]
    layout = page_of(layer, "<b>[% 6*7 %] $CURRENT_DATE")
    list(as_pdf(layout, tmp_path / "map.pdf"))
    (page,) = pdf_pages(tmp_path / "map.pdf")
    page = page.replace("\u200b", "").replace(" ", "")
    assert "<b>[%6*7%]$CURRENT_DATE" in page
    assert page.count("[%6*7%]") == 2
