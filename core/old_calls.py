"""Functions of 0.1.0 whose arguments have changed, as adapters over the present ones.

`old_names` gives each its old path. The project's own code never calls them.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from . import glossary as g
from .arrays import first_by
from .errors import counted
from .feedback import QUIET
from .field_data.checks import cells, effort, inputs
from .field_data.checks.findings import REACH, Findings
from .geometry.nearest import Hits, SegmentIndex
from .redd_abundance import totals
from .redd_abundance.expansion import Total
from .reports.season import methods
from .sample_design.surveyed import LOST, Sample
from .sample_frame.network import direction
from .sample_frame.network.edges import Edges
from .sample_frame.network.flowlines import Flowlines
from .sample_frame.network.ledger import Ledger
from .sample_frame.network.tree import Tree
from .season import tallies
from .season.run import SeasonRun
from .statistics.estimate import Estimate
from .statistics.results import Row, escapement_row
from .survey.effort import Effort, Walks, _walked_days
from .survey.survey import Survey
from .tables.counts import read_amounts
from .tables.records import Records, as_records

_VISIT = [g.SEASON, REACH, g.DATE]


def amounts(records: Records, name: str) -> np.ndarray:
    """Numbers of zero or more, and NaN where a cell is empty or the field is missing."""
    return read_amounts(records, name, required=False)


def result(
    key: Mapping[str, str],
    figure: Estimate,
    method: str,
    quantity: str,
    omits: Iterable[str],
    **details: Any,
) -> Row:
    return escapement_row(key, figure, method, quantity, omits, **details)


def total_row(
    species: str, domain: str, total: Total, observed: np.ndarray, member: np.ndarray
) -> dict[str, Any]:
    """`member` marks the domain's units, which does not give the length of its frame."""
    row = totals.domain_row(species, domain, total, observed, (member.sum(), np.nan))
    del row[g.FRAME_KM]
    return row


def observations(
    sample: Sample, tables: Mapping[str, Records], species: str, domain_field: str
) -> pd.DataFrame:
    redds = as_records(tables[g.REDDS], "redds", QUIET)
    survey = Survey(sample, redds, visits=None, fish=None, species=species)
    return tallies.observation_rows(survey, redds, tables, domain_field)


def methods_text(run: SeasonRun, reaches: pd.DataFrame) -> list[str]:
    every = run.published.estimates.totals
    return methods.methods_text(run, reaches, every[every[g.SEASON].isin(reaches[g.SEASON])])


def node_heights(
    edges: Edges, flowlines: Flowlines, elevation: direction.Elevation | None
) -> np.ndarray:
    """Each loose end's height from Z, or else from the DEM, however the lines are drawn."""
    unknown = direction.Flow(np.zeros(len(edges), np.int64), basis="", stated=False)
    heights = direction.end_heights(edges, flowlines, unknown, elevation=None)
    if np.isnan(heights).all() and elevation is not None:
        _, xy, degree = edges.nodes
        heights[degree == 1] = elevation(xy[degree == 1])
    return heights


def place_points(
    tree: Tree, points: Records, wanted: np.ndarray | None, limit: float, issue: str, ledger: Ledger
) -> Hits:
    """Each point's place on the nearest line, whatever stream the point names."""
    xy, index = points.points(), SegmentIndex(tree.edges.lines)
    wanted = np.ones(len(xy), dtype=bool) if wanted is None else np.asarray(wanted, dtype=bool)
    rows = np.flatnonzero(wanted & ~np.isnan(xy[:, 0]))
    hits = index.within(xy[rows], limit)
    hits = hits.where(first_by(hits.point, np.round(hits.distance, 2), hits.line))
    far = xy[np.setdiff1d(rows, rows[hits.point])]
    ledger.note(issue, far, "not used: too far from any stream", index.distances(far))
    if len(unused := np.setdiff1d(np.flatnonzero(wanted), rows[hits.point])):
        points.feedback.warn(
            f"{points} has {counted(len(unused), 'point')} with no stream within {limit:g} m "
            f"({points.features(unused)}). Such a point has no effect."
        )
    return hits


def calendar(
    unit: np.ndarray, reach: np.ndarray, dates: np.ndarray, listed: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """Every walked day once, by reach and then by day. Days are not joined into rounds."""
    walked, source = _walked_days(unit, reach, dates, listed)
    return walked, dates[source]


class Reaches(NamedTuple):
    """`due` marks those that are meant to be walked, which is the same in every season here."""

    ids: np.ndarray
    unit: np.ndarray
    xy: np.ndarray
    lengths: np.ndarray
    due: np.ndarray

    def index_of(self, ids: np.ndarray) -> np.ndarray:
        return _known(self).index_of(ids)

    def placed(self, rows: pd.DataFrame) -> pd.DataFrame:
        return _known(self).placed(rows)


def _known(reaches: Reaches) -> inputs.KnownReaches:
    return inputs.KnownReaches(reaches.ids, reaches.unit, reaches.xy, reaches.lengths)


def read_reaches(sample: Sample | None, tables: list[Records]) -> Reaches:
    known = inputs.read_known_reaches(sample, tables)
    due = np.zeros(len(known.ids), dtype=bool)
    if sample is not None:
        due = np.isin(sample.role, (g.BASE, g.CENSUS)) | (sample.status == g.SURVEYED)
        due &= ~np.isin(sample.status, LOST) & ~np.isin(sample.own_status, LOST)
    return Reaches(*known, due=due)


def _walks(rows: pd.DataFrame) -> Walks:
    dates = rows[g.DATE].to_numpy().astype("datetime64[D]")
    return Walks(rows[REACH].to_numpy(np.int64), dates, rows[g.SEASON].to_numpy(object))


def visit_days(rows: pd.DataFrame, reaches: Reaches, visits: pd.DataFrame | None) -> pd.DataFrame:
    """Each season, reach and day that these rows show to have been walked, once and in order."""
    parts = [rows[_VISIT].iloc[:0]]
    for season, own in rows.groupby(g.SEASON):
        listed = None if visits is None else _walks(visits[visits[g.SEASON] == season]).reach
        walks = _walks(own)
        reach, dates = calendar(reaches.unit, walks.reach, walks.dates, listed)
        columns = (season, reach, dates.astype("datetime64[ns]"))
        parts.append(pd.DataFrame(dict(zip(_VISIT, columns))))
    return pd.concat(parts, ignore_index=True)


def effort_table(walked: pd.DataFrame, reaches: Reaches, seasons: list[str]) -> pd.DataFrame:
    rounds = walked.assign(**{g.LAST_DATE: walked[g.DATE]})
    return effort.effort_by_reach(rounds, _known(reaches), dict.fromkeys(seasons, reaches.due))


def check_cells(records: Records, rows: pd.DataFrame, has_sample: bool, found: Findings) -> None:
    cells.check_row_values(records, rows, np.empty(0, object) if has_sample else None, found)


def check_sightings(sightings: pd.DataFrame, walked: pd.DataFrame, found: Findings) -> None:
    """`walked` already lists the sub-reaches' days, so each reach is taken for a unit."""
    reaches = np.concatenate([sightings[REACH], walked[REACH]]).astype(np.int64)
    unit = np.arange(reaches.max(initial=0) + 1)
    effort.check_sighting_dates(sightings, Effort(unit, _walks(walked), []), found)


def check_visits(
    visits: pd.DataFrame, reaches: Reaches, seasons: list[str], max_gap: int, found: Findings
) -> None:
    listed, due = Effort(reaches.unit, _walks(visits), []), dict.fromkeys(seasons, reaches.due)
    effort.check_schedule(visits, listed, _known(reaches), due, max_gap, found)
