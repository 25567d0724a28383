"""A model that was saved with 0.1.0 sets only that release's parameters, and must stay valid."""

import json
from pathlib import Path

import pytest
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
)

from kit.running import algorithm

RELEASED = json.loads(Path(__file__).with_name("parameters_0.1.0.json").read_text())


@pytest.mark.parametrize("tool", RELEASED)
def test_the_model_designer_asks_for_no_parameter_that_was_added_since(tool):
    step = QgsProcessingModelChildAlgorithm(tool)
    for name in RELEASED[tool].split():
        if not algorithm(tool).parameterDefinition(name).isDestination():
            source = QgsProcessingModelChildParameterSource.fromExpression("1")
            step.addParameterSources(name, [source])
    model = QgsProcessingModelAlgorithm("Saved")
    assert model.validateChildAlgorithm(model.addChildAlgorithm(step)) == (True, [])
