"""A season's redds and live fish as the probabilistic model takes them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import distinct_rows
from ..errors import counted
from ..feedback import Feedback
from ..geometry.points import nearest, point_tree
from ..sample_frame.frame import Frame
from ..sample_frame.river import River
from ..tables import values
from .evidence import Evidence
from .habitat import Habitat
from .knn import z_scores
from .limits import Limits
from .mixture import Cells
from .positions import lowest_positions, model_positions
from .voting import Electorate

_BLOCK_M = 2000.0


class Points(NamedTuple):
    """A season's redds and then its fish. `code` is the species, or -1 for an unknown redd."""

    features: np.ndarray
    code: np.ndarray
    weight: np.ndarray
    is_redd: np.ndarray
    allowed: np.ndarray
    block: np.ndarray
    """What is held out together in cross-validation."""
    electorate: Electorate
    """The published vote, in which each fish has a row."""
    point: np.ndarray
    """The point of each of its rows."""

    @property
    def is_evidence(self) -> np.ndarray:
        return (self.code >= 0) & (self.weight > 0)

    @property
    def is_open(self) -> np.ndarray:
        """Whether any species is possible there."""
        return self.allowed.any(axis=1)


class Grid:
    """The points in cells of one site and day. A redd with no date stands at mid-season."""

    def __init__(self, points: Points, site: np.ndarray) -> None:
        time = np.nan_to_num(z_scores(points.features[:, 2:])[:, 0])
        allowed = points.allowed | ~points.is_open[:, None]
        self._keys, self.cell = distinct_rows(np.column_stack([site, time, allowed]))
        self._weight, self._species = points.weight * points.is_open, allowed.shape[1]
        kind = points.code % (self._species + 1)  # the unknown come last
        self._slot = (points.is_redd * len(self._keys) + self.cell) * (self._species + 1) + kind

    def cells(self, used: np.ndarray | bool = True) -> Cells:
        """Every cell, with its tallies of the points that are `used`."""
        keys, shape = self._keys, (2, len(self._keys), self._species + 1)
        tally = np.bincount(self._slot, self._weight * used, np.prod(shape)).reshape(shape)
        return Cells(
            site=keys[:, 0].astype(np.int64),
            time=keys[:, 1],
            allowed=keys[:, 2:] > 0,
            known=tally[1, :, :-1],
            fish=tally[0, :, :-1],
            unknown=tally[1, :, -1],
            sites=int(keys[:, 0].max()) + 1,
        )


def gather(
    nests: Evidence,
    own: np.ndarray,
    frame: Frame | None,
    live: Evidence | None,
    season: str,
    names: list[str],
    limits: Limits,
    river: River | None,
    habitat: Habitat,
    feedback: Feedback,
) -> Points:
    """The redds `own` of one season, and its live fish."""
    parts, weight = [(nests, own)], nests.counts[own]
    votes = np.ones(len(own), np.int64)
    if live is not None:
        use = (live.seasons == season) & np.isin(live.species, names) & (live.counts > 0)
        use = np.flatnonzero(use)
        keys = live.counts[use], values.codes(live.species[use]), *live.features[use].T
        use = use[np.lexsort((live.measures[use], values.codes(live.reaches[use]), *keys))]
        parts.append((live, use))
        votes = np.r_[votes, live.counts[use]]
        # Beyond a pair, fish that are seen together are not so many pieces of evidence.
        weight = np.r_[weight, np.minimum(live.counts[use], np.sqrt(2 * live.counts[use]))]
    given, species, exact, reaches, measures = (
        np.concatenate([getattr(part, column)[rows] for part, rows in parts])
        for column in ("features", "species", "exact", "reaches", "measures")
    )
    features = model_positions(given, exact, reaches, measures, frame)
    code, dated = pd.Index(names, dtype=object).get_indexer(species), ~np.isnan(features[:, 2])
    middle = _run_middles(features[dated, 2], code[dated], len(names))
    allowed = limits.allowed(
        names, lowest_positions(features, exact, reaches, measures, frame), river, middle
    )
    barred = (code >= 0) & ~allowed[np.arange(len(code)), code] if len(names) else code >= 0
    if barred.any():
        feedback.warn(
            f"{counted(barred.sum(), 'known redd or fish')} outside the place or dates allowed "
            "for its species keeps that species, and is not used to predict other redds. Check "
            "that those restrictions are reliable."
        )
    inside = habitat.allowed(reaches, given[:, :2], names)
    allowed &= inside
    barred = (code >= 0) & ~allowed[np.arange(len(code)), code] if len(names) else barred
    present = np.isin(np.arange(len(names)), code[(code >= 0) & dated & ~barred])
    weight = np.where(barred | ~dated, 0, weight)
    is_redd = np.arange(len(code)) < len(own)
    point = np.repeat(np.arange(len(code)), votes)
    voters = given, exact, values.codes(reaches), code, is_redd, inside
    return Points(
        features=features,
        code=code,
        weight=weight,
        is_redd=is_redd,
        allowed=allowed & present,
        block=_blocks(features, reaches[: len(own)]),
        electorate=Electorate(*(column[point] for column in voters)),
        point=point,
    )


def _run_middles(days: np.ndarray, code: np.ndarray, species: int) -> np.ndarray:
    """Each species' median day, or the season's for one that was not seen in it."""
    overall = np.median(days) if len(days) else 0.0
    return pd.Series(days).groupby(code).median().reindex(range(species)).fillna(overall).to_numpy()


def _blocks(features: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """All that was seen on one reach and day is held out together. A fish has its nearest redd's
    reach, and redds with no reach go by squares of 2 km."""
    xy = features[:, :2]
    block = values.codes(reach) if (reach != "").all() else None
    if block is None:
        block = distinct_rows(xy[: len(reach)] // _BLOCK_M)[1]
    if len(block):
        block = np.r_[block, block[nearest(point_tree(xy[: len(reach)]), xy[len(reach) :])[1]]]
    else:
        block = np.zeros(len(xy))
    pairs = np.column_stack([np.nan_to_num(features[:, 2]), block])
    return distinct_rows(pairs)[1]
