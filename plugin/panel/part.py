"""What the parts of a season's work share: remembered settings, and knowing their own state."""

from __future__ import annotations

import datetime
from collections.abc import Generator, Iterable, Sequence
from enum import Enum
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsProcessingAlgorithm, QgsProject

from ...core.errors import listed
from ...core.feedback import QUIET
from ...core.seeds import settle_seed
from .memory import Memory
from .runner import find_tool
from .stamps import MISSING, file_stamp, layer_stamp
from .stored_layers import StoredLayer

METHOD = "approach"
"""The option by which a part chooses among its ways of working."""
_LAYERS = ("source", "vector", "raster", "layer", "multilayer")


class State(Enum):
    NOT_STARTED = "Not started"
    DONE = "Done"
    OUT_OF_DATE = "Out of date"
    FAILED = "Failed"
    RUNNING = "Running"


class Status(NamedTuple):
    state: State
    text: str = ""
    warnings: Sequence[str] = ()


class Call(NamedTuple):
    """A tool to be run. Its results are sent back to the generator that yields it."""

    tool: str
    parameters: dict[str, Any]


class Question(NamedTuple):
    """The run goes on only if the user presses `agree`."""

    text: str
    agree: str


Work = Generator["Call | Question", Any, str]
"""The calls that bring a part up to date. It returns a line on what was made."""


