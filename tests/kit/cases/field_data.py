from ..layers import copy_of, points, table
from .common import Case, keeps_zeros, marked, same_rows, season


def crewpackage(folder):
    def accounted(result, given):
        inside = result.tables("GEOPACKAGE")
        drawn, listed = set(inside["reaches"].reach_id), len(inside["other_reaches"])
        return drawn == set(given.reach_id[given.role == "base"]) and len(drawn) + listed == len(
            given
        )

    def zeros(result):
        return set(result.tables("GEOPACKAGE")["reaches"].tally.fillna(-1)) == {0, -1}

    return Case(
        dict(SAMPLE=marked(season()["SAMPLE"])),
        "SAMPLE",
        accounted,
        r"\d+ rows; \d+ for the crews, \d+ not to be surveyed",
        dict(SPECIES_LIST="unknown"),
        "no species",
        zeros,
        "stream",
    )


def importobservations(folder):
    redds = table(marked(season()["REDDS"])).drop(columns="geometry")
    redds.loc[0, "date"] = "soon"
    redds.to_csv(folder / "redds.csv", index=False)
    return Case(
        dict(INPUT=str(folder / "redds.csv"), CRS="EPSG:32610"),
        "INPUT",
        same_rows("OUTPUT", "REJECTED"),
        r"\d+ imported, 1 rejected",
        dict(DATE_FIELD="when"),
        "no field 'when'",
        keeps_zeros("OUTPUT"),
        "species",
    )


def checksurveys(folder):
    def accounted(result, given):
        """Every redd's species is one that is not recognised, so every row is listed."""
        return (result.OUTPUT.issue == "code not recognised").sum() == len(given)

    def zeros(result):
        """The last drawn reach has no visit: none, and no interval between them."""
        idle = result.EFFORT[result.EFFORT.visits == 0]
        return len(idle) > 0 and idle.mean_days.isna().all()

    data = season()
    last = data.SAMPLE.reach_id[data.SAMPLE.draw_order == 4]
    visits = copy_of(data["VISITS"], data.VISITS.index[~data.VISITS.reach_id.isin(last)])
    return Case(
        dict(REDDS=copy_of(data["REDDS"], species="XQ"), SAMPLE=data["SAMPLE"], VISITS=visits),
        "REDDS",
        accounted,
        r"Checked \d+ rows of '.*': [\d,]+ errors and \d+ warnings",
        dict(SEASON_END="soon", SEASON_START="1 Oct"),
        "'soon'",
        zeros,
        "redd_id",
    )


def attachobservations(folder):
    return Case(
        dict(INPUT=marked(season()["REDDS"]), FRAME=season()["SAMPLE"], MAX_DISTANCE=2),
        "INPUT",
        same_rows("OUTPUT", "REJECTED"),
        r"\d+ attached, [1-9]\d* rejected",
        dict(FRAME=points([(0, 0)], "gauges")),
        "'gauges'",
        keeps_zeros("OUTPUT"),
        "species",
    )
