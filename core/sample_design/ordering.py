"""Putting a stratum's units in a random order, by each of our own methods."""

from __future__ import annotations

import numpy as np

from .design import GRTS, PIVOTAL
from .grts import grts_order, quadrant_path, ring_order
from .pivotal import local_pivotal
from .probabilities import is_certain, pool_size


def draw_order(
    method: str, xy: np.ndarray, ip: np.ndarray, random: np.random.RandomState
) -> np.ndarray:
    """An order of all the points, whose first sum(ip) are a sample with just those probabilities.

    `probabilities.of_places` gives the true probabilities of any other places in it.
    """
    certain = is_certain(ip)
    sure, free = np.flatnonzero(certain), np.flatnonzero(~certain)
    return np.concatenate(
        [
            sure[even_order(method, xy[sure], random)],
            free[_uncertain_order(method, xy[free], ip[free], random)] if len(free) else free,
        ]
    )


def even_order(method: str, xy: np.ndarray, random: np.random.RandomState) -> np.ndarray:
    """An order in which every point takes every place with the same chance."""
    return ring_order(_path(method, xy, random), random)


def _path(method: str, xy: np.ndarray, random: np.random.RandomState) -> np.ndarray:
    if method in (GRTS, PIVOTAL) and len(xy):
        return quadrant_path(xy, random)
    return np.argsort(random.random_sample(len(xy)), kind="stable")


def _uncertain_order(
    method: str, xy: np.ndarray, ip: np.ndarray, random: np.random.RandomState
) -> np.ndarray:
    """The project's own order: a pool of M units drawn with probabilities ip·M/n, then the rest.

    n = Σip, and M is from `pool_size`. Within each part, all units are equally likely to take any
    place.
    """
    count = round(ip.sum())
    size = pool_size(ip, count)
    in_pool = ip * size / count
    if method == PIVOTAL:
        run = np.where(local_pivotal(xy, in_pool, random), 1, 2)
        pool = np.flatnonzero(run == 1)
        run[pool[local_pivotal(xy[pool], np.full(size, count / size), random)]] = 0
        runs = [np.flatnonzero(run == number) for number in range(3)]
        return np.concatenate([own[grts_order(xy[own], random)] for own in runs if len(own)])
    path = _path(method, xy, random)
    if size == len(xy):
        return ring_order(path, random)
    hit = systematic(in_pool[path], size, random)
    return np.concatenate([ring_order(path[hit], random), ring_order(path[~hit], random)])


def systematic(ip: np.ndarray, count: int, random: np.random.RandomState) -> np.ndarray:
    """Lay the probabilities end to end, and take those under marks 1 apart from a random start."""
    marks = random.random_sample() + np.arange(count)
    return np.bincount(np.searchsorted(np.cumsum(ip)[:-1], marks, "right"), minlength=len(ip)) > 0
