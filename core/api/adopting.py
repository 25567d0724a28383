"""Adopting a frame that was made elsewhere."""

from __future__ import annotations

import pandas as pd

from .. import glossary as g
from ..sample_design.adopt import adopt_draw, holds_draw
from ..sample_frame import adopt
from .call import Call, Fields, Source
from .checking import api_function
from .options import choose
from .results import Result, result


@result
class AdoptedFrameResult(Result):
    frame: pd.DataFrame
    issues: pd.DataFrame


@api_function
def adopt_frame(
    reaches: Source,
    *,
    subreach_length: float = 1000.0,
    size: int | None = None,
    outlets: Source | None = None,
    tolerance: float = 20.0,
    duplicates: str = "stop",
    fields: Fields = None,
) -> AdoptedFrameResult:
    """Take over a programme's own reaches as a frame, with their draw if they hold one.

    Ids, fields and lines are kept. No line is cut or dropped, and one drawn upstream is reversed.

    Parameters
    ----------
    reaches : GeoDataFrame or path
        One line a reach, in any CRS. A draw order or design weight makes it a sample.
    subreach_length : float
        Without a parent field, a tributary under so many metres becomes a sub-reach.
    size : int, optional
        The number of units in each stratum's base sample, taken in the draw's order.
    outlets : GeoDataFrame or path, optional
        A point at each river's mouth.
    tolerance : float
        Lines whose ends are within so many metres are taken as connected.
    duplicates : {"stop", "join", "number"}
        What to do with lines that share an id and do not meet end to end.
    fields : dict, optional
        Your names for ``reach_id``, ``unit_id`` (the parent), ``stream``, ``draw_order``,
        ``weight`` and ``stratum``.

    Returns
    -------
    AdoptedFrameResult
        ``frame`` and its ``issues``, as GeoDataFrames in the CRS of the reaches.

    References
    ----------
    Walkley and Garwood (2015), for reaches and sub-reaches.

    Examples
    --------
    >>> import geopandas, reddframe as rf
    >>> from shapely.geometry import LineString
    >>> paths = [[(x + 2000, 4_600_000), (x, 4_600_000)] for x in (500_000, 502_000)]
    >>> own = geopandas.GeoDataFrame(
    ...     {"code": ["A", "B"]}, geometry=list(map(LineString, paths)), crs=32610
    ... )
    >>> frame = rf.adopt_frame(own, fields={"reach_id": "code"}).frame
    >>> frame.reach_id.tolist(), frame.mouth_m.tolist()
    (['A', 'B'], [0.0, 2000.0])
    """
    call = Call()
    records = call.layer(reaches, "reaches", fields)
    frame, issues = adopt.adopt_frame(
        records,
        subreach_length,
        outlets=call.optional_layer(outlets, "outlets"),
        tolerance=tolerance,
        duplicates=choose(duplicates, adopt.DUPLICATES, "duplicates"),
        feedback=call.feedback,
    )
    drawn = records.derived(frame, (g.DRAW_ORDER, g.WEIGHT, g.STRATUM))
    if size or holds_draw(drawn) or any(map(records.chosen.get, (g.DRAW_ORDER, g.WEIGHT))):
        frame = adopt_draw(drawn, size, call.feedback)
    return call.result(
        AdoptedFrameResult, frame=call.like(frame, records), issues=call.like(issues, records)
    )
