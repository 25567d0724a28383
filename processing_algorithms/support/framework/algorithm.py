"""The base class of every algorithm."""

from __future__ import annotations

import html
import inspect
import re
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QIcon

from ....core.advice import tool_vocabulary, using_vocabulary
from ....core.cancel import cancel_check
from ....core.errors import Cancelled, UserError
from ..compat.collector import collector_paused
from ..compat.old_batch import allow_pages, release_later
from ..compat.thread_state import keep_thread_state
from ..read.input_files import table_file
from .libraries import import_problem, version_problem
from .parameters import TABLE, Parameters, tr
from .ranges import range_problem

if TYPE_CHECKING:
    from .job import Job

RESOURCES = Path(__file__).parents[3] / "resources"
ICON = str(RESOURCES / "icon.svg")
HELP_SCHEME = "reddframe"
GROUPS = (
    "sample_frame",
    "sample_design",
    "field_data",
    "redd_species",
    "redd_abundance",
    "escapement",
    "population",
    "season",
)
"""The folders, in the order of the work."""


def anchor(heading: str) -> str:
    """What a link calls a heading of the manual."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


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
        """Numbered, since the toolbox sorts its groups by name."""
        return f"{GROUPS.index(self.groupId()) + 1}. {self.group_title()}"

    def group_title(self) -> str:
        return tr(self.groupId().replace("_", " ").capitalize())

    def helpUrl(self) -> str:
        """The plugin opens such an address in its own manual."""
        return f"{HELP_SCHEME}:docs/tools.md#{anchor(self.TITLE)}"

    def tags(self) -> list[str]:
        return tr(self.TAGS).split(", ")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(RESOURCES / "icons" / f"{self.groupId()}.svg")

    def shortDescription(self) -> str:
        return self._help()[0]

    def shortHelpString(self) -> str:
        return "\n".join(html.escape(paragraph, quote=False) for paragraph in self._help())

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        add = Parameters(self)
        self.declare(add)
        declared = [*self.parameterDefinitions(), *add.held_back]
        inputs = [p for p in declared if p.type() in ("source", "file")]
        if any(p.type() == "file" or TABLE in p.dataTypes() for p in inputs):
            add.advanced.profile()
        add.add_advanced()

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        from .dialog import make_dialog

        return make_dialog(self, parent)

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        if problem := range_problem(self, parameters, context):
            return False, problem
        # QGIS cannot open some tables that we can, such as UTF-16, so a blank layer stands in.
        tables = [p.name() for p in self.parameterDefinitions() if p.type() == "source"]
        tables = [name for name in tables if table_file(parameters.get(name))]
        blank = QgsVectorLayer("None", "", "memory") if tables else None
        return super().checkParameterValues({**parameters, **dict.fromkeys(tables, blank)}, context)

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        keep_thread_state()
        allow_pages()
        release_later(inspect.currentframe())
        feedback = feedback or QgsProcessingFeedback()
        words = tool_vocabulary({p.name(): p.description() for p in self.parameterDefinitions()})
        try:
            with collector_paused(), cancel_check(feedback.isCanceled), using_vocabulary(words):
                return self._run(parameters, context, feedback)
        except UserError as error:
            # With no desktop, the reader is running a script or qgis_process, and needs the ids.
            is_desktop = QgsApplication.platform() == "desktop"
            message = str(error) if is_desktop else words.with_ids(str(error))
        except Cancelled:
            message = tr("Cancelled. Nothing was written.")
        except ImportError as error:
            if not (message := import_problem(error)):
                raise
        # Raised out here, so that QGIS has no chain of exceptions to print. It never frees this
        # frame, which must therefore not hold the run's layers.
        del parameters, context, feedback
        raise QgsProcessingException(message)

    def _run(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        # A model does not check its steps' values.
        if problem := version_problem() or range_problem(self, parameters, context):
            raise UserError(problem)
        from .job import Job

        with closing(Job(self, parameters, context, feedback)) as job:
            self.work(job)
            return job.finish()

    def _help(self) -> list[str]:
        paragraphs = inspect.cleandoc(type(self).__doc__ or "").split("\n\n")
        return [tr(" ".join(paragraph.split())) for paragraph in paragraphs]
