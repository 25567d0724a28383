"""Escapement by mark and recapture."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, counted, listed
from ..feedback import LOGGING, Feedback
from ..seeds import settle_seed
from ..statistics.estimate import Estimate
from ..statistics.results import Row, escapement_row
from ..tables.outputs import left_out
from ..tables.records import Records, Table, as_records
from . import closed, groups, jolly_seber
from .counts import DAY
from .groups import KEYS, RUN, Key, named, split
from .histories import LABEL
from .results import as_table, report
from .tags import HISTORIES, ORIGIN, SUMMARY, TALLIES, Study, read_study
from .visit_columns import with_header

METHODS = POOLED, STRATIFIED, SCHNABEL, JOLLY_SEBER = (
    "pooled Petersen",
    "stratified Petersen",
    "Schnabel",
    "Jolly-Seber",
)
FEW_RECAPTURES = 7
"""Below this, estimates are biased low (Robson and Regier 1964)."""
_OMITS = ["lost or overlooked tags", "fish that are harder to find than others"]
_OMITS_TOO = {
    SCHNABEL: "arrivals and losses between visits",
    JOLLY_SEBER: "carcasses lost before the first visit, or arriving after the last but one",
}


class _Tables(NamedTuple):
    totals: pd.DataFrame
    reaches: pd.DataFrame
    visits: pd.DataFrame
    """The counts of each visit, and what Jolly-Seber makes of them."""


class Recaptures(_Tables):
    """It unpacks as `totals`, `reaches` and `visits`."""

    rejected: pd.DataFrame
    """The rows of the study that were left out, each with its reason."""


class _Found(NamedTuple):
    key: Key
    figure: Estimate
    method: str
    rows: pd.DataFrame


def mark_recapture(
    study: Table,
    method: str = POOLED,
    limits: str = closed.RICKER,
    by_reach: bool = False,
    species: str = "",
    seed: int | None = None,
    feedback: Feedback = LOGGING,
    chops: Table | None = None,
) -> Recaptures:
    """From tag records, capture histories or summary counts.

    Strata, and reaches if `by_reach`, are estimated apart and added up, except that the pooled
    Petersen pools the strata. `chops` has the untagged carcasses, with one column a visit.
    """
    if method not in METHODS or limits not in closed.LIMITS:
        raise UserError(
            f"Choose a method from {METHODS}, and a confidence interval from {closed.LIMITS}."
        )
    records = with_header(as_records(study, "tags", feedback))
    two_events = method in (POOLED, STRATIFIED)
    untagged = None if chops is None else as_records(chops, "chops", feedback)
    read = read_study(records, by_reach, two_events, species, untagged)
    table, has_tags = read.table, read.layout != SUMMARY
    _warn_of_design(records, read, method, chops is not None)
    seed = settle_seed(seed, feedback) if method == JOLLY_SEBER else 0
    totals, reaches, visits = [], [], []
    runs = list(split(table, RUN))
    for number, (run, rows) in enumerate(runs):
        found: list[_Found] = []
        whole: Estimate | None = None
        for key, own in split(rows, [*RUN, g.REACH_ID] if two_events and not by_reach else KEYS):
            feedback.progress((number + 1) / (len(runs) + 1))
            if not two_events:
                one, by_visit = _over_visits(records, key, own, method, limits, seed, has_tags)
                found.append(one)
                visits += by_visit
            elif method == POOLED or by_reach:
                found.append(_pooled(records, {g.STRATUM: g.ALL, **key}, own, limits, has_tags))
            else:
                found, whole = _stratified(records, key, own, limits, has_tags)
        for name in dict.fromkeys([g.ALL, *(one.key[g.STRATUM] for one in found)]):
            parts = [one for one in found if name in (g.ALL, one.key[g.STRATUM])]
            figure = whole if whole and name == g.ALL else _sum(parts)
            totals.append(_row({**run, g.STRATUM: name}, figure, parts))
        reaches += [_row(one.key, one.figure, [one]) for one in found if by_reach]
    report(totals, feedback)
    tables = (as_table(rows or totals)[: len(rows)] for rows in (totals, reaches, visits))
    result = Recaptures(*tables)
    result.rejected = left_out(records, read.reasons)
    return result


def _warn_of_design(records: Records, study: Study, method: str, has_chops: bool) -> None:
    """Of what the method needs to know about carcasses, and the table does not say."""
    table, warn = study.table, records.feedback.warn
    is_wide = study.layout == HISTORIES
    if method == JOLLY_SEBER and not (table[g.REMOVED].any() or records.texts(g.REMOVED).any()):
        lack, remedy = (
            "no field that says which",
            f"Add a removed field, or choose it in {label_of('REMOVED_FIELD')}.",
        )
        if is_wide:
            lack, remedy = (
                "no code 2 to show which",
                "Write 2 for the visit on which one was chopped.",
            )
        warn(
            f"{records} has {lack} tagged carcasses were chopped, so all are assumed to have been "
            f"put back. If any were removed, the estimate is too high. {remedy}"
        )
    if not is_wide:
        return
    if method in (POOLED, STRATIFIED) and table[DAY][table[g.MARKED] > 0].nunique() > 2:
        warn(
            f"{records} has tags put on over many visits, and Petersen allows for no arrivals or "
            f"losses between them. For carcasses, choose Jolly-Seber in {label_of('METHOD')}."
        )
    all_tagged = (table[g.CAUGHT] == table[g.MARKED] + table[g.RECAPTURED]).all()
    if method == JOLLY_SEBER and all_tagged and not has_chops:
        warn(
            f"Every carcass in {records} was tagged. If others were chopped without a tag, the "
            f"estimate is too low: give their table in {label_of('CHOPS')}."
        )


def _pooled(records: Records, key: Key, rows: pd.DataFrame, limits: str, has_tags: bool) -> _Found:
    """`closed.petersen` on the summed counts, with a χ² test that strata are equally marked."""
    caught, recaptured, marked = (rows[name].sum() for name in TALLIES[:3])
    if recaptured > marked and not has_tags:
        advice = f"That is more recaptures than the {marked:,.0f} fish marked for {named(key)}."
        groups.refuse_rows(records, rows[rows[g.RECAPTURED] > 0], g.RECAPTURED, advice)
    _warn_if_few(records, key, rows)
    if has_tags and caught == recaptured > 0:
        raise UserError(
            f"{records} has no untagged fish among those examined for {named(key)}. Add a row "
            f"with no tag for them, or give a table of them in {label_of('CHOPS')}. If new fish "
            "were tagged on every visit, use Schnabel or Jolly-Seber."
        )
    by_stratum = rows.groupby(g.STRATUM)[[g.RECAPTURED, g.CAUGHT]].sum().query(f"{g.CAUGHT} > 0")
    if len(by_stratum) > 1 and 0 < recaptured < caught:
        counts = [by_stratum[g.RECAPTURED], by_stratum[g.CAUGHT] - by_stratum[g.RECAPTURED]]
        if (chance := stats.chi2_contingency(np.array(counts))[1]) < 0.05:
            records.feedback.warn(
                f"The share of tagged fish differs between the strata of {named(key)} (P = "
                f"{chance:.2g}), which can bias a pooled estimate. Compare it with the stratified "
                "Petersen estimate."
            )
    figure = closed.petersen(marked, caught, recaptured, limits) if marked else Estimate()
    return _Found(key, _above(figure, marked + caught - recaptured), POOLED, rows)


def _stratified(
    records: Records, run: Key, rows: pd.DataFrame, limits: str, has_tags: bool
) -> tuple[list[_Found], Estimate | None]:
    """Each stratum by itself, or by Darroch's method where tagged fish changed stratum."""
    strata = [({**run, **key}, own) for key, own in split(rows, [g.STRATUM])]
    if len(strata) == 1:
        raise UserError(
            f"{records} has one stratum for {named(run)}. Choose the field with the strata in "
            f"{label_of('STRATUM_FIELD')}, or use the pooled Petersen."
        )
    back = rows[rows[g.RECAPTURED] > 0]
    if (back[ORIGIN] == back[g.STRATUM]).all():
        found = [_pooled(records, key, own, limits, has_tags) for key, own in strata]
        return [one._replace(method=STRATIFIED) for one in found], None
    sums = rows.groupby(g.STRATUM, sort=False)[[g.MARKED, g.CAUGHT]].sum()
    marked, caught = (sums[name][sums[name] > 0] for name in (g.MARKED, g.CAUGHT))
    moves = pd.crosstab(back[ORIGIN], back[g.STRATUM])
    moves = moves.reindex(index=marked.index, columns=caught.index, fill_value=0)
    solved = closed.darroch(*(part.to_numpy(float) for part in (marked, caught, moves)))
    if solved is None:
        records.feedback.warn(
            f"Darroch's equations for {named(run)} have no solution. They need as many strata of "
            "tagging as of recovery, and many recaptures in each. The strata are pooled."
        )
        return [_pooled(records, {**run, g.STRATUM: g.ALL}, rows, limits, has_tags)], None
    (fish, covariance), found = solved, []
    for key, own in strata:
        if key[g.STRATUM] in caught.index:
            i = caught.index.get_loc(key[g.STRATUM])
            _warn_if_few(records, key, own)
            figure = Estimate.skewed(fish[i], np.sqrt(covariance[i, i]), 0, caught.iloc[i])
        else:  # its fish are counted where they were recovered
            figure = Estimate()
        found.append(_Found(key, figure, f"{STRATIFIED} (Darroch)", own))
    handled = marked.sum() + caught.sum() - len(back)
    return found, Estimate.skewed(fish.sum(), np.sqrt(covariance.sum()), 0, handled)


