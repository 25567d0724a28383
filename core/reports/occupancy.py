"""The page that shows occupancy."""

from __future__ import annotations

import textwrap

import numpy as np
import pandas as pd

from .. import glossary as g
from .. import palette as p
from ..errors import counted
from ..feedback import QUIET, Feedback
from ..population.occupancy import Occupancy
from ..population.occupancy_fit import OccupancyFit
from ..population.results import title_of
from .page import Heading, Listing, Picture, columns_of, page, simulated_suffix
from .plots import label_ticks, new_figure, png
from .population import caution_parts, input_parts, results_listing

_LABELS = {
    g.PSI: "ψ, reaches occupied",
    g.THETA: "θ, pools occupied within occupied reaches",
    g.P_PASS: "p, detection on one pass",
    g.PAO: "PAO = ψθ, area occupied",
}
_REACH_CAPTION = "Pools with fish in each reach. A larger dot stands for several reaches."
_REACH_COLUMNS = columns_of(
    g.STREAM, g.REACH_ID, g.LENGTH_M, g.POOLS, g.POOLS_OCCUPIED, g.MEAN_COUNT, g.FISH_SEEN, g.CHANCE
)


def occupancy_model(detection: float | None) -> str:
    given = (
        ""
        if detection is None
        else f" The detection probability p is fixed at {detection:g}, as if it were exact."
    )
    return (
        "Model (Nichols et al. 2008): a reach is occupied with probability ψ, a pool in an "
        "occupied reach is occupied with probability θ, and one pass of an occupied pool detects "
        "the species with probability p. The model is fitted by maximum likelihood, with 95% "
        f"profile likelihood confidence intervals.{given}"
    )


def occupancy_page(found: Occupancy, simulated: bool = False, feedback: Feedback = QUIET) -> str:
    suffix = simulated_suffix(simulated)
    parts: list[object] = [
        occupancy_model(found.detection),
        Picture(
            _estimates_plot(found, suffix),
            "Estimates of occupancy with their 95% confidence intervals",
        ),
        *input_parts(found.cautions),
    ]
    for survey in found.surveys:
        feedback.progress(1)
        parts += [Heading(_title(survey)), _counts(survey.table.iloc[0])]
        parts += [results_listing(survey.table, _LABELS), *caution_parts(survey.cautions)]
        if survey.reaches[g.POOLS_OCCUPIED].any():
            parts.append(Picture(_reach_plot(survey, suffix), _REACH_CAPTION))
    columns = {name: shown for name, shown in _REACH_COLUMNS.items() if name in found.by_reach}
    ends = np.cumsum([len(survey.reaches) for survey in found.surveys])
    for survey, end in zip(found.surveys, ends):
        own = found.by_reach.iloc[end - len(survey.reaches) : end]
        seen = (own[g.POOLS_OCCUPIED] > 0).tolist()
        parts += [Heading(f"By reach: {_title(survey)}"), Listing(own, columns, seen)]
    return page("Juvenile occupancy", parts, simulated)


def _title(survey: OccupancyFit) -> str:
    return title_of(survey.key) or "All counts"


def _counts(row: pd.Series) -> str:
    text = (
        f"Fish were seen in {row[g.PRESENT]:,} of {counted(row[g.N], 'reach')}, and in "
        f"{row[g.POOLS_OCCUPIED]:,} of {counted(row[g.POOLS], 'pool')}. More than one pass was "
        f"made in {counted(row[g.POOLS_TWICE], 'pool')}."
    )
    if row[g.POOLS_OCCUPIED]:
        text += (
            " In pools with fish, using the highest count of each pool's passes, the mean count is "
            f"{row[g.MEAN_COUNT]:,.1f} and the median {row[g.MEDIAN_COUNT]:,g}."
        )
    return text


def _estimates_plot(found: Occupancy, suffix: str) -> bytes:
    count = len(found.surveys)
    height = min(1.7 + 0.3 * count, 40)
    figure, axes = new_figure(
        "Occupancy, with 95% confidence intervals" + suffix, 1, 4, (10, height)
    )
    for plot, (name, label) in zip(axes, _LABELS.items()):
        rows = found.table[found.table[g.PARAMETER] == name]
        for place, (survey, row) in enumerate(zip(found.surveys, rows.itertuples())):
            colour = p.species_mark(survey.key[g.SPECIES])[0] if survey.key[g.SPECIES] else p.BLUE
            plot.plot([row.lower, row.upper], [place, place], color=colour, lw=1.6)
            face = colour if row.upper >= 0 else "white"
            plot.plot(row.estimate, place, "o", color=colour, mfc=face, ms=6)
            if np.isnan(row.estimate):
                plot.text(0.5, place, "not estimated", ha="center", va="center", color=p.GREY)
        plot.set(xlim=(-0.04, 1.04), ylim=(count - 0.5, -0.5), yticks=[], xticks=[0, 0.5, 1])
        plot.set_title(textwrap.fill(label, 26), fontsize=10)
    label_ticks(axes[0].yaxis, [_title(s)[:40] for s in found.surveys])
    return png(figure)


def _reach_plot(survey: OccupancyFit, suffix: str) -> bytes:
    figure, (plot,) = new_figure(_title(survey)[:60] + suffix, 1, 1, (8, 3.4))
    tally = survey.reaches.groupby([g.POOLS, g.POOLS_OCCUPIED]).size().reset_index(name=g.N)
    pools, held = tally[g.POOLS].to_numpy(), tally[g.POOLS_OCCUPIED].to_numpy()
    area = np.minimum(22 * tally[g.N].to_numpy(), 300)
    for own, label, face in ((held > 0, "Fish seen", p.BLUE), (held == 0, "None seen", "white")):
        if own.any():
            plot.scatter(pools[own], held[own], area[own], face, edgecolors=p.BLUE, label=label)
    _, theta, detection, _ = survey.table[g.ESTIMATE]
    if theta * detection > 0:
        ends = np.array([0, pools.max()])
        label = "Expected if occupied,\nwith one pass"
        plot.plot(ends, ends * theta * detection, color=p.INK, lw=1, label=label)
    plot.set(xlabel="Pools surveyed in the reach", ylabel="Pools with fish")
    plot.locator_params(integer=True)
    plot.legend(fontsize=9, loc="upper left", bbox_to_anchor=(1, 1))
    return png(figure)
