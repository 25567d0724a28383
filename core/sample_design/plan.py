"""A design applied to a frame: each stratum's units, size and probabilities, checked."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..advice import label_of
from ..errors import UserError, counted, listed
from ..sample_frame.frame import Frame
from ..tables.values import as_id, as_number, as_text
from .allocation import share
from .attributes import group_names, marked_units, read_groups, read_sizes
from .design import ALLOCATIONS, EQUAL, METHODS, Design
from .probabilities import is_certain, proportional


class Stratum(NamedTuple):
    name: str
    units: np.ndarray
    """Its primary reaches, without the census units."""
    size: int
    ip: np.ndarray


class Plan:
    """`stratum`, `census`, `legacy` and `measure` have one value a reach.

    Probabilities are in proportion to `measure`, and strata take their turns by `weights`. A
    `measure` that is given stands in for the design's size field.
    """

    def __init__(self, frame: Frame, design: Design, measure: np.ndarray | None = None) -> None:
        _check_choices(design)
        self.frame, self.design = frame, design
        self.stratum = read_groups(frame, design.stratum_field, "stratum")
        self.census = marked_units(frame, design.census, "census")
        self.legacy = marked_units(frame, design.legacy, "legacy")
        if (both := self.census & self.legacy & frame.is_unit).any():
            raise UserError(
                f"In {frame.records}, units {frame.named(both)} are both census and legacy units. "
                "A legacy unit was drawn at random, and a census unit was hand-picked: choose "
                "one."
            )
        units = frame.primary[~self.census[frame.primary]]
        if not len(units):
            raise UserError(
                f"Every unit of {frame.records} is a census unit: none is left to draw."
            )
        members = pd.Series(units).groupby(self.stratum[units]).indices
        self._names = group_names(self.stratum[units])
        self._members = [units[members[name]] for name in self._names]
        self.counts = np.array([len(own) for own in self._members])
        if measure is None:
            measure = read_sizes(frame, design.size_field, ~self.census)
        self.measure = measure
        self.weights = np.array([math.fsum(self.measure[own].tolist()) for own in self._members])
        if design.allocation == EQUAL:
            self.weights = np.ones(len(self._names))
        if design.stratum_sizes:
            self.weights = self._own_sizes().astype(float)
        if design.category_field:
            self._measure_categories(units)

    def strata(self, size: int | None = None) -> list[Stratum]:
        """The strata at the design's own size, or at another."""
        if self.design.stratum_sizes and size is None:
            sizes = self.weights.astype(np.int64)
        else:
            sizes = share(self._total(size), self.weights, self.counts)
        return [self._stratum(*each) for each in zip(self._names, self._members, sizes.tolist())]

    def where(self, stratum: str) -> str:
        """Names a stratum for a message, or the frame if it has no strata."""
        records = self.frame.records
        return f"stratum '{stratum}' of {records}" if self.design.stratum_field else str(records)

    def _total(self, size: int | None) -> int:
        design, units = self.design, int(self.counts.sum())
        size = design.size if size is None else size
        if size is None and design.percent is not None:
            size = _percent_of(design.percent, units)
        if size is None:
            raise UserError(
                f"Say how many reaches to survey. Fill in {label_of('SIZE')}, "
                f"{label_of('PERCENT')} or {label_of('STRATUM_SIZES')}."
            )
        self._check_size(str(self.frame.records), size, units)
        if size < len(self._names):
            raise UserError(
                f"A sample of {size:,} leaves some of the {len(self._names):,} strata in field "
                f"'{design.stratum_field}' unsampled. Give {2 * len(self._names):,} or more, so "
                "that each can have a standard error, or use fewer strata."
            )
        return size

    def _check_size(self, where: str, size: int, units: int) -> None:
        if not 1 <= size <= units:
            others = "sub-reaches and census units" if self.census.any() else "sub-reaches"
            raise UserError(
                f"The sample size is {size:,}, and {where} has {counted(units, 'unit')} ({others} "
                f"are not drawn). Give a size from 1 to {units:,}."
            )

    def _own_sizes(self) -> np.ndarray:
        design, sizes = self.design, []
        known = group_names(self.stratum)
        cells = _look_up(design.stratum_sizes, self._names, known, "stratum", design.stratum_field)
        for name, cell, units in zip(self._names, cells, self.counts.tolist()):
            number = as_number(cell.removesuffix("%"))
            if math.isnan(number) or (number % 1 and not cell.endswith("%")):
                raise UserError(
                    f"The size of stratum '{name}' is '{cell}'. Give a whole number, or a "
                    "percentage such as 25%."
                )
            sizes.append(_percent_of(number, units) if cell.endswith("%") else int(number))
            self._check_size(self.where(name), sizes[-1], units)
        return np.array(sizes)

    def _measure_categories(self, units: np.ndarray) -> None:
        field, given = self.design.category_field, self.design.category_sizes
        self._category = category = read_groups(self.frame, field, "category")
        names, shares = group_names(category[units]), {}
        for name, cell in zip(
            names, _look_up(given, names, group_names(category), "category", field)
        ):
            shares[name] = as_number(cell.removesuffix("%"))
            if not shares[name] > 0:
                raise UserError(
                    f"The size of category '{name}' is '{cell}'. Give a number above zero, or its "
                    "reaches could never be drawn."
                )
        for own in self._members:
            held = pd.Series(category[own])
            self.measure[own] = held.map(shares) / held.map(held.value_counts())

    def _stratum(self, name: str, units: np.ndarray, size: int) -> Stratum:
        measure = self.measure[units]
        if self.design.category_field and size * measure.max() > measure.sum() * (1 + 1e-9):
            category = self._category[units[measure.argmax()]]
            held = self._category[units] == category
            raise UserError(
                f"Category '{category}' has an expected sample size of "
                f"{size * measure[held].sum() / measure.sum():.3g}, but {self.where(name)} has "
                f"only {counted(held.sum(), 'unit')} of it. Give that category a smaller size."
            )
        ip = proportional(measure, size)
        kept = (self.legacy[units] | is_certain(ip)).sum()
        if kept > size:
            raise UserError(
                f"The sample size is {size:,}, but {self.where(name)} must keep {kept:,} units "
                "that are legacy units or are drawn with certainty, and these count towards it. "
                f"Give it a size of {kept:,} or more."
            )
        return Stratum(name, units, size, ip)


