"""Geometry columns to flat arrays and back.

A geometry column holds shapely geometries or well-known binary (WKB). QGIS hands over WKB, which
spares it shapely's cost per object and any contact with pyproj.
"""

from __future__ import annotations

import struct
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..cancel import checkpoint, iter_cancellable
from .lines import Lines

_POINT, _LINE, _POLYGON, _MULTILINE = 1, 2, 3, 5
_PLAIN_POINT, _PLAIN_LINE = (struct.pack("<BI", 1, shape) for shape in (_POINT, _LINE))


def read_lines(geometries: Iterable[object]) -> tuple[Lines, np.ndarray, np.ndarray]:
    """Every line part in 2-D, the row that it came from, and the Z of its two ends, or NaN.

    Other shapes give no part.
    """
    geometries = list(geometries)
    if (plain := _plain_lines(geometries)) is not None:
        return plain, np.arange(len(plain)), np.full((len(plain), 2), np.nan)
    parts, rows = [], []
    for row, geometry in enumerate(iter_cancellable(geometries)):
        for part in _parts(geometry):
            if len(part) > 1:
                parts.append(part)
                rows.append(row)
    heights = [
        (p[0, 2], p[-1, 2]) if p.shape[1] > 2 else (np.nan, np.nan) for p in iter_cancellable(parts)
    ]
    lines = Lines.from_arrays([part[:, :2] for part in iter_cancellable(parts)])
    checkpoint()
    sound = np.setdiff1d(np.arange(len(lines)), lines.line_of[~np.isfinite(lines.xy).all(axis=1)])
    return lines.take(sound), np.array(rows, np.int64)[sound], np.reshape(heights, (-1, 2))[sound]


def read_points(geometries: Iterable[object]) -> np.ndarray:
    """One 2-D point a row: the mean of a multipoint, and NaN where there is none."""
    xy = (
        np.frombuffer(b"".join(map(_point, iter_cancellable(geometries))), "<f8")
        .reshape(-1, 2)
        .astype(float)
    )
    xy[~np.isfinite(xy).all(axis=1)] = np.nan
    return xy


def plain_centres(geometries: list[bytes]) -> np.ndarray | None:
    """The middle of each one's bounding box, if all are 2-D points or all are 2-D lines."""
    if all(x.startswith(_PLAIN_POINT) for x in geometries):
        xy = read_points(geometries)
        return xy[~np.isnan(xy[:, 0])]
    if (lines := _plain_lines(geometries)) is None:
        return None
    edges = iter_cancellable((np.minimum, np.maximum), 1)
    return sum(edge.reduceat(lines.xy, lines.offsets[:-1]) for edge in edges) / 2


def write_lines(lines: Lines) -> list[bytes]:
    data, ends = lines.xy.astype("<f8", copy=False).tobytes(), lines.offsets.tolist()
    return [
        struct.pack("<BII", 1, _LINE, end - start) + data[16 * start : 16 * end]
        for start, end in iter_cancellable(zip(ends, ends[1:]))
    ]


def write_multilines(lines: Lines, row: np.ndarray) -> list[bytes]:
    """One geometry for each run of lines with the same `row`: all plain lines, or all multi."""
    parts, counts = write_lines(lines), np.bincount(row).tolist()
    if len(parts) == len(counts):
        return parts
    return [
        struct.pack("<BII", 1, _MULTILINE, count) + b"".join(parts[end - count : end])
        for count, end in iter_cancellable(zip(counts, np.cumsum(counts).tolist()))
    ]


def write_points(xy: np.ndarray) -> list[bytes | None]:
    return [
        None if np.isnan(x) else struct.pack("<BIdd", 1, _POINT, x, y)
        for x, y in iter_cancellable(xy.tolist())
    ]


def _point(geometry: object) -> bytes:
    """Its x and y, which the commonest form of point holds just as they are wanted."""
    if isinstance(geometry, bytes) and geometry.startswith(_PLAIN_POINT):
        return geometry[5:21]
    parts = [part[0, :2] for part in _parts(geometry) if len(part) == 1]
    return np.mean(parts or [[np.nan] * 2], axis=0).astype("<f8").tobytes()


def _plain_lines(geometries: list[Any]) -> Lines | None:
    """All at once, if each is one sound 2-D line in the commonest form."""
    if not all(
        isinstance(x, bytes) and x.startswith(_PLAIN_LINE) for x in iter_cancellable(geometries)
    ):
        return None
    counts = (np.fromiter(map(len, geometries), np.int64, len(geometries)) - 9) // 16
    data = bytearray()
    for geometry in iter_cancellable(geometries):
        data += geometry[9:]
    xy = np.frombuffer(data, "<f8").reshape(-1, 2).astype(float, copy=False)
    is_sound = (counts > 1).all() and np.isfinite(xy).all()
    return Lines(xy, np.r_[0, np.cumsum(counts)]) if is_sound else None


def _parts(geometry: object) -> list[np.ndarray]:
    if not isinstance(geometry, bytes):
        geometry = b"" if getattr(geometry, "is_empty", True) else getattr(geometry, "wkb", b"")
    parts: list[np.ndarray] = []
    if geometry and isinstance(geometry, bytes):
        _parse(geometry, 0, parts)
    return parts


def _parse(data: bytes, at: int, parts: list[np.ndarray]) -> int:
    """Add the points and lines of the geometry at this offset; return the offset after it."""
    order = "<" if data[at] else ">"
    (code,) = struct.unpack_from(order + "I", data, at + 1)
    at += 9 if code & 0x20000000 else 5  # extended WKB may carry an SRID
    iso, shape = divmod(code & 0xFFFF, 1000)
    has_z, has_m = bool(iso & 1 or code & 0x80000000), bool(iso & 2 or code & 0x40000000)
    width = 2 + has_z + has_m
    count = 1
    if shape != _POINT:
        (count,) = struct.unpack_from(order + "I", data, at)
        at += 4
    if shape in (_POINT, _LINE):
        parts.append(np.ndarray((count, width), order + "f8", data, at)[:, : 2 + has_z])
        return at + 8 * width * count
    for _ in range(count):
        if shape == _POLYGON:
            at += 4 + 8 * width * struct.unpack_from(order + "I", data, at)[0]
        else:
            at = _parse(data, at, parts)
    return at
