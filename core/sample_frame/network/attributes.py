"""What the fields of NHD, 3DHP, OpenStreetMap and the Freshwater Atlas say of each line.

Each reader gives one value a row.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ... import glossary as g
from ...errors import counted
from ...tables import values
from ...tables.headers import words_of
from ...tables.records import Records

COASTLINE, CANAL, PIPELINE = "coastline", "canal or ditch", "pipeline"
TUNNEL, NO_WATERWAY = "culvert or tunnel", "not a waterway"
CONDUITS = (CANAL, PIPELINE, TUNNEL)
"""These are no habitat, but a stream may run through one."""

VAA_TABLE, VAA_KEY = "NHDPlusFlowlineVAA", "nhdplusid"
VAA_FIELDS = (VAA_KEY, g.FROM_NODE, g.TO_NODE, g.DIVERGENCE, g.ROUTE)
"""NHDPlus HR keeps its routing in a table beside the lines, the value-added attributes."""

# NHD's FTYPE as a word or a number. An FCODE starts with the same three digits.
_NHD_TYPES = {
    **dict.fromkeys(("coastline", "566"), COASTLINE),
    **dict.fromkeys(("canalditch", "336"), CANAL),
    **dict.fromkeys(("pipeline", "428"), PIPELINE),
    **dict.fromkeys(("undergroundconduit", "420"), TUNNEL),
}
# 3DHP's other types are 1 channel line, 3 drainageway, 4 surface and 5 waterbody connector.
_3DHP_TYPES = {
    **dict.fromkeys(("canal", "2"), CANAL),
    **dict.fromkeys(("elevationbreachingconnector", "6"), TUNNEL),
    **dict.fromkeys(("hydrounenforcedconnector", "7"), PIPELINE),
}
_3DHP_FIELDS = "id3dhp gnisidlabel mainstemid featuretypelabel flowdirection hydrosequence"
_OSM_TYPES = {
    **dict.fromkeys("river stream brook wadi rapids tidalchannel flowline fishpass".split(), ""),
    **dict.fromkeys(("canal", "ditch", "drain"), CANAL),
    "pressurised": PIPELINE,
    **dict.fromkeys(
        "dam weir waterfall lockgate sluicegate checkdam floatingbarrier debrisscreen riverbank "
        "dock boatyard fairway derelictcanal".split(),
        NO_WATERWAY,
    ),
}
_OSM_TUNNEL = re.compile(r'"tunnel"=>"(?!no")')
_ATLAS_TYPES = {"100": COASTLINE, "150": COASTLINE, "2000": CANAL}
_ATLAS_SECONDARY_FLOW = ("1100", "1150", "1300", "1350")
_MINOR_DIVERGENCE = "2"
_SHAPEFILE_NAME = 10
_OF_A_NEIGHBOUR = {"up", "dn", "down", "upstream", "downstream", "to", "from", "next"}


def fields_named(records: Records, spellings: str) -> Iterator[str]:
    """The fields with each of these names in turn: whole, as a shapefile cuts it, or after the
    prefix of a join.

    >>> table = pd.DataFrame(columns=["dn_levelpath", "VAA.LevelPath", "gnisidlabe"])
    >>> list(fields_named(Records(table), "levelpath gnisidlabel"))
    ['VAA.LevelPath', 'gnisidlabe']
    """
    fields = [field for field in records.rows.columns if field != g.GEOMETRY]
    for spelling in map(g.normalised, spellings.split()):
        yield from (f for f in fields if g.normalised(f) in (spelling, spelling[:_SHAPEFILE_NAME]))
        yield from (f for f in fields if _follows_prefix(str(f), spelling))


def _follows_prefix(field: str, spelling: str) -> bool:
    for mark in re.finditer(r"[\W_]+", field):
        if g.normalised(field[mark.end() :]) == spelling:
            return not _OF_A_NEIGHBOUR.intersection(words_of(field[: mark.start()])[-1:])
    return False


def _read(records: Records, item: str, spellings: str = "") -> np.ndarray | None:
    """The cells, as ids, of the item's own field or else of the first so named that has values."""
    own = records.field_of(item) if item in g.FIELDS else None
    others = () if item in records.chosen else fields_named(records, spellings or item)
    for field in dict.fromkeys(filter(None, (own, *others))):
        cells = records.with_fields({item: field}).ids(item)
        if (cells != "").any():
            return cells
    return None


def _translated(cells: np.ndarray, meanings: dict[str, str]) -> np.ndarray:
    return values.map_distinct(lambda cell: meanings.get(g.normalised(cell), ""), cells)


def _has(records: Records, spellings: str) -> bool:
    return any(fields_named(records, spellings))


def line_kinds(records: Records) -> tuple[np.ndarray, bool]:
    """Why each line is no stream, if it is none, and whether the layer is of a product whose lines
    are drawn downstream."""
    found = [_nhd_kinds(records), _3dhp_kinds(records), _osm_kinds(records)]
    downstream = any(kinds is not None for kinds in found) or _has(records, g.DIVERGENCE)
    if (edge_type := _read(records, g.EDGE_TYPE)) is not None:
        found.append(_translated(edge_type, _ATLAS_TYPES))
    kind = values.repeated("", len(records))
    for kinds in (kinds for kinds in found if kinds is not None):
        kind = np.where(kind == "", kinds, kind)
    return kind, downstream


def _nhd_kinds(records: Records) -> np.ndarray | None:
    def kind(cell: str) -> str:
        return _NHD_TYPES.get(cell[:3] if cell.isdecimal() else g.normalised(cell), "")

    cells = _read(records, g.LINE_TYPE, "ftype fcode")
    return None if cells is None else values.map_distinct(kind, cells)


