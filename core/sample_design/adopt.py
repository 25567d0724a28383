"""Taking over a draw that was made elsewhere."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, counted
from ..feedback import LOGGING, Feedback
from ..geometry.working_crs import in_one_crs
from ..sample_frame.draw_fields import (
    LEGACY,
    NEAR,
    draw_orders,
    draw_roles,
    draw_weights,
    drawn_rows,
    refuse_length_weights,
)
from ..sample_frame.frame import Frame
from ..tables.outputs import extend, integer_column, restated
from ..tables.records import Records, Table, as_records
from .probabilities import is_even
from .statuses import read_statuses

_WEIGHT_SLACK = 0.1


def holds_draw(records: Records) -> bool:
    return bool(drawn_rows(records).any())


@in_one_crs
def adopt_draw(frame: Table, size: int | None = None, feedback: Feedback = LOGGING) -> pd.DataFrame:
    """Make a sample of a whole frame that has a draw order, or design weights, on its drawn units.

    In each stratum the base is the first `size` units in order. Without a size it is the units
    that a role field names, or as many as the weights imply, or else all that have an order. A unit
    with neither order nor weight was not drawn: it counts in the frame, and is never expanded.
    """
    records = as_records(frame, "frame", feedback)
    if not holds_draw(records):
        raise UserError(
            f"{records} holds no draw. Choose its field in {label_of('ORDER_FIELD')} or "
            f"{label_of('WEIGHT_FIELD')}, or leave {label_of('SIZE')} empty."
        )
    reaches = Frame(records)
    rows = reaches.rows[reaches.primary]
    stratum = _strata(records, rows)
    order, weight = _orders(records, rows, stratum), draw_weights(records)[rows]
    role, order = _roles(reaches, order)
    metres = reaches.unit_sums(reaches.drawn_lengths)[reaches.primary]
    ip, total = np.ones(len(rows)), np.ones(len(rows), dtype=np.int64)
    names = sorted(set(stratum))
    for name in names:
        own = np.flatnonzero(stratum == name)
        where = f"{records}" if len(names) == 1 else f"Stratum '{name}' of {records}"
        census = role[own] == g.CENSUS
        census |= (weight[own] == 1) & (weight[own] > 1).any()
        role[own[census]], total[own], order[own[census]] = g.CENSUS, len(own), np.nan
        own = own[~census]
        if len(own):
            order[own] = pd.Series(order[own]).rank().to_numpy()
            base = _base(where, order[own], weight[own], role[own], size)
            role[own], total[own] = np.where(base, g.BASE, g.SPARE), len(own)
            refuse_length_weights(records, where, weight[own][base], metres[own])
            ip[own] = _probabilities(where, base, weight[own], feedback)

    unit = np.searchsorted(reaches.primary, reaches.unit)
    columns = {
        g.STRATUM: stratum[unit],
        g.DRAW_ORDER: integer_column(order[unit]),
        g.ROLE: role[unit],
        g.IP: ip[unit],
        g.WEIGHT: 1 / ip[unit],
        g.STATUS: _statuses(records)[reaches.rows],
        g.PANEL: records.ids(g.PANEL)[rows][unit],
        g.N_FRAME: total[unit],
    }
    return extend(records, columns, reaches.rows, restated(records, columns, reaches.rows))


def _roles(reaches: Frame, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each unit's stated role, and its order once spsurvey's roles are allowed for.

    Legacy sites are part of the base and lead it. A nearest neighbour stands in for one site only,
    so it has no turn among the spares.
    """
    records = reaches.records
    role = draw_roles(records, warn=True)[reaches.rows[reaches.primary]]
    legacy, near = role == LEGACY, role == NEAR
    if legacy.any():
        records.feedback.warn(
            f"The base sample of {records} includes {counted(legacy.sum(), 'legacy unit')} "
            f"({reaches.identified(reaches.primary[legacy])}). The weights are valid only if they "
            "were drawn at random. If they were hand-picked, change their role to census."
        )
        if not np.isnan(order).all():
            first = np.nan_to_num(order[legacy]).argsort(kind="stable").argsort()
            order[legacy] = first - legacy.sum()
    if near.any():
        records.feedback.warn(
            f"{records} has {counted(near.sum(), 'nearest-neighbour replacement')}. They get no "
            "place in the draw, and are not used in the expansion."
        )
    if (unordered := (role == g.SPARE) & np.isnan(order)).any() and np.isnan(order).all():
        records.feedback.warn(
            f"{records} has {counted(unordered.sum(), 'spare')} but no draw order, so none can "
            "replace a reach. Choose the draw order field."
        )
    role[legacy], role[near], order[near] = g.BASE, g.SPARE, np.nan
    return role, order


