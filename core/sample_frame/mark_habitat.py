"""Marking each species' habitat on a frame."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, counted, listed
from ..feedback import LOGGING, Feedback
from ..geometry.crossings import Polygons
from ..geometry.working_crs import in_one_crs
from ..species import RECOGNISED, TEST_DIG, species_names
from ..tables.outputs import extend
from ..tables.records import Records, Table, as_records
from .frame import Frame
from .habitat_extent import Pieces, along_lines, in_polygons
from .river import River
from .species_habitat import habitat_field, habitat_shares
from .upper_limits import habitat_ends

SLIVER_M = 20.0
"""So little of a reach, on either side of the habitat's edge, is an error of mapping."""
_NO_SPECIES = (g.UNKNOWN, g.ALL, TEST_DIG)
_SEPARATOR = re.compile(r"[,;/&+|]|\band\b")


class MarkedFrame(NamedTuple):
    frame: pd.DataFrame
    habitat_units: pd.DataFrame
    """The rows of the units that hold some habitat of any of the `species`."""
    species: list[str]


@in_one_crs
def mark_habitat(
    frame: Table,
    species: Sequence[str] = (),
    *,
    habitat: Table | None = None,
    upper_limits: Table | None = None,
    tolerance: float = 100.0,
    feedback: Feedback = LOGGING,
) -> MarkedFrame:
    """Give the frame a field for each species, with the share of each reach that is its habitat.

    That is what lies on the `habitat` lines or in its polygons, and not above any of the
    `upper_limits`. Where a layer has a species field, each feature is for the species that it
    names. With no `species` given, all that those fields name are marked.
    """
    reaches = Frame(as_records(frame, "frame", feedback))
    reaches.require_geometry(np.flatnonzero(reaches.drawn_lengths == 0))
    if habitat is None and upper_limits is None:
        raise UserError("Give the habitat as lines or polygons, or its upper limits, or both.")
    extent = None if habitat is None else _Source(as_records(habitat, "habitat", feedback))
    limits = None
    if upper_limits is not None:
        limits = _Source(as_records(upper_limits, "upper limits", feedback))
    sources = [source for source in (extent, limits) if source is not None]
    names = _species_to_mark(species, sources, feedback)
    river = River(reaches, needs_links=limits is not None)

    columns, earlier, has_habitat = {}, [], np.zeros(len(reaches), dtype=bool)
    for number, name in enumerate(names):
        step = feedback.part(0.1, 0.9).part(number / len(names), (number + 1) / len(names))
        step.progress(0)
        own = [None if s is None else s.of_species(name, step) for s in (extent, limits)]
        if all(records is None for records in own):
            raise UserError(
                f"{' and '.join(str(source.records) for source in sources)}: no feature is for "
                f"{name}. The features name these species: {listed(_named_in(sources), 20)}."
            )
        if extent is not None and own[0] is None:
            feedback.warn(f"{extent.records} has no {name}, so only its upper limits are used.")
        share = _shares(river, name, extent=own[0], limits=own[1], tolerance=tolerance)
        step.progress(1)
        _report(reaches, name, share)
        columns[habitat_field(name)] = reaches.by_row(share)
        has_habitat |= share > 0
        if habitat_shares(reaches, name) is not None:
            earlier.append(str(reaches.records.find(habitat_field(name))))
            feedback.info(f"The earlier marks of {name} are replaced.")
    feedback.info(f"{reaches.records}: all {counted(len(reaches), 'row')} are in the result.")
    marked = extend(reaches.records, columns, replace=earlier)
    kept = reaches.by_row(reaches.unit_sums(has_habitat)[reaches.unit] > 0)
    return MarkedFrame(marked, marked[kept], names)


class _Source:
    """A layer of habitat or of limits. A feature that names no species is for all of them."""

    def __init__(self, records: Records) -> None:
        records.require_rows()
        self.records = records
        self._which, distinct = pd.factorize(records.ids(g.SPECIES))
        self.names = [_names_of(_SEPARATOR.split(text), records) for text in distinct]

    def of_species(self, species: str, feedback: Feedback) -> Records | None:
        applies = [
            not names or any(_covers(name, species) for name in names) for names in self.names
        ]
        rows = np.array(applies)[self._which]
        if not rows.any():
            return None
        if not rows.all():
            feedback.info(
                f"{self.records}: {rows.sum():,} of {len(rows):,} rows are for {species}."
            )
        return as_records(self.records.with_rows(self.records.rows[rows]), "", feedback)


