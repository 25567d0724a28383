"""Expected redds in every reach of a frame, as the table that makes a distribution map."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, counted, listed
from ..feedback import LOGGING, Feedback
from ..geometry.working_crs import in_one_crs
from ..sample_frame.frame import Frame
from ..sample_frame.species_habitat import PREFIX, habitat_field
from ..species import NOT_COUNTED, species_names
from ..tables.outputs import extend, new_table
from ..tables.records import Table, as_records
from .held_out import WHOLE_REACHES, Accuracy, held_out_accuracy
from .history import History, SpeciesHistory
from .learning import FEWEST_REACHES, FEWEST_REDDS, SPECIES_PREFIX, Reaches
from .model import Forecast, forecast
from .nontarget import nontarget_reaches
from .seasons import season_key, years_of
from .sizes import draw_sizes
from .tuning import tuned_fit

_CORE_SHARE, _POOR_CV, _LOW_COVERAGE = 0.5, 0.7, 0.85
_SPECIES_CORRELATION = 0.5


class Prediction(NamedTuple):
    reaches: pd.DataFrame
    accuracy: pd.DataFrame


class _Species(NamedTuple):
    """Arrays are in the frame's order."""

    past: SpeciesHistory
    redds: Forecast
    se: np.ndarray
    accuracy: list[Accuracy]


@in_one_crs
def predict_reaches(
    frame: Table,
    history: Table,
    *,
    species: Sequence[str] = (),
    season: str = "",
    covariates: Sequence[str] = (),
    feedback: Feedback = LOGGING,
) -> Prediction:
    """Predict the redds of the given species together, or of all, in a season or else the next.

    Every season of the history is learnt from, including the one that is predicted.
    """
    design = Frame(as_records(frame, "frame", feedback))
    past = History(design, as_records(history, "history", feedback))
    reaches, season = Reaches(design, covariates), season.strip()
    if not (reaches.tree.parent >= 0).any():
        feedback.info(f"{design.records} has no lines or links, so neighbours are not used.")
    elif not design.records.field_of(g.DOWN_ID):
        feedback.info(f"{design.records} has no down_id, so the nearest reaches are neighbours.")
    names, wanted = _choose_species(past, species)
    season = _name_season(past, season)
    found = {}
    for number, name in enumerate(names):
        step = feedback.part(number / len(names), (number + 1) / len(names))
        if (own := _species_history(past, reaches, name, needed=name in wanted)) is not None:
            found[name] = _predict(reaches, own, name, season, judged=name in wanted, feedback=step)
    shown = {name: own for name, own in found.items() if name in wanted}
    if not shown:
        raise UserError(
            f"{past.records} has no {_of(listed(wanted))}redds in the reaches of "
            f"{design.records}, so nothing can be predicted. Check its species and reach ids."
        )
    has_redds = np.any([past.of(name).redds.any(axis=1) for name in past.species], axis=0)
    modelled = np.sum([own.redds.mean for own in shown.values()], axis=0)
    nontarget = nontarget_reaches(design, has_redds) & (modelled > 0)
    if (doubtful := nontarget_reaches(design, np.zeros_like(has_redds)) & has_redds).any():
        feedback.warn(
            f"{past.records} has redds in {counted(doubtful.sum(), 'reach')} with the status "
            f"nontarget ({design.identified(doubtful)}), so redds are predicted there. If the "
            "habitat has since been lost, record that with Mark species habitat."
        )
    kept = [_within(own, ~nontarget) for own in shown.values()]
    columns = _columns(reaches, kept, past.seasons, season)
    title = listed(name for name in shown if name != g.UNKNOWN), season or "next season"
    columns[g.PREDICTED_FOR] = np.full(len(design), ", ".join(filter(None, title)), object)
    expected = {name: own.redds.mean for name, own in found.items()}
    columns[g.DRAW_SIZE] = draw_sizes(design, expected, wanted)
    if len(found) > 1:
        columns |= {species_field(name): redds * ~nontarget for name, redds in expected.items()}
    if nontarget.any():
        columns[g.MODEL_EXPECTED] = modelled
        feedback.info(
            f"No redds are expected in {counted(nontarget.sum(), 'reach')} with the status "
            f"nontarget ({design.identified(nontarget)}), which the map shows as not habitat."
        )
    _report(design, columns, feedback)
    return Prediction(_added_to(design, columns), _accuracy_table(shown))


def species_field(species: str) -> str:
    """The field for one species' expected redds.

    >>> species_field("steelhead")
    'exp_sthd'
    """
    return SPECIES_PREFIX + habitat_field(species).removeprefix(PREFIX)


