"""The titles and notes of maps."""

from __future__ import annotations

from .. import glossary as g
from ..species import common_name, species_heading


def titled(subject: str, species: str, season: str) -> str:
    """
    >>> titled("redds", "coho", "2011-12"), titled("redd density", "", "")
    ('Coho salmon redds, 2011-12', 'Redd density')
    """
    if species == g.UNKNOWN:
        words = f"{subject} (unknown species)"
    else:
        words = f"{species_heading(species)} {subject}" if species not in ("", g.ALL) else subject
    return ", ".join(filter(None, (words[0].upper() + words[1:], season)))


def of_species(species: str) -> str:
    return f" of {common_name(species)}" if species else ""


def during(season: str) -> str:
    return f" in {season}" if season else ""


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))
