"""A stratum's order after units have come, gone or changed size.

The result has the three runs of `probabilities`: certain units, the pool, and the rest. Old units
keep their relative order within a run, and within a panel.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .grts import quadrant_path
from .ordering import even_order, systematic
from .probabilities import is_certain, is_even, pool_size

CERTAIN, POOL, REST, NEW = range(4)
NO_PANEL = -1


class Standing(NamedTuple):
    """Where each unit stood in the old order: its `run`, its `place`, its `chance` of being in the
    pool, and its `panel` as a number. A unit that had no place has the run `NEW`."""

    run: np.ndarray
    place: np.ndarray
    chance: np.ndarray
    panel: np.ndarray


def certain_units(ip: np.ndarray) -> np.ndarray:
    """With equal probabilities there are none, even where all are drawn."""
    return is_certain(ip) & (not is_even(ip))


def revised_order(
    method: str,
    xy: np.ndarray,
    ip: np.ndarray,
    before: Standing,
    panels: np.ndarray,
    random: np.random.RandomState,
) -> np.ndarray:
    """An order of all the units, whose first sum(ip) are a sample with those probabilities.

    `panels` gives the panel of each place after the certain units, as far as panels go.
    """
    run = np.where(certain_units(ip), CERTAIN, POOL)
    free = np.flatnonzero(run == POOL)
    if not is_even(ip):
        count = round(ip[free].sum())
        size = pool_size(ip[free], count)
        chance = _kept_chances(ip[free] * size / count, before.run[free], before.chance[free])
        run[free[~_drawn(xy[free], _adding_to(size, chance, ip[free] * size / count), random)]] = (
            REST
        )
    layout = np.full(len(ip), NO_PANEL)
    layout[len(ip) - len(free) :][: len(panels)] = panels
    orders, done = [], 0
    for number in (CERTAIN, POOL, REST):
        own = np.flatnonzero(run == number)
        stay, enter = own[before.run[own] == number], own[before.run[own] != number]
        stay = stay[np.argsort(before.place[stay], kind="stable")]
        is_new = _spread(len(enter), len(own), random)
        order = np.empty(len(own), dtype=np.int64)
        order[is_new] = enter[even_order(method, xy[enter], random)]
        order[~is_new] = stay[_into_panels(before.panel[stay], layout[done:][: len(own)][~is_new])]
        orders.append(order)
        done += len(own)
    return np.concatenate(orders)


def _kept_chances(wanted: np.ndarray, run: np.ndarray, had: np.ndarray) -> np.ndarray:
    """Each unit's chance of being in the new pool, given whether it was in the old one.

    From p₀ to p₁, a unit of the pool stays with probability min(1, p₁/p₀), and another enters with
    max(0, (p₁ − p₀)/(1 − p₀)). Over both cases that is p₁, and no rule moves fewer units.

    >>> _kept_chances(np.array([0.2, 0.7, 0.3]), np.array([POOL, REST, NEW]), np.full(3, 0.4))
    array([0.5, 0.5, 0.3])
    """
    entering = (wanted - had) / np.maximum(1 - had, 1e-12)
    return np.clip(np.select([run == POOL, run == REST], [wanted / had, entering], wanted), 0, 1)


def _adding_to(size: int, chance: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The chances add up to the pool's size only on average, so the difference is shared out.

    A unit's share is in proportion to p₁(1 − q) of a shortfall, and to q(1 − p₁) of an excess. Both
    average p₁(1 − p₁), so that the corrections to each unit nearly cancel.
    """
    wanted = np.minimum(wanted, 1 - 1e-9)
    for _ in range(100):
        if abs(short := size - chance.sum()) < 1e-9:
            break
        room = wanted * (1 - chance) if short > 0 else chance * (1 - wanted)
        chance = np.clip(chance + short * room / room.sum(), 0, 1)
    return chance


def _drawn(xy: np.ndarray, chance: np.ndarray, random: np.random.RandomState) -> np.ndarray:
    drawn = is_certain(chance)
    undecided = np.flatnonzero(~drawn & (chance > 1e-9))
    if len(undecided):
        path = undecided[quadrant_path(xy[undecided], random)]
        drawn[path] = systematic(chance[path], round(chance[path].sum()), random)
    return drawn


def _spread(count: int, places: int, random: np.random.RandomState) -> np.ndarray:
    """So many evenly spread places from a random start. Each has the chance count/places."""
    start = int(random.random_sample() * places)
    return np.diff((np.arange(places + 1, dtype=np.int64) * count + start) // max(places, 1)) > 0


def _into_panels(had: np.ndarray, vacant: np.ndarray) -> np.ndarray:
    """Which unit, of some in order, takes each vacant place. Both are given by their panels.

    A panel keeps its first units. Those for which it has no room come before the spares, and the
    first of these fill any panel that is short.

    >>> _into_panels(np.array([0, 0, 1, -1, -1]), np.array([0, 1, 1, -1, -1])).tolist()
    [0, 2, 1, 3, 4]
    """
    taken, waiting = np.full(len(vacant), -1), np.ones(len(had), dtype=bool)
    for panel in np.unique(vacant[vacant != NO_PANEL]).tolist():
        places = np.flatnonzero(vacant == panel)
        units = np.flatnonzero(had == panel)[: len(places)]
        taken[places[: len(units)]], waiting[units] = units, False
    taken[taken < 0] = np.flatnonzero(waiting)
    return taken
