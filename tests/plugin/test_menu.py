"""The menu where Processing is not as we know it. A new user's test covers the usual case."""

import sys

import pytest
from qgis.core import QgsApplication
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QMainWindow, QMenu

import reddframe
from reddframe.plugin.menu import fill_menu


class Window(QMainWindow):
    """The part of the desktop that the menu uses."""

    def __init__(self):
        super().__init__()
        self.bar = QgsMessageBar(self)

    def messageBar(self):
        return self.bar

    def mainWindow(self):
        return self

    def messages(self):
        return [item.text() for item in self.bar.items()]


@pytest.fixture
def window(provider, tmp_path, monkeypatch):
    from processing.modeler.ModelerUtils import ModelerUtils

    monkeypatch.setattr(ModelerUtils, "modelsFolders", lambda: [str(tmp_path)])
    window = Window()
    window.menu = QMenu(window)
    fill_menu(window.menu, provider, window)
    return window


def choose(menu, *titles):
    for title in titles:
        (action,) = (action for action in menu.actions() if action.text() == title)
        menu = action.menu()
    action.trigger()


def test_a_model_opens_where_the_designer_s_signal_has_its_new_name(window, monkeypatch):
    from processing.modeler.ModelerDialog import ModelerDialog

    class Later(ModelerDialog):
        modelUpdated, update_model = pyqtSignal(), None

    monkeypatch.setattr("processing.modeler.ModelerDialog.iface", None)
    designer, refreshed = Later(), []
    monkeypatch.setattr(ModelerDialog, "create", lambda: designer)
    choose(window.menu, "Open a model", "Hydrography to sample…")
    assert (window.messages(), designer.model().name()) == ([], "Hydrography to sample")
    models = QgsApplication.processingRegistry().providerById("model")
    models.algorithmsLoaded.connect(lambda: refreshed.append(True))
    designer.modelUpdated.emit()
    designer.close()
    assert refreshed


def test_an_action_fails_with_a_message_where_processing_has_changed(window, monkeypatch):
    import qgis.processing

    monkeypatch.setitem(sys.modules, "processing.modeler.ModelerDialog", None)
    monkeypatch.delattr(qgis.processing, "execAlgorithmDialog", raising=False)
    choose(window.menu, "Open a model", "Records to estimates…")
    choose(window.menu, "Build frame…")
    titles = sorted(text.partition(" did not work in this QGIS")[0] for text in window.messages())
    assert titles == ["'Build frame'", "'Records to estimates'"]


def test_a_library_that_is_too_old_is_named_when_the_plugin_loads(monkeypatch):
    monkeypatch.setattr("pandas.__version__", "1.1.5")
    monkeypatch.setattr(sys, "platform", "darwin")
    plugin = reddframe.classFactory(window := Window())
    monkeypatch.setattr(plugin, "initProcessing", lambda: None)  # the tests' provider is loaded
    plugin.initGui()
    (message,) = window.messages()
    assert "needs at least pandas 1.3, and this QGIS has pandas 1.1.5. Install QGIS 4" in message
