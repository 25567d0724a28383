"""Redd life: the days from a redd's being flagged to its being gone."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, stats

from .. import glossary as g
from ..sample_design.attributes import group_names
from ..sample_design.surveyed import Sample
from ..survey.survey import Season
from ..tables.outputs import table_of_rows
from .loss import flag_intervals


def life_table(sample: Sample, season: Season) -> pd.DataFrame:
    """The mean life for the whole frame and each stratum, of all species together."""
    flags, names = flag_intervals(season), group_names(sample.stratum)
    parts = {g.ALL: np.ones(len(sample), dtype=bool)}
    parts |= {name: sample.stratum == name for name in names if len(names) > 1 and name != g.ALL}
    flagged = season.redds.reach[np.unique(season.trials.redd)]
    rows = []
    for name, inside in parts.items():
        own = inside[flags.reach]
        life = mean_life((flags.end - flags.start)[own], flags.flags[own], flags.survived[own])
        rows.append({g.STRATUM: name, **life, g.N: int(inside[flagged].sum())})
    return table_of_rows(rows)


def mean_life(days: np.ndarray, flags: np.ndarray, survived: np.ndarray) -> dict[str, Any]:
    """Mean life 1/λ, by maximum likelihood for exponential survival exp(−λ·days).

    Flags that outlast the season count too. Storms take flags together, so SE(ln λ) = √(φ/I), with
    I the Fisher information and φ the Pearson dispersion, at least 1. The confidence limits are
    lognormal. It is empty unless some flags survived and some were lost.

    Half of the flags survive ten days, so their life is 10 / ln 2:

    >>> round(mean_life(np.array([10]), np.array([8]), np.array([4]))["estimate"], 2)
    14.43
    """
    lost = flags - survived
    if not (lost.any() and survived.any()):
        return dict.fromkeys((g.ESTIMATE, g.SE, g.LOWER, g.UPPER), np.nan)

    def odds(log_rate: float) -> np.ndarray:
        return np.expm1(np.minimum(np.exp(log_rate) * days, 50))

    log_rate = optimize.brentq(lambda x: days @ (lost / odds(x) - survived), -20, 5)
    staying = 1 / (1 + odds(log_rate))
    uneven = ((survived - flags * staying) ** 2 / (flags * staying * (1 - staying))).sum()
    information = flags @ ((np.exp(log_rate) * days) ** 2 / odds(log_rate))
    spread = np.sqrt(max(uneven / max(len(days) - 1, 1), 1) / information)
    life, factor = float(np.exp(-log_rate)), np.exp(stats.norm.ppf(0.975) * spread)
    return {g.ESTIMATE: life, g.SE: life * spread, g.LOWER: life / factor, g.UPPER: life * factor}
