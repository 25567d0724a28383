"""Spawner-recruit curves, and whether a habitat model agrees with them (Rawding 2004)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, counted, listed
from ..feedback import LOGGING, Feedback
from ..statistics.results import parameter_row
from ..tables.counts import read_amounts
from ..tables.outputs import integer_column, left_out, new_table
from ..tables.records import Records, Table, as_records
from ..tables.seasons import with_synonyms
from .broods import Broods, BroodTable, Hatchery
from .curve_results import HABITAT, Point, curve_rows, habitat_row, habitat_verdict
from .curves import BEVERTON_HOLT, CURVES, Curve
from .results import Cautions, Key, format_number, keyed, report_reasons, results_table, title_of
from .series import NO_YEAR, carry_over, gaps

FEWEST_BROODS = 5
_FEW_BROODS, _LOW_CONTRAST = 10, 4
_JUVENILES = ("parr", "smolt", "fry", "juvenile", "outmigrant")
_MOST_ADULTS = 30
_CLEARLY_WORSE = 4  # in AICc


class Stock(NamedTuple):
    """One population, and what was found in it. With too few broods it has no curves."""

    key: Key
    table: pd.DataFrame
    models: pd.DataFrame
    broods: pd.DataFrame
    curves: dict[str, Curve]
    habitat: Point | None
    findings: list[str]
    cautions: list[str]


class Recruitment(NamedTuple):
    table: pd.DataFrame
    """α, β and σ of the chosen curve, and what follows from them."""
    models: pd.DataFrame
    """Both curves, with their AICc."""
    broods: pd.DataFrame
    rejected: pd.DataFrame
    stocks: list[Stock]
    cautions: list[str]
    curve: str


def fit_recruitment(
    broods: Table,
    curve: str = BEVERTON_HOLT,
    habitat: tuple[float | None, float | None] = (None, None),
    adults: bool = False,
    hatchery: Hatchery | None = None,
    age_shares: Mapping[str, str] | None = None,
    feedback: Feedback = LOGGING,
) -> Recruitment:
    """Fit both curves to each population, and report on the chosen `curve`.

    The table has `spawners`, and either `recruits` or `returns` with ages. `habitat` is a habitat
    model's Beverton-Holt α and β. If the recruits are `adults`, the results include the
    equilibrium and the spawners for maximum yield. See `curves` for the models.
    """
    if curve not in CURVES:
        raise UserError(f"The curve '{curve}' is not one of: {', '.join(CURVES)}.")
    general = Cautions(feedback)
    records = with_synonyms(as_records(broods, "broods", general.feedback), g.YEAR)
    table = BroodTable(records, hatchery or Hatchery(), age_shares or {})
    if adults and not table.built:
        _refuse_juveniles(records)
    populations = list(table.populations())
    if len(populations) > 1 and habitat != (None, None):
        raise UserError(
            f"{records} holds {len(populations)} populations, and one habitat model is given. "
            f"Select one, or give each its own in fields {g.EDT_ALPHA} and {g.EDT_BETA}."
        )
    reasons = table.set_aside.copy()
    report_reasons(records, reasons)
    stocks = []
    for number, (key, rows) in enumerate(populations):
        feedback.progress((number + 1) / (len(populations) + 1))
        own = Cautions(feedback, title_of(key))
        found = table.broods(rows, own.feedback)
        point = _habitat(records, found.rows, habitat)
        if lack := _lack(found):
            own.feedback.warn(f"No curve is fitted. {lack}")
            found.reasons[found.reasons == ""] = "too little to fit a curve to"
        reasons[found.rows] = found.reasons
        stocks.append(
            _stock(
                key,
                broods=found,
                name=curve,
                habitat=point,
                adults=adults or table.built,
                cautions=own,
            )
        )
    if not any(stock.curves for stock in stocks):
        why = " ".join(stocks[0].cautions) if stocks else "No row has a year."
        raise UserError(f"{records} cannot give a curve. {why}")
    records.report_row_counts(int((reasons == "").sum()), "used", "left out")
    results, models, used = (
        pd.concat([getattr(stock, name) for stock in stocks], ignore_index=True)
        for name in ("table", "models", "broods")
    )
    rejected = left_out(records, reasons)
    return Recruitment(
        table=results,
        models=models,
        broods=used,
        rejected=rejected,
        stocks=stocks,
        cautions=general.texts,
        curve=curve,
    )


def _refuse_juveniles(records: Records) -> None:
    field = records.require(g.RECRUITS)
    if any(word in field.casefold() for word in _JUVENILES):
        raise UserError(
            f"The recruits of {records} are said to be adults, but come from field '{field}'. "
            f"Juvenile recruits give no equilibrium or yield, so turn off {label_of('ADULTS')}."
        )


def _habitat(
    records: Records, rows: np.ndarray, given: tuple[float | None, float | None]
) -> Point | None:
    values = []
    for name, value in zip((g.EDT_ALPHA, g.EDT_BETA), given):
        own = np.array([value], float)
        if value is None:
            own = np.unique(read_amounts(records, name, required=False)[rows])
        own = own[~np.isnan(own)]
        if len(own) > 1:
            raise UserError(
                f"Field '{records.find(name)}' of {records} has several values for one "
                f"population: {listed(map(format_number, own))}. Give one."
            )
        values += own.tolist()
    if values and (len(values) < 2 or not all(1e-6 < value < 1e15 for value in values)):
        raise UserError(
            f"The habitat model for {records} needs both {label_of('EDT_ALPHA')} and "
            f"{label_of('EDT_BETA')}, each above zero."
        )
    return (values[0], values[1]) if values else None


def _lack(broods: Broods) -> str:
    spawners = broods.spawners[broods.reasons == ""]
    if len(spawners) < FEWEST_BROODS:
        return f"A curve needs {FEWEST_BROODS} broods, and there are {len(spawners)} to use."
    return "Every brood has the same spawners." if np.ptp(np.log(spawners)) < 1e-6 else ""


def _stock(
    key: Key, broods: Broods, name: str, habitat: Point | None, adults: bool, cautions: Cautions
) -> Stock:
    say, use = cautions.feedback, broods.reasons == ""
    spawners, recruits = broods.spawners[use], broods.recruits[use]
    curves = {own: Curve(own, spawners, recruits) for own in CURVES if use.any()}
    fitted, models, inside = np.full(len(use), np.nan), _models(curves), ""
    findings: list[str] = []
    if curves:
        fitted[use] = curves[name].predicted(spawners)
        rows, findings = curve_rows(curves[name], recruits, adults, say)
        findings.append(_preference(models))
        if models[g.DELTA_AICC][CURVES.index(name)] > _CLEARLY_WORSE:
            say.warn(
                f"These figures are of the {name} curve. The other curve fits clearly better, and "
                f"you can choose it in {label_of('MODEL')}."
            )
        _judge(broods, fitted, adults, say)
    else:
        rows = [parameter_row(own, detail="not fitted") for own in ("alpha", "beta", "sigma")]
    rows = [{**row, g.P_VALUE: math.nan} for row in rows]
    if curves and habitat is not None:
        row, inside = habitat_row(curves[BEVERTON_HOLT], habitat)
        rows.append(row)
        findings.append(habitat_verdict(curves[BEVERTON_HOLT], habitat, say))
    for finding in findings:
        say.info(finding)
    for row in rows:
        tested = row[g.PARAMETER] == HABITAT
        row.update({g.INSIDE: inside * tested, g.CURVE: BEVERTON_HOLT if tested else name})
    return Stock(
        key=key,
        table=results_table(key, rows, **{g.N: use.sum()}),
        models=keyed(key, models),
        broods=keyed(key, _brood_table(broods, fitted)),
        curves=curves,
        habitat=habitat,
        findings=findings,
        cautions=cautions.texts,
    )


def _models(curves: Mapping[str, Curve]) -> pd.DataFrame:
    """Each curve's AICc, its excess Δ over the least, and Akaike weight exp(−Δ/2)/Σexp(−Δ/2)."""
    nll, aicc = (
        np.array([getattr(curves[name], format_number) if curves else np.nan for name in CURVES])
        for format_number in ("nll", "aicc")
    )
    delta = aicc - aicc.min()
    weight = np.exp(-delta / 2) / np.exp(-delta / 2).sum()
    columns = {g.NLL: nll, g.AICC: aicc, g.DELTA_AICC: delta, g.AICC_WEIGHT: weight}
    return new_table({g.CURVE: np.array(CURVES), **columns})


