"""A brood's recruits, built from the returns of later years and their ages."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, listed
from ..feedback import Feedback
from ..tables.counts import read_amounts
from ..tables.records import Records
from ..tables.values import as_number

_FIELD = re.compile(r"(?:p|prop|pct|share)?[\W_]*age[\W_]*([1-9])(?:[\W_]*(?:prop|pct|share|%))?")
_ROUNDING = 0.025


def read_ages(records: Records, given: Mapping[str, str]) -> tuple[pd.DataFrame, pd.Series | None]:
    """Each row's shares by age, from fields such as age_3, and the `given` shares for any year.

    Fields may hold shares, percentages or numbers of fish that were aged. A row with none is NaN.
    """
    usual = _read_given(given) if given else None
    fields: dict[int, str] = {}
    for field in records.rows.columns:
        found = _FIELD.fullmatch(str(field).strip().casefold())
        if found and fields.setdefault(int(found[1]), field) != field:
            raise UserError(
                f"{records} has two fields for one age: '{fields[int(found[1])]}' and '{field}'. "
                "Rename one."
            )
        if not found and re.match(r"(?i)age[\W_]*\d", str(field).strip()):
            raise UserError(
                f"Field '{field}' of {records} cannot be read as an age. Name such fields for the "
                "total years from brood to return, as in age_4."
            )
    if not fields and usual is None:
        raise UserError(
            f"{records} has returns but no ages. Add fields such as age_3 and age_4, or fill in "
            f"{label_of('AGE_SHARES')}."
        )
    cells = {
        age: read_amounts(records.with_fields({g.AGE: f}), g.AGE)
        for age, f in sorted(fields.items())
    }
    shares = pd.DataFrame(cells, index=range(len(records)), dtype=float)
    total = shares.sum(axis=1).to_numpy(float)
    fish = (shares.fillna(0) % 1 == 0).all(axis=None) and shares.notna().all(axis=1)
    wrong = np.asarray((total > 0) & ~_is_whole(total) & ~np.asarray(fish))
    if wrong.any():
        raise UserError(
            f"The ages of {records} ({listed(fields.values())}) add up to "
            f"{listed(f'{value:g}' for value in total[wrong])} in {records.features(wrong)}. Give "
            "shares that add up to 1 or 100, or a number of fish in every age's cell."
        )
    if fields:
        records.feedback.info(f"{records}: ages are read from fields {listed(fields.values())}.")
    return shares.fillna(0).div(np.where(total > 0, total, np.nan), axis=0), usual


def _is_whole(total: np.ndarray) -> np.ndarray:
    return (np.abs(total - 1) <= _ROUNDING) | (np.abs(total / 100 - 1) <= _ROUNDING)


def _read_given(given: Mapping[str, str]) -> pd.Series:
    ages = np.array([as_number(age) for age in given])
    shares = np.array([as_number(share.rstrip("% ")) for share in given.values()])
    sound = np.isin(ages, range(1, 16)).all() and len(set(ages)) == len(ages)
    if not (sound and (shares >= 0).all() and _is_whole(shares.sum())):
        raise UserError(
            f"{label_of('AGE_SHARES')} holds "
            f"{listed((f'{age}: {share}' for age, share in given.items()))}. Give whole ages from "
            "1, with shares that add up to 1 or 100, as in 3,0.2,4,0.8"
        )
    return pd.Series(shares / shares.sum(), ages.astype(int))


def brood_recruits(
    years: np.ndarray,
    returns: np.ndarray,
    shares: pd.DataFrame,
    usual: pd.Series | None,
    say: Feedback,
) -> np.ndarray:
    """R(y) = Σₐ returns(y + a) · share(y + a, a). A brood that lacks any of those years is NaN.

    A year with no ages takes the `usual` shares, or else the mean of the other years.

    >>> ages = pd.DataFrame({1: [0.5] * 4, 2: [0.5] * 4})
    >>> brood_recruits(np.arange(4), np.array([8, 10, 20, 40]), ages, None, Feedback()).tolist()
    [15.0, 30.0, nan, nan]
    """
    shares = shares.set_index(years)
    aged = shares.notna().any(axis=1).to_numpy(bool)
    lacking = ~aged & (returns > 0)
    if lacking.any() and aged.any():
        source = "the other years' mean shares" if usual is None else "the given shares"
        say.warn(f"The returns of {listed(years[lacking], 20)} have no ages, and take {source}.")
    elif not aged.any() and usual is not None and (usual > 0).sum() > 1:
        say.warn(
            "The same age composition is used for every year. That smooths strong and weak "
            "broods, so productivity α tends to be too high, σ too small and the confidence "
            "intervals too narrow."
        )
    usual = shares.mean() if usual is None else usual
    if lacking.any():
        shares = shares.reindex(columns=shares.columns.union(usual.index), fill_value=0.0)
        shares.loc[lacking, :] = usual.reindex(shares.columns, fill_value=0).to_numpy()
    ages = shares.columns[(shares > 0).any().to_numpy(bool)]
    if not len(ages):
        return np.full(len(years), np.nan)
    fish = shares.fillna(0).mul(returns, axis=0)
    return np.sum([fish[age].reindex(years + age).to_numpy() for age in ages], axis=0)
