"""Reading the `history` that several functions take."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Union

from ..prediction.history import PACKAGE_LAYER, is_season_package, stacked
from ..tables.records import Records
from .call import Call, Fields, Source
from .files import layer_names, split_source

Histories = Union[Source, Sequence[Source]]
"""A table of redds by reach and season, the GeoPackage of a season, or a list of either."""


def read_history(call: Call, history: Histories | None, fields: Fields = None) -> Records | None:
    if history is None:
        return None
    sources = history if isinstance(history, (list, tuple)) else [history]
    tables = [
        call.table(in_package(source, PACKAGE_LAYER), "history", fields) for source in sources
    ]
    return stacked(tables) if tables else None


def in_package(source: Source, table: str) -> Source:
    """That table, if the source is the path of a season's whole GeoPackage."""
    if not isinstance(source, (str, os.PathLike)):
        return source
    path, layer = split_source(source)
    if layer or path.suffix.lower() != ".gpkg" or not is_season_package(layer_names(path)):
        return source
    return f"{path}|layername={table}"
