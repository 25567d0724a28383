"""Our entries under Settings > Options > Processing > Providers."""

from __future__ import annotations

from contextlib import suppress

from qgis.core import QgsProcessingProvider, QgsSettings

from .parameters import tr

R_FOLDER, PYTHON = "REDDFRAME_R_FOLDER", "REDDFRAME_PYTHON"
_NO_PROCESSING = (ImportError, AttributeError, TypeError)
"""A script may run QGIS without the Processing plugin, and its classes change between versions."""


def setting(name: str) -> str:
    """Read from where Processing saves it, which works on any thread and without its plugin."""
    return str(QgsSettings().value(f"Processing/Configuration/{name}") or "").strip()


def add_settings(provider: QgsProcessingProvider) -> None:
    with suppress(*_NO_PROCESSING):
        from processing.core.ProcessingConfig import ProcessingConfig, Setting

        ProcessingConfig.settingIcons[provider.name()] = provider.icon()
        for name, label, kind in (
            (R_FOLDER, "R folder, for spsurvey (empty: look for it)", Setting.FOLDER),
            (PYTHON, "Python program with rpy2, for spsurvey (empty: that of QGIS)", Setting.FILE),
        ):
            entry = Setting(provider.name(), name, tr(label), "", valuetype=kind)
            entry.read()
            ProcessingConfig.addSetting(entry)


def remove_settings() -> None:
    with suppress(*_NO_PROCESSING):
        from processing.core.ProcessingConfig import ProcessingConfig

        for name in (R_FOLDER, PYTHON):
            ProcessingConfig.settings.pop(name, None)
