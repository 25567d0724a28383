"""The parameters and steps that the escapement tools share."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.parameters import LINES, Parameters
from ..support.style import density_styles

if TYPE_CHECKING:
    import pandas as pd

    from ...core.escapement.auc import ResidenceTime
    from ...core.tables.records import Records
    from ..support.framework.job import Job
    from ..support.style.qml import Style

VALUES = "If this is empty, a field named estimate, redds or count is used."


def add_frame(add: Parameters, hint: str = "") -> None:
    hint = f"{hint} The results of each reach are joined to its line.".strip()
    add.layer("FRAME", "Frame", LINES, optional=True, hint=hint)


def add_map(add: Parameters, label: str) -> None:
    add.output(
        "REACHES",
        label,
        LINES,
        True,
        hint="The results on the frame's lines. This is made only if you give a frame.",
    )


def add_keys(add: Parameters, dated: bool = True) -> None:
    """The fields that keep rows apart."""
    add.field("STRATUM_FIELD", "Stratum field", "INPUT", g.STRATUM)
    add.field("REACH_FIELD", "Reach id field", "INPUT", g.REACH_ID)
    add.field("SPECIES_FIELD", "Species field", "INPUT", g.SPECIES)
    add.species_codes()
    add.text(
        "SPECIES",
        "Species to assign to every row",
        hint="Use this for a table that has no species field.",
    )
    if dated:
        add.field("DATE_FIELD", "Date field", "INPUT", g.DATE)
    add.season_start()


def add_efficiency(add: Parameters, what: str) -> None:
    add.number(
        "EFFICIENCY", "Observer efficiency", 1, f"The share of {what} that crews see, from 0 to 1."
    )
    add.number(
        "EFFICIENCY_SE",
        "Standard error of the observer efficiency",
        hint="If this is empty, the efficiency is treated as exact.",
    )


def read_residence(job: Job, by_species: dict[str, str] | None = None) -> ResidenceTime:
    from ...core.escapement.auc import ResidenceTime

    days, days_se, seen_se = map(
        job.optional_number, ("RESIDENCE", "RESIDENCE_SE", "EFFICIENCY_SE")
    )
    return ResidenceTime(days, days_se, job.number("EFFICIENCY"), seen_se, by_species or {})


def write_map(
    job: Job,
    frame: Records | None,
    reaches: pd.DataFrame,
    style: Style = density_styles.reach_estimates,
) -> None:
    from ...core.escapement.on_frame import on_frame

    if frame is not None and job.wants("REACHES"):
        job.write_rows("REACHES", on_frame(frame, reaches, job.feedback), "FRAME", style)
