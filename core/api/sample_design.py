"""Drawing a sample, and carrying it through the years with panels and replacements."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import pandas as pd

from ..feedback import QUIET
from ..sample_design import panels, replace
from ..sample_design.design import Design
from ..sample_design.draw import draw
from ..sample_design.spsurvey.process import Programs
from ..seeds import settle_seed
from .call import Call, Fields, Source
from .checking import api_function
from .options import Condition, as_list, as_texts, mask
from .results import Result, result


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
