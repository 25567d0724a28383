"""Replacing units that cannot be surveyed by the next spares, and the weights that follow."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, counted, listed
from ..feedback import LOGGING, Feedback
from ..geometry.working_crs import in_one_crs
from ..tables import values
from ..tables.outputs import table_of_rows
from ..tables.records import Table, as_records
from ..tables.seasons import read_seasons
from . import record
from .draw import pairs_table
from .probabilities import is_even
from .restate import as_drawn, ordered_sample, restate
from .surveyed import LOST, Sample
from .weights import Weights


class Replaced(NamedTuple):
    sample: pd.DataFrame
    weights: pd.DataFrame
    """The arithmetic, one row a stratum."""


@in_one_crs
def replace_reaches(
    sample: Table,
    refused: Collection[object] = (),
    inaccessible: Collection[object] = (),
    nontarget: Collection[object] = (),
    visits: Table | None = None,
    feedback: Feedback = LOGGING,
) -> Replaced:
    """Mark the listed reaches, and bring each stratum back to its size with the next spares.

    Statuses that are already in the sample count too, so this can be run again on its own result.
    A spare that is taken becomes a base unit, and `replaces` names the one that it follows. The
    weights are those that the estimators will use once every remaining base unit is surveyed.
    """
    design = ordered_sample(sample, feedback)
    strata = design.strata()
    drawn_ip = as_drawn(design, strata)
    _mark(design, dict(zip(LOST, (refused, inaccessible, nontarget))))
    lost, walked = np.isin(design.status, LOST), design.status == g.SURVEYED
    if visits is not None:
        records = as_records(visits, "visits", feedback)
        visited = design.reaches_of(records, "Each visit must name a reach of the sample.")
        seasons = read_seasons(records, records.dates())
        if len(names := sorted(set(seasons) - {""})) > 1:
            feedback.warn(f"{records} holds {len(names)} seasons. Only {names[-1]} is used.")
            visited = visited[seasons == names[-1]]
        walked |= np.isin(design.unit, design.unit[visited]) & ~lost

    replaces, before = np.full(len(design), "", object), design.added
    design.role = np.where(before, g.SPARE, design.role)
    for units in strata:
        _take_spares(design, units, lost, replaces)
    design.added = replaces[design.unit] != ""
    design.role = np.where(design.added, g.BASE, design.role)
    active = (design.role != g.SPARE) & ~lost | walked
    _report_changes(design, replaces, before, lost)

    ip, weight, rows = drawn_ip.copy(), np.ones(len(design)), []
    for number, units in enumerate(strata):
        feedback.progress((number + 1) / (len(strata) + 1))
        found = Weights(design, design.in_turn(units), active)
        ip[found.units], weight[found.units] = found.chance, found.factors / found.chance
        weight[found.certain] = 1
        rows.append(_arithmetic(design, found, weight, active))
        _report_out_of_order(design, found, walked)
    if distance := record.min_distance(design.records):
        chosen = np.flatnonzero(active & design.is_unit)
        pairs_table(design, chosen, design.unit_locations(), distance)
    feedback.info(f"All {len(design):,} rows of the sample are in the result.")
    columns = {
        g.ROLE: design.role,
        g.IP: ip,
        g.WEIGHT: np.where(lost, 0.0, weight),
        g.DRAW_IP: drawn_ip,
        g.REPLACES: replaces,
    }
    return Replaced(restate(design, columns, design.own_status), table_of_rows(rows))


def _mark(design: Sample, lists: Mapping[str, Collection[object]]) -> None:
    """Give the listed reaches their status, which a unit's sub-reaches share."""
    records, given = design.records, np.full(len(design), "", object)
    for status, items in lists.items():
        texts = [text for text in map(values.as_id, items) if text]
        known = design.index_of(np.array(texts, dtype=object)) >= 0
        # Ids may have spaces in them, so spaces part only what is no id as it stands.
        words = (text.split() if not whole else [text] for text, whole in zip(texts, known))
        ids = np.array([values.as_id(word) for some in words for word in some], dtype=object)
        reach = design.index_of(ids)
        if (reach < 0).any():
            raise UserError(
                f"{records} has no reach {listed(ids[reach < 0])}, listed as {status}. Give reach "
                "ids with commas between them."
            )
        if (twice := reach[~np.isin(given[reach], ("", status))]).size:
            raise UserError(
                f"Reaches {design.named(twice)} are listed as both {given[twice[0]]} and {status}. "
                "Give each one status."
            )
        given[reach] = status
    if (alone := (given != "") & (given[design.unit] == "")).any():
        records.feedback.warn(
            f"Sub-reaches {design.named(alone)} are listed, but their primary reaches are not. "
            "Those primary reaches stay in the sample without them, and no spare is taken."
        )
    if (changed := (given != "") & (design.own_status == g.SURVEYED)).any():
        records.feedback.warn(
            f"Reaches {design.named(changed)} were marked as surveyed. With their new status, "
            "their redds no longer count."
        )
    given = np.where(given == "", given[design.unit], given)
    design.own_status = np.where(given == "", design.own_status, given)
    design.status = design.own_status[design.unit]


