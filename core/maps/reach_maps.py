"""Maps that colour the stream: the draw, redd density, predictions and occupancy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from .. import glossary as g
from .. import palette as p
from ..errors import UserError, counted, listed
from ..feedback import QUIET, Feedback
from ..geometry import wkb
from ..sample_design.statuses import as_status
from ..species import species_name
from ..tables.records import Records
from ..tables.values import map_distinct
from .classes import round_limits
from .content import (
    REACH_IDS,
    REACH_LINE,
    Content,
    Mark,
    Panel,
    Theme,
    grouped_lines,
    theme_of,
)
from .season_data import SeasonData, chosen, chosen_species, rows_of
from .wording import sentences, titled

_STRETCHES_M = (100, 200, 500, 1000, 2000, 5000, 10_000, 100_000)
_SHORTEST_STRETCH_MM, _MOST_REACH_IDS = 2.4, 80
_NOT_SURVEYED = Mark("Not surveyed", p.WATER, 0.5, is_for_base=True)
_SEEN_ONLY = "These are observed counts, not corrected for redds that were missed."


def frame_map(data: SeasonData, season: str) -> Content:
    """Every reach by its part in the draw, and by whether it was surveyed in the season."""
    frame, surveyed = data.frame, data.surveyed(season)

    def of_unit(name: str) -> np.ndarray:
        return data.of_unit(name, season)

    role, status = of_unit(g.ROLE), map_distinct(as_status, of_unit(g.STATUS))
    is_lost = np.isin(status, (g.REFUSED, g.INACCESSIBLE))
    replaces = (of_unit(g.REPLACES) != "") | (role == g.SPARE)
    kinds = (
        (surveyed & (role == g.CENSUS), "Always surveyed (census)", p.ORANGE, 1.7, False),
        (surveyed & replaces, "Replacement, surveyed", p.GREEN, 1.2, False),
        (surveyed & (role == g.BASE), "Drawn and surveyed", p.INDIGO, 1.2, False),
        (surveyed, "Surveyed", p.INDIGO, 1.2, False),
        (is_lost, "Refused or inaccessible", p.VERMILION, 1.2, True),
        (status == g.NONTARGET, "Nontarget, not habitat", p.INK, 0.5, True),
        (np.isin(role, (g.BASE, g.CENSUS)), "Drawn, not surveyed", p.INDIGO, 0.8, True),
    )
    symbols = np.select([kind[0] for kind in kinds], list(range(len(kinds))), len(kinds))
    marks = [
        Mark(label, colour, width, REACH_LINE, dashed=dashed)
        for _, label, colour, width, dashed in kinds
    ]
    marks.append(Mark("Rest of the frame", p.WATER, 0.5))
    units = np.bincount(symbols[frame.primary], minlength=len(marks))
    marks = [mark._replace(label=f"{mark.label} ({n:,})") for mark, n in zip(marks, units)]
    in_draw = symbols < len(kinds)
    has_label = in_draw & frame.is_unit & (in_draw[frame.primary].sum() <= _MOST_REACH_IDS)
    widths = np.array([mark.size for mark in marks])[symbols] * np.where(frame.is_unit, 1, 0.55)
    widths *= 0.7 + 0.4 * data.streams.widths_mm
    columns = {
        g.LABEL: np.where(has_label, frame.ids, ""),
        g.SIZE_MM: np.where(in_draw, widths, data.streams.widths_mm),
    }
    shapes = data.streams.geometries
    theme = theme_of(
        "Reaches", shapes, symbols, marks, heading="Reaches", labels=REACH_IDS, **columns
    )
    km = np.nan_to_num(frame.lengths()) / 1000
    subtitle = (
        f"{surveyed[frame.primary].sum():,} of {counted(len(frame.primary), 'reach')} surveyed "
        f"({km[surveyed].sum():,.1f} of {km.sum():,.1f} km)"
    )
    note = sentences(
        "Numbers on the map are reach ids." if has_label.any() else "",
        "White dots separate the reaches." if in_draw.any() else "",
        "A thinner line is a sub-reach, which is surveyed and counted with its primary reach."
        if (in_draw & ~frame.is_unit).any()
        else "",
    )
    return Content(
        titled("survey frame and sample", "", season), subtitle, note, [Panel("", [theme])]
    )


def density_map(
    data: SeasonData, seasons: Sequence[str], species: str, metres_per_mm: float
) -> Content:
    """A panel for each season. All have the same classes, and stretches long enough to see."""
    length = next((m for m in _STRETCHES_M if m >= _SHORTEST_STRETCH_MM * metres_per_mm), np.inf)
    tables = [_stretches(data, season, species, length) for season in seasons]
    names = set(data.reaches[g.SPECIES][data.reaches[g.SEASON].fillna("").isin(seasons)])
    species = species or (names.pop() if len(names) == 1 else "")
    values = np.concatenate([table[g.REDDS_KM].to_numpy() for table in tables])
    limits = round_limits(values.max(initial=0))
    widths = (0.9, 1.3, 1.7, 2.1, 2.6) if len(seasons) < 5 else (0.7, 1.0, 1.3, 1.6, 2.0)
    marks = [
        Mark(f"Over {low:,g} to {high:,g}" if low else f"Up to {high:,g}", colour, width)
        for low, high, colour, width in zip(limits, limits[1:], p.DENSITY, widths)
    ][::-1]
    marks = [mark._replace(outline=p.INK) for mark in marks]
    zero = len(marks)
    marks.append(Mark("Surveyed, no redds", p.INK, 0.4))
    if not all(data.surveyed(season).all() for season in seasons):
        marks.append(_NOT_SURVEYED)
    panels = [
        Panel(
            f"{season}: {counted(table[g.OBSERVED].sum(), 'redd')}"
            if len(table)
            else f"{season}: not surveyed",
            [
                theme_of(
                    titled("redd density", "", season),
                    table[g.GEOMETRY].tolist(),
                    zero - np.searchsorted(limits, table[g.REDDS_KM].to_numpy()),
                    marks,
                    heading="Redds seen per km",
                    **{name: table[name].to_numpy() for name in (g.OBSERVED, g.REDDS_KM)},
                )
            ],
        )
        for season, table in zip(seasons, tables)
    ]
    stretch = (
        f"stretches of about {length:,} m"
        if length <= 2000
        else "whole reaches or long parts of them"
    )
    if length <= 2000 and any((table[g.LENGTH_M] > 2 * length).any() for table in tables):
        stretch += ", or for whole reaches where a redd has no position"
    note = f"{_SEEN_ONLY} Density is calculated for {stretch}."
    every = "" if species else "All species. "
    if len(seasons) > 1:
        title = titled("redd density", species, f"{seasons[0]} to {seasons[-1]}")
        return Content(title, f"{every}Every season has the same scale and classes", note, panels)
    subtitle = f"{every}{counted(tables[0][g.OBSERVED].sum(), 'redd')} seen"
    title = titled("redd density", species, seasons[0])
    return Content(title, subtitle, note, [panels[0]._replace(title="")])


def _stretches(data: SeasonData, season: str, species: str, length: float) -> pd.DataFrame:
    """The surveyed bins, joined within each reach into equal stretches of about this length."""
    rows = rows_of(data.density, season)
    rows = rows[rows[g.OBSERVED].notna()]
    counts = rows[g.OBSERVED].astype(float) * ((rows[g.SPECIES] == species) if species else 1)
    rows = rows.assign(**{g.OBSERVED: counts, g.FROM_M: rows[g.FROM_M].astype(float)})
    rows[g.REACH_ID] = data.frame.index_of(Records(rows, feedback=QUIET).ids(g.REACH_ID))
    how = {g.OBSERVED: "sum", g.TO_M: "first", g.GEOMETRY: "first"}
    bins = rows.groupby([g.REACH_ID, g.FROM_M], as_index=False).agg(how).iloc[::-1]
    if not len(bins):
        return pd.DataFrame({g.OBSERVED: [], g.REDDS_KM: [], g.LENGTH_M: [], g.GEOMETRY: []})
    reach = bins[g.REACH_ID].to_numpy(np.int64)
    low, high = bins[g.FROM_M].to_numpy(float), bins[g.TO_M].to_numpy(float)
    whole = np.maximum(pd.Series(high).groupby(reach).transform("max").to_numpy(), 1)
    place = np.floor((low + high) / 2 / whole * np.maximum(np.round(whole / length), 1))
    stretch = np.cumsum(np.append(False, (np.diff(reach) != 0) | (np.diff(place) != 0)))
    lines, row, _ = wkb.read_lines(bins[g.GEOMETRY].tolist())
    drawn = np.bincount(row, lines.lengths, len(bins))
    metres = np.bincount(stretch, np.where(drawn > 0, drawn, high - low))
    redds = np.bincount(stretch, bins[g.OBSERVED].to_numpy(float))
    shapes = np.full(len(redds), None, object)
    if len(lines):
        joined, starts = lines.merged(stretch[row], 0.01)
        shapes = grouped_lines(joined, stretch[row][starts], len(redds))
    density = np.round(1000 * redds / np.maximum(metres, 1e-9), 6)
    return pd.DataFrame(
        {g.OBSERVED: redds, g.REDDS_KM: density, g.LENGTH_M: metres, g.GEOMETRY: shapes}
    )


def own_prediction(data: SeasonData, season: str, species: str, feedback: Feedback) -> Records:
    """Learnt from the reach estimates of all the package's seasons."""
    from ..prediction.predict import predict_reaches

    history = data.reaches[[g.REACH_ID, g.SEASON, g.SPECIES, g.ESTIMATE]]
    result = predict_reaches(
        data.frame.records,
        Records(history, data.name.strip("'"), feedback=feedback),
        species=[species] if species else [],
        season=season,
        feedback=feedback,
    )
    return Records(result.reaches, feedback=QUIET)


