"""Short texts that change when a file or layer does, by which a step is known to be out of date.

They go by content where that is quick, so that copying a project's folder changes nothing.
"""

from __future__ import annotations

import hashlib
from functools import lru_cache
from pathlib import Path

from qgis.core import QgsMapLayer, QgsVectorLayer

from ...core.errors import UserError
from ...processing_algorithms.support.read.input_files import file_of
from ...processing_algorithms.support.write import database

MISSING = "missing"
_MOST_BYTES = 20_000_000
_State = tuple[tuple[Path, int, int], ...]


def file_stamp(path: Path) -> str:
    files = [path, path.with_suffix(".dbf")] if path.suffix.lower() == ".shp" else [path]
    folder = path.parent if path.parent.suffix.lower() == ".gdb" else path
    if folder.suffix.lower() == ".gdb":
        files = sorted(folder.glob("*.gdbtable"))
    state = _state(files)
    if state and path.suffix.lower() == ".gpkg":
        return _digest(repr(sorted(_tables(path).items())))
    return _contents(state) if state else MISSING


def table_stamp(path: Path, table: str) -> str:
    """Of one layer of a GeoPackage, whatever happens to the others."""
    return _tables(path).get(table.casefold(), MISSING)


def table_names(path: Path) -> set[str]:
    return set(_tables(path))


def layer_stamp(layer: QgsMapLayer | None) -> str:
    """A layer that is not in a file is known only by its size and extent."""
    if layer is None or not layer.isValid():
        return MISSING
    if not isinstance(layer, QgsVectorLayer):
        return _digest(layer.name())
    path, table = file_of(layer) or (None, "")
    if path is None:
        stamp = _digest(f"{layer.featureCount()} {layer.extent().toString(6)}")
    elif path.suffix.lower() == ".gpkg" and table:
        stamp = table_stamp(path, table)
    else:
        stamp = file_stamp(path)
    edits = f"{layer.undoStack().index()} edits" if layer.isModified() else ""
    return stamp + (_digest(layer.subsetString()) if layer.subsetString() else "") + edits


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def _state(files: list[Path]) -> _State:
    found = []
    for file in files:
        try:
            status = file.stat()
        except OSError:
            continue
        found.append((file, status.st_size, status.st_mtime_ns))
    return tuple(found)


@lru_cache(64)
def _contents(state: _State) -> str:
    try:
        if sum(size for _, size, _ in state) <= _MOST_BYTES:
            return hashlib.sha256(b"".join(f.read_bytes() for f, _, _ in state)).hexdigest()[:16]
    except OSError:  # another program has locked it
        pass
    return _digest(repr([(size, time // 10**9) for _, size, time in state]))


def _tables(path: Path) -> dict[str, str]:
    state = _state([path, path.with_name(f"{path.name}-wal")])
    try:
        return _last_changes(state) if state else {}
    except UserError:
        return {}


@lru_cache(64)
def _last_changes(state: _State) -> dict[str, str]:
    """A GeoPackage notes when each of its tables was last changed, to the millisecond."""
    with database.reading(state[0][0]) as data:
        rows = data.ExecuteSQL("SELECT table_name, last_change || '' FROM gpkg_contents")
        if rows is None:
            return {}
        found = {row.GetField(0).casefold(): str(row.GetField(1)) for row in rows}
        data.ReleaseResultSet(rows)
    found.pop("layer_styles", None)
    return found


def forget_stamps() -> None:
    """After a write, which a coarse clock may not show in the file's time."""
    _last_changes.cache_clear()
    _contents.cache_clear()