def _take_spares(design: Sample, units: np.ndarray, lost: np.ndarray, replaces: np.ndarray) -> None:
    units = design.in_turn(units)
    spare = design.role[units] == g.SPARE
    spares = iter(units[spare & ~np.isnan(design.order[units])].tolist())
    vacant = units[~spare & lost[units]].tolist()
    for filled, unit in enumerate(vacant):  # a spare that is itself lost joins the queue
        taken = next(spares, None)
        if taken is None:
            design.records.feedback.warn(
                f"There is no spare left in {design.named_stratum(units)} for units "
                f"{design.named(np.array(vacant[filled:]))}. The sample is smaller by that many."
            )
            return
        replaces[taken] = design.ids[unit]
        if lost[taken]:
            vacant.append(taken)


def _report_changes(
    design: Sample, replaces: np.ndarray, before: np.ndarray, lost: np.ndarray
) -> None:
    feedback, unit = design.records.feedback, design.is_unit
    new = np.flatnonzero(design.added & ~before & unit)
    for taken in new[np.argsort(design.order[new])]:
        fate = f"is {design.status[taken]} too" if lost[taken] else "is to be surveyed"
        feedback.info(
            f"Unit {design.ids[taken]}, number {design.order[taken]:g} in the order, replaces unit "
            f"{replaces[taken]}, and {fate}."
        )
    if not len(new):
        feedback.info("No further spare is taken.")
    if (released := before & ~design.added & unit).any():
        feedback.warn(f"Units {design.named(released)} are no longer needed, and are spares again.")
    if (census := (design.role == g.CENSUS) & lost & unit).any():
        feedback.warn(
            f"No spare can replace census units {design.named(census)}. Unless they are "
            "nontarget, each is given the mean of the surveyed census units. The totals are "
            "empty if under half of those were surveyed."
        )


def _report_out_of_order(design: Sample, found: Weights, walked: np.ndarray) -> None:
    waiting = found.units[~np.isin(found.units, found.reached)]
    if walked[waiting].any():
        design.records.feedback.warn(
            f"Units {design.named(waiting[walked[waiting]])} were surveyed out of order: the next "
            f"spare in {design.named_stratum(found.units)} is unit {design.ids[waiting[0]]}. They "
            "stay spares, and are not used in the expansion, until every spare before them is "
            "surveyed or has a status."
        )


def _arithmetic(
    design: Sample, found: Weights, weight: np.ndarray, active: np.ndarray
) -> dict[str, Any]:
    units, reached = found.units, found.reached
    surveyed = reached[active[reached]]
    nontarget = int((design.status[reached] == g.NONTARGET).sum())
    frame, even = len(units), is_even(found.chance) and not found.adjustment.has_classes
    target = weight[surveyed].sum() if found.walked or not found.missed else np.nan
    each = found.factor / found.chance[0] if even and found.walked else np.nan
    if not found.walked:
        working = "No unit is left to survey, so there is no weight."
    elif found.adjustment.has_classes:
        working = (
            "Each weight is the inverse of the unit's probability of being among the "
            f"{len(reached)} evaluated, times (to survey + missed) / to survey in its category. "
            f"The weights add up to {target:.6g} units of habitat."
        )
    elif even:
        working = (
            f"Units of habitat in the frame: {frame} × ({len(reached)} evaluated − {nontarget} "
            f"nontarget) / {len(reached)} = {target:.6g}. Weight: {target:.6g} / {found.walked} to "
            f"survey = {each:.6g}."
        )
    else:
        working = (
            "Each weight is the inverse of the unit's probability of being among the "
            f"{len(reached)} evaluated, times ({found.walked} to survey + {found.missed} missed) / "
            f"{found.walked} = {found.factor:.6g}. A unit drawn with certainty has a weight of 1. "
            f"The weights add up to {target:.6g} units of habitat."
        )
    design.records.feedback.info(
        f"In {design.named_stratum(units)}, {len(reached):,} of {counted(frame, 'unit')} have been "
        f"evaluated: {len(surveyed):,} to survey, {found.missed:,} refused or inaccessible, "
        f"{nontarget:,} nontarget. {working}"
    )
    return {
        g.STRATUM: design.stratum[units[0]] or g.ALL,
        g.N_FRAME: frame,
        g.PLANNED: design.planned(units),
        g.REACHED: len(reached),
        g.N_SURVEY: len(surveyed),
        g.N_MISSED: found.missed,
        g.N_NONTARGET: nontarget,
        g.N_TARGET: float(target),
        g.FACTOR: found.factor,
        g.WEIGHT: float(each),
        g.WORKING: working,
    }
