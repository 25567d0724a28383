"""The page of a check."""

from __future__ import annotations

from .. import glossary as g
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
    column(g.FEATURE, form="d"),
)
EFFORT_COLUMNS = columns_of(
    g.SEASON,
    g.REACH_ID,
    g.LENGTH_M,
    g.VISITS,
    g.MEAN_DAYS,
    column(g.SD_DAYS, "SD", form=".0f"),
    g.MAX_DAYS,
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
            title = f"{kind.name.capitalize()}: {len(own):,} ({kind.severity})"
            parts += [Heading(title), kind.advice + more, Listing(latest, columns)]
    if checked.skipped:
        parts += [Heading("Not checked"), checked.skipped]
    if len(effort):
        parts += [Heading("Survey effort"), f"{effort[g.VISITS].sum():,} reach visits in all."]
        if len(effort) > _EFFORT_ROWS:
            parts.append(f"These are the last {_EFFORT_ROWS} rows; the table has them all.")
        parts.append(Listing(effort[-_EFFORT_ROWS:], EFFORT_COLUMNS))
    return page("Check of the surveys", parts, simulated)
