"""How many reaches are enough? Designs and sizes compared on a past census or a pilot."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, counted, listed
from ..feedback import LOGGING, Feedback
from ..geometry.working_crs import in_one_crs
from ..option_limits import check_replicates
from ..seeds import settle_seed
from ..tables.outputs import table_of_rows
from ..tables.records import Table, as_records
from ..tables.values import as_number, as_text
from .design import GRTS, METHOD_NAMES, PIVOTAL, RANDOM, Design
from .past import read_past
from .plan import Plan
from .replay import Population, replay
from .variance import SIMPLE

OWN_METHODS = (GRTS, PIVOTAL, RANDOM)
_STEPS = 8
_LOW_COVERAGE = 90
Row = dict[str, Any]


class Comparison(NamedTuple):
    table: pd.DataFrame
    """One row a design and size."""
    smallest: int | None
    """The smallest size at which any design meets the target."""
    notes: list[str]
    """What was replayed, and the answer for each design, in words."""
    target: float
    units: int


@in_one_crs
def compare_designs(
    frame: Table,
    value_field: str,
    target: float = 30.0,
    methods: Sequence[str] = OWN_METHODS,
    sizes: Sequence[object] = (),
    stratum_field: str = "",
    size_field: str = "",
    variance: str = SIMPLE,
    species: str = "",
    empty_is_zero: bool = False,
    replicates: int = 500,
    seed: int | None = None,
    feedback: Feedback = LOGGING,
) -> Comparison:
    """Replay each method at several sizes, and find the smallest that meets a target in percent.

    A size meets it if 95% of the estimates fall that near to the truth, and the 95% limits that
    they report are on average no wider. Without `sizes`, the smallest is searched for. A stratum
    or size field adds a design: the first method, stratified or with probability by size.
    """
    if not 0 < target <= 100:
        raise UserError(f"The target is ±{target:g}%. Give a percentage above 0, up to 100.")
    check_replicates(replicates, least=20)
    if not methods or not set(methods) <= set(OWN_METHODS):
        raise UserError(f"Choose the methods to compare from: {', '.join(OWN_METHODS)}.")
    records = as_records(frame, "frame", feedback)
    past, population, notes = read_past(records, value_field, species, empty_is_zero, stratum_field)
    designs = {METHOD_NAMES[method]: Design(method=method) for method in methods}
    first = METHOD_NAMES[methods[0]]
    if stratum_field:
        design = Design(method=methods[0], stratum_field=stratum_field)
        designs[f"{first}, strata of {stratum_field}"] = design
    if size_field:
        designs[f"{first}, by {size_field}"] = Design(method=methods[0], size_field=size_field)
    plans = {name: Plan(past, design) for name, design in designs.items()}
    units, seed = len(past.primary), settle_seed(seed, feedback)
    given = _read_sizes(sizes, units)
    grid = given or _grid(population, past.primary, target)

    rows: list[Row] = []
    for number, (name, plan) in enumerate(plans.items()):
        step = feedback.part(number / len(plans), (number + 1) / len(plans))
        tried: dict[int, Row] = {}

        def meets(size: int, plan: Plan = plan, tried: Any = tried, step: Feedback = step) -> bool:
            start, end = (min((len(tried) + k) / (len(grid) + 4), 1) for k in (0, 1))
            strata, method = plan.strata(size), plan.design.method
            row = replay(
                population, method, strata, variance, replicates, seed, step.part(start, end)
            )
            row[g.MEETS] = bool(row[g.ERROR_PCT] <= target and row[g.LIMITS_PCT] <= target)
            tried[size] = row
            return row[g.MEETS]

        least = len(plan.counts)
        best = _search([n for n in grid if n >= least], meets, None if given else (least, units))
        rows += [
            {g.DESIGN: name, g.N: n, **tried[n], g.SMALLEST: n == best, g.SEED: seed}
            for n in sorted(tried)
        ]
        notes.append(_answer(name, best, tried, units, target, feedback))
    feedback.info(f"Replayed {counted(len(rows), 'case')}, {replicates:,} times each.")
    smallest = min((row[g.N] for row in rows if row[g.SMALLEST]), default=None)
    return Comparison(table_of_rows(rows), smallest, notes, target, units)


def _read_sizes(sizes: Sequence[object], units: int) -> list[int]:
    texts = " ".join(map(as_text, sizes)).split()
    wrong = [text for text in texts if not 2 <= as_number(text) <= units or as_number(text) % 1]
    if wrong:
        raise UserError(
            f"The sizes to try include {listed(wrong)}. Give whole numbers from 2 to the frame's "
            f"{units:,} units, with commas between them."
        )
    return sorted({int(as_number(text)) for text in texts})


def _grid(population: Population, units: np.ndarray, target: float) -> list[int]:
    """Sizes around the one that the formula for a simple random sample asks for.

    That is n₀/(1 + n₀/N), with n₀ = (1.96·CV/target)², and the CV and the target in percent.
    """
    value = population.value[units]
    unlimited = (196 * np.nanstd(value) / np.nanmean(value) / target) ** 2
    guess = max(unlimited / (1 + unlimited / len(units)), 6)
    sizes = np.linspace(max(guess / 3, 4), min(2 * guess, 0.9 * len(units)), _STEPS)
    return sorted({min(max(round(size), 2), len(units)) for size in sizes.tolist()})


def _search(
    grid: list[int], meets: Callable[[int], bool], bounds: tuple[int, int] | None
) -> int | None:
    """The size from which all larger ones of the grid meet the target, narrowed within `bounds`."""
    failed = max([size for size in grid if not meets(size)], default=0)
    best = min([size for size in grid if size > failed], default=None)
    if bounds is None:
        return best
    failed = max(failed, bounds[0])
    while best is None:  # a census meets any target
        size = min(math.ceil(1.5 * failed), bounds[1])
        failed, best = (failed, size) if meets(size) else (size, None)
    while best - failed > max(1, best // 50):
        size = (failed + best) // 2
        failed, best = (failed, size) if meets(size) else (size, best)
    return best


def _answer(
    name: str, best: int | None, tried: dict[int, Row], units: int, target: float, say: Feedback
) -> str:
    if best is None:
        say.warn(text := f"{name}: none of the sizes tried meets ±{target:g}%.")
        return text
    row = tried[best]
    text = (
        f"{name}: {counted(best, 'unit')} ({best / units:.0%} of the frame, {row[g.KM]:,.1f} km a "
        f"round) meet ±{target:g}%. Their 95% limits hold the truth {row[g.COVER_PCT]:.0f}% of the "
        "time."
    )
    (say.warn if row[g.COVER_PCT] < _LOW_COVERAGE else say.info)(text)
    return text
