"""What the log says of a finished frame."""

from __future__ import annotations

import pandas as pd

from .. import glossary as g
from ..advice import issues_output
from ..errors import counted
from ..feedback import Feedback
from .habitat import SET_ASIDE

_ISSUES = {
    "outlet": "an assumed outlet",
    "orphan": "a stream or sub-reach that is not connected to the rest",
    "gap": "lines that do not meet",
    "overshoot": "a line that runs past another",
    "overlap": "a stream that is drawn twice",
    "duplicate id": "an id that is used twice",
    "flip": "a line that is drawn upstream",
    "loop": "channels that divide and rejoin",
    "barrier": "a barrier",
    "upper limit": "an upper limit of habitat",
    "gradient": "a stream that is too steep",
    "missed piece": "a stream that may lie above a barrier",
    "canal or pipe": "a stream that is reached through a canal or pipe",
    "break": "a reach break that was not used",
}
"""The stored codes in plain words."""


def report_frame(frame: pd.DataFrame, feedback: Feedback) -> float:
    """Sum the frame up as Walkley and Garwood (2015) do theirs. Returns its length in km."""
    minor = (frame[g.KIND] == g.SUBREACH).to_numpy(bool)
    km = frame[g.LENGTH_M].to_numpy(float) / 1000
    feedback.info(
        f"The frame has {counted((~minor).sum(), 'reach')} ({km[~minor].sum():,.1f} km) and "
        f"{counted(minor.sum(), 'sub-reach')} ({km[minor].sum():,.1f} km): {km.sum():,.1f} km in "
        "all."
    )
    return float(km.sum())


def report_excluded(
    excluded: pd.DataFrame, frame_km: float, input_km: float, feedback: Feedback
) -> None:
    habitat = frame_km + excluded[g.LENGTH_M][excluded[g.REASON].isin(SET_ASIDE)].sum() / 1000
    feedback.info(
        f"The frame covers {frame_km / habitat:.1%} of the {habitat:,.1f} km of habitat. Habitat "
        "includes the streams that the filter and the exclusion areas left out."
    )
    left_out = excluded[g.LENGTH_M].sum() / 1000
    added = max(frame_km + left_out - input_km, 0)
    feedback.info(
        f"Of {input_km:,.1f} km of input, {frame_km - added:,.1f} km "
        f"({(frame_km - added) / input_km:.1%}) is in the frame and {left_out:,.1f} km is "
        f"excluded. Closing gaps added {1000 * added:,.0f} m."
    )
    for reason, lengths in excluded.groupby(g.REASON)[g.LENGTH_M]:
        feedback.info(
            f"Excluded, {reason}: {counted(len(lengths), 'line')}, {lengths.sum() / 1000:,.3f} km."
        )


def report_issues(issues: pd.DataFrame, feedback: Feedback) -> None:
    tally = issues.groupby(g.ISSUE).size()
    if len(tally):
        kinds = (
            f"{_ISSUES.get(str(kind), kind)} in {counted(n, 'place')}" for kind, n in tally.items()
        )
        feedback.info(f"Look at these in {issues_output()}: {'; '.join(kinds)}.")
