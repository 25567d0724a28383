"""The season panel in a window that stands in for the desktop, on a small made-up river."""

from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction, QMainWindow

from reddframe.plugin.panel.dock import SeasonPanel

from .layers import UTM, lines
from .panel import pick, press, settle
from .running import save

RIVER_M = 24_000


class Desktop(QMainWindow):
    """The user cancels whenever it offers to save the project."""

    def __init__(self):
        super().__init__()
        self.bar, self.canvas, self.save = QgsMessageBar(self), QgsMapCanvas(self), QAction(self)
        self.canvas.setDestinationCrs(QgsCoordinateReferenceSystem(UTM))
        self.setCentralWidget(self.canvas)
        self.resize(900, 900)

    def messageBar(self):
        return self.bar

    def mainWindow(self):
        return self

    def mapCanvas(self):
        return self.canvas

    def actionSaveProject(self):
        return self.save


def open_panel(folder):
    """Yields the panel, in a new project in that folder, and closes both."""
    project, window = QgsProject.instance(), Desktop()
    project.clear()
    project.setFileName(str(folder / "Mill.qgs"))
    panel = SeasonPanel(window)
    window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, panel)
    window.show()
    yield panel
    messages = [item.text() for item in window.bar.items()]
    panel.unload()
    project.clear()
    window.close()
    assert messages == []


def choose_river(panel, folder, name="Mill Creek"):
    """A straight river, which flows west and has 8 reaches of 3 km."""
    river = lines([[(RIVER_M, 0), (0, 0)]], stream=[name])
    layer = QgsVectorLayer(save(river, folder / "river.gpkg"), "river")
    QgsProject.instance().addMapLayer(layer)
    panel.refresh()
    pick(panel.cards[0].lines.choice, "river")
    panel.workflow.frame.set(MIN_LENGTH=2900.0, MAX_LENGTH=3100.0)
    return layer


def run_step(panel, number):
    panel.refresh()
    press(panel.cards[number], "Run this step")
    settle(panel)


def layer_named(name):
    (layer,) = QgsProject.instance().mapLayersByName(name)
    return layer


def look_at(panel, metres):
    """Centre the map so far up the river, and give that place."""
    box = layer_named("river").extent()
    point = QgsPointXY(box.xMinimum() + metres, box.yMinimum())
    panel.iface.canvas.setExtent(box.buffered(1000))
    panel.iface.canvas.setCenter(point)
    return point
