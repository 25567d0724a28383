"""Working the QGIS desktop from inside it, as a user's hands would."""

from qgis import core, gui
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QApplication
from qgis.utils import iface


def menu_item(*titles):
    """An item of our menu, or of its submenus."""
    menu = iface.pluginMenu()
    for title in ("ReddFrame", *titles):
        (action,) = (action for action in menu.actions() if action.text() == title)
        menu = action.menu()
    return action


def shown(kind):
    (window,) = (w for w in QApplication.topLevelWidgets() if isinstance(w, kind) and w.isVisible())
    return window


def open_dialog():
    return shown(gui.QgsProcessingAlgorithmDialogBase)


def wait(seconds):
    loop = QEventLoop()
    QTimer.singleShot(int(1000 * seconds), loop.quit)
    loop.exec()


def press_run(dialog):
    """Returns when the run has ended, well or badly."""
    dialog.runButton().click()
    while dialog.cancelButton().isEnabled() or core.QgsApplication.taskManager().countActiveTasks():
        wait(0.02)
    QApplication.processEvents()


def batch_dialog(tool, rows):
    """With a row of the table filled in for each set of parameters."""
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    dialog = BatchAlgorithmDialog(tool.create(), iface.mainWindow())
    dialog.show()
    panel, context = dialog.mainWidget(), core.QgsProcessingContext()
    context.setProject(core.QgsProject.instance())
    for row, parameters in enumerate(rows):
        if row:
            panel.addRow()
        for name, value in parameters.items():
            column = panel.parameter_to_column[name]
            if tool.parameterDefinition(name).isDestination():
                panel.tblParameters.cellWidget(row + 1, column).setValue(value)
            else:
                panel.wrappers[row][column].setParameterValue(value, context)
    return dialog