def _of(species: str) -> str:
    return "" if species in ("", g.UNKNOWN) else f"{species} "


def _choose_species(past: History, given: Sequence[str]) -> tuple[list[str], list[str]]:
    """Those to fit, and those of them that the result is of."""
    wanted = sorted(set(species_names(given)) - {g.ALL})
    if past.species == [g.UNKNOWN]:
        if len(wanted) > 1:
            raise UserError(
                f"{past.records} names no species, so only one species can be predicted from it. "
                "Choose one, or add a species field."
            )
        return wanted or past.species, wanted or past.species
    if missing := [name for name in wanted if name not in past.species]:
        raise UserError(
            f"{past.records} has no counts of {listed(missing)}. It has: {listed(past.species)}."
        )
    names = [name for name in past.species if name in wanted or name not in NOT_COUNTED]
    return names or past.species, wanted or names or past.species


def _name_season(past: History, season: str) -> str:
    """As the history spells it, if it is there."""
    own = [name for name in past.seasons if season and season_key(name) == season_key(season)]
    if season and not own:
        is_new = years_of(season) or season.isdigit() or not any(map(years_of, past.seasons))
        say = past.records.feedback.info if is_new else past.records.feedback.warn
        say(
            f"{past.records} has no counts for {season}, so the size of that run is unknown, and "
            f"the intervals are wider. It has: {listed(filter(None, past.seasons), 12) or 'one'}."
        )
    return own[0] if own else season


def _species_history(
    past: History, reaches: Reaches, species: str, needed: bool
) -> SpeciesHistory | None:
    """None if there are no redds, or too few of a species that only the draw size would use."""
    records, whole = past.records, past.of(species)
    own = reaches.within_habitat(whole, species)
    if (outside := whole.redds.any(axis=1) & (reaches.habitat(species) == 0)).any():
        records.feedback.warn(
            f"{records} has {species} redds outside the habitat that is marked in "
            f"{past.frame.records}, in {counted(outside.sum(), 'reach')} "
            f"({past.frame.identified(outside)}). None is expected there. Check the species, or "
            "extend the habitat with Mark species habitat."
        )
    redds, known = own.redds.sum(), own.effort.any(axis=1).sum()
    if redds >= FEWEST_REDDS and known >= FEWEST_REACHES:
        return own
    found = f"{records} has {counted(redds, f'{_of(species)}redd')} in {counted(known, 'reach')}"
    if needed and redds > 0:
        records.feedback.warn(f"{found}. That is too few to say much about where they are built.")
        return own
    records.feedback.info(f"{found}, so that species is left out.")
    return None


def _predict(
    reaches: Reaches,
    past: SpeciesHistory,
    species: str,
    season: str,
    *,
    judged: bool,
    feedback: Feedback,
) -> _Species:
    counts = reaches.counts(past, species, season)
    fit = tuned_fit(counts, feedback.part(0, 0.7))
    redds = Forecast(*map(reaches.in_frame_order, forecast(counts, fit)))
    accuracy = held_out_accuracy(counts, fit, feedback.part(0.7, 1)) if judged else []
    title, chosen = "All redds" if species == g.UNKNOWN else species.capitalize(), fit.smoothing
    km = chosen.network_range * np.median(reaches.lengths) / 1000
    feedback.info(
        f"{title}: the model was fitted to {counted(past.redds.sum(), 'redd')} in "
        f"{counted(len(past.seasons), 'season')}. A reach's prediction draws mostly on its own "
        f"counts and on those within about {km:,.1f} km along the stream. Each year back has "
        f"{chosen.memory:.0%} of the weight of the one after."
    )
    for test in accuracy:
        what = "reaches" if test.held_out == WHOLE_REACHES else "seasons of known reaches"
        is_poor = test.inside < _LOW_COVERAGE and test.counts >= 20
        (feedback.warn if is_poor else feedback.info)(
            f"{title}, held-out {what}: the root mean square error is {test.error:.3g} redds, "
            f"against {test.even_error:.3g} for a constant density. The 95% prediction intervals "
            f"contain {test.inside:.0%} of {counted(test.counts, 'count')}."
        )
    se = redds.mean / np.sqrt(reaches.in_frame_order(fit.rates.shape))
    return _Species(past, redds, se, accuracy)


def _within(own: _Species, habitat: np.ndarray) -> _Species:
    redds = Forecast(*(values * habitat for values in own.redds))
    return own._replace(redds=redds, se=own.se * habitat)


