"""The Processing models that come with the plugin."""

from __future__ import annotations

import shutil
from pathlib import Path

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm

from ..processing_algorithms.support.framework.algorithm import RESOURCES

MODELS = {
    "Hydrography to sample": "hydrography_to_sample.model3",
    "Records to estimates": "records_to_estimates.model3",
}


def open_model(name: str) -> None:
    """In the designer, as a copy among the user's own models, which an upgrade leaves alone."""
    from processing.modeler.ModelerDialog import ModelerDialog
    from processing.modeler.ModelerUtils import ModelerUtils

    own = Path(ModelerUtils.modelsFolders()[0]) / f"reddframe_{MODELS[name]}"
    models = QgsApplication.processingRegistry().providerById("model")
    if not own.exists():
        shutil.copyfile(RESOURCES / "models" / MODELS[name], own)
        models.refreshAlgorithms()
    model = QgsProcessingModelAlgorithm()
    if not model.fromFile(str(own)):
        raise OSError(f"'{own}' cannot be read. Delete it to get the model as it was shipped.")
    model.setSourceFilePath(str(own))
    designer = ModelerDialog.create()
    designer.setModel(model)
    designer.view().centerOn(0, 0)
    # The signal has its new name in later releases of QGIS 4.
    saved = designer.modelUpdated if hasattr(designer, "modelUpdated") else designer.update_model
    saved.connect(models.refreshAlgorithms)
    designer.show()
