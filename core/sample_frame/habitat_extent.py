"""Which stretches of a frame lie in a species' mapped extent, given as lines or polygons."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..advice import label_of
from ..arrays import first_by, run_starts
from ..geometry.crossings import Polygons
from ..geometry.lines import Lines
from ..geometry.nearest import SegmentIndex
from ..tables.records import Records
from .river import River

_EXACT_M = 2.0
_MOST_PIECES = 2e6


class Pieces(NamedTuple):
    """Short stretches of the frame's line parts, each with its middle's metres from the top."""

    part: np.ndarray
    measure: np.ndarray
    metres: np.ndarray
    xy: np.ndarray

    @classmethod
    def of(cls, lines: Lines, cuts: list[tuple[np.ndarray, np.ndarray]]) -> Pieces:
        part, measure, metres = lines.pieces(_spacing(lines), cuts)
        return cls(part, measure, metres, lines.point_at(part, measure))


def in_polygons(pieces: Pieces, polygons: Polygons) -> np.ndarray:
    inside = np.zeros(len(pieces.part), dtype=bool)
    for _, points in polygons.containing(pieces.xy):
        inside[points] = True
    return inside


def along_lines(river: River, pieces: Pieces, habitat: Records, tolerance: float) -> np.ndarray:
    """The pieces that the habitat's lines follow, though they may come from other hydrography.

    A piece must be about as near to a line as any of the frame is, so that a river's line does not
    mark the mouths of its tributaries. The further a line strays, the longer a stretch it must
    follow to count. A side channel goes with the stream that it leaves and rejoins.
    """
    lines, inside = habitat.lines()[0], np.zeros(len(pieces.part), dtype=bool)
    if not len(lines):
        return inside
    hits = SegmentIndex(lines).within(pieces.xy, tolerance, habitat.feedback.part(0, 0.8))
    hits = hits.where(first_by(hits.point, hits.distance))
    if len(hits.point):
        offset = river.index.distances(lines.point_at(hits.line, hits.measure))
        is_nearest = hits.distance <= 1.5 * offset + _EXACT_M
        inside[_followed(river, pieces, hits.point, hits.distance, is_nearest)] = True
    _warn_of_strays(river, lines, habitat, tolerance)
    return inside | _side_channels(river, pieces, inside)


def _followed(
    river: River, pieces: Pieces, near: np.ndarray, distance: np.ndarray, is_nearest: np.ndarray
) -> np.ndarray:
    """Of each unbroken run of `near` pieces, those from the first that `is_nearest` to the last."""
    run = np.cumsum(run_starts(pieces.part[near], near - np.arange(len(near)))) - 1
    count = run[-1] + 1
    first, last, stray = np.full(count, len(pieces.part)), np.full(count, -1), np.zeros(count)
    np.minimum.at(first, run[is_nearest], near[is_nearest])
    np.maximum.at(last, run[is_nearest], near[is_nearest])
    np.maximum.at(stray, run[is_nearest], distance[is_nearest])
    between = (near >= first[run]) & (near <= last[run])
    metres, whole = np.bincount(run, pieces.metres[near] * between), np.zeros(count)
    whole[run] = river.frame.parts[0].lengths[pieces.part[near]]
    counts = (metres > 4 * stray) | (metres > 0.9 * whole)
    # What is left of a part, if it is all in range, is short only because the line strays there.
    is_all_near = np.bincount(run, pieces.metres[near]) > whole - 1e-3
    completed = is_all_near & (whole - metres <= 4 * stray)
    return near[counts[run] & (between | completed[run])]


def _side_channels(river: River, pieces: Pieces, inside: np.ndarray) -> np.ndarray:
    frame, reach = river.frame, river.frame.parts[1][pieces.part]
    has_some = np.bincount(reach, pieces.metres * inside, len(frame)) > 0
    channel, source = river.side_channels()
    joined = np.zeros(len(frame), dtype=bool)
    while (new := ~has_some[channel] & has_some[source] & has_some[river.down[channel]]).any():
        has_some[channel[new]] = joined[channel[new]] = True
    return joined[reach]


def _warn_of_strays(river: River, lines: Lines, habitat: Records, tolerance: float) -> None:
    line, measure, metres = lines.pieces(10 * _spacing(lines))
    hits = river.index.within(lines.point_at(line, measure), 3 * tolerance)
    hits = hits.where(first_by(hits.point, hits.distance))
    on, off = (metres[hits.point[(hits.distance > tolerance) == far]].sum() for far in (0, 1))
    if off > max(on / 5, 5 * tolerance):
        habitat.feedback.warn(
            f"{habitat}: {off / 1000:,.1f} km of its lines pass near the frame, but over "
            f"{tolerance:,g} m from it, so they mark no habitat. If they are the same streams, "
            f"raise {label_of('TOLERANCE')}."
        )


def _spacing(lines: Lines) -> float:
    return max(10.0, lines.lengths.sum() / _MOST_PIECES)
