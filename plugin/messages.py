"""Telling the user, in the message bar, why something in the desktop did not work."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from typing import Any

from qgis.core import Qgis, QgsMessageLog, QgsProcessingException

from ..processing_algorithms.support.framework.parameters import tr


def show_error(iface: Any, text: str) -> None:
    iface.messageBar().pushMessage("ReddFrame", text, Qgis.MessageLevel.Critical, 0)


def reporting_errors(iface: Any, title: str, action: Callable[[], object]) -> Callable[[], None]:
    """The action as a slot that fails with a message.

    Actions lean on the Processing plugin, which can be disabled and has no stable interface.
    """

    def slot() -> None:
        try:
            action()
        except (QgsProcessingException, OSError) as error:
            show_error(iface, str(error))
        except Exception as error:
            QgsMessageLog.logMessage(traceback.format_exc(), "ReddFrame", Qgis.MessageLevel.Info)
            advice = tr(
                "Check that the Processing plugin is enabled, and that ReddFrame is up to date."
            )
            show_error(iface, f"'{title.rstrip('…')}' did not work in this QGIS: {error}. {advice}")

    return slot
