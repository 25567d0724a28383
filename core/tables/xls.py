"""The merged ranges of an Excel 97-2003 workbook, which GDAL reads without them.

The file is a compound file ([MS-CFB]), one of whose streams holds the workbook as a series of
records ([MS-XLS]).
"""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..cancel import iter_cancellable
from .archives import damaged
from .merged_cells import Range

SIGNATURE = b"\xd0\xcf\x11\xe0"
_LAST_SECTOR = 0xFFFFFFFA
_ENTRY, _MINI_SECTOR = 128, 64
_BOF, _EOF, _BOUND_SHEET, _MERGE_CELLS = 0x0809, 0x000A, 0x0085, 0x00E5


def merged_ranges(path: Path, name: str) -> dict[str, list[Range]]:
    """By the name of the sheet."""
    try:
        book = _workbook_stream(path.read_bytes())
        sheets = (body for kind, body in _records(book, 0) if kind == _BOUND_SHEET)
        return {_title(body): _ranges(book, _words(body[:4])[0]) for body in sheets}
    except (struct.error, IndexError, ValueError):
        raise damaged(name) from None


def _title(bound_sheet: bytes) -> str:
    length, is_wide = bound_sheet[6], bound_sheet[7] & 1
    text = bound_sheet[8 : 8 + length * (1 + is_wide)]
    return text.decode("utf-16-le" if is_wide else "latin-1", "replace")


def _ranges(book: bytes, start: int) -> list[Range]:
    return [
        Range(top + 1, left, bottom + 1, right)
        for kind, body in iter_cancellable(_records(book, start))
        if kind == _MERGE_CELLS
        for top, bottom, left, right in struct.iter_unpack("<4H", body[2:])
    ]


def _records(book: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The kind and body of each record of one sheet. A chart inside it has an end of its own."""
    depth = 0
    while at + 4 <= len(book):
        kind, size = struct.unpack_from("<2H", book, at)
        yield kind, book[at + 4 : at + 4 + size]
        at += 4 + size
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return


def _workbook_stream(file: bytes) -> bytes:
    """Empty for Excel 95 and earlier, which had no merged cells."""
    size = 1 << struct.unpack_from("<H", file, 30)[0]
    directory, _, least_size, mini_table, _, more_places = _words(file[48:72])
    sectors = _cut(file, size)[1:]
    places = list(_words(file[76:512]))
    for _ in sectors:
        if more_places >= _LAST_SECTOR:
            break
        *more, more_places = _words(sectors[more_places])
        places += more
    following = _words(b"".join(sectors[place] for place in places if place < _LAST_SECTOR))
    entries = _cut(_chain(sectors, following, directory), _ENTRY)
    for entry in entries:
        if entry[:18].decode("utf-16-le", "replace").casefold() == "workbook\0":
            first, length = _words(entry[116:124])
            if length < least_size:  # a short stream lies inside the root entry's
                inner = _chain(sectors, following, _words(entries[0][116:120])[0])
                following = _words(_chain(sectors, following, mini_table))
                sectors = _cut(inner, _MINI_SECTOR)
            return _chain(sectors, following, first)[:length]
    return b""


def _chain(sectors: Sequence[bytes], following: Sequence[int], place: int) -> bytes:
    parts: list[bytes] = []
    while place < _LAST_SECTOR:
        if len(parts) > len(sectors):
            raise ValueError("The chain of sectors has no end.")
        parts.append(sectors[place])
        place = following[place]
    return b"".join(parts)


def _cut(data: bytes, size: int) -> list[bytes]:
    return [data[start : start + size] for start in range(0, len(data), size)]


def _words(data: bytes) -> tuple[int, ...]:
    return struct.unpack(f"<{len(data) // 4}I", data)
