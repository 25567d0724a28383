"""The season's four steps, and running whatever in them is out of date."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Generator, Sequence
from typing import Any, NamedTuple

from qgis.core import Qgis, QgsMessageLog, QgsProcessingException, QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.errors import Cancelled, UserError
from .design_parts import Frame, Sample
from .memory import Memory
from .part import Call, Part, Question, State, Status
from .runner import ERROR, WARNING, Outcome, Runner, find_tool, load_results
from .season_parts import KINDS, Checks, Import, Map, Results

_FINDINGS = "The survey checks found"


class Step(NamedTuple):
    title: str
    parts: Sequence[Part]


class Workflow(QObject):
    changed = pyqtSignal()
    opened = pyqtSignal()
    """Another project has taken the place of the last."""
    logged = pyqtSignal(str)
    ended = pyqtSignal(str)
    """With why the run stopped short, if no step's state says so."""

    def __init__(
        self, project: QgsProject, ask: Callable[[Question], bool], parent: QObject | None = None
    ) -> None:
        super().__init__(parent)
        self.project, self._ask = project, ask
        self.memory = memory = Memory(project)
        self.runner = Runner(project, self)
        self.frame = Frame(project, memory)
        self.sample = Sample(project, memory, self.frame)
        self.imports = {key: Import(project, memory, self.frame, key) for key in KINDS}
        self.checks = Checks(project, memory, self.sample, self.imports)
        self.results = Results(project, memory, self.sample, self.imports)
        self.map = Map(project, memory, self.results)
        self.steps = [
            Step("Frame", [self.frame]),
            Step("Sample", [self.sample]),
            Step("Records", [*self.imports.values(), self.checks]),
            Step("Results", [self.results, self.map]),
        ]
        self.running: Part | None = None
        self.activity = ""
        self._job: Generator[Call, Outcome, str] | None = None
        self._is_cancelled = False
        project.cleared.connect(self._project_changed)
        project.readProject.connect(self._project_changed)
        project.writeProject.connect(self._project_saved)

    @property
    def is_running(self) -> bool:
        return self._job is not None

    def statuses(self) -> list[Status]:
        known: dict[str, Status] = {}
        return [self._status(step, known) for step in self.steps]

    def _status(self, step: Step, known: dict[str, Status]) -> Status:
        """That of its part that most needs attention."""
        if self.running in step.parts:
            return Status(State.RUNNING, self.activity)
        own = [part.status(known) for part in step.parts if part.is_used()]
        states = {status.state for status in own}
        if states == {State.DONE}:
            text = "\n".join(status.text for status in own if status.text)
            warnings = dict.fromkeys(text for status in own for text in status.warnings)
            return Status(State.DONE, text, list(warnings))
        if State.FAILED in states:
            return next(status for status in own if status.state == State.FAILED)
        text = next((x.text for x in own if x.state != State.DONE and x.text), "")
        if states == {State.NOT_STARTED}:
            return Status(State.NOT_STARTED, text)
        return Status(State.OUT_OF_DATE, text or "Part of this step has not been run yet.")

    def run(self, last: Step | None = None) -> None:
        """Bring the steps up to date as far as this one, and repeat its checks or results."""
        last = last or self.steps[-1]
        parts = [part for step in self.steps[: self.steps.index(last) + 1] for part in step.parts]
        self.run_parts(parts, [part for part in last.parts if part.is_repeated])

    def run_parts(self, parts: Sequence[Part], forced: Sequence[Part]) -> None:
        if not self.is_running:
            self._job, self._is_cancelled = self._all(parts, forced), False
            self._advance(None)

    def cancel(self) -> None:
        self._is_cancelled = True
        self.runner.cancel()

    def close(self) -> None:
        self._abandon()
        self.project.cleared.disconnect(self._project_changed)
        self.project.readProject.disconnect(self._project_changed)
        self.project.writeProject.disconnect(self._project_saved)

    def _advance(self, outcome: Any) -> None:
        if self._job is None:
            return
        try:
            call = self._job.send(outcome)
        except StopIteration as stop:
            self._job = self.running = None
            self.changed.emit()
            self.ended.emit(stop.value)
        else:
            self.changed.emit()
            self.runner.start(find_tool(call.tool), call.parameters, self._advance)

    def _all(self, parts: Sequence[Part], forced: Sequence[Part]) -> Generator[Call, Outcome, str]:
        for part in parts:
            try:
                if not part.is_used() or (part not in forced and part.is_done()):
                    continue
                if lacking := part.lacking() or part.lost_input():
                    return lacking
                self.running = part
                yield from self._one(part)
            except Cancelled:
                return "The run was cancelled. The steps that had finished are kept."
            except (UserError, QgsProcessingException, OSError) as error:
                part.failed(str(error))
                break
            except Exception as error:  # the panel must not be left running for ever
                trace = traceback.format_exc()
                QgsMessageLog.logMessage(trace, "ReddFrame", Qgis.MessageLevel.Info)
                self.logged.emit(trace)
                return f"The step stopped unexpectedly: {error}. The log has the details."
        return ""

    def _one(self, part: Part) -> Generator[Call, Outcome, None]:
        part.settle_seed()
        signature, work, answer = part.signature(), part.work(), None
        warnings = part.warnings()
        while True:
            try:
                request = work.send(answer)
            except StopIteration as stop:
                part.succeeded(signature, stop.value, dict.fromkeys(warnings))
                return
            if self._is_cancelled or (isinstance(request, Question) and not self._ask(request)):
                raise Cancelled
            answer = None
            if isinstance(request, Call):
                outcome = yield from self._call(request)
                answer = outcome.results
                # The findings have a tab of their own.
                warnings += [x for x in outcome.said(WARNING) if not x.startswith(_FINDINGS)]

    def _call(self, call: Call) -> Generator[Call, Outcome, Outcome]:
        title = find_tool(call.tool).displayName()
        self.activity = f"{title}…"
        self.logged.emit(f"{title}\n{'─' * len(title)}")
        outcome = yield call
        self.logged.emit("".join(f"{level}{text}\n" for level, text in outcome.lines))
        if outcome.is_cancelled:
            raise Cancelled
        if outcome.results is None:
            raise UserError("\n".join(outcome.said(ERROR)) or f"{title} failed. See the log.")
        load_results(outcome.context)
        return outcome

    def _abandon(self) -> None:
        self.runner.abandon()
        self._job = self.running = None

    def _project_changed(self, *_: object) -> None:
        self._abandon()
        self.memory.read()
        self.opened.emit()

    def _project_saved(self, *_: object) -> None:
        """It may be going to another folder, from which the relative paths differ."""
        self.memory.write()
