"""Small widgets that the panel's parts share. Each shows whatever it is given as plain text."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QMessageBox,
    QPushButton,
    QSizePolicy,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ...processing_algorithms.support.framework.parameters import tr
from .part import Question

RED, AMBER, GREEN, BLUE, GREY = "#b3261e", "#9a5b00", "#1e7040", "#1a5fb4", "#667078"


def label(text: str = "") -> QLabel:
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    made.setWordWrap(True)
    made.setMinimumWidth(1)  # a long path must not widen the dock
    made.setText(text)
    return made


def note(colour: str) -> QLabel:
    """A label with a coloured edge."""
    made = label()
    edge = f"border: 0 solid {colour}; border-left-width: 3px"
    made.setStyleSheet(f"QLabel {{ {edge}; background: palette(base); padding: 4px }}")
    return made


def show_text(widget: QLabel, text: str) -> None:
    if widget.text() != text:  # or the user's selection of it would be lost
        widget.setText(text)
    widget.setVisible(bool(text))


def as_tip(text: str) -> str:
    """Qt guesses whether a tooltip is HTML, so it is made so, and the text escaped."""
    return f"<p style='white-space: pre-wrap'>{html.escape(text)}</p>" if text else ""


def as_menu_text(text: str) -> str:
    return text.replace("&", "&&")


def button(text: str, act: Callable[[], object], *, icon: str = "", tip: str = "") -> QPushButton:
    made = QPushButton(tr(text))
    made.setAutoDefault(False)
    made.setToolTip(as_tip(tr(tip)))
    if icon:
        made.setIcon(QgsApplication.getThemeIcon(icon))
    made.clicked.connect(lambda *_: act())
    return made


def row(*widgets: QWidget | None) -> QWidget:
    """Side by side. None is a gap that stretches."""
    holder = QWidget()
    layout = QHBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        if widget is None:
            layout.addStretch()
        else:
            layout.addWidget(widget)
    return holder


class Choice(QComboBox):
    """A drop-down of values. `chosen` is called only when the user picks one."""

    def __init__(self, chosen: Callable[[Any], object]) -> None:
        super().__init__()
        self._options: list[tuple[str, Any]] = []
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.activated.connect(lambda index: chosen(self._options[index][1]))

    def offer(self, options: Iterable[tuple[str, Any]], current: Any) -> None:
        """A current value that is not among the options is added to them."""
        if self.view().isVisible():
            return
        options = list(options)
        if current not in [value for _, value in options]:
            options.append((str(current), current))
        if options != self._options:
            self._options = options
            self.clear()
            self.addItems([text for text, _ in options])
        self.setCurrentIndex([value for _, value in options].index(current))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling past it must not change it


def text_table() -> QTableWidget:
    table = QTableWidget()
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setAlternatingRowColors(True)
    table.setWordWrap(False)
    table.verticalHeader().hide()
    return table


def fill_table(table: QTableWidget, headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    table.setRowCount(0)
    table.setColumnCount(len(headers))
    table.setRowCount(len(rows))
    table.setHorizontalHeaderLabels(list(headers))
    for number, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            table.setItem(number, column, QTableWidgetItem(cell))
    table.resizeColumnsToContents()


def ask(parent: QWidget, question: Question) -> bool:
    box = QMessageBox(QMessageBox.Icon.Question, "ReddFrame", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question.text)
    agree = box.addButton(tr(question.agree), QMessageBox.ButtonRole.AcceptRole)
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.exec()
    has_agreed = box.clickedButton() is agree
    box.deleteLater()
    return has_agreed
