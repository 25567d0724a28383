"""Fields of the frame that say what a reach's habitat is like, as columns of a model."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import UserError, counted
from ..sample_frame.frame import Frame
from ..tables import values

_ITEM = "covariate"
_MOST_CLASSES, _CURVE_SCALE = 30, 0.35


def read_covariates(frame: Frame, fields: Sequence[str]) -> np.ndarray:
    """A row for each reach in the frame's order. A reach with no value is taken as average.

    A number gives a line and a curve, since fish like a middling gradient or width best. Text gives
    a column for each class.
    """
    columns = [np.zeros((len(frame), 0))]
    for field in dict.fromkeys(fields):
        records = frame.records.with_fields({_ITEM: field})
        texts = records.texts(_ITEM)
        given, are_numbers = texts != "", ~np.isnan(values.numbers(records.cells(_ITEM)))
        if len(set(texts[given])) < 2:
            records.feedback.warn(
                f"Field '{field}' of {records} does not differ between reaches, and is not used."
            )
            continue
        if are_numbers.sum() > given.sum() / 2:
            numbers = records.numbers(_ITEM)
            records.refuse_missing_codes(_ITEM, numbers)
            columns.append(_curve(numbers[frame.rows]))
        else:
            folded = values.map_distinct(str.casefold, texts[frame.rows])
            columns.append(_classes(values.codes(folded), f"Field '{field}' of {records}"))
        if not given.all():
            records.feedback.info(
                f"Field '{field}' of {records} is empty in {counted((~given).sum(), 'reach')}, "
                "for which it is assumed to be average."
            )
    return np.hstack(columns)


def _curve(numbers: np.ndarray) -> np.ndarray:
    """Standard scores and their squares, of the logarithm where a few values dwarf the rest."""
    given = ~np.isnan(numbers)
    own, columns = numbers[given], np.zeros((len(numbers), 2))
    if own.min() >= 0 and (_scores(own) ** 3).mean() > 1:
        own = np.log(own + (own.min() == 0) * np.median(own[own > 0]) / 10)
    line = _scores(own).clip(-3, 3)
    columns[given] = np.column_stack([line, _CURVE_SCALE * (line**2 - (line**2).mean())])
    return columns


def _scores(numbers: np.ndarray) -> np.ndarray:
    return (numbers - numbers.mean()) / (numbers.std() or 1)


def _classes(codes: np.ndarray, where: str) -> np.ndarray:
    count = codes.max() + 1
    if count > _MOST_CLASSES:
        raise UserError(
            f"{where} has {count:,} different texts, which is too many for a covariate. Choose a "
            f"field of numbers, or one with at most {_MOST_CLASSES} classes."
        )
    member, given = codes[:, None] == np.arange(count), codes >= 0
    return given[:, None] * (member - member[given].mean(axis=0))
