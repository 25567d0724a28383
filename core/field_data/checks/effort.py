"""The visits: Table 1 of Walkley and Garwood (2015), and the faults in them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ... import glossary as g
from ...cancel import checkpoint, iter_cancellable
from ...errors import counted, listed
from ...survey.effort import Effort, Walks
from ...tables.outputs import integer_column, new_table
from ...tables.values import id_column
from . import findings as f
from .findings import REACH, Findings, days
from .inputs import REDD, KnownReaches

_KEYS = [g.SEASON, REACH, g.DATE]
Due = dict[str, np.ndarray]
"""For each season, whether each reach was meant to be walked."""
_SAME_ROUND = pd.Timedelta(days=3)


def read_effort(sound: dict[str, pd.DataFrame], reaches: KnownReaches, visits: str) -> Effort:
    """From the working tables of the inputs. Carcasses count only where there is nothing else."""

    def walks(rows: pd.DataFrame) -> Walks:
        flags = np.where(rows[g.REDD_ID] != "", rows[REDD], -1) if REDD in rows else None
        dates = rows[g.DATE].to_numpy().astype("datetime64[D]")
        seasons, labels = rows[g.SEASON].to_numpy(object), rows[g.ROUND].to_numpy(object)
        return Walks(rows[REACH].to_numpy(np.int64), dates, seasons, labels, flags)

    names = [name for name in sound if name != g.CARCASSES] or list(sound)
    listed = walks(sound[visits]) if visits in sound else None
    return Effort(reaches.unit, listed, [walks(sound[name]) for name in names if name != visits])


def rounds_table(effort: Effort, marked: np.ndarray) -> pd.DataFrame:
    """Each season, reach and round that was walked, in order, with its first and last date.

    As in the estimates, sightings on a unit that the season's visits lack count only if it is
    `marked` as surveyed.
    """
    parts = []
    for season in effort.seasons() or [""]:
        rounds = effort.rounds(season)
        first, last = (day.astype("datetime64[ns]") for day in (rounds.first_day, rounds.last_day))
        parts.append(pd.DataFrame(dict(zip(_KEYS, (season, rounds.reach, first)))))
        parts[-1][g.LAST_DATE] = last
        if (visited := effort.listed(season)) is not None and len(visited):
            named = np.isin(effort.unit, effort.unit[visited])
            parts[-1] = parts[-1][(named | marked)[rounds.reach]]
    return pd.concat(parts, ignore_index=True)


def _intervals(walked: pd.DataFrame) -> pd.Series:
    since = walked.groupby([g.SEASON, REACH])[g.DATE].shift()
    return (walked[g.DATE] - since) / pd.Timedelta(days=1)


def effort_by_reach(walked: pd.DataFrame, reaches: KnownReaches, due: Due) -> pd.DataFrame:
    """A row for each reach that was walked or is due. As in the report, the SD divides by n."""
    groups = walked.assign(gap=_intervals(walked)).groupby([g.SEASON, REACH])
    meant = [pd.DataFrame({g.SEASON: s, REACH: np.flatnonzero(own)}) for s, own in due.items()]
    keys = (
        pd.concat([walked[_KEYS[:2]], *filter(len, meant)]).drop_duplicates().sort_values(_KEYS[:2])
    )
    index = pd.MultiIndex.from_frame(keys)
    reach, ids = keys[REACH].to_numpy(np.int64), id_column(reaches.ids)

    def column(figures: pd.Series, kind: object = float) -> np.ndarray:
        checkpoint()
        return figures.reindex(index).to_numpy(kind)

    columns = {
        g.REACH_ID: ids[reach],
        g.UNIT_ID: ids[reaches.unit[reach]],
        g.LENGTH_M: reaches.lengths[reach],
        g.VISITS: np.nan_to_num(column(groups.size())).astype(np.int64),
        g.MEAN_DAYS: column(groups["gap"].mean()),
        g.SD_DAYS: column(groups["gap"].std(ddof=0)),
        g.MAX_DAYS: integer_column(column(groups["gap"].max())),
        g.FIRST_DATE: column(groups[g.DATE].min(), "datetime64[ns]"),
        g.LAST_DATE: column(groups[g.LAST_DATE].max(), "datetime64[ns]"),
        g.SEASON: keys[g.SEASON].to_numpy(object),
    }
    return new_table(columns)


def check_sighting_dates(sightings: pd.DataFrame, listed: Effort, found: Findings) -> None:
    """`listed` is the effort by the table of visits alone."""
    on_record = np.zeros(len(sightings), dtype=bool)
    for season, rows in sightings.groupby(g.SEASON).indices.items():
        own = sightings.iloc[rows]
        dates = own[g.DATE].to_numpy().astype("datetime64[D]")
        on_record[rows] = listed.rounds(season).of(own[REACH].to_numpy(np.int64), dates) >= 0
    found.add(f.NO_VISIT, sightings[~on_record], "No visit to this reach is listed on this date.")


def check_schedule(
    visits: pd.DataFrame,
    effort: Effort,
    reaches: KnownReaches,
    due: Due,
    max_gap: int,
    found: Findings,
) -> None:
    """A unit counts as walked on a day when any of its reaches was."""
    units = visits[_KEYS].assign(**{REACH: reaches.unit[visits[REACH]]})
    units = reaches.placed(units.drop_duplicates().sort_values(_KEYS))
    gaps = _intervals(units)
    since = units[g.DATE].shift()
    long = gaps > max_gap
    pairs = zip(gaps[long], days(since[long]))
    found.add(
        f.LONG_GAP,
        units[long],
        (f"There were {n:.0f} days since the previous visit, on {day}." for n, day in pairs),
    )

    last = units.drop_duplicates([g.SEASON, REACH], keep="last")
    latest = last.groupby(g.SEASON)[g.DATE].transform("max")
    waited = (latest - last[g.DATE]) / pd.Timedelta(days=1)
    late = waited > max_gap
    for season, own in due.items():
        late &= (last[g.SEASON] != season) | own[last[REACH]] | (not own.any())
    pairs = zip(waited[late], days(latest[late]))
    details = (
        f"The unit was last surveyed {n:.0f} days before the season's latest visit, which was on "
        f"{day}."
        for n, day in pairs
    )
    found.add(f.OVERDUE, last[late], details)

    is_unit = reaches.unit == np.arange(len(reaches.unit))
    for season, is_due in due.items():
        own = visits[visits[g.SEASON] == season]
        started = effort.visited_units(season)
        waiting = pd.DataFrame({REACH: np.flatnonzero(is_due & is_unit & ~started)})
        waiting = reaches.placed(waiting).assign(**{g.SEASON: season})
        found.add(f.NOT_WALKED, waiting, "The unit is in the sample, but has no visit.")
        minor = np.flatnonzero(~is_unit & started & (is_due | ~is_due[reaches.unit]))
        _check_subreaches(own, minor, reaches, found)


def _check_subreaches(
    visits: pd.DataFrame, minor: np.ndarray, reaches: KnownReaches, found: Findings
) -> None:
    """`visits` are of one season, and `minor` lists the sub-reaches of the units that they name."""
    if not len(minor):
        return
    about = reaches.placed(pd.DataFrame({g.SEASON: visits[g.SEASON].iloc[0], REACH: minor}))
    if not np.isin(minor, visits[REACH]).any():  # the programme's habit, so it is said once
        detail = (
            "The visits list no sub-reach, so each is assumed to have been surveyed with its "
            f"primary reach: {listed(reaches.ids[minor], 12)}."
        )
        found.add(f.SUBREACH_MISSED, about.iloc[:1], detail)
        return
    dates = {reach: np.unique(own) for reach, own in visits.groupby(REACH)[g.DATE]}
    none = np.empty(0, "datetime64[ns]")
    for row, reach in enumerate(iter_cancellable(minor.tolist(), 500)):
        parent, own = dates.get(reaches.unit[reach], none), dates.get(reach, none)
        missed = parent[~(np.abs(parent[:, None] - own) <= _SAME_ROUND).any(axis=1)]
        if len(missed):
            detail = (
                f"Unit {reaches.ids[reaches.unit[reach]]} was surveyed without this sub-reach on "
                f"{counted(len(missed), 'day')}: {listed(days(missed), 4)}."
            )
            found.add(f.SUBREACH_MISSED, about.iloc[[row]].assign(**{g.DATE: missed[0]}), detail)
