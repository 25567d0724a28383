"""The stratified index of Irvine et al. (1992), as Gallagher and Gallagher (2005) used it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..cancel import iter_cancellable
from ..errors import UserError, listed
from ..feedback import LOGGING, Feedback
from ..geometry.working_crs import in_one_crs
from ..redd_abundance.observers.results import read_km
from ..sample_frame.frame import Frame
from ..statistics.estimate import Estimate
from ..statistics.intervals import half_width, satterthwaite_df
from ..statistics.results import Row, escapement_row
from ..tables.counts import read_amounts
from ..tables.records import Records, Table, as_records
from ..tables.values import as_number
from . import groups
from .groups import KEYS, RUN, Key, in_order, named, split
from .results import as_table, report

_METHOD = "stratified index"
_OMITS = "bias from index reaches that were not chosen at random"
_LONGEST_CURVE = 200


class Index(NamedTuple):
    totals: pd.DataFrame
    reaches: pd.DataFrame
    curve: pd.DataFrame
    """For each stratum, the precision that each number of reaches would give."""


class _Stratum(NamedTuple):
    estimate: float
    variance: float
    n: int
    km: float
    habitat: float
    observed: float


@in_one_crs
def stratified_index(
    reaches: Table,
    frame: Table | None = None,
    habitat_km: Mapping[str, float | str] | None = None,
    by_length: bool = False,
    least_gain: float = 1.0,
    species: str = "",
    feedback: Feedback = LOGGING,
) -> Index:
    """Each stratum's density times its habitat, which is given or is the frame's length.

    The density is the mean of the reaches' densities, or `by_length` their sum over their length.
    The performance curve levels off where one more reach would take less than `least_gain`
    percentage points off the coefficient of variation.
    """
    records = groups.with_values(as_records(reaches, "index reaches", feedback))
    lines = None if frame is None else Frame(as_records(frame, "frame", feedback))
    table, habitat = _read(records, lines, habitat_km or {}, species)
    quantity = groups.quantity_of(records)
    omits = [_OMITS, "" if table[g.SE].any() else "error within the index reaches"]
    totals, curves, by_reach = [], [], []
    runs = list(split(table, RUN))
    for number, (run, rows) in enumerate(runs):
        feedback.progress((number + 1) / (len(runs) + 1))
        strata = {}
        for name, km in habitat.items():
            key, own = {**run, g.STRATUM: name}, rows[rows[g.STRATUM] == name]
            strata[name], spread = _expand(key, own, km, by_length, records)
            curves += _curve(key, strata[name], spread, least_gain, feedback)
        parts = {g.ALL: list(strata.values())} | {name: [own] for name, own in strata.items()}
        totals += [_total({**run, g.STRATUM: n}, own, quantity, omits) for n, own in parts.items()]
        for row in groups.each_row(rows):
            figure = Estimate.skewed(row[g.ESTIMATE], row[g.SE]).shown()
            details = {g.KM: row[g.KM], g.DENSITY: row[g.ESTIMATE] / row[g.KM]}
            key = {name: row[name] for name in KEYS}
            by_reach.append(escapement_row(key, figure, _METHOD, quantity, omits[1:], **details))
    report(totals, feedback)
    return Index(as_table(totals), as_table(by_reach), as_table(curves))


def _read(
    records: Records, frame: Frame | None, given: Mapping[str, float | str], species: str
) -> tuple[pd.DataFrame, dict[str, float]]:
    """The reaches that have a value, and each stratum's km of habitat."""
    records.require(
        g.ESTIMATE,
        f"Choose the field with each reach's redds or fish in {label_of('VALUE_FIELD')}.",
    )
    table = groups.read_keys(records, species)
    table[g.ESTIMATE] = read_amounts(records, g.ESTIMATE)
    se = groups.read_errors(records)
    table[g.SE] = 0.0 if se is None else np.nan_to_num(se)
    known = table[g.ESTIMATE].notna().to_numpy()
    records.report_row_counts(
        known.sum(), "are index reaches", "have no value and were not surveyed"
    )
    if not known.any():
        raise UserError(f"Field '{records.find(g.ESTIMATE)}' of {records} is empty.")
    table, surveyed = table[known].copy(), records.with_rows(records.rows[known])
    twins = table[table.duplicated([*RUN, g.REACH_ID], keep=False) & (table[g.REACH_ID] != "")]
    groups.refuse_rows(
        records, twins, g.REACH_ID, "Give one row for each reach, species and season."
    )

    habitat = {}
    if frame is not None:
        reach = frame.reaches_of(surveyed, "Give each index reach its id in the frame.")
        km, strata = frame.lengths() / 1000, groups.read_strata(frame.records)[frame.rows]
        frame.require_geometry(np.flatnonzero(np.isnan(km)))
        if set(strata) != {g.ALL}:
            differs = ~table[g.STRATUM].isin([g.ALL]) & (table[g.STRATUM] != strata[reach])
            advice = f"{frame.records} puts those reaches in another stratum."
            groups.refuse_rows(records, table[differs], g.STRATUM, advice)
            table[g.STRATUM] = strata[reach]
        habitat = pd.Series(km).groupby(strata).sum().to_dict()
        table[g.KM] = km[reach]
        if not records.find(g.LENGTH_M):
            frame.warn_of_split_totals(surveyed, reach)
    if frame is None or records.find(g.LENGTH_M):
        table[g.KM] = read_km(surveyed, None)
    if given:
        habitat = {name or g.ALL: as_number(km) for name, km in given.items()}
    if missing := [name for name in table[g.STRATUM] if not habitat.get(name, 0) > 0]:
        raise UserError(
            f"There is no length of habitat for the stratum {listed(missing)} of {records}. Give "
            f"a frame with the same strata in {label_of('FRAME')}, or each stratum's km in "
            f"{label_of('HABITAT')}."
        )
    if g.ALL in habitat and len(habitat) > 1:
        raise UserError("One stratum is called all, which is the name of the total. Rename it.")
    order = in_order(pd.DataFrame({g.STRATUM: list(habitat)}))[g.STRATUM]
    return in_order(table, [g.ESTIMATE, g.KM]), {name: habitat[name] for name in order}


