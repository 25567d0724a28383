"""The rotating panels of a stored sample, read back from their names and places."""

from __future__ import annotations

import re

import numpy as np

from .. import glossary as g
from ..errors import UserError
from .allocation import share
from .surveyed import Sample

_NAME = re.compile(r"([1-9]\d*)yr-([1-9]\d*)")


class Rotation:
    """`names` lists the panels in the order of their places, and `due` marks this year's.

    A sample to which Assign rotating panels gave no panels has none.
    """

    def __init__(self, sample: Sample) -> None:
        self._sample, records = sample, sample.records
        self._label = sample.of_unit(records.texts(g.PANEL))
        labels = set(self._label) if records.has(g.PANEL_YEAR) else set()
        cycles = {int(found[1]) for found in map(_NAME.fullmatch, labels) if found}
        if cycles or g.ANNUAL in labels:
            cycles.add(1)
        runs = sorted((phase, cycle) for cycle in cycles for phase in range(cycle))
        self._cycle = np.array([cycle for _, cycle in runs], dtype=np.int64)
        self.names = np.array([f"{c}yr-{p + 1}" if c > 1 else g.ANNUAL for p, c in runs], object)
        drawn = set(self._label[(sample.role == g.BASE) & ~sample.added])
        self.due = np.zeros(len(runs), dtype=bool)
        for cycle in cycles:
            own = np.flatnonzero(self._cycle == cycle).tolist()
            # If no panel of a cycle is in the base, this year's is one whose units are all gone.
            rank = [(self.names[i] not in drawn, self.names[i] in labels) for i in own]
            self.due[own[rank.index(min(rank))]] = True

    def __bool__(self) -> bool:
        return bool(len(self.names))

    def sizes(self, units: np.ndarray, yearly: int) -> np.ndarray:
        """The size of each panel in a stratum, from those of its uncertain `units` that remain."""
        label, order = self._label[units], self._sample.order[units]
        sizes = np.zeros(len(self.names), dtype=np.int64)
        for name, cycle in zip(self.names, self._cycle.tolist()):
            if cycle > 1 and (label == name).any():
                own = self._cycle == cycle
                sizes[own] = max(sizes[own][0], int(np.ptp(order[label == name])) + 1)
        if len(sizes):
            sizes[0] = max(yearly - sizes[self.due].sum(), 0)
        return sizes

    def layout(self, sizes: np.ndarray, yearly: int) -> np.ndarray:
        """The panel of each place, for panels in these proportions and so many units a year."""
        if len(sizes) and sizes[self.due].sum() != yearly:
            weights = sizes[self.due] if sizes.any() else np.ones(self.due.sum())
            used = weights > 0
            each = np.zeros(self._cycle.max() + 1, dtype=np.int64)
            limits = np.full(used.sum(), yearly)
            each[self._cycle[self.due][used]] = share(yearly, weights[used], limits)
            sizes = each[self._cycle]
        return np.repeat(np.arange(len(sizes)), sizes)

    def require_room(self, layout: np.ndarray, units: int, stratum: str) -> None:
        if len(layout) > units:
            where = "the frame" if stratum in ("", g.ALL) else f"stratum '{stratum}'"
            raise UserError(
                f"The panels of {self._sample.records} need {len(layout):,} units, and {where} now "
                f"has {units:,} to rotate. Run Assign rotating panels on the sample as it was "
                "before the change, with shorter cycles, and give that as the previous frame."
            )
