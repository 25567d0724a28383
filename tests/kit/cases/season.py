from ..layers import copy_of
from .common import Case, marked, season


def sampledata(folder):
    def accounted(result, given):
        truth = result.TRUTH
        parts = truth[truth.domain != "all"].redds.sum()
        return parts == truth[truth.domain == "all"].redds.sum() > result.REDDS.redd_id.nunique()

    def zeros(result):
        """A visit that found nothing is on record all the same."""
        return not set(result.VISITS.date) <= set(result.REDDS.date)

    return Case(
        dict(SEED=3, SIZE=4),
        None,
        accounted,
        r"with [\d,]+ redds. Crews flagged \d+",
        dict(SIZE=5000),
        "5,000",
        zeros,
    )


def runseason(folder):
    def accounted(result, given):
        layers = result.layers("GEOPACKAGE")
        parts = [layers[name] for name in ("redds", "redds_rejected") if name in layers]
        return sum(layer.featureCount() for layer in parts) == len(given)

    def zeros(result):
        observed = result.tables("GEOPACKAGE")["reaches"].observed
        return (observed == 0).any() and observed.isna().any()

    data = season()
    given = dict(SAMPLE=data["SAMPLE"], REDDS=marked(data["REDDS"]), VISITS=copy_of(data["VISITS"]))
    return Case(
        dict(**given, MAX_DISTANCE=3, REPLICATES=20, SEED=1),
        "REDDS",
        accounted,
        r"\d+ attached, [1-9]\d* rejected",
        dict(SEASON="1999-00"),
        "no season '1999-00'",
        zeros,
        "note",
    )
