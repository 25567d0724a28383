"""Escapement from repeated counts: the area under the curve, or the peak count."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import advice, label_of
from ..errors import UserError, listed
from ..feedback import LOGGING, Feedback
from ..species import species_name
from ..statistics.estimate import Estimate
from ..statistics.intervals import satterthwaite_df
from ..statistics.results import Row, escapement_row
from ..tables.counts import warn_of_empty
from ..tables.records import Records, Table, as_records
from ..tables.values import as_number
from . import groups
from .counts import DAY, read_series, read_tallies
from .curves import TAIL_DAYS, GaussianCurve, gaussian, trapezoid
from .groups import KEYS, ROW, RUN, Key, some_of, split
from .results import as_table, report

METHODS = TRAPEZOID, GAUSSIAN, PEAK = "trapezoid AUC", "Gaussian AUC", "peak count"


@dataclass(frozen=True)
class ResidenceTime:
    """How long a fish stays, or a redd shows, and the share of them that crews see.

    A field of the counts comes before `by_species`, and that before the one number. An SE goes with
    the reach's own number.
    """

    days: float | None = None
    days_se: float | None = None
    efficiency: float = 1.0
    efficiency_se: float | None = None
    by_species: Mapping[str, float | str] = field(default_factory=dict)


class Curve(NamedTuple):
    key: Key
    method: str
    days: np.ndarray
    counts: np.ndarray
    """As they would be had every fish been seen."""
    hump: GaussianCurve | None = None
    area: float = np.nan
    """Of the counts as they were made, after any efficiency that varies by visit."""
    fish: Estimate = Estimate()
    """With the error of the counts alone."""
    shared: tuple[float, float] = (0.0, 0.0)
    """The SE that the fish get from residence or the peak factor, and from efficiency."""


class Areas(NamedTuple):
    totals: pd.DataFrame
    reaches: pd.DataFrame
    curves: list[Curve]


def area_under_curve(
    counts: Table,
    stay: ResidenceTime,
    method: str = TRAPEZOID,
    peak_factor: Estimate | None = None,
    tail: float = TAIL_DAYS,
    sightings: bool = False,
    visits: Table | None = None,
    quantity: str = g.ADULTS,
    species: str = "",
    feedback: Feedback = LOGGING,
) -> Areas:
    """Fish-days over residence and efficiency, or the peak count times a factor, for each reach.

    With `sightings` or `visits`, the rows of one reach and day are added up. The errors of
    residence, efficiency and the peak factor are common to all reaches, and do not shrink in a sum.
    """
    if method not in METHODS:
        raise UserError(f"The method '{method}' is not one of: {', '.join(METHODS)}.")
    if method == PEAK and peak_factor is None:
        raise UserError(
            "The peak count method needs the ratio of the total run to its peak count. Give it "
            f"in {label_of('PEAK_FACTOR')}."
        )
    records = as_records(counts, "counts", feedback)
    if sightings or visits is not None:
        walks = None if visits is None else as_records(visits, "visits", feedback)
        per_visit = () if method == PEAK else (g.RESIDENCE, g.EFFICIENCY)
        table = read_tallies(records, walks, species, per_visit)
    else:
        table = read_series(records, species)
    if method != PEAK:
        table = with_residence(records, table, stay)
    series, curves = list(split(table, KEYS)), []
    for number, (key, rows) in enumerate(series):
        feedback.progress((number + 1) / (len(series) + 1))
        if method == PEAK and peak_factor is not None:
            curves.append(_peak(key, rows, peak_factor))
        else:
            curves.append(_area(key, rows, method, stay, tail))
    _warn(records, series, curves, method)

    omits = _omits(method, stay, peak_factor)
    reaches = [_reach_row(curve, quantity, omits) for curve in curves]
    totals = []
    index = pd.DataFrame([curve.key for curve in curves]).assign(curve=range(len(curves)))
    for run, own in split(index, RUN):
        strata = {g.ALL: own} | {key[g.STRATUM]: part for key, part in split(own, [g.STRATUM])}
        for name, part in strata.items():
            members = [curves[i] for i in part["curve"]]
            totals.append(_total_row({**run, g.STRATUM: name}, members, method, quantity, omits))
    report(totals, feedback)
    return Areas(as_table(totals), as_table(reaches), curves)


def with_residence(records: Records, table: pd.DataFrame, stay: ResidenceTime) -> pd.DataFrame:
    """The visits with their residence in days, and their efficiency."""
    Estimate.given("The efficiency", stay.efficiency, stay.efficiency_se, 1)
    by_species = {species_name(name): as_number(days) for name, days in stay.by_species.items()}
    for name, days in by_species.items():
        Estimate.given(f"The residence time of {name}", days, stay.days_se)
    days = table[g.SPECIES].map(by_species).astype(float)
    if stay.days is not None:
        days = days.fillna(stay.days)
        if len(alike := set(table[g.SPECIES]) - set(by_species)) > 1:
            records.feedback.warn(
                f"The same residence time is used for {listed(sorted(alike))}. Species differ, "
                + advice(
                    f"and you can give each its own in {label_of('RESIDENCES')}.",
                    "so run each by itself.",
                )
            )
    own = {name: records.numbers(name) for name in (g.RESIDENCE, g.EFFICIENCY)}
    records.refuse(g.RESIDENCE, own[g.RESIDENCE] <= 0, "Give the days, which must be above zero.")
    wrong = (own[g.EFFICIENCY] <= 0) | (own[g.EFFICIENCY] > 1)
    records.refuse(g.EFFICIENCY, wrong, "Give the share that was seen, above 0 and at most 1.")
    added_up = g.EFFICIENCY in table  # sightings come with each visit's numbers
    table = table.assign(**{n: cells[table[ROW]] for n, cells in own.items() if n not in table})
    by_reach = table.groupby(KEYS)[g.RESIDENCE]
    unsettled = table[(by_reach.transform("nunique") > 1) & table[g.RESIDENCE].notna()]
    groups.refuse_rows(records, unsettled, g.RESIDENCE, "Give a reach one residence time.")
    stated = by_reach.transform("max")
    table[g.RESIDENCE] = stated.fillna(days)
    if len(lacking := table[~(table[g.RESIDENCE] > 0) & (table[ROW] >= 0)]):
        what = "zero" if stay.days == 0 else "missing"
        raise UserError(
            f"The residence time is {what} for {groups.features(records, lacking)} of {records}. "
            "Give the days that a fish stays, or that a redd stays visible, in "
            f"{label_of('RESIDENCE')}."
        )
    if stay.days:
        Estimate.given("The residence time", stay.days, stay.days_se)
    # Supplemental reaches use neither number, and a day with no sighting has no cell to fill in.
    used = table[g.COUNT] > 0 if added_up else table[ROW] >= 0
    if g.SURVEY in table:
        used = used & (table[g.SURVEY] == g.INDEX)
    blank = table[used & stated.isna()]
    default = f"{listed(f'{days:g}' for days in blank[g.RESIDENCE])} days"
    warn_of_empty(records, g.RESIDENCE, blank[ROW].to_numpy(), default)
    blank = table[used & table[g.EFFICIENCY].isna()]
    default = f"{stay.efficiency:g}, the value of {label_of('EFFICIENCY')},"
    warn_of_empty(records, g.EFFICIENCY, blank[ROW].to_numpy(), default)
    if added_up:  # such a day takes the mean efficiency of its reach
        usual = table.groupby(KEYS)[g.EFFICIENCY].transform("mean")
        table[g.EFFICIENCY] = table[g.EFFICIENCY].fillna(usual.where(table[g.COUNT] == 0))
    # What is left without a residence time is a reach where nothing was ever seen.
    table[g.RESIDENCE] = table[g.RESIDENCE].where(table[g.RESIDENCE] > 0, np.inf)
    return table.fillna({g.EFFICIENCY: stay.efficiency})


def _area(key: Key, rows: pd.DataFrame, method: str, stay: ResidenceTime, tail: float) -> Curve:
    """Fish = AUC / residence time (Lestelle and Weller 2002, equation 12).

    The AUC is that of the counts divided by observer efficiency. Residence time and efficiency each
    contribute an SE of fish × their CV (delta method).
    """
    days, counts, seen = (rows[name].to_numpy(float) for name in (DAY, g.COUNT, g.EFFICIENCY))
    if len(days) < 2:
        return Curve(key, method, days, counts / seen)
    hump = gaussian(days, counts, seen) if method == GAUSSIAN else None
    area = trapezoid(days, counts / seen, tail) if hump is None else hump.area
    residence = rows[g.RESIDENCE].iloc[0]
    fish = Estimate(area / residence, 0.0 if hump is None else hump.se / residence)
    errors = ((stay.days_se or 0) / residence, (stay.efficiency_se or 0) / seen.mean())
    shared = (fish.estimate * errors[0], fish.estimate * errors[1])
    used = TRAPEZOID if hump is None else GAUSSIAN
    return Curve(
        key=key,
        method=used,
        days=days,
        counts=counts / seen,
        hump=hump,
        area=area * stay.efficiency,
        fish=fish,
        shared=shared,
    )


def _peak(key: Key, rows: pd.DataFrame, factor: Estimate) -> Curve:
    """Peak count expansion (Rawding 2004): fish = highest count × factor."""
    days, counts = (rows[name].to_numpy(float) for name in (DAY, g.COUNT))
    fish = Estimate(counts.max() * factor.estimate, 0.0)
    return Curve(key, PEAK, days, counts, fish=fish, shared=(counts.max() * factor.se, 0.0))


def _warn(
    records: Records, series: list[tuple[Key, pd.DataFrame]], curves: list[Curve], method: str
) -> None:
    warn = records.feedback.warn
    if lone := [(key, rows) for key, rows in series if len(rows) == 1]:
        rows = pd.concat(rows for _, rows in lone)
        rows = rows[rows[ROW] >= 0]
        where = f" ({groups.features(records, rows)})" if len(rows) else ""
        found = f"{records} has a single visit for {some_of(key for key, _ in lone)}{where}."
        if method == PEAK:
            warn(
                f"{found} That count is used as the peak, although it may have missed the true "
                "peak."
            )
        elif len(lone) == len(series):
            raise UserError(
                f"{found} A curve needs two or more visits. Add visits, or choose the peak count "
                f"in {label_of('METHOD')}."
            )
        else:
            warn(
                f"{found} A curve cannot be drawn from one visit, so those estimates are empty "
                "and are left out of the totals."
            )
    real = [curve for curve in curves if len(curve.days) > 1 and curve.counts.any()]
    if flat := [curve.key for curve in real if curve.method != method]:
        warn(
            f"No Gaussian curve fits the counts for {some_of(flat)}, because they have no peak. "
            "The trapezoidal method is used there, and it does not estimate the error of the "
            "counts."
        )
    if cut := [c.key for c in real if 2 * max(c.counts[0], c.counts[-1]) >= c.counts.max()]:
        warn(
            f"The first or last count is half of the peak or more for {some_of(cut)}. Part of the "
            "run may have been missed."
        )


def _omits(method: str, stay: ResidenceTime, factor: Estimate | None) -> list[str]:
    if method == PEAK:
        return ["" if factor and factor.se else "error of the peak factor"]
    return [
        "" if stay.days_se else "error of the residence time",
        "" if stay.efficiency_se else "error of the efficiency",
    ]


def _figure(curves: list[Curve]) -> tuple[Estimate, list[str]]:
    """The sum of some curves, and what its confidence limits leave out on their account.

    Var = Σse² + (Σa)² + (Σb)², where a and b are each curve's two `shared` errors. The confidence
    limits are lognormal, with Satterthwaite's degrees of freedom.
    """
    known = [curve for curve in curves if not np.isnan(curve.fish.estimate)]
    if not known:
        return Estimate(), []
    variances = [c.fish.se**2 for c in known] + list(np.sum([c.shared for c in known], axis=0) ** 2)
    freedom = satterthwaite_df(variances, [c.hump.freedom if c.hump else 0 for c in known] + [0, 0])
    figure = Estimate.skewed(sum(c.fish.estimate for c in known), np.sqrt(sum(variances)), freedom)
    bare = [curve for curve in known if curve.hump is None and curve.counts.any()]
    some = " in reaches where no Gaussian curve fits" if any(curve.hump for curve in known) else ""
    omits = [
        f"error of the counts{some}" if bare else "",
        "reaches with a single visit" if len(known) < len(curves) else "",
    ]
    return figure.shown(), omits


def _reach_row(curve: Curve, quantity: str, omits: list[str]) -> Row:
    figure, own = _figure([curve])
    top = np.datetime64(int(curve.days[curve.counts.argmax()]), "D")
    details = {
        g.FISH_DAYS: curve.area,
        g.VISITS: len(curve.days),
        g.PEAK: curve.counts.max(),
        g.PEAK_DATE: top if curve.counts.any() else np.datetime64("NaT", "D"),
    }
    return escapement_row(curve.key, figure, curve.method, quantity, [*own, *omits], **details)


def _total_row(key: Key, curves: list[Curve], method: str, quantity: str, omits: list[str]) -> Row:
    figure, own = _figure(curves)
    areas = pd.Series([curve.area for curve in curves])
    counted = sum(not np.isnan(curve.fish.estimate) for curve in curves)
    used = method if any(curve.method == method for curve in curves) else TRAPEZOID
    details = {g.FISH_DAYS: areas.sum(min_count=1), g.N: counted}
    return escapement_row(
        key, figure, used, quantity, [*own, *omits, "reaches not counted"], **details
    )
