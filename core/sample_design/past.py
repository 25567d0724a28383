"""Reading a past census or a pilot, as a frame to replay designs on."""

from __future__ import annotations

import numpy as np

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, counted, listed
from ..tables.records import Records
from ..tables.values import as_species
from .attributes import VALUE, group_names, read_groups, read_values
from .replay import Population
from .surveyed import MISSED, Sample

_FEWEST, _FEW = 4, 15


def read_past(
    records: Records, value_field: str, species: str, empty_is_zero: bool, stratum_field: str
) -> tuple[Sample, Population, list[str]]:
    """The frame, its units' values, and sentences that say what they are.

    In a pilot, a unit with no value borrows one in each replay, from a surveyed unit of its
    stratum. Lenders are picked by their design weights, and census units never lend.
    """
    records = _one_result(records, species).with_fields({VALUE: value_field})
    past, own = Sample(records), read_values(records)
    records.refuse(VALUE, own < 0, "A target in percent needs values of zero or more.")
    past.strata()  # which stops at a sample that is cut down to its base
    own = own[past.rows]
    known = ~np.isnan(own) | (past.status == g.NONTARGET)
    if empty_is_zero:
        surveyed = past.surveyed(None)
        known |= True if surveyed is None else surveyed
    known = known[past.unit] & ~np.isin(past.status, MISSED)
    value = np.where(known | ~past.is_unit, past.unit_sums(np.nan_to_num(own)), np.nan)
    about = f"field '{records.find(VALUE)}' of {records}"
    units, found = len(past.primary), int(known[past.primary].sum())
    if found < _FEWEST or not np.nansum(value) > 0:
        raise UserError(
            f"There are values for {counted(found, 'unit')} in {about}, and they add up to "
            f"{np.nansum(value):g}. Comparing designs needs values for at least {_FEWEST} units, "
            "and they must not all be zero."
        )
    groups = read_groups(past, stratum_field, "stratum") if stratum_field else past.stratum
    gaps = [_lenders(past, groups == name, known, name) for name in group_names(groups)]
    km = past.unit_sums(np.nan_to_num(past.lengths())) / 1000
    population = Population(past.unit_locations(), km, value, [gap for gap in gaps if len(gap[0])])
    size = f"{counted(units, 'unit')} ({km.sum():,.1f} km)"
    if found == units:
        records.feedback.info(
            note := f"The data are a census: {about} adds up to {value.sum():,.6g} over {size}."
        )
        return past, population, [note]
    note = (
        f"The data are a pilot survey: {about} has values for {found:,} of {size}. Each simulated "
        "draw fills in the other units at random from those, so the comparison shows little gain "
        "from spatial balance or from probability proportional to size. If an empty value means "
        f"zero, turn on {label_of('EMPTY_IS_ZERO')}."
    )
    if found < _FEW:
        note += " So few units give only a rough estimate of the variance, and it is often too low."
    records.feedback.warn(note)
    return past, population, [note]


def _one_result(records: Records, species: str) -> Records:
    """Reach estimates have a row for each species and season. Keep one species' rows."""
    keep = np.ones(len(records), dtype=bool)
    if species.strip():
        records.require(g.SPECIES, "Leave the species empty.")
        held = records.species()
        keep = held == as_species(species)
        if not keep.any():
            raise UserError(f"{records} has no rows of '{species}'. It has: {listed(held)}.")
    ids = records.ids(g.REACH_ID)[keep]
    advice = {
        g.SPECIES: f"Give the species to plan for in {label_of('SPECIES')}.",
        g.SEASON: "Filter it to one.",
    }
    for name in advice if len(set(ids)) < len(ids) else ():
        if len(found := sorted(set(records.texts(name)[keep]))) > 1:
            raise UserError(f"{records} has rows for {listed(found)}. {advice[name]}")
    return records.with_rows(records.rows[keep])


def _lenders(
    past: Sample, inside: np.ndarray, known: np.ndarray, name: str
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    empty = np.flatnonzero(inside & past.is_unit & ~known)
    lenders = np.flatnonzero(inside & past.is_unit & known & (past.role != g.CENSUS))
    if len(empty) and len(lenders) < 2:
        raise UserError(
            f"Stratum '{name or g.ALL}' of {past.records} has values for "
            f"{counted(len(lenders), 'drawn unit')}. A pilot needs two in each: use fewer strata."
        )
    weight = 1 / past.ip[lenders]
    weight = np.ones(len(lenders)) if np.isnan(weight).any() else weight
    return empty, lenders, weight / max(weight.sum(), 1e-12)
