"""Nonresponse: the classes within which surveyed units stand in for missed ones."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import glossary as g
from . import record
from .surveyed import Sample

_CLASS = "response class"
_MOST_LEVELS, _UNITS_A_LEVEL = 6, 3


def response_classes(sample: Sample, field: str | None = None) -> np.ndarray:
    """Each reach's class: its unit's value of the field, or else the category of the draw.

    Letter case is ignored, and an empty value is a class too. A draw that does not name its
    categories shows them by having a few distinct probabilities.
    """
    if sample.classes is not None:
        return sample.classes
    design = record.options(sample.records)
    known = filter(None, (design.get("category_field"), "caty"))
    field = field or next(filter(sample.records.has, known), None)
    if field:
        names = pd.Series(sample.of_unit(sample.records.with_fields({_CLASS: field}).ids(_CLASS)))
        names = names.groupby(names.str.casefold()).transform("first")
        return names.replace("", g.NO_VALUE).to_numpy(object)
    classes = np.full(len(sample), "", object)
    if "size_field" not in design:
        base = sample.is_unit & (sample.role == g.BASE)
        for stratum in pd.unique(sample.stratum[base]):
            own = sample.stratum == stratum
            levels = np.unique(np.log(sample.ip[own & (sample.ip < 1)]).round(6))
            if 1 < len(levels) <= min(_MOST_LEVELS, (own & base).sum() / _UNITS_A_LEVEL):
                level = np.searchsorted(levels, np.log(sample.ip[own]).round(6))
                classes[own] = [f"probability level {number + 1}" for number in level]
    return classes


class Adjustment:
    """The weighting-class adjustment of some drawn units. Every array has one value for each.

    A `walked` unit's weight is multiplied by its class's (walked + missed)/walked. Units that are
    neither are true zeros. Missed units in a class with no walked one are `unmatched`: they take
    the weighted mean of all the walked units, whose `factor` rises accordingly.

    >>> walked = np.array([True, False, True, True])
    >>> Adjustment(np.ones(4), walked, ~walked, np.array([0, 0, 1, 1])).factor[walked].tolist()
    [2.0, 1.0, 1.0]
    """

    def __init__(
        self, chance: np.ndarray, walked: np.ndarray, missed: np.ndarray, classes: np.ndarray
    ) -> None:
        self.chance, self.walked = chance, walked
        self.code, names = pd.factorize(classes)
        self._responses = np.bincount(self.code[walked], minlength=len(names))
        self.unmatched = missed & (self._responses[self.code] == 0)
        self._matched = missed & ~self.unmatched
        self._misses = np.bincount(self.code[self._matched], minlength=len(names))
        self.factor = (1 + self._misses / np.maximum(self._responses, 1))[self.code]
        self._weight = (self.factor / chance)[walked]
        if walked.any():
            self.factor *= 1 + (1 / chance[self.unmatched]).sum() / self._weight.sum()
        self.has_classes = bool(missed.any()) and len(set(self.code[walked | missed])) > 1

    def filled(self, y: np.ndarray) -> np.ndarray:
        """Each unit's y/π, with the means in place of the missed ones. They add up to the total."""
        z = y / self.chance
        sums = np.bincount(self.code, np.where(self.walked, z, 0), len(self._responses))
        means = sums / np.maximum(self._responses, 1)
        z[self._matched] = means[self.code[self._matched]]
        overall = np.average(y[self.walked], weights=self._weight)
        z[self.unmatched] = overall / self.chance[self.unmatched]
        return z

    def variances(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What nonresponse adds to the sampling variance of `filled`, in parts, and their df.

        Response is a second phase of sampling. A class with r walked and m missed units, in which
        y/π has the variance s², adds s²·m(r + m)/r for that phase, and s²·Σ(1 − π) over the missed
        units for the spread that their mean hides. With r = 1, s² is that of all walked units.

        Nothing shows how an unmatched class differs, so its mean is taken to be as uncertain as
        the value of a single unit.
        """
        count, responses, misses = int(self.walked.sum()), self._responses, self._misses
        if count < 2:
            return np.array([np.nan if (self._matched | self.unmatched).any() else 0.0]), np.zeros(
                1
            )
        code, z = self.code[self.walked], (y / self.chance)[self.walked]
        means = np.bincount(code, z, len(responses)) / np.maximum(responses, 1)
        squares = np.bincount(code, (z - means[code]) ** 2, len(responses))
        spread = np.where(responses > 1, squares / np.maximum(responses - 1, 1), z.var(ddof=1))
        hidden = np.bincount(self.code, (1 - self.chance) * self._matched, len(responses))
        parts = spread * (misses * (responses + misses) / np.maximum(responses, 1) + hidden)
        sizes = np.bincount(self.code, self.unmatched / self.chance)
        unmatched = y[self.walked].var(ddof=1) * ((sizes**2).sum() + sizes.sum() ** 2 / count)
        freedom = np.where(responses > 1, responses - 1, count - 1)
        return np.append(parts, unmatched), np.append(freedom, count - 1)


def excess_of_misses(missed: np.ndarray, inside: np.ndarray, classes: np.ndarray) -> float:
    """How many standard deviations more units were missed `inside` than their classes explain.

    This is the Mantel-Haenszel statistic. It is zero for a domain that is made of whole classes.

    >>> missed = np.arange(10) < 2
    >>> round(excess_of_misses(missed, np.arange(10) < 3, np.zeros(10, np.int64)), 2)
    2.29
    """
    size = np.maximum(np.bincount(classes), 1)
    misses, members = np.bincount(classes, missed), np.bincount(classes, inside)
    expected = misses * members / size
    variance = expected * (1 - misses / size) * (size - members) / np.maximum(size - 1, 1)
    excess = (missed & inside).sum() - expected.sum()
    return float(excess / np.sqrt(variance.sum())) if variance.sum() > 0 else 0.0