def _over_visits(
    records: Records,
    key: Key,
    rows: pd.DataFrame,
    method: str,
    limits: str,
    seed: int,
    has_tags: bool,
) -> tuple[_Found, list[Row]]:
    by_visit = rows.groupby(DAY)
    sums = by_visit[TALLIES].sum()
    caught, recaptured, marked, removed, returned = (sums[n].to_numpy(float) for n in TALLIES)
    at_large = np.cumsum(marked - removed) - (marked - removed)

    def refuse(wrong: np.ndarray, name: str, advice: str) -> None:
        groups.refuse_rows(records, rows[rows[DAY].isin(sums.index[wrong])], name, advice)

    refuse(
        recaptured > at_large,
        g.RECAPTURED,
        "That is more recaptures than there were marked fish at large.",
    )
    warn, fitted = records.feedback.warn, [np.full(len(sums), np.nan) for _ in range(3)]
    labels = by_visit[LABEL].first().to_numpy(object)
    # An empty visit between two others tells nothing, and would pass for a loss of every carcass.
    idle = (caught == 0) & (caught.cumsum() > 0) & (caught.cumsum() < caught.sum())
    sparse = recaptured.sum() < FEW_RECAPTURES or (~idle).sum() < 3
    if method == JOLLY_SEBER and sparse and len(sums) > 1:
        method = SCHNABEL
        warn(
            f"For {named(key)} there are {counted(recaptured.sum(), 'recapture')} on "
            f"{(~idle).sum()} visits. Jolly-Seber needs {FEW_RECAPTURES} recaptures and 3 visits, "
            "so Schnabel is used, which allows for no arrivals or losses."
        )
    if len(sums) == 1:
        figure = Estimate()
        warn(
            f"{records} has a single visit for {named(key)} ({groups.features(records, rows)}), "
            "so there can be no recapture, and no estimate."
        )
    elif method == SCHNABEL:
        _warn_if_few(records, key, rows)
        figure = closed.schnabel(at_large, caught, recaptured.sum(), limits)
        figure = _above(figure, (caught - recaptured).sum())
    else:
        visits = jolly_seber.Visits(caught, recaptured, marked + recaptured - removed, returned)
        if not has_tags:
            advice = "It is how many of each visit's tagged releases were ever found again."
            records.require(g.RETURNED, f"{advice} Add it, or give tag records.")
            refuse(returned > visits.released, g.RETURNED, f"That is too many. {advice}")
            astray = (visits.missed < 0) | (returned.sum() != recaptured.sum()) | (returned[-1] > 0)
            refuse(astray, g.RETURNED, f"They do not tally with the recaptures. {advice}")
        used = np.flatnonzero(~idle)
        visits = jolly_seber.Visits(*(column[used] for column in visits))
        figure = jolly_seber.escapement(visits, np.random.RandomState(seed))
        for column, own in zip(fitted, jolly_seber.fit(visits)):
            column[used[: len(own)]] = own
        if idle.any():
            warn(
                f"For {named(key)}, nothing was found on visit {listed(labels[idle])}, in the "
                "middle of the run. Jolly-Seber treats that visit as not surveyed."
            )
        if faults := jolly_seber.faults(visits):
            found = " ".join(f"On visit {labels[used[i]]}, {why}." for i, why in faults.items())
            warn(
                f"The Jolly-Seber fit for {named(key)} is impossible, and its estimate may be far "
                f"from the truth. {found} Check those records, or join the visit to the next."
            )
        new = caught - recaptured
        if max(new[0], new[-1]) > 0.15 * new.sum():
            warn(
                f"For {named(key)}, the first or last visit found over 15% of all new carcasses. "
                "The surveys did not span the run, so the estimate is too low."
            )
    columns = dict(zip(TALLIES, sums.to_numpy().T))
    columns |= dict(zip((g.PRESENT, g.SURVIVAL, g.ARRIVALS), fitted))
    table = [
        {**key, g.VISIT: label, **{name: column[i] for name, column in columns.items()}}
        for i, label in enumerate(labels)
    ]
    return _Found(key, figure, method, rows), table


