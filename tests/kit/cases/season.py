from .common import Case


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
