"""The base class of every algorithm."""

from __future__ import annotations

import html
import inspect
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtGui import QIcon

from ...core.errors import Cancelled, UserError
from .collector import collector_paused
from .libraries import LIBRARIES, install_advice
from .parameters import Parameters, tr

if TYPE_CHECKING:
    from .job import Job

ICON = str(Path(__file__).parents[2] / "resources" / "icon.svg")


class Algorithm(QgsProcessingAlgorithm):
    """A subclass gives its names, `declare`s its dialog and `work`s. Its docstring is its help.

    Its group is the folder that it is in. Nothing is written until `work` has returned.
    """

    ID: ClassVar[str]
    TITLE: ClassVar[str]
    TAGS: ClassVar[str]

    def declare(self, add: Parameters) -> None:
        raise NotImplementedError

    def work(self, job: Job) -> None:
        raise NotImplementedError

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return tr(self.TITLE)

    def groupId(self) -> str:
        return type(self).__module__.split(".")[-2]

    def group(self) -> str:
        return tr(self.groupId().replace("_", " ").capitalize())

    def tags(self) -> list[str]:
        return tr(self.TAGS).split(", ")

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def shortDescription(self) -> str:
        return self._help()[0]

    def shortHelpString(self) -> str:
        return "\n".join(html.escape(paragraph, quote=False) for paragraph in self._help())

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        self.declare(Parameters(self))

    @collector_paused()
    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        try:
            from .job import Job

            job = Job(self, parameters, context, feedback or QgsProcessingFeedback())
            self.work(job)
            return job.finish()
        except UserError as error:
            message = str(error)
        except Cancelled:
            message = tr("Cancelled. Nothing was written.")
        except ImportError as error:
            library = (error.name or "").partition(".")[0]
            if library not in LIBRARIES:
                raise
            message = install_advice([library])
        # Raised out here, so that QGIS has no chain of exceptions to print.
        raise QgsProcessingException(message)

    def _help(self) -> list[str]:
        paragraphs = inspect.cleandoc(type(self).__doc__ or "").split("\n\n")
        return [tr(" ".join(paragraph.split())) for paragraph in paragraphs]
