"""One step in the panel: its state, a line on what it made or needs, and its settings."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFormLayout, QFrame, QToolButton, QVBoxLayout, QWidget

from ...core.errors import counted, listed
from ...processing_algorithms.support.framework.parameters import tr
from . import widgets as w
from .part import Part, State, Status
from .placing import Placing
from .workflow import Step, Workflow

_COLOURS = {
    State.NOT_STARTED: w.GREY,
    State.DONE: w.GREEN,
    State.OUT_OF_DATE: w.AMBER,
    State.FAILED: w.RED,
    State.RUNNING: w.BLUE,
}
_BADGE = "QLabel {{ background: {}; color: white; border-radius: 4px; padding: 1px 7px }}"


class Panel(Protocol):
    """What a card needs of the dock."""

    workflow: Workflow
    placing: Placing
    iface: Any

    def action(
        self, act: Callable[..., object], *, needs_folder: bool = True
    ) -> Callable[..., None]: ...
    def run(self, step: Step | None = None) -> None: ...


class Card(QFrame):
    """A subclass fills the form in `build`, and brings it up to date in `show_values`."""

    def __init__(self, panel: Panel, number: int) -> None:
        super().__init__()
        self.panel, self.workflow = panel, panel.workflow
        self.step, self.state = panel.workflow.steps[number], State.NOT_STARTED
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self.heading = _folding(f"{number + 1}. {tr(self.step.title)}")
        self.heading.setStyleSheet("QToolButton { border: none; font-weight: bold }")
        self.badge, self.text = w.label(), w.label()
        self.badge.setWordWrap(False)
        self.badge.setMinimumWidth(0)
        self.warning_count, self.warnings = _folding(""), w.note(w.AMBER)
        self.body = QWidget()
        self.form = QFormLayout(self.body)
        self.form.setContentsMargins(0, 4, 0, 0)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.run_button = w.button(
            "Run this step",
            lambda: panel.run(self.step),
            icon="mActionStart.svg",
            tip="Earlier steps that are out of date are run first.",
        )
        self.layout_ = QVBoxLayout(self)
        self.layout_.setSpacing(4)
        top = w.row(self.heading, None, self.badge)
        for widget in (top, self.text, self.warning_count, self.warnings, self.body):
            self.layout_.addWidget(widget)
        for toggle, folded in ((self.heading, self.body), (self.warning_count, self.warnings)):
            toggle.toggled.connect(folded.setVisible)
            folded.hide()
        self.build()

    def build(self) -> None:
        raise NotImplementedError

    def show_values(self) -> None:
        raise NotImplementedError

    def show_status(self, status: Status) -> None:
        if status.state != self.state or not self.badge.text():
            self.badge.setText(tr(status.state.value))
            self.badge.setStyleSheet(_BADGE.format(_COLOURS[status.state]))
        self.state = status.state
        times = [run["when"] for part in self.step.parts if (run := part.last_run())]
        self.badge.setToolTip(f"Last run: {max(times)}" if times else "")
        w.show_text(self.text, status.text)
        self.warning_count.setText(counted(len(status.warnings), "warning"))
        self.warning_count.setVisible(bool(status.warnings))
        self.warning_count.setChecked(self.warning_count.isChecked() and bool(status.warnings))
        self.warnings.setText("\n\n".join(status.warnings))
        can_repeat = any(part.is_repeated for part in self.step.parts)
        self.run_button.setEnabled(can_repeat or status.state != State.DONE)

    def add_row(self, title: str, editor: QWidget) -> None:
        self.form.addRow(tr(title), editor)

    def show_row(self, editor: QWidget, is_shown: bool) -> None:
        for widget in (editor, self.form.labelForField(editor)):
            if widget is not None:
                widget.setVisible(is_shown)

    def setter(self, part: Part, name: str) -> Callable[..., None]:
        """A slot that remembers a parameter's value, and forgets an empty one."""
        return self.panel.action(
            lambda value: part.set(**{name: value or None}), needs_folder=False
        )

    def option_setter(self, part: Part, name: str) -> Callable[..., None]:
        return self.panel.action(partial(part.set_option, name), needs_folder=False)

    def settings_button(self, part: Part, title: str = "All settings…") -> QWidget:
        tip = "Opens the tool's own dialog, with the values that the panel remembers."
        return w.button(title, self.settings_opener(part), tip=tip)

    def settings_opener(self, part: Part) -> Callable[..., None]:
        from .tool_dialog import edit_settings

        return self.panel.action(lambda *_: edit_settings(part))

    def show_others(self, note: Any, part: Part, shown: set[str]) -> None:
        """Name the settings that are in force and have no place on the card."""
        names = [part.label_of(name) for name in part.values if name not in {"SEED", *shown}]
        w.show_text(note, f"Also set: {listed(names, 6)}." if names else "")


def _folding(title: str) -> QToolButton:
    toggle = QToolButton()
    toggle.setText(title)
    toggle.setCheckable(True)
    toggle.setStyleSheet("QToolButton { border: none }")
    toggle.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    arrows = Qt.ArrowType.RightArrow, Qt.ArrowType.DownArrow
    toggle.setArrowType(arrows[0])
    toggle.toggled.connect(lambda is_open: toggle.setArrowType(arrows[is_open]))
    return toggle