def _columns(
    reaches: Reaches, species: list[_Species], seasons: list[str], season: str
) -> dict[str, Any]:
    mean = np.sum([own.redds.mean for own in species], axis=0)
    variance = _joint_variance([np.sqrt(own.redds.variance) for own in species])
    se = np.sqrt(_joint_variance([own.se for own in species]))
    lower, upper = Forecast(mean, variance).interval()
    redds, walked = np.zeros((2, len(mean), len(seasons)))
    for own in species:
        place = [seasons.index(name) for name in own.past.seasons]
        redds[:, place] += own.past.redds
        walked[:, place] += own.past.effort
    known, last = walked.any(axis=1), len(seasons) - 1 - (walked[:, ::-1] > 0).argmax(axis=1)
    surveyed = walked[:, seasons.index(season)] > 0 if season and season in seasons else known
    even = reaches.lengths * mean.sum() / reaches.lengths[mean > 0].sum()
    basis = np.select(
        [mean == 0, surveyed, se > _POOR_CV * np.maximum(mean, even)],
        [g.NOT_HABITAT, g.WAS_SURVEYED, g.POORLY_KNOWN],
        g.WELL_PREDICTED,
    )
    share = mean / mean.sum()
    return {
        g.EXPECTED: mean,
        g.LOWER: lower,
        g.UPPER: upper,
        g.EXPECTED_SE: se,
        g.EXPECTED_KM: 1000 * mean / reaches.stated_lengths,
        g.REDD_SHARE: 100 * share,
        g.CORE_AREA: _core_area(share, reaches.lengths),
        g.SEASONS_SURVEYED: (walked > 0).sum(axis=1),
        g.SEASONS_USED: (redds > 0).sum(axis=1),
        g.LAST_REDDS: np.where(known, redds[np.arange(len(mean)), last], np.nan),
        g.PREDICTION_BASIS: basis,
    }


def _joint_variance(deviations: list[np.ndarray]) -> np.ndarray:
    """Of a sum over species, which tend to like the same gravel and the same flows."""
    apart, together = np.sum(np.square(deviations), axis=0), np.sum(deviations, axis=0) ** 2
    return apart + _SPECIES_CORRELATION * (together - apart)


def _core_area(share: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The densest reaches, down to where they hold half of the redds."""
    order, core = np.argsort(-share / lengths, kind="stable"), np.zeros(len(share), dtype=bool)
    core[order] = np.cumsum(share[order]) - share[order] < _CORE_SHARE
    return core


def _report(frame: Frame, columns: dict[str, Any], feedback: Feedback) -> None:
    surveyed, core = (columns[g.PREDICTION_BASIS] == g.WAS_SURVEYED).sum(), columns[g.CORE_AREA]
    feedback.info(
        f"{frame.records}: {counted(len(frame), 'reach')}; {surveyed:,} surveyed, "
        f"{len(frame) - surveyed:,} not. Half of the expected redds are in "
        f"{counted(core.sum(), 'reach')}. Their sum is {columns[g.EXPECTED].sum():,.0f}, which is "
        "not an estimate of a season's total: use Estimate redds for that."
    )


def _added_to(frame: Frame, columns: dict[str, Any]) -> pd.DataFrame:
    """An earlier prediction's fields give way, whichever species it had."""
    records, replace = frame.records, []
    if records.has(g.PREDICTION_BASIS) and records.has(g.DRAW_SIZE):
        fields = [str(field) for field in records.rows.columns]
        after = fields[[field.casefold() for field in fields].index(g.PREDICTION_BASIS) :]
        stale = [field for field in after if field.casefold().startswith(SPECIES_PREFIX)]
        records, replace = records.with_rows(records.rows.drop(columns=stale)), list(columns)
    by_row = {name: frame.by_row(column) for name, column in columns.items()}
    return extend(records, by_row, replace=replace)


def _accuracy_table(species: dict[str, _Species]) -> pd.DataFrame:
    rows = [(name, *test) for name, own in species.items() for test in own.accuracy]
    cells = np.array(rows, dtype=object).reshape(-1, 6).T
    error, even, inside = cells[3:].astype(float)
    return new_table(
        {
            g.SPECIES: cells[0],
            g.HELD_OUT: cells[1],
            g.N: cells[2].astype(np.int64),
            g.MODEL_ERROR: error,
            g.EVEN_ERROR: even,
            g.ERROR_RATIO: error / np.where(even > 1e-9, even, np.nan),
            g.PREDICTION_COVER: 100 * inside,
        }
    )
