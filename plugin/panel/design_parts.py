"""The frame and the sample. Once they are in use, a change goes through Update frame."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any

from qgis.core import NULL, QgsFeature, QgsFeatureRequest, QgsProject, QgsVectorLayer

from ...core import glossary as g
from ...core.errors import UserError, counted, listed
from ...core.sample_design.statuses import as_status
from ...core.sample_design.surveyed import LOST
from ...processing_algorithms.support.read.input_files import file_of
from .memory import Memory
from .part import METHOD, Call, Part, Question, Work
from .stored_layers import StoredLayer, as_destination

DESIGN_FILE = "frame.gpkg"
BUILD, ADOPT = "buildframe", "adoptframe"
DRAW, CENSUS, ADOPTED = "draw", "census", "adopted"
_OWN_DRAW = "your own reaches"


def rows_of(layer: QgsVectorLayer, *fields: str) -> list[dict[str, Any]]:
    """An empty cell, or a field that the layer lacks, is None."""
    places = {name: layer.fields().lookupField(name) for name in fields}
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    request.setSubsetOfAttributes([place for place in places.values() if place >= 0])
    return [
        {name: None if i < 0 or row[i] == NULL else row[i] for name, i in places.items()}
        for row in layer.getFeatures(request)
    ]


def values_of(feature: QgsFeature, *fields: str) -> dict[str, Any]:
    """A field that the feature lacks, or that is empty, is None."""
    cells = {name: feature[name] for name in fields if feature.fields().lookupField(name) >= 0}
    return {name: None if cells.get(name) == NULL else cells.get(name) for name in fields}


def is_unit(row: dict[str, Any]) -> bool:
    return row[g.UNIT_ID] is None or str(row[g.UNIT_ID]) == str(row[g.REACH_ID])


class Frame(Part):
    key, title = "frame", "Frame"

    def __init__(self, project: QgsProject, memory: Memory) -> None:
        super().__init__(project, memory)
        self.output = self.stored("frame", "Frame", DESIGN_FILE)
        self.issues = self.stored("issues", "Network issues", DESIGN_FILE)
        self.revisions = self.stored("changes", "Frame changes", DESIGN_FILE)

    @property
    def tool_name(self) -> str:  # type: ignore[override]
        return str(self.option(METHOD, BUILD))

    @property
    def is_repeated(self) -> bool:  # type: ignore[override]
        """A change to a layer that is in no file may go unnoticed."""
        layers = (self.project.mapLayer(str(value)) for value in self.values.values())
        return any(layer is not None and file_of(layer) is None for layer in layers)

    def is_in_use(self) -> bool:
        """Whether the work has gone on from it, so that its reach ids may matter."""
        return self.output.exists() and bool(self.memory.get("run sample"))

    def keeps_ids(self) -> bool:
        return self.is_in_use() and bool(self.option("keep", True))

    def lacking(self) -> str:
        what = "stream lines" if self.tool_name == BUILD else "reaches"
        if "INPUT" not in self.values:
            return f"Choose the layer or file of {what}."
        return self.output.unsaved_edits()

    def signature(self) -> dict[str, str]:
        return {METHOD: self.tool_name, **super().signature()}

    def output_problem(self) -> str:
        if not self.output.exists():
            return "The file that held this result has been moved or deleted."
        return (
            "The frame was edited, so its lengths and ids need updating." * self.output.is_edited()
        )

    def work(self) -> Work:
        is_edited = self.output.is_edited()
        if is_edited and not self.changes(self.last_run().get("signature", {})):
            yield from self._update({"INPUT": self.output.uri()})
            self.output.note(has_edits=True)
            return self._summary()
        has_edits = is_edited or (self.output.exists() and "has_edits" in self.output.record)
        if has_edits:
            yield Question(
                "You have edited the frame by hand. Rebuilding it from its source layer leaves "
                f"those edits out. The edited frame stays in '{self.output.record['path'].name}'.",
                "Rebuild the frame",
            )
        is_revised = self.keeps_ids() and self.tool_name == BUILD
        made = self.stored("rebuilt", "Rebuilt frame", DESIGN_FILE) if is_revised else self.output
        place = made.next_place(keep_earlier=(has_edits or self.is_in_use()) and not is_revised)
        issues = self.issues.next_place()
        outputs = {"OUTPUT": as_destination(place), "ISSUES": as_destination(issues)}
        yield Call(self.tool_name, {**self.parameters(), **outputs})
        made.written(place)
        self.issues.written(issues)
        self.issues.show(ticked=False, unless_empty=True)
        if is_revised:
            yield from self._update({"INPUT": made.uri(), "PREVIOUS": self.output.uri()})
        else:
            self.output.show()
            self.revisions.remove()
        self.output.note(has_edits=None)
        return self._summary()

    def _update(self, inputs: dict[str, Any]) -> Generator[Call, Any, None]:
        place, changes = (x.next_place(keep_earlier=True) for x in (self.output, self.revisions))
        outputs = {"OUTPUT": as_destination(place), "CHANGES": as_destination(changes)}
        yield Call("updateframe", {**inputs, **outputs})
        self.output.written(place)
        self.output.show()
        self.revisions.written(changes)
        self.revisions.show(ticked=False)

    def _summary(self) -> str:
        rows = rows_of(self.output.opened(), g.REACH_ID, g.UNIT_ID, g.LENGTH_M)
        units, km = sum(map(is_unit, rows)), sum(row[g.LENGTH_M] or 0 for row in rows) / 1000
        others = f" and {counted(len(rows) - units, 'sub-reach')}" if len(rows) > units else ""
        return f"{counted(units, 'reach')}{others}, {km:,.1f} km in all."


class Sample(Part):
    key, title, tool_name = "sample", "Sample", "drawsample"

    def __init__(self, project: QgsProject, memory: Memory, frame: Frame) -> None:
        super().__init__(project, memory)
        self.frame, self.needs = frame, [frame]
        self.output = self.stored("sample", "Sample", DESIGN_FILE)
        self.marks: dict[str, str] = {}
        """The statuses that the next run is to give, by reach id. An empty one clears a mark."""

    @property
    def method(self) -> str:
        return str(self.option(METHOD, DRAW))

    def layer(self) -> StoredLayer:
        """The reaches that the later steps take."""
        return self.output if self._has_own_layer() else self.frame.output

    def can_mark(self) -> bool:
        run = self.last_run()
        is_current = bool(run) and not self.changes(run["signature"])
        return is_current and self.method != CENSUS and self.layer().exists()

    def links(self) -> dict[str, StoredLayer | str]:
        return {"INPUT": self.frame.output} if self.frame.output.exists() else {}

    def lacking(self) -> str:
        if self.method != DRAW or self.values.keys() & {"SIZE", "PERCENT", "STRATUM_SIZES"}:
            return self.layer().unsaved_edits()
        return "Give the number of reaches to survey, or say that all are surveyed."

    def signature(self) -> dict[str, str]:
        design = super().signature() if self.method == DRAW else {}
        if self.method == ADOPTED:  # the draw comes from the frame's source and settings
            design = {_OWN_DRAW: repr(sorted(self.frame.last_run().get("signature", {}).items()))}
        return {**design, METHOD: self.method, "INPUT": self.frame.output.stamp()}

    def output_problem(self) -> str:
        if self.method == DRAW and not self.output.exists():
            return "The file that held this result has been moved or deleted."
        if self._has_own_layer() and "carried_marks" in self.output.record:
            return "The reaches that cannot be surveyed have yet to be replaced in the new draw."
        is_edited = self._has_own_layer() and self.output.is_edited()
        return "The sample was edited, so its spares and weights need updating." * is_edited

    def work(self) -> Work:
        marks, self.marks = self.marks, {}
        if self.method != self.last_run().get("signature", {}).get(METHOD, self.method):
            self.output.tick(self._has_own_layer())
            self.frame.output.tick(not self._has_own_layer())
        if self.method == CENSUS:
            units = sum(map(is_unit, rows_of(self.layer().opened(), g.REACH_ID, g.UNIT_ID)))
            return f"All {counted(units, 'reach')} are to be surveyed, so no expansion is needed."
        has_own = self._has_own_layer()
        is_edited = has_own and self.output.is_edited()
        changes = set(self.changes(self.output.record["made_from"])) if has_own else set()
        if self.method == ADOPTED and self.frame.output.opened().fields().lookupField(g.ROLE) < 0:
            raise UserError(
                "Your reaches have no draw order. In the Frame step, start from your own reaches "
                "and choose their draw order or weight field under All settings."
            )
        if changes == {"INPUT"} and self.frame.keeps_ids():
            given = {"INPUT": self.frame.output.source(), "PREVIOUS": self.output.uri()}
            yield from self._write("updateframe", {**given, "SEED": self.values["SEED"]})
        elif changes or (self.method == DRAW and not has_own):
            yield from self._draw(has_own)
        if self._has_own_layer():
            marks = {**self.output.record.get("carried_marks", {}), **marks}
        if marks or is_edited:
            yield from self._replace(marks)
        return self._summary()

    def _has_own_layer(self) -> bool:
        return self.output.exists() and self.output.record["made_from"][METHOD] == self.method

    def _draw(self, has_own: bool) -> Generator[Call | Question, Any, None]:
        """The marks that carry over are noted with the new draw, in case the run is cancelled."""
        is_ours = self.method == DRAW
        marks, dropped = self._marks_that_carry_over() if has_own else ({}, [])
        if has_own and (is_ours or dropped):
            text = "Your own reaches have changed, so their draw is read again."
            if is_ours:
                text = "This draws the sample again, and different reaches may be selected."
            if dropped:
                text += f" These reaches have changed, and lose their status: {listed(dropped)}."
            text += f" The present sample stays in '{self.output.record['path'].name}'."
            yield Question(text, "Draw again" if is_ours else "Continue")
        if is_ours:
            yield from self._write(self.tool_name, self.parameters(), marks=marks)
        else:
            given = {"SAMPLE": self.frame.output.source()}
            yield from self._write("replacereaches", given, marks=marks)

    def _marks_that_carry_over(self) -> tuple[dict[str, str], list[str]]:
        """Those of the reaches whose ids and lines are as they were, and the ids of the others."""
        lines = {str(x[g.REACH_ID]): x.geometry() for x in self.frame.output.opened().getFeatures()}
        marks, dropped = dict(self.output.record.get("carried_marks", {})), []
        for reach in self.output.opened().getFeatures():
            row = values_of(reach, g.REACH_ID, g.STATUS)
            name, line = str(row[g.REACH_ID]), reach.geometry()
            if (status := marks.pop(name, as_status(row[g.STATUS]))) not in LOST:
                continue
            if name in lines and 0 <= line.hausdorffDistance(lines[name]) <= line.length() / 1000:
                marks[name] = status
            else:
                dropped.append(name)
        return marks, dropped

    def _replace(self, marks: dict[str, str]) -> Generator[Call, Any, None]:
        """From a copy, since no tool writes over its input."""
        copy = self.layer().opened().materialize(QgsFeatureRequest())
        copy.setName(self.output.title)
        if cleared := {reach for reach, status in marks.items() if not status}:
            status = copy.fields().lookupField(g.STATUS)
            rows = (
                row.id()
                for row in copy.getFeatures()
                if cleared & {str(row[g.REACH_ID]), str(row[g.UNIT_ID])}
            )
            copy.dataProvider().changeAttributeValues({row: {status: None} for row in rows})
        lists = {
            lost.upper(): ",".join(reach for reach, status in marks.items() if status == lost)
            for lost in LOST
        }
        yield from self._write("replacereaches", {"SAMPLE": copy, **lists}, keep_earlier=False)

    def _write(
        self,
        tool: str,
        parameters: dict[str, Any],
        keep_earlier: bool = True,
        marks: dict[str, str] | None = None,
    ) -> Generator[Call, Any, None]:
        is_first, made_from = not self._has_own_layer(), self.signature()
        place = self.output.next_place(keep_earlier=keep_earlier or is_first)
        yield Call(tool, {**parameters, "OUTPUT": as_destination(place)})
        self.output.written(place, made_from=made_from, carried_marks=marks or None)
        self.output.show()
        if is_first:  # the sample shows the same reaches as the frame
            self.output.tick(True)
            self.frame.output.tick(False)

    def units(self) -> list[dict[str, Any]]:
        fields = g.REACH_ID, g.UNIT_ID, g.ROLE, g.STATUS, g.REPLACES, g.STREAM
        units = filter(is_unit, rows_of(self.layer().opened(), *fields))
        return [{**unit, g.STATUS: as_status(unit[g.STATUS])} for unit in units]

    def _summary(self) -> str:
        units = self.units()
        statuses = [row[g.STATUS] for row in units]
        active = sum(row[g.ROLE] != g.SPARE and row[g.STATUS] not in LOST for row in units)
        lost = "".join(f", {statuses.count(x):,} {x}" for x in LOST if x in statuses)
        return f"{active:,} of {counted(len(units), 'reach')} to survey{lost}."
