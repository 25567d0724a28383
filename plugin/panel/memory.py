"""What the panel remembers, as one JSON entry in the project."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

from qgis.core import QgsProject

SCOPE, ENTRY = "reddframe", "panel"
FORMAT = 1


class Memory:
    """Sections of named values. A `Path` follows the project when their folder is moved."""

    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self._sections: dict[str, dict[str, Any]] = {}
        self.is_unreadable = False
        """Whether the project has an entry that is damaged, or of a later release."""
        self.read()

    def read(self) -> None:
        text = self._project.readEntry(SCOPE, ENTRY, "")[0]
        self._sections, self.is_unreadable = {}, False
        try:
            content = json.loads(text, object_hook=self._decoded) if text else None
            if content is not None and content["format"] > FORMAT:
                self.is_unreadable = True
            elif content is not None:
                self._sections = {name: dict(own) for name, own in content["sections"].items()}
        except (ValueError, KeyError, TypeError, AttributeError):
            self.is_unreadable = True

    def write(self) -> None:
        if self._sections:
            content = {"format": FORMAT, "sections": self._sections}
            self._project.writeEntry(SCOPE, ENTRY, json.dumps(content, default=self._encoded))

    def get(self, section: str) -> dict[str, Any]:
        return dict(self._sections.get(section, {}))

    def replace(self, section: str, values: dict[str, Any]) -> None:
        """A value of None is forgotten."""
        values = {name: value for name, value in values.items() if value is not None}
        if values != self.get(section):
            self._sections[section] = values
            self.write()

    def update(self, section: str, **values: Any) -> None:
        self.replace(section, {**self.get(section), **values})

    def _encoded(self, path: Path) -> dict[str, str]:
        try:
            relative = Path(os.path.relpath(path, self._project.homePath())).as_posix()
        except ValueError:  # it is on another drive
            relative = ""
        return {"$path": str(path), "relative": relative if self._project.homePath() else ""}

    def _decoded(self, entry: dict[str, Any]) -> Any:
        if "$path" not in entry:
            return entry
        whole, home = Path(entry["$path"]), self._project.homePath()
        if not (home and entry["relative"]):
            return whole
        near = Path(os.path.normpath(Path(home, entry["relative"])))
        return whole if os.path.exists(whole) and not os.path.exists(near) else near
