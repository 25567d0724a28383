"""The marks that say which reaches of a frame are a species' habitat.

Each marked species has a field, such as `hab_coho`, with the share of each reach that lies in its
habitat. Only a reach marked 0 is outside. One with no mark, such as a reach added later, may hold
redds, and so counts as habitat.
"""

from __future__ import annotations

import re
import zlib

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import counted
from ..feedback import Feedback
from ..species import RECOGNISED, TEST_DIG
from ..tables import values
from .frame import Frame

PREFIX = "hab_"
_ROOM = 10 - len(PREFIX)
_SHORT_NAMES = {
    "chinook": "chin",
    "steelhead": "sthd",
    "sockeye": "sock",
    "kokanee": "kok",
    "rainbow trout": "rbt",
    "bull trout": "bull",
    "brook trout": "brook",
    "brown trout": "brown",
    "sea trout": "sea",
    "dolly varden": "dolly",
    "atlantic salmon": "atl",
    "cutthroat": "cutt",
    "lamprey": "lamp",
}


def habitat_field(species: str) -> str:
    """The field for a species' marks. A long name that we do not know is cut short, and ends in a
    checksum that keeps it apart from other names that begin alike.

    >>> [habitat_field(name) for name in ("Coho salmon", "O. mykiss", "Spring Chinook")]
    ['hab_coho', 'hab_sthd', 'hab_spchee']
    """
    name = values.as_species(species)
    whole = g.normalised(name)
    if name in _SHORT_NAMES or (len(whole) <= _ROOM and whole.isascii()):
        return PREFIX + _SHORT_NAMES.get(name, whole)
    words = re.findall("[a-z0-9]+", name)
    start = "".join(word[:2] for word in words) if len(words) > 1 else "".join(words)
    digits = _ROOM - len(start := start[: _ROOM - 2])
    checksum = np.base_repr(zlib.crc32(whole.encode()) % 36**digits, 36).lower()
    return PREFIX + start + checksum.zfill(digits)


def species_of_field(field: str) -> str | None:
    """The recognised species whose marks a field would hold."""
    return next((name for name in RECOGNISED if habitat_field(name) == field.casefold()), None)


def habitat_shares(frame: Frame, species: str) -> np.ndarray | None:
    """Each reach's share in the habitat, NaN where it has no mark. None if none has one."""
    if values.as_species(species) in (g.UNKNOWN, g.ALL, TEST_DIG):
        return None
    records, name = frame.records, habitat_field(species)
    if (field := records.find(name)) is None:
        return None
    texts = records.texts(name)
    shares = values.map_distinct(_as_share, texts, float)
    if (wrong := (texts != "") & ~((shares >= 0) & (shares <= 1))).any():
        records.remark(
            f"Field '{field}' of {records} is not used as the habitat of {species}, since it has "
            f"'{texts[wrong][0]}' in {records.features(wrong)}. A mark is a share from 0 to 1, or "
            "yes or no."
        )
        return None
    return None if np.isnan(shares).all() else shares[frame.rows]


def _as_share(text: str) -> float:
    """A number, or a word for yes or no. An x could be a tick or a cross, so it is neither.

    >>> [_as_share(text) for text in ("0.1", "Yes", "present", "N", "absent", "x", "-1")]
    [0.1, 1.0, 1.0, 0.0, 0.0, nan, -1.0]
    """
    if not text.isalpha():
        return values.as_number(text)
    if text.casefold() in values.NO | {"absent"}:
        return 0.0
    return 1.0 if values.as_flag(text) else np.nan


def in_habitat(frame: Frame, species: str) -> np.ndarray | None:
    """Whether each reach, in the frame's order, may hold redds of the species.

    None if the species is not marked. A reach that is partly inside counts as habitat.
    """
    shares = habitat_shares(frame, species)
    return None if shares is None else shares != 0


def outside_habitat(frame: Frame, reach: np.ndarray, species: np.ndarray) -> np.ndarray:
    """Which redds lie in a reach that is outside their species' habitat.

    `reach` is each redd's index in the frame, or -1, and `species` its species.
    """
    outside = np.zeros(len(reach), dtype=bool)
    for name in pd.unique(species):
        if (inside := in_habitat(frame, name)) is not None:
            outside |= (species == name) & ~np.append(inside, True)[reach]
    return outside


def warn_outside_habitat(
    frame: Frame, reach: np.ndarray, species: np.ndarray, feedback: Feedback, outcome: str = ""
) -> np.ndarray:
    """Warn once for each species with redds outside its habitat, and return which redds they are.

    The `outcome` is a sentence on what the calling tool does with them.
    """
    outside = outside_habitat(frame, reach, species)
    for name in sorted(set(species[outside])):
        reaches = reach[outside & (species == name)]
        distinct = np.unique(reaches)
        found = (
            f"{counted(len(reaches), f'{name} redd')} {'lies' if len(reaches) == 1 else 'lie'} "
            f"outside the {name} habitat that is marked in {frame.records}, in "
            f"{'reach' if len(distinct) == 1 else 'reaches'} {frame.named(distinct)}."
        )
        advice = "Check the species and the reach, or extend the habitat with Mark species habitat."
        feedback.warn(" ".join(filter(None, (found, outcome, advice))))
    return outside
