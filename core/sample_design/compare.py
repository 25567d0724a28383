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
from ..prediction.planning import borrowing_alike, foresight, judged_season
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
IN_ESTIMATE, IN_DRAW = ", history in the estimate", ", history in the draw too"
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
    *,
    history: Table | None = None,
    season: str = "",
) -> Comparison:
    """Replay each method at several sizes, and find the smallest that meets a target in percent.

    A size meets it if 95% of the estimates fall that near to the truth, and the 95% confidence
    intervals that they report are on average no wider. Without `sizes`, the smallest is searched
    for. A stratum or size field adds a design: the first method, stratified or with probability by
    size.

    A `history` adds two more: the first method with a model-assisted total, and with a draw by
    expected redds too. They learn from every season but the `season` that is replayed. A frame that
    holds several seasons is its own history, once one of them is named.
    """
    if not 0 < target <= 100:
        raise UserError(f"The target is ±{target:g}%. Give a percentage above 0, up to 100.")
    check_replicates(replicates, least=20)
    if not methods or not set(methods) <= set(OWN_METHODS):
        raise UserError(f"Choose the methods to compare from: {', '.join(OWN_METHODS)}.")
    whole = as_records(frame, "frame", feedback)
    records, season = judged_season(whole, season.strip(), has_history=history is not None)
    past, population, notes = read_past(records, value_field, species, empty_is_zero, stratum_field)
    if history is None and len(records) < len(whole):
        history = whole.with_fields({g.ESTIMATE: value_field})
    foreseen = None
    if history is not None:
        earlier = as_records(history, "history", feedback)
        foreseen = foresight(past, population, earlier, species, season)
    designs = {METHOD_NAMES[method]: Design(method=method) for method in methods}
    first = METHOD_NAMES[methods[0]]
    if stratum_field:
        design = Design(method=methods[0], stratum_field=stratum_field)
        designs[f"{first}, strata of {stratum_field}"] = design
    if size_field:
        designs[f"{first}, by {size_field}"] = Design(method=methods[0], size_field=size_field)
    plans = {name: Plan(past, design) for name, design in designs.items()}
    auxiliaries = {}
    if foreseen is not None:
        population, notes[0] = borrowing_alike(population, foreseen), f"{notes[0]} {foreseen.note}"
        for ending, measure in ((IN_ESTIMATE, None), (IN_DRAW, foreseen.sizes)):
            plans[first + ending] = Plan(past, Design(method=methods[0]), measure)
            auxiliaries[first + ending] = foreseen.expected, foreseen.seasons
        if variance != SIMPLE:
            notes[0] += " Their intervals use the simple formula for the variance."
    units, seed = len(past.primary), settle_seed(seed, feedback)
    given = _read_sizes(sizes, units)
    grid = given or _grid(population, past.primary, target)

    def judge(name: str, size: int, step: Feedback) -> Row:
        strata, method = plans[name].strata(size), plans[name].design.method
        return replay(
            population, method, strata, variance, replicates, seed, step, auxiliaries.get(name)
        )

    rows: list[Row] = []
    for number, (name, plan) in enumerate(plans.items()):
        step = feedback.part(number / len(plans), (number + 1) / len(plans))
        tried: dict[int, Row] = {}

        def meets(size: int, name: str = name, tried: Any = tried, step: Feedback = step) -> bool:
            start, end = (min((len(tried) + k) / (len(grid) + 4), 1) for k in (0, 1))
            row = judge(name, size, step.part(start, end))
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
    feedback.info(
        f"Simulated {counted(len(rows), 'case')} of design and sample size, with {replicates:,} "
        "draws each."
    )
    smallest = min((row[g.N] for row in rows if row[g.SMALLEST]), default=None)
    table = table_of_rows(rows)
    if foreseen is not None:
        notes.insert(1, _saving(*kilometres_needed(table), target))
        feedback.info(notes[1])
    return Comparison(table, smallest, notes, target, units)


def kilometres_needed(table: pd.DataFrame) -> tuple[float | None, float | None]:
    """The km a round that meet the target: by the first design, and by the best with history."""
    best = table[table[g.SMALLEST].to_numpy(bool)]
    plain = best[g.KM][(best[g.DESIGN] == table[g.DESIGN].iloc[0]).to_numpy(bool)]
    assisted = best[g.KM][[name.endswith((IN_ESTIMATE, IN_DRAW)) for name in best[g.DESIGN]]]
    return (
        float(plain.min()) if len(plain) else None,
        float(assisted.min()) if len(assisted) else None,
    )


def _saving(today: float | None, assisted: float | None, target: float) -> str:
    if today is None or assisted is None:
        without, using = (
            "more than any size tried" if km is None else f"{km:,.1f} km per survey round"
            for km in (today, assisted)
        )
        return (
            f"Meeting ±{target:g}% takes {without} without earlier seasons, and {using} with them."
        )
    text = (
        f"Meeting ±{target:g}% takes {today:,.1f} km per survey round without earlier seasons, and "
        f"{assisted:,.1f} km with them."
    )
    if assisted >= 0.95 * today:
        return f"{text} This history saves almost no survey effort."
    return f"{text} That is {1 - assisted / today:.0%} less survey effort."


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
        f"{name}: {counted(best, 'unit')} ({best / units:.0%} of the frame, {row[g.KM]:,.1f} km "
        f"per survey round) meet ±{target:g}%. Their 95% confidence intervals contain the true "
        f"total {row[g.COVER_PCT]:.0f}% of the time."
    )
    (say.warn if row[g.COVER_PCT] < _LOW_COVERAGE else say.info)(text)
    return text
