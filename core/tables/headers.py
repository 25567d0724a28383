"""Which glossary item a field's name stands for."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..glossary import SYNONYMS, normalised

_SHAPEFILE_NAME = 10
_NOTE = re.compile(r"\s*[(\[][^()\[\]]*[)\]]\s*$")


def _cut_short(names: Sequence[str]) -> list[str]:
    """As a shapefile cuts them, where that leaves some of the last word to know them by."""
    return [
        name[:_SHAPEFILE_NAME]
        for name in names
        if name.rfind("_") + 1 < _SHAPEFILE_NAME < len(name)
    ]


_SPELLINGS = {
    item: list(map(normalised, [item, *others, *_cut_short(others)]))
    for item, others in SYNONYMS.items()
}
_ITEMS = {spelling: item for item, spellings in _SPELLINGS.items() for spelling in spellings}


def _bare(field: object) -> str:
    return normalised(_NOTE.sub("", str(field)[:200]))


def item_named(field: str) -> str:
    """The item that has this name or synonym, or nothing.

    >>> [item_named(field) for field in ("Survey Date", "Lat (DD)", "redd_longi", "specices")]
    ['date', 'latitude', 'longitude', '']
    """
    return _ITEMS.get(normalised(field)) or _ITEMS.get(_bare(field), "")


def field_for(item: str, fields: Sequence[str]) -> str | None:
    """The field with the item's name, else its likeliest synonym, else either with a unit."""
    for simplified in (normalised, _bare):
        by_name = {simplified(field): field for field in reversed(fields)}
        for spelling in _SPELLINGS.get(item, [normalised(item)]):
            if spelling in by_name:
                return by_name[spelling]
    return None
