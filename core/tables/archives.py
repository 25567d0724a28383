"""Reading the XML parts of a zipped workbook, within the size limits."""

from __future__ import annotations

import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.parsers import expat

from ..cancel import checkpoint
from ..errors import UserError
from .size_limits import check_bytes

_FAULTS = (zipfile.BadZipFile, zlib.error, expat.ExpatError, RuntimeError, EOFError, OSError)


def damaged(name: str) -> UserError:
    return UserError(
        f"{name} cannot be opened: it is damaged, incomplete, protected by a password, or not a "
        "table. Open it in the program that made it, and save it again."
    )


class Archive:
    """A zip file, whose parts are named without regard to letter case."""

    def __init__(self, file: zipfile.ZipFile, name: str) -> None:
        self.file, self.name = file, name
        self.parts = {part.replace("\\", "/").lower(): part for part in file.namelist()}

    def parse(
        self,
        part: str,
        start: Callable[[str, dict[str, str]], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> None:
        """Call these for each tag and run of text. Tags come with their prefixes."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler, parser.EntityDeclHandler = text, self._refuse_entities
        with self.file.open(self.parts[part.lower()]) as file:
            while chunk := file.read(1 << 18):
                checkpoint()
                parser.Parse(chunk, False)
        parser.Parse(b"", True)

    def elements(self, part: str) -> list[tuple[str, dict[str, str]]]:
        """The tags of a small part in order, and their attributes, all without prefixes."""
        found: list[tuple[str, dict[str, str]]] = []

        def start(tag: str, attributes: dict[str, str]) -> None:
            found.append((local_name(tag), {local_name(k): v for k, v in attributes.items()}))

        self.parse(part, start)
        return found

    def _refuse_entities(self, *declaration: object) -> None:
        raise UserError(
            f"{self.name} contains XML entity declarations, which are not read for safety. Open "
            "it in a spreadsheet program, and save it again."
        )


def local_name(tag: str) -> str:
    return tag.rpartition(":")[2]


@contextmanager
def open_archive(path: Path, name: str) -> Iterator[Archive]:
    """Within the block, a missing part or a malformed value means that the file is damaged."""
    try:
        with zipfile.ZipFile(path) as file:
            check_bytes(f"Unpacked, {name}", sum(part.file_size for part in file.infolist()))
            yield Archive(file, name)
    except UserError:
        raise
    except (*_FAULTS, LookupError, ValueError, OverflowError):
        raise damaged(name) from None
