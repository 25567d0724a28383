"""The published vote, for redds with a position and for those with only a date and a reach."""

from __future__ import annotations

import numpy as np

from ..arrays import blocks, distinct_rows
from .knn import vote, z_scores

SAME_RUN_DAYS = 14
"""A reach's own voters decide only if there are enough within this many days."""
_REACH_STEP = 2**24


class Electorate:
    """A season's redds and fish, with one row for each fish.

    `features` are easting, northing and day, and `exact` marks the positions that are GPS fixes.
    `code` is the species and `reach` a number for the reach. Each is -1 where it is unknown.
    `allowed` has a column for each species, and says whether it may be given to each row.
    """

    def __init__(
        self,
        features: np.ndarray,
        exact: np.ndarray,
        reach: np.ndarray,
        code: np.ndarray,
        is_redd: np.ndarray,
        allowed: np.ndarray,
    ) -> None:
        self._allowed = allowed
        self._scores, self._days = z_scores(features), features[:, 2]
        self._exact, self._reach, self._code = exact, reach.astype(np.int64), code
        voters = np.flatnonzero((code >= 0) & ~np.isnan(self._days))
        # A fixed order, so that voters at the same distance are met alike whatever the rows' order.
        self.voters = voters[np.lexsort((~is_redd[voters], code[voters], *features[voters].T))]

    def predict(
        self, asked: np.ndarray, voters: np.ndarray, neighbours: int, leave_out: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """The winning species and its share of the votes, or -1 and NaN where none can vote.

        With `leave_out`, the rows asked about are among the voters, and have no say on themselves.
        """
        if self._allowed[asked].all():
            return self._predict(asked, voters, neighbours, leave_out)
        winner, share = np.full(len(asked), -1), np.full(len(asked), np.nan)
        # A known redd outside its species' habitat is not among the voters that it would hear.
        leaves = leave_out & self._allowed[asked, self._code[asked]]
        kinds, kind = distinct_rows(np.column_stack([leaves, self._allowed[asked]]).astype(float))
        for number, flags in enumerate(kinds > 0):
            rows, eligible = kind == number, voters[flags[1:][self._code[voters]]]
            winner[rows], share[rows] = self._predict(
                asked[rows], eligible, neighbours, bool(flags[0])
            )
        return winner, share

    def _predict(
        self, asked: np.ndarray, voters: np.ndarray, neighbours: int, leave_out: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        winner, share = np.full(len(asked), -1), np.full(len(asked), np.nan)
        if len(voters) <= leave_out:
            return winner, share
        scores, placed = self._scores, voters[~np.isnan(self._scores[voters, 0])]
        dated = ~np.isnan(self._days[asked])
        enough = len(placed) >= min(neighbours + leave_out, len(voters))
        by_place = self._exact[asked] & (enough | (~dated & bool(len(placed))))
        number = np.full(len(scores), -1)
        number[placed] = np.arange(len(placed))
        for rows, width in ((by_place & dated, 3), (by_place & ~dated, 2)):
            if rows.any():
                winner[rows], share[rows] = vote(
                    scores[placed, :width],
                    self._code[placed],
                    scores[asked[rows], :width],
                    neighbours,
                    number[asked[rows]] if leave_out else None,
                )
        if (rows := ~by_place & dated).any():
            winner[rows], share[rows] = self._by_date(asked[rows], voters, neighbours, leave_out)
        return winner, share

    def _by_date(
        self, asked: np.ndarray, voters: np.ndarray, neighbours: int, leave_out: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        days, code = np.nan_to_num(self._days).astype(np.int64), self._code
        own = code[asked] if leave_out else None
        count = min(neighbours, len(voters) - leave_out)
        winner, share, _ = _vote_on_line(days[voters], code[voters], days[asked], count, own)
        keys = self._reach * _REACH_STEP + days
        local, support, radius = _vote_on_line(keys[voters], code[voters], keys[asked], count, own)
        use = (self._reach[asked] >= 0) & (radius <= SAME_RUN_DAYS)
        return np.where(use, local, winner), np.where(use, support, share)


def _vote_on_line(
    voters: np.ndarray, species: np.ndarray, at: np.ndarray, count: int, own: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The winner, its share, and how far off the last voter was. `own` is a vote to take away.

    Many voters share a day, so all vote who are as near as the kth. A tie goes to the species with
    the nearest voter, and then to the one with the most voters in all.
    """
    order = np.argsort(voters, kind="stable")
    line, kinds = voters[order], np.arange(species.max() + 1)
    each = [line[species[order] == kind] for kind in kinds]
    reach_out = count + (own is not None)
    far = np.full(reach_out, 2**60, np.int64)
    radius, padded = np.empty(len(at), np.int64), np.concatenate([-far, line, far])
    for block in blocks(len(at), max(1_000_000 // reach_out, 1)):
        window = np.searchsorted(line, at[block])[:, None] + np.arange(2 * reach_out)
        radius[block] = np.sort(np.abs(padded[window] - at[block, None]))[:, reach_out - 1]
    tally, nearest, total = np.zeros((3, len(at), len(kinds)), np.int64)
    for kind, places in enumerate(each):
        skip = np.zeros(len(at), np.int64) if own is None else (own == kind).astype(np.int64)
        within = np.searchsorted(places, at + radius, "right") - np.searchsorted(
            places, at - radius
        )
        tally[:, kind], total[:, kind] = within - skip, len(places) - skip
        ends, start = np.concatenate([-far[:1], places, far[:1]]), np.searchsorted(places, at)
        nearest[:, kind] = np.minimum(at - ends[start], ends[start + 1 + skip] - at)
    winner = np.lexsort((-total, nearest, -tally))[:, 0]
    return winner, tally[np.arange(len(at)), winner] / tally.sum(axis=1), radius
