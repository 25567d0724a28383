"""Writing waypoints and tracks as GPX 1.1."""

from __future__ import annotations

import html
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


class Waypoint(NamedTuple):
    name: str
    description: str
    longitude: float
    latitude: float


class Track(NamedTuple):
    """Each segment is an array of longitudes and latitudes."""

    name: str
    segments: Sequence[np.ndarray]


def write_gpx(title: str, waypoints: Sequence[Waypoint], tracks: Sequence[Track]) -> bytes:
    """Some GPS units show a waypoint's comment and others its description, so it has both."""
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<gpx version="1.1" creator="ReddFrame" xmlns="http://www.topografix.com/GPX/1/1">',
        f"<metadata>{_element('name', title)}</metadata>",
    ]
    for point in waypoints:
        lines.append(
            f"<wpt {_place(point.longitude, point.latitude)}>{_element('name', point.name)}"
            f"{_element('cmt', point.description)}{_element('desc', point.description)}</wpt>"
        )
    for track in tracks:
        lines.append(f"<trk>{_element('name', track.name)}")
        for segment in track.segments:
            lines += [
                "<trkseg>",
                *(f"<trkpt {_place(*p)}/>" for p in segment.tolist()),
                "</trkseg>",
            ]
        lines.append("</trk>")
    return "\n".join([*lines, "</gpx>\n"]).encode()


def _place(longitude: float, latitude: float) -> str:
    return f'lat="{latitude:.6f}" lon="{(longitude + 180) % 360 - 180:.6f}"'


def _element(tag: str, text: str) -> str:
    """
    >>> _element("name", "<b>Mill\\x0b& Co")
    '<name>&lt;b&gt;Mill &amp; Co</name>'
    """
    return f"<{tag}>{html.escape(_NOT_XML.sub(' ', text), quote=False)}</{tag}>"
