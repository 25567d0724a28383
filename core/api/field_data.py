"""Sending crews out, and checking and attaching their records."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import pandas as pd

from .. import glossary as g
from ..field_data import attach
from ..field_data.checks import check
from ..field_data.crew import plan_crews
from ..field_data.gpx_writing import write_gpx
from ..geometry.working_crs import WGS84, transform
from ..reports.checks import check_page
from ..tables.conventions import Conventions
from .call import Call, Fields, Source
from .checking import api_function
from .files import PathLike
from .results import Result, ResultWithReport, result


@result
class AttachResult(Result):
    attached: pd.DataFrame
    rejected: pd.DataFrame


@result
class CheckResult(ResultWithReport):
    findings: pd.DataFrame
    effort: pd.DataFrame
    errors: int


@result
class CrewResult(Result):
    reaches: pd.DataFrame
    others: pd.DataFrame
    ends: pd.DataFrame
    gpx: bytes

    def save_gpx(self, path: PathLike) -> None:
        Path(path).write_bytes(self.gpx)


@api_function
def attach_observations(
    observations: Source,
    frame: Source,
    *,
    max_distance: float = 100.0,
    confluence_distance: float = 50.0,
    visits: Source | None = None,
    fields: Fields = None,
    conventions: Conventions | None = None,
) -> AttachResult:
    """Give each redd, live fish or carcass its reach, and its distance up that reach.

    A reach that the crew recorded wins if the point is in range of it. Otherwise the nearest does,
    except that near a confluence a surveyed reach wins. All sightings of a redd land on one reach.

    Parameters
    ----------
    observations : GeoDataFrame or path
        One point a sighting, in any CRS.
    frame : GeoDataFrame or path
        A frame, or better a sample, in any CRS.
    max_distance : float
        A point more metres than this from every reach is rejected.
    confluence_distance : float
        A surveyed reach wins within so many metres of a confluence.
    visits : DataFrame or path, optional
        They tell which reaches were surveyed, where a status does not.
    fields : dict, optional
        Your names for fields of the observations that are not recognised.
    conventions : Conventions, optional
        Your codes for species and ages, and the first day of a season.

    Returns
    -------
    AttachResult
        ``attached`` has ``reach_id``, ``measure_m`` and ``offset_m``, and ``rejected`` a reason.
        Both keep the points, their CRS and their index.

    References
    ----------
    Walkley and Garwood (2015), for reaches and sub-reaches.

    Examples
    --------
    >>> import reddframe as rf
    >>> data = rf.sample_data(seed=1)
    >>> found = rf.attach_observations(data.redds.to_crs(4326), data.sample)
    >>> found.attached.crs.to_epsg(), bool(found.attached.offset_m.max() <= 100)
    (4326, True)
    """
    call = Call(conventions)
    points = call.layer(observations, "observations", fields)
    found = attach.attach_observations(
        points,
        call.layer(frame, "frame", leads=True),
        max_distance=max_distance,
        confluence_distance=confluence_distance,
        visits=call.optional_table(visits, "visits"),
        feedback=call.feedback,
    )
    attached, rejected = (call.like(table, points) for table in found)
    return call.result(AttachResult, attached=attached, rejected=rejected)


@api_function
def check_surveys(
    redds: Source | None = None,
    sample: Source | None = None,
    *,
    visits: Source | None = None,
    fish: Source | None = None,
    carcasses: Source | None = None,
    max_gap: int = 14,
    max_move: float = 30.0,
    season_end: str = "",
    fields: Fields = None,
    conventions: Conventions | None = None,
) -> CheckResult:
    """List what is wrong or missing in a season's records. Give what you have.

    Parameters
    ----------
    redds : GeoDataFrame or path, optional
        One row a sighting, attached or not.
    sample : GeoDataFrame or path, optional
        It tells which reaches were to be walked.
    visits : DataFrame or path, optional
        One row for each reach and date that was walked.
    fish : GeoDataFrame or path, optional
        Live fish or carcasses.
    carcasses : GeoDataFrame or path, optional
        Carcasses, if they are in a table of their own.
    max_gap : int
        Longer gaps between visits, in days, are listed.
    max_move : float
        A redd whose fixes differ by more metres is listed.
    season_end : str
        The last day of a season, such as "31 March".
    fields : dict, optional
        Your names for fields of the redds that are not recognised.
    conventions : Conventions, optional
        Your codes for species and ages, and the first day of a season.

    Returns
    -------
    CheckResult
        ``findings`` has a row for each, in the CRS of the redds or else of the next input that has
        one. ``errors`` is the number that would change the estimates. ``effort`` has each reach's
        visits, and ``report`` is an HTML page.

    References
    ----------
    Walkley and Garwood (2015), Table 1, for the survey effort.

    Examples
    --------
    >>> import reddframe as rf
    >>> data = rf.sample_data(seed=1)
    >>> missed = data.visits.reach_id.iloc[0]
    >>> others = data.visits[data.visits.reach_id != missed]
    >>> missed in set(rf.check_surveys(sample=data.sample, visits=others).findings.reach_id)
    True
    """
    call = Call(conventions)
    design = call.optional_layer(sample, "sample", leads=True)
    seen = None if redds is None else call.layer(redds, "redds", fields)
    live, dead = call.optional_layer(fish, "fish"), call.optional_layer(carcasses, "carcasses")
    found = check.check_surveys(
        seen,
        design,
        visits=call.optional_table(visits, "visits"),
        fish=live,
        carcasses=dead,
        max_gap=max_gap,
        max_move=max_move,
        season_end=season_end,
        feedback=call.feedback,
    )
    return call.result(
        CheckResult,
        _make_report=partial(check_page, found, call.simulated),
        findings=call.like(found.findings, seen or live or dead or design),
        effort=found.effort,
        errors=int((found.findings[g.SEVERITY] == g.ERROR).sum()),
    )


@api_function
def crew_package(sample: Source, *, spares: int = 0, owners: bool = False) -> CrewResult:
    """List the reaches that crews are to walk, with their ends and a file for GPS units.

    The QField forms and the map book need QGIS, so only the plugin's tool makes them.

    Parameters
    ----------
    sample : GeoDataFrame or path
        Its base and census units are taken, unless refused, inaccessible or nontarget.
    spares : int
        The spare units to include from each stratum, in the draw's order.
    owners : bool
        Keep the fields about landowners, which are otherwise left out.

    Returns
    -------
    CrewResult
        ``reaches``, the ``others`` and the reaches' ``ends`` are in the sample's CRS. ``gpx`` has a
        waypoint at each end and a track up each reach, and ``save_gpx(path)`` writes it.

    References
    ----------
    The GPX 1.1 schema.

    Examples
    --------
    >>> import reddframe as rf
    >>> plan = rf.crew_package(rf.sample_data(size=5, seed=1).sample)
    >>> plan.reaches.unit_id.nunique(), len(plan.ends) == 2 * len(plan.reaches)
    (5, True)
    """
    call = Call()
    records = call.layer(sample, "sample")
    crs = getattr(records.rows, "crs", None)
    plan = plan_crews(
        records, lambda xy: transform(xy, crs, WGS84), spares, call.feedback, owners=owners
    )
    title = "Reaches (simulated)" if call.simulated else "Reaches"
    return call.result(
        CrewResult,
        reaches=call.like(plan.reaches, records),
        others=call.like(plan.others, records),
        ends=call.like(plan.ends, records),
        gpx=write_gpx(title, plan.waypoints, plan.tracks),
    )
