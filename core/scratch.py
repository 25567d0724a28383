"""Folders for work in progress."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import UserError


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """A new folder in `parent`, which is deleted afterwards with all that it holds.

    It is not made by `tempfile`. On Windows, files that are moved out of one of its folders stay
    private to their owner, and it retries for hours where it may not write (CPython issues 118486
    and 66305).
    """
    folder = parent / f".reddframe-{secrets.token_hex(6)}"
    try:
        os.mkdir(folder)
    except OSError as error:
        raise UserError(
            f"Files cannot be written in '{parent}': {error.strerror}. Choose another folder."
        ) from None
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
