"""Small surveys, written as a table of reaches and a history for each redd."""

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
