"""The variance of a stratum's total, sum(z), where z is a drawn unit's value times its weight."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from ..errors import UserError
from ..geometry.points import nearest, point_tree
from .probabilities import is_certain

VARIANCES = SIMPLE, LOCAL, LOCAL_FINITE = "simple", "local", "local finite"
_NEIGHBOURS = 4


def simple_variance(z: np.ndarray, ip: np.ndarray) -> float:
    """Hájek's variance, n/(n − 1)·Σ(1 − πᵢ)(zᵢ − m)², where m is the mean of z weighted by 1 − π.

    For equal probabilities it is N²(1 − n/N)s²/n.

    A stratum that was surveyed whole has none. One unit out of several gives NaN.

    >>> round(simple_variance(np.array([10.0, 30.0]), np.array([0.2, 0.2])), 9)
    320.0
    """
    free = ~is_certain(ip)
    z, unseen, n = z[free], 1 - ip[free], free.sum()
    if n < 2:
        return np.nan if n else 0.0
    return float(n / (n - 1) * (unseen * (z - np.average(z, weights=unseen)) ** 2).sum())


class Variance:
    """The formula of one kind for one stratum's drawn units. Call it with their z."""

    def __init__(
        self, kind: str, xy: np.ndarray, ip: np.ndarray, where: str, warn: Callable[[str], None]
    ) -> None:
        if kind not in VARIANCES:
            raise UserError(f"The variance '{kind}' is not one of: {', '.join(VARIANCES)}.")
        self._ip, self._where, self._warn, self._weights = ip, where, warn, None
        self._finite = 1 - ip if kind == LOCAL_FINITE else np.ones(len(ip))
        if kind == SIMPLE or is_certain(ip).all():
            return
        if len(ip) >= _NEIGHBOURS:
            self._weights = neighbourhoods(xy, ip)
        elif len(ip) > 1:
            warn(
                f"The local neighbourhood variance needs {_NEIGHBOURS} surveyed units, and "
                f"{where} has {len(ip)}. The simple random sampling formula is used there."
            )

    def __call__(self, z: np.ndarray) -> float:
        """The local neighbourhood variance ΣᵢΣⱼ wᵢⱼ(zⱼ − mᵢ)² (Stevens and Olsen 2003).

        mᵢ = Σⱼ wᵢⱼzⱼ. The finite kind, the project's own, multiplies each term by 1 − πⱼ. The
        simple kind, too few units or a negative result gives `simple_variance`.
        """
        if self._weights is not None:
            i, j, weight = self._weights
            mean = np.bincount(i, weight * z[j])
            variance = (self._finite[j] * weight * (z[j] - mean[i]) ** 2).sum()
            if variance > -1e-12 * (z**2).sum() or not z.any():
                return max(float(variance), 0.0)
            self._warn(
                f"A local neighbourhood variance in {self._where} came out below zero. The simple "
                "random sampling formula is used instead."
            )
        return simple_variance(z, self._ip)


def neighbourhoods(xy: np.ndarray, ip: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Site i, its neighbour j, and the weight of j in i's local mean (Stevens and Olsen 2003).

    A neighbourhood is a site's four nearest, itself included, and every site that has it among its
    own four. Weights are proportional to (1 − (rank − 1)/size)/πⱼ, by rank of distance, and are
    then adjusted by least squares to add up to 1 both for each i and for each j.
    """
    n = len(xy)
    own = np.arange(n, dtype=np.int64)[:, None]
    near = nearest(point_tree(xy), xy, _NEIGHBOURS)[1]
    keys = np.concatenate([own * n + near, near * n + own, own * n + own], axis=None)
    i, j = np.divmod(np.unique(keys), n)
    j = j[np.lexsort((i != j, np.hypot(*(xy[i] - xy[j]).T), i))]
    size = np.bincount(i)
    rank = np.arange(len(i)) - np.searchsorted(i, i)
    weight = (1 - rank / size[i]) / ip[j]
    weight /= np.bincount(i, weight)[i]

    # The least-squares change is (u[i] + u[j] + v[j] - v[i]) / 2. With H the neighbourhoods and D
    # their sizes, (D + H) u and (D - H) v both equal what each j lacks. Adding a constant to v in
    # a connected group changes nothing, so one site of each is tied down.
    lack, links = 1 - np.bincount(j, weight), sparse.csr_matrix((np.ones(len(i)), (i, j)))
    tied = np.zeros(n)
    tied[np.unique(connected_components(links, directed=False)[1], return_index=True)[1]] = 1
    u, v = (
        spsolve(sparse.csc_matrix((sign + np.where(i == j, diagonal[i], 0), (i, j))), lack)
        for sign, diagonal in ((1.0, size), (-1.0, size + tied))
    )
    return i, j, weight + (u[i] + u[j] + v[j] - v[i]) / 2
