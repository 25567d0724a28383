"""Builds the plugin's ZIP. It needs only the standard library."""

from __future__ import annotations

import configparser
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_CONTENTS = (
    "__init__.py",
    "metadata.txt",
    "CHANGELOG.md",
    "LICENSE",
    "README.md",
    "docs/**/*.*",
    "core/**/*.py",
    "plugin/**/*.py",
    "processing_algorithms/**/*.py",
    "resources/**/*.*",
)


def build_zip(folder: Path) -> Path:
    """The same source gives the same bytes: entries are sorted, and carry no date."""
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"reddframe-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for name in shipped_files():
            entry = zipfile.ZipInfo(f"reddframe/{name}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, (ROOT / name).read_bytes(), zipfile.ZIP_DEFLATED)
    return path


def shipped_files() -> list[str]:
    """Without hidden files, such as those that a file manager or an editor leaves."""
    files = (file for pattern in _CONTENTS for file in ROOT.glob(pattern) if file.is_file())
    names = (file.relative_to(ROOT).as_posix() for file in files)
    return sorted(name for name in names if "/." not in name)


if __name__ == "__main__":
    print(build_zip(Path(sys.argv[1])))
