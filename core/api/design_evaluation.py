"""Judging a sample's spatial balance, and comparing designs by simulation."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import pandas as pd

from ..reports.designs import comparison_page, comparison_plot
from ..sample_design import balance, compare
from .call import Call, Source
from .checking import api_function
from .history import Histories, read_history
from .options import Condition, as_list, mask
from .results import Result, ResultWithReport, result


@result
class BalanceResult(Result):
    balance: pd.DataFrame


@result
class DesignsResult(ResultWithReport):
    designs: pd.DataFrame
    smallest_size: int | None
    km: float | None = None
    km_with_history: float | None = None


@api_function
def spatial_balance(
    sample: Source,
    *,
    frame: Source | None = None,
    chosen: Condition = None,
    replicates: int = 500,
    seed: int | None = None,
) -> BalanceResult:
    """Measure how evenly a sample is spread over its frame, beside random samples of that size.

    With v the inclusion probability summed over the units nearest to each sampled unit, and
    p = v / Σv, Pielou's index is 1 + Σ p ln p / ln n, and the Voronoi variance is
    the mean of (v − 1)².

    Parameters
    ----------
    sample : GeoDataFrame or path
        The units to be surveyed are judged, without census units.
    frame : GeoDataFrame or path, optional
        Needed only if the sample does not hold the whole frame.
    chosen : str or array of bool, optional
        Judge these rows instead.
    replicates : int
        The number of random samples to compare with.
    seed : int, optional
        For those samples.

    Returns
    -------
    BalanceResult
        ``balance`` has both measures for the frame and each stratum. Lower is better.

    References
    ----------
    Stevens and Olsen (2004), and the R package spsurvey.

    Examples
    --------
    Every third point of a row is as even as a sample can be.

    >>> import geopandas, reddframe as rf
    >>> points = geopandas.points_from_xy(range(500_000, 512_000, 1000), [4_600_000] * 12)
    >>> frame = geopandas.GeoDataFrame({"reach_id": range(12)}, geometry=points, crs=32610)
    >>> found = rf.spatial_balance(frame[1::3], frame=frame, replicates=50, seed=1)
    >>> found.balance.estimate.abs().round(6).tolist()
    [0.0, 0.0]
    """
    call = Call()
    whole, records = call.optional_layer(frame, "frame"), call.layer(sample, "sample")
    table = balance.spatial_balance(
        records, whole, mask(chosen, records, "chosen"), replicates, seed, call.feedback
    )
    return call.result(BalanceResult, balance=table)


@api_function
def compare_designs(
    frame: Source,
    value_field: str,
    *,
    target: float = 30.0,
    methods: Sequence[str] = ("grts", "pivotal", "random"),
    sizes: Sequence[int] = (),
    stratum_field: str = "",
    size_field: str = "",
    variance: str = "simple",
    species: str = "",
    empty_is_zero: bool = False,
    replicates: int = 500,
    seed: int | None = None,
    history: Histories | None = None,
    season: str | int = "",
) -> DesignsResult:
    """Find how many reaches are enough, by replaying designs on a past census or a pilot.

    A size meets the target if 95% of its estimates fall that near to the true total, and the
    confidence intervals that they report are on average no wider.

    Parameters
    ----------
    frame : GeoDataFrame or path
        A frame with a count on each reach, such as reach estimates.
    value_field : str
        The field with those counts.
    target : float
        The precision that is wanted, in percent either way.
    methods : list of str
        Any of "grts", "pivotal" and "random".
    sizes : list of int
        The sizes to try. By default, the smallest that is enough is searched for.
    stratum_field, size_field : str
        Each adds a design: stratified, or with probability in proportion to size.
    variance : {"simple", "local", "local finite"}
        The formula for the variance between reaches.
    species : str
        For reach estimates that hold several.
    empty_is_zero : bool
        Whether an empty count is a zero, and not a reach that was not surveyed.
    replicates : int
        The replays of each design and size.
    seed : int, optional
        For the replays.
    history : DataFrame, path, or a list of them
        Other seasons' redds by reach, as for ``predict_reaches``. It adds two designs: with a
        model-assisted total, and with a draw by expected redds too.
    season : str or int
        The season to replay, which is left out of the history. If the frame holds several and
        there is no history, the others serve as one.

    Returns
    -------
    DesignsResult
        ``designs`` has a row a design and size. ``smallest_size`` is the least that meets the
        target, or None. ``km`` is the length that meets it by the first method, and
        ``km_with_history`` by the better design with history. ``report`` is an HTML page.

    References
    ----------
    Stevens and Olsen (2003, 2004), for the local variance and GRTS.

    Examples
    --------
    >>> import reddframe as rf
    >>> frame = rf.sample_data(seed=1).sample
    >>> found = rf.compare_designs(frame, "length_m", sizes=[5, 40], replicates=50, seed=1)
    >>> few, many = found.designs.groupby("n").error_pct.mean()
    >>> many < few
    True
    """
    call = Call()
    found = compare.compare_designs(
        call.layer(frame, "frame"),
        value_field,
        target=target,
        methods=as_list(methods),
        sizes=as_list(sizes),
        stratum_field=stratum_field,
        size_field=size_field,
        variance=variance,
        species=species,
        empty_is_zero=empty_is_zero,
        replicates=replicates,
        seed=seed,
        feedback=call.feedback,
        history=read_history(call, history),
        season=str(season),
    )
    km, km_with_history = compare.kilometres_needed(found.table)
    report = partial(_designs_page, found, call.simulated)
    return call.result(
        DesignsResult,
        _make_report=report,
        designs=found.table,
        smallest_size=found.smallest,
        km=km,
        km_with_history=km_with_history,
    )


def _designs_page(found: compare.Comparison, simulated: bool) -> str:
    return comparison_page(found, comparison_plot(found, simulated), simulated)
