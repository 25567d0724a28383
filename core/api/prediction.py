"""Predicting the redds in every reach from earlier seasons."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import pandas as pd

from ..errors import UserError
from ..prediction import predict
from ..tables.conventions import Conventions
from .call import Call, Fields, Source
from .checking import api_function
from .history import Histories, read_history
from .options import as_list
from .results import Result, result


@result
class PredictionResult(Result):
    reaches: pd.DataFrame
    accuracy: pd.DataFrame


@api_function
def predict_reaches(
    frame: Source,
    history: Histories,
    *,
    species: Sequence[str] = (),
    season: str | int = "",
    covariates: Sequence[str] = (),
    fields: Fields = None,
    species_map: Mapping[str, str] | None = None,
) -> PredictionResult:
    """Predict the redds in every reach, surveyed or not, with a 95% prediction interval.

    A reach's expected redds are the size of the run, times its length, times the effects of its
    covariates, of its place in the stream network and of the reach itself. Counts are negative
    binomial. The smoothing is chosen by cross-validation.

    Parameters
    ----------
    frame : GeoDataFrame or path
        A frame or a sample.
    history : DataFrame, path, or a list of them
        Rows of ``reach_id``, ``season``, ``species`` and ``estimate``, which is empty where a reach
        was not surveyed. It may instead have one column a season, named like ``2019`` or
        ``2019-20``. Reach estimates serve, and so does the GeoPackage of a season.
    species : str or list of str
        The species to predict, which ``draw_size`` favours. By default they are all added up, and
        ``draw_size`` balances them.
    season : str or int
        The season to predict, which may be in the history. By default it is the next.
    covariates : list of str
        Fields of the frame with numbers or classes, such as gradient.
    fields : dict, optional
        The history's own names for those four fields, as in ``{"estimate": "Total"}``.
    species_map : dict, optional
        Your species codes, as in ``{"CH": "chum"}``.

    Returns
    -------
    PredictionResult
        ``reaches`` is the frame with ``expected``, ``lower``, ``upper``, ``share_pct``, ``n_used``
        and ``draw_size``, among others. ``accuracy`` has the error on held-out reaches, beside
        that of a constant density.

    References
    ----------
    The model is the project's own. The manual's page on prediction gives its formulas.

    Examples
    --------
    >>> import reddframe as rf
    >>> data = rf.sample_data(seed=1)
    >>> found = rf.predict_reaches(data.sample, data.history, species="coho")
    >>> round(float(found.reaches.share_pct.sum()))
    100
    >>> drawn = rf.draw_sample(found.reaches, 20, size_field="draw_size", seed=1)
    """
    call = Call(Conventions(dict(species_map or {})))
    records = call.layer(frame, "frame")
    if (past := read_history(call, history, fields)) is None:
        raise UserError("There is no history to learn from. Give a table of redds by reach.")
    found = predict.predict_reaches(
        records,
        past,
        species=as_list(species),
        season=str(season),
        covariates=as_list(covariates),
        feedback=call.feedback,
    )
    reaches = call.like(found.reaches, records)
    return call.result(PredictionResult, reaches=reaches, accuracy=found.accuracy)
