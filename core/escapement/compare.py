"""Several methods' results side by side, and the regression of each on the first."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from .. import glossary as g
from ..advice import label_of
from ..cancel import checkpoint, iter_cancellable
from ..errors import UserError, counted, listed
from ..feedback import LOGGING, Feedback
from ..statistics.estimate import Estimate
from ..statistics.intervals import half_width
from ..statistics.results import Row
from ..tables.counts import read_amounts
from ..tables.outputs import new_table
from ..tables.records import Records, Table, as_records
from . import groups
from .groups import KEYS, ROW, RUN, in_order, named, split
from .results import as_table

PAIR, NAME = "pair", "name"
"""Columns of `Comparison.rows`: what is being estimated, as a number and in words."""
_FIGURE = list(Estimate._fields)


class Comparison(NamedTuple):
    table: pd.DataFrame
    regressions: pd.DataFrame
    reaches: pd.DataFrame
    """The second method's results by reach, beside the first's."""
    rows: pd.DataFrame
    """The table as plots want it."""
    pairs: pd.DataFrame
    """The points of the regressions."""


def compare_estimates(
    results: Sequence[Table],
    x_field: str = "",
    y_field: str = "",
    group_fields: Sequence[str] = (),
    pool_seasons: bool = False,
    feedback: Feedback = LOGGING,
) -> Comparison:
    """Rows are matched by species, season, and reach or stratum. Or one table holds two methods in
    its `x_field` and `y_field`.

    Each species and each value of the `group_fields` has its own regression. So has each season,
    where seasons have three pairs or more, unless `pool_seasons`.
    """
    tables = [as_records(table, f"results {i + 1}", feedback) for i, table in enumerate(results)]
    for table in tables:
        table.require_rows()
    if x_field or y_field:
        if not (x_field and y_field and len(tables) == 1) or x_field == y_field:
            raise UserError(
                f"Choose two different fields of one table in {label_of('X_FIELD')} and "
                f"{label_of('Y_FIELD')}, or give several tables and leave both fields empty."
            )
        parts = [
            _read(tables[0].with_fields({g.ESTIMATE: f}), group_fields, f)
            for f in (x_field, y_field)
        ]
        parts = [part.assign(**{PAIR: part[ROW]}) for part in parts]
    else:
        parts = _matched(tables, group_fields)
    feedback.progress(0.3)
    methods = list(dict.fromkeys(name for part in parts for name in part[g.METHOD]))
    if len(methods) < 2:
        raise UserError(
            f"{tables[0]} holds one method. Give a second table, or choose two fields to compare."
        )
    rows = _beside(pd.concat(parts, ignore_index=True), methods, feedback)
    feedback.progress(0.6)
    pairs = _pairs(rows[rows[g.METHOD] != methods[0]], pool_seasons)
    fits = []
    for key, own in split(pairs, [*RUN, g.GROUP, g.METHOD]):
        figures, pairs.loc[own.index, g.RESIDUAL] = _regression(key, own, methods[0], feedback)
        fits += figures
    rows[g.RESIDUAL] = pairs[g.RESIDUAL]
    shown = [*KEYS, g.GROUP, g.METHOD, *_FIGURE, g.REFERENCE, g.RATIO, g.OVERLAPS, g.RESIDUAL]
    table = as_table(list(groups.each_row(rows[shown])))
    table[g.OVERLAPS] = pd.array(rows[g.OVERLAPS].map({1.0: True, 0.0: False}), dtype="boolean")
    regressions = as_table(fits) if fits else new_table({g.PARAMETER: np.array([], object)})
    second = table[(rows[g.METHOD] == methods[1]) & (rows[g.REACH_ID] != "")]
    return Comparison(table, regressions, second, rows, pairs)


def _read(records: Records, group_fields: Sequence[str], field: str = "") -> pd.DataFrame:
    records = groups.with_values(records)
    records.require(g.ESTIMATE, "Use a result of this toolbox, or choose two fields to compare.")
    table = groups.read_keys(records)
    table[g.ESTIMATE] = read_amounts(records, g.ESTIMATE)
    for name in _FIGURE[1:]:
        own = g.normalised(records.find(g.ESTIMATE)) == g.ESTIMATE
        table[name] = records.numbers(name) if own else np.nan
    bare = table[g.LOWER].isna() & table[g.UPPER].isna() & (table[g.SE] > 0)
    given = table.loc[bare, _FIGURE[:2]].to_numpy(float)
    table.loc[bare, _FIGURE] = np.reshape(
        [Estimate.skewed(*row) for row in iter_cancellable(given)], (-1, 4)
    )
    cells = [records.with_fields({g.GROUP: name}).ids(g.GROUP) for name in group_fields]
    table[g.GROUP] = [", ".join(texts) for texts in zip(*cells)] if cells else ""
    table[g.METHOD] = field or records.texts(g.METHOD)
    table[g.QUANTITY] = groups.quantity_of(records)
    records.report_row_counts(
        table[g.ESTIMATE].count(), f"have a value{field and ' of '}{field}", "have none"
    )
    return table


def _matched(tables: list[Records], group_fields: Sequence[str]) -> list[pd.DataFrame]:
    """Each table's rows, with a name for their method and a number for what they estimate."""
    parts = [_read(records, group_fields) for records in tables]
    for name in RUN:  # a table that names no species or season is of the others' only one
        known = sorted({text for part in parts for text in part[name]} - {""})
        for records, part in zip(tables, parts):
            if known and not part[name].any():
                if len(known) > 1:
                    raise UserError(
                        f"{records} does not say its {name}, and the other tables have several "
                        f"({listed(known)}). Give it a {name} field."
                    )
                part[name] = known[0]
    taken: set[str] = set()
    for records, part in zip(tables, parts):
        part[PAIR] = [
            repr((*row[:3], row[4] and "reach", row[4] or row[3]))
            for row in part[[*RUN, g.GROUP, g.STRATUM, g.REACH_ID]].itertuples(index=False)
        ]
        # Rows that fell back on another method are still one table's result.
        if not part.duplicated(PAIR).any():
            part[g.METHOD] = " or ".join(sorted(set(part[g.METHOD]) - {""})) or records.name
        twins = part[part.duplicated([PAIR, g.METHOD], keep=False)]
        advice = (
            "Those rows are of the same method, species, season and place. Choose the fields "
            f"that tell them apart in {label_of('GROUP_FIELDS')}."
        )
        groups.refuse_rows(groups.with_values(records), twins, g.ESTIMATE, advice)
        if set(part[g.METHOD]) & taken:
            part[g.METHOD] += f" ({records.name})"
        if set(part[g.METHOD]) & taken:
            part[g.METHOD] += f" {len(taken) + 1}"
        taken |= set(part[g.METHOD])
    return [part.sort_values(g.METHOD, kind="stable") for part in parts]


