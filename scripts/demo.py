"""The main job on the simulated basin, through `qgis_process` and the plugin's ZIP."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from qgis.core import QgsProject, QgsReferencedRectangle, QgsVectorLayer

from headless import Profile
from in_process import qgis_running
from maps import Panel, render_maps
from package import build_zip

SEED, SIZE = 2015, 20
# From the top of the map down: the layer's file, its title, and whether it is shown.
_LAYERS = (
    ("classified", "Redds", True),
    ("fish", "Live fish", False),
    ("reaches", "Reach estimates", True),
    ("density", "Redd density", False),
    ("sample", "Sample", False),
    ("frame", "Frame", False),
    ("totals", "Redd totals", False),
    ("truth", "True totals", False),
    ("accuracy", "Classification accuracy", False),
)


def run_chain(profile: Profile, folder: Path) -> None:
    """Every step reads the files of the steps before. Redds pass through a CSV, as a crew's do."""

    def step(algorithm: str, **parameters: object) -> None:
        print(f"  reddframe:{algorithm}", flush=True)
        for name, value in parameters.items():
            if str(value).endswith((".gpkg", ".csv")):
                parameters[name] = folder / str(value)
        log = profile.run(algorithm, **parameters)
        (folder / f"{algorithm}.log").write_text(log, encoding="utf-8")

    step(
        "sampledata",
        SIZE=SIZE,
        SEED=SEED,
        STREAMS="streams.gpkg",
        REDDS="redds.csv",
        FISH="fish.gpkg",
        CARCASSES="carcasses.gpkg",
        VISITS="visits.gpkg",
        DISCHARGE="discharge.gpkg",
        TRUTH="truth.gpkg",
    )
    step("buildframe", INPUT="streams.gpkg", KEEP_FIELDS="subbasin", OUTPUT="frame.gpkg")
    step("drawsample", INPUT="frame.gpkg", SIZE=SIZE, SEED=SEED, OUTPUT="sample.gpkg")
    step("importobservations", INPUT="redds.csv", CRS="EPSG:32610", OUTPUT="redds.gpkg")
    step("attachobservations", INPUT="redds.gpkg", FRAME="sample.gpkg", OUTPUT="attached.gpkg")
    step(
        "classifyspecies",
        REDDS="attached.gpkg",
        FISH="fish.gpkg",
        OUTPUT="classified.gpkg",
        ACCURACY="accuracy.gpkg",
    )
    step(
        "estimateredds",
        SAMPLE="sample.gpkg",
        REDDS="classified.gpkg",
        VISITS="visits.gpkg",
        DOMAIN_FIELD="subbasin",
        SEED=SEED,
        REACHES="reaches.gpkg",
        TOTALS="totals.gpkg",
        DENSITY="density.gpkg",
    )


def write_report(profile: Profile, folder: Path) -> None:
    """The same season in one run, from the chain's files."""
    print("  reddframe:runseason", flush=True)
    files = {
        name: folder / f"{name.lower()}.gpkg"
        for name in ("SAMPLE", "REDDS", "FISH", "CARCASSES", "VISITS", "DISCHARGE")
    }
    files |= {"GEOPACKAGE": folder / "season.gpkg", "REPORT": folder / "report.html"}
    profile.run("runseason", **files, DOMAIN_FIELD="subbasin", TITLE="Sample basin", SEED=SEED)


def comparison(folder: Path) -> str:
    """The frame-wide estimates beside the truth."""
    totals, truth = (
        {row["species"]: row for row in _open(folder, name).getFeatures() if row["domain"] == "all"}
        for name in ("totals", "truth")
    )
    lines = [
        f"{'Simulated':<12}{'seen':>7}{'estimate':>10}{'SE':>7}{'95% interval':>18}{'truth':>8}"
    ]
    for species, row in totals.items():
        interval = f"{row['lower']:,.0f} to {row['upper']:,.0f}"
        lines.append(
            f"{species:<12}{row['observed']:>7,}{row['estimate']:>10,.0f}{row['se']:>7,.0f}"
            f"{interval:>18}{truth[species]['redds']:>8,}"
        )
    return "\n".join(lines)


def save_project(folder: Path) -> None:
    """A project and a map of the results, in the styles that their GeoPackages carry."""
    project, layers = QgsProject(), {}
    for name, title, visible in _LAYERS:
        layers[name] = project.addMapLayer(_open(folder, name, f"{title} (simulated)"), False)
        project.layerTreeRoot().addLayer(layers[name]).setItemVisibilityChecked(visible)
    reaches = layers["reaches"]
    project.setCrs(reaches.crs())
    project.viewSettings().setDefaultViewExtent(
        QgsReferencedRectangle(reaches.extent(), reaches.crs())
    )
    if not project.write(str(folder / "demo.qgz")):
        raise OSError(project.error())
    coho = reaches.getFeatures("species = 'coho' AND observed > 0")
    best = max(coho, key=lambda reach: reach["observed"])
    render_maps(
        folder / "map.png",
        Panel("A simulated basin: redds per km in the surveyed reaches", [reaches]),
        Panel(
            f"Reach {best['reach_id']}, which had the most coho: its redds, and their density",
            [layers["classified"], layers["density"]],
            best.geometry().boundingBox(),
        ),
    )


def _open(folder: Path, name: str, title: str = "") -> QgsVectorLayer:
    layer = QgsVectorLayer(f"{folder / name}.gpkg|layername={name}", title)
    layer.loadDefaultStyle()  # the constructor drops the style's time
    return layer


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    print("Running the chain on a simulated basin:")
    with tempfile.TemporaryDirectory() as scratch:
        profile = Profile(Path(scratch), build_zip(Path(scratch)))
        run_chain(profile, folder)
        write_report(profile, folder)
    print(f"\n{comparison(folder)}\n")
    save_project(folder)
    print(f"Open {folder / 'demo.qgz'} in QGIS, or look at map.png and report.html beside it.")


if __name__ == "__main__":
    with qgis_running():
        main(Path(sys.argv[1]).resolve())
