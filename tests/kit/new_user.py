"""Runs inside a QGIS desktop with an empty profile, and does what a new user would.

It installs the ZIP, loads the sample basin, runs the chain from the dialogs, runs a batch, cancels
a long run, and opens the models and the manual. The folder gets screenshots and a report.
"""

import json
import os
import sys
import threading
import time
import traceback
from pathlib import Path

from qgis import core, gui
from qgis.PyQt.QtCore import QTimer, QUrl
from qgis.PyQt.QtWidgets import QCheckBox, QPushButton, QTextBrowser, QTextEdit
from qgis.utils import iface

from kit.driving import batch_dialog, menu_item, open_dialog, press_run, shown, wait

FOLDER = Path(os.environ["REDDFRAME_FOLDER"])
PROJECT = core.QgsProject.instance()
SEEN = {}


def picture(name, widget=None):
    wait(0.3)
    while iface.mapCanvas().isDrawing():
        wait(0.05)
    (widget or iface.mainWindow()).grab().save(
        str(FOLDER / f"{len(list(FOLDER.glob('*.png'))):02d} {name}.png")
    )


def layer(name):
    return PROJECT.mapLayersByName(f"{name} (simulated)")[0].id()


def cells(layer_id, *fields):
    return [{name: f[name] for name in fields} for f in PROJECT.mapLayer(layer_id).getFeatures()]


def tree():
    """The project's groups and layers, with the kind of each layer's style."""

    def described(node):
        if isinstance(node, core.QgsLayerTreeGroup):
            return [node.name(), [child.name() for child in node.children()]]
        return [node.name(), node.layer().renderer().type() if node.layer().isSpatial() else None]

    return [described(node) for node in PROJECT.layerTreeRoot().children()]


def in_dialog(opener, name, parameters, act=press_run):
    """Open a dialog, fill it in, act, and give its results."""
    results = {}

    def use():
        dialog = open_dialog()
        try:
            dialog.setParameters(parameters)
            dialog.resize(1000, 820)
            picture(name, dialog)
            act(dialog)
            picture(f"{name} log", dialog)
            results.update(
                dialog.results(), log=dialog.findChild(QTextEdit, "txtLog").toPlainText()
            )
        except Exception:
            SEEN["error"] = traceback.format_exc()
        finally:
            dialog.close()

    QTimer.singleShot(0, use)
    opener()
    return results


def tool(*titles, **parameters):
    return in_dialog(menu_item(*titles).trigger, titles[-1].rstrip("…"), parameters)


def install_and_load():
    import pyplugin_installer

    pyplugin_installer.instance().installFromZipFile(os.environ["REDDFRAME_ZIP"])
    iface.mainWindow().resize(1400, 950)
    iface.messageBar().clearWidgets()
    menu = menu_item().menu()
    SEEN["menu"] = [action.text() for action in menu.actions() if action.text()]
    picture("menu", menu)
    menu_item("Load the sample basin").trigger()
    SEEN["sample"] = tree()
    picture("sample basin")


def run_the_season():
    from reddframe.core.season import run

    original = run.run_season

    def watched(*arguments, **options):
        SEEN["on a worker thread"] = threading.current_thread() is not threading.main_thread()
        return original(*arguments, **options)

    run.run_season = watched
    (button,) = (b for b in iface.messageBar().findChildren(QPushButton) if "season" in b.text())
    SEEN["season"] = in_dialog(button.click, "Run a season", {})
    SEEN["report"] = Path(SEEN["season"]["REPORT"]).read_text(encoding="utf-8")[:2000]
    SEEN["season tree"] = tree()[0]
    SEEN["layouts"] = [layout.name() for layout in PROJECT.layoutManager().layouts()]
    run.run_season = original
    picture("season")


def run_the_chain():
    frame = tool("Build frame…", INPUT=layer("Streams"))["OUTPUT"]
    sample = tool("Draw sample…", INPUT=frame, SIZE=20, SEED=2015)["OUTPUT"]
    titles = ("All tools", "3. Field data", "Attach observations to reaches…")
    redds = tool(*titles, INPUT=SEEN["redds"], FRAME=sample)["OUTPUT"]
    redds = tool("All tools", "4. Redd species", "Classify redd species…", REDDS=redds)["OUTPUT"]
    titles = ("All tools", "5. Redd abundance", "Estimate redds…")
    found = tool(*titles, SAMPLE=sample, REDDS=redds, VISITS=SEEN["visits"])
    SEEN["totals"] = cells(found["TOTALS"], "species", "observed", "estimate")
    SEEN["reaches"] = cells(found["REACHES"], "reach_id", "species", "estimate")
    SEEN["layers after the chain"] = [x.name() for x in PROJECT.mapLayers().values()]
    SEEN["listed after the chain"] = len(PROJECT.layerTreeRoot().findLayers())
    picture("chain")


