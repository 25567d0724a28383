"""A season's whole GeoPackage, given where one of its tables is wanted."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingContext, QgsProcessingFeatureSource, QgsVectorLayer

from ....core import glossary as g

if TYPE_CHECKING:
    from ....core.tables.records import Records
    from ..framework.job import Job


def table_of_package(job: Job, name: str, records: Records, table: str) -> Records:
    """That table, if the `records` of input `name` come from a season's GeoPackage."""
    from ....core.prediction.history import is_season_package
    from ....core.tables.cleaning import clean_table
    from ..write.database import layer_names
    from .layers import Source

    path = job.files.get(name)
    if path is None or path.suffix.lower() != ".gpkg" or not is_season_package(layer_names(path)):
        return records
    title = f"{path.stem}: {table}"
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    layer = QgsVectorLayer(f"{path}|layername={table}", title, "ogr", options)
    features = QgsProcessingFeatureSource(layer, QgsProcessingContext())
    rows = Source(title, features, job.feedback.part(0, 0)).table()
    job.inputs[name] = clean_table(job.as_records(name, rows, title))
    return job.inputs[name]


def as_totals(job: Job, name: str, records: Records) -> Records:
    """Any layer of a season's GeoPackage that has no estimates stands for its published totals."""
    from ....core.prediction.history import PACKAGE_TOTALS

    if g.ESTIMATE in records.chosen or records.has(g.ESTIMATE):
        return records
    return table_of_package(job, name, records, PACKAGE_TOTALS)