def _beside(rows: pd.DataFrame, methods: list[str], feedback: Feedback) -> pd.DataFrame:
    """Each row with the first method's estimate of the same thing."""
    if len(quantities := sorted(set(rows[g.QUANTITY]) - {""})) > 1:
        feedback.warn(
            f"Some results are {' and some '.join(quantities)}. The slope is then the ratio of "
            "one to the other, and their confidence intervals are not expected to overlap."
        )
    checkpoint()
    first = rows[rows[g.METHOD] == methods[0]].set_index(PAIR).reindex(rows[PAIR])
    reference, lower, upper = (first[n].to_numpy(float) for n in (g.ESTIMATE, g.LOWER, g.UPPER))
    checkpoint()
    rows[g.REFERENCE] = reference
    rows[g.RATIO] = rows[g.ESTIMATE] / np.where(reference > 0, reference, np.nan)
    gap = np.minimum(rows[g.UPPER], upper) - np.maximum(rows[g.LOWER], lower)
    rows[g.OVERLAPS] = (gap >= 0).astype(float).where(gap.notna() & (rows[g.METHOD] != methods[0]))
    if len(alone := rows[rows[g.ESTIMATE].notna() & np.isnan(reference)]):
        feedback.warn(
            f"{methods[0]} has no result to compare with {counted(len(alone), 'row')}: "
            f"{groups.some_of(groups.each_row(alone[KEYS]))}. They are still listed."
        )
    rows[NAME] = [named(key) for key in groups.each_row(rows[[*RUN, g.GROUP, *KEYS[2:]]])]
    rows["turn"] = rows[g.METHOD].map(methods.index)
    checkpoint()
    rows["kind"] = rows[g.GROUP].rank(method="dense")
    return in_order(rows, ["kind", "turn", g.REFERENCE, g.ESTIMATE])


def _pairs(rows: pd.DataFrame, pool_seasons: bool) -> pd.DataFrame:
    """The finest rows that both methods have, since a total repeats its parts."""
    pairs = rows.dropna(subset=[g.ESTIMATE, g.REFERENCE]).assign(**{g.RESIDUAL: np.nan})
    finer = [pairs[g.REACH_ID] != "", pairs[g.STRATUM] != g.ALL]
    level = pd.Series(np.select(finer, [2, 1], 0), pairs.index)
    keys = [pairs[name] for name in (*RUN, g.GROUP, g.METHOD)]
    pairs = pairs[level == level.groupby(keys).transform("max")].copy()
    sizes = pairs.groupby([*RUN, g.GROUP, g.METHOD]).size()
    if pool_seasons or not (len(sizes) and sizes.median() >= 3):
        pairs[g.SEASON] = ""
    return pairs


def _regression(
    key: dict[str, str], pairs: pd.DataFrame, first: str, feedback: Feedback
) -> tuple[list[Row], np.ndarray]:
    """Ordinary least squares fit of y = a + bx, with t confidence limits on n − 2 df, and its
    residuals.

    x is the first method's estimate, as in Tables 7 and 16 of Lestelle and Weller (2002).
    """
    x, y, n = pairs[g.REFERENCE].to_numpy(), pairs[g.ESTIMATE].to_numpy(), len(pairs)
    title = (
        f"Regression of '{key[g.METHOD]}' on '{first}', "
        f"{named({k: key[k] for k in (*RUN, g.GROUP)})}"
    )
    figures, chance, residuals = [Estimate()] * 3, np.nan, x * np.nan
    if n < 3 or not np.ptp(x):
        feedback.info(
            f"{title}: {counted(n, 'pair')}. A regression needs at least 3 different pairs."
        )
    else:
        line = stats.linregress(x, y)
        intercept_se = line.stderr * np.sqrt(np.mean(np.square(x)))  # scipy 1.5 does not give it
        terms = ((line.slope, line.stderr), (line.intercept, intercept_se))
        figures = [
            Estimate(b, se, *(b + s * half_width(se, n - 2) for s in (-1, 1))) for b, se in terms
        ]
        figures.append(Estimate(line.rvalue**2))
        chance, residuals = line.pvalue, y - line.slope * x - line.intercept
        feedback.info(
            f"{title}: Y = {line.slope:.2f} X {line.intercept:+.1f}, r² = {line.rvalue**2:.2f}, "
            f"from {n} pairs."
        )
    omits = "error of the first method, which flattens the slope"
    rows = [
        {**key, g.PARAMETER: name, **dict(zip(_FIGURE, map(float, figure))), g.N: n}
        | {g.P_VALUE: chance if name == "slope" else np.nan, g.OMITS: omits}
        for name, figure in zip(("slope", "intercept", "r2"), figures)
    ]
    return rows, residuals
