"""The record of a run: its inputs, parameters, seed and versions."""

from __future__ import annotations

import configparser
import datetime
import hashlib
import platform
from pathlib import Path

import numpy as np
import pandas as pd
import scipy
from osgeo import gdal
from qgis.core import Qgis, QgsProcessingAlgorithm

from ...core import glossary as g
from ...core.cancel import iter_cancellable
from ...core.tables.outputs import table_of_rows
from ...core.tables.values import text_order
from ..support.framework.job import Job

FORMAT = 1
"""The version of a season GeoPackage's layers and fields."""


def record_of(algorithm: QgsProcessingAlgorithm, job: Job) -> pd.DataFrame:
    """A row for each fact. Files are named without their folders, since a report is passed on."""
    rows = [("run", "format", FORMAT), ("run", "date", datetime.date.today())]
    rows += [
        ("run", "algorithm", f"reddframe:{algorithm.name()}"),
        ("run", "seed", job.results["SEED"]),
    ]
    for parameter in algorithm.parameterDefinitions():
        name, kind = parameter.name(), parameter.type()
        if name in job.inputs:
            rows.append(("input", name, _described(job, name)))
        elif kind == "file":
            rows.append(("parameter", name, Path(job.text(name)).name))
        elif kind == "matrix":
            rows.append(("parameter", name, ",".join(map(",".join, job.pairs(name).items()))))
        elif kind == "enum":
            choice = job.choice(name)
            rows.append(("parameter", name, f"{choice} ({parameter.options()[choice]})"))
        elif kind != "source" and not parameter.isDestination() and name != "SEED":
            rows.append(("parameter", name, job.text(name)))
    metadata = configparser.ConfigParser()
    metadata.read(Path(__file__).parents[2] / "metadata.txt", encoding="utf-8")
    versions = {
        "ReddFrame": metadata["general"]["version"],
        "QGIS": Qgis.QGIS_VERSION,
        "GDAL": gdal.__version__,
        "Python": platform.python_version(),
        **{library.__name__: library.__version__ for library in (np, pd, scipy)},
    }
    rows += [("version", *pair) for pair in versions.items()]
    names = (g.SECTION, g.ITEM, g.VALUE)
    return table_of_rows([dict(zip(names, map(str, row))) for row in rows if row[2] != ""])


def _described(job: Job, name: str) -> str:
    """With a digest of the cells and places, which the order of the rows does not change."""
    records, file = job.inputs[name], job.files.get(name)
    cells = records.rows.drop(columns="fid", errors="ignore")
    lines = list(map(repr, iter_cancellable(zip(*(cells[field].tolist() for field in cells)))))
    hashed = hashlib.sha256()
    for place, row in enumerate(iter_cancellable(text_order(lines))):
        hashed.update((("\n" if place else "") + lines[row]).encode(errors="replace"))
    digest = hashed.hexdigest()[:16]
    where = f" in {file.name}" if file else ""
    return f"{records.name}{where}; {len(records):,} rows; fingerprint {digest}"
