"""The streams under every map: their sizes, and smooth lines to carry their names."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import cKDTree

from .. import glossary as g
from .. import palette
from ..cancel import iter_cancellable
from ..geometry import wkb
from ..geometry.lines import Lines
from ..sample_frame.frame import LINK_M, Frame
from .content import NO_MARK, STREAM_NAMES, Bounds, Mark, Theme, grouped_lines, theme_of

_WIDTHS_MM = (1.0, 0.8, 0.62, 0.46, 0.34, 0.25)
_MOST_NAMES, _SHORTEST_NAMED_MM, _LETTER_MM = 60, 9.0, 1.5
_NO_NAME = r"(?i)^\s*(unnamed|no name|unknown|none|null|n/?a|$)"


class Streams:
    """Arrays have a value for each reach, in the frame's order."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self._named: dict[tuple[Bounds, float, int], Theme] = {}
        self.lines, self._reach = frame.parts
        self.geometries = grouped_lines(self.lines, self._reach, len(frame))

    @cached_property
    def down(self) -> np.ndarray:
        """The next reach downstream, or -1: by `down_id`, or else by where each line ends."""
        frame = self.frame
        down = frame.index_of(frame.records.ids(g.DOWN_ID))[frame.rows]
        if (down >= 0).any() or not len(self.lines):
            return down
        inner = np.delete(np.arange(len(self.lines.xy)), self.lines.offsets[1:] - 1)
        owner = np.append(self._reach[self.lines.line_of[inner]], -1)
        drawn = np.unique(self._reach)
        tree = cKDTree(self.lines.xy[inner])
        near = owner[tree.query(frame.ends()[1][drawn], 12, distance_upper_bound=LINK_M)[1]]
        other = (near >= 0) & (near != drawn[:, None])
        down[drawn] = np.where(other.any(axis=1), near[np.arange(len(near)), other.argmax(1)], -1)
        return down

    @cached_property
    def upstream_m(self) -> np.ndarray:
        """The length of a reach and of all that drain to it, which stands for its size."""
        down, total = self.down.tolist(), self.frame.drawn_lengths.tolist()
        waiting = np.bincount(self.down + 1, minlength=len(down) + 1)[1:].tolist()
        ready = [reach for reach, count in enumerate(waiting) if not count]
        while ready:
            reach = ready.pop()
            if (below := down[reach]) >= 0:
                total[below] += total[reach]
                waiting[below] -= 1
                if not waiting[below]:
                    ready.append(below)
        return np.array(total)

    @cached_property
    def size_class(self) -> np.ndarray:
        """From 0 for the largest. A stream's width grows as the root of what drains to it."""
        share = np.sqrt(self.upstream_m / max(self.upstream_m.max(), 1))
        return np.minimum((1 - share) * len(_WIDTHS_MM), len(_WIDTHS_MM) - 1).astype(np.int64)

    @property
    def widths_mm(self) -> np.ndarray:
        return np.array(_WIDTHS_MM)[self.size_class]

    def theme(self, thinning: float = 1.0) -> Theme:
        """One feature for each width, which draws quickly however large the frame."""
        sizes = self.size_class[self._reach]
        order = np.argsort(sizes, kind="stable")
        shapes = grouped_lines(self.lines.take(order), sizes[order], len(_WIDTHS_MM))
        marks = [
            Mark(f"Size class {number + 1}", palette.WATER, width * thinning)
            for number, width in enumerate(_WIDTHS_MM)
        ]
        return theme_of("Streams", shapes, np.arange(len(marks)), marks, heading=None)

    def names(self, bounds: Bounds, metres_per_mm: float, most: int = _MOST_NAMES) -> Theme:
        """The longest named streams in view, each as a line that is smooth enough to letter."""
        if (key := (bounds, metres_per_mm, most)) not in self._named:
            self._named[key] = self._names(*key)
        return self._named[key]

    def _names(self, bounds: Bounds, metres_per_mm: float, most: int) -> Theme:
        frame = self.frame
        texts = frame.records.texts(g.STREAM)[frame.rows]
        names = pd.Series(texts, dtype=object)
        lines, low, high = self.lines, np.array(bounds[:2]), np.array(bounds[2:])
        inside = ((lines.xy >= low) & (lines.xy <= high)).all(axis=1)
        in_view = np.isin(np.arange(len(frame)), self._reach[lines.line_of[inside]])
        named = np.flatnonzero(in_view & ~names.str.match(_NO_NAME).to_numpy(bool))
        lengths = pd.Series(frame.drawn_lengths[named]).groupby(names.to_numpy()[named]).sum()
        paths, labels = [], []
        for name in iter_cancellable(lengths.nlargest(most).index, 1):
            own = np.flatnonzero((texts == name) & in_view)
            for course in self._courses(own, metres_per_mm):
                if course.lengths.sum() > 0.7 * _LETTER_MM * len(name) * metres_per_mm:
                    paths.append(_smoothed(course, metres_per_mm, _LETTER_MM * len(name) + 6))
                    labels.append(name)
        return theme_of(
            "Stream names",
            wkb.write_lines(Lines.from_arrays(paths)) if paths else [],
            np.zeros(len(paths)),
            [Mark("Stream name", "", 0, NO_MARK)],
            heading=None,
            labels=STREAM_NAMES,
            **{g.LABEL: np.array(labels, object)},
        )

    def across(self, xy: np.ndarray, radius: float) -> np.ndarray:
        """A unit vector across the stream at each point, towards the north or the east."""
        normals = np.tile([0.0, 1.0], (len(xy), 1))
        if len(self.lines) and len(xy):
            along = self.lines.point_at(
                *self.lines.stations(np.arange(len(self.lines)), radius / 3)
            )
            for row, near in enumerate(cKDTree(along).query_ball_point(xy, radius)):
                if len(near) > 2:
                    normals[row] = np.linalg.eigh(np.cov(along[near].T))[1][:, 0]
        return normals * np.where(normals @ [0.5, 1.0] < 0, -1, 1)[:, None]

    def _courses(self, reaches: np.ndarray, metres_per_mm: float) -> list[Lines]:
        """The longest way down each separate stream among the reaches of one name."""
        members, lengths = set(reaches.tolist()), self.frame.drawn_lengths
        longest: dict[int, list[int]] = {}
        for source in iter_cancellable(sorted(members - set(self.down[reaches].tolist()))):
            path = [source]
            while (below := int(self.down[path[-1]])) in members and len(path) < len(members):
                path.append(below)
            if lengths[path].sum() > lengths[longest.get(path[-1], [])].sum():
                longest[path[-1]] = path
        paths = sorted(longest.values(), key=lambda path: -lengths[path].sum())[:2]
        starts = np.searchsorted(self._reach, np.arange(len(self.frame) + 1))
        return [
            self.lines.take(np.concatenate([np.arange(starts[r], starts[r + 1]) for r in path]))
            for path in paths
            if lengths[path].sum() > _SHORTEST_NAMED_MM * metres_per_mm
        ]


def _smoothed(course: Lines, metres_per_mm: float, least_mm: float) -> np.ndarray:
    """Without its meanders, and drawn out past its source if its name would not fit."""
    whole = Lines(course.xy, np.array([0, len(course.xy)]))
    xy = whole.point_at(*whole.stations(np.array([0]), metres_per_mm))
    pad = min(len(xy) - 1, 20)
    xy = np.pad(xy, ((pad, pad), (0, 0)), "reflect", reflect_type="odd")
    xy = gaussian_filter1d(xy, 5.0, axis=0)[pad:-pad]
    lacking = least_mm * metres_per_mm - np.hypot(*np.diff(xy, axis=0).T).sum()
    heading = xy[0] - xy[min(5, len(xy) - 1)]
    if lacking > 0 and heading.any():
        xy = np.vstack([xy[0] + heading / np.hypot(*heading) * lacking, xy])
    return xy
