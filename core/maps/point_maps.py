"""Maps of what was seen at points: redds with live fish, and hatchery fish."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .. import glossary as g
from .. import palette as p
from ..errors import UserError, counted
from ..geometry import wkb
from .clusters import DIAMETERS_MM, SPACING_MM, Clusters, cluster, count_classes
from .content import Content, Mark, Panel, Theme, theme_of
from .season_data import SeasonData
from .wording import during, of_species, sentences, titled

_FISH_OFFSET_MM = 3.8


def redd_map(data: SeasonData, season: str, species: str, metres_per_mm: float) -> Content:
    """Each redd once, and beside the stream the live fish of the same species."""
    redds, fish = (data.points(season, species, source) for source in (g.REDDS, g.LIVE))
    total, (mapped, xy) = int(redds[g.COUNT].sum()), _with_places(redds)
    counts = mapped[g.COUNT].to_numpy(float)
    groups = cluster(xy, counts, SPACING_MM * metres_per_mm)
    known = counts * mapped[g.VERIFIED].to_numpy(bool)
    names = set(redds[g.SPECIES])
    species = species or (names.pop() if len(names | set(fish[g.SPECIES])) == 1 and names else "")
    ramp = p.species_ramp(species) if species else p.species_ramp(p.ALL_SPECIES)
    is_mixed = bool((known < counts).any() and known.any())
    fill = ramp[0] if (known < counts).any() else ramp[1]
    themes = _circles(
        groups,
        counts,
        known * is_mixed,
        heading="Redds",
        fill=(fill, ramp[4]),
        share=Mark("Share with the species seen", ramp[4], 1.5, "circle"),
    )
    vague = counts * mapped[g.IS_APPROXIMATE].to_numpy(bool)
    themes.append(_approximate(groups, vague))
    themes.insert(0, _live_fish(data, fish, metres_per_mm))
    seen = int(redds[g.COUNT][redds[g.VERIFIED].to_numpy(bool)].sum())
    subtitle = f"{counted(total, 'redd')} seen in {_effort(data, season)}"
    note = sentences(
        _joined("Redds", metres_per_mm) if len(groups.xy) < len(xy) else "",
        f"The species was seen on {seen:,} of the {total:,}, and predicted for the rest."
        if 0 < seen < total and g.UNKNOWN not in set(redds[g.SPECIES])
        else "",
        "Live fish are drawn beside the stream, and count each time that they were seen."
        if len(themes[0].table)
        else "",
        _unmapped(total - counts.sum(), "redd"),
    )
    subject = "redds and live fish" if len(themes[0].table) else "redds"
    panel = Panel("", [*themes, survey_theme(data, season)])
    return Content(titled(subject, species, season), subtitle, note, [panel])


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
    themes = _circles(
        groups,
        counts,
        mapped[g.CLIPPED].to_numpy(float),
        heading="Fish checked for a clip",
        fill=("#ffffff", p.INK),
        share=Mark("Share clipped (hatchery)", p.WINE, 1.5, "circle"),
    )
    themes.append(_approximate(groups, counts * mapped[g.IS_APPROXIMATE].to_numpy(bool)))
    sums = fish.groupby(g.SOURCE)[[g.CLIPPED, g.COUNT]].sum()
    words = {g.LIVE: "live fish", g.CARCASSES: "carcasses"}
    shares = [
        f"{sums[g.CLIPPED][source]:,.0f} of {sums[g.COUNT][source]:,.0f} {noun}"
        for source, noun in words.items()
        if source in sums.index
    ]
    note = sentences(
        _joined("Fish", metres_per_mm) if len(groups.xy) < len(xy) else "",
        "A live fish counts each time that it was seen." if g.LIVE in sums.index else "",
        "Hatchery fish with no clip cannot be told from wild fish.",
        _unmapped(fish[g.COUNT].sum() - counts.sum(), "record"),
    )
    title = titled("of hatchery origin" if species else "hatchery fish", species, season)
    subtitle = f"Fin clips were found on {' and '.join(shares)} that were checked"
    return Content(title, subtitle, note, [Panel("", [*themes, survey_theme(data, season)])])


def survey_theme(data: SeasonData, season: str) -> Theme:
    """The reaches that were walked, over the streams. The rest is here for its legend entry."""
    surveyed, streams = data.surveyed(season), data.streams
    marks = [Mark("Surveyed", p.SURVEYED, 0.8), Mark("Not surveyed", p.WATER, 0.5)]
    widths = np.where(surveyed, 0.3 + 0.8 * streams.widths_mm, streams.widths_mm)
    return theme_of(
        "Reaches", streams.geometries, ~surveyed, marks, heading="Reaches", **{g.SIZE_MM: widths}
    )


def _circles(
    groups: Clusters,
    counts: np.ndarray,
    part: np.ndarray,
    *,
    heading: str,
    fill: tuple[str, str],
    share: Mark,
) -> list[Theme]:
    """Circles by number. A dark centre covers as much of each as its `part` is of the number."""
    totals, shapes = groups.sums(counts), wkb.write_points(groups.xy)
    classes, labels = count_classes(totals)
    marks = [
        Mark(label, fill[0], size, "circle", fill[1]) for label, size in zip(labels, DIAMETERS_MM)
    ]
    inner = np.array(DIAMETERS_MM)[classes] * np.sqrt(groups.sums(part) / totals)
    whole = theme_of(heading, shapes, classes, marks, heading=heading, rank=0, **{g.COUNT: totals})
    columns = {g.COUNT: groups.sums(part), g.SIZE_MM: inner}
    centres = theme_of(share.label, shapes, np.where(inner > 0, 0, -1), [share], rank=1, **columns)
    return [centres, whole]


def _approximate(groups: Clusters, counts: np.ndarray) -> Theme:
    mark = Mark("Position is approximate", "", 5.2, "square", p.GREY)
    symbols = np.where(groups.sums(counts) > 0, 0, -1)
    return theme_of("Approximate positions", wkb.write_points(groups.xy), symbols, [mark], rank=2)


def _live_fish(data: SeasonData, fish: pd.DataFrame, metres_per_mm: float) -> Theme:
    mapped, xy = _with_places(fish)
    counts = mapped[g.COUNT].to_numpy(float)
    groups = cluster(xy, counts, 1.5 * SPACING_MM * metres_per_mm)
    offset = _FISH_OFFSET_MM * metres_per_mm
    beside = groups.xy + offset * data.streams.across(groups.xy, 1.5 * offset)
    totals = groups.sums(counts)
    limits = (5, 20) if totals.max(initial=0) <= 200 else (20, 200)
    labels = (f"1 to {limits[0]}", f"{limits[0] + 1} to {limits[1]}", f"Over {limits[1]}")
    marks = [
        Mark(label, p.GLOW, size, "triangle", p.INK) for label, size in zip(labels, (1.7, 2.4, 3.2))
    ]
    return theme_of(
        "Live fish",
        wkb.write_points(beside),
        np.searchsorted(limits, totals),
        marks,
        heading="Live fish",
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
    metres = float(f"{SPACING_MM * metres_per_mm:.1g}")
    return f"{what} within about {metres:,g} m share a symbol."


def _unmapped(count: float, noun: str) -> str:
    return f"Not shown, for want of a position: {counted(count, noun)}." if count else ""
