"""What the API's functions call the Processing tools' parameters, for messages to name them."""

from __future__ import annotations

from collections.abc import Collection

from .. import glossary as g
from ..advice import Vocabulary

_OTHER_NAMES = {
    "EDT_ALPHA": ("habitat_alpha",),
    "EDT_BETA": ("habitat_beta",),
    "HABITAT": ("habitat_km",),
    "LIMITS": ("upper_limits",),
    "MODEL": ("random_walk", "curve"),
    "NEW": ("new_redds",),
    "NO_CHINOOK": ("chinook",),
    "FRAME": ("sample",),
    "DEM": ("elevation",),
    "NEIGHBORS": ("neighbours",),
}
"""Other keywords are the parameter's id in lower case."""
_CONVENTIONS = {
    "SPECIES_MAP": "species",
    "AGE_MAP": "ages",
    "SEASON_START": "season_start",
    "TIME_ZONE": "time_zone",
    "REDD_CLASSES": "redd_classes",
    "DATE_ORDER": "date_order",
}
_FIELDS = {
    "VALUE_FIELD": g.ESTIMATE,
    "STRATUM_FIELD": g.STRATUM,
    "REMOVED_FIELD": g.REMOVED,
    "RECRUITS_FIELD": g.RECRUITS,
    "RETURNS_FIELD": g.RETURNS,
    "HATCHERY_FIELD": g.HATCHERY_SPAWNERS,
    "HATCHERY_SHARE_FIELD": g.HATCHERY_SHARE,
    "ORDER_FIELD": g.DRAW_ORDER,
    "WEIGHT_FIELD": g.WEIGHT,
    "ID_FIELD": g.REACH_ID,
    "CLASS_FIELD": g.REDD_CLASS,
    "REDD_ID_FIELD": g.REDD_ID,
}


def function_vocabulary(keywords: Collection[str]) -> Vocabulary:
    """That of a function with these keywords.

    >>> look_up = function_vocabulary(["size", "fields", "conventions"]).look_up
    >>> look_up("SIZE"), look_up("AGE_MAP"), look_up("ORDER_FIELD"), look_up("SHEET")
    ('`size`', '`Conventions(ages=...)`', "`fields={'draw_order': ...}`", None)
    """

    def look_up(name: str) -> str | None:
        for keyword in (name.lower(), *_OTHER_NAMES.get(name, ())):
            if keyword in keywords:
                return f"`{keyword}`"
        if name in _CONVENTIONS and "conventions" in keywords:
            return f"`Conventions({_CONVENTIONS[name]}=...)`"
        if name in _FIELDS and "fields" in keywords:
            return f"`fields={{'{_FIELDS[name]}': ...}}`"
        if name == "IGNORE_IDS" and "fields" in keywords:
            return f"`fields={{'{g.REDD_ID}': None}}`"
        return None

    return Vocabulary(look_up, is_dialog=False)