def _preference(models: pd.DataFrame) -> str:
    better, gap = models[g.CURVE][models[g.AICC].idxmin()], models[g.DELTA_AICC].max()
    if gap < 2:
        return (
            "The data do not distinguish between Beverton-Holt and Ricker: AICc differs by "
            f"{gap:.1f}."
        )
    return f"{better} fits better, by {gap:.1f} in AICc."


def _judge(broods: Broods, fitted: np.ndarray, adults: bool, say: Feedback) -> None:
    """Say where the data are too thin for the model, or at odds with it."""
    use = broods.reasons == ""
    spawners, recruits = broods.spawners[use], broods.recruits[use]
    if use.sum() < _FEW_BROODS:
        say.warn(f"With only {counted(use.sum(), 'brood')}, one more could change the curve.")
    if (contrast := spawners.max() / spawners.min()) < _LOW_CONTRAST:
        say.warn(
            f"The largest number of spawners is only {contrast:.1f} times the smallest, which "
            "says little about the curve's shape. Errors in the counts can then be mistaken for "
            "density dependence."
        )
    if r := carry_over(broods.years[use], np.log(recruits / fitted[use])):
        say.warn(
            f"Good and bad broods come in runs (autocorrelation {r:.2f}), as when ocean "
            "conditions change. The confidence intervals and the joint confidence region are "
            "then too narrow."
        )
    if adults and (ratio := np.median(recruits / spawners)) > _MOST_ADULTS:
        say.warn(
            f"There are about {ratio:,.0f} recruits per spawner, which is a lot for adults. If "
            "they are juveniles, the equilibrium and yield mean nothing."
        )


def _brood_table(broods: Broods, fitted: np.ndarray) -> pd.DataFrame:
    """Every brood, used or not, and an empty row for each year that the input lacks."""
    missing = gaps(broods.years)
    years = np.append(broods.years, missing)
    order, empty = np.argsort(years, kind="stable"), np.full(len(missing), np.nan)
    figures = {
        g.SPAWNERS: broods.spawners,
        g.RECRUITS: broods.recruits,
        g.FITTED: fitted,
        g.RESIDUAL: np.log(broods.recruits / fitted),
    }
    return new_table(
        {
            g.YEAR: integer_column(np.where(years == NO_YEAR, np.nan, years)[order]),
            **{name: np.append(column, empty)[order] for name, column in figures.items()},
            g.REASON: np.append(broods.reasons, ["no row"] * len(missing)).astype(object)[order],
        }
    )