def prediction_map(data: SeasonData, predicted: Records, season: str, species: str) -> Content:
    """`season` and `species` are those asked for, if any. The layer says what it is of."""
    fields = [g.EXPECTED, g.EXPECTED_KM, g.PREDICTION_BASIS, g.CORE_AREA, g.PREDICTED_FOR]
    _require_output(predicted, fields, "the layer that Predict redds by reach made")
    subject, _, when = predicted.texts(g.PREDICTED_FOR)[0].rpartition(", ")
    names = [name for name in subject.replace(" and ", ", ").split(", ") if name]
    chosen(season, [when], "prediction for the season", str(predicted))
    if species.strip() and names and names != [species_name(species.strip())]:
        raise UserError(
            f"{predicted} predicts {listed(names)}, not {species.strip()} alone. Predict that "
            "species, or leave the species empty."
        )
    table = pd.DataFrame(
        {
            **{name: predicted.numbers(name) for name in (g.EXPECTED, g.EXPECTED_KM)},
            **{name: predicted.numbers(name) for name in (g.LOWER, g.UPPER)},
            g.PREDICTION_BASIS: predicted.texts(g.PREDICTION_BASIS),
            g.CORE_AREA: predicted.flags(g.CORE_AREA),
            g.GEOMETRY: _lines(data, predicted),
        }
    )
    title = titled("predicted distribution of redds", "", when)
    if len(names) == 1:
        title = titled("redds, predicted distribution", names[0], when)
    subtitle = "Expected redds in every reach, whether or not it was surveyed"
    note = (
        "Values are modelled from the surveys of each reach and of nearby reaches. They show where "
        "fish are likely to spawn, and are not the season's abundance estimate."
    )
    every = "All species. " if len(names) > 1 else ""
    return Content(title, every + subtitle, note, [Panel("", _prediction_themes(table))])


