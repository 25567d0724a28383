"""Writes the tools' part of docs/tools.md from the algorithms, whose help is its one source."""

from __future__ import annotations

import html
from itertools import groupby
from pathlib import Path
from typing import Any

from in_process import plugin_loaded, qgis_running

PAGE = Path(__file__).resolve().parents[1] / "docs" / "tools.md"
MARK = "Everything below is written by `make reference` from the tools' own help.\n"
_PAGES = {
    "sample_frame": "[Build a frame](build-a-frame.md), [Frame rules](frames.md), "
    "[Revise a frame](revisions.md) and [Mark habitat and find landowners](access.md)",
    "sample_design": "[Plan and draw a sample](design.md), [Handle refusals](refusals.md) and "
    "[Sampling](sampling.md)",
    "field_data": "[Field data](field-data.md), [Survey checks](checks.md) and "
    "[Prepare the crews](crews.md)",
    "redd_species": "[Assigning species](species.md)",
    "redd_abundance": "[Estimating redds](methods.md), [Totals](totals.md), "
    "[Use earlier seasons](earlier-seasons.md) and [Observer error](observers.md)",
    "escapement": "[Escapement](escapement.md)",
    "population": "[Population status](population.md)",
    "season": "[A season's results](season.md) and [Make a map](maps.md)",
}


def reference(provider: Any) -> str:
    """The page's introduction as it stands, and then every tool."""
    index, sections = ["", "| Group | Tools |", "| --- | --- |"], []
    for name, own in groupby(provider.in_order(), lambda tool: tool.groupId()):
        tools = list(own)
        titles = [tool.displayName() for tool in tools]
        links = (f"[{title}](#{title.lower().replace(' ', '-')})" for title in titles)
        index.append(f"| {tools[0].group_title()} | {', '.join(links)} |")
        sections += ["", f"## {tools[0].group_title()}", "", f"See {_PAGES[name]}."]
        sections += [line for tool in tools for line in _section(tool)]
    introduction = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    return introduction + MARK + "\n".join([*index, *sections, ""])


def _section(tool: Any) -> list[str]:
    lines = ["", f"### {tool.displayName()}", "", f"`{tool.id()}`"]
    for paragraph in tool.shortHelpString().split("\n"):
        lines += ["", html.unescape(paragraph)]
    lines += ["", "| Parameter | Default | Meaning |", "| --- | --- | --- |"]
    lines += map(_row, sorted(tool.parameterDefinitions(), key=lambda p: p.isDestination()))
    numbers = [
        f"`{out.name()}`" for out in tool.outputDefinitions() if out.type() == "outputNumber"
    ]
    return lines + (["", f"Numbers among the results: {', '.join(numbers)}."] if numbers else [])


def _row(parameter: Any) -> str:
    default, name = parameter.defaultValue(), f"`{parameter.name()}`"
    meaning = parameter.description()
    if parameter.type() == "enum":
        meaning += ": " + "; ".join(f"{i} {text}" for i, text in enumerate(parameter.options()))
    if parameter.isDestination():
        meaning = f"Output: {meaning}"
    if isinstance(default, bool):
        shown = "yes" if default else "no"
    elif isinstance(default, (int, float)):
        shown = f"{default:g}"
    else:
        shown = "all" if isinstance(default, list) else default or ""
    if shown == "" and not parameter.flags() & parameter.Flag.FlagOptional:
        name = f"**{name}**"
    return f"| {name} | {shown} | {meaning.rstrip('.')}. {parameter.help()} |"


if __name__ == "__main__":
    with qgis_running(), plugin_loaded() as loaded:
        PAGE.write_text(reference(loaded), encoding="utf-8")
