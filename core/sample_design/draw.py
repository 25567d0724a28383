"""Drawing a sample from a frame."""

from __future__ import annotations

from typing import Any, NamedTuple
from zlib import crc32

import numpy as np
import pandas as pd

from .. import glossary as g
from ..cancel import checkpoint
from ..errors import counted, listed
from ..feedback import LOGGING, Feedback
from ..geometry.lines import Lines
from ..geometry.wkb import write_lines
from ..geometry.working_crs import in_one_crs
from ..sample_frame.frame import Frame
from ..seeds import settle_seed
from ..tables.outputs import extend, integer_column, new_table, restated, with_geometry
from ..tables.records import Records, Table, as_records
from ..tables.values import id_column, repeated
from . import record
from .design import METHOD_NAMES, SPSURVEY, Design
from .draw_log import report_draw
from .ordering import draw_order, even_order
from .plan import Plan, Stratum
from .probabilities import is_certain, proportional
from .spacing import close_pairs, spaced_orders
from .spsurvey.bridge import Programs, spsurvey_orders

_OF_ANY_SAMPLE = (g.STRATUM, g.DRAW_ORDER, g.ROLE, g.IP, g.WEIGHT, g.STATUS, g.PANEL, g.N_FRAME)
_ADDED_LATER = (g.DRAW_IP, g.REPLACES, g.PANEL_YEAR)


class Draw(NamedTuple):
    sample: pd.DataFrame
    close_pairs: pd.DataFrame
    """A line between each two units to be surveyed that break the minimum distance."""


@in_one_crs
def draw_sample(
    frame: Table,
    size: int | None = None,
    seed: int | None = None,
    feedback: Feedback = LOGGING,
    **design: Any,
) -> pd.DataFrame:
    """The sample of `draw`, with the other options of a `Design` as keywords."""
    return draw(frame, Design(size, **design), seed, feedback).sample


@in_one_crs
def draw(
    frame: Table,
    design: Design,
    seed: int | None = None,
    feedback: Feedback = LOGGING,
    programs: Programs | None = None,
) -> Draw:
    """The whole frame in drawn order: in each stratum the base sample, and then the spares.

    Only primary reaches are drawn, and a sub-reach carries its unit's values. `programs` says where
    R and Python are, for the spsurvey method.
    """
    reaches = Frame(as_records(frame, "frame", feedback))
    plan = Plan(reaches, design)
    strata, xy = plan.strata(), reaches.unit_locations()
    seed = settle_seed(seed, feedback)
    step, method = feedback.part(0.1, 0.8), design.method
    if method == SPSURVEY:
        strata, orders, version = spsurvey_orders(plan, strata, xy, seed, programs, step)
        method = f"{method} {version}"
    else:
        orders = _own_orders(plan, strata, xy, seed, step)
    feedback.progress(0.8)

    sample = _sample(plan, strata, orders, xy, seed, method)
    report_draw(plan, strata, orders, feedback)
    feedback.info(
        f"Method: {METHOD_NAMES[design.method]}. All {len(sample):,} rows of the frame are in the "
        f"sample. The frame's fingerprint is {sample[g.DRAW_FRAME].iloc[0]}."
    )
    base = [order[: stratum.size] for stratum, order in zip(strata, orders)]
    chosen = np.sort(np.concatenate([np.flatnonzero(plan.census & reaches.is_unit), *base]))
    return Draw(sample, pairs_table(reaches, chosen, xy, design.min_distance))


def pairs_table(frame: Frame, units: np.ndarray, xy: np.ndarray, distance: float) -> pd.DataFrame:
    """The pairs of these units that are closer than the distance. The log names them too."""
    pairs = units[close_pairs(xy[units], distance)]
    lines, ids = Lines.between(xy[pairs[:, 0]], xy[pairs[:, 1]]), frame.ids[pairs]
    if len(pairs):
        named = (f"{a} and {b} ({metres:,.0f} m)" for (a, b), metres in zip(ids, lines.lengths))
        frame.records.feedback.warn(
            f"The minimum distance of {distance:,g} m does not hold for "
            f"{counted(len(pairs), 'pair')} of units: {listed(named, 40)}."
        )
    both = id_column(ids.ravel())
    table = new_table({g.UNIT_ID: both[::2], g.OTHER_ID: both[1::2], g.DISTANCE_M: lines.lengths})
    return with_geometry(table, write_lines(lines), frame.records)


