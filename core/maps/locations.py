"""One point for each redd that counts, each group of live fish and each carcass."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError
from ..escapement.fish import count_clips
from ..escapement.groups import ROW
from ..feedback import QUIET
from ..field_data.checks.findings import REACH
from ..geometry import wkb
from ..sample_design.surveyed import Sample
from ..season.tallies import observation_rows
from ..survey.survey import Survey
from ..tables.conventions import Conventions
from ..tables.outputs import integer_column, new_table, with_geometry
from ..tables.records import Records, as_records

LAYERS = {g.REDDS: "redds", g.LIVE: "fish", g.CARCASSES: "carcasses"}
"""The name of each kind of record in a season's GeoPackage."""


def locations(seen: pd.DataFrame, sources: Mapping[str, Records]) -> pd.DataFrame:
    """`seen` is as `tallies.observation_rows` gives it, and its rows name rows of the `sources`."""
    seen = seen[seen[g.COUNT] > 0]
    xy, clips = np.full((len(seen), 2), np.nan), np.full((len(seen), 2), np.nan)
    approximate = np.zeros(len(seen), bool)
    for source, given in sources.items():
        records, own = as_records(given, source, QUIET), (seen[g.SOURCE] == source).to_numpy()
        rows = seen[ROW].to_numpy(np.int64)[own]
        approximate[own] = records.approximate()[rows]
        if g.GEOMETRY in records.rows:
            xy[own] = wkb.read_points(records.rows[g.GEOMETRY].to_numpy(object)[rows])
        with suppress(UserError):  # the run has said why it has no hatchery share
            if source != g.REDDS and (tally := count_clips(records)) is not None:
                clips[own] = tally[[g.CLIPPED, g.UNCLIPPED]].to_numpy(float)[rows]
    table = new_table(
        {
            **{name: seen[name].to_numpy(object) for name in (g.SOURCE, g.SPECIES, g.SEASON)},
            g.COUNT: seen[g.COUNT].to_numpy(np.int64),
            g.VERIFIED: seen[g.VERIFIED].to_numpy(bool),
            g.CLIPPED: integer_column(clips[:, 0]),
            g.UNCLIPPED: integer_column(clips[:, 1]),
            g.IS_APPROXIMATE: approximate,
        }
    )
    return with_geometry(table, wkb.write_points(xy))


def recovered_locations(
    tables: Mapping[str, pd.DataFrame], settings: Mapping[str, str]
) -> pd.DataFrame:
    """For a GeoPackage of release 0.1.0, which kept only the sightings and the run's parameters."""
    conventions = Conventions(
        _pairs(settings.get("SPECIES_MAP", "")),
        _pairs(settings.get("AGE_MAP", "")),
        settings.get("SEASON_START", ""),
    )

    def records(layer: str, prefix: str, *items: str) -> Records:
        named = {item: settings.get(f"{prefix}{item.upper()}_FIELD") for item in items}
        fields: dict[str, str | None] = {item: field for item, field in named.items() if field}
        if layer == "redds" and settings.get("IGNORE_IDS", "").lower() == "true":
            fields[g.REDD_ID] = None
        return Records(tables[layer], layer, fields, QUIET, conventions)

    redds = records("redds", "", g.REDD_ID, g.DATE, g.AGE)
    sources = {g.REDDS: redds} | {
        source: records(layer, f"{layer.upper()}_", g.SPECIES, g.DATE, g.COUNT)
        for source, layer in LAYERS.items()
        if source != g.REDDS and layer in tables
    }
    sample = Sample(Records(tables["sample"], "sample", feedback=QUIET))
    survey = Survey(sample, redds, None, None, species=settings.get("SPECIES", ""))
    seen = observation_rows(survey, redds, sources, "")
    reaches = tables["reaches"][tables["reaches"][g.OBSERVED].notna()]
    reach = sample.index_of(Records(reaches, feedback=QUIET).ids(g.REACH_ID))
    estimated = set(zip(reaches[g.SEASON].fillna(""), reaches[g.SPECIES], reach))
    counts = [key in estimated for key in zip(seen[g.SEASON], seen[g.SPECIES], seen[REACH])]
    return locations(seen[(seen[g.SOURCE] != g.REDDS) | np.array(counts, bool)], sources)


def _pairs(text: str) -> dict[str, str]:
    cells = text.split(",")
    return dict(zip(cells[::2], cells[1::2]))
