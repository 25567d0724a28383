"""Putting results by reach on the frame's lines."""

from __future__ import annotations

import pandas as pd

from ...escapement.on_frame import on_frame
from ...tables.records import Records
from ..call import Call


def mapped_reaches(
    call: Call, frame: Records | None, by_reach: pd.DataFrame
) -> pd.DataFrame | None:
    return None if frame is None else call.like(on_frame(frame, by_reach, call.feedback), frame)
