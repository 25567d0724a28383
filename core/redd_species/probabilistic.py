"""A probability for each species at each redd, from run timing and from where it was seen."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from .. import glossary as g
from ..cancel import checkpoint, iter_cancellable
from ..errors import counted
from ..feedback import LOGGING, Feedback
from ..geometry.points import nearest, point_tree
from ..geometry.working_crs import in_one_crs
from ..sample_frame.frame import Frame
from ..sample_frame.river import River
from ..seeds import settle_seed
from ..species import NOT_COUNTED, not_counted
from ..tables.outputs import stack_seasons
from ..tables.records import Table, as_records
from .accuracy import KNN_ACCURACY, assessment, estimate_rows, likeliest
from .averaging import ALONG_STREAM, STRAIGHT, choose_sites, describe_weights, fit_candidates
from .chances import DRAWS, Chances, check_species, classified, pick
from .classify import Classified
from .cross_validation import FOLDS, cross_validate
from .evidence import read_evidence, report_result
from .habitat import Habitat
from .limits import Limits
from .mixture import Likelihood
from .points import Grid, Points, gather
from .sampling import sample_posterior

SEEN_ON_REDD = "seen_on_redd"
_IMPOSSIBLE = "no species is possible there"
_FAR = "No known redd or live fish is near, so check those predictions."
_FLAG_MEANINGS = {
    "far in space": _FAR,
    "far in time": _FAR,
    "far in space and time": _FAR,
    "no date": "The middle of the season is assumed.",
    "no evidence": "The season has no redd or live fish of known species, so they stay unknown.",
    _IMPOSSIBLE: "The habitat, upstream limits or dates rule out every species that was seen.",
}
_FEW_KNOWN = 5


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

    With a `frame`, distances may follow the stream, and no redd is given a species outside its
    marked habitat. A redd is flagged if no known redd or live fish lies within `far_m` of it, or
    within `far_days`. The seed decides only `sp_draws`.
    """
    ignored = not_counted(ignore_species)
    seen, nests, live = read_evidence(redds, fish, species, ignored, feedback)
    reaches = None if frame is None else Frame(as_records(frame, "frame", feedback))
    limits = limits or Limits()
    river = _river(reaches, limits, feedback)
    options = _Options(river, far_m, far_days, settle_seed(seed, feedback))
    checkpoint()
    voting = [*nests.species, *(() if live is None else live.species[live.counts > 0])]
    names = sorted(set(voting) - {g.UNKNOWN, *ignored})
    check_species(seen.records, names)
    habitat = Habitat(reaches)
    habitat.warn_of_known(seen, nests.species)
    chances, flags = Chances.certain(nests.species, names), np.full(len(nests.species), "", object)
    seasons, tables = sorted(set(nests.seasons)), {}
    for number, season in enumerate(seasons):
        step = feedback.part(number / len(seasons), (number + 1) / len(seasons)).in_season(season)
        own = (nests.seasons == season) & ~np.isin(nests.species, ignored)
        own = np.flatnonzero(own & ~seen.absent & (nests.exact | ~np.isnan(nests.features[:, 2])))
        points = gather(
            nests,
            own,
            frame=reaches,
            live=live,
            season=season,
            names=names,
            limits=limits,
            river=river,
            habitat=habitat,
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
    report_result(seen, nests.species, final, ignored, ruled_out=flags == _IMPOSSIBLE)
    for flag, count in pd.Series(flags[flags != ""], dtype=object).value_counts().items():
        feedback.warn(
            f"The species of {counted(count, 'unknown redd')} is doubtful, and field {g.SP_FLAG} "
            f"marks them as '{flag}'. {_FLAG_MEANINGS[flag]}"
        )
    table = classified(seen, nests.species, final, share, chances, flags)
    return Classified(table, stack_seasons(tables).reset_index(drop=True))


def _river(frame: Frame | None, limits: Limits, feedback: Feedback) -> River | None:
    """None if the frame does not say how its reaches join. Only upper limits cannot do without."""
    if frame is None or not len(frame.parts[0]):
        return None
    if limits.upper is None and not all(map(frame.records.find, (g.DOWN_ID, g.MOUTH_M))):
        feedback.info(
            f"{frame.records} does not say how its reaches join, so species are predicted from "
            "straight-line distances."
        )
        return None
    return River(frame)


def _classify(
    points: Points, names: list[str], options: _Options, feedback: Feedback
) -> tuple[np.ndarray, np.ndarray, np.ndarray, pd.DataFrame]:
    """The unknown redds' probabilities, draws and flags, and the season's accuracy table."""
    unknown = points.code < 0
    probability = np.zeros((unknown.sum(), len(names)))
    draws, flags = np.full((unknown.sum(), DRAWS), -1, np.int8), _flags(points, options)[unknown]
    if not points.is_evidence.any() or not points.is_redd.any():
        empty = assessment(np.zeros((0, len(names))), points.code[:0], names, feedback)
        return probability, draws, flags, empty

    sites, site = choose_sites(points.features[:, :2])
    grid, distances = Grid(points, site), {STRAIGHT: cdist(sites, sites)}
    if options.river is not None:
        distances[ALONG_STREAM] = options.river.distances(sites)
    cells = grid.cells()
    candidates = fit_candidates(cells, distances, feedback.part(0, 0.4))
    feedback.info(describe_weights(candidates))
    posterior = sample_posterior(candidates, cells, feedback.part(0.4, 0.6))

    model, random = Likelihood(cells), np.random.RandomState([options.seed, 6])
    asked, wanted = points.is_open[unknown], grid.cell[unknown & points.is_open]
    redds, by_cell, attendance = cells.known.sum(axis=1) + cells.unknown, 0 * cells.known, []
    for number, coefficients in enumerate(iter_cancellable(posterior, 1)):
        shares = model.shares(coefficients)
        chances = shares.unknown
        by_cell += chances
        draws[asked, number] = pick(chances[wanted], random)
        of_species = np.maximum(redds[:, None] * shares.redds, 1e-300)
        attendance.append(np.average(shares.attendance, axis=0, weights=of_species))
    probability[asked] = by_cell[wanted] / DRAWS

    present = np.flatnonzero(points.allowed.any(axis=0))
    if len(present) == 1 and asked.any():
        feedback.warn(
            f"All the known redds and live fish are {names[present[0]]}, so every unknown redd is "
            "classified as that species."
        )
    _warn_of_little_evidence(points, draws[asked], names, feedback)
    best = max(candidates, key=lambda own: round(own.weight, 9))
    held_out = cross_validate(points, grid, best, feedback.part(0.65, 1))
    kind = f"{FOLDS}-fold cross-validated (mean of {counted(len(held_out.model), 'repeat')})"
    seen = np.array(attendance)[:, present]
    tables = [
        assessment(held_out.model, held_out.truth, names, feedback, kind),
        estimate_rows(SEEN_ON_REDD, np.array(names)[present], seen.mean(axis=0), seen),
    ]
    if held_out.vote is not None:
        feedback.info(
            "In the same cross-validation, the published k-nearest-neighbour method has an "
            f"accuracy of {held_out.vote:.3f}."
        )
        row = estimate_rows(KNN_ACCURACY, np.array([g.ALL]), np.array([held_out.vote]))
        tables.append(row.assign(**{g.N: len(held_out.truth)}))
    return probability, draws, flags, pd.concat(tables, ignore_index=True)


def _warn_of_little_evidence(
    points: Points, draws: np.ndarray, names: list[str], feedback: Feedback
) -> None:
    """Names a species with few known redds that may own few of the unknown redds, or most."""
    for code, name in enumerate(names):
        known = points.weight[points.is_redd & (points.code == code)].sum()
        if known < _FEW_KNOWN:
            low, high = np.quantile((draws == code).sum(axis=0), [0.025, 0.975])
            if high - low >= max(len(draws) / 2, _FEW_KNOWN):
                feedback.warn(
                    f"With {counted(known, f'known {name} redd')}, the evidence is weak: from "
                    f"{low:.0f} to {high:.0f} of the {len(draws):,} unknown redds may be {name}. "
                    "Live fish, or the first and last days of the runs, would narrow that."
                )


def _flags(points: Points, options: _Options) -> np.ndarray:
    evidence = points.is_evidence
    flags, dated = np.full(len(evidence), "", object), ~np.isnan(points.features[:, 2])
    if evidence.any():
        xy, day = points.features[:, :2], np.nan_to_num(points.features[:, 2:])
        far = nearest(point_tree(xy[evidence]), xy)[0] > options.far_m
        late = nearest(point_tree(np.unique(day[evidence])[:, None]), day)[0] > options.far_days
        kinds = ["far in space and time", "far in space", "far in time"]
        flags[:] = np.select([~dated, far & late, far, late], ["no date", *kinds], "")
    flags[~points.is_open] = _IMPOSSIBLE if evidence.any() else "no evidence"
    return flags
