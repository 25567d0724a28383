"""How large a field file may be. A large state's records for a decade are under a tenth of this."""

from __future__ import annotations

from pathlib import Path

from ..errors import UserError

MOST_BYTES = 500_000_000
MOST_ROWS = 1_000_000
MOST_COLUMNS = 1_000
_SPLIT = "Split it into smaller files, by season for example."


def opening_bytes(path: Path, count: int = 4096) -> bytes:
    """The start of a file that can be read, is not empty and is within the limit."""
    try:
        with path.open("rb") as file:
            start = file.read(count)
        check_bytes(f"'{path.name}'", path.stat().st_size)
    except OSError as error:
        raise UserError(
            f"'{path.name}' cannot be read: {error.strerror}. Check its path."
        ) from None
    if not start:
        raise UserError(f"'{path.name}' is empty.")
    return start


def check_bytes(name: str, size: int) -> None:
    if size > MOST_BYTES:
        raise UserError(
            f"{name} holds {size / 1e6:,.0f} MB, and the limit is {MOST_BYTES / 1e6:,.0f} MB. "
            f"{_SPLIT}"
        )


def check_shape(name: str, rows: int = 0, columns: int = 0) -> None:
    if rows > MOST_ROWS:
        raise UserError(f"{name} has {rows:,} rows, and the limit is {MOST_ROWS:,}. {_SPLIT}")
    if columns > MOST_COLUMNS:
        raise UserError(
            f"{name} has {columns:,} columns, and the limit is {MOST_COLUMNS:,}. Delete those that "
            "are not needed."
        )
