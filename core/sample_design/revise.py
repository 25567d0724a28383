"""Carrying a draw over to a revised frame."""

from __future__ import annotations

import re
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, counted
from ..sample_frame.frame import Frame
from ..tables.outputs import integer_column
from ..tables.values import repeated
from . import record
from .design import GRTS, RANDOM
from .ordering import even_order
from .probabilities import is_even, of_places, pool_size, proportional
from .reorder import CERTAIN, NEW, NO_PANEL, POOL, REST, Standing, certain_units, revised_order
from .restate import as_drawn
from .revised_sizes import Measures, new_strata
from .rotation import Rotation
from .surveyed import Sample


class Descent(NamedTuple):
    """One value for each reach of the new frame, of which those of primary reaches count.

    A unit takes the `place` of that unit of the sample, and has most of its water from the
    `source`. Both are -1 for none. It is `unchanged` if it has its old length.
    """

    place: np.ndarray
    source: np.ndarray
    unchanged: np.ndarray


class OldStratum(NamedTuple):
    """Its `units` that remain, without the census units, and its sizes when it was last drawn."""

    units: np.ndarray
    size: int
    n_frame: int
    design: str


def old_strata(sample: Sample) -> dict[str, OldStratum]:
    """Also sets the sample's `ip` to the probabilities of the base as drawn."""
    units = sample.primary[sample.role[sample.primary] != g.CENSUS]
    counts = np.nan_to_num(sample.of_unit(sample.records.numbers(g.N_FRAME)))
    designs, strata = sample.of_unit(sample.records.texts(g.DRAW_DESIGN)), {}
    for name, members in pd.Series(units).groupby(sample.stratum[units]).indices.items():
        own, design = units[members], designs[units[members[0]]]
        count, ip = max(int(counts[own].max()), len(own)), sample.ip[own]
        size = record.options_of(design).get("n", 0)
        if not size and is_even(ip) and not np.isnan(ip).all():
            size = round(np.nanmax(ip) * count)
        strata[name] = OldStratum(own, max(size, sample.planned(own), 1), count, design)
    sample.ip = as_drawn(sample, [stratum.units for stratum in strata.values()])
    return strata


def revise_draw(
    frame: Frame,
    xy: np.ndarray,
    sample: Sample,
    strata: dict[str, OldStratum],
    descent: Descent,
    seed: list[int],
) -> dict[str, Any]:
    """The fields of the draw for each reach of the frame, in its order. `xy` are their midpoints.

    Each stratum keeps its sample size. One that is new is sampled at the rate of all the others.
    """
    options = record.options(sample.records)
    held = np.where(descent.place >= 0, descent.place, descent.source)
    known = sorted(set(sample.stratum))
    stratum = new_strata(frame, np.append(sample.stratum, "")[held], options, xy, known)
    is_census = np.append(sample.role == g.CENSUS, False)[held][frame.unit]
    old_ip = np.append(np.where(sample.role == g.CENSUS, np.nan, sample.ip), np.nan)[held]
    measures = Measures(frame, options, old_ip, descent.unchanged)
    draw = _Draw(frame, xy, sample, descent.place)

    units = frame.primary[~is_census[frame.primary]]
    rate = sum(s.size for s in strata.values()) / max(sum(s.n_frame for s in strata.values()), 1)
    designs = {name: old.design for name, old in strata.items()}
    model, counts = max(sample.records.texts(g.DRAW_DESIGN)), {}
    groups = pd.Series(units).groupby(stratum[units]).indices
    for number, (name, members) in enumerate(groups.items()):
        frame.records.feedback.progress(0.8 + 0.1 * number / len(groups))
        own = units[members]
        old = strata.get(name) or OldStratum(own[:0], max(round(rate * len(own)), 2), 0, model)
        size, counts[name] = min(old.size, len(own)), len(own)
        if name not in strata:
            frame.records.feedback.warn(
                f"Stratum '{name}' is new to the draw. Of its {counted(len(own), 'unit')}, "
                f"{size:,} are drawn: the same sampling fraction as in the other strata, and at "
                "least two where possible."
            )
        random = np.random.RandomState([*seed, 7, crc32(name.encode())])
        draw.revise(name, own, old, proportional(measures.of(own), size), random)
        designs[name] = re.sub(r'^\{"n":\d+', f'{{"n":{size}', old.design)

    unit, names = frame.unit, pd.Series(stratum)
    legacy = np.append(sample.of_unit(sample.records.flags(g.DRAW_LEGACY)), False)[descent.place]
    columns = {
        g.STRATUM: stratum,
        g.DRAW_ORDER: integer_column(draw.order[unit]),
        g.ROLE: draw.role[unit],
        g.IP: draw.yearly_ip[unit],
        g.WEIGHT: 1 / draw.yearly_ip[unit],
        g.PANEL: draw.panel[unit],
        g.N_FRAME: names.map(counts).fillna(0).to_numpy(np.int64),
        g.DRAW_LEGACY: legacy[unit],
        g.DRAW_DESIGN: names.map(designs).fillna(model).to_numpy(object),
        g.DRAW_IP: draw.ip[unit],
        g.REPLACES: repeated("", len(frame)),
    }
    if sample.records.has(g.DRAW_FRAME):
        primary = frame.primary
        mark = record.fingerprint(frame, stratum, xy[primary], draw.ip[primary])
        columns[g.DRAW_FRAME] = repeated(mark, len(frame))
    always = (g.DRAW_ORDER, g.ROLE, g.IP, g.WEIGHT, g.N_FRAME)
    return {k: v for k, v in columns.items() if k in always or sample.records.has(k)}


