"""Observer efficiency from flagged redds that were found again (Gallagher and Gallagher 2005)."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import stats

from ... import glossary as g
from ...errors import UserError
from ...feedback import LOGGING, Feedback
from ...field_data.redds import read_sightings
from ...statistics.intervals import exact_shares
from ...statistics.results import Row, calibration_row
from ...tables.counts import read_counts
from ...tables.records import Records, Table, as_records
from .results import EFFICIENCY, TERMS, as_table

_FEWEST_SURVEYS = 6


def calibrate_by_flags(
    surveys: Table,
    redds: Table | None = None,
    cubic_metres: float = 1.0,
    feedback: Feedback = LOGGING,
) -> pd.DataFrame:
    """The share of flagged redds that were seen, and its regression on flow and visibility.

    `surveys` has a row for each, with the `flags` that were there and how many were `refound`. Or
    those are counted from the `redds`, by reach and date. `cubic_metres` is the flow's unit.
    """
    records = as_records(surveys, "surveys", feedback)
    if redds is None:
        flags, refound = read_counts(records, g.FLAGS), read_counts(records, g.REFOUND)
        records.refuse(g.REFOUND, refound > flags, "No more can be found again than were there.")
    else:
        flags, refound = _from_redds(records, as_records(redds, "redds", feedback))
    complete = ~np.isnan(flags + refound)
    use = complete & (flags > 0)
    if not use.any():
        raise UserError(
            f"No survey of {records} had a flagged redd that is known to have been there."
        )
    flags, refound = flags[use], refound[use]
    share, se, *_ = exact_shares(refound.sum(), flags.sum())
    # Flags of one survey share its water and its crew, so they count as fewer than they are.
    spread = ((refound - share * flags) ** 2).sum() * use.sum() / max(use.sum() - 1, 1)
    fewer = max(spread / (flags.sum() * se) ** 2, 1) if se else 1
    rows = [
        calibration_row(
            EFFICIENCY, exact_shares(refound.sum() / fewer, flags.sum() / fewer), flags.sum()
        )
    ]
    feedback.info(
        f"Crews found {refound.sum():,.0f} of {flags.sum():,.0f} flagged redds again: {share:.3f}."
    )
    if records.find(g.FLOW) and records.find(g.VISIBILITY):
        water = np.column_stack(read_water(records, cubic_metres))[use]
        rows += _regression(water, refound / flags, flags, records)
    else:
        feedback.info(f"{records} lacks a flow or a visibility field, so there is no regression.")
    return as_table(records, rows, complete.sum())


def read_water(records: Records, cubic_metres: float) -> tuple[np.ndarray, np.ndarray]:
    """Flow in m³/s and visibility in metres."""
    for name in (g.FLOW, g.VISIBILITY):
        records.require(name)
        records.refuse(name, records.numbers(name) < 0, "Give zero or more, or leave it empty.")
    visibility = records.numbers(g.VISIBILITY)
    records.refuse(g.VISIBILITY, visibility > 15, "Give the visibility in metres.")
    return records.numbers(g.FLOW, cubic_metres), visibility


def _from_redds(surveys: Records, redds: Records) -> tuple[np.ndarray, np.ndarray]:
    """A flag counts on the surveys between its first and its last sighting as visible, since only
    then is it sure to have been there, whether or not it was seen."""
    for records, name in ((r, n) for r in (surveys, redds) for n in (g.REACH_ID, g.DATE)):
        records.require(name)
    redds.require(g.REDD_ID)
    days = pd.DataFrame({g.REACH_ID: surveys.ids(g.REACH_ID), g.DATE: surveys.dates()})
    surveys.refuse(
        g.DATE, days.duplicated(keep=False).to_numpy(), "Give each survey of a reach once."
    )
    seen = read_sightings(redds)
    rows = pd.DataFrame({"redd": seen.redd, g.REACH_ID: redds.ids(g.REACH_ID), g.DATE: seen.dates})
    rows = rows[redds.ages() < g.GONE].dropna()
    spans = rows.groupby(["redd", g.REACH_ID])[g.DATE].agg(["min", "max"]).reset_index()
    due = days.reset_index().merge(spans, on=g.REACH_ID)
    due = due[(due[g.DATE] > due["min"]) & (due[g.DATE] < due["max"])]
    found = due.merge(rows.drop_duplicates(), on=["redd", g.REACH_ID, g.DATE])
    flags, refound = (np.bincount(own["index"], minlength=len(days)) for own in (due, found))
    return flags.astype(float), refound.astype(float)


def _regression(
    water: np.ndarray, share: np.ndarray, flags: np.ndarray, records: Records
) -> list[Row]:
    """Ordinary least squares over the surveys, as in the paper.

    A survey's own efficiency is off the line by the residual variance, less its binomial part.
    """
    whole = ~np.isnan(water).any(axis=1)
    design, y = np.column_stack([np.ones(len(water)), water])[whole], share[whole]
    if len(y) < _FEWEST_SURVEYS or np.linalg.matrix_rank(design) < 3 or not np.ptp(y):
        records.feedback.warn(
            f"A regression needs {_FEWEST_SURVEYS} surveys with flags, which differ in flow, in "
            f"visibility and in efficiency. {records} does not have them."
        )
        return []
    beta, freedom = np.linalg.lstsq(design, y, rcond=None)[0], len(y) - 3
    left = max(((y - design @ beta) ** 2).sum(), 1e-300)
    se = np.sqrt(left / freedom * np.diag(np.linalg.inv(design.T @ design)))
    half, p_values = stats.t.ppf(0.975, freedom) * se, 2 * stats.t.sf(np.abs(beta / se), freedom)
    figures = np.column_stack([beta, se, beta - half, beta + half])
    rows = [
        calibration_row(name, own, len(y), p_value=p)
        for name, own, p in zip(TERMS, figures, p_values)
    ]
    explained = ((y - y.mean()) ** 2).sum() - left
    p_value = stats.f.sf(explained / 2 / (left / freedom), 2, freedom)
    records.feedback.info(
        f"Efficiency = {beta[0]:.3f} {beta[1]:+.5f} × flow {beta[2]:+.3f} × visibility."
    )
    by_chance = np.mean(y * (1 - y) / np.maximum(flags[whole] - 1, 1))
    among = np.sqrt(max(left / freedom - by_chance, 0))
    return [
        *rows,
        calibration_row(f"{EFFICIENCY}_sd", [among], len(y)),
        calibration_row("r_squared", [explained / (explained + left)], len(y), p_value=p_value),
    ]
