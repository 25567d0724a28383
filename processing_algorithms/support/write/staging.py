"""Writing output files so that a failed or cancelled run leaves every existing file as it was."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsField, QgsFields, QgsProcessingContext, QgsVectorFileWriter
from qgis.PyQt import sip

from ....core.cancel import iter_cancellable
from ....core.errors import UserError
from ....core.feedback import Feedback
from ....core.scratch import scratch_folder
from ....core.tables.spreadsheets import escape_formula
from ..compat.long_calls import run_to_completion
from . import database
from .output_layer import Layer
from .result_package import Package
from .targets import Target

_STALE = (".qix", ".sbn", ".sbx", ".qpj", ".prj", ".shp", ".shx")
_JOURNALS = ("-wal", "-shm", "-journal")
_SHAPEFILE_TEXT = 254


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
            """On the same disk as the target, so that moving it into place cannot half succeed."""
            return folders.enter_context(scratch_folder(path.parent)) / path.name

        total = max(len(outputs) + len(packages), 1)
        steps = (feedback.part(i / total, (i + 1) / total) for i in range(total))
        moves = {path: beside(path) for path in documents}
        for path, file in moves.items():
            _write_bytes(file, documents[path], path)
        edits: list[tuple[Path, Callable[[Any], None]]] = []
        for target, layer in outputs:
            file = beside(target.path)
            _stage(file, target, layer, context, next(steps))
            if not target.is_database:
                if layer.geometries is not None:
                    _write_bytes(file.with_suffix(".qml"), layer.qml.encode(), target.path)
                moves[target.path] = file
                continue
            put = partial(_put_layer, file, target.layer, layer.qml)
            if database.exists(target.path):
                edits.append((target.path, put))
                continue
            # Further layers of a new file join the first, before it is moved into place.
            with database.editing(moves.setdefault(target.path, file)) as data:
                put(data, copy=moves[target.path] != file)
        for package in packages:
            file = beside(package.path)
            if database.exists(package.path):
                _stage_layers(file, package, context, next(steps))
                edits.append((package.path, partial(package.update, staged=file)))
            else:
                stage_package(file, package, context, next(steps))
                moves[package.path] = file
        # Now and not at the end, where it would add to a cancel's wait for the rollback.
        for layer in iter_cancellable(_layers(outputs, packages), 1):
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
    with database.editing(file) as data:
        for name in package.layers:
            database.index_staged(data, name)
        package.store_styles(data)


def _stage_layers(
    file: Path, package: Package, context: QgsProcessingContext, feedback: Feedback
) -> None:
    count = len(package.layers)
    for i, (name, layer) in enumerate(package.layers.items()):
        step = feedback.part(i / count, (i + 1) / count)
        _stage(
            file,
            target=Target(package.path, name),
            layer=layer,
            context=context,
            feedback=step,
            description=package.description(name),
        )


def _put_layer(staged: Path, name: str, qml: str, data: Any, copy: bool = True) -> None:
    if copy:
        database.replace_layer(data, staged, name)
    else:
        database.index_staged(data, name)
    database.store_style(data, name, qml)


def _put_in_place(
    moves: Mapping[Path, Path], edits: Sequence[tuple[Path, Callable[[Any], None]]]
) -> None:
    """The slow edits come first and are committed last. If that fails, the moves are undone."""
    with ExitStack() as moved, ExitStack() as transactions:
        opened = {}
        for path, edit in edits:
            if path not in opened:
                opened[path] = transactions.enter_context(database.editing(path))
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


def _stage(
    file: Path,
    target: Target,
    layer: Layer,
    context: QgsProcessingContext,
    feedback: Feedback,
    description: str = "",
) -> None:
    options = QgsVectorFileWriter.SaveVectorOptions()
    driver = options.driverName = target.driver
    options.layerName, options.fileEncoding = target.layer, "UTF-8"
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(driver)
    options.layerOptions = QgsVectorFileWriter.defaultLayerOptions(driver)
    if target.is_database:
        options.layerOptions = database.layer_options(driver, description)
    fields = _guarded_fields(layer.fields) if driver == "CSV" else layer.fields
    if file.exists():
        actions = QgsVectorFileWriter.ActionOnExistingFile
        options.actionOnExistingFile = actions.CreateOrOverwriteLayer
    writer = QgsVectorFileWriter.create(
        str(file), fields, layer.wkb_type, layer.crs, context.transformContext(), options
    )
    try:
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            raise UserError(f"'{target.path}' cannot be written: {writer.errorMessage()}")
        layer.write_file(writer, feedback.progress, for_csv=driver == "CSV")
    finally:
        run_to_completion(partial(sip.delete, writer), file.parent)
    if driver == "SQLite" and not file.exists():  # QGIS adds its own ending to a name such as a.db
        file.with_name(f"{file.name}.sqlite").rename(file)
    written = file if file.exists() else file.with_suffix(".dbf")
    if not written.exists():  # QGIS has added the format's usual ending to the name
        raise UserError(
            f"QGIS cannot write '{file.name}' under that ending. End it in .gpkg, .shp or .csv."
        )
    only = target.layer if target.is_database else ""
    sizes = run_to_completion(partial(database.layer_sizes, written, only), file.parent)
    if (sizes.get(target.layer, -1) if target.is_database else sum(sizes.values())) < len(layer):
        raise UserError(
            f"'{target.path}' would not hold all {len(layer):,} rows. Save as a GeoPackage, on a "
            "disk with room."
        )
    if written != file:
        feedback.info(
            f"'{layer.title}' is a table with no shapes, so it is saved as '{written.name}'."
        )
    if file.suffix.lower() == ".shp":
        for field, cells in zip(layer.fields, layer.columns):
            if any(
                isinstance(cell, str) and len(cell.encode()) > _SHAPEFILE_TEXT
                for cell in iter_cancellable(cells)
            ):
                feedback.warn(
                    f"A shapefile cuts the long texts of field '{field.name()}' short. A "
                    "GeoPackage does not."
                )


def _guarded_fields(fields: QgsFields) -> QgsFields:
    """A spreadsheet would run a header as a formula, just as it would a cell."""
    safe = QgsFields()
    for field in map(QgsField, fields):
        field.setName(escape_formula(field.name()))
        safe.append(field)
    return safe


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
    elif target.suffix.lower() == ".csv":  # the types of the old file's columns
        stale = {target.with_suffix(".csvt")} - set(new.values())
    elif Target(target, "").is_database:  # SQLite would apply a deleted file's journal to this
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
                f"'{target}' cannot be replaced: {error.strerror}. Close it in other programs and "
                "remove it from the QGIS project, or choose another file."
            ) from None
        yield
        undo.pop_all()
