"""Averaging the species model over how much place counts, and over how attendance varies."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from ..arrays import distinct_rows
from ..cancel import checkpoint
from ..feedback import Feedback
from ..statistics.penalised import Fit
from .mixture import Cells, Likelihood, Prior

STRAIGHT, ALONG_STREAM = "in a straight line", "along the stream"


class Attendance(NamedTuple):
    """Prior SDs for the log odds of seeing a fish on a redd: of their trend, and among species."""

    change: float
    apart: float


# A run of unknown redds may be of a species that is seldom seen, or of one that is no longer seen.
# The last two are those explanations. With few known redds both fit, and the interval spans them.
_STEADY = 0.1
_ATTENDANCES = (
    Attendance(_STEADY, 0.7),
    Attendance(0.7, 0.7),
    Attendance(_STEADY, 3.0),
    Attendance(2.0, 0.3),
)
_SPREADS, _RANGES_M = (0.6, 1.5, 3.0), (1500.0, 10_000.0)
_MOST_SITES, _LEAST_SPACING_M = 48, 200.0
_NUGGET = 0.2
_TEMPER = 0.5
"""The power of a marginal likelihood in a model's weight. The records of one survey are not
independent, so the whole likelihood would favour one model too firmly."""
_HOPELESS = 10.0
"""A model this far behind in log marginal likelihood is not tried with other distances."""


class Candidate(NamedTuple):
    attendance: Attendance
    spread: float
    """The SD of a species' log odds from place to place."""
    distance: str
    prior: Prior
    fitted: Fit
    weight: float = 0.0

    @property
    def coefficients(self) -> np.ndarray:
        return self.prior.apply(self.fitted.mode)


def choose_sites(xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Places that cover the points evenly, and each point's nearest. Row order does not matter."""
    places, which = distinct_rows(xy)
    chosen, site = [0], np.zeros(len(places), dtype=np.int64)
    apart = np.hypot(*(places - places[0]).T)
    while len(chosen) < _MOST_SITES and apart.max() > _LEAST_SPACING_M:
        checkpoint()
        chosen.append(int(apart.argmax()))
        new = np.hypot(*(places - places[chosen[-1]]).T)
        site[new < apart], apart = len(chosen) - 1, np.minimum(new, apart)
    return places[chosen], site[which]


def fit_candidates(
    cells: Cells, distances: dict[str, np.ndarray], feedback: Feedback
) -> list[Candidate]:
    """Every model, weighted by its marginal likelihood as in Bayesian model averaging.

    Sites a distance d apart have covariance spread²·(0.8·exp(−d/range) + 0.2·(same site)).
    """
    likelihood, species = Likelihood(cells), cells.allowed.shape[1]
    by_place = cells.sites > 1 and species > 1
    places = list(product(distances, _RANGES_M))[: None if by_place else 1]
    found: dict[tuple[Attendance, float], list[Candidate]] = {
        key: [] for key in product(_ATTENDANCES, _SPREADS if by_place else _SPREADS[:1])
    }
    best, latest = -np.inf, dict[Attendance, Candidate]()
    for number, (distance, range_m) in enumerate(places):
        feedback.progress(number / len(places))
        sizes, shapes = np.linalg.eigh(np.exp(-distances[distance] / range_m))
        root = shapes * np.sqrt((1 - _NUGGET) * np.maximum(sizes, 0) + _NUGGET) @ shapes.T
        for (attendance, spread), alike in found.items():
            if alike and max(own.fitted.evidence for own in alike) < best - _HOPELESS:
                continue
            prior = Prior(spread * root, *attendance, species)
            near = alike[-1] if alike else latest.get(attendance)
            fitted = likelihood.fit(prior, near.coefficients if near else None, tolerance=0.02)
            latest[attendance] = Candidate(attendance, spread, distance, prior, fitted)
            alike.append(latest[attendance])
            best = max(best, fitted.evidence)
    candidates = [own for alike in found.values() for own in alike]
    weights = softmax([_TEMPER * own.fitted.evidence for own in candidates])
    return [own._replace(weight=weight) for own, weight in zip(candidates, weights)]


def describe_weights(candidates: Sequence[Candidate]) -> str:
    changing = sum(own.weight for own in candidates if own.attendance.change > _STEADY)
    text = (
        f"The probabilities are averaged over {len(candidates)} models. Those in which the chance "
        f"of seeing a fish on a redd changes with the date have {changing:.0%} of the weight."
    )
    if along := [own.weight for own in candidates if own.distance == ALONG_STREAM]:
        text += f" Those that measure distance {ALONG_STREAM} have {sum(along):.0%}."
    return text
