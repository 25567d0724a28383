"""How evenly a sample is spread over its frame."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import xlogy

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, counted
from ..feedback import LOGGING, Feedback
from ..geometry.points import nearest, point_tree
from ..geometry.working_crs import in_one_crs
from ..option_limits import check_replicates
from ..sample_frame.frame import with_ids
from ..seeds import settle_seed
from ..tables.outputs import table_of_rows
from ..tables.records import Records, Table, as_records
from .attributes import group_names
from .design import RANDOM
from .ordering import draw_order
from .probabilities import is_even, proportional
from .statuses import read_statuses
from .surveyed import LOST, Sample, stated_probabilities

MEASURES = PIELOU, VORONOI = "pielou", "voronoi_variance"
_NAMES = {PIELOU: "Pielou's index", VORONOI: "the Voronoi variance"}
_TIES = 4


def balance(xy: np.ndarray, ip: np.ndarray, drawn: np.ndarray) -> tuple[float, float]:
    """Pielou's index and the Voronoi variance. Both are 0 for a perfectly even sample.

    With v the probability summed over the units nearest to each drawn one, and p = v / sum(v), they
    are 1 + sum(p ln p) / ln n and mean((v - 1)^2). A unit equally near to several is shared.

    >>> xy = np.array([[0.0, 0], [1, 0], [2, 0], [3, 0]])
    >>> [round(measure, 4) for measure in balance(xy, np.full(4, 0.5), np.array([0, 1]))]
    [0.1887, 0.25]
    """
    n = len(drawn)
    distance, near = nearest(point_tree(xy[drawn]), xy, list(range(1, min(n, _TIES) + 1)))
    tied = distance <= distance[:, :1] + 1e-6
    v = np.bincount(near.ravel(), (tied * (ip / tied.sum(axis=1))[:, None]).ravel(), n)
    p = v / v.sum()
    return max(float(1 + xlogy(p, p).sum() / np.log(n)), 0.0), float(np.mean((v - 1) ** 2))


@in_one_crs
def spatial_balance(
    sample: Table,
    frame: Table | None = None,
    chosen: np.ndarray | None = None,
    replicates: int = 500,
    seed: int | None = None,
    feedback: Feedback = LOGGING,
) -> pd.DataFrame:
    """Both measures for the frame and each stratum, beside those of random samples of that size.

    The units judged are the rows that are `chosen`; else, if a `frame` is given and the sample has
    no spares, all its rows; else the units to be surveyed. Census units are left out. The random
    samples have the same strata and probabilities, and pay no heed to place.
    """
    records = as_records(sample, "sample", feedback)
    design = Sample(records if frame is None else as_records(frame, "frame", feedback))
    judged = _judged(design, records, chosen, frame is not None)
    units = design.primary[design.role[design.primary] != g.CENSUS]
    judged, stratum = judged[units], design.stratum[units]
    if not 2 <= judged.sum() < len(units):
        raise UserError(
            f"{records} gives {counted(judged.sum(), 'unit')} to measure, in a frame of "
            f"{len(units):,}. Balance needs at least two, and fewer than all. If the layer holds "
            f"only the drawn reaches, give the whole frame in {label_of('FRAME')}."
        )
    check_replicates(replicates, least=2)
    xy, seed = design.unit_locations()[units], settle_seed(seed, feedback)
    groups = {name: np.flatnonzero(stratum == name) for name in group_names(stratum)}
    ip = _probabilities(design, units, groups, judged)
    parts = {g.ALL: np.arange(len(units))}
    for name, own in groups.items() if len(groups) > 1 else ():
        if 2 <= judged[own].sum() < len(own):
            parts[name if name != g.ALL else f"{name} ({g.STRATUM})"] = own
        else:
            feedback.warn(
                f"Stratum '{name}' has no measure of balance, because fewer than two of its units "
                "are selected, or all of them are."
            )

    def measure(drawn: np.ndarray) -> list[tuple[float, float]]:
        return [balance(xy[own], ip[own], np.flatnonzero(drawn[own])) for own in parts.values()]

    random, by_chance = np.random.RandomState([seed, 4]), []
    for number in range(replicates):
        feedback.progress(number / replicates)
        drawn = np.zeros(len(units), dtype=bool)
        for own in (own for own in groups.values() if judged[own].any()):
            drawn[own[draw_order(RANDOM, xy[own], ip[own], random)[: judged[own].sum()]]] = True
        by_chance.append(measure(drawn))
    found, chance = np.array(measure(judged)), np.array(by_chance)
    rows: list[dict[str, Any]] = [
        {g.STRATUM: name, **_row(kind, found[i, k], chance[:, i, k])}
        | {g.N: int(judged[own].sum()), g.N_FRAME: len(own), g.SEED: seed}
        for i, (name, own) in enumerate(parts.items())
        for k, kind in enumerate(MEASURES)
    ]
    feedback.info(
        f"Measured the balance of {judged.sum():,} of {counted(len(units), 'unit')}. Lower values "
        "mean a more even spread."
    )
    for row in rows[: len(MEASURES)]:
        feedback.info(
            f"This sample has {row[g.ESTIMATE]:.3g} for {_NAMES[row[g.PARAMETER]]}, where random "
            f"ones average {row[g.RANDOM_MEAN]:.3g}. It is more even than "
            f"{row[g.PCT_BETTER]:.0f}% of them."
        )
    return table_of_rows(rows)


def _judged(design: Sample, records: Records, chosen: np.ndarray | None, apart: bool) -> np.ndarray:
    """Whether each reach of the frame is in a unit to judge. The rows may lie `apart` from it."""
    if chosen is None:
        role, status = records.choices(g.ROLE, g.ROLES), read_statuses(records)
        planned = role == g.BASE if (role != "").any() else np.full(len(records), apart)
        if not planned.any() and not (status == g.SURVEYED).any():
            planned = ~np.isnan(stated_probabilities(records))
        chosen = (planned & ~np.isin(status, LOST)) | (status == g.SURVEYED)
        if not chosen.any():
            raise UserError(
                f"{records} does not say which units were drawn. Use the output of Draw sample, "
                f"give a condition for them in {label_of('CHOSEN')}, or give the whole frame in "
                f"{label_of('FRAME')}."
            )
    design.strata()  # which stops at a sample that is cut down to its base
    advice = "Run Attach observations to give points their reach."
    reach = design.reaches_of(with_ids(records), advice) if apart else np.argsort(design.rows)
    return np.isin(design.unit, design.unit[reach[np.asarray(chosen, dtype=bool)]])


def _probabilities(
    design: Sample, units: np.ndarray, groups: dict[str, np.ndarray], judged: np.ndarray
) -> np.ndarray:
    """The stated ones, scaled in each stratum to the number of units judged."""
    stated, ip = design.ip[units], np.zeros(len(units))
    for own in groups.values():
        known = not np.isnan(stated[own]).any()
        if not known and not is_even(stated[own]):
            design.records.feedback.warn(
                f"Probabilities in {design.named_stratum(units[own])} are unequal, but not stated "
                "for every unit. Balance is measured as if they were equal."
            )
        ip[own] = proportional(stated[own] if known else np.ones(len(own)), judged[own].sum())
    return ip


def _row(kind: str, value: float, chance: np.ndarray) -> dict[str, Any]:
    low, high = np.quantile(chance, [0.025, 0.975])
    return {
        g.PARAMETER: kind,
        g.ESTIMATE: value,
        g.RANDOM_MEAN: chance.mean(),
        g.RANDOM_LOW: low,
        g.RANDOM_HIGH: high,
        g.PCT_BETTER: 100 * (chance > value + 1e-12).mean(),
    }
