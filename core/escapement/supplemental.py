"""Index reaches walked weekly, and supplemental reaches walked once (Lestelle and Weller 2002)."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, counted, reach_ids
from ..feedback import LOGGING, Feedback
from ..geometry.working_crs import in_one_crs
from ..sample_frame.frame import Frame
from ..statistics.estimate import Estimate
from ..statistics.intervals import satterthwaite_df
from ..statistics.results import Row, escapement_row
from ..tables.records import Table, as_records
from . import groups
from .auc import ResidenceTime
from .groups import RUN, Key, in_order, named, some_of
from .neighbours import donor_reaches
from .ratio import SIMPLE, Ratio, season_ratio
from .results import Escapement, as_table, report
from .weekly import Reach, Rules, read_reaches

MINIMUM = "count alone"
_METHOD = "index and supplemental"


@dataclass(frozen=True, eq=False)
class _Part:
    """One reach's share of the total."""

    reach: Reach
    estimate: float
    basis: str
    visible: float = np.nan
    ratio: Ratio | None = None
    pool: str = ""
    """The stratum whose index reaches gave the ratio."""
    scale: float = 1.0
    lender: str = ""


@in_one_crs
def index_supplemental(
    counts: Table,
    new_redds: Table | None = None,
    stay: ResidenceTime | None = None,
    frame: Table | None = None,
    fill: bool = False,
    rules: Rules | None = None,
    species: str = "",
    feedback: Feedback = LOGGING,
) -> Escapement:
    """Total = index reaches' season totals + ratio × supplemental reaches' visible count.

    These are equations 1 to 10 of Lestelle and Weller (2002) for redds, and with a `stay`, also 11
    and 12 for live fish.

    `se` is that of equations 8 to 10, which hold only the error of the ratio. `se_full` adds how
    far a supplemental reach can lie from the ratio, and gives the confidence limits. With `fill`,
    the frame's unsurveyed reaches take their neighbour's density.
    """
    records = as_records(counts, "counts", feedback)
    new = None if new_redds is None else as_records(new_redds, "new redds", feedback)
    lines = None if frame is None else Frame(as_records(frame, "frame", feedback))
    if fill and lines is None:
        raise UserError(
            "To estimate unsurveyed reaches, give the frame that holds them in "
            f"{label_of('FRAME')}."
        )
    if stay is not None and new is not None:
        raise UserError(f"{new} is for new redds, and live fish were chosen. Change one of them.")
    runs: dict[tuple[str, ...], list[Reach]] = defaultdict(list)
    for reach in read_reaches(records, new, stay, rules or Rules(), species):
        runs[tuple(reach.key[name] for name in RUN)].append(reach)
    quantity = g.REDDS if stay is None else g.ADULTS
    totals, by_reach = [], []
    for number, (names, reaches) in enumerate(runs.items()):
        feedback.progress((number + 1) / (len(runs) + 1))
        run = dict(zip(RUN, names))
        parts = _expand(reaches)
        _warn(run, parts, feedback)
        if lines is not None:
            parts += _unsurveyed(run, parts, lines, fill)
        strata = in_order(pd.DataFrame({g.STRATUM: [g.ALL] + [_stratum(p) for p in parts]}))
        for name in dict.fromkeys(strata[g.STRATUM]):
            own = [part for part in parts if name in (g.ALL, _stratum(part))]
            totals.append(_total_row({**run, g.STRATUM: name}, own, stay, quantity))
        by_reach += [_reach_row(part, stay, quantity) for part in parts]
    report(totals, feedback)
    return Escapement(as_table(totals), as_table(by_reach))


def _stratum(part: _Part) -> str:
    return part.reach.key[g.STRATUM]