class _Draw:
    """The new draw, stratum by stratum. Until a unit is revised it is a census unit."""

    def __init__(self, frame: Frame, xy: np.ndarray, sample: Sample, place: np.ndarray) -> None:
        self._frame, self._xy, self._sample, self._place = frame, xy, sample, place
        self._rotation = Rotation(sample)
        self._method = RANDOM if RANDOM in set(sample.records.texts(g.DRAW_METHOD)) else GRTS
        self.order, self.role = np.full(len(frame), np.nan), repeated(g.CENSUS, len(frame))
        self.ip, self.yearly_ip = np.ones((2, len(frame)))
        self.panel = np.append(sample.of_unit(sample.records.texts(g.PANEL)), "")[place]
        if self._rotation:
            self.panel[:] = g.ANNUAL

    def revise(
        self,
        name: str,
        units: np.ndarray,
        old: OldStratum,
        ip: np.ndarray,
        random: np.random.RandomState,
    ) -> None:
        sample, rotation, had = self._sample, self._rotation, self._place[units]
        old_ip, size = sample.ip[old.units], round(ip.sum())
        is_whole = len(units) == old.n_frame and bool(np.isin(had, old.units).all())
        if np.isnan(old_ip).any() and not is_even(old_ip):
            self._require_whole(old, is_whole)
            ip = sample.ip[had]
            self.order[units], self.ip[units], self.yearly_ip[units] = sample.order[had], ip, ip
            self.role[units] = np.where(sample.added[had], g.SPARE, sample.role[had])
            return

        was_certain = certain_units(old_ip)
        # Certain units come first, so the places also count those that are gone.
        skipped = int(np.nanmax([*sample.order[old.units[was_certain]], was_certain.sum()]))
        sizes = rotation.sizes(old.units[~was_certain], old.size - skipped)
        certain = certain_units(ip)
        layout = rotation.layout(sizes, size - int(certain.sum()))
        rotation.require_room(layout, int((~certain).sum()), name)
        place = np.full(len(units), np.nan)
        if is_whole and np.allclose(ip, sample.ip[had], rtol=1e-4, atol=0):
            ip, place = sample.ip[had], sample.order[had]
            is_base = ((sample.role == g.BASE) & ~sample.added)[had]
        else:
            panels = rotation.layout(sizes, old.size - skipped)
            before = self._standing(units, old, skipped, panels, random)
            order = revised_order(self._method, self._xy[units], ip, before, layout, random)
            place[order] = np.arange(1, len(units) + 1)
            is_base = place <= size
        self.order[units], self.ip[units], self.yearly_ip[units] = place, ip, ip
        if rotation:
            panel = _panels_at(place - certain.sum(), layout)
            self.panel[units] = np.where(certain, g.ANNUAL, np.append(rotation.names, "")[panel])
            is_base = certain | np.append(rotation.due, False)[panel]
            if not is_even(ip):
                places, count = place[is_base & ~certain] - certain.sum(), size - certain.sum()
                self.yearly_ip[units[~certain]] = of_places(ip[~certain], count, places)
        self.role[units] = np.where(is_base, g.BASE, g.SPARE)

    def _require_whole(self, old: OldStratum, is_whole: bool) -> None:
        if not is_whole:
            raise UserError(
                f"The draw in {self._sample.named_stratum(old.units)} has unequal probabilities "
                "that are known only for the drawn units, so units cannot be added or removed. "
                "Give every unit its ip, or update the frame without its draw and draw again."
            )

    def _standing(
        self,
        units: np.ndarray,
        old: OldStratum,
        skipped: int,
        panels: np.ndarray,
        random: np.random.RandomState,
    ) -> Standing:
        sample, had = self._sample, self._place[units]
        is_old = np.isin(had, old.units)
        place = np.where(is_old, sample.order[had], np.nan)
        # A draw that was made elsewhere may have ordered only some units. The rest follow now.
        for role in (g.BASE, g.SPARE):
            rest = np.flatnonzero(is_old & np.isnan(place) & (sample.role[had] == role))
            last = np.nanmax([*sample.order[old.units], np.nanmax(np.append(place, 0))])
            rest = rest[even_order(self._method, self._xy[units[rest]], random)]
            place[rest] = last + 1 + np.arange(len(rest))
        run, chance = np.where(is_old, POOL, NEW), np.ones(len(units))
        ip, count = sample.ip[old.units], old.size - skipped
        if not is_even(ip) and count > 0:
            free = ip[~certain_units(ip)]
            # The units that are gone had the probability that is missing, which sets the pool too.
            gone = old.n_frame - skipped - len(free)
            others = np.full(gone, min((count - free.sum()) / max(gone, 1), 1))
            pool = pool_size(np.append(free, others), count)
            chance = np.where(is_old, sample.ip[had] * pool / count, 1)
            run[is_old & (place - skipped > pool)] = REST
            run[np.isin(had, old.units[certain_units(ip)])] = CERTAIN
        return Standing(run, place, chance, _panels_at(place - skipped, panels))


def _panels_at(place: np.ndarray, layout: np.ndarray) -> np.ndarray:
    inside = (place >= 1) & (place <= len(layout))
    return np.append(layout, NO_PANEL)[np.where(inside, place - 1, -1).astype(np.int64)]
