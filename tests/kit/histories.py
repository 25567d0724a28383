"""Real censuses by reach, and histories made from arrays. Nothing here needs QGIS."""

from functools import cache

import geopandas
import numpy as np
import pandas as pd

from reddframe.core.feedback import QUIET
from reddframe.core.field_data.attach import attach_observations
from reddframe.core.sample_frame.breaks import Lengths
from reddframe.core.sample_frame.build import build_frame
from reddframe.core.tables.records import Records

from .platforms import _points, _projected
from .shared import shared


def history_of(frame, seasons):
    """From each season's redds for the frame's rows, with NaN where it was not surveyed."""
    tables = (
        pd.DataFrame(dict(reach_id=frame.reach_id.to_numpy(), season=name, estimate=redds))
        for name, redds in seasons.items()
    )
    return pd.concat(tables, ignore_index=True)


def _by_reach(frame, attached):
    return frame.reach_id.map(attached.reach_id.value_counts()).fillna(0).to_numpy(float)


@cache
def newaukum():
    """The frame in order of id, and the coho redds of each census on its reaches."""
    folder = shared("real/newaukum")
    lines = _projected(geopandas.read_file(folder / "Newaukum_CohoGRTS_SurveyFrame.shp"))
    frame = build_frame(Records(lines, fields={"stream": "wtrbdy_n"}), feedback=QUIET).frame
    frame, censuses = frame.sort_values("reach_id"), {}
    for year in (2019, 2020):
        redds = _projected(geopandas.read_file(folder / f"CohoRedds_{year}.shp"))
        censuses[year] = _by_reach(
            frame, attach_observations(redds, frame, feedback=QUIET).attached
        )
    return frame, censuses


@cache
def clear_creek():
    """Reaches of about 500 m between the lowest and the highest redd, and each year's Chinook.

    The file does not say what was walked, so every reach is taken as surveyed in every year.
    """
    folder = shared("real/clear_creek")
    lines = _projected(geopandas.read_file(folder / "flowlines.gpkg"))
    frame = build_frame(lines, Lengths(350, 700, 0), feedback=QUIET).frame.sort_values("reach_id")
    redds = pd.read_csv(folder / "redds.csv").query("species == 'Chinook'")
    redds = redds.dropna(subset=["latitude", "longitude"]).drop_duplicates("JPE_redd_id")
    places = _points(redds.longitude, redds.latitude).assign(year=redds.date.str[:4].to_numpy())
    attached = attach_observations(places, frame, feedback=QUIET).attached
    used = frame[_by_reach(frame, attached) > 0]
    frame = frame[frame.mouth_m.between(used.mouth_m.min(), used.mouth_m.max())]
    frame = frame[frame.stream == used.stream.mode()[0]].drop(columns=["unit_id", "kind"])
    return frame, {int(year): _by_reach(frame, own) for year, own in attached.groupby("year")}


def inside(prediction, redds, rows=slice(None)):
    """Whether each of those rows' redds is in its prediction interval."""
    found = prediction.reaches
    return np.asarray((found.lower <= redds) & (redds <= found.upper))[rows]
