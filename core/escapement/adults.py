"""From redds to adult fish."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import advice, label_of
from ..errors import UserError
from ..feedback import LOGGING, Feedback
from ..field_data.redds import read_sightings
from ..redd_species.final import final_species
from ..species import NOT_COUNTED, not_counted, species_names
from ..statistics.estimate import Estimate
from ..statistics.results import Row, escapement_row
from ..tables.counts import read_amounts
from ..tables.records import Records, Table, as_records
from . import groups
from .factors import Factor
from .groups import KEYS, RUN, Key, in_order, positions, split
from .results import Escapement, as_table, report

_EXACT = Estimate(1, 0, 1, 1)


def redds_to_adults(
    redds: Table,
    factor: Factor,
    efficiency: Estimate = _EXACT,
    species: str = "",
    feedback: Feedback = LOGGING,
) -> Escapement:
    """Adults = redds × adults per redd / observer efficiency.

    This is equation 7 of Lestelle and Weller (2002), divided by efficiency as in Gallagher and
    Gallagher (2005).

    The input is a table of totals, a table by reach, or the redds themselves. Totals keep their own
    confidence limits, and other rows are added up. The factor's error is common to all rows of a
    run, so it does not shrink in a sum.
    """
    records = groups.with_values(as_records(redds, "redds", feedback))
    records.require_rows()
    table, omits = (
        _sightings(records, species) if is_sightings(records) else _rows(records, species)
    )
    omits += factor.omits
    if efficiency.estimate < 1 and not efficiency.se:
        omits.append("error of the efficiency")
    by_reach = table[g.REACH_ID].any()
    if by_reach:
        omits.append("reaches that are missing from the table or have no value")
        feedback.warn(
            f"The totals add up the reaches that have a value in {records}. They are not expanded "
            "to a frame. For a sample, give the totals of Estimate redds."
        )
    totals: list[Row] = []
    reaches: list[Row] = []
    runs = list(split(in_order(table, [g.ESTIMATE]), RUN))
    for number, (run, rows) in enumerate(runs):
        feedback.progress((number + 1) / (len(runs) + 1))
        sums = _sums(records, rows, by_reach)
        most = np.nanmax([0, *(figure.estimate for figure in sums.values())])
        each = factor.of(run, most).times(efficiency.inverse())
        for stratum, figure in sums.items():
            totals.append(_converted({**run, g.STRATUM: stratum}, figure, each, factor, omits))
        figures = _figures(rows)
        for key, own in positions(rows, KEYS) if by_reach else ():
            reaches.append(_converted(key, _added(figures[own]), each, factor, omits))
    report(totals, feedback)
    return Escapement(as_table(totals), as_table(reaches) if reaches else as_table(totals)[:0])


def is_sightings(records: Records) -> bool:
    """Whether each row is a redd, and not a number of them."""
    if g.ESTIMATE in records.chosen and g.normalised(records.chosen[g.ESTIMATE]) != g.COUNT:
        return False
    if records.find(g.REDD_ID) or records.find(g.SP_FINAL):
        return True
    marks = (g.DATE, g.AREA_M2, g.POT_LENGTH)
    return not records.find(g.ESTIMATE) and any(map(records.find, marks))


def _sightings(records: Records, species: str) -> tuple[pd.DataFrame, list[str]]:
    seen = read_sightings(records)
    table = groups.read_keys(records, g.UNKNOWN).iloc[seen.first]
    table = table.assign(**{g.SPECIES: final_species(seen, species), g.ESTIMATE: seen.counts})
    counts = (
        ~table[g.SPECIES]
        .isin(not_counted(set(NOT_COUNTED) - set(species_names([species]))))
        .to_numpy()
    )
    records.report_row_counts(
        counts[seen.redd].sum(),
        "counted",
        "left out as test digs or as species that are not counted",
    )
    if not counts.any():
        raise UserError(f"{records} has no redds of a species that is counted. Check its species.")
    feedback = records.feedback
    feedback.info(f"{records} is read as a table of individual redds. Each redd counts once.")
    table = table[counts].assign(**{g.SE: 0.0, g.LOWER: np.nan, g.UPPER: np.nan})
    return table, ["redds that were never flagged", "error of species"]


def _rows(records: Records, species: str) -> tuple[pd.DataFrame, list[str]]:
    remedy = advice(f"Choose the field with the number of redds in {label_of('VALUE_FIELD')}.")
    records.require(g.ESTIMATE, remedy)
    if groups.quantity_of(records) == g.ADULTS:
        raise UserError(f"{records} already holds adults. Give a table of redds.")
    table = groups.read_keys(records, species)
    table[g.ESTIMATE] = value = read_amounts(records, g.ESTIMATE)
    se = groups.read_errors(records)
    table[g.SE] = 0.0 if se is None else se
    has_limits = se is not None and g.SE not in records.chosen
    for name in (g.LOWER, g.UPPER):
        table[name] = records.numbers(name) if has_limits else np.nan
    records.refuse(g.LOWER, (table[g.LOWER] > value).to_numpy(), "It is above the estimate.")
    records.refuse(g.UPPER, (table[g.UPPER] < value).to_numpy(), "It is below the estimate.")
    records.report_row_counts((~np.isnan(value)).sum(), "converted", "left empty")
    inherited = [part for text in sorted(set(records.texts(g.OMITS))) for part in text.split("; ")]
    return table, ["error of the number of redds"] if se is None else inherited


def _sums(records: Records, rows: pd.DataFrame, by_reach: bool) -> dict[str, Estimate]:
    """A run's redds in each stratum and in all."""
    figures = _figures(rows)
    strata = {key[g.STRATUM]: figures[own] for key, own in positions(rows, [g.STRATUM])}
    is_totals = not by_reach and (records.has(g.DOMAIN) or records.has(g.METHOD))
    if is_totals or (g.ALL in strata and len(strata) > 1):
        twins = rows[rows.duplicated(g.STRATUM, keep=False)]
        remedy = "Each is a total for the same species, season and stratum. Select one of them."
        groups.refuse_rows(records, twins, g.ESTIMATE, remedy)
        return {name: _added(own) for name, own in strata.items()}
    return {name: _added(own) for name, own in {g.ALL: figures, **strata}.items()}


def _figures(rows: pd.DataFrame) -> np.ndarray:
    return rows[list(Estimate._fields)].to_numpy(float)


def _added(figures: np.ndarray) -> Estimate:
    """The sum of independent estimates, with SE √Σse². A single one keeps its own confidence
    limits."""
    known = figures[~np.isnan(figures[:, 0])]
    estimate, se, lower, upper = known.T
    if len(known) == 1 and not np.isnan([lower, upper]).any():
        return Estimate(*known[0].tolist())
    return (
        Estimate.skewed(float(estimate.sum()), np.sqrt((se**2).sum())) if len(known) else Estimate()
    )


def _converted(key: Key, redds: Estimate, each: Estimate, factor: Factor, omits: list[str]) -> Row:
    details = {
        g.REDDS: redds.estimate,
        g.REDDS_SE: redds.shown().se,
        g.FACTOR: float(each.estimate),
        g.FACTOR_SE: float(each.shown().se),
    }
    return escapement_row(key, redds.times(each).shown(), factor.name, g.ADULTS, omits, **details)