def _prediction_themes(table: pd.DataFrame) -> list[Theme]:
    """A theme for each basis, so that the legend has a heading for each, over the core area."""
    headings = {
        g.WAS_SURVEYED: "Surveyed",
        g.WELL_PREDICTED: "Predicted",
        g.POORLY_KNOWN: "Predicted, poorly known",
        g.NOT_HABITAT: "",
    }
    plain, basis = table.assign(**{g.CORE_AREA: False}), table[g.PREDICTION_BASIS]
    themes = [
        Theme(heading or "Not habitat", plain[basis == own], heading=heading, whole=table)
        for own, heading in headings.items()
    ]
    core = table[table[g.CORE_AREA]].assign(**{g.PREDICTION_BASIS: ""})
    return [*themes, Theme("Core area", core, heading="Core spawning area", whole=table)]


def occupancy_map(data: SeasonData, occupancy: Records, season: str, species: str) -> Content:
    """One summer and species of the occupancy tool's reaches. Their seasons are their own."""
    _require_output(occupancy, [g.CHANCE, g.BASIS], "the reaches of the juvenile occupancy tool")
    names, seasons = occupancy.texts(g.SPECIES), occupancy.texts(g.SEASON)
    held = set(names) - {""}
    species = chosen_species(species, held, str(occupancy))
    if not species and len(held) > 1:
        raise UserError(f"{occupancy} has {listed(sorted(held))}. Give one as the species.")
    species = species or "".join(held)
    own = set(seasons[names == species])
    season = chosen(season, own, "season", str(occupancy)) or max(own)
    rows = occupancy.with_rows(occupancy.rows[(names == species) & (seasons == season)])
    chance, basis = rows.numbers(g.CHANCE), rows.texts(g.BASIS)
    seen, unseen = basis == g.FISH_WERE_SEEN, basis == g.NONE_SEEN
    kinds = (
        (seen, Mark("Juveniles seen", p.DENSITY[4], 2.0)),
        (
            unseen & (chance >= 0.5),
            Mark("Not seen; probability 50% or more", p.DENSITY[2], 1.5, outline=p.INK),
        ),
        (
            unseen & (chance >= 0.1),
            Mark("Not seen; probability 10 to 50%", p.DENSITY[0], 1.2, outline=p.INK),
        ),
        (
            unseen & (chance >= 0),
            Mark("Not seen; probability under 10%", "#ffffff", 1.0, outline=p.INK),
        ),
        (unseen, Mark("Not seen; probability unknown", p.GREY, 1.0, dashed=True)),
    )
    symbols = np.select([kind[0] for kind in kinds], list(range(len(kinds))), -1)
    marks = [kind[1] for kind in kinds]
    heading = "Occupancy"
    theme = theme_of("Occupancy", _lines(data, rows), symbols, marks, heading=heading)
    if (surveyed := (seen | unseen).sum()) < len(data.frame.primary):
        theme = replace(theme, marks=[*theme.marks, _NOT_SURVEYED])
    subtitle = f"Juveniles were seen in {seen.sum():,} of {counted(surveyed, 'surveyed reach')}"
    note = (
        "Where no juveniles were seen, the map gives the probability that they were present but "
        "not detected."
    )
    title = titled("juvenile occupancy", species, season)
    return Content(title, subtitle, note, [Panel("", [theme])])


def _require_output(records: Records, fields: Sequence[str], what: str) -> None:
    records.require_rows()
    if lacking := [name for name in fields if not records.has(name)]:
        raise UserError(f"{records} has no field {listed(lacking)}. Choose {what}.")


def _lines(data: SeasonData, records: Records) -> np.ndarray:
    """A layer's own lines, or for a table, those of the reaches that it names."""
    if g.GEOMETRY in records.rows and len(wkb.read_lines(records.rows[g.GEOMETRY].tolist())[0]):
        return records.rows[g.GEOMETRY].to_numpy(object)
    advice = "Choose a layer with lines, or one of this season's frame."
    return data.streams.geometries[data.frame.reaches_of(records, advice)]
