"""What a sample keeps about its own making, so that the draw can be defended and repeated."""

from __future__ import annotations

import hashlib
import json
from typing import Any

import numpy as np

from .. import glossary as g
from ..cancel import iter_cancellable
from ..errors import UserError
from ..sample_frame.frame import Frame
from ..tables.records import Records
from .design import Design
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


def min_distance(records: Records) -> float:
    """The minimum distance that a sample was drawn with, or zero."""
    try:
        options: Any = json.loads(max(records.texts(g.DRAW_DESIGN)))
        return float(options["min_distance"])
    except (ValueError, TypeError, KeyError):  # none stated, or cut short by a shapefile
        return 0.0


def check_format(records: Records) -> None:
    newest = np.nanmax([*np.unique(records.numbers(g.DRAW_FORMAT)), FORMAT])
    if newest > FORMAT:
        raise UserError(
            f"{records} is a sample of format {newest:g}, from a newer ReddFrame. This one reads "
            f"format {FORMAT}. Upgrade the plugin."
        )


def check_frame(frame: Frame, stratum: np.ndarray) -> None:
    """Warn if the layer no longer holds the frame that was drawn from."""
    stated = {text.partition("-")[0] for text in set(frame.records.texts(g.DRAW_FRAME)) if text}
    if stated and stated != {_membership(frame, stratum)}:
        frame.records.feedback.warn(
            f"{frame.records} no longer matches the fingerprint of its frame: since the draw, "
            "reaches were added, removed, renumbered, or moved to another unit or stratum. Check "
            "the layer's selection and filter. The results are for the reaches that are there now."
        )
