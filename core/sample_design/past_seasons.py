"""What a stored sample says of an earlier season: that year's panels and field of statuses."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import listed
from ..feedback import Feedback
from ..tables.records import Records
from ..tables.values import as_text

_STATUS = "(?:evalstatus|status|stat|st)"
_FIRST_CALENDAR_YEAR, _MOST_YEARS = 1900, 200


def _year(season: str) -> int | None:
    found = re.search(r"(?<!\d)(19|20)\d\d", season)
    return int(found.group()) if found else None


def status_field(records: Records, season: str, seasons: Sequence[str]) -> str | None:
    """The field that holds a season's statuses, such as status_2019 or stat_19_20.

    One year stands for the season that starts in it, unless the years in which the seasons end
    give more of them a field.
    """
    fields = {}
    for field in records.rows.columns:
        found = re.fullmatch(rf"{_STATUS}(\d+)|(\d+){_STATUS}", g.normalised(field))
        if found and any(map(as_text, records.rows[field])):
            fields[found.group(1) or found.group(2)] = str(field)

    def look_up(label: str, by_end: bool) -> str | None:
        keys, year = [g.normalised(label)], _year(label)
        if year is not None:
            start, end = str(year), str(year + 1)
            spans_two = bool(re.search(rf"{start}\D?({end}|{end[2:]})", label))
            keys += [start + end, start + end[2:], start[2:] + end[2:]] if spans_two else []
            single = end if by_end and spans_two else start
            keys += [single, single[2:]]
        return next((fields[key] for key in keys if key in fields), None)

    by_start, by_end = (sum(bool(look_up(s, end)) for s in seasons) for end in (False, True))
    return look_up(season, by_end > by_start)


def other_panels(
    panel: np.ndarray,
    base: np.ndarray,
    held: float,
    season: str,
    seasons: Sequence[str],
    seen: np.ndarray,
    feedback: Feedback,
) -> np.ndarray | None:
    """The reaches that were due in the season, or None if they are the `base` of year `held`.

    It is the year of the rotation whose panels hold the most units that were `seen`. Where that
    does not settle it, calendar years do, or else the last season is the sample's own year.
    """
    parts = pd.Series(panel).str.extract(r"^(\d+)yr-(\d+)$").astype(float).fillna(1)
    cycle, phase = parts[0].to_numpy(np.int64), parts[1].to_numpy(np.int64) - 1
    lengths = np.unique(cycle[(cycle > 1) & base]).tolist()
    if not lengths:
        return None
    now = {c: int(np.bincount(phase[base & (cycle == c)]).argmax()) for c in lengths}
    walked = {c: np.bincount(phase[seen & (cycle == c)], minlength=c) for c in now}

    year, last = _year(season), seasons[-1]
    if year is None:
        expected = list(seasons).index(season) + 1 - len(seasons)
    else:
        expected = year - (int(held) if held >= _FIRST_CALENDAR_YEAR else _year(last) or year)
    period = min(math.lcm(*lengths), _MOST_YEARS)
    nearest_first = sorted(range(-period, period + 1), key=abs)
    shift = expected + max(
        nearest_first, key=lambda k: sum(walked[c][(now[c] + expected + k) % c] for c in now)
    )
    if all(shift % c == 0 for c in now):
        return None
    due = (panel == g.ANNUAL) | (base & (panel == ""))
    for c in now:
        due |= (cycle == c) & (phase == (now[c] + shift) % c)
    feedback.info(f"The base sample is that of panels {listed(sorted(set(panel[due]) - {''}))}.")
    return due
