"""Reading spawners and recruits into one row a brood."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, listed
from ..feedback import Feedback
from ..tables.counts import read_amounts
from ..tables.records import Records
from ..tables.values import fractional
from ..tables.years import NO_YEAR, read_years, year_item
from .ages import brood_recruits, read_ages
from .results import first_reasons
from .series import Series, each_series, gaps

ZERO_RECRUITS = "zero recruits"


class Hatchery(NamedTuple):
    """A hatchery spawner counts as `fitness` natural ones.

    If `included`, the spawners field holds the hatchery field's fish as well.
    """

    fitness: float = 1.0
    included: bool = False


class Broods(NamedTuple):
    """Of one population. The spawners are in natural-origin equivalents."""

    rows: np.ndarray
    years: np.ndarray
    spawners: np.ndarray
    recruits: np.ndarray
    reasons: np.ndarray


class BroodTable:
    """`built` says whether the recruits come from returns and ages, and so are adults."""

    def __init__(self, records: Records, hatchery: Hatchery, age_shares: Mapping[str, str]) -> None:
        records.require_rows()
        records.require(g.SPAWNERS)
        years, self.dated = read_years(records), year_item(records) is not None
        self.set_aside = first_reasons(
            {"no year": self.dated & (years == NO_YEAR), "totals": _is_total(records, self.dated)}
        )
        """For each row of the input, why it is no brood, if it is not."""
        self._rows = np.flatnonzero(self.set_aside == "")
        records = records.with_rows(records.rows.iloc[self._rows])
        self._records, self.years = records, years[self._rows]
        asked = bool(age_shares or records.chosen.get(g.RETURNS))
        if asked and records.chosen.get(g.RECRUITS):
            raise UserError(
                f"The recruits of {records} are given in {label_of('RECRUITS_FIELD')}, and are "
                f"also to be reconstructed from {label_of('RETURNS_FIELD')} or "
                f"{label_of('AGE_SHARES')}. Keep only one of the two ways."
            )
        self.built = asked or (not records.find(g.RECRUITS) and bool(records.find(g.RETURNS)))
        if self.built:
            advice = "With no harvest or hatchery fish, the returns equal the spawners."
            records.require(g.RETURNS, f"{records.how_to_name(g.RETURNS)} {advice}")
            if not self.dated:
                records.require(
                    g.YEAR, "Reconstructing recruits from returns needs the year of each row."
                )
            self._shares, self._usual = read_ages(records, age_shares)
        else:
            advice = "You can instead give the returns and their ages."
            records.require(g.RECRUITS, f"{records.how_to_name(g.RECRUITS)} {advice}")
            if records.find(g.RECRUITS) == records.find(g.SPAWNERS):
                raise UserError(f"The spawners and recruits of {records} are the same field.")
        self._fish = read_amounts(records, g.RETURNS if self.built else g.RECRUITS)
        self._spawners = read_amounts(records, g.SPAWNERS)
        self._effective = _effective(records, self._spawners, hatchery)

    def populations(self) -> Iterator[Series]:
        return each_series(self._records, self.years, np.ones(len(self.years), bool))

    def broods(self, rows: np.ndarray, say: Feedback) -> Broods:
        """The broods of these rows. Those that cannot be used are listed in the log."""
        if not self.dated:
            rows = rows[np.lexsort((self._fish[rows], self._effective[rows]))]
        years, spawners, recruits = self.years[rows], self._effective[rows], self._fish[rows]
        if self.built:
            recruits = brood_recruits(years, recruits, self._shares.iloc[rows], self._usual, say)
        reasons = first_reasons(
            {
                "no spawners given": np.isnan(self._spawners[rows]),
                "no hatchery figure": np.isnan(spawners),
                "an incomplete brood" if self.built else "no recruits given": np.isnan(recruits),
                "zero spawners": spawners == 0,
                ZERO_RECRUITS: recruits == 0,
            }
        )
        for reason in sorted(set(reasons) - {""}):
            own = reasons == reason
            which = listed(years[own], 40)
            if not self.dated:
                which = self._records.features(np.sort(rows[own]))
            more = (
                " The curve is fitted to logarithms, so zeros cannot be used. Leaving out failed "
                "broods makes it too high."
            )
            say.warn(
                f"Rows with {reason} are left out: "
                f"{which}.{more if reason == ZERO_RECRUITS else ''}"
            )
        if self.dated and len(missing := gaps(years)):
            say.warn(f"There is no row for {listed(missing, 40)}.")
        return Broods(self._rows[rows], years, spawners, recruits, reasons)


def _is_total(records: Records, dated: bool) -> np.ndarray:
    """With no years to tell by, a row that is the sum of the others in spawners and recruits."""
    if dated or len(records) < 4:
        return np.zeros(len(records), bool)
    columns = (read_amounts(records, name, required=False) for name in (g.SPAWNERS, g.RECRUITS))
    return np.all([(c > 0) & np.isclose(2 * c, np.nansum(c), 1e-3) for c in columns], axis=0)


def _effective(records: Records, spawners: np.ndarray, hatchery: Hatchery) -> np.ndarray:
    """Effective spawners = natural + relative fitness × hatchery spawners (Rawding 2004)."""
    if not 0 <= hatchery.fitness <= 2:
        raise UserError(
            f"{label_of('FITNESS')} is {hatchery.fitness:g}. Give a value from 0 to 2, where 1 "
            "means the same fitness as natural-origin fish."
        )
    items = [name for name in (g.HATCHERY_SPAWNERS, g.HATCHERY_SHARE) if records.chosen.get(name)]
    items = items or [
        name for name in (g.HATCHERY_SPAWNERS, g.HATCHERY_SHARE) if records.find(name)
    ]
    if not items:
        if hatchery != Hatchery() or records.find(g.FITNESS):
            raise UserError(
                f"{records} has no field of hatchery spawners for the relative fitness to apply "
                f"to. Choose one in {label_of('HATCHERY_FIELD')} or "
                f"{label_of('HATCHERY_SHARE_FIELD')}."
            )
        return spawners
    if len(items) > 1:
        raise UserError(
            f"{records} has hatchery spawners as a number and as a share. Choose one of them, in "
            f"{label_of('HATCHERY_FIELD')} or {label_of('HATCHERY_SHARE_FIELD')}."
        )
    item, values = items[0], read_amounts(records, items[0])
    if item == g.HATCHERY_SHARE:
        records.refuse(item, values > 1, "Give a share from 0 to 1, not a percentage.")
        natural, strays, how = spawners * (1 - values), spawners * values, "the hatchery share of"
    else:
        if not (values > 1).any():
            advice = (
                f"Those look like shares. Choose the field in {label_of('HATCHERY_SHARE_FIELD')} "
                "instead."
            )
            records.refuse(item, fractional(values), advice)
        if hatchery.included:
            records.refuse(item, values > spawners, "That is more than all the spawners.")
        natural, strays = spawners - values * hatchery.included, values
        how = f"hatchery fish {'among' if hatchery.included else 'in addition to'} those in"
    fitness = read_amounts(records, g.FITNESS, required=False)
    records.refuse(
        g.FITNESS,
        fitness > 2,
        "Give a value from 0 to 2, where 1 means the same fitness as natural-origin fish.",
    )
    own = f"field '{records.find(g.FITNESS)}', or else " if records.find(g.FITNESS) else ""
    option = "" if item == g.HATCHERY_SHARE else f" (see {label_of('HATCHERY_INCLUDED')})"
    records.feedback.warn(
        f"{records}: field '{records.find(item)}' is read as {how} field "
        f"'{records.find(g.SPAWNERS)}'{option}. Their "
        f"relative fitness is {own}{hatchery.fitness:g}."
    )
    return natural + strays * np.where(np.isnan(fitness), hatchery.fitness, fitness)
