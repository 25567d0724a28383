"""Running the plugin from its ZIP with `qgis_process`, in a profile of its own."""

from __future__ import annotations

import os
import shutil
import subprocess
import zipfile
from pathlib import Path


class Profile:
    """An empty QGIS profile under `folder`, with the ZIP installed and enabled."""

    def __init__(self, folder: Path, plugin_zip: Path) -> None:
        self._folder = folder.resolve()
        with zipfile.ZipFile(plugin_zip) as archive:
            archive.extractall(self._folder / "profiles/default/python/plugins")
        self.qgis_process("plugins", "enable", "reddframe")

    def run(self, algorithm: str, **parameters: object) -> str:
        """Run one of our algorithms, and return its log."""
        arguments = (f"{name}={value}" for name, value in parameters.items())
        return self.qgis_process("run", f"reddframe:{algorithm}", "--", *arguments)

    def qgis_process(self, *arguments: str) -> str:
        # Debian 12's wrapper script passes an option that the program refuses.
        program = shutil.which("qgis_process.bin") or "qgis_process"
        environment = {
            **{key: value for key, value in os.environ.items() if not key.startswith("PYTHON")},
            "PATH": os.defpath,  # so that QGIS finds the system's Python, and no other
            "QGIS_CUSTOM_CONFIG_PATH": str(self._folder),
            "QT_QPA_PLATFORM": "offscreen",
        }
        done = subprocess.run(
            [program, *arguments],
            cwd=self._folder,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        if done.returncode:
            raise RuntimeError(f"qgis_process {' '.join(arguments)} failed:\n{done.stdout}")
        return done.stdout
