"""Rotating panels, cut from consecutive runs of a sample's order."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, counted, listed
from ..feedback import LOGGING, Feedback
from ..geometry.working_crs import in_one_crs
from ..tables.outputs import new_table
from ..tables.records import Table
from ..tables.values import as_number, as_text, fractional, id_column
from .allocation import share
from .restate import as_drawn, ordered_sample, restate
from .surveyed import LOST, Sample

_MOST_YEARS = 200


class Panels(NamedTuple):
    sample: pd.DataFrame
    schedule: pd.DataFrame


@in_one_crs
def assign_panels(
    sample: Table,
    cycles: Sequence[object],
    shares: Sequence[object] = (),
    first_year: int = 1,
    year: int | None = None,
    years: int | None = None,
    feedback: Feedback = LOGGING,
) -> Panels:
    """Give units their panels, and make the base sample that of one `year`, by default the first.

    A cycle of c years has c panels, one for each year. Every year has as many units as the base
    sample, divided among the cycles by their `shares`. Panels take the order as they first come
    up, so the first year's are the base sample as drawn. Census and certain units are surveyed
    every year. The schedule covers `years`, by default the longest cycle.
    """
    lengths, weights = _read_cycles(cycles, shares)
    is_carried_on = first_year == 1 and year is not None
    year, years = first_year if year is None else year, years or int(lengths.max())
    if year < first_year:
        raise UserError(
            f"The year is {year}, but {label_of('FIRST_YEAR')} is {first_year}. Give that year or "
            "a later one."
        )
    if years > _MOST_YEARS:
        raise UserError(f"The schedule is to cover {years:,} years. Give up to {_MOST_YEARS}.")
    design = ordered_sample(sample, feedback)
    strata = design.strata()
    cycle, phase = (design.role == g.CENSUS).astype(np.int64), np.zeros(len(design), np.int64)
    for units in strata:
        _cut(design, units, lengths, weights, cycle, phase)
    feedback.progress(0.5)
    if (began := _other_first_year(design, cycle, phase, first_year)) is not None:
        if is_carried_on and year >= began:
            first_year = began
            feedback.info(f"The rotation in {design.records} is carried on from year {began}.")
        elif first_year != 1:
            feedback.warn(
                f"{label_of('FIRST_YEAR')} is {first_year}, which does not fit the rotation that "
                f"{design.records} already has, so panels will be surveyed out of turn. To carry "
                f"that rotation on, give {began}."
            )

    def due(when: int) -> np.ndarray:
        return design.is_unit & (cycle > 0) & ((when - first_year) % np.maximum(cycle, 1) == phase)

    names = [
        "" if not c else g.ANNUAL if c == 1 else f"{c}yr-{p + 1}"
        for c, p in zip(cycle.tolist(), phase.tolist())
    ]
    panel, now, drawn_ip = np.array(names, dtype=object), due(year), as_drawn(design, strata)
    ip = drawn_ip.copy()
    for units in strata:
        ip[units] = design.probabilities(units, units[now[units]])
    columns = {
        g.ROLE: np.where(design.role == g.CENSUS, g.CENSUS, np.where(now, g.BASE, g.SPARE)),
        g.IP: ip,
        g.WEIGHT: 1 / ip,
        g.PANEL: panel,
        g.PANEL_YEAR: np.full(len(design), year),
        g.DRAW_IP: drawn_ip,
    }
    if design.records.has(g.REPLACES):
        columns[g.REPLACES] = np.full(len(design), "", object)
    status = _carried_status(design, panel, year, first_year)
    _report(design, panel, now, year)

    listing = np.lexsort((design.order, pd.factorize(design.stratum, sort=True)[0]))
    by_year = {when: listing[due(when)[listing]] for when in range(first_year, first_year + years)}
    unit = np.concatenate(list(by_year.values()))
    schedule = {
        g.YEAR: np.repeat(list(by_year), [len(units) for units in by_year.values()]),
        g.STRATUM: design.stratum[unit],
        g.PANEL: panel[unit],
        g.CYCLE: cycle[unit],
        g.UNIT_ID: id_column(design.ids)[unit],
        g.LENGTH_M: design.unit_sums(design.lengths())[unit],
        g.STATUS: np.where(np.isin(status, LOST), status, "")[unit],
    }
    return Panels(restate(design, columns, status), new_table(schedule))


def _read_cycles(cycles: Sequence[object], shares: Sequence[object]) -> tuple[np.ndarray, ...]:
    """The cycles from shortest to longest, and their shares."""
    texts = [" ".join(map(as_text, given)).replace("%", " ").split() for given in (cycles, shares)]
    lengths, weights = (np.array([as_number(text) for text in some]) for some in texts)
    whole = ~fractional(lengths) & (lengths >= 1) & (lengths <= _MOST_YEARS)
    if not len(lengths) or not whole.all() or len(set(lengths)) < len(lengths):
        raise UserError(
            f"The cycles are '{', '.join(texts[0])}'. Give different whole numbers of years, from "
            f"1 to {_MOST_YEARS}, such as 1, 3, 9."
        )
    if len(weights) and (len(weights) != len(lengths) or not (weights > 0).all()):
        raise UserError(
            f"The shares are '{', '.join(texts[1])}'. Give one number above zero for each of the "
            f"{counted(len(lengths), 'cycle')}, or none for equal shares."
        )
    order = np.argsort(lengths)
    return lengths[order].astype(np.int64), weights[order] if len(weights) else np.ones(len(order))


def _cut(
    design: Sample,
    units: np.ndarray,
    lengths: np.ndarray,
    weights: np.ndarray,
    cycle: np.ndarray,
    phase: np.ndarray,
) -> None:
    """Set the cycle of a stratum's units, and in which of its years each is due."""
    where, certain = design.named_stratum(units), design.certain(units)
    size = design.planned(units) - int(certain.sum())
    ordered = units[~certain & ~np.isnan(design.order[units])]
    ordered = ordered[np.argsort(design.order[ordered], kind="stable")]
    if size < len(lengths):
        raise UserError(
            f"There {'is' if size == 1 else 'are'} {counted(size, 'unit')} a year to rotate in "
            f"{where}, too few for {counted(len(lengths), 'cycle')}. Give fewer cycles in "
            f"{label_of('CYCLES')}, or draw a larger sample."
        )

    def each(count: int) -> np.ndarray:
        return share(size, weights[:count], np.full(count, size))

    sizes = each(len(lengths))
    if sizes @ lengths > len(ordered):
        fits = [k for k in range(1, len(lengths)) if each(k) @ lengths[:k] <= len(ordered)]
        fewer = f"such as {listed(lengths[: fits[-1]])}" if fits else "or only 1"
        raise UserError(
            f"Cycles of {listed(lengths)} years, at {size:,} units a year, need "
            f"{sizes @ lengths:,} units, and {where} has {len(ordered):,} in its order. Give "
            f"shorter cycles in {label_of('CYCLES')}, {fewer}, or a larger share to the short "
            f"ones in {label_of('SHARES')}."
        )
    runs = [(p, c, n) for c, n in zip(lengths.tolist(), sizes.tolist()) for p in range(c)]
    phases, cycles, counts = np.array(sorted(runs)).T
    taken = ordered[: counts.sum()]
    cycle[taken], phase[taken] = np.repeat(cycles, counts), np.repeat(phases, counts)
    cycle[units[certain]] = 1
    parts = (f"{counted(c, 'panel')} of {counted(n, 'unit')}" for c, n in zip(lengths, sizes))
    design.records.feedback.info(
        f"In {where}: {', '.join(parts)}. They take the first {len(taken):,} places in the draw "
        f"order, and repeat after {counted(math.lcm(*lengths.tolist()), 'year')}. "
        f"{len(ordered) - len(taken):,} more are spares, which are used as replacements before the "
        "units of other years' panels."
    )


