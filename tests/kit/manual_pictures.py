"""Runs inside the QGIS desktop for `scripts/pictures.py`: follows each guide, and takes a picture.

Each function in SCENES makes the picture of its name, with hyphens for underscores.
"""

import os
import traceback
import zipfile
from collections import Counter
from functools import cache
from pathlib import Path

from qgis import core, processing
from qgis.PyQt import QtWidgets as widgets
from qgis.PyQt.QtCore import QDate, Qt, QTimer, QUrl
from qgis.utils import iface, plugins

from kit.driving import batch_dialog, menu_item, open_dialog, wait
from kit.panel import answering, choosing, press, settle
from kit.relief import write_relief

FOLDER = Path(os.environ["REDDFRAME_FOLDER"])
PROJECT = core.QgsProject.instance()
SEED = 2015
EXPORT = {
    "survey": """GlobalID,date,reach,observer
s1,2024-12-03,12,Crew A
s2,2024-12-03,13,Crew A
s3,2024-12-15,12,Crew B""",
    "redd": """GlobalID,ParentGlobalID,redd_id,species,age,lat,lon
r1,s1,A-01,coho,1,41.801,-125.402
r2,s1,A-02,UNK,1,41.803,-125.405
r3,s3,B-01,Chinook,1,41.806,-125.409""",
    "revisit": """GlobalID,ParentGlobalID,date,age
v1,r1,2024-12-15,2
v2,r2,2024-12-15,4""",
}


def run(tool, **parameters):
    return processing.run(f"reddframe:{tool}", parameters)


def load(tool, *outputs, **parameters):
    """Run a tool, and add the outputs to the project as its dialog would."""
    parameters |= dict.fromkeys(outputs, "TEMPORARY_OUTPUT")
    results = processing.runAndLoadResults(f"reddframe:{tool}", parameters)
    return [PROJECT.mapLayer(results[name]) for name in outputs]


@cache
def basin():
    names = "STREAMS SAMPLE REDDS FISH CARCASSES VISITS DISCHARGE HISTORY".split()
    files = {name: str(FOLDER / f"{name.lower()}.gpkg") for name in names}
    run("sampledata", SEED=SEED, **files)
    return files


@cache
def season():
    given = {name: file for name, file in basin().items() if name not in ("STREAMS", "HISTORY")}
    files = dict(GEOPACKAGE=str(FOLDER / "season.gpkg"), REPORT=str(FOLDER / "report.html"))
    run("runseason", **given, **files, DOMAIN_FIELD="subbasin", TITLE="Sample basin", SEED=SEED)
    return files


def built(**parameters):
    return run("buildframe", INPUT=basin()["STREAMS"], OUTPUT="memory:", **parameters)["OUTPUT"]


def barrier(reaches_above):
    """A point half-way up the reach that has nearest to that many reaches above it."""
    frame = built()
    reaches = {reach["reach_id"]: reach for reach in frame.getFeatures()}
    above = Counter()
    for reach in reaches.values():
        while reach["down_id"]:
            above[reach["down_id"]] += 1
            reach = reaches[reach["down_id"]]
    line = reaches[min(above, key=lambda key: abs(above[key] - reaches_above))].geometry()
    source = f"Point?crs={frame.crs().authid()}&field=barrier_id:string"
    layer = core.QgsVectorLayer(source, "Barriers", "memory")
    point = core.QgsFeature()
    point.setAttributes(["Dam"])
    point.setGeometry(line.interpolate(line.length() / 2))
    layer.dataProvider().addFeature(point)
    return layer


def grab(widget):
    wait(0.5)
    while iface.mapCanvas().isDrawing():
        wait(0.05)
    return widget.grab()


def map_window(*layers):
    """The desktop, showing the whole basin with only these layers."""
    PROJECT.removeMapLayers([key for key, x in PROJECT.mapLayers().items() if x not in layers])
    for node in PROJECT.layerTreeRoot().findLayers():
        node.setExpanded(True)
    extent = core.QgsVectorLayer(basin()["STREAMS"]).extent()
    PROJECT.setCrs(layers[0].crs())
    iface.messageBar().clearWidgets()
    wait(0.3)
    iface.mapCanvas().setExtent(extent.buffered(extent.width() / 25))
    iface.mapCanvas().refresh()
    return grab(iface.mainWindow())