def _expand(
    key: Key, rows: pd.DataFrame, habitat: float, by_length: bool, records: Records
) -> tuple[_Stratum, float]:
    """A stratum's total d·L (Gallagher and Gallagher 2005), and the variance s² of reach density.

    d is the mean density of n reaches that cover a fraction f of the habitat length L. The variance
    is the project's own: L²(1 − f)s²/n + f·Σ(L·w·se/(n·km))² + (d·Σkm − Σcount)², where w is 1, or
    km/mean(km) if `by_length`.
    """
    value, km, n = rows[g.ESTIMATE].to_numpy(), rows[g.KM].to_numpy(), len(rows)
    if not n:
        records.feedback.warn(
            f"There is no index reach for {named(key)}. That stratum and the total are left empty."
        )
        return _Stratum(
            estimate=np.nan, variance=np.nan, n=0, km=0, habitat=habitat, observed=0
        ), np.nan
    share = km.sum() / habitat
    if share > 1.001:
        raise UserError(
            f"The index reaches of {named(key)} add up to {km.sum():,.1f} km "
            f"({groups.features(records, rows)}), and its habitat is only {habitat:,.1f} km. Check "
            "that lengths are in metres and habitat in km."
        )
    weight = km / km.mean() if by_length else np.ones(n)
    density = np.mean(weight * value / km)
    spread = np.sum((weight * (value / km - density)) ** 2) / (n - 1) if n > 1 else np.nan
    between = habitat**2 * (1 - share) * spread / n if share < 0.999 else 0.0
    within = min(share, 1) * np.sum((habitat * weight * rows[g.SE].to_numpy() / km / n) ** 2)
    # A mean of densities is wrong even on the reaches that were walked, by an amount that is known.
    walked = (density * km.sum() - value.sum()) ** 2
    if np.isnan(between):
        records.feedback.warn(
            f"There is one index reach for {named(key)} ({groups.features(records, rows)}), so "
            "that stratum and the total have no standard error."
        )
    elif between == 0 and share < 0.999:
        records.feedback.warn(
            f"The index reaches of {named(key)} all have the same density, so its standard error "
            "cannot be estimated."
        )
    variance = between + within + (walked if walked > 1e-12 else 0)
    return _Stratum(
        estimate=density * habitat,
        variance=variance,
        n=n,
        km=km.sum(),
        habitat=habitat,
        observed=value.sum(),
    ), spread


def _total(key: Key, strata: list[_Stratum], quantity: str, omits: list[str]) -> Row:
    """The sum of the strata and of their variances, with lognormal confidence limits on
    Satterthwaite's df."""
    whole = _Stratum(*map(sum, zip(*strata)))
    freedom = satterthwaite_df((s.variance for s in strata), (s.n - 1 for s in strata))
    figure = Estimate.skewed(whole.estimate, np.sqrt(whole.variance), freedom).shown()
    details = {
        g.DENSITY: whole.estimate / whole.habitat,
        g.N: whole.n,
        g.KM: float(whole.km),
        g.HABITAT_KM: whole.habitat,
        g.OBSERVED: float(whole.observed),
    }
    return escapement_row(key, figure, _METHOD, quantity, omits, **details)


def _curve(key: Key, own: _Stratum, spread: float, gain: float, feedback: Feedback) -> list[Row]:
    """The performance curve (Gallagher and Gallagher 2005), here as SE = √((1 − n/N)s²/n).

    n runs from 2 up, and N is the number of reaches of the mean length that fit in the habitat.
    """
    row = {name: key[name] for name in (*RUN, g.STRATUM)}
    fits = own.habitat / own.km * own.n if own.n else 0
    sizes = np.arange(2, max(min(int(fits + 1e-9), _LONGEST_CURVE), own.n, 2) + 1)
    density = own.estimate / own.habitat
    usable = spread > 0 and density > 0
    se = np.sqrt(np.maximum(1 - sizes / fits, 0) * spread / sizes) if usable else sizes * np.nan
    cv = 100 * se / density if usable else se
    level = next(iter(sizes[:-1][-np.diff(cv) < gain]), 0)
    if level:
        feedback.info(
            f"For {named(key)} the performance curve levels off at {level} reaches, and {own.n} "
            "were surveyed."
        )
    return [
        {
            **row,
            g.N: size,
            g.DENSITY: density,
            g.DENS_SE: se[i],
            g.CV_PCT: cv[i],
            g.LIMITS_PCT: half_width(cv[i], size - 1),
            g.SURVEYED: size == own.n,
            g.LEVELS_OFF: size == level,
        }
        for i, size in enumerate(iter_cancellable(sizes.tolist() if usable else [own.n], 1000))
    ]
