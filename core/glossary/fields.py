"""The one record of each field: its name, label, unit, decimals and synonyms."""

from __future__ import annotations

from typing import NamedTuple


class Field(NamedTuple):
    name: str
    label: str
    """Neutral words, where users' own layers may hold the name in another sense, as with weight."""
    unit: str
    decimals: int | None
    """How a report's table rounds it. None if it is no quantity, or is in no such table."""
    heading: str
    """The label and unit as a report's table has room for them."""
    synonyms: tuple[str, ...]
    """In order of preference. A name that is often something else, such as id, is left out."""
    yearly_synonyms: tuple[str, ...]
    """These hold only in a table of years. Elsewhere a number of adults must not pass for redds."""

    @property
    def alias(self) -> str:
        """What QGIS shows in place of the name, in tables, forms and map tips."""
        return f"{self.label} ({self.unit})" if self.unit else self.label


FIELDS: dict[str, Field] = {}


def field(
    name: str,
    label: str = "",
    *,
    unit: str = "",
    decimals: int | None = None,
    heading: str = "",
    synonyms: str = "",
    yearly_synonyms: str = "",
) -> str:
    """Enter a field in the glossary, and return its name. Spaces separate the synonyms."""
    heading = heading or (f"{label}, {unit}" if unit else label)
    others = tuple(synonyms.split()), tuple(yearly_synonyms.split())
    FIELDS[name] = Field(name, label, unit, decimals, heading, *others)
    return name
