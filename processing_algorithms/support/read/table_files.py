"""Reading a CSV or workbook layer from its file, since QGIS misreads titles and encodings."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

import pandas as pd
from qgis.core import QgsMapLayer, QgsProcessingFeatureSourceDefinition, QgsVectorLayer

from ....core.feedback import Feedback
from ....core.tables.files import TABLE_ENDINGS, read_field_file
from ....core.tables.workbooks import SheetNotChosen
from .field_files import read_sheets
from .input_files import file_of, table_file


def read_table_file(
    layer: QgsMapLayer | None, given: object, headers: Collection[str], feedback: Feedback
) -> pd.DataFrame | None:
    """The layer's cells as text, or None if it is more or less than its file.

    `given` is the parameter's value, which may ask for some features only.
    """
    if layer is None and (path := table_file(given)):  # QGIS cannot open it at all
        return _read(path, "", "", headers, feedback)
    if not isinstance(layer, QgsVectorLayer) or not _is_its_file(layer) or _is_part(given):
        return None
    path, sheet = file_of(layer) or (None, "")
    if path is None or path.suffix.lower() not in TABLE_ENDINGS:
        return None
    encoding = layer.dataProvider().encoding()
    encoding = "" if encoding.casefold() in ("system", "utf-8") else encoding
    return _read(path, sheet, encoding, headers, feedback)


def _read(
    path: Path, sheet: str, encoding: str, headers: Collection[str], feedback: Feedback
) -> pd.DataFrame:
    try:
        return read_field_file(path, read_sheets, sheet, encoding, headers, feedback).table
    except SheetNotChosen:
        if sheet:
            raise
    # QGIS shows the first sheet of a workbook that has several.
    return read_field_file(path, read_sheets, "1", encoding, headers, feedback).table


def _is_its_file(layer: QgsVectorLayer) -> bool:
    """A delimited text layer is not, since its user has said how to read it."""
    is_changed = layer.subsetString() or layer.isModified() or layer.vectorJoins()
    has_more = layer.isSpatial() or len(layer.fields()) != len(layer.dataProvider().fields())
    return layer.providerType() == "ogr" and not is_changed and not has_more


def _is_part(given: object) -> bool:
    if not isinstance(given, QgsProcessingFeatureSourceDefinition):
        return False
    is_filtered = bool(getattr(given, "filterExpression", ""))  # from QGIS 3.32
    return given.selectedFeaturesOnly or given.featureLimit >= 0 or is_filtered
