"""Small surveys, written as a table of reaches and a history for each redd."""

import numpy as np

from .layers import lines, rows

DAYS = ["2014-12-01", "2014-12-11", "2014-12-21", "2014-12-31"]


def sample(count, base, **columns):
    """Reaches 1 to `count` of 2 km each, drawn in that order."""
    paths = [[(2000 * (i + 1), 0), (2000 * i, 0)] for i in range(count)]
    ids = list(range(1, count + 1))
    role = ["base" if i <= base else "spare" for i in ids]
    return lines(paths, "sample", **{"reach_id": ids, "draw_order": ids, "role": role, **columns})


def flagged(*redds):
    """Each redd is its reach, species, and age on each of the days, with a dot for no record."""
    records = [
        (reach, f"R{number}", species, day, int(age))
        for number, (reach, species, ages) in enumerate(redds)
        for day, age in zip(DAYS, ages)
        if age != "."
    ]
    return rows(
        "redds", **dict(zip(("reach_id", "redd_id", "species", "date", "age"), zip(*records)))
    )


def counted(**per_reach):
    """Coho redds found on one day and never revisited, as in `counted(r1=3, r4=1)`."""
    reaches = [int(name[1:]) for name, count in per_reach.items() for _ in range(count)]
    return rows("redds", reach_id=reaches, species="coho", date=DAYS[0])


def visits(*reaches, days=DAYS):
    return rows("visits", reach_id=[r for r in reaches for _ in days], date=days * len(reaches))


def every(gap, count, first="2021-10-04"):
    return [str(np.datetime64(first) + gap * number) for number in range(count)]


def walked(plan, **columns):
    """The visits of {reach: days}."""
    pairs = [(reach, day) for reach, days in plan.items() for day in days]
    return rows("visits", reach_id=[r for r, _ in pairs], date=[d for _, d in pairs], **columns)


def lasting(plan, built, species="coho"):
    """Sightings of redds that are never lost. `built(reach)` gives the days on which they are."""
    return [
        dict(
            reach_id=reach,
            redd_id=f"{species}{reach}-{n}",
            species=species,
            date=day,
            age=1 + (k > 0),
        )
        for reach, days in plan.items()
        for n, start in enumerate(built(reach))
        for k, day in enumerate(day for day in days if day >= start)
    ]


def sightings(records):
    names = ("reach_id", "redd_id", "species", "date", "age")
    return rows("redds", **{name: [record[name] for record in records] for name in names})
