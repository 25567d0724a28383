"""Adults per redd. Each rule is a function of a run and of the redds in it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import advice, label_of
from ..errors import UserError, counted
from ..field_data.redds import read_sightings
from ..redd_species.final import final_species
from ..redd_species.measurements import read_areas
from ..species import CHINOOK, COHO, STEELHEAD
from ..statistics.estimate import Estimate
from ..statistics.intervals import exact_shares
from ..tables.counts import read_amounts
from ..tables.records import Records
from .fish import count_sexes
from .groups import Key, in_order, named, of_run, read_keys, refuse_rows

_FEW_FISH = 20


class Factor(NamedTuple):
    name: str
    of: Callable[[Key, float], Estimate]
    """Takes a run and its total of redds. Gives an empty figure, and warns, if it cannot tell."""
    omits: tuple[str, ...]


def fixed(adults: float = 2.0, se: float | None = None) -> Factor:
    """Two adults a redd is the default of Lestelle and Weller (2002)."""
    figure = Estimate.given("The number of adults per redd", adults, se)
    omits = () if se else ("error of the adults per redd",)
    return Factor(f"{adults:g} adults per redd", lambda run, redds: figure, omits)


def given_sex_ratio(males_per_female: float, se: float | None = None) -> Factor:
    """1 + males per female, assuming one redd per female (Gallagher and Gallagher 2005)."""
    figure = Estimate.given("The number of males per female", males_per_female, se).plus(1)
    omits = ("females that dig more than one redd", "" if se else "error of the sex ratio")
    return Factor("one redd per female", lambda run, redds: figure, omits)


def counted_sex_ratio(tables: Sequence[Records]) -> Factor:
    """As `given_sex_ratio`, from fish of known sex: adults per redd = (males + females)/females.

    The confidence limits are the reciprocals of the Clopper-Pearson limits of the proportion
    female.
    """
    counts = [(records, own) for records in tables if (own := count_sexes(records)) is not None]
    if not counts:
        lacking = "".join(f"{records} has no sex field. " for records in tables)
        raise UserError(
            f"{lacking}Fill in {label_of('MALES_PER_FEMALE')}, which is 1 for an even sex ratio, "
            "or give live fish or carcasses with their sex."
        )
    feedback = tables[0].feedback

    def of(run: Key, redds: float) -> Estimate:
        fish = pd.concat(of_run(own, run, records) for records, own in counts)
        males, females = fish[g.MALES].sum(), fish[g.FEMALES].sum()
        say = feedback.info if females and males + females >= _FEW_FISH else feedback.warn
        outcome = "" if females else " With no female there is no sex ratio, and no estimate."
        say(
            f"For {named(run)}: {counted(males, 'male')} and {counted(females, 'female')}.{outcome}"
        )
        if not females:
            return Estimate()
        return Estimate(*map(float, exact_shares(females, males + females))).inverse()

    omits = ("females that dig more than one redd", "sexes that are not found equally often")
    return Factor("one redd per female", of, omits)


def females_of(species: str, area: np.ndarray) -> np.ndarray:
    """The share of a female that a redd of so many m² stands for (Gallagher and Gallagher 2005).

    >>> females_of("steelhead", np.array([1.5, 1.52, 3.05, 4.6, 4.7])).tolist()
    [0.25, 0.5, 0.75, 0.75, 1.0]
    """
    if species == STEELHEAD:
        return np.select([area > 4.6, area >= 3.05, area >= 1.52], [1, 0.75, 0.5], 0.25)
    if species == COHO:
        return np.where(area > 5.1, 1, np.where(area > 2.0, 0.5, 0.25))
    return np.ones(len(area))


def by_area(
    measured: Records, sex_ratio: Factor, metres_per_unit: float = 1.0, species: str = ""
) -> Factor:
    """Adults per redd = mean females per redd × (1 + males per female).

    Females are by the size classes of Gallagher and Gallagher (2005). With n of N redds measured,
    the variance of their mean is (1 − n/N)s²/n.
    """
    measured.require_rows()
    seen = read_sightings(measured)
    names = final_species(seen, species)
    areas = pd.DataFrame({g.SPECIES: names, g.AREA_M2: read_areas(seen, metres_per_unit)})
    areas[g.SEASON] = read_keys(measured, g.UNKNOWN)[g.SEASON].to_numpy()[seen.first]
    areas = in_order(areas.dropna(), [g.AREA_M2])

    def of(run: Key, redds: float) -> Estimate:
        own = of_run(areas, run, measured)
        name = run[g.SPECIES] or max(own[g.SPECIES], default="")
        if name not in (COHO, STEELHEAD):
            if name != CHINOOK:
                measured.feedback.warn(
                    f"There are no size classes for {named(run)}. Each redd counts as one female."
                )
            return sex_ratio.of(run, redds)
        if len(own) < 2:
            measured.feedback.warn(
                f"{measured} has fewer than two measured redds of {named(run)}, which gets no "
                "estimate."
            )
            return Estimate()
        females = females_of(name, own[g.AREA_M2].to_numpy())
        unmeasured = max(1 - len(own) / redds, 0) if redds > 0 else 1
        se = np.sqrt(unmeasured * females.var(ddof=1) / len(own))
        measured.feedback.info(
            f"For {named(run)}: {len(own):,} measured redds average {females.mean():.2f} females."
        )
        return Estimate.skewed(females.mean(), se, len(own) - 1).times(sex_ratio.of(run, redds))

    return Factor("redd area", of, ("error of the size classes", *sex_ratio.omits[1:]))


def by_stations(stations: Records) -> Factor:
    """The ratio estimator R = Σadults / Σredds over n life-cycle stations.

    Its jackknife variance is (n − 1)/n · Σ(Rⱼ − mean(Rⱼ))², where Rⱼ omits station j.

    A lone station has only the SEs of its own two numbers, where the table gives them.
    """
    table = read_keys(stations)
    for name in (g.ADULTS, g.REDDS):
        table[name] = read_amounts(stations, name)
    for name in (g.SE, g.REDDS_SE):
        table[name] = read_amounts(stations, name) if stations.find(name) else np.nan
    remedy = "Give the station's redds, which must be above zero, or delete the row."
    refuse_rows(stations, table[table[g.ADULTS].notna() & ~(table[g.REDDS] > 0)], g.REDDS, remedy)
    table = in_order(table[table[g.ADULTS].notna()], [g.ADULTS, g.REDDS])
    stations.report_row_counts(len(table), "used", "left out for an empty cell")

    def of(run: Key, redds: float) -> Estimate:
        own = of_run(table, run, stations)
        adults, dug, n = own[g.ADULTS].to_numpy(), own[g.REDDS].to_numpy(), len(own)
        if not adults.sum():
            stations.feedback.warn(
                f"{stations} has no adults of {named(run)}, so there is no estimate."
            )
            return Estimate()
        ratio = adults.sum() / dug.sum()
        if n > 1:
            others = (adults.sum() - adults) / (dug.sum() - dug)
            return Estimate.skewed(ratio, np.sqrt((n - 1) * others.var()), n - 1)
        stations.feedback.warn(
            f"{stations} has one station for {named(run)}, so the confidence interval leaves out "
            "how the ratio varies between streams."
        )
        own_se = np.nan_to_num([own[g.SE].iloc[0], ratio * own[g.REDDS_SE].iloc[0]])
        return Estimate.skewed(ratio, float(np.hypot(*own_se)) / dug[0])

    return Factor("life-cycle stations", of, ("how the stations' streams differ from the rest",))


def chosen_factor(
    method: int,
    adults: float,
    males_per_female: float | None,
    se: float | None,
    fish: Sequence[Records],
    measured: Records,
    metres_per_unit: float,
    stations: Records | None,
    species: str,
) -> Factor:
    """Rule 0 is fixed, 1 the sex ratio, 2 redd area and 3 stations."""
    if method == 3:
        if stations is None:
            raise UserError(
                f"Give the adults and redds at life-cycle stations in {label_of('STATIONS')}."
            )
        return by_stations(stations)
    if method == 0:
        if males_per_female is not None or stations is not None:
            place = advice(f" in {label_of('METHOD')}")
            raise UserError(
                "A sex ratio or stations were given, and the method is a fixed number of adults "
                f"per redd. Choose the method that uses them{place}, or leave "
                "them out."
            )
        return fixed(adults, se)
    sexes = (
        counted_sex_ratio(fish)
        if males_per_female is None
        else given_sex_ratio(males_per_female, se)
    )
    return sexes if method == 1 else by_area(measured, sexes, metres_per_unit, species)
