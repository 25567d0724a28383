"""Runs inside a QGIS desktop with an empty profile: a new user's season, through the panel alone.

The job file names a river's two raw files, and where its mouth and its dam are. The folder gets a
picture of each state of the panel, the project with its files, and a report.
"""

import json
import os
import sys
import time
import traceback
from pathlib import Path

from qgis import core
from qgis.PyQt.QtCore import QEvent, Qt, QTimer
from qgis.PyQt.QtWidgets import QApplication, QDockWidget
from qgis.utils import iface, plugins, unloadPlugin

from kit import panel as hands
from kit.driving import menu_item, wait
from kit.panel import answering, choosing, click_map, pick, press, settle, states

JOB_FILE = Path(os.environ["REDDFRAME_JOB"])
FOLDER, JOB = JOB_FILE.parent, json.loads(JOB_FILE.read_text())
PROJECT, CANVAS = core.QgsProject.instance(), iface.mapCanvas()
SEEN = {"states": {}, "texts": {}}


def picture(name, widget=None):
    wait(0.05)
    hands.wait_until(lambda: widget is not None or not CANVAS.isDrawing())
    number = len(list(FOLDER.glob("*.png")))
    (widget or iface.mainWindow()).grab().save(str(FOLDER / f"{number:02d} {name}.png"))


def note(panel, name):
    SEEN["states"][name] = states(panel)
    SEEN["texts"][name] = [card.text.text() for card in panel.cards] + [panel.notice.text()]
    picture(name)


def layer(name):
    (found,) = PROJECT.mapLayersByName(name) or PROJECT.mapLayersByName(f"{name} (simulated)")
    return found


def zoom_to(point):
    CANVAS.setCenter(point)
    CANVAS.zoomScale(20_000)


def open_panel():
    import pyplugin_installer

    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    pyplugin_installer.instance().installFromZipFile(os.environ["REDDFRAME_ZIP"])
    iface.mainWindow().resize(1400, 950)
    iface.messageBar().clearWidgets()
    SEEN["imported early"] = [name for name in sys.modules if "reddframe.plugin.panel" in name]
    menu_item("Season panel").trigger()
    panel = plugins["reddframe"].panel
    note(panel, "opened")
    return panel


def make_the_frame(panel):
    card = panel.cards[0]
    answering(card.lines.browse.click, choosing(JOB["flowlines"]))
    wait(0.2)  # QGIS gives the project its first layer's CRS a moment later
    project_file = [choosing(FOLDER / "season" / f"{JOB['river']}.qgz")]
    for title, place in (("Place an outlet", "outlet"), ("Place a barrier", "barrier")):
        answering(lambda title=title: press(card, title), *project_file)
        zoom_to(core.QgsPointXY(*JOB[place]))
        click_map(CANVAS, core.QgsPointXY(*JOB[place]))
        project_file = []

    def keep_the_main_stem(dialog):
        dialog.setParameters(JOB["frame settings"])
        picture("settings", dialog)
        press(dialog, "Use these settings")

    answering(lambda: press(card, "All settings…"), keep_the_main_stem)
    note(panel, "frame set up")
    press(card, "Run this step")
    settle(panel)
    CANVAS.setExtent(layer("Frame").extent().scaled(1.2))
    CANVAS.refresh()
    note(panel, "frame done")


def try_a_draw(panel):
    card = panel.cards[1]
    card.size_box.setValue(5000)
    press(card, "Run this step")
    settle(panel)
    note(panel, "draw failed")
    card.size_box.setValue(4)
    press(card, "Run this step")
    settle(panel)
    drawn = sorted(layer("Sample").getFeatures("reach_id = unit_id"), key=lambda x: x["draw_order"])
    SEEN["first spare"] = drawn[4]["reach_id"]
    line = drawn[0].geometry()
    middle = line.interpolate(line.length() / 2).asPoint()
    zoom_to(middle)

    def refuse(menu):
        reach = hands.menu_action(menu, f"Reach {drawn[0]['reach_id']}")
        picture("right-click", menu)
        picture("marks", reach.menu())
        menu.close()
        hands.menu_action(reach.menu(), "Mark as refused").trigger()

    iface.actionPan().trigger()
    answering(lambda: click_map(CANVAS, middle, Qt.MouseButton.RightButton), refuse)
    settle(panel)
    note(panel, "reach refused")
    pick(card.method, "All are surveyed (a census)")