class Part:
    """One tool's place in the season, with the values that the user gave it."""

    key: str
    title: str
    tool_name: str
    needs: Sequence[Part] = ()
    is_repeated = False
    """Whether running its step runs it even if nothing seems to have changed."""
    fixed: Sequence[str] = ()
    """The parameters that the panel sets, besides the links and the output layers."""

    def __init__(self, project: QgsProject, memory: Memory) -> None:
        self.project, self.memory = project, memory

    def work(self) -> Work:
        raise NotImplementedError

    def lacking(self) -> str:
        """What the user has yet to choose, as a sentence."""
        return ""

    def is_used(self) -> bool:
        return True

    def links(self) -> dict[str, StoredLayer | str]:
        """The inputs that come from other parts."""
        return {}

    def default_files(self) -> dict[str, Path]:
        return {}

    def default_values(self) -> dict[str, Any]:
        return {}

    def warnings(self) -> list[str]:
        """The panel's own, to go with those of the tool."""
        return []

    def output_problem(self) -> str:
        """Why what it wrote no longer stands, as a sentence."""
        return ""

    @property
    def tool(self) -> QgsProcessingAlgorithm:
        return find_tool(self.tool_name)

    @property
    def values(self) -> dict[str, Any]:
        """Those that apply to the tool in use."""
        stored, has = self.memory.get(f"values {self.key}"), self.tool.parameterDefinition
        return {name: value for name, value in stored.items() if has(name) is not None}

    def set(self, **values: Any) -> None:
        self.memory.update(f"values {self.key}", **values)

    def set_all(self, values: dict[str, Any]) -> None:
        self.memory.replace(f"values {self.key}", values)

    def option(self, name: str, default: Any = None) -> Any:
        """A choice of the panel's own, which is no tool's parameter."""
        return self.memory.get(f"options {self.key}").get(name, default)

    def set_option(self, name: str, value: Any) -> None:
        self.memory.update(f"options {self.key}", **{name: value})

    def stored(self, key: str, title: str, file: str) -> StoredLayer:
        return StoredLayer(self.project, self.memory, key=key, title=title, file=file)

    def files(self) -> dict[str, Path]:
        return {name: self.values.get(name, path) for name, path in self.default_files().items()}

    def parameters(self, values: dict[str, Any] | None = None) -> dict[str, Any]:
        """As the tool takes them, with the remembered values or with others."""
        links = {k: v if isinstance(v, str) else v.source() for k, v in self.links().items()}
        own = self.values if values is None else values
        given = {**self.default_files(), **self.default_values(), **own, **links}
        return {name: _as_parameter(value) for name, value in given.items()}

    def settle_seed(self) -> None:
        """Once, so that running again gives the same numbers."""
        if self.tool.parameterDefinition("SEED") is not None and "SEED" not in self.values:
            self.set(SEED=settle_seed(None, QUIET))

    def signature(self) -> dict[str, str]:
        """A text for each input and setting, which changes when that does."""
        given = {**self.files(), **self.values, **self.links()}
        return {name: self._stamp(name, value) for name, value in given.items()}

    def changes(self, earlier: dict[str, str]) -> list[str]:
        now = self.signature()
        return [name for name in {**now, **earlier} if now.get(name) != earlier.get(name)]

    def lost_input(self) -> str:
        for name, value in self.values.items():
            if self._stamp(name, value) == MISSING:
                what = f"'{value.name}'" if isinstance(value, Path) else "The layer"
                return f"{what} for '{self.label_of(name)}' is no longer there. Choose it again."
        return ""

    def status(self, known: dict[str, Status] | None = None) -> Status:
        """`known` collects those of the parts that it needs, so that each is worked out once."""
        known = {} if known is None else known
        if self.key not in known:
            known[self.key] = self._status(known)
        return known[self.key]

    def _status(self, known: dict[str, Status]) -> Status:
        run, failure = (self.memory.get(f"{kind} {self.key}") for kind in ("run", "failure"))
        if failure and not self.changes(failure["signature"]):
            return Status(State.FAILED, failure["error"])
        if not run:
            return Status(State.NOT_STARTED, self.lacking() or self.lost_input())
        reason = self.lacking() or self.lost_input()
        if not reason and (names := self.changes(run["signature"])):
            names = [METHOD] if METHOD in names else names
            reason = f"Changed since the last run: {listed(map(self.label_of, names), 4)}."
        reason = reason or self.output_problem()
        earlier = (part.status(known) for part in self.needs if part.is_used())
        if not reason and any(status.state != State.DONE for status in earlier):
            reason = "An earlier step has to be run first."
        if reason:
            return Status(State.OUT_OF_DATE, reason)
        return Status(State.DONE, run["summary"], run["warnings"])

    def is_done(self) -> bool:
        return self.status().state == State.DONE

    def has_failed(self) -> bool:
        return self.status().state == State.FAILED

    def last_run(self) -> dict[str, Any]:
        return self.memory.get(f"run {self.key}")

    def succeeded(self, signature: dict[str, str], summary: str, warnings: Iterable[str]) -> None:
        when = datetime.datetime.now().strftime("%Y-%m-%d %H:%M")
        run = dict(signature=signature, summary=summary, warnings=list(warnings), when=when)
        self.memory.replace(f"run {self.key}", run)
        self.memory.replace(f"failure {self.key}", {})

    def failed(self, error: str) -> None:
        self.memory.replace(f"failure {self.key}", dict(signature=self.signature(), error=error))

    def label_of(self, name: str) -> str:
        parameter = self.tool.parameterDefinition(name)
        return name.capitalize() if parameter is None else str(parameter.description())

    def _stamp(self, name: str, value: Any) -> str:
        parameter = self.tool.parameterDefinition(name)
        if isinstance(value, StoredLayer):
            return value.stamp()
        if isinstance(value, Path):
            is_output = parameter is not None and parameter.isDestination()
            return value.name if is_output else file_stamp(value)
        if parameter is not None and parameter.type() in _LAYERS:
            sources = value if isinstance(value, list) else [value]
            stamps = [self._source_stamp(source) for source in sources]
            return MISSING if MISSING in stamps else " ".join(stamps)
        return repr(value)

    def _source_stamp(self, source: str | Path) -> str:
        """Of a layer's id, or of a file and the layer in it."""
        layer = self.project.mapLayer(str(source))
        if layer is not None:
            return layer_stamp(layer)
        return file_stamp(Path(str(source).partition("|")[0]))


def _as_parameter(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_as_parameter, value))
    return str(value) if isinstance(value, Path) else value
