"""Saying which values a parameter takes. QGIS says only that a value is incorrect."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingParameterNumber

_NO_LIMIT = 1e300


def range_problem(
    algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
) -> str:
    """A message for the first number or choice that is out of range, or else nothing."""
    for parameter in algorithm.parameterDefinitions():
        value = parameters.get(parameter.name())
        is_number = isinstance(parameter, QgsProcessingParameterNumber)
        if value is None or value == "" or not (is_number or parameter.type() == "enum"):
            continue
        if isinstance(value, (int, float, str, list)) and not parameter.checkValueIsAcceptable(
            value, context
        ):
            wanted = _numbers(parameter) if is_number else _choices(parameter)
            return f"'{parameter.description()}' ({parameter.name()}) is {value}. Give {wanted}."
    return ""


def _numbers(parameter: QgsProcessingParameterNumber) -> str:
    is_whole = parameter.dataType() == QgsProcessingParameterNumber.Type.Integer
    kind, least = "a whole number" if is_whole else "a number", f"{parameter.minimum():,.10g}"
    if parameter.maximum() < _NO_LIMIT:
        return f"{kind} from {least} to {parameter.maximum():,.10g}"
    return f"{kind} of {least} or more"


def _choices(parameter: Any) -> str:
    options = "; ".join(f"{number} {text}" for number, text in enumerate(parameter.options()))
    return f"the number of a choice: {options}"