def sample_basin():
    menu_item("Load the sample basin").trigger()
    return grab(iface.mainWindow())


def run_a_season():
    menu_item("Load the sample basin").trigger()
    buttons = iface.messageBar().findChildren(widgets.QPushButton)
    pictures = []

    def use():
        dialog = open_dialog()
        dialog.resize(900, 640)
        pictures.append(grab(dialog))
        dialog.close()

    QTimer.singleShot(0, use)
    [button for button in buttons if "season" in button.text()][-1].click()
    return pictures[0]


def report():
    from qgis.PyQt.QtWebKitWidgets import QWebView

    page = QWebView()
    page.page().mainFrame().setScrollBarPolicy(
        Qt.Orientation.Vertical, Qt.ScrollBarPolicy.ScrollBarAlwaysOff
    )
    page.resize(900, 800)
    page.load(QUrl.fromLocalFile(season()["REPORT"]))
    wait(2)
    return page.grab()


def build_a_frame():
    given = dict(INPUT=basin()["STREAMS"], BARRIERS=barrier(14))
    return map_window(*load("buildframe", "BARRIER_REPORT", "OUTPUT", "EXCLUDED", **given))


def existing_programme():
    fields = ["reach_id", "unit_id", "stream", "draw_order", "simulated"]
    kept = dict(INPUT=basin()["SAMPLE"], FIELDS=fields)
    reaches = processing.run("native:retainfields", kept | {"OUTPUT": "memory:"})["OUTPUT"]
    given = dict(INPUT=reaches, ID_FIELD="reach_id", ORDER_FIELD="draw_order", SIZE=20)
    return map_window(*load("adoptframe", "OUTPUT", **given))


def table_box(title, rows):
    table = widgets.QTableWidget(len(rows) - 1, len(rows[0]))
    table.setHorizontalHeaderLabels(rows[0])
    for i, row in enumerate(rows[1:]):
        for j, cell in enumerate(row):
            text = cell.toString("yyyy-MM-dd") if isinstance(cell, QDate) else str(cell)
            table.setItem(i, j, widgets.QTableWidgetItem(text))
    table.resizeColumnsToContents()
    table.verticalHeader().hide()
    table.setFixedHeight(table.rowHeight(0) * len(rows))
    box = widgets.QGroupBox(title)
    widgets.QVBoxLayout(box).addWidget(table)
    return box


def survey123():
    path = FOLDER / "export.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in EXPORT.items():
            archive.writestr(f"{name}.csv", text)
    imported = run("importobservations", INPUT=str(path), OUTPUT="memory:", VISITS="memory:")
    window = widgets.QWidget()
    grid = widgets.QGridLayout(window)
    for row, (name, text) in enumerate(EXPORT.items()):
        rows = [line.split(",") for line in text.splitlines()]
        grid.addWidget(table_box(f"Simulated export: {name}.csv", rows), row, 0)
    for row, span, title, name, fields in (
        (0, 1, "Visits", "VISITS", ["reach_id", "date"]),
        (1, 2, "Observations", "OUTPUT", ["redd_id", "date", "reach_id", "species", "age"]),
    ):
        rows = [[f[field] for field in fields] for f in imported[name].getFeatures()]
        box = table_box(f"Result: {title}", [fields, *rows])
        grid.addWidget(box, row, 1, span, 1, Qt.AlignmentFlag.AlignTop)
    grid.setColumnStretch(0, 4)
    grid.setColumnStretch(1, 3)
    window.setFixedWidth(900)
    return window.grab()


def refusals():
    sample = run("drawsample", INPUT=built(), SIZE=20, SEED=SEED, OUTPUT="memory:")["OUTPUT"]
    first = sample.getFeatures("draw_order <= 3 AND kind = 'reach'")
    nontarget, *refused = (str(reach["reach_id"]) for reach in first)
    given = dict(SAMPLE=sample, REFUSED=", ".join(refused), NONTARGET=nontarget)
    return map_window(*load("replacereaches", "OUTPUT", **given))


def revise_a_frame():
    given = dict(INPUT=built(BARRIERS=barrier(4)), PREVIOUS=built(BARRIERS=barrier(14)), SEED=SEED)
    return map_window(*load("updateframe", "CHANGES", OUTPUT="memory:", **given))


