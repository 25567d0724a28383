"""Rows of results: what each is of, an estimate with its SE and 95% confidence limits, and its
details."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .. import glossary as g
from ..cancel import checkpoint

Row = dict[str, Any]
_FIGURES = (g.ESTIMATE, g.SE, g.LOWER, g.UPPER)


def result_row(keys: Row, figures: Iterable[float], details: Row) -> Row:
    """`figures` are the estimate, and then as many as there are of its SE and confidence limits.
    Any that is missing or infinite is left empty.

    >>> result_row({"parameter": "beta"}, [250, math.inf], {"n": 12})
    {'parameter': 'beta', 'estimate': 250.0, 'se': nan, 'lower': nan, 'upper': nan, 'n': 12}
    """
    checkpoint()
    finite = (value if math.isfinite(value) else math.nan for value in map(float, figures))
    return {**keys, **dict.fromkeys(_FIGURES, math.nan), **dict(zip(_FIGURES, finite)), **details}


def parameter_row(
    parameter: str,
    estimate: float = math.nan,
    se: float = math.nan,
    limits: Sequence[float] = (math.nan, math.nan),
    detail: str = "",
) -> Row:
    """One parameter of a model of occupancy, trend or recruitment."""
    return result_row({g.PARAMETER: parameter}, (estimate, se, *limits), {g.DETAIL: detail})


def calibration_row(
    parameter: str, figures: Sequence[float], n: int, group: str = g.ALL, p_value: float = math.nan
) -> Row:
    """One rate or test of a calibration of observers."""
    keys = {g.PARAMETER: parameter, g.GROUP: group}
    return result_row(keys, figures, {g.N: int(n), g.P_VALUE: p_value})


def escapement_row(
    key: Mapping[str, str],
    figures: Iterable[float],
    method: str,
    quantity: str,
    omits: Iterable[str],
    **details: Any,
) -> Row:
    """One species and season, in a stratum or reach. `omits` names the errors that are left out."""
    keys = {name: key.get(name, "") for name in (g.SPECIES, g.SEASON, g.STRATUM)}
    if g.REACH_ID in key:
        keys[g.REACH_ID] = key[g.REACH_ID]
    omitted = "; ".join(dict.fromkeys(filter(None, omits)))
    details |= {g.METHOD: method, g.QUANTITY: quantity, g.OMITS: omitted}
    return result_row(keys, figures, details)
