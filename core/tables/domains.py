"""The labels of a geodatabase's coded-value domains, as tables of species and age codes."""

from __future__ import annotations

from dataclasses import replace

from .. import glossary as g
from ..errors import listed
from ..species import RECOGNISED
from . import values
from .headers import item_named, words_of
from .records import Records

LABEL_PREFIX = "d_"
"""The labels of a field's codes are in a column named so, as ArcGIS names it on export."""


def use_domain_labels(records: Records) -> None:
    """Let labels that we know say what the codes mean, unless the user has given codes."""
    conventions = records.conventions
    species = {} if conventions.species else _labels(records, g.SPECIES)
    species = {
        c: s for c, label in species.items() if (s := values.as_species(label)) in RECOGNISED
    }
    ages = {} if conventions.ages else _labels(records, g.AGE)
    if unknown := [label for label in ages.values() if values.as_age(label) < 0]:
        records.feedback.info(
            f"{records}: the labels of its ages ({listed(unknown)}) are not recognised, so the "
            "age codes are read as the standard redd ages."
        )
        ages = {}
    if codes := [*species.items(), *ages.items()]:
        meanings = listed((f"{code} is {label}" for code, label in codes), 20)
        records.feedback.info(
            f"{records}: according to the labels of its coded domains, {meanings}."
        )
        records.conventions = replace(
            conventions, species=conventions.species or species, ages=conventions.ages or ages
        )


def _labels(records: Records, item: str) -> dict[str, str]:
    """Related tables each have their own column of labels. Nothing, if those disagree."""
    field, pairs = records.field_of(item), set()
    for name in records.rows.columns if field else ():
        coded = name[len(LABEL_PREFIX) :]
        is_own = coded == field or item_named(coded) == item or words_of(coded)[-1:] == [item]
        if name.startswith(LABEL_PREFIX) and is_own and name != field:
            pairs |= set(zip(records.rows[field].tolist(), records.rows[name].tolist()))
    filled = sorted((code, label) for code, label in pairs if code and label)
    return dict(filled) if len(dict(filled)) == len(filled) else {}
