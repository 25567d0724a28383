"""The species that a redd is counted as, after any classifying and any correction since."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from .. import glossary as g
from ..errors import counted, listed
from ..field_data.redds import Sightings
from ..species import TEST_DIG
from ..tables.conventions import Conventions
from ..tables.headers import field_for
from ..tables.values import as_species, map_distinct


def final_species(seen: Sightings, every: str, ignored: Collection[str] = ()) -> np.ndarray:
    """By `sp_final`, unless the crews' species has changed since, or another field was chosen.

    A flag that was only ever seen as gone is no redd, and is named as a test dig is. So is a count
    of zero that names no species.
    """
    if every.strip() or not seen.records.find(g.SP_FINAL):
        species = seen.species(every=every, ignored=ignored)
    else:
        species = _classified(seen)
    species[seen.only_gone | (seen.absent & (species == g.UNKNOWN))] = TEST_DIG
    return species


def is_predicted(seen: Sightings, final: np.ndarray) -> np.ndarray:
    """Which redds owe their final species to a classifier."""
    predicted = seen.records.texts(g.SP_SOURCE)[seen.first] == g.FROM_PREDICTION
    return predicted & (usual_species(seen) != final) if predicted.any() else predicted


def usual_species(seen: Sightings) -> np.ndarray:
    """Each redd's species by the field that is read when none is chosen."""
    return seen.species_as_written(_usual_field(seen))


def recorded_codes(seen: Sightings) -> np.ndarray:
    """`usual_species` without the programme's table of codes, which a later run may lack."""
    if not seen.records.conventions.species:
        return usual_species(seen)
    plain = seen.records.with_fields({})
    plain.conventions = Conventions()
    return usual_species(replace(seen, records=plain))


def _usual_field(seen: Sightings) -> str | None:
    return field_for(g.SPECIES, list(seen.records.rows.columns))


def _classified(seen: Sightings) -> np.ndarray:
    records, final = seen.records, seen.species(g.SP_FINAL)
    chosen = records.chosen.get(g.SPECIES) and records.find(g.SPECIES)
    now, codes = usual_species(seen), seen.species_as_written(records.find(g.SP_REC))
    then = map_distinct(as_species, records.conventions.translated(g.SPECIES, codes.tolist()))
    if chosen and (chosen != _usual_field(seen) or ((then != g.UNKNOWN) & (then != final)).any()):
        species = seen.species()
        if ((species == final) | (species == g.UNKNOWN)).all():
            return final
        records.feedback.warn(
            f"Field '{chosen}' of {records} differs from {g.SP_FINAL}. You chose it as the "
            "species field, so the predicted species are not used. To use them, leave the "
            "species field unset."
        )
        return species
    withdrawn = (then == final) & (_usual_field(seen) is not None)
    changed = ((now != g.UNKNOWN) | withdrawn) & (now != final)
    changed &= (now != codes) & (recorded_codes(seen) != codes)
    if changed.any() and not records.find(g.SP_REC):
        # Release 0.1.0 did not keep the crews' species, so either field may have been edited.
        unclear = changed & (records.texts(g.SP_SOURCE)[seen.first] != g.FROM_PREDICTION)
        changed &= ~unclear
        if unclear.any():
            records.feedback.warn(
                f"Field '{_usual_field(seen)}' of {records} differs from {g.SP_FINAL} for "
                f"{counted(unclear.sum(), 'redd')} ({records.features(seen.first[unclear])}), and "
                f"{g.SP_FINAL} is used. If you corrected their species, classify them again."
            )
    if changed.any():
        records.feedback.warn(
            f"Field '{_usual_field(seen)}' of {records} differs from {g.SP_FINAL} for "
            f"{counted(changed.sum(), 'redd')} ({records.features(seen.first[changed])}). It is "
            f"taken as a correction, so they count as {listed(sorted(now[changed]))}. Classify "
            "again to bring the other predictions up to date."
        )
    return np.where(changed, now, final)
