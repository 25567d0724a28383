"""The page of a check."""

from __future__ import annotations

from .. import glossary as g
from ..errors import counted
from ..field_data.checks.check import Checked
from ..field_data.checks.findings import KINDS
from .page import Heading, Listing, column, columns_of, page

_SHOWN, _EFFORT_ROWS = 8, 300
_FINDING = columns_of(
    column(g.DATE, form="%Y-%m-%d"),
    g.REACH_ID,
    g.REDD_ID,
    g.DETAIL,
    g.LAYER,
    column(g.FEATURE, "Feature id", "d"),
)
EFFORT_COLUMNS = columns_of(
    g.SEASON,
    g.REACH_ID,
    g.LENGTH_M,
    g.VISITS,
    column(g.MEAN_DAYS, "Mean days between visits"),
    column(g.SD_DAYS, form=".0f"),
    column(g.MAX_DAYS, "Longest gap, days"),
    column(g.LAST_DATE, "Last visit", form="%Y-%m-%d"),
)


def check_page(checked: Checked, simulated: bool = False) -> str:
    """The latest few findings of each kind, and the survey effort. The layers have them all."""
    findings, effort = checked.findings, checked.effort
    parts: list[object] = [checked.summary]
    for kind in KINDS:
        own = findings[findings[g.ISSUE] == kind.name]
        if len(own):
            latest = own.sort_values(g.DATE, ascending=False, kind="stable")[:_SHOWN]
            more = (
                f" These are the latest {_SHOWN}; the layer has them all."
                if len(own) > _SHOWN
                else ""
            )
            columns = {name: c for name, c in _FINDING.items() if latest[name].notna().any()}
            title = f"{kind.name.capitalize()}: {counted(len(own), kind.severity)}"
            parts += [Heading(title), kind.advice + more, Listing(latest, columns)]
    if checked.skipped:
        parts += [Heading("Not checked"), checked.skipped]
    if len(effort):
        visits = counted(effort[g.VISITS].sum(), "reach visit")
        parts += [Heading("Survey effort"), f"Crews made {visits}."]
        if len(effort) > _EFFORT_ROWS:
            parts.append(f"These are the last {_EFFORT_ROWS} rows; the table has them all.")
        parts.append(Listing(effort[-_EFFORT_ROWS:], EFFORT_COLUMNS))
    return page("Survey check report", parts, simulated)
