"""Writing output files so that a failed or cancelled run leaves every existing file as it was."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsDataSourceUri, QgsProcessingContext, QgsVectorFileWriter
from qgis.PyQt import sip

from ...core.cancel import paced
from ...core.errors import UserError
from ...core.feedback import Feedback
from . import geopackage
from .closing import seen_through
from .package import Package
from .writing import Layer

_STALE = (".qix", ".sbn", ".sbx", ".qpj", ".prj", ".shp")
_JOURNALS = ("-wal", "-shm", "-journal")
_SHAPEFILE_TEXT = 254


@dataclass(frozen=True)
class Target:
    """A file, and the layer's name in it."""

    path: Path
    layer: str

    @classmethod
    def parse(cls, destination: str) -> Target | None:
        """None for a destination that is no file, such as a temporary layer or a database."""
        if destination.startswith("ogr:"):
            uri = QgsDataSourceUri(destination.removeprefix("ogr:"))
            file, layer = uri.database() or destination.removeprefix("ogr:"), uri.table()
        elif re.match(r"\w{3,}:", destination) or destination == "TEMPORARY_OUTPUT":
            return None
        else:
            file, _, layer = destination.partition("|layername=")
        path = Path(file).expanduser().resolve()
        path = path if path.suffix else path.with_suffix(".gpkg")
        return cls(path, layer or path.stem)

    @classmethod
    def document(cls, destination: str, extension: str) -> Target:
        """A file that is written whole, checked."""
        path = Path(destination).expanduser().resolve()
        path = path if path.suffix else path.with_suffix(f".{extension}")
        if not f".{extension}".startswith(path.suffix.lower()) or len(path.suffix) < 4:
            raise UserError(f"'{path.name}' is to be {extension.upper()}. End it in .{extension}.")
        _check_place(path)
        return cls(path, path.stem)

    @property
    def is_geopackage(self) -> bool:
        return self.path.suffix.lower() == ".gpkg"

    def collides(self, other: Target) -> bool:
        same_layer = self.layer.casefold() == other.layer.casefold()
        return self.path == other.path and (same_layer or not self.is_geopackage)

    def check(self) -> None:
        if not QgsVectorFileWriter.driverForExtension(self.path.suffix[1:]):
            raise UserError(
                f"QGIS cannot write '{self.path.name}'. End the name in .gpkg, .shp or .csv."
            )
        _check_place(self.path)

    def uri(self) -> str:
        """What opens the layer, once it is written."""
        shared = self.is_geopackage and len(geopackage.layer_sizes(self.path)) > 1
        return f"{self.path}|layername={self.layer}" if shared else str(self.path)


def _check_place(path: Path) -> None:
    if not path.parent.is_dir() or path.is_dir():
        raise UserError(f"'{path}' is not a file in a folder that exists. Choose another.")


def write_files(
    outputs: Sequence[tuple[Target, Layer]],
    packages: Sequence[Package],
    documents: Mapping[Path, bytes],
    context: QgsProcessingContext,
    feedback: Feedback,
) -> None:
    """Write each layer, package and document beside its target, and only then put all in place."""
    with ExitStack() as folders:

        def beside(path: Path) -> Path:
            return folders.enter_context(_folder_beside(path)) / path.name

        total = max(len(outputs) + len(packages), 1)
        steps = (feedback.part(i / total, (i + 1) / total) for i in range(total))
        moves = {path: beside(path) for path in documents}
        for path, file in moves.items():
            _write_bytes(file, documents[path], path)
        edits: list[tuple[Path, Callable[[Any], None]]] = []
        for target, layer in outputs:
            file = beside(target.path)
            _stage(file, target, layer, context, next(steps))
            if not target.is_geopackage:
                if layer.geometries is not None:
                    _write_bytes(file.with_suffix(".qml"), layer.qml.encode(), target.path)
                moves[target.path] = file
                continue
            put = partial(_put_layer, file, target.layer, layer.qml)
            if geopackage.exists(target.path):
                edits.append((target.path, put))
                continue
            # Further layers of a new file join the first, before it is moved into place.
            with geopackage.editing(moves.setdefault(target.path, file)) as data:
                put(data, copy=moves[target.path] != file)
        for package in packages:
            file = beside(package.path)
            if geopackage.exists(package.path):
                _stage_layers(file, package, context, next(steps))
                edits.append((package.path, partial(package.update, staged=file)))
            else:
                stage_package(file, package, context, next(steps))
                moves[package.path] = file
        # Now and not at the end, where it would add to a cancel's wait for the rollback.
        for layer in paced(_layers(outputs, packages), 1):
            layer.drop_rows()
        feedback.progress(1)
        _put_in_place(moves, edits)


def _layers(outputs: Sequence[tuple[Target, Layer]], packages: Sequence[Package]) -> list[Layer]:
    return [*(x for _, x in outputs), *(x for package in packages for x in package.layers.values())]


def stage_package(
    file: Path, package: Package, context: QgsProcessingContext, feedback: Feedback
) -> None:
    """Write a package's layers and styles to a new file."""
    _stage_layers(file, package, context, feedback)
    with geopackage.editing(file) as data:
        for name in package.layers:
            geopackage.index_staged(data, name)
        package.store_styles(data)