def _3dhp_kinds(records: Records) -> np.ndarray | None:
    """Other layers have a `featuretype` too, so its numbers count only beside 3DHP's fields."""
    cells = _read(records, "featuretype", "featuretype featuretypelabel")
    if cells is None or not (_has(records, _3DHP_FIELDS) or _has(records, "onsurface gnisid")):
        return None
    kind = _translated(cells, _3DHP_TYPES)
    if (level := _read(records, "onsurface")) is not None:
        kind[(kind == "") & (level == "2")] = TUNNEL
    if count := pd.Series(cells).isin(("3", "Drainageway")).sum():
        records.feedback.info(
            f"{records} has {counted(count, 'drainageway')} (feature type 3), which lie above "
            "where a channel begins. They count as streams unless the filter leaves them out."
        )
    return kind


def _osm_kinds(records: Records) -> np.ndarray | None:
    """Extracts call the `waterway` tag `fclass` or `type`. GDAL puts `tunnel` in `other_tags`."""
    cells = _read(records, "waterway", "waterway" + " fclass type" * _has(records, "osm_id"))
    if cells is None:
        return None
    tags = values.map_distinct(g.normalised, cells)
    if pd.Series(tags[tags != ""]).isin(_OSM_TYPES).mean() < 0.5:
        return None  # the field holds something else, such as names
    kind = _translated(tags, _OSM_TYPES)
    if _has(records, "highway other_tags"):  # roads and fences share the layer
        kind[tags == ""] = NO_WATERWAY
    if (tunnel := _read(records, "tunnel")) is not None:
        in_open = values.map_distinct(str.casefold, tunnel)
        kind[(kind == "") & ~pd.Series(in_open).isin(("", "no", "f", "false", "0"))] = TUNNEL
    if (others := _read(records, "other_tags")) is not None:
        kind[(kind == "") & values.map_distinct(_OSM_TUNNEL.search, others).astype(bool)] = TUNNEL
    return kind


def minor_channels(records: Records) -> np.ndarray:
    """The lines that are marked as the lesser way round an island."""
    minor = np.zeros(len(records), dtype=bool)
    if (divergence := _read(records, g.DIVERGENCE)) is not None:
        minor |= divergence == _MINOR_DIVERGENCE
    if (edge_type := _read(records, g.EDGE_TYPE)) is not None:
        minor |= np.isin(edge_type, _ATLAS_SECONDARY_FLOW)
    return minor


def routes(records: Records) -> np.ndarray:
    """A code for each path from a headwater to a mouth, and -1 for none."""
    cells = _read(records, g.ROUTE, "levelpathi levelpathid levelpath mainstemid blue_line_key")
    return np.full(len(records), -1) if cells is None else values.codes(cells)


def node_ids(records: Records) -> tuple[np.ndarray, str]:
    """A code for each line's upper and lower node, -1 for none, and what they were read from.

    3DHP has no nodes. A line's own hydrosequence stands for its upper node, and that of the next
    line down for its lower one.
    """
    for upper, lower, basis in (
        (g.FROM_NODE, g.TO_NODE, "its FromNode and ToNode fields"),
        ("hydrosequence", "dnhydrosequence", "its hydrosequence fields"),
    ):
        ends = _read(records, upper), _read(records, lower)
        if ends[0] is not None and ends[1] is not None:
            ids = values.codes(np.column_stack([ends[0], ends[1]]).ravel()).reshape(-1, 2)
            ids[ids[:, 0] == ids[:, 1]] = -1  # a filler, such as 0 at both ends
            if (ids >= 0).any():
                return ids, basis
    return np.full((len(records), 2), -1), ""


def stated_directions(records: Records) -> np.ndarray:
    """1 where the water is said to run as the line is drawn, -1 against it, and otherwise 0.

    3DHP's code 2 is a line that is drawn with the flow, although its Z values rise. In a
    `FlowDir` field, 2 is a line drawn against the flow.
    """
    for spellings, code_2 in (("flowdirection flowdirectionlabel", 1), ("flowdir", -1)):
        if (cells := _read(records, "flow direction", spellings)) is not None:
            return np.where(cells == "2", code_2, values.map_distinct(_direction, cells, np.int64))
    return np.zeros(len(records), np.int64)


def _direction(cell: str) -> int:
    word = g.normalised(cell)
    return -1 if "against" in word or "opposite" in word else int(word == "1" or "digiti" in word)


def lacks_routing(records: Records) -> bool:
    """Whether these are lines of NHDPlus HR to which its attribute table has not been joined."""
    return _has(records, VAA_KEY) and _read(records, g.FROM_NODE) is None


def with_routing(records: Records, table: Records) -> Records:
    """The lines' fields with those of NHDPlus HR's attribute table, matched by NHDPlusID."""
    own, theirs = _read(records, VAA_KEY), _read(table, VAA_KEY)
    if own is None or theirs is None:
        return records
    usable = np.flatnonzero((theirs != "") & ~pd.Series(theirs).duplicated().to_numpy())
    row = np.append(usable, -1)[pd.Index(theirs[usable]).get_indexer(own)]
    joined = {
        f"{VAA_TABLE}.{item}": np.append(cells, "")[row]
        for item in VAA_FIELDS[1:]
        if (cells := _read(table, item)) is not None
    }
    records.feedback.info(
        f"{table} gives the flow network attributes of {(row >= 0).sum():,} of the "
        f"{counted(len(records), 'line')} of {records}."
    )
    return records.with_new_fields(records.rows.assign(**joined))
