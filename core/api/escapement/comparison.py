"""Comparing the estimates of several methods."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import pandas as pd

from ...errors import UserError
from ...escapement import compare
from ...reports.escapement import comparison_page
from ..call import Call, Source
from ..checking import api_function
from ..options import as_list
from ..results import ResultWithReport, result
from .reaches import mapped_reaches


@result
class ComparisonResult(ResultWithReport):
    estimates: pd.DataFrame
    regressions: pd.DataFrame
    reaches: pd.DataFrame | None


@api_function
def compare_estimates(
    results: Source | Sequence[Source],
    *,
    x_field: str = "",
    y_field: str = "",
    group_fields: Sequence[str] = (),
    pool_seasons: bool = False,
    frame: Source | None = None,
) -> ComparisonResult:
    """Set several methods' estimates side by side, and regress each on the first by least squares.

    Parameters
    ----------
    results : list of DataFrame or path
        Their rows are matched by species, season, and reach or stratum. Or one table, with a
        ``method`` field or with two methods in two fields.
    x_field, y_field : str
        Those two fields. The first is the reference.
    group_fields : list of str
        Each of their values gets its own regression.
    pool_seasons : bool
        Whether to fit one regression over all seasons.
    frame : GeoDataFrame or path, optional
        Lines to join the second method's ratios to.

    Returns
    -------
    ComparisonResult
        ``estimates``, each with its ratio to the first; ``regressions``; ``reaches`` on the frame's
        lines, or None; and an HTML ``report``.

    References
    ----------
    Lestelle and Weller (2002).

    Examples
    --------
    >>> import pandas, reddframe as rf
    >>> both = pandas.DataFrame(dict(reach_id=[1, 2, 3], redds=[1, 2, 4], fish=[2, 4, 8]))
    >>> found = rf.compare_estimates(both, x_field="redds", y_field="fish")
    >>> round(float(found.regressions.set_index("parameter").estimate["slope"]), 6)
    2.0
    """
    call = Call()
    lines = call.optional_layer(frame, "frame")
    given = results if isinstance(results, (list, tuple)) else [results]
    if not given:
        raise UserError("Give at least one table of results to compare.")
    found = compare.compare_estimates(
        [call.table(table, f"results {number}") for number, table in enumerate(given, 1)],
        x_field=x_field,
        y_field=y_field,
        group_fields=as_list(group_fields),
        pool_seasons=pool_seasons,
        feedback=call.feedback,
    )
    return call.result(
        ComparisonResult,
        _make_report=partial(comparison_page, found, call.simulated),
        estimates=found.table,
        regressions=found.regressions,
        reaches=mapped_reaches(call, lines, found.reaches),
    )