def _check_choices(design: Design) -> None:
    for given, allowed in ((design.method, METHODS), (design.allocation, ALLOCATIONS)):
        if given not in allowed:
            raise UserError(f"'{given}' is not one of: {', '.join(allowed)}.")
    sizes = {
        f"{label_of('SIZE')}": design.size is not None,
        f"{label_of('PERCENT')}": design.percent is not None,
        f"{label_of('STRATUM_SIZES')}": bool(design.stratum_sizes),
    }
    if sum(sizes.values()) > 1:
        found = " and in ".join(name for name, given in sizes.items() if given)
        raise UserError(f"The sample size is given in {found}. Give only one.")
    if design.stratum_sizes and not design.stratum_field:
        raise UserError(
            "Sample sizes by stratum need the field that holds the strata. Choose it in "
            f"{label_of('STRATUM_FIELD')}."
        )
    if design.category_sizes and not design.category_field:
        raise UserError(
            "Sample sizes by category need the field that holds the categories. Choose it in "
            f"{label_of('CATEGORY_FIELD')}."
        )
    if design.size_field and design.category_field:
        raise UserError(
            f"Inclusion probabilities can follow {label_of('SIZE_FIELD')} or "
            f"{label_of('CATEGORY_FIELD')}, not both."
        )


def _percent_of(percent: float, units: int) -> int:
    if not 0 < percent <= 100:
        raise UserError(f"The sample is to be {percent:g}%. Give a percentage above 0, up to 100.")
    return max(math.floor(percent * units / 100 + 0.5), 1)


def _look_up(
    given: Mapping[str, object], needed: list[str], known: list[str], noun: str, field: str
) -> list[str]:
    """The cell that a table of sizes has for each needed name. It may name only known ones."""
    cells = {as_id(name).casefold(): as_text(cell) for name, cell in given.items()}
    folded = {name.casefold() for name in known}
    strangers = [f"'{name}'" for name in given if as_id(name).casefold() not in folded]
    if strangers:
        raise UserError(
            f"A size is given for {listed(strangers)}, and field '{field}' has no such {noun}. "
            f"It has: {listed(known, 30)}."
        )
    missing = [f"'{name}'" for name in needed if not cells.get(name.casefold())]
    if missing:
        table = label_of("STRATUM_SIZES") if noun == "stratum" else label_of("CATEGORY_SIZES")
        raise UserError(
            f"No size is given for {noun} {listed(missing)} of field '{field}'. Add a row for "
            f"each to {table}."
        )
    return [cells[name.casefold()] for name in needed]