def _warn_if_few(records: Records, key: Key, rows: pd.DataFrame) -> None:
    if (recaptured := rows[g.RECAPTURED].sum()) < FEW_RECAPTURES:
        outcome = "the estimate tends to be too low" if recaptured else "there is no estimate"
        records.feedback.warn(
            f"With {counted(recaptured, 'recapture')} for {named(key)} "
            f"({groups.features(records, rows)}), {outcome}. A reliable estimate needs "
            f"{FEW_RECAPTURES} or more."
        )


def _above(figure: Estimate, handled: float) -> Estimate:
    """There are no fewer fish than were handled."""
    estimate, lower, upper = np.maximum([figure.estimate, figure.lower, figure.upper], handled)
    return Estimate(estimate, figure.se, lower, upper)


def _sum(parts: list[_Found]) -> Estimate:
    """The sum of independent estimates, or NaN if one is missing.

    SE = √Σse², and the distance to each limit is √Σd², where d is each part's distance to its own.
    """
    if len(parts) == 1:
        return parts[0].figure
    estimate, se, lower, upper = np.transpose([part.figure for part in parts])
    se, down, up = np.linalg.norm([se, estimate - lower, upper - estimate], axis=1)
    return Estimate(estimate.sum(), se, estimate.sum() - down, estimate.sum() + up)


def _row(key: Key, figure: Estimate, parts: list[_Found]) -> Row:
    methods = dict.fromkeys(part.method for part in parts)
    omits = [*_OMITS, *(_OMITS_TOO.get(name, "") for name in methods)]
    names = (g.MARKED, g.CAUGHT, g.RECAPTURED)
    tallies = {name: float(sum(part.rows[name].sum() for part in parts)) for name in names}
    return escapement_row(key, figure, " and ".join(methods), g.ADULTS, omits, **tallies)
