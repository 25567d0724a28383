"""Working the season panel by its widgets, in the desktop or in a window that stands in for it."""

from qgis.core import QgsApplication
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import QEventLoop, QMetaObject, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QLineEdit, QPushButton


def wait_until(is_ready):
    loop = QEventLoop()
    while not is_ready():
        QTimer.singleShot(20, loop.quit)
        loop.exec()


def settle(owner):
    """Until the run of a panel or a preview has ended."""
    is_panel = hasattr(owner, "workflow")
    wait_until(lambda: not (owner.workflow if is_panel else owner.runner).is_running)
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())


def find_button(parent, text):
    (button,) = (b for b in parent.findChildren(QPushButton) if b.text() == text)
    return button


def press(parent, text):
    button = find_button(parent, text)
    assert button.isEnabled(), text
    button.click()


def pick(choice, text):
    index = choice.findText(text)
    assert index >= 0, f"{text} is not among {[choice.itemText(i) for i in range(choice.count())]}"
    assert choice.isEnabled(), text
    choice.setCurrentIndex(index)
    choice.activated.emit(index)


def states(panel):
    panel.refresh()
    return [card.badge.text() for card in panel.cards]


def answering(opener, *answers):
    """Call `opener`, and give each window that it opens in turn to the next of `answers`."""
    waiting, seen, faults = list(answers), [], []

    def look():
        window = QApplication.activePopupWidget() or QApplication.activeModalWidget()
        if window is None or any(window is other for other in seen):
            return
        seen.append(window)
        try:
            assert waiting, f"an unexpected {type(window).__name__} opened"
            waiting.pop(0)(window)
            said = [
                item.text() for bar in window.findChildren(QgsMessageBar) for item in bar.items()
            ]
            assert not window.isVisible(), f"the window stayed open: {said}"
        except Exception as error:
            faults.append(error)
            window.close()

    timer = QTimer()
    timer.timeout.connect(look)
    timer.start(30)
    opener()
    timer.stop()
    if faults:
        raise faults[0]
    assert not waiting, "a window did not open"


def choosing(path):
    """An answer to a file dialog."""

    def choose(dialog):
        assert isinstance(dialog, QFileDialog)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        QMetaObject.invokeMethod(dialog, "accept")

    return choose


def click_map(canvas, point, button=Qt.MouseButton.LeftButton):
    """With the mouse, at a place in the map's CRS."""
    pixel = canvas.getCoordinateTransform().transform(point).toQPointF().toPoint()
    QTest.mouseClick(canvas.viewport(), button, Qt.KeyboardModifier.NoModifier, pixel)


def menu_action(menu, *starts):
    """The action that these beginnings of titles lead to."""
    for start in starts:
        (action,) = (action for action in menu.actions() if action.text().startswith(start))
        menu = action.menu()
    return action


def cells(table):
    """A table's texts by row, with the choice of each drop-down."""

    def text(row, column):
        choice = table.cellWidget(row, column)
        return table.item(row, column).text() if choice is None else choice.currentText()

    return [[text(r, c) for c in range(table.columnCount())] for r in range(table.rowCount())]


def branches(findings):
    """The list of findings, by the title of each kind."""
    tops = map(findings.tree.topLevelItem, range(findings.tree.topLevelItemCount()))
    return {top.text(0): list(map(top.child, range(top.childCount()))) for top in tops}
