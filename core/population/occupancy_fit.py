"""The result of fitting occupancy to one species in one season."""

from __future__ import annotations

from typing import NamedTuple

import pandas as pd

from .results import Key


class OccupancyFit(NamedTuple):
    """One species in one season."""

    key: Key
    table: pd.DataFrame
    reaches: pd.DataFrame
    cautions: list[str]
