"""A sample as it stood in an earlier season: that year's panels and statuses."""

from __future__ import annotations

import copy
import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import listed
from ..feedback import Feedback
from ..tables.values import as_text

if TYPE_CHECKING:
    from .surveyed import Sample

_STATUS = "(?:evalstatus|status|stat|st)"
_FIRST_CALENDAR_YEAR, _MOST_YEARS = 1900, 200


def sample_in_season(
    sample: Sample,
    season: str,
    seasons: Sequence[str],
    visited: np.ndarray | None,
    recorded: np.ndarray | None,
) -> Sample:
    """See `Sample.in_season`."""
    feedback = sample.records.feedback.in_season(season)
    has_visits = visited is not None and len(visited) > 0
    seen = np.zeros(len(sample), dtype=bool)
    for reaches in (visited, recorded):
        if reaches is not None:
            seen[reaches] = True
    unit_seen = (sample.unit_sums(seen) > 0)[sample.unit]
    due = _other_panels(sample, season, seasons, unit_seen, feedback)
    field = _status_field(sample, season, seasons)
    is_past = due is not None or season != seasons[-1]
    if not is_past and field is None:
        return sample

    then = copy.copy(sample)
    if is_past and (due is not None or field is not None or has_visits):
        # Today's replacements were spares then, and count if they were walked in their turn.
        base = (sample.role == g.BASE) & ~sample.added if due is None else due
        drawn = np.isin(sample.role, (g.BASE, g.SPARE))
        then.role = np.where(drawn, np.where(base, g.BASE, g.SPARE), sample.role).astype(object)
        then.added = np.zeros(len(sample), dtype=bool)
        if sample.records.has(g.PANEL_YEAR):
            then.resting = sample.of_unit(sample.records.texts(g.PANEL) != "") & ~base
    if field is not None:
        records = sample.records.with_fields({g.STATUS: field})
        status = records.choices(g.STATUS, g.STATUSES)[sample.rows]
        feedback.info(f"The statuses are those of field '{field}' of {sample.records}.")
    else:
        status = sample.own_status.copy()
        disproved = seen | (unit_seen & (status == sample.status))
        status[disproved & (status != "")] = g.SURVEYED
        if has_visits or due is not None:
            status[status == g.SURVEYED] = ""
        else:
            feedback.warn(
                f"Nothing says which units were surveyed in this season, so today's statuses and "
                f"roles in {sample.records} are taken to hold for each season. If other units were "
                f"surveyed, add the season's visits, or a field such as "
                f"status_{_year(season) or 2019}."
            )
    then.own_status, then.status = status, status[sample.unit]
    return then


def _year(season: str) -> int | None:
    found = re.search(r"(?<!\d)(19|20)\d\d", season)
    return int(found.group()) if found else None


def _status_field(sample: Sample, season: str, seasons: Sequence[str]) -> str | None:
    """The field that holds a season's statuses, such as status_2019 or stat_19_20.

    One year stands for the season that starts in it, unless the years in which the seasons end
    give more of them a field.
    """
    fields = {}
    for field in sample.records.rows.columns:
        found = re.fullmatch(rf"{_STATUS}(\d+)|(\d+){_STATUS}", g.normalised(field))
        if found and any(map(as_text, sample.records.rows[field])):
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


def _other_panels(
    sample: Sample, season: str, seasons: Sequence[str], seen: np.ndarray, feedback: Feedback
) -> np.ndarray | None:
    """The reaches that were due in the season, or None if those are the sample's own base.

    It is the year of the rotation whose panels hold the most units that were `seen`. Where that
    does not settle it, calendar years do, or else the last season is the sample's own year.
    """
    records = sample.records
    if not records.has(g.PANEL_YEAR) or not sample.has_roles:
        return None
    panel = sample.of_unit(records.texts(g.PANEL))
    parts = pd.Series(panel).str.extract(r"^(\d+)yr-(\d+)$").astype(float).fillna(1)
    cycle, phase = parts[0].to_numpy(np.int64), parts[1].to_numpy(np.int64) - 1
    base = (sample.role == g.BASE) & ~sample.added
    lengths = np.unique(cycle[(cycle > 1) & base]).tolist()
    if not lengths:
        return None
    now = {c: int(np.bincount(phase[base & (cycle == c)]).argmax()) for c in lengths}
    walked = {c: np.bincount(phase[seen & sample.is_unit & (cycle == c)], minlength=c) for c in now}

    held, year, last = np.nanmax([*records.numbers(g.PANEL_YEAR), 0]), _year(season), seasons[-1]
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
