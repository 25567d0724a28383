"""Writes the tools' part of docs/tools.md from the algorithms, whose help is its one source."""

from __future__ import annotations

import html
from collections import Counter
from collections.abc import Collection, Iterable
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from in_process import plugin_loaded, qgis_running
from reddframe.processing_algorithms.support.framework.algorithm import anchor
from reddframe.processing_algorithms.support.framework.parameters import READS, found_by_name

PAGE = Path(__file__).resolve().parents[1] / "docs" / "tools.md"
MARK = "Everything below is written by `make reference` from the tools' own help.\n"
_SHARED_BY = 3
"""An advanced parameter that is the same in so many tools is described once."""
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


class Row(NamedTuple):
    """A parameter, as a row of a table."""

    label: str
    name: str
    meaning: str


def reference(provider: Any) -> str:
    """The page's introduction as it stands, every tool, and then what several tools share."""
    uses = Counter(
        _row(parameter)
        for tool in provider.in_order()
        for parameter in tool.parameterDefinitions()
        if _is_advanced(parameter) or parameter.name() == "SEED"
    )
    shared = {row for row, count in uses.items() if count >= _SHARED_BY}
    index, sections = ["", "| Group | Tools |", "| --- | --- |"], []
    for _, own in groupby(provider.in_order(), lambda tool: tool.groupId()):
        tools = list(own)
        links = (f"[{tool.displayName()}](#{anchor(tool.displayName())})" for tool in tools)
        index.append(f"| {tools[0].group_title()} | {', '.join(links)} |")
        sections += ["", f"## {tools[0].group_title()}"]
        sections += [line for tool in tools for line in _section(tool, shared)]
    sections += ["", "## In several tools", "", "### Shared parameters"]
    sections += _table("Parameter", sorted(shared))
    introduction = PAGE.read_text(encoding="utf-8").partition(MARK)[0]
    return introduction + MARK + "\n".join([*index, *sections, ""])


def _section(tool: Any, shared: Collection[Row]) -> list[str]:
    lines = ["", f"### {tool.displayName()}"]
    for paragraph in tool.shortHelpString().split("\n"):
        lines += ["", html.unescape(paragraph)]
    lines += ["", f"See {_PAGES[tool.groupId()]}. In scripts, this tool is `{tool.id()}`."]
    tables: dict[str, list[Row]] = {"Parameter": [], "Advanced parameter": [], "Output": []}
    common = []
    for parameter in tool.parameterDefinitions():
        if (row := _row(parameter)) in shared:
            common.append(f"{row.label} (`{row.name}`)")
        elif parameter.isDestination():
            tables["Output"].append(row)
        else:
            tables["Advanced parameter" if _is_advanced(parameter) else "Parameter"].append(row)
    lines += [line for heading, rows in tables.items() if rows for line in _table(heading, rows)]
    if common:
        lines += ["", f"[Shared parameters](#shared-parameters): {'; '.join(common)}."]
    numbers = [
        f"{output.description()} (`{output.name()}`)"
        for output in tool.outputDefinitions()
        if output.type() == "outputNumber" and output.name() != "SEED"
    ]
    return lines + (["", f"Numbers for models: {'; '.join(numbers)}."] if numbers else [])


def _table(heading: str, rows: Iterable[Row]) -> list[str]:
    cells = (f"| {row.label} | `{row.name}` | {row.meaning} |" for row in rows)
    return ["", f"| {heading} | Id | Meaning |", "| --- | --- | --- |", *cells]


def _is_advanced(parameter: Any) -> bool:
    return bool(parameter.flags() & parameter.Flag.FlagAdvanced)


def _row(parameter: Any) -> Row:
    label, default, said = parameter.description(), parameter.defaultValue(), parameter.help()
    if (reads := parameter.metadata().get(READS)) and said == found_by_name(reads[1]):
        said = f"Default: `{reads[1]}`."
    if parameter.type() == "enum":
        choices = (
            f"{number} {text}{' (default)' if number == default else ''}"
            for number, text in enumerate(parameter.options())
        )
        said = f"{'; '.join(choices)}. {said}"
    if default is True:
        said += " Ticked by default."
    elif isinstance(default, list):
        said += " Default: all."
    elif default not in (None, "") and parameter.type() not in ("enum", "boolean"):
        said += f" Default: {default if isinstance(default, str) else format(default, 'g')}."
    if default is None and not parameter.flags() & parameter.Flag.FlagOptional:
        label = f"**{label}**"
    return Row(label, parameter.name(), said.strip())


if __name__ == "__main__":
    with qgis_running(), plugin_loaded() as loaded:
        PAGE.write_text(reference(loaded), encoding="utf-8")
