"""Updating a frame that was edited or rebuilt."""

from __future__ import annotations

import pandas as pd

from ..sample_frame.revision import update
from .call import Call, Fields, Source
from .checking import api_function
from .options import choose
from .results import Result, result


@result
class UpdatedFrameResult(Result):
    frame: pd.DataFrame
    changes: pd.DataFrame


@api_function
def update_frame(
    frame: Source,
    previous: Source | None = None,
    *,
    seed: int | None = None,
    origin: str = "detect",
    tolerance: float = 50.0,
    subreach_length: float = 1000.0,
    fields: Fields = None,
) -> UpdatedFrameResult:
    """Bring an edited or rebuilt frame up to date, and keep its ids and its draw.

    Lengths, links, distances from the outlet and units are worked out again. New pieces get ids
    that were never used. In a sample, old units keep their relative order and new units enter at
    random places, so that the first n are still a probability sample.

    Parameters
    ----------
    frame : GeoDataFrame or path
        A frame or sample whose lines were edited, or a frame that was built again.
    previous : GeoDataFrame or path, optional
        The frame or sample as it was before. A rebuilt frame needs it. Without it, the attributes
        of an edited frame tell what there was before.
    seed : int, optional
        For the places of new units. By default one is chosen. It is stored in ``rev_log``.
    origin : {"detect", "edited", "rebuilt"}
        An edited frame keeps its own boundaries. A rebuilt one is cut again at the previous ones.
    tolerance : float
        Old and new lines within so many metres of each other are the same water.
    subreach_length : float
        A new tributary or stretch under so many metres becomes a sub-reach.
    fields : dict, optional
        Your names for fields that are not recognised, as in ``{"reach_id": "site"}``.

    Returns
    -------
    UpdatedFrameResult
        ``frame`` is the updated frame or sample. ``changes`` has a row for each old and new reach
        that share water, and for each that was added or retired.

    References
    ----------
    Stevens and Olsen (2004), for the order among the new units.

    Examples
    --------
    >>> import geopandas, reddframe as rf
    >>> from shapely.geometry import LineString
    >>> def river(km):
    ...     line = LineString([(500_000, 4_600_000 + 1000 * km), (500_000, 4_600_000)])
    ...     return geopandas.GeoDataFrame(geometry=[line], crs=32610)
    >>> old, rebuilt = rf.build_frame(river(5)).frame, rf.build_frame(river(9)).frame
    >>> updated = rf.update_frame(rebuilt, old)
    >>> updated.frame.sort_values("mouth_m").length_m.round().tolist()
    [2500.0, 2500.0, 1750.0, 2250.0]
    >>> updated.changes.change.tolist()
    ['kept', 'kept', 'added', 'added']
    """
    call = Call()
    reaches = call.layer(frame, "frame", fields)
    updated = update.update_frame(
        reaches,
        call.optional_layer(previous, "previous frame"),
        seed=seed,
        origin=choose(origin, update.ORIGINS, "origin"),
        tolerance=tolerance,
        subreach_length=subreach_length,
        feedback=call.feedback,
    )
    return call.result(
        UpdatedFrameResult,
        frame=call.like(updated.frame, reaches),
        changes=call.like(updated.changes, reaches),
    )