def _expand(reaches: list[Reach]) -> list[_Part]:
    """A reach surveyed in several weeks is expanded from the one nearest the index reaches' peak.

    Where its stratum's index reaches show nothing in any of them, all strata's are tried.
    """
    ratios: dict[tuple[str, int], Ratio | None] = {}

    def ratio_of(pool: str, week: int) -> Ratio | None:
        if (pool, week) not in ratios:
            members = [reach for reach in reaches if pool in (g.ALL, reach.key[g.STRATUM])]
            index = [reach for reach in members if reach.kind == g.INDEX]
            visible = np.array([reach.visible.get(week, np.nan) for reach in index])
            totals = np.array([reach.total for reach in index])
            ratios[pool, week] = season_ratio(totals, visible, len(members))
        return ratios[pool, week]

    def expanded(reach: Reach) -> _Part:
        for pool in (reach.key[g.STRATUM], g.ALL):
            found = [
                (r, seen) for week, seen in reach.visible.items() if (r := ratio_of(pool, week))
            ]
            if found:
                ratio, seen = min(found, key=lambda pair: (pair[0].n < 2, pair[0].value))
                estimate = max(ratio.value * seen, reach.least)
                return _Part(reach, estimate, ratio.basis, seen, ratio, pool)
        return _Part(reach, reach.least, MINIMUM, max(reach.visible.values()))

    return [_Part(r, r.total, g.INDEX) if r.kind == g.INDEX else expanded(r) for r in reaches]


def _warn(run: Key, parts: list[_Part], feedback: Feedback) -> None:
    def reaches(wanted: list[_Part]) -> str:
        ids = [part.reach.key[g.REACH_ID] for part in wanted]
        return f"{counted(len(ids), 'supplemental reach')} of {named(run)} ({reach_ids(ids, 4)})"

    if bare := [part for part in parts if part.basis == MINIMUM]:
        feedback.warn(
            f"No index reach had any redds or fish visible in the weeks of {reaches(bare)}, so "
            "there is no ratio. The count is not expanded, and is a minimum."
        )
    if away := [part for part in parts if part.ratio and part.pool != _stratum(part)]:
        feedback.warn(
            f"The index reaches of all strata together give the ratio for {reaches(away)}."
        )
    if blind := [part for part in parts if part.ratio and np.isnan(part.ratio.deviations).any()]:
        feedback.warn(
            "Only one index reach had any redds or fish visible in the weeks of "
            f"{reaches(blind)}. The simple ratio is used, and its standard error cannot be "
            "estimated."
        )
    if low := [part for part in parts if part.basis == SIMPLE and part not in blind]:
        feedback.info(
            f"The jackknife ratio is below 1, so the simple ratio is used for {reaches(low)}."
        )


def _unsurveyed(run: Key, parts: list[_Part], frame: Frame, fill: bool) -> list[_Part]:
    reach = frame.index_of(np.array([part.reach.key[g.REACH_ID] for part in parts], object))
    part_of = {i: part for i, part in zip(reach.tolist(), parts) if i >= 0}
    surveyed, km = np.isin(np.arange(len(frame)), reach), frame.lengths() / 1000
    if not part_of or surveyed.all():
        return []
    idle = (
        f"{counted((~surveyed).sum(), 'reach')} of {frame.records} ({km[~surveyed].sum():,.1f} km)"
    )
    if not fill:
        frame.records.feedback.warn(
            f"For {named(run)}, {idle} had no survey, and are not in the totals. To give them "
            f"their neighbours' density, turn on {label_of('FILL')}."
        )
        return []
    if (reach < 0).any():
        raise UserError(
            f"{frame.records} lacks {some_of(p.reach.key for p, i in zip(parts, reach) if i < 0)}. "
            "Under another id it would be counted twice. Make the ids agree."
        )
    frame.require_geometry(np.flatnonzero(np.isnan(km)))
    lender, strata, filled = donor_reaches(frame, surveyed), groups.read_strata(frame.records), []
    known = set(map(_stratum, parts)) - {g.ALL}
    for i in np.flatnonzero(~surveyed):
        source, scale, own = part_of[lender[i]], km[i] / km[lender[i]], strata[frame.rows[i]]
        key = {
            **run,
            g.STRATUM: own if own in known else _stratum(source),
            g.REACH_ID: frame.ids[i],
        }
        changes = {"scale": scale, "lender": frame.ids[lender[i]], "basis": g.NEIGHBOUR}
        twin = Reach(key, g.UNSURVEYED, 0)
        filled.append(replace(source, reach=twin, estimate=scale * source.estimate, **changes))
    feedback = frame.records.feedback
    (feedback.warn if km[~surveyed].sum() > 0.1 * km.sum() else feedback.info)(
        f"For {named(run)}, {idle} take their neighbours' density, which adds "
        f"{sum(part.estimate for part in filled):,.0f}. The confidence interval does not "
        "include the error of that assumption."
    )
    return filled


