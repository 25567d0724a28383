"""The total of any field of a sample."""

from __future__ import annotations

import pandas as pd

from ..redd_abundance import field_total
from .call import Call, Fields, Source
from .checking import api_function
from .results import Result, result


@result
class TotalResult(Result):
    totals: pd.DataFrame


@api_function
def estimate_total(
    sample: Source,
    value_field: str,
    *,
    domain_field: str = "",
    variance: str = "simple",
    empty_is_zero: bool = False,
    response_field: str = "",
    auxiliary_field: str = "",
    weight_unit: str | None = None,
    length_field: str = "",
    fields: Fields = None,
) -> TotalResult:
    """Estimate the total, mean and density of any field, from a sample's surveyed reaches.

    The total is Σ w y over the surveyed units, where w is the design weight.

    Parameters
    ----------
    sample : GeoDataFrame or path
        The whole sample, or the drawn units of another draw with their ``ip`` or ``weight``.
    value_field : str
        What was counted or measured on each reach.
    domain_field : str
        A field by which totals are also given. Strata always get their own.
    variance : {"simple", "local", "local finite"}
        The formula for the variance between reaches.
    empty_is_zero : bool
        Whether an empty value on a surveyed reach is a zero.
    response_field : str
        A field, such as ownership, within whose values surveyed reaches stand in for missed ones.
        By default they do so within the categories of the draw.
    auxiliary_field : str
        A field that is known for every reach and follows the value, such as expected redds. The
        total is then Ŷ + b (X − X̂), a regression estimate, with the plain one in ``plain_est``.
    weight_unit : {"reaches", "km", "m", "mi"}, optional
        What the design weights measure. Without it they count reaches, and weights that are plainly
        lengths of stream are refused.
    length_field : str
        For weights that are lengths, the length that was surveyed at each site. It is in metres,
        unless its name ends in a unit. By default it is found by name.
    fields : dict, optional
        Your names for fields that are not recognised, as in ``{"weight": "wgt"}``.

    Returns
    -------
    TotalResult
        ``totals`` has a row for the frame, each stratum and each domain.

    References
    ----------
    Stevens and Olsen (2003), for the local variance.

    Examples
    --------
    >>> import reddframe as rf
    >>> sample = rf.sample_data(seed=1).sample
    >>> sample["one"] = (sample.reach_id == sample.unit_id).astype(int)
    >>> total = rf.estimate_total(sample, "one").totals.estimate.iloc[0]
    >>> round(float(total)) == sample.unit_id.nunique()
    True

    Two sites, each of which stands for 10 km of stream:

    >>> import pandas as pd
    >>> sites = pd.DataFrame({"siteuse": "Base", "wgt": 10, "length_km": [1, 2], "redds": [3, 8]})
    >>> round(float(rf.estimate_total(sites, "redds", weight_unit="km").totals.estimate.iloc[0]))
    70
    """
    call = Call()
    totals = field_total.estimate_total(
        call.layer(sample, "sample", fields),
        value_field,
        variance=variance,
        domain_field=domain_field,
        empty_is_zero=empty_is_zero,
        response_field=response_field,
        auxiliary_field=auxiliary_field,
        weight_unit=weight_unit,
        length_field=length_field,
        feedback=call.feedback,
    )
    return call.result(TotalResult, totals=totals)
