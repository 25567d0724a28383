"""Checking the options of an API function against their annotations."""

from __future__ import annotations

import inspect
import numbers
import os
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from ..advice import using_vocabulary
from ..errors import UserError
from ..geometry.working_crs import in_one_crs
from ..tables.conventions import Conventions
from ..tables.profile import Profile, read_profile
from .keywords import function_vocabulary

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
_WRONG = object()
_PROFILE = inspect.Parameter(
    "profile", inspect.Parameter.KEYWORD_ONLY, default=None, annotation="PathLike | None"
)
_PROFILE_HELP = """profile : path, optional
    Your columns, codes, units and CRS, as ``import_observations`` saved them. Other options win."""
_profile: ContextVar[Profile | None] = ContextVar("profile", default=None)


def api_function(function: _Function) -> _Function:
    """Checks its options, and gives its tables one working CRS. One that reads tables also gets the
    option `profile`, as every such Processing tool does."""
    signature, run = inspect.signature(function), in_one_crs(function)
    if any("Source" in p.annotation for p in signature.parameters.values()):
        signature = signature.replace(parameters=[*signature.parameters.values(), _PROFILE])

    @wraps(function)
    def wrapper(*arguments: Any, **options: Any) -> Any:
        bound = signature.bind(*arguments, **options)
        for name, value in bound.arguments.items():
            bound.arguments[name] = _checked(name, value, signature.parameters[name].annotation)
        path = bound.arguments.pop(_PROFILE.name, None)
        if not isinstance(path, (str, os.PathLike, type(None))):
            raise UserError("Give the option profile as the path of a JSON file.")
        token = _profile.set(read_profile(Path(path).expanduser()) if path else _profile.get())
        try:
            with using_vocabulary(function_vocabulary(signature.parameters)):
                return run(*bound.args, **bound.kwargs)
        finally:
            _profile.reset(token)

    if _PROFILE.name in signature.parameters:
        vars(wrapper)["__signature__"] = signature
        text = inspect.cleandoc(function.__doc__ or "")
        wrapper.__doc__ = text.replace("\n\nReturns\n", f"\n{_PROFILE_HELP}\n\nReturns\n", 1)
    return cast(_Function, wrapper)


def current_profile() -> Profile:
    """That of the running call, or an empty one."""
    return _profile.get() or Profile()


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
