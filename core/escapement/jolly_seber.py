"""Escapement from tagged carcasses, which arrive and are lost between visits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..seeds import TRIALS_DTYPE
from ..statistics.estimate import Estimate

_REPLICATES = 2000
_LEAST_SURVIVAL = 0.1
_MOST_SURVIVAL = 2
"""Chance alone often takes an estimate a little over 1."""
_MATTERS = 0.1
"""The share of all finds, or of the estimate, at which one visit's fault is looked into."""
_LEAST_EFFECT = 1 / 3
"""The share by which the faults must change the estimate to be worth a warning."""


class Visits(NamedTuple):
    """Seber's n, m, R and r, with a value a visit along the last axis."""

    caught: np.ndarray
    recaptured: np.ndarray
    released: np.ndarray
    """Put back with a tag, old or new. All others that were caught are removed."""
    returned: np.ndarray
    """Those of the released that were found again."""

    @property
    def missed(self) -> np.ndarray:
        """Seber's z: tagged before the visit and found after it, but not on it."""
        return np.cumsum(self.returned - self.recaptured, axis=-1) - self.returned


class Fit(NamedTuple):
    present: np.ndarray
    survival: np.ndarray
    """From each visit to the next."""
    arrivals: np.ndarray
    """Since the visit before, with those that came and went unseen. They add up to the total."""


def fit(visits: Visits, doubtful: Sequence[int] = ()) -> Fit:
    """The adjusted Jolly-Seber estimators (Seber 1982), and the arrivals B that they imply.

        M = m + (R + 1)z/(r + 1)    N = (n + 1)M/(m + 1)    φᵢ = Mᵢ₊₁/(M − m + R)
        Bᵢ = [Nᵢ₊₁ − φᵢ(N − n + R)] ln φᵢ/(φᵢ − 1), with φ kept from 0.1 to 1 in the last factor

    The first visit is taken to have found every carcass. Carcasses are taken to arrive evenly
    between visits, so the net gain is raised by ln φ / (φ − 1) for those that were lost again. A
    visit with no tagged carcass known to be there takes the other visits' rates, and so do the
    `doubtful` ones, given by position. Nothing can be told of the last interval.
    """
    n, m, released, returned = (column[..., :-1] for column in visits)
    tagged = m + (released + 1) * visits.missed[..., :-1] / (returned + 1)
    is_doubtful = np.isin(np.arange(n.shape[-1]), doubtful)
    known = (tagged > 0) & ~is_doubtful
    found = _pooled(m, tagged, known)
    tagged = np.where(is_doubtful, np.maximum(m / found, m + visits.missed[..., :-1]), tagged)
    present = np.where(known, (n + 1) * tagged / (m + 1), n / found)
    present = np.maximum(present, n)
    present[..., 0] = n[..., 0]
    before, after = (tagged - m + released)[..., :-1], tagged[..., 1:]
    told = (before > 0) & (after > 0)
    survival = np.where(told, after / np.maximum(before, 1e-9), _pooled(after, before, before > 0))
    gained = present[..., 1:] - survival * (present - n + released)[..., :-1]
    kept = np.clip(survival, _LEAST_SURVIVAL, 1 - 1e-9)
    arrivals = np.concatenate([n[..., :1], gained * np.log(kept) / (kept - 1)], axis=-1)
    return Fit(present, survival, arrivals)


def faults(visits: Visits) -> dict[int, str]:
    """The visits on which the model cannot hold, by position, each with the reason in words.

    Sparse studies often have one by chance. So none is given if the estimate would be much the
    same with the other visits' rates in their place.
    """
    found = _impossible_visits(visits)
    has_others = np.delete(visits.recaptured[:-1], list(found)).any()
    if not found or not has_others:
        return found
    handled = (visits.caught - visits.recaptured).sum()
    own, steadier = (max(fit(visits, at).arrivals.sum(), handled) for at in ((), list(found)))
    return found if abs(own - steadier) >= _LEAST_EFFECT * steadier else {}


def _impossible_visits(visits: Visits) -> dict[int, str]:
    fitted, found = fit(visits), {}
    total = max(fitted.arrivals.sum(), (visits.caught - visits.recaptured).sum())
    for i, present in enumerate(fitted.present):
        survival = fitted.survival[i - 1] if i else 0
        is_large = visits.caught[i] >= _MATTERS * visits.caught.sum()
        is_swollen = present * (1 - 1 / max(survival, 1)) >= _MATTERS * total
        parts = []
        if not visits.returned[i] and (is_large or is_swollen):
            parts.append(
                f"none of the {visits.released[i]:,.0f} tags put back was found again"
                if visits.released[i]
                else "no tagged carcass was put back"
            )
        if visits.missed[i] and not visits.recaptured[i] and (is_large or present >= total / 2):
            parts.append(f"none of the {visits.caught[i]:,.0f} carcasses found had a tag")
        if survival > (1 if parts else _MOST_SURVIVAL) and (parts or is_swollen):
            parts.append(f"survival since the visit before is {survival:.1f}, which is over 1")
        if parts:
            found[i] = ", and ".join(parts)
    return found


def _pooled(part: np.ndarray, whole: np.ndarray, use: np.ndarray) -> np.ndarray:
    sums = [np.maximum((column * use).sum(axis=-1, keepdims=True), 1) for column in (part, whole)]
    return np.minimum(sums[0] / sums[1], 1)


def escapement(visits: Visits, random: np.random.RandomState) -> Estimate:
    """Escapement = n₁ + ΣBᵢ (see `fit`), and at least the number of carcasses handled.

    The SE is from the project's own parametric bootstrap, with binomial recaptures and scaled
    Poisson new finds.
    """
    new = visits.caught - visits.recaptured
    estimate = max(float(fit(visits).arrivals.sum()), new.sum())
    shape = (_REPLICATES, len(new))
    chance = visits.returned / np.maximum(visits.released, 1)
    returned = random.binomial(visits.released.astype(TRIALS_DTYPE), chance, shape)
    recaptured, waiting = np.zeros(shape, np.int64), np.zeros(_REPLICATES, TRIALS_DTYPE)
    shares = visits.recaptured / np.maximum(visits.recaptured + visits.missed, 1)
    for i, share in enumerate(shares):
        recaptured[:, i] = random.binomial(waiting, share)
        waiting += returned[:, i] - recaptured[:, i]
    # The total is a fixed number, so new finds vary less than Poisson as they come near to it.
    noise = np.sqrt(1 - new.sum() / estimate) * (random.poisson(new, shape) - new)
    caught = new + noise + recaptured
    released = np.maximum(visits.released + caught - visits.caught, returned)
    totals = fit(Visits(caught, recaptured, released, returned)).arrivals.sum(axis=1)
    return Estimate.skewed(estimate, float(totals.std(ddof=1)), 0, new.sum())
