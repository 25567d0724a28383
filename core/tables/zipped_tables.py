"""A zip of CSV files, which is how ArcGIS exports a form with its repeats, read as sheets."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Collection
from pathlib import Path, PurePosixPath

from ..errors import UserError
from ..feedback import Feedback
from .archives import Archive
from .delimited import read_delimited
from .sheets import OVERFLOW, Rows, unique_names


def csv_parts(archive: Archive) -> list[str]:
    """None of a zip that holds a geodatabase, and not the copies that macOS adds."""
    if any(".gdb/" in lower for lower in archive.parts):
        return []
    return [
        part
        for lower, part in archive.parts.items()
        if lower.endswith(".csv") and not PurePosixPath(lower).name.startswith("._")
    ]


def read_zipped_tables(
    archive: Archive, headers: Collection[str], encoding: str, feedback: Feedback
) -> dict[str, Rows]:
    parts, sheets = csv_parts(archive), {}
    titles = unique_names([PurePosixPath(part.replace("\\", "/")).stem for part in parts])
    with tempfile.TemporaryDirectory() as folder:
        for title, part in zip(titles, parts):
            # Messages name the file, so it keeps what any system allows of its name.
            safe = "".join(c if c.isalnum() or c in " -" else "_" for c in title[:100])
            path = Path(folder, f"{safe}.csv")
            with archive.file.open(part) as packed, path.open("wb") as file:
                shutil.copyfileobj(packed, file)
            table = read_delimited(path, headers, feedback, encoding)
            if OVERFLOW in table:
                raise UserError(
                    f"'{title}' in {archive.name} has rows with more cells than its header. Unpack "
                    "the zip, and import that file to see which."
                )
            rows = zip(table.index.tolist(), table.to_numpy(object).tolist())
            sheets[title] = {0: list(table.columns), **dict(rows)}
    return sheets
