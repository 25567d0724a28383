"""Latitudes and longitudes: the right value or none, and never another."""

import math

import numpy as np
import pytest

from reddframe.core.field_data.angles import read_angle

PARTS = [
    "{d}-{m}-{s}",
    "{d} {m} {s}",
    "{d}:{m:02}:{s}",
    "{d}°{m}'{s}\"",
    "{d}* {m}' {s}\"",
    "{d} {m}'{s}\"",
    "{d}\u00ba {m}\u2032 {s}\u2033",
    "{d}\u02da{m}\u2019{s}\u201d",
    "{d}° {m}\u00b4 {s}''",
    "{d}d{m}m{s}s",
    "{d} deg {m} min {s} sec",
    "{d}°{minutes}'",
    "{d} {minutes}",
    "{degrees}",
    "{degrees}°",
]


def test_every_usual_spelling_gives_the_value():
    random = np.random.RandomState(1)
    for _ in range(6000):
        d, m, s = random.randint(180), random.randint(60), random.randint(600) / 10
        value, side = d + m / 60 + s / 3600, random.choice(list("NSEW+-"))
        text = random.choice(PARTS).format(
            d=d, m=m, s=s, minutes=f"{m + s / 60:.7f}", degrees=f"{value:.9f}"
        )
        text = text.replace(".", random.choice([".", ","]))
        signed = ["{1}{0}", "{1} {0}"] + ["{0}{1}", "{0} {1}"] * side.isalpha()
        text = random.choice(signed).format(text, side.replace("+", ""))
        expected = -value if side in "SW-" else value
        assert read_angle(text).degrees == pytest.approx(expected, abs=1e-8), text


@pytest.mark.parametrize(
    "text",
    [
        "41 60 00",
        "41 51 60",
        "41.5 30",
        "41 30.5 10",
        "41 51 00 12",
        "41.51.00",
        "41 510",
        "N41.85 S",
        "-41.85 N",
        "+124 W",
        '41°30"',
        "41.85, -124.05",
        "41.85 -124.05",
        "~41.85",
        "4l.85",
        "",
    ],
)
def test_what_could_be_misread_is_no_angle(text):
    assert math.isnan(read_angle(text).degrees)


def test_a_slip_of_one_character_that_is_no_digit_never_gives_another_place():
    random = np.random.RandomState(2)
    for _ in range(3000):
        text = random.choice(PARTS[:11]).format(d=124, m=13, s=25.5)
        at = random.randint(len(text) + 1)
        slipped = text[:at] + random.choice(list("#?/x()~=%")) + text[at:]
        found = read_angle(slipped).degrees
        assert math.isnan(found) or found == pytest.approx(124 + 13 / 60 + 25.5 / 3600), slipped
