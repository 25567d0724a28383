"""Writing output files so that a failed or cancelled run leaves every existing file as it was."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsDataSourceUri, QgsProcessingContext, QgsVectorFileWriter
from qgis.PyQt import sip

from ...core.errors import UserError
from ...core.feedback import Feedback
from . import geopackage
from .writing import Layer

_STALE = (".qix", ".sbn", ".sbx", ".qpj", ".prj", ".shp")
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
        """A page or a picture, checked."""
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
    outputs: Sequence[tuple[Target, Layer, str]],
    documents: Mapping[Path, bytes],
    context: QgsProcessingContext,
    feedback: Feedback,
) -> None:
    """Write each layer, style and document beside its target, and only then put all in place."""
    with ExitStack() as folders:
        waiting = {path: folders.enter_context(_folder_beside(path)) for path in documents}
        for path, folder in waiting.items():
            (folder / path.name).write_bytes(documents[path])
        staged = []
        for i, (target, layer, _) in enumerate(outputs):
            staged.append(folders.enter_context(_folder_beside(target.path)) / target.path.name)
            _stage(
                staged[-1],
                target,
                layer,
                context,
                feedback.part(i / len(outputs), (i + 1) / len(outputs)),
            )
        feedback.progress(1)
        with ExitStack() as changes:
            for path, folder in waiting.items():
                changes.enter_context(_moved_in(folder, path))
            packages = {}
            for file, (target, _, qml) in zip(staged, outputs):
                if not target.is_geopackage:
                    if qml:
                        file.with_suffix(".qml").write_text(qml, encoding="utf-8")
                    changes.enter_context(_moved_in(file.parent, target.path))
                    continue
                is_new = not target.path.exists() or not target.path.stat().st_size
                if is_new:
                    changes.enter_context(_moved_in(file.parent, target.path))
                if target.path not in packages:
                    packages[target.path] = changes.enter_context(geopackage.editing(target.path))
                if not is_new:
                    geopackage.replace_layer(packages[target.path], file, target.layer)
                if qml:
                    geopackage.store_style(packages[target.path], target.layer, qml)
            packages.clear()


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
    file: Path, target: Target, layer: Layer, context: QgsProcessingContext, feedback: Feedback
) -> None:
    options = QgsVectorFileWriter.SaveVectorOptions()
    driver = options.driverName = QgsVectorFileWriter.driverForExtension(file.suffix[1:])
    options.layerName, options.fileEncoding = target.layer, "UTF-8"
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(driver)
    options.layerOptions = QgsVectorFileWriter.defaultLayerOptions(driver)
    writer = QgsVectorFileWriter.create(
        str(file), layer.fields, layer.wkb_type, layer.crs, context.transformContext(), options
    )
    try:
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            raise UserError(f"'{target.path}' cannot be written: {writer.errorMessage()}")
        layer.write(writer, feedback.progress, for_csv=driver == "CSV")
    finally:
        sip.delete(writer)
    written = file if file.exists() else file.with_suffix(".dbf")
    if sum(geopackage.layer_sizes(written).values()) < len(layer):
        raise UserError(
            f"'{target.path}' would not hold all {len(layer):,} rows. Save as a GeoPackage, on a "
            "disk with room."
        )
    if file.suffix.lower() == ".shp":
        for field, cells in zip(layer.fields, layer.columns):
            if any(
                isinstance(cell, str) and len(cell.encode()) > _SHAPEFILE_TEXT for cell in cells
            ):
                feedback.warn(
                    f"A shapefile cuts the long texts of field '{field.name()}' short. A "
                    "GeoPackage does not."
                )


@contextmanager
def _moved_in(folder: Path, target: Path) -> Iterator[None]:
    """Move a staged file and its sidecars into place. A failure puts back what was there."""
    new = sorted(folder.iterdir())
    stale = [target.with_suffix(suffix) for suffix in _STALE if target.suffix.lower() == ".shp"]
    old = {
        path for path in (*(target.with_name(file.name) for file in new), *stale) if path.exists()
    }
    moves = [(path, folder / f"old {path.name}") for path in sorted(old)]
    moves += [(file, target.with_name(file.name)) for file in new]
    with ExitStack() as undo:
        try:
            for origin, destination in moves:
                os.replace(origin, destination)
                undo.callback(os.replace, destination, origin)
        except OSError as error:
            raise UserError(
                f"'{target}' cannot be replaced: {error.strerror}. Close it in other programs, or "
                "choose another file."
            ) from None
        yield
        undo.pop_all()
