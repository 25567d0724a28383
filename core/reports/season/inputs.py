"""The tables that only a season's report reads: discharge, and the totals of earlier seasons."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ... import glossary as g
from ...errors import UserError
from ...escapement import groups
from ...escapement.counts import read_days
from ...redd_abundance.settings import FULL, PUBLISHED
from ...tables.counts import read_amounts
from ...tables.records import Records
from ...units import CUBIC_METRES_PER


def read_flow(records: Records, unit: str) -> pd.Series:
    """The mean of each day from the first to the last, with a gap where there is none."""
    records.require(g.FLOW)
    size = CUBIC_METRES_PER["cfs" if unit == "ft³/s" else "m3/s"]
    flow = read_amounts(records, g.FLOW, scale=size, required=False) / size
    if not (known := ~np.isnan(flow)).any():
        raise UserError(f"Field '{records.find(g.FLOW)}' of {records} is empty.")
    daily = pd.Series(flow[known]).groupby(read_days(records, known)[known]).mean()
    step = max(int(np.median(np.diff(daily.index))), 1) if len(daily) > 1 else 1
    gaps = daily.index[:-1][np.diff(daily.index) > 3 * step] + 1
    return daily.reindex(daily.index.union(gaps))


def read_earlier(records: Records) -> pd.DataFrame:
    """One frame-wide total for each species and season."""
    records.require(g.SPECIES)
    keys = groups.read_keys(records)
    if not keys[g.SEASON].any():
        records.require(g.SEASON, "Use the totals of an earlier run.")
    keys[g.ESTIMATE] = read_amounts(records, g.ESTIMATE)
    keys = keys.assign(**{name: records.numbers(name) for name in (g.SE, g.LOWER, g.UPPER)})
    keys[g.METHOD] = FULL if records.has(g.PCT_SAMPLE) else PUBLISHED
    keys = keys[keys[g.STRATUM] == g.ALL]
    twins = keys[keys.duplicated(groups.RUN, keep=False)]
    groups.refuse_rows(records, twins, g.ESTIMATE, "Give one total for each species and season.")
    return keys