def _own_orders(
    plan: Plan, strata: list[Stratum], xy: np.ndarray, seed: int, feedback: Feedback
) -> list[np.ndarray]:
    design, orders, fixed = plan.design, [], plan.frame.is_unit & (plan.census | plan.legacy)
    for number, stratum in enumerate(strata):
        feedback.progress(0.3 * number / len(strata))
        # A stream for each stratum, so that a change to one leaves the others as they were.
        key = [seed, 2, crc32(stratum.name.encode())] if design.stratum_field else seed
        orders.append(_stratum_order(plan, stratum, xy, np.random.RandomState(key)))
        fixed[stratum.units[is_certain(stratum.ip)]] = True
    if design.min_distance <= 0:
        return orders
    sizes, random = np.array([s.size for s in strata]), np.random.RandomState([seed, 3])
    step = feedback.part(0.3, 1)
    return spaced_orders(
        xy,
        orders,
        sizes,
        plan.weights,
        fixed=fixed,
        distance=design.min_distance,
        random=random,
        feedback=step,
    )


def _stratum_order(
    plan: Plan, stratum: Stratum, xy: np.ndarray, random: np.random.RandomState
) -> np.ndarray:
    """Certain units, then legacy units, then the others."""
    method, units = plan.design.method, stratum.units
    if not plan.legacy[units].any():
        return units[draw_order(method, xy[units], stratum.ip, random)]
    certain, legacy = is_certain(stratum.ip), plan.legacy[units]
    rest = units[~certain & ~legacy]
    ip = proportional(plan.measure[rest], max(stratum.size - (certain | legacy).sum(), 1))
    rest = rest[draw_order(method, xy[rest], ip, random)]
    kept = units[certain], units[legacy & ~certain]
    return np.concatenate([*(own[even_order(method, xy[own], random)] for own in kept), rest])


def _sample(
    plan: Plan,
    strata: list[Stratum],
    orders: list[np.ndarray],
    xy: np.ndarray,
    seed: int,
    method: str,
) -> pd.DataFrame:
    frame, count = plan.frame, len(plan.frame)
    place, ip, role = np.full(count, np.nan), np.ones(count), repeated(g.CENSUS, count)
    drawn_from, sizes = dict.fromkeys(plan.stratum, 0), dict.fromkeys(plan.stratum, 0)
    weight = np.ones(count)
    for stratum, order in zip(strata, orders):
        # N / n to the last bit where they are equal, which 1 / (n / N) is not.
        equal = len(stratum.units) / stratum.size
        weight[stratum.units] = 1 / stratum.ip if np.ptp(stratum.ip) else equal
        place[order], ip[stratum.units] = np.arange(1, len(order) + 1), stratum.ip
        role[stratum.units], role[order[: stratum.size]] = g.SPARE, g.BASE
        drawn_from[stratum.name], sizes[stratum.name] = len(stratum.units), stratum.size
    checkpoint()
    names = pd.Series(plan.stratum)
    rank = names.map({stratum.name: i for i, stratum in enumerate(strata)}).to_numpy(float)
    listing = np.lexsort((~frame.is_unit, frame.unit, place[frame.unit], ~plan.census, rank))
    unit, names = frame.unit[listing], names.iloc[listing]
    designs = {name: record.describe(plan.design, size) for name, size in sizes.items()}
    checkpoint()
    mark = record.fingerprint(frame, plan.stratum, xy[frame.primary], plan.measure[frame.primary])
    columns = {
        g.STRATUM: names.to_numpy(object),
        g.DRAW_ORDER: integer_column(place[unit])
        if np.isnan(place[unit]).any()
        else place[unit].astype(int),
        g.ROLE: role[unit],
        g.IP: ip[unit],
        g.WEIGHT: weight[unit],
        g.STATUS: np.full(count, ""),
        g.PANEL: np.full(count, ""),
        g.N_FRAME: names.map(drawn_from).to_numpy(),
        g.SEED: np.full(count, seed),
        g.DRAW_LEGACY: plan.legacy[unit],
        g.DRAW_METHOD: repeated(method, count),
        g.DRAW_DESIGN: names.map(designs).to_numpy(object),
        g.DRAW_FORMAT: np.full(count, record.FORMAT),
        g.DRAW_FRAME: repeated(mark, count),
    }
    return _with_columns(frame.records, columns, frame.rows[listing])


def _with_columns(records: Records, columns: dict[str, Any], rows: np.ndarray) -> pd.DataFrame:
    """An earlier draw's fields give way. A field of the user's is kept, unless it says the same."""
    if not all(map(records.has, _OF_ANY_SAMPLE)):
        same = restated(records, {g.STRATUM: columns[g.STRATUM]}, rows)
        return extend(records, columns, rows, same)
    stale = [field for field in records.rows.columns if str(field).casefold() in _ADDED_LATER]
    return extend(records, columns, rows, list(records.rows.columns)).drop(columns=stale)
