"""A working run of every algorithm, for the promises to be tested on. A new tool adds its own."""

from importlib import import_module
from pkgutil import iter_modules

import pandas as pd

from ..layers import copy_of, table


def case_for(name, folder):
    """From the function of that name in one of this folder's files."""
    modules = (import_module(f".{found.name}", __name__) for found in iter_modules(__path__))
    cases = [
        case
        for module in modules
        if (case := getattr(module, name, None)) and case.__module__ == module.__name__
    ]
    assert len(cases) == 1, f"Give {name} one case, so that it is held to the promises."
    return cases[0](folder)


def main_table(case):
    given = case.parameters.get(case.main)
    return pd.read_csv(given) if isinstance(given, str) else given and table(given)


def with_main(case, order=None, **columns):
    """The parameters with the main input's rows reordered, or its columns changed."""
    given = case.parameters[case.main]
    if not isinstance(given, str):
        return {**case.parameters, case.main: copy_of(given, order, **columns)}
    cells = pd.read_csv(given, dtype=str).assign(**columns)
    changed = given.replace(".csv", " changed.csv")
    (cells if order is None else cells.iloc[order]).to_csv(changed, index=False)
    return {**case.parameters, case.main: changed}