def earlier_seasons():
    given = dict(INPUT=built(), HISTORY=basin()["HISTORY"], SPECIES="coho")
    return map_window(*load("predictreaches", "OUTPUT", **given))


def designs():
    given = dict(INPUT=f"{season()['GEOPACKAGE']}|layername=reaches", VALUE_FIELD="estimate")
    plot = str(FOLDER / "designs.png")
    given |= dict(SPECIES="chinook", TARGET=20, SEED=SEED)
    run("comparedesigns", **given, OUTPUT="memory:", PLOT=plot)


def batch():
    (frame,) = load("buildframe", "OUTPUT", INPUT=basin()["STREAMS"])
    rows = [
        dict(INPUT=frame.id(), SIZE=size, SEED=SEED, OUTPUT=f"sample of {size}.gpkg")
        for size in (15, 20, 30)
    ]
    tool = core.QgsApplication.processingRegistry().algorithmById("reddframe:drawsample")
    dialog = batch_dialog(tool, rows)
    panel = dialog.mainWidget()
    for name, column in panel.parameter_to_column.items():
        panel.tblParameters.setColumnHidden(column, name not in rows[0])
        panel.tblParameters.setColumnWidth(column, 205)
    dialog.resize(900, 380)
    picture = grab(dialog)
    dialog.close()
    return picture


def panel():
    (FOLDER / "project").mkdir()
    PROJECT.write(str(FOLDER / "project" / "Sample basin.qgz"))
    menu_item("Season panel").trigger()
    dock = plugins["reddframe"].panel
    iface.mainWindow().findChild(widgets.QDockWidget, "Layers").hide()
    widgets.QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    answering(dock.cards[0].lines.browse.click, choosing(basin()["STREAMS"]))
    dock.cards[1].size_box.setValue(20)
    dock.workflow.sample.set(SEED=SEED)
    for key, part in dock.workflow.imports.items():
        part.choose(Path(basin()[key.upper()]))
    dock.workflow.results.set(SEED=SEED)
    iface.mainWindow().resize(1150, 860)
    iface.mainWindow().resizeDocks([dock], [420], Qt.Orientation.Horizontal)
    press(dock, "Run all steps")
    settle(dock)
    dock.cards[3].heading.setChecked(False)
    iface.messageBar().clearWidgets()
    wait(0.3)
    iface.mapCanvas().zoomToFullExtent()
    return grab(iface.mainWindow())


def make_map(name, **parameters):
    file = str(FOLDER / f"{name}.png")
    run("makemap", INPUT=season()["GEOPACKAGE"], LAYOUT=False, OUTPUT=file, **parameters)


def best_map():
    relief = write_relief(basin()["STREAMS"], FOLDER / "relief.tif")
    terrain = core.QgsRasterLayer(relief, "simulated terrain")
    make_map("best-map", SPECIES="chinook", BACKGROUND=[terrain])


def make_a_map():
    make_map("make-a-map", KIND=2, SPECIES="coho")


SCENES = (
    sample_basin,
    run_a_season,
    report,
    build_a_frame,
    existing_programme,
    survey123,
    refusals,
    revise_a_frame,
    earlier_seasons,
    designs,
    batch,
    best_map,
    make_a_map,
    panel,
)


def tidy_the_desktop():
    window = iface.mainWindow()
    for bar in window.findChildren(widgets.QToolBar, options=Qt.FindDirectChildrenOnly):
        bar.hide()
    for dock in window.findChildren(widgets.QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")
    window.statusBar().hide()
    window.resize(1100, 680)
    layers = window.findChild(widgets.QDockWidget, "Layers")
    window.resizeDocks([layers], [360], Qt.Orientation.Horizontal)


def main():
    scenes = {scene.__name__.replace("_", "-"): scene for scene in SCENES}
    errors = []
    for name in os.environ["REDDFRAME_PICTURES"].split() or scenes:
        try:
            PROJECT.clear()
            tidy_the_desktop()
            if (picture := scenes[name]()) is not None:
                picture.save(str(FOLDER / f"{name}.png"))
        except Exception:
            errors.append(f"{name}: {traceback.format_exc()}")
    (FOLDER / "errors.txt").write_text("\n".join(errors), encoding="utf-8")
    os._exit(0)


QTimer.singleShot(0, main)
