"""Checking the options of an API function against their annotations."""

from __future__ import annotations

import inspect
import numbers
from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from ..errors import UserError
from ..geometry.working_crs import in_one_crs
from ..tables.conventions import Conventions

_Function = TypeVar("_Function", bound=Callable[..., Any])
_WANTED = {
    "int": "a whole number, 0 or more",
    "float": "a number",
    "bool": "True or False",
    "str": "text",
    "Mapping": "a dict",
    "Fields": "a dict",
    "Conventions": "reddframe.Conventions",
    "Callable": "a function",
}
_FOR_PYTHON = {
    "Choose the field in the dialog.": "Name it with the option fields.",
    "Name them in the dialog.": "Name them with the option fields.",
    "Choose the fields under Advanced Parameters.": "Name them with the option fields.",
    " Check its filter or selection.": "",
}
_WRONG = object()


def api_function(function: _Function) -> _Function:
    """Checks its options, gives its tables one working CRS, and words its errors for Python."""
    signature, run = inspect.signature(function), in_one_crs(function)

    @wraps(function)
    def wrapper(*arguments: Any, **options: Any) -> Any:
        bound = signature.bind(*arguments, **options)
        for name, value in bound.arguments.items():
            bound.arguments[name] = _checked(name, value, signature.parameters[name].annotation)
        try:
            return run(*bound.args, **bound.kwargs)
        except UserError as error:
            error.args = (for_python(str(error)),)
            raise

    return cast(_Function, wrapper)


def for_python(message: str) -> str:
    for dialog, python in _FOR_PYTHON.items():
        message = message.replace(dialog, python)
    return message


def _checked(name: str, value: object, annotation: str) -> object:
    """Tables, lists and conditions are checked where they are read."""
    kinds = [kind.partition("[")[0].strip() for kind in annotation.split("|")]
    wanted = [kind for kind in kinds if kind != "None"]
    if not set(wanted) <= set(_WANTED) or (value is None and {"None", "Fields"} & set(kinds)):
        return value
    for kind in wanted:
        if (converted := _as_kind(value, kind)) is not _WRONG:
            return converted
    shown = f"a {type(value).__name__}" if hasattr(value, "__len__") else repr(value)
    shown = repr(value) if isinstance(value, str) else shown
    raise UserError(
        f"The option {name} is {shown}. Give {' or '.join(_WANTED[kind] for kind in wanted)}."
    )


def _as_kind(value: Any, kind: str) -> object:
    is_truth = isinstance(value, (bool, np.bool_))
    is_number = isinstance(value, numbers.Real) and not is_truth and np.isfinite(float(value))
    if kind == "int":
        return int(value) if is_number and value >= 0 and value % 1 == 0 else _WRONG
    if kind == "float":
        return float(value) if is_number else _WRONG
    if kind == "bool":
        return bool(value) if is_truth else _WRONG
    if kind == "str":
        return "" if value is None else value if isinstance(value, str) else _WRONG
    if kind in ("Mapping", "Fields"):
        return dict(value.items()) if isinstance(value, (Mapping, pd.Series)) else _WRONG
    is_right = isinstance(value, Conventions) if kind == "Conventions" else callable(value)
    return value if is_right else _WRONG
