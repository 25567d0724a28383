"""What a sample keeps about its own making, so that the draw can be defended and repeated."""

from __future__ import annotations

import hashlib
import json
import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from .. import glossary as g
from ..cancel import iter_cancellable
from ..errors import UserError, counted
from ..sample_frame.frame import AFTER_EDITS, Frame
from ..tables.records import Records
from ..tables.values import as_number
from .design import GRTS, PIVOTAL, RANDOM, Design
from .grts import centimetres

FORMAT = 1
"""The version of a sample's fields. A sample that states none is read as this one."""


def fingerprint(frame: Frame, stratum: np.ndarray, xy: np.ndarray, measure: np.ndarray) -> str:
    """Two digests: of the reaches with their units and strata, and of the units' places and sizes.

    The first survives a change of CRS or file format, so it is the one that is checked.
    """
    mantissa, exponent = np.frexp(measure)
    numbers = np.column_stack([centimetres(xy), np.round(mantissa * 1e6), exponent])
    return f"{_membership(frame, stratum)}-{_digest(numbers.astype('<i8').tobytes())}"


def _membership(frame: Frame, stratum: np.ndarray) -> str:
    columns = (frame.ids, frame.ids[frame.unit], stratum)
    return _digest(
        "\x1e".join(
            "\x1f".join(column.tolist()) for column in iter_cancellable(columns, 1)
        ).encode()
    )


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def describe(design: Design, size: int) -> str:
    """A stratum's design as JSON: its size `n`, and the options that are not at their defaults.

    Other strata's sizes are on their own rows, and census and legacy units are marked as such.

    >>> describe(Design(percent=30, size_field="length_m"), 12)
    '{"n":12,"percent":30,"size_field":"length_m"}'
    """
    plain = vars(Design())
    options = {
        name: dict(value) if name == "category_sizes" else value
        for name, value in vars(design).items()
        if name not in ("method", "stratum_sizes", "census", "legacy") and value != plain[name]
    }
    return json.dumps(
        {"n": size, **options}, separators=(",", ":"), ensure_ascii=False, default=np.generic.item
    )


def options_of(design: str) -> dict[str, Any]:
    """What `describe` wrote, or as much as comes before the place where a shapefile cut it short.

    >>> options_of('{"n":12,"size_field":"length_m","catego')
    {'n': 12, 'size_field': 'length_m'}
    """
    commas = (found.start() for found in re.finditer(",", design))
    for text in (design, *(design[:comma] + "}" for comma in reversed(list(commas)))):
        with suppress(ValueError):
            if isinstance(found := json.loads(text), dict):
                return found
    return {}


def options(records: Records) -> dict[str, Any]:
    """The options that a sample was drawn with. They are the same in all strata, but for `n`."""
    return options_of(max(records.texts(g.DRAW_DESIGN)))


def min_distance(records: Records) -> float:
    """The minimum distance that a sample was drawn with, or zero."""
    return float(np.nan_to_num(as_number(options(records).get("min_distance"))))


def check_format(records: Records) -> None:
    newest = np.nanmax([*np.unique(records.numbers(g.DRAW_FORMAT)), FORMAT])
    if newest > FORMAT:
        raise UserError(
            f"{records} is a sample of format {newest:g}, from a newer ReddFrame. This one reads "
            f"format {FORMAT}. Upgrade the plugin."
        )


def not_in_draw(frame: Frame) -> np.ndarray:
    """The units of a sample that were put in after the draw, and so had no chance of being drawn.

    Such a unit has no role, no place or another's place, or is one more than its stratum had.
    """
    records, late = frame.records, np.zeros(len(frame), dtype=bool)
    role, count = records.words(g.ROLE)[frame.rows], records.numbers(g.N_FRAME)[frame.rows]
    if not (count > 0).any() or (role == "").all():
        return late
    units = frame.primary[role[frame.primary] != g.CENSUS]
    order = records.numbers(g.DRAW_ORDER)[frame.rows]
    # Our own methods give every unit a place.
    is_ordered = bool(set(records.texts(g.DRAW_METHOD)) & {GRTS, PIVOTAL, RANDOM})
    strata = records.ids(g.STRATUM)[frame.rows][units]
    for members in iter_cancellable(pd.Series(units).groupby(strata).indices.values(), 1):
        own = units[members]
        stated = pd.Series(count[own]).mode().max()
        has_place = (order[own] >= 1) & (order[own] <= stated)
        wrong = (role[own] == "") | (count[own] != stated) | (is_ordered & ~has_place)
        right = np.flatnonzero(~wrong & has_place)
        wrong[right] = pd.Series(order[own[right]]).duplicated().to_numpy()
        rest = np.flatnonzero(~wrong)
        wrong[rest[np.argsort(~has_place[rest], kind="stable")][int(np.nan_to_num(stated)) :]] = (
            True
        )
        late[own] = wrong
    return late


def check_frame(frame: Frame, stratum: np.ndarray) -> None:
    """Stop if units were put in after the draw. Warn if the frame has changed in another way."""
    records = frame.records
    stated = {text.partition("-")[0] for text in set(records.texts(g.DRAW_FRAME)) if text}
    if stated == {_membership(frame, stratum)}:
        return
    if (late := not_in_draw(frame)).any():
        raise UserError(
            f"{records} has {counted(late.sum(), 'unit')} ({frame.identified(late)}) that came "
            "into the frame or its stratum after the draw. Such a unit had no chance of being "
            "drawn, so the total would be biased. Run Update frame, which gives each a random "
            "place in the draw order."
        )
    if stated:
        records.feedback.warn(
            f"{records} no longer matches the frame that it was drawn from (its fingerprint "
            "differs). Since the draw, reaches were added, removed, renumbered, or moved to "
            "another unit or stratum. Check the layer's selection and filter. The results are for "
            f"the reaches that are there now. {AFTER_EDITS}"
        )
