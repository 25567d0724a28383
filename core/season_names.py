"""Finding the season that a user has typed among those of the data."""

from __future__ import annotations

import re
from collections.abc import Collection

from . import glossary as g
from .prediction.seasons import season_key, years_of


def name_meant(wanted: str, names: Collection[str]) -> str | None:
    """The one name that is meant, or None. A single year is the one in which a season starts.

    >>> [name_meant(text, ["2020-21", "2021-22"]) for text in ("2021", "20/21", "2022", "2020-22")]
    ['2021-22', '2020-21', None, None]
    >>> name_meant("2021", ["2021", "2021-22"]), name_meant("2021", ["2021-22", "2021/2022"])
    ('2021', None)
    """
    if (wanted := wanted.strip()) in names:
        return wanted
    found = {name for name in names if g.normalised(name) == g.normalised(wanted)}
    is_one_season = len(re.findall(r"\d+", wanted)) <= len(years_of(wanted))
    if not found and is_one_season:
        found = {name for name in names if season_key(name) == season_key(wanted)}
    return found.pop() if len(found) == 1 else None
