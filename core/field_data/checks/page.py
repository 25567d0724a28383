"""The page of a check."""

from __future__ import annotations

from ... import glossary as g
from ...pages.page import Heading, Listing, page
from .check import Checked
from .findings import KINDS

_SHOWN, _EFFORT_ROWS = 8, 300
_FINDING = {
    g.DATE: ("Date", "%Y-%m-%d"),
    g.REACH_ID: ("Reach", ""),
    g.REDD_ID: ("Redd", ""),
    g.DETAIL: ("Detail", ""),
    g.LAYER: ("Layer", ""),
    g.FEATURE: ("Feature", "d"),
}
EFFORT_COLUMNS = {
    g.SEASON: ("Season", ""),
    g.REACH_ID: ("Reach", ""),
    g.LENGTH_M: ("Length, m", ",.0f"),
    g.VISITS: ("Visits", "d"),
    g.MEAN_DAYS: ("Mean days between", ".0f"),
    g.SD_DAYS: ("SD", ".0f"),
    g.MAX_DAYS: ("Longest", "d"),
    g.LAST_DATE: ("Last visit", "%Y-%m-%d"),
}


def check_page(checked: Checked, simulated: bool = False) -> str:
    """The latest few findings of each kind, and the survey effort. The layers have them all."""
    findings, effort = checked.findings, checked.effort
    parts: list[object] = [checked.summary]
    for kind in KINDS:
        own = findings[findings[g.ISSUE] == kind.name]
        if len(own):
            latest = own.sort_values(g.DATE, ascending=False, kind="stable")[:_SHOWN]
            more = f" These are the latest {_SHOWN}; the layer has them all." * (len(own) > _SHOWN)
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