def _figure(parts: list[_Part], stay: ResidenceTime | None) -> tuple[Estimate, float, list[str]]:
    """The sum of some reaches with the published SE and the full confidence limits, and the full
    SE.

    Ratios of different weeks come from the same index reaches, so their deviations are added before
    they are squared. For one week this is equation 8.

    Published: se² = X²·Var(R), for a supplemental count X (Lestelle and Weller 2002). The full
    variance is the project's own: X²·Var(R)/(1 − n/N) + Σ `Ratio.scatter`·(count + 1).
    """
    published: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(1))
    full: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(1))
    scatter: dict[str, float] = defaultdict(float)
    told = untold = 0
    for part in parts:
        if (ratio := part.ratio) is None or np.isnan(ratio.deviations).any():
            untold += part.reach.kind == g.SUPPLEMENTAL
            continue
        told += 1
        moved = part.scale * part.visible * ratio.deviations
        published[part.pool] = published[part.pool] + moved * np.sqrt(ratio.unsampled)
        full[part.pool] = full[part.pool] + moved
        scatter[part.pool] += part.scale**2 * ratio.scatter * (part.visible + 1)
    estimate = float(sum(part.estimate for part in parts))
    variances = [full[pool] @ full[pool] + scatter[pool] for pool in full]
    freedoms = [max(p.ratio.n for p in parts if p.ratio and p.pool == pool) - 1 for pool in full]
    omits = ["error of reaches with no ratio, or one from a single index reach" if untold else ""]
    if any(part.lender for part in parts):
        omits.append("how unsurveyed reaches differ from their neighbours")
    floor = sum(p.estimate if p.reach.kind == g.INDEX else p.reach.least for p in parts)
    figure = Estimate.skewed(
        estimate, np.sqrt(sum(variances)), satterthwaite_df(variances, freedoms), floor
    )
    if stay is not None:
        for name, value, se in (
            ("residence time", stay.days, stay.days_se),
            ("efficiency", stay.efficiency, stay.efficiency_se),
        ):
            omits.append("" if se and value else f"error of the {name}")
            figure = figure.times(Estimate.skewed(1.0, se / value if se and value else 0.0))
    omits.append("errors of counting")
    if untold and not told:
        return Estimate(estimate), np.nan, omits
    figure = figure.shown()
    se = np.sqrt(sum(moved @ moved for moved in published.values())) or np.nan
    return figure._replace(se=se), figure.se, omits


def _total_row(key: Key, parts: list[_Part], stay: ResidenceTime | None, quantity: str) -> Row:
    figure, se_full, omits = _figure(parts, stay)
    details: Row = {g.SE_FULL: se_full}
    for name, kind in zip(
        (g.IN_INDEX, g.IN_SUPPLEMENTAL, g.IN_UNSURVEYED), (g.INDEX, g.SUPPLEMENTAL, g.UNSURVEYED)
    ):
        details[name] = float(sum(part.estimate for part in parts if part.reach.kind == kind))
    details[g.N] = sum(part.reach.kind == g.INDEX for part in parts)
    details[g.N_FRAME] = len(parts)
    return escapement_row(key, figure, _METHOD, quantity, omits, **details)


def _reach_row(part: _Part, stay: ResidenceTime | None, quantity: str) -> Row:
    figure, se_full, omits = _figure([part], stay)
    own = not part.lender
    details = {
        g.SE_FULL: se_full,
        g.SURVEY: part.reach.kind,
        g.VISITS: part.reach.visits,
        g.COUNT: part.visible if own else np.nan,
        g.RATIO: part.ratio.value if part.ratio and own else np.nan,
        g.BASIS: part.basis,
        g.NEIGHBOUR: part.lender,
    }
    return escapement_row(part.reach.key, figure, _METHOD, quantity, omits, **details)
