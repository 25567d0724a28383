"""Giving a species to redds that had no fish on them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import pandas as pd

from ..errors import UserError
from ..redd_species import by_measurements, classify
from ..redd_species.limits import Limits
from ..redd_species.probabilistic import classify_probabilistic
from ..species import NOT_COUNTED
from ..tables.conventions import Conventions
from ..units import METRES_PER
from .call import Call, Fields, Source
from .checking import api_function
from .options import as_list, as_texts, choose
from .results import Result, result


@result
class SpeciesResult(Result):
    redds: pd.DataFrame
    accuracy: pd.DataFrame


@result
class MeasurementsResult(Result):
    redds: pd.DataFrame
    accuracy: pd.DataFrame
    coefficients: pd.DataFrame


@api_function
def classify_species(
    redds: Source,
    fish: Source | None = None,
    *,
    method: str = "published",
    neighbours: int = 3,
    frame: Source | None = None,
    upper_limits: Source | None = None,
    first_days: Mapping[str, str] | None = None,
    last_days: Mapping[str, str] | None = None,
    far_distance: float = 5000.0,
    far_days: int = 21,
    species: str = "",
    ignore_species: Sequence[str] = NOT_COUNTED,
    seed: int | None = None,
    fields: Fields = None,
    conventions: Conventions | None = None,
) -> SpeciesResult:
    """Predict the species of unknown redds from their neighbours in place and time.

    Parameters
    ----------
    redds : GeoDataFrame or path
        With a date, and a species where the crew saw one.
    fish : GeoDataFrame or path, optional
        Live fish, which count as evidence too. Their CRS may differ.
    method : {"published", "probabilistic"}
        A vote of the k nearest neighbours, or a probability for every species.
    neighbours : int
        The k of that vote.
    frame : GeoDataFrame or path, optional
        No species is predicted outside the habitat that is marked on it. In the probabilistic
        method, distances can also follow the stream.
    upper_limits : GeoDataFrame or path, optional
        For the probabilistic method, points with a species, which is never predicted above them.
    first_days, last_days : dict, optional
        For that method, the ends of a species' run, as in ``{"chinook": "15 February"}``.
    far_distance, far_days : float
        That method flags redds that are more metres or days than this from any evidence.
    species : str
        Take every redd to be this species.
    ignore_species : list of str
        Species whose redds are neither evidence nor predicted.
    seed : int, optional
        For the probabilistic method.
    fields : dict, optional
        Your names for fields of the redds that are not recognised.
    conventions : Conventions, optional
        Your codes for species and ages, and the first day of a season.

    Returns
    -------
    SpeciesResult
        ``redds`` gains ``sp_final`` and ``sp_prob``. ``accuracy`` says how often each known redd is
        predicted rightly from the others.

    References
    ----------
    Walkley and Garwood (2015), for the vote.

    Examples
    --------
    >>> import reddframe as rf
    >>> data = rf.sample_data(seed=1)
    >>> redds = rf.classify_species(data.redds, data.fish).redds
    >>> sorted(set(redds.sp_final))
    ['chinook', 'coho', 'steelhead']
    """
    call = Call(conventions)
    is_vote = choose(method, {"published": True, "probabilistic": False}, "method")
    records, live = call.layer(redds, "redds", fields), call.optional_layer(fish, "fish")
    limits = Limits(
        call.optional_layer(upper_limits, "upper limits"), as_texts(first_days), as_texts(last_days)
    )
    if is_vote and limits:
        raise UserError(
            "The published vote takes no upper_limits, first_days or last_days. Leave them out, "
            "or use method='probabilistic'."
        )
    if is_vote:
        found = classify.classify_species(
            records,
            live,
            neighbours=neighbours,
            species=species,
            ignore_species=as_list(ignore_species),
            feedback=call.feedback,
            frame=call.optional_layer(frame, "frame"),
        )
    else:
        found = classify_probabilistic(
            records,
            live,
            frame=call.optional_layer(frame, "frame", leads=True),
            limits=limits,
            species=species,
            ignore_species=as_list(ignore_species),
            far_m=far_distance,
            far_days=far_days,
            seed=seed,
            feedback=call.feedback,
        )
    return call.result(
        SpeciesResult, redds=call.like(found.redds, records), accuracy=found.accuracy
    )


@api_function
def classify_by_measurements(
    redds: Source,
    *,
    refit: bool = False,
    day_one: str = "1 December",
    unit: str = "m",
    chinook: bool = True,
    frame: Source | None = None,
    seed: int | None = None,
    fields: Fields = None,
    conventions: Conventions | None = None,
) -> MeasurementsResult:
    """Predict the species of unknown redds from their date, area and gravel, by logistic models.

    Parameters
    ----------
    redds : DataFrame or path
        With a date, and an area in m² or the size of the pot and tailspill.
    refit : bool
        Whether to fit the models to your known redds, in place of the published ones.
    day_one : str
        The day from which dates are counted. The published models count from early December.
    unit : {"m", "cm", "ft", "in"}
        The unit of the pots and tailspills.
    chinook : bool
        Whether there are Chinook here. Without them, no gravel size is needed.
    frame : GeoDataFrame or path, optional
        No species is predicted outside the habitat that is marked on it.
    seed : int, optional
        For the uncertainty of the models.
    fields : dict, optional
        Your names for fields that are not recognised.
    conventions : Conventions, optional
        Your codes for species and ages, and the first day of a season.

    Returns
    -------
    MeasurementsResult
        ``redds`` gains ``sp_final``. ``accuracy`` is that on the known redds, and ``coefficients``
        has the terms of both models.

    References
    ----------
    Gallagher and Gallagher (2005).

    Examples
    --------
    >>> import pandas, reddframe as rf
    >>> redds = pandas.DataFrame({"date": ["2024-12-20", "2025-03-20"], "area_m2": [6.0, 1.0]})
    >>> rf.classify_by_measurements(redds, chinook=False, seed=1).redds.sp_final.tolist()
    ['coho', 'steelhead']
    """
    call = Call(conventions)
    records = call.layer(redds, "redds", fields)
    found = by_measurements.classify_by_measurements(
        records,
        refit=refit,
        day_one=day_one,
        metres_per_unit=choose(unit, METRES_PER, "unit"),
        chinook=chinook,
        frame=call.optional_layer(frame, "frame"),
        seed=seed,
        feedback=call.feedback,
    )
    return call.result(
        MeasurementsResult,
        redds=call.like(found.redds, records),
        accuracy=found.accuracy,
        coefficients=found.coefficients,
    )
