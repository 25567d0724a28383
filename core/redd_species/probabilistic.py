"""A probability for each species at each redd, from run timing and from where it was seen."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from .. import glossary as g
from ..arrays import distinct_rows
from ..cancel import checkpoint, iter_cancellable
from ..errors import counted
from ..feedback import LOGGING, Feedback
from ..geometry.points import nearest, point_tree
from ..geometry.working_crs import in_one_crs
from ..sample_frame.frame import Frame
from ..sample_frame.river import River
from ..seeds import settle_seed
from ..species import NOT_COUNTED, not_counted
from ..tables import values
from ..tables.outputs import stack_seasons
from ..tables.records import Table, as_records
from .accuracy import assessment, estimate_rows, likeliest
from .chances import DRAWS, Chances, check_species, classified, pick
from .classify import Classified
from .evidence import Evidence, read_evidence, report_result
from .knn import z_scores
from .limits import Limits
from .mixture import Cells
from .positions import lowest_positions, model_positions
from .tuning import ALONG_STREAM, FOLDS, STRAIGHT, choose_sites, tune
from .voting import Electorate

SEEN_ON_REDD, KNN_ACCURACY = "seen_on_redd", "knn_accuracy"
_BLOCK_M = 2000.0


class _Points(NamedTuple):
    """A season's redds and then its fish. `code` is the species, or -1 for an unknown redd."""

    features: np.ndarray
    code: np.ndarray
    weight: np.ndarray
    is_redd: np.ndarray
    allowed: np.ndarray
    fold: np.ndarray
    electorate: Electorate
    """The published vote, in which each fish has a row."""
    point: np.ndarray
    """The point of each of its rows."""


@dataclass(frozen=True)
class _Options:
    river: River | None
    far_m: float
    far_days: float
    seed: int


@in_one_crs
def classify_probabilistic(
    redds: Table,
    fish: Table | None = None,
    frame: Table | None = None,
    limits: Limits | None = None,
    species: str = "",
    ignore_species: Collection[str] = NOT_COUNTED,
    far_m: float = 5000.0,
    far_days: float = 21.0,
    seed: int | None = None,
    feedback: Feedback = LOGGING,
) -> Classified:
    """Give each unknown redd its probabilities by the model of `mixture`, season by season.

    The model is the project's own: P(species s | unknown) = pₛ(1 − qₛ)/Σₛpₛ(1 − qₛ).

    With a `frame`, distances may follow the stream. A redd is flagged if no known redd or live fish
    lies within `far_m` of it, or within `far_days`. The seed decides only `sp_draws`.
    """
    ignored = not_counted(ignore_species)
    seen, nests, live = read_evidence(redds, fish, species, ignored, feedback)
    reaches = None if frame is None else Frame(as_records(frame, "frame", feedback))
    river = River(reaches) if reaches is not None and len(reaches.parts[0]) else None
    options = _Options(river, far_m, far_days, settle_seed(seed, feedback))
    checkpoint()
    voting = [*nests.species, *(() if live is None else live.species[live.counts > 0])]
    names = sorted(set(voting) - {g.UNKNOWN, *ignored})
    check_species(seen.records, names)
    chances, flags = Chances.certain(nests.species, names), np.full(len(nests.species), "", object)
    seasons, tables = sorted(set(nests.seasons)), {}
    for number, season in enumerate(seasons):
        step = feedback.part(number / len(seasons), (number + 1) / len(seasons)).in_season(season)
        own = (nests.seasons == season) & ~np.isin(nests.species, ignored)
        own = np.flatnonzero(
            own & ~seen.only_gone & (nests.exact | ~np.isnan(nests.features[:, 2]))
        )
        points = _gather(
            nests,
            own,
            frame=reaches,
            live=live,
            season=season,
            names=names,
            limits=limits or Limits(),
            river=river,
            feedback=step,
        )
        probability, draws, flagged, tables[season] = _classify(points, names, options, step)
        unknown = nests.species[own] == g.UNKNOWN
        chances.probability[own[unknown]], chances.draws[own[unknown]] = probability, draws
        flags[own[unknown]] = flagged

    predicted = (nests.species == g.UNKNOWN) & chances.probability.any(axis=1)
    final, share = nests.species.copy(), np.where(nests.species == g.UNKNOWN, np.nan, 1.0)
    if predicted.any():
        final[predicted] = np.array(names, dtype=object)[likeliest(chances.probability[predicted])]
        share[predicted] = chances.probability[predicted].max(axis=1)
    report_result(seen, nests.species, final, ignored)
    for flag, count in pd.Series(flags[flags != ""], dtype=object).value_counts().items():
        feedback.warn(f"Flagged in {g.SP_FLAG}: {counted(count, 'redd')}, {flag}.")
    table = classified(seen, nests.species, final, share, chances, flags)
    return Classified(table, stack_seasons(tables).reset_index(drop=True))


def _gather(
    nests: Evidence,
    own: np.ndarray,
    frame: Frame | None,
    live: Evidence | None,
    season: str,
    names: list[str],
    limits: Limits,
    river: River | None,
    feedback: Feedback,
) -> _Points:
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
    middle = float(np.median(features[dated, 2])) if dated.any() else 0.0
    allowed = limits.allowed(
        names, lowest_positions(features, exact, reaches, measures, frame), river, middle
    )
    barred = (code >= 0) & ~allowed[np.arange(len(code)), code] if len(names) else code >= 0
    if barred.any():
        feedback.warn(
            f"{counted(barred.sum(), 'known redd or fish')} beyond the limits of its species keeps "
            "that species, and is no evidence for others. Check that the limits are reliable."
        )
    present = np.isin(np.arange(len(names)), code[(code >= 0) & dated & ~barred])
    weight = np.where(barred | ~dated, 0, weight)
    is_redd = np.arange(len(code)) < len(own)
    point = np.repeat(np.arange(len(code)), votes)
    voters = given, exact, values.codes(reaches), code, is_redd
    return _Points(
        features=features,
        code=code,
        weight=weight,
        is_redd=is_redd,
        allowed=allowed & present,
        fold=_folds(features, reaches[: len(own)]),
        electorate=Electorate(*(column[point] for column in voters)),
        point=point,
    )