def _strata(records: Records, rows: np.ndarray) -> np.ndarray:
    stratum = records.ids(g.STRATUM)
    if not (stratum != "").any():
        return np.full(len(rows), g.ALL, object)
    is_unit = np.isin(np.arange(len(records)), rows)
    records.refuse(g.STRATUM, is_unit & (stratum == ""), "Give every reach its stratum.")
    return stratum[rows]


def _orders(records: Records, rows: np.ndarray, stratum: np.ndarray) -> np.ndarray:
    """Each unit's number in the draw, which no other of its stratum may share."""
    order = draw_orders(records)[rows]
    tied = pd.DataFrame({"stratum": stratum, "order": order}).duplicated(keep=False).to_numpy()
    advice = (
        "Two units of a stratum cannot have the same number in the draw order. Choose the stratum "
        "field, or the parent field if one of them is a sub-reach."
    )
    wrong = np.isin(np.arange(len(records)), rows[tied & ~np.isnan(order)])
    records.refuse(g.DRAW_ORDER, wrong, advice)
    return order


def _base(
    where: str, order: np.ndarray, weight: np.ndarray, role: np.ndarray, size: int | None
) -> np.ndarray:
    """Which of a stratum's units are the base sample."""
    ordered, weighted = ~np.isnan(order), weight[~np.isnan(weight)]
    if size is not None:
        if not 1 <= size <= ordered.sum():
            raise UserError(
                f"{where} has a draw order for {counted(ordered.sum(), 'unit')}, but the size of "
                f"the base sample is given as {size:,}. Choose the draw order field, and give a "
                "size from 1 to that number."
            )
        return order <= size
    if (role == g.BASE).any():
        return role == g.BASE
    # N / weight always fits the layer, so it is trusted only where undrawn units show a frame.
    if len(weighted) and ordered.any() and not ordered.all() and is_even(weighted):
        return order <= max(round(len(order) / weighted[0]), 1)
    if ordered.all() and (not len(weighted) or (weight > 1).all()):
        raise UserError(
            f"{where} has a draw order for every unit. Say how many make the base sample in "
            f"{label_of('SIZE')}. If these are only the drawn reaches, add the rest of the frame."
        )
    if len(weighted):
        return ~np.isnan(weight)
    if not ordered.any():
        raise UserError(
            f"{where} has no drawn unit, so it can have no estimate. Check the stratum, draw order "
            "and weight fields."
        )
    return ordered


def _probabilities(
    where: str, base: np.ndarray, weight: np.ndarray, feedback: Feedback
) -> np.ndarray:
    """Equal ones are n / N. Weights must add up to about the frame, or they are not of this one."""
    units, given = len(base), weight[base & ~np.isnan(weight)]
    feedback.info(f"{where}: {base.sum():,} of {counted(units, 'unit')} are the base sample.")
    if not len(given):
        if base.all():
            feedback.warn(
                f"{where} has every unit in the base sample, so nothing will be expanded. If "
                "these are only the drawn reaches, add the rest of the frame."
            )
        return np.full(units, base.sum() / units)
    implied, equal = given.mean() * base.sum(), is_even(given)
    slack = _WEIGHT_SLACK if equal else 5 * _WEIGHT_SLACK  # unequal ones add up only on average
    found = f"{where} has {counted(units, 'unit')}, but its weights add up to {implied:,.1f}."
    if abs(implied - units) > max(slack * units, 1):
        raise UserError(
            f"{found} The layer must hold the whole frame, and each weight must be a number of "
            "reaches. Add the reaches that were not drawn, or choose the stratum and parent "
            "fields. For sites whose weights are lengths of stream, use Estimate total of a field, "
            "and choose the unit of their weights there."
        )
    if not equal:
        feedback.info(f"{where} has unequal weights, which are kept as they are.")
        return 1 / weight
    if abs(implied - units) > 0.5:
        feedback.warn(f"{found} They are set to {units / base.sum():.4g}, which fits this frame.")
    return np.full(units, base.sum() / units)


def _statuses(records: Records) -> np.ndarray:
    """A frame made elsewhere may use a field named status for something else."""
    try:
        return read_statuses(records)
    except UserError as error:
        records.feedback.warn(f"The sample's statuses are left empty for you to fill in. {error}")
        return np.full(len(records), "", object)
