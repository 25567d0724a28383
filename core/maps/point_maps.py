"""Maps of what was seen at points: redds with live fish, and hatchery fish."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from .. import glossary as g
from .. import palette as p
from ..errors import UserError, counted
from ..geometry import wkb
from .clusters import DIAMETERS_MM, SPACING_MM, Clusters, cluster, count_classes
from .content import INSET_NOTE, Content, Mark, Panel, Theme, theme_of
from .page import Box, plan_inset
from .season_data import SeasonData
from .wording import during, of_species, sentences, titled

_FISH_OFFSET_MM = 4.2


def redd_map(
    data: SeasonData, season: str, species: str, metres_per_mm: float, frame: Box | None = None
) -> Content:
    """Each redd once, and beside the stream the live fish of the same species.

    Given the `frame` that the whole river is drawn in, redds that crowd one place are enlarged.
    """
    redds, fish = (data.points(season, species, source) for source in (g.REDDS, g.LIVE))
    total, (mapped, xy) = int(redds[g.COUNT].sum()), _with_places(redds)
    counts = mapped[g.COUNT].to_numpy(float)
    groups = cluster(xy, counts, SPACING_MM * metres_per_mm)
    known = counts * mapped[g.VERIFIED].to_numpy(bool)
    names = set(redds[g.SPECIES])
    species = species or (names.pop() if len(names | set(fish[g.SPECIES])) == 1 and names else "")
    is_mixed = bool((known < counts).any() and known.any())
    inset = frame and plan_inset(xy, data.streams.lines.xy, frame, data.bounds, metres_per_mm)
    scales = [metres_per_mm, *([inset.metres_per_mm] if inset else [])]
    fill, centre = p.redd_colours(species)
    share = Mark("Share with species observed", centre, 1.5, "circle", on_top=True)
    circles = [
        _circles(
            cluster(xy, counts, SPACING_MM * scale),
            mapped,
            known * is_mixed,
            heading="Redds",
            fill=fill,
            share=share,
            largest=groups.sums(counts).max(initial=1),
        )
        for scale in scales
    ]
    lives = [_live_fish(data, fish, scale) for scale in scales]
    live, reaches = lives[0], survey_theme(data, season)
    if inset:
        own = [replace(x, title=f"{x.title}, enlarged") for x in (lives[1], circles[1], reaches)]
        inset = inset._replace(themes=own)
    seen = int(redds[g.COUNT][redds[g.VERIFIED].to_numpy(bool)].sum())
    of_all = "" if species or not total else " of all species"
    subtitle = f"{counted(total, 'redd')}{of_all} seen in {_effort(data, season)}"
    note = sentences(
        _joined("Redds", metres_per_mm) if len(groups.xy) < len(xy) else "",
        INSET_NOTE if inset else "",
        f"The species was observed for {seen:,} of the {total:,} redds and predicted for the rest."
        if 0 < seen < total and g.UNKNOWN not in set(redds[g.SPECIES])
        else "",
        "Live fish are drawn beside the stream, and summed over visits." if len(live.table) else "",
        _unmapped(total - counts.sum(), "redd"),
    )
    subject = "redds and live fish" if len(live.table) else "redds"
    panel = Panel("", [live, circles[0], reaches])
    title = titled(subject, species, season)
    return Content(title, subtitle, note, [panel], inset=inset, season=season)


def hatchery_map(data: SeasonData, season: str, species: str, metres_per_mm: float) -> Content:
    """The fish that were checked for a fin clip, and the share of them that had one."""
    fish = data.points(season, species, g.LIVE, g.CARCASSES)
    tally = fish[[g.CLIPPED, g.UNCLIPPED]].astype(float).fillna(0)
    fish = fish.assign(**{g.CLIPPED: tally[g.CLIPPED], g.COUNT: tally.sum(axis=1)})
    fish = fish[fish[g.COUNT] > 0]
    if not len(fish):
        raise UserError(
            f"{data.name} has no live fish or carcasses{of_species(species)} that were checked "
            f"for a fin clip{during(season)}, so hatchery fish cannot be mapped. Run the season "
            "with fish or carcasses that have a clip field."
        )
    mapped, xy = _with_places(fish)
    counts = mapped[g.COUNT].to_numpy(float)
    groups = cluster(xy, counts, SPACING_MM * metres_per_mm)
    circles = _circles(
        groups,
        mapped,
        mapped[g.CLIPPED].to_numpy(float),
        heading="Fish checked for a fin clip",
        fill="#ffffff",
        share=Mark("Share clipped (hatchery)", p.WINE, 1.5, "circle", on_top=True),
        largest=groups.sums(counts).max(initial=1),
    )
    sums = fish.groupby(g.SOURCE)[[g.CLIPPED, g.COUNT]].sum()
    words = {g.LIVE: "live fish", g.CARCASSES: "carcasses"}
    shares = [
        f"{sums[g.CLIPPED][source]:,.0f} of {sums[g.COUNT][source]:,.0f} {noun}"
        for source, noun in words.items()
        if source in sums.index
    ]
    note = sentences(
        _joined("Fish", metres_per_mm) if len(groups.xy) < len(xy) else "",
        "Counts of live fish are summed over visits." if g.LIVE in sums.index else "",
        "Unmarked hatchery fish cannot be distinguished from natural-origin fish.",
        _unmapped(fish[g.COUNT].sum() - counts.sum(), "fish"),
    )
    title = titled("of hatchery origin" if species else "hatchery fish", species, season)
    subtitle = f"Fin clips were found on {' and '.join(shares)} that were checked"
    return Content(title, subtitle, note, [Panel("", [circles, survey_theme(data, season)])])


def survey_theme(data: SeasonData, season: str) -> Theme:
    """The reaches that were walked, over the streams. The rest is here for its legend entry."""
    surveyed, streams = data.surveyed(season), data.streams
    marks = [Mark("Surveyed", p.SURVEYED, 0.8), Mark("Not surveyed", p.WATER, 0.5)]
    widths = np.where(surveyed, 0.35 + 0.8 * streams.widths_mm, streams.widths_mm)
    return theme_of(
        "Reaches", streams.geometries, ~surveyed, marks, heading="Reaches", **{g.SIZE_MM: widths}
    )


def _circles(
    groups: Clusters,
    points: pd.DataFrame,
    part: np.ndarray,
    *,
    heading: str,
    fill: str,
    share: Mark,
    largest: float,
) -> Theme:
    """Circles by number. A dark centre covers as much of each as its `part` is of the number.

    A square goes round each circle that holds a record with no GPS fix.
    """
    counts = points[g.COUNT].to_numpy(float)
    totals, parts = groups.sums(counts), groups.sums(part)
    vague = groups.sums(counts * points[g.IS_APPROXIMATE].to_numpy(bool))
    classes, labels = count_classes(totals, largest)
    marks = [Mark(label, fill, size, "circle", p.INK) for label, size in zip(labels, DIAMETERS_MM)]
    marks += [share, Mark("Position is approximate", "", 3.0, "square", p.GREY)]
    sizes, centre = np.array(DIAMETERS_MM)[classes], len(DIAMETERS_MM)
    inner = (sizes - 0.6) * np.sqrt(parts / totals)  # a rim is left, to match the legend
    theme = theme_of(
        heading,
        wkb.write_points(groups.xy) * 3,
        np.concatenate([classes, np.where(parts, centre, -1), np.where(vague, centre + 1, -1)]),
        marks,
        heading=heading,
        **{
            g.COUNT: np.concatenate([totals, parts, vague]),
            g.SIZE_MM: np.concatenate([sizes, inner, sizes + 0.7]),
        },
    )
    return replace(theme, is_key=True)


def _live_fish(data: SeasonData, fish: pd.DataFrame, metres_per_mm: float) -> Theme:
    mapped, xy = _with_places(fish)
    counts = mapped[g.COUNT].to_numpy(float)
    groups = cluster(xy, counts, 1.5 * SPACING_MM * metres_per_mm)
    offset = _FISH_OFFSET_MM * metres_per_mm
    beside = groups.xy + offset * data.streams.across(groups.xy, 1.5 * offset)
    totals = groups.sums(counts)
    limits = (5, 20) if counts.sum() <= 2000 else (20, 200)
    labels = (f"1 to {limits[0]}", f"{limits[0] + 1} to {limits[1]}", f"Over {limits[1]}")
    marks = [
        Mark(label, p.GLOW, size, "triangle", p.INK) for label, size in zip(labels, (2.0, 2.7, 3.5))
    ]
    return theme_of(
        "Live fish",
        wkb.write_points(beside),
        np.searchsorted(limits, totals),
        marks,
        heading="Live fish sightings",
        **{g.COUNT: totals},
    )


def _with_places(points: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    xy = wkb.read_points(points[g.GEOMETRY] if g.GEOMETRY in points else [None] * len(points))
    return points[~np.isnan(xy[:, 0])], xy[~np.isnan(xy[:, 0])]


def _effort(data: SeasonData, season: str) -> str:
    surveyed = data.surveyed(season)
    km = np.nansum(data.frame.lengths()[surveyed]) / 1000
    return counted(surveyed[data.frame.primary].sum(), "surveyed reach") + (
        f" ({km:,.1f} km)" if km else ""
    )


def _joined(what: str, metres_per_mm: float) -> str:
    metres = float(f"{SPACING_MM * metres_per_mm:.2g}")
    return f"{what} within about {metres:,g} m share a symbol."


def _unmapped(count: float, noun: str) -> str:
    things = f"{count:,.0f} fish" if noun == "fish" else counted(count, noun)
    return f"The map omits {things} with no position." if count else ""
