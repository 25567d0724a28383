"""From a choice of kind, season and species to all that a map shows."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .. import glossary as g
from ..advice import advice, label_of
from ..errors import UserError, listed
from ..feedback import LOGGING, Feedback
from ..geometry import wkb
from ..tables.records import Records
from . import DENSITY, FRAME, HATCHERY, OCCUPANCY, PREDICTED, REDDS, SEASONS, point_maps, reach_maps
from .content import Bounds, Content, Theme, without_unused_marks
from .page import Sheet, plan_page, spans
from .season_data import SeasonData

MOST_SEASONS = 12
_THINNING = {PREDICTED: 0.3, DENSITY: 0.6, SEASONS: 0.5}
"""Where the width of a line shows a value, the streams beneath it are thinner."""


def compose_map(
    data: SeasonData,
    kind: str,
    sheet: Sheet,
    *,
    season: str = "",
    species: str = "",
    bounds: Bounds | None = None,
    results: Records | None = None,
    feedback: Feedback = LOGGING,
) -> Content:
    """`results` are those of another tool: the prediction or the occupancy that is to be drawn."""
    whole, has_lines = data.bounds, bool(len(data.streams.lines))
    if kind not in (REDDS, HATCHERY) and not has_lines:
        raise UserError(
            f"The reaches of {data.name} have no lines, which a map of the kind '{kind}' needs. "
            "Run the season with a sample that has lines."
        )
    if bounds is not None and not _overlap(bounds, whole):
        raise UserError(f"The extent lies outside the streams of {data.name}. Choose another.")
    view = bounds or whole
    seasons = _several_seasons(data, season, feedback) if kind == SEASONS else []
    plan = plan_page(sheet, view, panels=len(seasons) or 1)
    scale = plan.metres_per_mm
    if kind == OCCUPANCY:
        if results is None:
            raise UserError(
                f"{data.name} holds no juvenile occupancy. Run the occupancy tool with the frame"
                + advice(f", and give its reaches in {label_of('OCCUPANCY')}.", ".")
            )
        content = reach_maps.occupancy_map(data, results, season, species)
    elif kind == PREDICTED:
        if results is None:
            season, species = data.season(season), data.species(species)
            results = reach_maps.own_prediction(data, season, species, feedback)
        content = reach_maps.prediction_map(data, results, season, species)
    elif kind == FRAME:
        content = reach_maps.frame_map(data, data.season(season))
    elif kind in (DENSITY, SEASONS):
        seasons = seasons or [data.season(season)]
        content = reach_maps.density_map(data, seasons, data.species(species), scale)
    elif kind == HATCHERY:
        content = point_maps.hatchery_map(data, data.season(season), data.species(species), scale)
    else:
        frame = plan.maps[0] if bounds is None else None
        content = point_maps.redd_map(
            data, data.season(season), data.species(species), scale, frame
        )
    if results is not None:
        shapes = [x for theme in content.panels[0].themes for x in theme.table[g.GEOMETRY]]
        xy = wkb.read_lines(shapes)[0].xy
        if len(xy) and not _overlap((*xy.min(axis=0), *xy.max(axis=0)), whole):
            raise UserError(f"{results} lies outside the streams of {data.name}. Choose another.")
    base = []
    if has_lines:
        is_small = len(content.panels) > 1
        names = data.streams.names(view, scale, **({"most": 4} if is_small else {}))
        base = [names, data.streams.theme(_THINNING.get(kind, 1.0))]
    note = content.note
    if bounds is not None:
        note = f"{note} Totals are for the whole survey, not only the part shown.".strip()
    return replace(
        _tidied(content),
        subtitle=". ".join(filter(None, (data.title, content.subtitle))),
        note=note,
        base=[x for theme in base if len(theme.table) for x in without_unused_marks(theme)],
        bounds=view,
        simulated=data.simulated,
        is_detail=has_lines and bool(np.prod(spans(view)) < 0.5 * np.prod(spans(whole))),
    )


def _tidied(content: Content) -> Content:
    """Without the themes and marks that no panel draws, which the legend would list."""
    stacks = [panel.themes for panel in content.panels]
    stacks += [content.inset.themes] if content.inset else []
    kept: list[list[Theme]] = [[] for _ in stacks]
    for alike in zip(*stacks):
        if any(len(theme.table) for theme in alike):
            for stack, theme in zip(
                kept, without_unused_marks(*alike) if alike[0].marks else alike
            ):
                stack.append(theme)
    return replace(
        content,
        panels=[panel._replace(themes=own) for panel, own in zip(content.panels, kept)],
        inset=content.inset and content.inset._replace(themes=kept[-1]),
    )


def _several_seasons(data: SeasonData, wanted: str, feedback: Feedback) -> list[str]:
    """Those that are listed, or else the latest, up to the one that is named if any is."""
    if len(data.seasons) < 2:
        raise UserError(
            f"{data.name} has only one season, so seasons cannot be put side by side. Run the "
            "season with the records of several."
        )
    parts = [wanted] if wanted.strip() in data.seasons else wanted.replace(";", ",").split(",")
    names = sorted({data.season(name) for name in parts if name.strip()})
    if len(names) > MOST_SEASONS:
        raise UserError(f"At most {MOST_SEASONS} seasons fit on a page. Name fewer.")
    if len(names) > 1:
        return names
    every = data.seasons[: data.seasons.index(names[0]) + 1] if names else data.seasons
    if len(every) < 2:
        raise UserError(
            f"{data.name} has no season before {names[0]}. Name a later one, or several with "
            "commas between them."
        )
    if len(every) > MOST_SEASONS:
        feedback.info(
            f"The latest {MOST_SEASONS} seasons are shown. To see {listed(every[:-MOST_SEASONS])}, "
            "name the seasons with commas between them."
        )
    return every[-MOST_SEASONS:]


def _overlap(one: Bounds, other: Bounds) -> bool:
    return all(one[i] <= other[i + 2] and other[i] <= one[i + 2] for i in (0, 1))
