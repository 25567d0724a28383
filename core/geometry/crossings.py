"""Where lines cross other lines, or the edges of polygons."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from importlib import import_module
from typing import Any

import numpy as np

from ..arrays import spans
from ..cancel import iter_cancellable
from .lines import Lines
from .nearest import SegmentIndex
from .points import point_tree


def crossings(
    one: Lines, other: Lines, pairs: tuple[np.ndarray, np.ndarray]
) -> tuple[np.ndarray, ...]:
    """Each crossing of the given pairs of lines: the pair, and the measure along both lines."""
    a, pair = spans(one.offsets[pairs[0]], np.diff(one.offsets)[pairs[0]] - 1)
    b, run = spans(other.offsets[pairs[1][pair]], np.diff(other.offsets)[pairs[1][pair]] - 1)
    a, pair = a[run], pair[run]
    u, v, w = one.xy[a + 1] - one.xy[a], other.xy[b + 1] - other.xy[b], other.xy[b] - one.xy[a]
    with np.errstate(divide="ignore", invalid="ignore"):
        s, t = _cross(w, v) / _cross(u, v), _cross(w, u) / _cross(u, v)
    hit = (np.abs(s - 0.5) <= 0.5 + 1e-9) & (np.abs(t - 0.5) <= 0.5 + 1e-9)
    a, b = a[hit], b[hit]
    along_one = one.measure_of(a) + s[hit] * one.steps[a]
    return pair[hit], along_one, other.measure_of(b) + t[hit] * other.steps[b]


class Polygons:
    """Polygons from a geometry column. Shapely reads them, and decides what lies inside."""

    def __init__(self, geometries: Iterable[object]) -> None:
        from shapely import wkb

        shapes = (wkb.loads(shape) if isinstance(shape, bytes) else shape for shape in geometries)
        self._parts = [
            (row, part)
            for row, shape in enumerate(iter_cancellable(shapes))
            for part in _parts(shape)
        ]

    def __len__(self) -> int:
        return len(self._parts)

    def near(self, xy: np.ndarray, distance: float) -> Polygons:
        """The same rows, without most polygons that are further than this from every point."""
        near = Polygons(())
        if self._parts:
            bounds = np.array([part.bounds for _, part in iter_cancellable(self._parts)])
            low, high = bounds[:, :2], bounds[:, 2:]
            apart = point_tree(xy).query((low + high) / 2)[0] - np.hypot(*(high - low).T) / 2
            near._parts = [self._parts[i] for i in np.flatnonzero(apart <= distance)]
        return near

    def containing(self, xy: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """For each polygon, its row and the points inside it."""
        import shapely

        contains = getattr(shapely, "contains_xy", None)
        contains = contains or import_module("shapely.vectorized").contains  # before Shapely 2
        order = np.argsort(xy[:, 0], kind="stable")
        x, y = xy[order, 0], xy[order, 1]
        for row, part in iter_cancellable(self._parts, 100):
            west, south, east, north = part.bounds
            band = slice(np.searchsorted(x, west), np.searchsorted(x, east, "right"))
            near = np.sort(order[band][(y[band] >= south) & (y[band] <= north)])
            if len(near):
                yield row, near[contains(part, xy[near, 0], xy[near, 1])]

    def crossed_by(self, lines: Lines) -> tuple[np.ndarray, np.ndarray]:
        """The line and the measure wherever one meets a polygon's boundary."""
        if not self._parts:
            return np.empty(0, np.int64), np.empty(0)
        rings = [ring for _, part in self._parts for ring in (part.exterior, *part.interiors)]
        boundary = Lines.from_arrays([np.asarray(ring.coords)[:, :2] for ring in rings])
        sides = Lines.between(boundary.xy[boundary.segments], boundary.xy[boundary.segments + 1])
        spacing = 100.0
        side, measure = sides.stations(np.arange(len(sides)), spacing)
        hits = SegmentIndex(lines).within(sides.point_at(side, measure), spacing / 2)
        line, side = np.unique(np.stack([hits.line, side[hits.point]]), axis=1)
        pair, measure, _ = crossings(lines, sides, (line, side))
        return line[pair], measure


def _parts(shape: Any) -> list[Any]:
    if getattr(shape, "is_empty", True):
        return []
    if hasattr(shape, "geoms"):
        return [part for member in shape.geoms for part in _parts(member)]
    return [shape] if shape.geom_type == "Polygon" else []


def _cross(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    return u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0]
