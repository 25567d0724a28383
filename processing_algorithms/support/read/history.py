"""The HISTORY input: a table of earlier seasons' redds, or a season's whole GeoPackage."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ....core import glossary as g
from ..framework.parameters import TABLE, Parameters
from .season_package import table_of_package

if TYPE_CHECKING:
    from ....core.tables.records import Records
    from ..framework.job import Job

HISTORY = "HISTORY"


def declare_history(add: Parameters, optional: bool = True, use: str = "") -> None:
    """`use` is a sentence on what this tool does with it."""
    hint = (
        "A table with reach_id, season, species and estimate, in which an empty estimate means "
        "not surveyed. It can instead have one column for each season, with a name such as 2019 "
        "or 2019-20. You can use the reach estimates from Estimate redds, or the GeoPackage from "
        "Run a season."
    )
    label = "Redds by reach in earlier seasons"
    add.layer(HISTORY, label, TABLE, optional=optional, hint=f"{use} {hint}".strip())


def read_history(job: Job) -> Records | None:
    """The table, if one is given."""
    records = job.optional_records(HISTORY, geometry=False)
    return None if records is None else _reach_estimates(job, records)


def required_history(job: Job) -> Records:
    return _reach_estimates(job, job.records(HISTORY, geometry=False))


def _reach_estimates(job: Job, records: Records) -> Records:
    """Any other layer of a season's GeoPackage stands for its reach estimates."""
    from ....core.prediction.history import PACKAGE_LAYER

    if g.ESTIMATE in records.chosen or (records.has(g.REACH_ID) and records.has(g.ESTIMATE)):
        return records
    return table_of_package(job, HISTORY, records, PACKAGE_LAYER)