def _other_first_year(
    design: Sample, cycle: np.ndarray, phase: np.ndarray, first_year: int
) -> int | None:
    """The latest first year that gives the layer's own panels for its own year, unless
    `first_year` does so too. None also where the layer has no such panels."""
    held = np.nanmax([*design.records.numbers(g.PANEL_YEAR), 0])
    base = design.is_unit & (design.role == g.BASE) & ~design.added
    if not held or (cycle[base] == 0).any():
        return None
    pairs = set(zip(cycle[base].tolist(), phase[base].tolist()))
    starts = (first_year, *range(int(held), max(int(held) - _MOST_YEARS, 0), -1))
    began = next((s for s in starts if all((held - s) % c == p for c, p in pairs)), None)
    return None if began == first_year else began


def _carried_status(design: Sample, panel: np.ndarray, year: int, first_year: int) -> np.ndarray:
    """That a unit was surveyed holds for one year only. Other statuses stay."""
    records, status = design.records, design.own_status
    held = np.nanmax([*records.numbers(g.PANEL_YEAR), -np.inf])
    old = design.of_unit(records.texts(g.PANEL))
    if held > -np.inf and (old != panel[design.unit]).any():
        records.feedback.warn(
            f"{records} had other panels, which these replace. To go on with a rotation, give the "
            "cycles and shares that it began with."
        )
    if design.added.any():
        records.feedback.info(
            f"The replacements {design.named(design.added & design.is_unit)} go back to their own "
            "panels, or to the spares."
        )
    if year == (held if held > -np.inf else first_year) or not (status == g.SURVEYED).any():
        return status
    records.feedback.info(f"The status {g.SURVEYED} is cleared, as it was for another year.")
    return np.where(status == g.SURVEYED, "", status)


def _report(design: Sample, panel: np.ndarray, now: np.ndarray, year: int) -> None:
    feedback = design.records.feedback
    due = sorted(set(panel[now]), key=lambda name: (name != g.ANNUAL, len(name), name))
    feedback.info(
        f"Year {year} has {counted(now.sum(), 'unit')} to survey, in panels {listed(due)}. All "
        f"{len(design):,} rows of the sample are in the result."
    )
    if (lost := now & np.isin(design.status, LOST)).any():
        feedback.warn(
            f"This year's units {design.named(lost)} are marked refused, inaccessible or "
            "nontarget. Clear any status that no longer applies, and run Replace reaches."
        )
