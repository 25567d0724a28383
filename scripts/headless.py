"""Running the plugin from its ZIP without a screen, in a QGIS profile of its own."""

from __future__ import annotations

import os
import shutil
import subprocess
import zipfile
from pathlib import Path

_NO_NEWS_FEED = r"""[core]
NewsFeed\httpsfeedqgisorg\disabled=true
[app]
news-feed\items\httpsfeedqgisorg\disabled=true
"""


class Profile:
    """An empty QGIS profile under `folder`, with the ZIP installed and enabled if it is given."""

    def __init__(self, folder: Path, plugin_zip: Path | None = None) -> None:
        self.folder = folder.resolve()
        if plugin_zip is not None:
            with zipfile.ZipFile(plugin_zip) as archive:
                archive.extractall(self.folder / "profiles/default/python/plugins")
            self.qgis_process("plugins", "enable", "reddframe")

    def run(self, algorithm: str, **parameters: object) -> str:
        """Run one of our algorithms, and return its log."""
        arguments = (f"{name}={value}" for name, value in parameters.items())
        return self.qgis_process("run", f"reddframe:{algorithm}", "--", *arguments)

    def qgis_process(self, *arguments: str) -> str:
        # Debian 12's wrapper script passes an option that the program refuses.
        return self._start([shutil.which("qgis_process.bin") or "qgis_process", *arguments])

    def desktop(self, script: Path, **variables: str) -> str:
        """Run a script inside the QGIS desktop, on a virtual screen. It must end the program."""
        settings = self.folder / "offline.ini"
        settings.write_text(_NO_NEWS_FEED)
        command = ["xvfb-run", "-a", "-s", "-screen 0 1400x1000x24", "qgis", "--nologo"]
        command += ["--noversioncheck", "--globalsettingsfile", str(settings)]
        command += ["--profiles-path", str(self.folder), "--code", str(script)]
        imports = str(script.resolve().parents[1])  # so that it can import from its own package
        return self._start(command, QT_QPA_PLATFORM="xcb", PYTHONPATH=imports, **variables)

    def _start(self, command: list[str], **variables: str) -> str:
        environment = {
            **{key: value for key, value in os.environ.items() if not key.startswith("PYTHON")},
            "PATH": os.defpath,  # so that QGIS finds the system's Python, and no other
            "QGIS_CUSTOM_CONFIG_PATH": str(self.folder),
            "QT_QPA_PLATFORM": "offscreen",
            **variables,
        }
        done = subprocess.run(
            command,
            cwd=self.folder,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            timeout=300,
        )
        if done.returncode:
            raise RuntimeError(f"{' '.join(command)} failed:\n{done.stdout}")
        return done.stdout