def run_a_batch():
    """Of three basins. The second's redds have no dates."""
    season = core.QgsApplication.processingRegistry().algorithmById("reddframe:runseason")
    rows = [
        dict(SAMPLE=SEEN["given"], REDDS=SEEN["redds"], SPECIES="coho", REPLICATES=20)
        | dict(GEOPACKAGE=str(FOLDER / f"{name}.gpkg"), REPORT=str(FOLDER / f"{name}.html"))
        for name in ("north", "bad", "south")
    ]
    rows[1]["DATE_FIELD"] = "species"
    dialog = batch_dialog(season, rows)
    dialog.resize(1300, 500)
    picture("batch", dialog)
    press_run(dialog)
    picture("batch log", dialog)
    SEEN["batch log"] = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    dialog.close()
    draw = core.QgsApplication.processingRegistry().algorithmById("reddframe:drawsample")
    rows = [
        dict(INPUT=layer("Frame"), SIZE=size, OUTPUT=str(FOLDER / f"draw of {size}.gpkg"))
        for size in (10, 5000, 30)
    ]
    dialog = batch_dialog(draw, rows)
    dialog.findChild(QCheckBox, "checkLoadLayersOnCompletion").setChecked(True)
    press_run(dialog)
    dialog.close()
    SEEN["after batches"] = tree()
    # Newer QGIS puts a result in whichever group is selected.
    maps = (x for x in PROJECT.mapLayers().values() if x.isSpatial())
    SEEN["styles after batches"] = {x.name(): x.renderer().type() for x in maps}
    picture("after batches")


def cancel_a_long_run():
    def run_and_cancel(dialog):
        def cancel():
            SEEN["pressed"] = time.monotonic()
            dialog.cancelButton().click()

        QTimer.singleShot(1500, cancel)
        press_run(dialog)
        SEEN["seconds to cancel"] = time.monotonic() - SEEN["pressed"]

    before = len(PROJECT.mapLayers())
    given = dict(INPUT=layer("Frame"), VALUE_FIELD="length_m", REPLICATES=100_000)
    opener = menu_item("All tools", "2. Sample design", "Compare sample designs…").trigger
    SEEN["cancel log"] = in_dialog(opener, "cancel", given, run_and_cancel)["log"]
    SEEN["layers from the cancelled run"] = len(PROJECT.mapLayers()) - before


def use_the_models():
    from qgis import processing

    given = {
        "Hydrography to sample": dict(FLOWLINES=layer("Streams")),
        "Records to estimates": dict(SAMPLE=SEEN["given"], REDDS=SEEN["redds"]),
    }
    for name, parameters in given.items():
        menu_item("Open a model", f"{name}…").trigger()
        designer = shown(gui.QgsModelDesignerDialog)
        designer.resize(1300, 800)
        picture(f"{name} model", designer)
        designer.close()
        before = set(PROJECT.mapLayers())
        opener = lambda name=name: processing.execAlgorithmDialog(f"model:{name}")  # noqa: E731
        in_dialog(opener, name, parameters)
        new = [x for key, x in PROJECT.mapLayers().items() if key not in before]
        SEEN[name] = {x.name(): x.renderer().type() if x.isSpatial() else None for x in new}


def read_the_manual():
    menu_item("Open the manual").trigger()
    (pages,) = (p for p in iface.mainWindow().findChildren(QTextBrowser) if hasattr(p, "trail"))
    picture("manual", pages.window())
    pages.anchorClicked.emit(QUrl("tutorial.md"))
    picture("tutorial", pages.window())
    pages.anchorClicked.emit(QUrl("tools.md#run-a-season"))
    picture("reference", pages.window())
    SEEN["manual"] = pages.textCursor().block().text()


def note_error(*error):
    """In place of QGIS's dialog, which would wait for a click."""
    SEEN.setdefault("error", "".join(traceback.format_exception(*error)))
    finish()


def finish():
    (FOLDER / "report.json").write_text(json.dumps(SEEN, default=str))
    os._exit(0)


def main():
    sys.excepthook = note_error
    try:
        install_and_load()
        SEEN.update(redds=layer("Redds"), visits=layer("Visits"), given=layer("Sample"))
        for step in (run_the_season, run_the_chain, run_a_batch, cancel_a_long_run):
            step()
        use_the_models()
        read_the_manual()
    except Exception:
        SEEN.setdefault("error", traceback.format_exc())
    finally:
        finish()


QTimer.singleShot(0, main)
