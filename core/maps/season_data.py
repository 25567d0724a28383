"""A season's results as its maps need them, and the one choice of season and species."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, listed
from ..feedback import QUIET
from ..geometry import wkb
from ..sample_frame.frame import Frame
from ..season_names import name_meant
from ..species import species_name
from ..tables.records import Records
from .content import Bounds
from .locations import recovered_locations
from .streams import Streams

LOCATIONS, REPORTED = "locations", "season"
"""A layer of a season's GeoPackage, and the item of its record that names the season reported."""
ROLES = "roles"
"""Its table of the units whose role or status in a season was not that of the stored sample."""


@dataclass
class SeasonData:
    """The tables hold every season, with geometry as WKB in one metric CRS."""

    name: str
    """How a message refers to it."""
    frame: Frame
    reaches: pd.DataFrame
    density: pd.DataFrame
    locations: pd.DataFrame
    title: str = ""
    reported: str = ""
    simulated: bool = False
    roles: pd.DataFrame | None = None

    @classmethod
    def of_package(cls, name: str, tables: Mapping[str, pd.DataFrame]) -> SeasonData:
        record = tables["record"]
        settings = dict(zip(record[g.ITEM], record[g.VALUE].fillna("")))
        points = tables.get(LOCATIONS)
        if points is None and "redds" in tables:
            points = recovered_locations(tables, settings)
        elif points is None:
            columns = (g.SOURCE, g.SPECIES, g.SEASON, g.COUNT, g.VERIFIED, g.IS_APPROXIMATE)
            points = pd.DataFrame(columns=[*columns, g.CLIPPED, g.UNCLIPPED, g.GEOMETRY])
        return cls(
            name=f"'{name}'",
            frame=Frame(Records(tables["sample"], "sample", feedback=QUIET)),
            reaches=tables["reaches"],
            density=tables["density"],
            locations=points,
            title=settings.get("TITLE", "").strip(),
            reported=settings.get(REPORTED) or settings.get("SEASON", "").strip(),
            simulated=bool(Records(record).flags(g.SIMULATED).any()),
            roles=tables.get(ROLES),
        )

    @cached_property
    def streams(self) -> Streams:
        return Streams(self.frame)

    @cached_property
    def seasons(self) -> list[str]:
        return sorted(set(self.reaches[g.SEASON].fillna("")))

    @cached_property
    def bounds(self) -> Bounds:
        """Around the frame, or with no lines, around the records."""
        xy = self.streams.lines.xy
        if not len(xy) and g.GEOMETRY in self.locations:
            xy = wkb.read_points(self.locations[g.GEOMETRY])
            xy = xy[~np.isnan(xy[:, 0])]
        if not len(xy):
            raise UserError(
                f"{self.name} has nothing to map: its reaches have no lines, and its records no "
                "coordinates. Run the season with a sample that has lines."
            )
        (west, south), (east, north) = xy.min(axis=0).tolist(), xy.max(axis=0).tolist()
        return west, south, east, north

    def season(self, wanted: str) -> str:
        """The one of that name, or else the one that the run reported."""
        usual = self.reported if self.reported in self.seasons else self.seasons[-1]
        return chosen(wanted, self.seasons, "season", self.name) or usual

    def species(self, wanted: str) -> str:
        """Its usual name, or nothing for all species together."""
        names = {*self.reaches[g.SPECIES].dropna(), *self.locations[g.SPECIES]}
        return chosen_species(wanted, names, self.name)

    def surveyed(self, season: str) -> np.ndarray:
        """For each reach of the frame, whether its redds were counted in a season."""
        rows = rows_of(self.reaches, season)
        ids = Records(rows[rows[g.OBSERVED].notna()], feedback=QUIET).ids(g.REACH_ID)
        return np.isin(np.arange(len(self.frame)), self.frame.index_of(ids))

    def of_unit(self, name: str, season: str) -> np.ndarray:
        """For each reach, its unit's `role`, `status` or `replaces` in a season."""
        frame = self.frame
        words = frame.records.words(name)[frame.rows].astype(object)
        if self.roles is not None and len(rows := rows_of(self.roles, season)):
            then = Records(rows, feedback=QUIET)
            unit = frame.index_of(then.ids(g.REACH_ID))
            words[unit[unit >= 0]] = then.words(name)[unit >= 0]
        return words[frame.unit]

    def points(self, season: str, species: str, *sources: str) -> pd.DataFrame:
        rows = rows_of(self.locations, season, species)
        return rows[rows[g.SOURCE].isin(sources)]


def rows_of(table: pd.DataFrame, season: str, species: str = "") -> pd.DataFrame:
    own = table[g.SEASON].fillna("") == season
    return table[(own & (table[g.SPECIES] == species) if species else own).to_numpy(bool)]


def chosen(wanted: str, names: Collection[str], what: str, owner: str) -> str:
    """The name that the user means, whatever its spelling. Nothing stays nothing.

    >>> chosen("2011/12", ["2010-11", "2011-12"], "season", "it")
    '2011-12'
    """
    if not (wanted := wanted.strip()) or wanted in names:
        return wanted
    if (found := name_meant(wanted, names)) is None:
        held = listed(sorted(filter(None, names)), 30) or "none by name"
        raise UserError(f"{owner} has no {what} '{wanted}'. It has: {held}.")
    return found


def chosen_species(wanted: str, names: Collection[str], owner: str) -> str:
    if wanted.strip().lower() in ("", g.ALL, "all species"):
        return ""
    usual = species_name(wanted.strip())
    return usual if usual in names else chosen(wanted, names, "species", owner)
