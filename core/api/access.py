"""Species' habitat on a frame, and descriptions and contacts for its reaches."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import pandas as pd

from .. import glossary as g
from ..errors import UserError
from ..geometry.working_crs import WGS84, crs_of, transform
from ..option_limits import MAX_SEARCH_M
from ..sample_frame import contacts
from ..sample_frame import mark_habitat as marking
from ..sample_frame.describe import UNITS
from ..tables.conventions import Conventions
from .call import Call, Fields, Source
from .checking import api_function
from .options import as_list, as_texts, choose
from .results import Result, result


@result
class MarkedHabitatResult(Result):
    frame: pd.DataFrame
    habitat_units: pd.DataFrame


@result
class DescribedReachesResult(Result):
    reaches: pd.DataFrame
    contacts: pd.DataFrame | None


@api_function
def mark_habitat(
    frame: Source,
    species: str | Sequence[str] | None = None,
    *,
    habitat: Source | None = None,
    upper_limits: Source | None = None,
    tolerance: float = 100.0,
    species_map: Mapping[str, str] | None = None,
    habitat_fields: Fields = None,
    limit_fields: Fields = None,
) -> MarkedHabitatResult:
    """Mark where each species can spawn, so that reaches outside are known zeros.

    Each species gets a field such as ``hab_coho``, with the share of each reach that is habitat. A
    reach with more than 20 m of habitat counts as habitat in the classifiers and estimators.

    Parameters
    ----------
    frame : GeoDataFrame or path
        A frame or a sample.
    species : str or list of str, optional
        By default, all that the layers' species fields name.
    habitat : GeoDataFrame or path, optional
        Lines or polygons. A feature with a species is used for that species alone.
    upper_limits : GeoDataFrame or path, optional
        Points, upstream of which there is no habitat. They too may have a species.
    tolerance : float
        How many metres a habitat line or an upper limit may be from the frame.
    species_map : dict, optional
        Your species codes, as in ``{"CH": "chum"}``.
    habitat_fields, limit_fields : dict, optional
        Your name for ``species`` in each layer.

    Returns
    -------
    MarkedHabitatResult
        ``frame`` has every reach, and ``habitat_units`` only the units that hold some habitat.

    References
    ----------
    Walkley and Garwood (2015), for a sample frame of spawning habitat.

    Examples
    --------
    >>> import geopandas, reddframe as rf
    >>> from shapely.geometry import LineString, Point
    >>> river = LineString([(500_000, 4_606_000), (500_000, 4_600_000)])
    >>> streams = geopandas.GeoDataFrame(geometry=[river], crs=32610)
    >>> frame = rf.build_frame(streams, min_length=2000, max_length=2000).frame
    >>> falls = geopandas.GeoDataFrame(geometry=[Point(500_000, 4_602_500)], crs=32610)
    >>> rf.mark_habitat(frame, "coho", upper_limits=falls).frame.hab_coho.tolist()
    [1.0, 0.25, 0.0]
    """
    _check_range("tolerance", tolerance, MAX_SEARCH_M)
    call = Call(Conventions(as_texts(species_map)))
    records = call.layer(frame, "frame", leads=True)
    extent = None if habitat is None else call.layer(habitat, "habitat", habitat_fields)
    limits = None
    if upper_limits is not None:
        limits = call.layer(upper_limits, "upper limits", limit_fields)
    marked = marking.mark_habitat(
        records,
        [name for text in as_list(species) for name in str(text).split(",")],
        habitat=extent,
        upper_limits=limits,
        tolerance=tolerance,
        feedback=call.feedback,
    )
    return call.result(
        MarkedHabitatResult,
        frame=call.like(marked.frame, records),
        habitat_units=call.like(marked.habitat_units, records),
    )


@api_function
def describe_reaches(
    frame: Source,
    *,
    units: str = "km",
    parcels: Source | None = None,
    spares: int = 5,
    outlet_distance: float = 0.0,
    bank_distance: float = 15.0,
    add_owners: bool = False,
    fields: Fields = None,
    parcel_fields: Fields = None,
) -> DescribedReachesResult:
    """Say where each reach is, and list the landowners to ask for access.

    Parameters
    ----------
    frame : GeoDataFrame or path
        A whole frame or sample.
    units : {"km", "miles"}
        Of the distances from each stream's mouth.
    parcels : GeoDataFrame or path, optional
        Polygons with an owner, for the contact list.
    spares : int
        How many of each stratum's next spares the contact list covers.
    outlet_distance : float
        The river km or mile at the outlet, if the frame begins above its main river's mouth.
    bank_distance : float
        A parcel within so many metres to either side of a reach's line is listed too.
    add_owners : bool
        Whether the reaches get an ``owners`` field.
    fields : dict, optional
        Your name for the frame's ``stream``.
    parcel_fields : dict, optional
        Your names for ``owner`` and ``parcel_id``.

    Returns
    -------
    DescribedReachesResult
        ``reaches`` gain a sentence, river distances, and the WGS 84 coordinates of their ends.
        ``contacts`` has a row for each owner, parcel and reach, and is None without parcels.

    References
    ----------
    Walkley and Garwood (2015), for the part that landowners' permission plays in a survey.

    Examples
    --------
    >>> import geopandas, reddframe as rf
    >>> from shapely.geometry import LineString
    >>> river = LineString([(500_000, 4_604_000), (500_000, 4_600_000)])
    >>> streams = geopandas.GeoDataFrame({"name": ["Mill Creek"]}, geometry=[river], crs=32610)
    >>> frame = rf.build_frame(streams, min_length=2000, max_length=2000).frame
    >>> rf.describe_reaches(frame).reaches.descript[1]
    'Mill Creek, from river km 2.0 upstream 2.0 km'
    """
    _check_range("bank_distance", bank_distance, g.MAX_BANK_M)
    _check_range("outlet_distance", outlet_distance, 10_000)
    call = Call()
    records = call.layer(frame, "frame", fields, leads=True)
    reaches, listed = contacts.describe_reaches(
        records,
        lambda xy: transform(xy, crs_of(records.rows), WGS84),
        units=choose(units, list(UNITS), "units"),
        outlet_distance=outlet_distance,
        parcels=None if parcels is None else call.layer(parcels, "parcels", parcel_fields),
        spares=spares,
        bank_distance=bank_distance,
        add_owners=add_owners,
        feedback=call.feedback,
    )
    return call.result(DescribedReachesResult, reaches=call.like(reaches, records), contacts=listed)


def _check_range(option: str, value: float, most: float) -> None:
    if not 0 <= value <= most:
        raise UserError(f"The option {option} is {value:g}. Give a number from 0 to {most:,}.")