def read_the_records(panel):
    def look_through(preview):
        settle(preview)
        SEEN["columns"] = dict(zip(preview.reading.headers, hands.cells(preview.rows)[0]))
        SEEN["codes"], SEEN["verdict"] = hands.cells(preview.codes), preview.verdict.text()
        for number, name in enumerate(("columns", "codes")):
            preview.tabs.setCurrentIndex(number)
            picture(f"preview {name}", preview)
        press(preview, "Save the profile and use this file")

    answering(panel.cards[2].boxes["redds"].browse.click, choosing(JOB["redds"]), look_through)
    note(panel, "records chosen")


def observed():
    path = FOLDER / "season" / f"{JOB['river']} results.gpkg"
    totals = core.QgsVectorLayer(f"{path}|layername=totals")
    rows = totals.getFeatures(f"season = '{JOB['season']}' AND domain = 'all'")
    return sum(row["observed"] for row in rows)


def run_everything(panel):
    press(panel, "Run all steps")
    SEEN["running after the click"] = panel.workflow.is_running
    hands.wait_until(lambda: panel.progress.value() > 20 or not panel.workflow.is_running)
    picture("running", iface.mainWindow())
    beats = []

    def has_ended():
        beats.append((time.thread_time(), f"{panel.workflow.activity} {panel.progress.value()}%"))
        return not panel.workflow.is_running

    hands.wait_until(has_ended)
    pauses = ((round(b[0] - a[0], 2), a[1]) for a, b in zip(beats, beats[1:]))
    SEEN["longest pauses, in CPU seconds"] = sorted(pauses, reverse=True)[:8]
    settle(panel)
    CANVAS.setExtent(layer("Frame").extent().scaled(1.2))
    CANVAS.refresh()
    note(panel, "all done")
    SEEN["observed"] = observed()
    panel.tabs.setCurrentIndex(1)
    kinds = hands.branches(panel.findings)
    SEEN["findings"] = list(kinds)
    first = next(iter(kinds.values()))[0]
    first.parent().setExpanded(True)
    panel.findings.tree.itemClicked.emit(first, 0)
    SEEN["scale at a finding"] = CANVAS.scale()
    picture("finding")
    panel.tabs.setCurrentIndex(2)
    picture("log", panel)
    panel.tabs.setCurrentIndex(0)


def project_contents():
    nodes = PROJECT.layerTreeRoot().findLayers()
    return {
        "layers": [[x.layerId(), x.name(), x.itemVisibilityChecked()] for x in nodes],
        "layouts": {
            x.name(): x.customProperty("worked on") for x in PROJECT.layoutManager().layouts()
        },
    }


def correct_and_run_again(panel):
    for name, is_ticked in (("Classified redds", False), ("Redd density", True), ("Redds", True)):
        PROJECT.layerTreeRoot().findLayer(layer(name)).setItemVisibilityChecked(is_ticked)
    for layout in PROJECT.layoutManager().layouts():
        layout.setCustomProperty("worked on", "yes")
    file = Path(JOB["redds"])
    file.write_text(file.read_text().replace(*JOB["correction"]))
    note(panel, "record corrected")
    SEEN["before"], name = project_contents(), PROJECT.fileName()
    iface.actionSaveProject().trigger()
    iface.newProject(False)
    note(panel, "another project")
    iface.addProject(name)
    note(panel, "reopened")
    panel.log.clear()
    answering(lambda: (press(panel, "Run again"), settle(panel)))
    note(panel, "run again")
    lines = panel.log.toPlainText().splitlines()
    SEEN["tools run again"] = [a for a, b in zip(lines, lines[1:]) if b.startswith("─")]
    SEEN["after"], SEEN["observed again"] = project_contents(), observed()


def unload_during_a_run(panel):
    press(panel, "Run again")
    wait(0.1)
    unloadPlugin("reddframe")
    hands.wait_until(lambda: not core.QgsApplication.taskManager().countActiveTasks())
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    docks = iface.mainWindow().findChildren(QDockWidget, "ReddFrameSeasonPanel")
    SEEN["docks after unloading"] = len(docks)
    PROJECT.clear()


def finish(*error):
    """Also in place of QGIS's dialog for an error, which would wait for a click."""
    if error:
        SEEN["error"] = "".join(traceback.format_exception(*error))
        iface.mainWindow().grab().save(str(FOLDER / "error.png"))
    SEEN["messages"] = [
        item.text() for item in iface.messageBar().items() if item.title() == "ReddFrame"
    ]
    (FOLDER / "report.json").write_text(json.dumps(SEEN, default=str, indent=1))
    os._exit(0)


def main():
    sys.excepthook = finish
    panel = open_panel()
    for step in (
        make_the_frame,
        try_a_draw,
        read_the_records,
        run_everything,
        correct_and_run_again,
        unload_during_a_run,
    ):
        step(panel)
    finish()


QTimer.singleShot(0, main)
