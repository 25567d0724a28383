"""Drawing a sample, carrying it through the years, and judging designs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd

from ..feedback import QUIET
from ..reports.designs import comparison_page, comparison_plot
from ..sample_design import balance, compare, panels, replace
from ..sample_design.design import Design
from ..sample_design.draw import draw
from ..sample_design.spsurvey.process import Programs
from ..seeds import settle_seed
from .call import Call, Fields, Source
from .checking import api_function
from .history import Histories, read_history
from .options import Condition, as_list, as_texts, mask
from .results import Result, ResultWithReport, result


@result
class SampleResult(Result):
    sample: pd.DataFrame
    close_pairs: pd.DataFrame
    seed: int


@result
class PanelsResult(Result):
    sample: pd.DataFrame
    schedule: pd.DataFrame


@result
class ReplacementResult(Result):
    sample: pd.DataFrame
    weights: pd.DataFrame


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
def draw_sample(
    frame: Source,
    size: int | None = None,
    *,
    percent: float | None = None,
    method: str = "grts",
    stratum_field: str = "",
    allocation: str = "proportional",
    stratum_sizes: Mapping[str, object] | None = None,
    size_field: str = "",
    category_field: str = "",
    category_sizes: Mapping[str, object] | None = None,
    census: Condition = None,
    legacy: Condition = None,
    min_distance: float = 0.0,
    spares: int | None = None,
    r_folder: str = "",
    python: str = "",
    seed: int | None = None,
    fields: Fields = None,
) -> SampleResult:
    """Draw a spatially balanced sample of reaches.

    The whole frame is put in a random order. In each stratum the first units are the base sample,
    and the rest are spares. Give one of `size`, `percent` and `stratum_sizes`.

    Parameters
    ----------
    frame : GeoDataFrame or path
        A frame, or points with a ``reach_id``.
    size : int, optional
        The number of units to survey, in all strata together.
    percent : float, optional
        The same as a percentage.
    method : {"grts", "pivotal", "random", "spsurvey"}
        The last needs R, spsurvey and rpy2.
    stratum_field : str
        The field that names each unit's stratum.
    allocation : {"proportional", "equal"}
        How the size is shared among strata.
    stratum_sizes : dict, optional
        Each stratum's own size, as a number or as text such as ``"25%"``.
    size_field : str
        Inclusion probabilities are in proportion to this field.
    category_field : str
        Or they are by the categories of this field.
    category_sizes : dict, optional
        Each category's expected number or share.
    census, legacy : str or array of bool, optional
        Units that are surveyed by choice, on top of the size; and units of an earlier random draw,
        which count towards it.
    min_distance : float
        Metres between the midpoints of drawn units. It makes the probabilities approximate.
    spares : int, optional
        For spsurvey, the length of each stratum's oversample.
    r_folder, python : str
        For spsurvey, R's folder and a Python that has rpy2, if they are not found.
    seed : int, optional
        The same frame and seed give the same draw. By default, one is chosen.
    fields : dict, optional
        Your names for fields that are not recognised, as in ``{"reach_id": "code"}``.

    Returns
    -------
    SampleResult
        ``sample`` is the whole frame in its own CRS, with ``draw_order``, ``role``, ``ip`` and
        ``weight``. ``close_pairs`` joins units under the minimum distance. ``seed`` was used.

    References
    ----------
    Stevens and Olsen (2004), for GRTS.

    Examples
    --------
    >>> import reddframe as rf
    >>> frame = rf.build_frame(rf.sample_data(seed=1).streams).frame
    >>> sample = rf.draw_sample(frame, size=20, seed=1).sample
    >>> sample[sample.role == "base"].unit_id.nunique(), len(sample) == len(frame)
    (20, True)
    """
    call = Call()
    records, seed = call.layer(frame, "frame", fields), settle_seed(seed, QUIET)
    design = Design(
        size=size,
        percent=percent,
        method=method,
        stratum_field=stratum_field,
        allocation=allocation,
        stratum_sizes=as_texts(stratum_sizes),
        size_field=size_field,
        category_field=category_field,
        category_sizes=as_texts(category_sizes),
        census=mask(census, records, "census"),
        legacy=mask(legacy, records, "legacy"),
        min_distance=min_distance,
        spares=spares,
    )
    drawn = draw(records, design, seed, call.feedback, Programs(r_folder, python))
    sample, pairs = call.like(drawn.sample, records), call.like(drawn.close_pairs, records)
    return call.result(SampleResult, sample=sample, close_pairs=pairs, seed=seed)


@api_function
def assign_panels(
    sample: Source,
    *,
    cycles: Sequence[int] = (1, 3, 9, 27),
    shares: Sequence[float] = (),
    first_year: int = 1,
    year: int | None = None,
    years: int | None = None,
) -> PanelsResult:
    """Divide a sample's order into rotating panels, and give the sample for one year.

    Parameters
    ----------
    sample : GeoDataFrame or path
        The whole sample, with its spares.
    cycles : list of int
        The years between visits to each kind of panel. A cycle of 3 has three panels.
    shares : list of float
        Each cycle's share of a year's sample. By default they are equal.
    first_year : int
        The first year of the rotation, whose sample is the base as it was drawn.
    year : int, optional
        The year whose sample is wanted. By default, the first.
    years : int, optional
        The length of the schedule. By default, the longest cycle.

    Returns
    -------
    PanelsResult
        ``sample`` has that year's panels as its base. ``schedule`` has a row a year and unit.

    References
    ----------
    Stevens and Olsen (2004), for the balance of each run of a GRTS order.

    Examples
    --------
    >>> import reddframe as rf
    >>> sample = rf.sample_data(size=10, seed=1).sample
    >>> schedule = rf.assign_panels(sample, cycles=[1, 3], first_year=2027).schedule
    >>> schedule.groupby("year").size().to_dict()
    {2027: 10, 2028: 10, 2029: 10}
    """
    call = Call()
    records = call.layer(sample, "sample")
    found = panels.assign_panels(
        records, as_list(cycles), as_list(shares), first_year, year, years, call.feedback
    )
    return call.result(
        PanelsResult, sample=call.like(found.sample, records), schedule=found.schedule
    )


@api_function
def replace_reaches(
    sample: Source,
    *,
    refused: Sequence[object] = (),
    inaccessible: Sequence[object] = (),
    nontarget: Sequence[object] = (),
    visits: Source | None = None,
) -> ReplacementResult:
    """Mark reaches that cannot be surveyed, take the next spares, and work out the new weights.

    Parameters
    ----------
    sample : GeoDataFrame or path
        The whole sample, with any statuses so far.
    refused, inaccessible : list
        Ids of reaches that are habitat, so that the surveyed ones stand in for them.
    nontarget : list
        Ids of reaches that are no habitat, and so shrink the frame.
    visits : DataFrame or path, optional
        This season's, to find spares that were surveyed out of order.

    Returns
    -------
    ReplacementResult
        ``sample`` has the new statuses, roles and weights, and ``weights`` their arithmetic.

    References
    ----------
    Walkley and Garwood (2015), in which a refused reach gives way to the next in order.

    Examples
    --------
    >>> import reddframe as rf
    >>> sample = rf.sample_data(size=10, seed=1).sample
    >>> first = sample[sample.draw_order == 1].unit_id.iloc[0]
    >>> new = rf.replace_reaches(sample, refused=[first]).sample
    >>> set(new[new.replaces.notna()].draw_order.tolist())
    {11}
    """
    call = Call()
    records = call.layer(sample, "sample")
    found = replace.replace_reaches(
        records,
        refused=as_list(refused),
        inaccessible=as_list(inaccessible),
        nontarget=as_list(nontarget),
        visits=call.optional_table(visits, "visits"),
        feedback=call.feedback,
    )
    return call.result(
        ReplacementResult, sample=call.like(found.sample, records), weights=found.weights
    )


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
