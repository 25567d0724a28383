"""NHDPlus HR's table of routing, which lies beside its flowlines."""

from __future__ import annotations

from pathlib import Path

import pandas as pd
from osgeo import ogr

from ....core import glossary as g
from ....core.cancel import iter_cancellable
from ....core.sample_frame.network.attributes import VAA_FIELDS, VAA_TABLE


def read_routing_table(path: Path) -> pd.DataFrame | None:
    """Its routing fields, if the geodatabase or GeoPackage has that table."""
    try:
        database = ogr.Open(str(path))
        table = None if database is None else database.GetLayerByName(VAA_TABLE)
    except RuntimeError:  # GDAL raises or returns its errors by a switch that all plugins share
        return None
    if table is None:
        return None
    names = [field.name for field in table.schema]
    wanted = [i for i, name in enumerate(names) if g.normalised(name) in VAA_FIELDS]
    table.SetIgnoredFields([name for i, name in enumerate(names) if i not in wanted])
    rows = [[feature.GetField(i) for i in wanted] for feature in iter_cancellable(table, 2000)]
    return pd.DataFrame(rows, columns=[names[i] for i in wanted], dtype=object)
