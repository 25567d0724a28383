"""Options in the forms that Python users give them."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any, Union

import numpy as np
import pandas as pd

from ..errors import UserError
from ..tables.records import Records

Condition = Union[str, Sequence[bool], np.ndarray, pd.Series, None]
"""A truth value for each row, or an expression for `DataFrame.eval`."""


def mask(condition: Condition, records: Records | None, option: str) -> np.ndarray | None:
    """A condition's truth for each row of an input. A missing value is not true."""
    if condition is None or records is None:
        return None
    rows = records.rows
    if isinstance(condition, str):
        try:
            condition = pd.DataFrame(rows).eval(condition, engine="python")
        except Exception as error:
            raise UserError(f"The expression for {option} fails on {records}: {error}") from None
    if isinstance(condition, pd.Series) and not condition.index.equals(rows.index):
        if not condition.index.is_unique or not rows.index.isin(condition.index).all():
            raise UserError(f"The index of {option} does not match that of {records}.")
        condition = condition.reindex(rows.index)
    cells = np.atleast_1d(np.asarray(condition, dtype=object))
    is_truth = [pd.isna(cell) or isinstance(cell, (bool, np.bool_)) for cell in cells]
    if len(cells) != len(rows) or not all(is_truth):
        raise UserError(f"Give {option} as True or False for each of the rows of {records}.")
    return np.where(pd.isna(cells), False, cells).astype(bool)


def choose(given: str, choices: Mapping[str, Any] | Sequence[str], option: str) -> Any:
    """What one of an option's words stands for, in any letter case."""
    word = str(given).lower()
    if word not in choices:
        raise UserError(f"The option {option} is '{given}'. Give one of: {', '.join(choices)}.")
    return choices[word] if isinstance(choices, Mapping) else word


def as_list(given: Any) -> list[Any]:
    """Several values, of which a lone text or number is one."""
    is_many = isinstance(given, Collection) and not isinstance(given, str)
    return list(given) if is_many else [] if given is None else [given]


def as_texts(pairs: Mapping[Any, Any] | None) -> dict[str, str]:
    """As a dialog's table gives them."""
    return {str(key): str(value) for key, value in (pairs or {}).items()}