def _stage_layers(
    file: Path, package: Package, context: QgsProcessingContext, feedback: Feedback
) -> None:
    count = len(package.layers)
    for i, (name, layer) in enumerate(package.layers.items()):
        step = feedback.part(i / count, (i + 1) / count)
        _stage(file, Target(package.path, name), layer, context, step, package.description(name))


def _put_layer(staged: Path, name: str, qml: str, data: Any, copy: bool = True) -> None:
    if copy:
        geopackage.replace_layer(data, staged, name)
    else:
        geopackage.index_staged(data, name)
    geopackage.store_style(data, name, qml)


def _put_in_place(
    moves: Mapping[Path, Path], edits: Sequence[tuple[Path, Callable[[Any], None]]]
) -> None:
    """The slow edits come first and are committed last. If that fails, the moves are undone."""
    with ExitStack() as moved, ExitStack() as transactions:
        opened = {}
        for path, edit in edits:
            if path not in opened:
                opened[path] = transactions.enter_context(geopackage.editing(path))
            edit(opened[path])
        opened.clear()
        for path, file in moves.items():
            moved.enter_context(_moved_in(file.parent, path))


def _write_bytes(file: Path, content: bytes, target: Path) -> None:
    try:
        file.write_bytes(content)
    except OSError as error:
        raise UserError(
            f"'{target}' cannot be written: {error.strerror}. Choose another folder."
        ) from None


@contextmanager
def _folder_beside(path: Path) -> Iterator[Path]:
    """On the same disk as the target, so that moving a file into place cannot half succeed."""
    try:
        folder = tempfile.mkdtemp(prefix=".reddframe-", dir=path.parent)
    except OSError as error:
        raise UserError(
            f"'{path}' cannot be written: {error.strerror}. Choose another folder."
        ) from None
    try:
        yield Path(folder)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _stage(
    file: Path,
    target: Target,
    layer: Layer,
    context: QgsProcessingContext,
    feedback: Feedback,
    description: str = "",
) -> None:
    options = QgsVectorFileWriter.SaveVectorOptions()
    driver = options.driverName = QgsVectorFileWriter.driverForExtension(file.suffix[1:])
    options.layerName, options.fileEncoding = target.layer, "UTF-8"
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(driver)
    options.layerOptions = QgsVectorFileWriter.defaultLayerOptions(driver)
    if target.is_geopackage:
        options.layerOptions = geopackage.layer_options(description)
    if file.exists():
        actions = QgsVectorFileWriter.ActionOnExistingFile
        options.actionOnExistingFile = actions.CreateOrOverwriteLayer
    writer = QgsVectorFileWriter.create(
        str(file), layer.fields, layer.wkb_type, layer.crs, context.transformContext(), options
    )
    try:
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            raise UserError(f"'{target.path}' cannot be written: {writer.errorMessage()}")
        layer.write_file(writer, feedback.progress, for_csv=driver == "CSV")
    finally:
        seen_through(partial(sip.delete, writer), file.parent)
    written = file if file.exists() else file.with_suffix(".dbf")
    sizes = seen_through(partial(geopackage.layer_sizes, written), file.parent)
    if (sizes.get(target.layer, -1) if target.is_geopackage else sum(sizes.values())) < len(layer):
        raise UserError(
            f"'{target.path}' would not hold all {len(layer):,} rows. Save as a GeoPackage, on a "
            "disk with room."
        )
    if file.suffix.lower() == ".shp":
        for field, cells in zip(layer.fields, layer.columns):
            if any(
                isinstance(cell, str) and len(cell.encode()) > _SHAPEFILE_TEXT
                for cell in paced(cells)
            ):
                feedback.warn(
                    f"A shapefile cuts the long texts of field '{field.name()}' short. A "
                    "GeoPackage does not."
                )


@contextmanager
def _moved_in(folder: Path, target: Path) -> Iterator[None]:
    """Move a staged file and its sidecars into place. A failure puts back what was there.

    A file is replaced in one step, so that a killed run leaves the old one or the new. A
    shapefile's old parts all go first, since a mixture would open and be wrong.
    """
    new = {file: target.with_name(file.name) for file in sorted(folder.iterdir())}
    stale = set()
    if target.suffix.lower() == ".shp":
        stale = {*new.values(), *(target.with_suffix(suffix) for suffix in _STALE)}
    elif target.suffix.lower() == ".gpkg":  # SQLite would apply a deleted file's journal to this
        stale = {target.with_name(target.name + ending) for ending in _JOURNALS}
    moves = [(path, folder / f"old {path.name}") for path in sorted(stale) if path.exists()]
    with ExitStack() as undo:
        try:
            for origin, destination in (*moves, *new.items()):
                back = destination, origin
                if destination.exists():
                    back = folder / f"old {origin.name}", destination
                    shutil.copy2(destination, back[0])
                os.replace(origin, destination)
                undo.callback(os.replace, *back)
        except OSError as error:
            raise UserError(
                f"'{target}' cannot be replaced: {error.strerror}. Close it in other programs, or "
                "choose another file."
            ) from None
        yield
        undo.pop_all()