def _names_of(codes: Sequence[str], records: Records) -> list[str]:
    return species_names(map(str, records.conventions.translated(g.SPECIES, list(codes))))


def _covers(name: str, species: str) -> bool:
    """A run of a species, such as fall chinook, is part of that species' habitat."""
    return name in (species, g.ALL) or (name not in RECOGNISED and species in _mentioned(name))


def _mentioned(name: str) -> list[str]:
    words = re.findall(r"[^\W_]+", name)
    phrases = [*words, *map(" ".join, zip(words, words[1:]))]
    return [n for n in species_names(phrases) if n in RECOGNISED and n not in _NO_SPECIES]


def _named_in(sources: list[_Source]) -> list[str]:
    named = {name for source in sources for names in source.names for name in names}
    return sorted(named.difference(_NO_SPECIES))


def _species_to_mark(given: Sequence[str], sources: list[_Source], feedback: Feedback) -> list[str]:
    conventions = sources[0].records.conventions
    names = _names_of(given, sources[0].records)
    if not names:
        found = _named_in(sources)
        names = sorted(n if n in RECOGNISED else [n, *_mentioned(n)][-1] for n in found)
    if not names or set(names) & set(_NO_SPECIES):
        raise UserError("Name the species whose habitat this is, such as coho.")
    names = list(dict.fromkeys(names))
    if strange := [n for n in names if n not in (*RECOGNISED, *conventions.own_species())]:
        feedback.warn(
            f"Not recognised as a species: {listed(strange)}. That habitat applies only to redds "
            "that are recorded under exactly the same name."
        )
    for source in sources:
        codes = [n for n in _named_in([source]) if n not in (*RECOGNISED, *names)]
        if codes := [n for n in codes if not _mentioned(n) and n not in conventions.own_species()]:
            feedback.warn(
                f"{source.records} has species codes that are not recognised, and are not used: "
                f"{listed(codes)}. If one is {' or '.join(names)}, add it to your species codes."
            )
    return names


def _shares(
    river: River, species: str, *, extent: Records | None, limits: Records | None, tolerance: float
) -> np.ndarray:
    """Each reach's share of habitat: 0, 1, or in between to two decimals."""
    frame = river.frame
    lines, reach = frame.parts
    cut = np.zeros(len(lines))
    if limits is not None:
        cut = habitat_ends(river, limits, species, tolerance)
    if extent is None:
        metres = np.bincount(reach, lines.lengths - cut, len(frame))
    else:
        polygons = Polygons(extent.geometries())
        if not len(polygons) and not len(extent.lines()[0]):
            raise UserError(f"{extent} has no lines or polygons for {species}.")
        pieces = Pieces.of(lines, [(np.arange(len(lines)), cut), polygons.crossed_by(lines)])
        inside = in_polygons(pieces, polygons) | along_lines(river, pieces, extent, tolerance)
        inside &= pieces.measure > cut[pieces.part]
        metres = np.bincount(reach[pieces.part], pieces.metres * inside, len(frame))
    whole = frame.drawn_lengths
    sliver = np.minimum(SLIVER_M, whole / 2)
    partly = np.clip(np.round(metres / whole, 2), 0.01, 0.99)
    share = np.where(metres <= sliver, 0.0, np.where(whole - metres <= sliver, 1.0, partly))
    if not share.any():
        raise UserError(
            f"{limits if extent is None else extent} leaves no reach of {frame.records} as habitat "
            f"of {species}. Check that it is of this river, and check its CRS."
        )
    return share


def _report(frame: Frame, species: str, share: np.ndarray) -> None:
    km, partly = frame.drawn_lengths / 1000, (share > 0) & (share < 1)
    frame.records.feedback.info(
        f"The habitat of {species} is about {(share * km).sum():,.1f} of {km.sum():,.1f} km, and "
        f"is marked in {habitat_field(species)}. Reaches: {(share == 1).sum():,} inside, "
        f"{partly.sum():,} partly inside, {(share == 0).sum():,} outside. A reach that is partly "
        "inside counts as habitat."
    )
