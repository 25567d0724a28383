"""Which glossary item a field's name stands for, and in what unit."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .. import glossary as g
from .. import units
from ..glossary import SYNONYMS, normalised

_SHAPEFILE_NAME = 10
_NOTE = re.compile(r"\s*[(\[][^()\[\]]*[)\]]\s*$")
_NUMBER_SIGN = re.compile(r"#\s*$")
_UNIT_AT_END = re.compile(r"(.+?)(?:\s*[(\[](?:in )?([^()\[\]]+)[)\]]|(?: in)?[\s_.,]+(\w+))\s*")
_AXIS = re.compile(
    "(latitude|longitude|northing|easting|lat|long?)"
    r"(?:m|met(?:er|re)s|utm|dd|deg|degrees|decimal|wgs84|nad83|nad27|[mn][ne]){1,3}"
)
_OWN_IDS = {g.REDD_ID: ("redd id",), g.TAG_ID: ("tag id",), g.REACH_ID: ("reach id",)}
_OF_ANOTHER = set(
    "parent prev previous prior old former next nearest near adjacent other up upstream down "
    "downstream superimposed on from to".split()
)


class Measure(NamedTuple):
    """The units that an item may come in, the one that we keep it in, and its names without one."""

    sizes: Mapping[str, float]
    own: str
    stems: str = ""


_ALONG = {unit: units.LENGTHS[unit] for unit in ("m", "km", "ft", "yd", "mi")}
_ACROSS = {unit: units.LENGTHS[unit] for unit in ("m", "cm", "mm", "in", "ft")}
MEASURES = {
    g.LENGTH_M: Measure(_ALONG, "m", "length reach_length survey_length section_length"),
    g.LENGTH_CM: Measure(_ACROSS, "cm", "fl"),
    g.VISIBILITY: Measure(_ACROSS, "m"),
    g.POT_SUBSTRATE: Measure(_ACROSS, "cm"),
    g.AREA_M2: Measure(units.AREAS, "m2"),
    g.FLOW: Measure(units.CUBIC_METRES_PER, "m3/s"),
    **dict.fromkeys(
        (g.POT_LENGTH, g.POT_WIDTH, g.TAIL_LENGTH, g.TAIL_WIDTH, g.TAIL_WIDTH_2),
        Measure(_ACROSS, "m"),
    ),
}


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
    """Without a note in brackets, or the unit or datum that follows an axis. A final # is "no"."""
    name = normalised(_NOTE.sub("", _NUMBER_SIGN.sub("no", str(field)[:200])))
    axis = _AXIS.fullmatch(name)
    return axis[1] if axis else name


def words_of(field: object) -> list[str]:
    """
    >>> words_of("JPE_reddID (2024)")
    ['jpe', 'redd', 'id', '2024']
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", str(field)[:200])
    return re.findall(r"[^\W_]+", spaced.casefold())


def item_named(field: str) -> str:
    """The item that has this name or synonym, or nothing.

    >>> [item_named(field) for field in ("Survey Date", "Lat (DD)", "redd_longi", "specices")]
    ['date', 'latitude', 'longitude', '']
    >>> [item_named(field) for field in ("Latitude mN", "Easting_UTM_m", "Lat_WGS84", "longline")]
    ['latitude', 'easting', 'latitude', '']
    """
    return _ITEMS.get(normalised(field)) or _ITEMS.get(_bare(field), "")


def field_for(item: str, fields: Sequence[str]) -> str | None:
    """The field with the item's name, else its likeliest synonym, else either with a note, else the
    only one whose name ends in that of an id.

    >>> field_for("redd_id", ["redd_width", "parent_redd_id", "JPE_redd_id"])
    'JPE_redd_id'
    >>> [field_for("redd_id", ["# Redds", name]) for name in ("Redd #", "FLAG#", "Redds #")]
    ['Redd #', 'FLAG#', None]
    """
    for simplified in (normalised, _bare):
        by_name = {simplified(field): field for field in reversed(fields)}
        for spelling in _SPELLINGS.get(item, [normalised(item)]):
            if spelling in by_name:
                return by_name[spelling]
    # Without ages there are no revisits, and a redd's name is often only a label for the day.
    names = ("redd name",) if item == g.REDD_ID and field_for(g.AGE, fields) else ()
    for ending in (*_OWN_IDS.get(item, ()), *names):
        found = [field for field in fields if _ends_in(words_of(field), ending.split())]
        if len(found) == 1:
            return found[0]
    return None


def _ends_in(words: list[str], ending: list[str]) -> bool:
    return words[-len(ending) :] == ending and not _OF_ANOTHER.intersection(words)


def split_unit(field: object) -> tuple[str, str]:
    """A header without the unit at its end, and that unit, if it has one.

    >>> [split_unit(field) for field in ("Length (ft)", "flow_cfs", "Area [m²]", "ReachLengthKm")]
    [('length', 'ft'), ('flow', 'cfs'), ('area', 'm2'), ('reachlength', 'km')]
    """
    text = unicodedata.normalize("NFKC", str(field)[:200])
    for spelt in (text, " ".join(words_of(text))):
        found = _UNIT_AT_END.fullmatch(spelt)
        if found and (unit := units.UNIT_NAMED.get(normalised(found[2] or found[3]))):
            return normalised(found[1]), unit
    return normalised(text), ""


def unit_named(text: str) -> str:
    """
    >>> unit_named("Feet"), unit_named("m3/s"), unit_named("paces")
    ('ft', 'm3/s', '')
    """
    return units.UNIT_NAMED.get(normalised(unicodedata.normalize("NFKC", text)), "")


def unit_of(item: str, field: object) -> str:
    """The unit that a header states, if the item can be in it."""
    unit = split_unit(field)[1]
    # An output keeps a user's own field under such a name, which says nothing of inches.
    is_kept = unit == "in" and len(str(field)) <= _SHAPEFILE_NAME and str(field).endswith("_in")
    is_kept &= str(field).casefold() != "fl_in"
    return unit if item in MEASURES and unit in MEASURES[item].sizes and not is_kept else ""


def field_in_unit(item: str, fields: Sequence[str]) -> str | None:
    """A field that has one of the item's names, followed by a unit that it can be in."""
    if item not in MEASURES:
        return None
    names = (item, *SYNONYMS.get(item, ()), *MEASURES[item].stems.split())
    stems = {split_unit(name)[0] for name in names}
    return next((f for f in fields if split_unit(f)[0] in stems and unit_of(item, f)), None)
