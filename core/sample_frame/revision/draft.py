"""The reaches of the updated frame before they have ids, and those that there were before."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import first_by
from .relink import Network


class Shared(NamedTuple):
    """The metres of water that a `new` reach has from an `old` one. One row a pair."""

    new: np.ndarray
    old: np.ndarray
    metres: np.ndarray

    @classmethod
    def summed(cls, new: np.ndarray, old: np.ndarray, metres: np.ndarray) -> Shared:
        """From stretches, of which those with an `old` of -1 are left out."""
        base, known = old.max(initial=0) + 1, old >= 0
        keys, which = np.unique((new * base + old)[known], return_inverse=True)
        return cls(keys // base, keys % base, np.bincount(which, metres[known], len(keys)))

    def main_sources(self, count: int) -> np.ndarray:
        """For each new reach, the old one that it has most water from, or -1."""
        source, best = np.full(count, -1), first_by(self.new, -np.round(self.metres))
        source[self.new[best]] = self.old[best]
        return source


class Draft(NamedTuple):
    """One value a reach, but for `shared`.

    `row` is the input row whose attributes it takes. `claim`, `origin`, `unit_id` and `kind` are
    what it says of itself, as in `Rows`. It is `intact` if it has the line of one old reach, and
    `recut` if it is not the line of its row.
    """

    network: Network
    row: np.ndarray
    claim: np.ndarray
    origin: np.ndarray
    unit_id: np.ndarray
    kind: np.ndarray
    shared: Shared
    intact: np.ndarray
    recut: np.ndarray


class Former(NamedTuple):
    """The reaches before the revision. A length is NaN where it is not known."""

    ids: np.ndarray
    length: np.ndarray
