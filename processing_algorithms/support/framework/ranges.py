"""Saying which values a parameter takes. QGIS says only that a value is incorrect."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingParameterNumber

_NO_LIMIT, _MAX_INTEGER = 1e300, 2**31 - 1


def range_problem(
    algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
) -> str:
    """A message for the first number or choice that is out of range, or else nothing."""
    for parameter in algorithm.parameterDefinitions():
        value = parameters.get(parameter.name())
        is_number = isinstance(parameter, QgsProcessingParameterNumber)
        if value is None or value == "" or not (is_number or parameter.type() == "enum"):
            continue
        if isinstance(value, (int, float, str, list)) and not _accepts(parameter, value, context):
            wanted = _numbers(parameter) if is_number else _choices(parameter)
            if is_number and not isinstance(value, (str, list)) and value > _MAX_INTEGER:
                wanted = wanted if parameter.maximum() < _NO_LIMIT else "a smaller number"
            return f"'{parameter.description()}' ({parameter.name()}) is {value}. Give {wanted}."
    return ""


def _accepts(parameter: Any, value: Any, context: QgsProcessingContext) -> bool:
    """QGIS lets NaN through, and turns a whole number beyond 32 bits into zero."""
    if isinstance(parameter, QgsProcessingParameterNumber) and isinstance(value, (int, float)):
        most = _MAX_INTEGER if _is_whole(parameter) else _NO_LIMIT
        if not abs(value) <= most:
            return False
    return bool(parameter.checkValueIsAcceptable(value, context))


def _is_whole(parameter: QgsProcessingParameterNumber) -> bool:
    return bool(parameter.dataType() == QgsProcessingParameterNumber.Type.Integer)


def _numbers(parameter: QgsProcessingParameterNumber) -> str:
    kind = "a whole number" if _is_whole(parameter) else "a number"
    least = f"{parameter.minimum():,.10g}"
    if parameter.maximum() < _NO_LIMIT:
        return f"{kind} from {least} to {parameter.maximum():,.10g}"
    return f"{kind} of {least} or more"


def _choices(parameter: Any) -> str:
    options = "; ".join(f"{number} {text}" for number, text in enumerate(parameter.options()))
    return f"the number of a choice: {options}"