def _folds(features: np.ndarray, reach: np.ndarray) -> np.ndarray:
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
    return distinct_rows(pairs)[1] % FOLDS


def _classify(
    points: _Points, names: list[str], options: _Options, feedback: Feedback
) -> tuple[np.ndarray, np.ndarray, np.ndarray, pd.DataFrame]:
    """The unknown redds' probabilities, draws and flags, and the season's accuracy table."""
    unknown, open_ = points.code < 0, points.allowed.any(axis=1)
    evidence = (points.code >= 0) & (points.weight > 0)
    probability, draws = (
        np.zeros((len(unknown), len(names))),
        np.full((len(unknown), DRAWS), -1, np.int8),
    )
    flags = _flags(points, evidence, options)
    flags[~open_] = "no species is possible there" if evidence.any() else "no evidence"
    if not evidence.any() or not points.is_redd.any():
        empty = assessment(np.zeros((0, len(names))), points.code[:0], names, feedback)
        return probability[unknown], draws[unknown], flags[unknown], empty

    sites, site = choose_sites(points.features[:, :2])
    cells, fold, cell = _cells(points, site, open_)
    distances = {STRAIGHT: cdist(sites, sites)}
    if options.river is not None:
        distances[ALONG_STREAM] = options.river.distances(sites)
    tuned = tune(cells, fold, distances, feedback.part(0, 0.9))
    fitted, random = tuned.model.fit(cells, tuned.start), np.random.RandomState([options.seed, 6])
    feedback.info(f"By cross-validation, {tuned.setting}.")
    wanted, asked = cell[unknown & open_], unknown & open_
    probability[asked] = tuned.model.chances(fitted.mode, cells)[1][wanted]
    others = fitted.draws(DRAWS, random)
    for number, point in enumerate(iter_cancellable(others, 1)):
        draws[asked, number] = pick(tuned.model.chances(point, cells)[1][wanted], random)

    known = evidence & points.is_redd
    table = assessment(tuned.held_out[cell[known]], points.code[known], names, feedback)
    present = np.flatnonzero(points.allowed.any(axis=0))
    if len(present) == 1 and unknown.any():
        feedback.warn(f"All the evidence is of {names[present[0]]}, and so is every unknown redd.")
    seen = np.array([tuned.model.seen(point) for point in [fitted.mode, *others]])[:, present]
    extra = [estimate_rows(SEEN_ON_REDD, np.array(names)[present], seen[0], seen[1:])]
    extra += _knn_accuracy(points, evidence, feedback)
    table = pd.concat([table, *extra], ignore_index=True)
    return probability[unknown], draws[unknown], flags[unknown], table


def _cells(
    points: _Points, site: np.ndarray, open_: np.ndarray
) -> tuple[Cells, np.ndarray, np.ndarray]:
    """The cells, their folds, and each point's cell. A redd with no date stands at mid-season."""
    time = np.nan_to_num(z_scores(points.features[:, 2:])[:, 0])
    allowed = points.allowed | ~open_[:, None]
    keys = np.column_stack([points.fold, site, time, allowed])
    keys, cell = distinct_rows(keys)
    weight, species = points.weight * open_, points.allowed.shape[1]
    tally = np.zeros((2, len(keys), species + 1))
    np.add.at(tally, (points.is_redd.astype(int), cell, points.code), weight)
    site, allowed = keys[:, 1].astype(np.int64), keys[:, 3:] > 0
    cells = Cells(
        site=site,
        time=keys[:, 2],
        allowed=allowed,
        known=tally[1, :, :-1],
        fish=tally[0, :, :-1],
        unknown=tally[1, :, -1],
    )
    return cells, keys[:, 0], cell


def _flags(points: _Points, evidence: np.ndarray, options: _Options) -> np.ndarray:
    flags, dated = np.full(len(evidence), "", object), ~np.isnan(points.features[:, 2])
    if evidence.any():
        xy, day = points.features[:, :2], np.nan_to_num(points.features[:, 2:])
        far = nearest(point_tree(xy[evidence]), xy)[0] > options.far_m
        late = nearest(point_tree(np.unique(day[evidence])[:, None]), day)[0] > options.far_days
        kinds = ["far in space and time", "far in space", "far in time"]
        flags[:] = np.select([~dated, far & late, far, late], ["no date", *kinds], "")
    return flags


def _knn_accuracy(points: _Points, evidence: np.ndarray, feedback: Feedback) -> list[pd.DataFrame]:
    """The published vote on the same folds, for comparison. Each fish has a vote."""
    voters, right = points.electorate.voters, []
    voters = voters[evidence[points.point[voters]]]
    fold, is_redd = points.fold[points.point[voters]], points.is_redd[points.point[voters]]
    for number in range(FOLDS):
        others, asked = voters[fold != number], voters[(fold == number) & is_redd]
        if len(others) and len(asked):
            guess, _ = points.electorate.predict(asked, others, 3)
            right += (guess == points.code[points.point[asked]]).tolist()
    if not right:
        return []
    feedback.info(f"On the same folds the published vote has an accuracy of {np.mean(right):.3f}.")
    row = estimate_rows(KNN_ACCURACY, np.array([g.ALL]), np.array([np.mean(right)]))
    return [row.assign(**{g.N: len(right)})]
