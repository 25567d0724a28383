"""Building and adopting a frame."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from ..errors import UserError
from ..sample_frame import build
from ..sample_frame.breaks import Lengths
from ..sample_frame.habitat import Habitat
from ..sample_frame.network.attributes import VAA_TABLE, lacks_routing
from ..tables.records import Records
from .call import Call, Fields, Source
from .checking import api_function
from .files import split_source
from .options import Condition, as_list, choose, mask
from .results import Result, result


@result
class FrameResult(Result):
    frame: pd.DataFrame
    excluded: pd.DataFrame
    issues: pd.DataFrame
    barriers: pd.DataFrame | None = None


@api_function
def build_frame(
    flowlines: Source,
    *,
    min_length: float = 1600.0,
    max_length: float = 3200.0,
    subreach_length: float = 1000.0,
    tolerance: float = 20.0,
    outlets: Source | None = None,
    barriers: Source | None = None,
    blocking: Condition = None,
    upper_limits: Source | None = None,
    point_distance: float = 100.0,
    keep: Condition = None,
    exclusions: Source | None = None,
    max_gradient: float | None = None,
    gradient_field: str | None = None,
    gradient_unit: str = "ratio",
    gradient_distance: float = 200.0,
    elevation: Callable[[np.ndarray], np.ndarray] | None = None,
    flow_field: str | None = None,
    min_flow: float | None = None,
    area_field: str | None = None,
    min_area: float | None = None,
    keep_side_channels: bool = True,
    keep_canals: bool = False,
    breaks: Source | None = None,
    break_at_confluences: bool = True,
    keep_fields: Sequence[str] = (),
    source_id_field: str | None = None,
    zones: Source | None = None,
    zone_field: str | None = None,
    fields: Fields = None,
    watershed: Source | None = None,
    mean_fields: Sequence[str] = (),
    barrier_fields: Fields = None,
    routing: Source | None = None,
) -> FrameResult:
    """Cut stream lines into the reaches that a sample is drawn from.

    The lines are joined into a network, whichever way they were drawn. Each stream is followed from
    its mouth and cut into reaches. Short tributaries become sub-reaches of the reach they enter.

    Parameters
    ----------
    flowlines : GeoDataFrame or path
        Stream lines, such as 3DHP, NHD or OpenStreetMap, in any CRS. All lengths and distances
        are metres.
    min_length, max_length : float
        The range of a reach's length.
    subreach_length : float
        A shorter tributary becomes a sub-reach.
    tolerance : float
        Gaps up to this wide are closed.
    outlets : GeoDataFrame or path, optional
        A point at each river's mouth. Only what drains to one is kept.
    barriers, upper_limits : GeoDataFrame or path, optional
        Points above which there is no habitat. Fish pass a barrier if another channel is open.
    blocking : str or array of bool, optional
        The barriers that block. By default, all do.
    point_distance : float
        How far a barrier, upper limit or break may lie from its line.
    keep : str or array of bool, optional
        The lines to keep, such as ``"order > 1"``. Fish still pass through the others.
    exclusions : GeoDataFrame or path, optional
        Polygons to leave out. Fish still pass through them.
    max_gradient : float, optional
        In percent. Habitat ends where a stream first gets steeper.
    gradient_field : str, optional
        Each line's gradient. Without it, `elevation` gives the gradient.
    gradient_unit : {"ratio", "percent"}
        The unit of that field.
    gradient_distance : float
        The distance over which the gradient is measured.
    elevation : callable, optional
        Takes an array of x and y in the lines' CRS, and returns heights in metres, or NaN.
    flow_field, area_field : str, optional
        Each line's discharge and drainage area.
    min_flow, min_area : float, optional
        In those fields' own units. Smaller streams are left out.
    keep_side_channels, keep_canals : bool
        Whether side channels become sub-reaches, and whether canals and ditches count as streams.
    breaks : GeoDataFrame or path, optional
        Points, such as bridges, at which reaches must end.
    break_at_confluences : bool
        Whether reaches end at confluences where their lengths allow.
    keep_fields : list of str
        Fields to carry over. A reach takes the mean by length of a score or a measurement, and
        otherwise the value that covers most of it.
    source_id_field : str, optional
        The lines' ids, which each reach then lists in ``source_ids``.
    zones : GeoDataFrame or path, optional
        Polygons, such as sub-basins, that name the reaches.
    zone_field : str, optional
        The field with their names.
    fields : dict, optional
        Your names for fields that are not recognised, as in ``{"stream": "waterbody"}``.
    watershed : GeoDataFrame or path, optional
        Polygons inside which the frame is kept. Barriers outside them still count.
    mean_fields : list of str
        Fields to carry over as means, although their whole numbers could be taken for codes.
    barrier_fields : dict, optional
        Your names for the barriers' ``barrier_id`` and ``stream``.
    routing : DataFrame or path, optional
        NHDPlus HR's ``NHDPlusFlowlineVAA``. It is found if the lines are a path in its database.

    Returns
    -------
    FrameResult
        ``frame`` has the reaches, ``excluded`` the other lines with their reasons, and ``issues`` a
        point at each gap, outlet and repair. ``barriers`` has each barrier and upper limit, with
        the km that it cuts off. All are GeoDataFrames in the CRS of the lines.

    References
    ----------
    Walkley and Garwood (2015), whose Table 1 the default lengths fit.

    Examples
    --------
    >>> import geopandas, reddframe as rf
    >>> from shapely.geometry import LineString
    >>> river = LineString([(509_600, 4_600_000), (500_000, 4_600_000)])
    >>> lines = geopandas.GeoDataFrame(geometry=[river], crs=32610)
    >>> rf.build_frame(lines).frame.length_m.tolist()
    [2400.0, 2400.0, 2400.0, 2400.0]
    """
    call = Call()
    lines = call.layer(flowlines, "flowlines", fields)
    points = None if barriers is None else call.layer(barriers, "barriers", barrier_fields)
    habitat = Habitat(
        keep=mask(keep, lines, "keep"),
        exclusions=call.optional_layer(exclusions, "exclusions"),
        barriers=points,
        blocking=mask(blocking, points, "blocking"),
        upper_limits=call.optional_layer(upper_limits, "upper limits"),
        max_gradient=None if max_gradient is None else max_gradient / 100,
        gradient_field=gradient_field,
        gradient_scale=choose(gradient_unit, {"ratio": 1.0, "percent": 0.01}, "gradient_unit"),
        gradient_distance=gradient_distance,
        flow_field=flow_field,
        min_flow=min_flow,
        area_field=area_field,
        min_area=min_area,
        point_distance=point_distance,
        watershed=call.optional_layer(watershed, "watershed"),
    )
    carry = build.Carry(
        as_list(keep_fields),
        source_id_field,
        call.optional_layer(zones, "zones"),
        zone_field,
        means=as_list(mean_fields),
    )
    built = build.build_frame(
        lines,
        Lengths(min_length, max_length, subreach_length),
        outlets=call.optional_layer(outlets, "outlets"),
        tolerance=tolerance,
        elevation=elevation,
        habitat=habitat,
        breaks=call.optional_layer(breaks, "breaks"),
        break_at_confluences=break_at_confluences,
        keep_side_channels=keep_side_channels,
        keep_canals=keep_canals,
        carry=carry,
        routing=_routing(flowlines, lines, routing, call),
        feedback=call.feedback,
    )
    tables = {**built._asdict(), "barriers": built.barriers}
    return call.result(FrameResult, **{name: call.like(t, lines) for name, t in tables.items()})


def _routing(
    flowlines: Source, lines: Records, routing: Source | None, call: Call
) -> Records | None:
    """The table that was given, or else the one beside lines that need it."""
    if routing is None and isinstance(flowlines, (str, os.PathLike)) and lacks_routing(lines):
        beside = f"{split_source(flowlines)[0]}|layername={VAA_TABLE}"
        with suppress(UserError):  # the file has no such table
            return call.table(beside, "routing", clean=False)
    return None if routing is None else call.table(routing, "routing", clean=False)
