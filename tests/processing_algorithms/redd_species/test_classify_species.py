import numpy as np
import pytest
from scipy.spatial.distance import cdist

from kit.layers import points
from kit.running import refusal, run

DAY = "2014-12-01"


def classify(xs, species, fish=None, columns=None, **parameters):
    redds = points(
        [(x, 0) for x in xs], "redds", species=species, **{"date": DAY, **(columns or {})}
    )
    return run("classifyspecies", REDDS=redds, FISH=fish, **parameters)


def predicted(result):
    rows = result.OUTPUT[result.OUTPUT.sp_source == "predicted"]
    return list(zip(rows.sp_final, rows.sp_prob.round(2)))


def test_it_agrees_with_a_plain_reading_of_the_paper():
    random = np.random.RandomState(4)
    xy, day = random.uniform(0, (9000, 2000), (150, 2)), random.randint(0, 120, 150)
    species = random.choice(["coho", "chinook", "steelhead", "unknown"], 150)
    dates = (np.datetime64("2014-11-01") + day).astype(str)  # through New Year
    result = run("classifyspecies", REDDS=points(xy, species=species, date=dates, n=range(150)))

    features = np.column_stack([xy, day])
    scores = (features - features.mean(axis=0)) / features.std(axis=0)
    apart = cdist(scores, scores)
    apart[:, species == "unknown"] = np.inf
    np.fill_diagonal(apart, np.inf)
    guess = np.array([b if b == c else a for a, b, c in species[np.argsort(apart)[:, :3]]])
    known = species != "unknown"
    assert (
        result.OUTPUT.sort_values("n").sp_final.tolist() == np.where(known, species, guess).tolist()
    )
    for cell in result.ACCURACY[result.ACCURACY.parameter == "confusion"].itertuples():
        assert cell.estimate == ((species == cell.species) & (guess == cell.predicted)).sum()


def test_table_6_of_the_smith_river_report():
    """Each known redd sits by three live fish of the species that the report predicted for it."""
    names = ["coho", "chinook", "steelhead"]
    matrix = np.array([[33, 3, 2], [3, 318, 2], [3, 0, 24]])
    pairs = [(names[p], names[t]) for (p, t), n in np.ndenumerate(matrix) for _ in range(n)]
    guessed, true = zip(*pairs)
    xs = 100 * np.arange(len(pairs))
    fish = points([(x + 1, 0) for x in xs], species=guessed, date=DAY, count=3)
    found = (
        classify(xs, true, fish).ACCURACY.set_index(["parameter", "species"]).sort_index().round(3)
    )
    overall = found.loc["accuracy"]
    assert overall[["estimate", "lower", "upper", "n"]].values.tolist() == [
        [0.966, 0.943, 0.982, 388]
    ]
    assert found.estimate["sensitivity"][names].tolist() == [0.846, 0.991, 0.857]
    assert found.estimate["specificity"][names].tolist() == [0.986, 0.925, 0.992]


def test_a_three_way_tie_goes_to_the_nearest():
    assert predicted(classify([0, 10, 30, 60], ["UNK", "SH", "CO", "CHN"])) == [("steelhead", 0.33)]


def test_a_redd_votes_once_however_often_it_was_seen():
    columns = dict(redd_id=list("uaaabc"), date=[DAY, DAY, "2014-12-02", "2014-12-03", DAY, DAY])
    result = classify(
        [0, 5, 5, 5, 50, 60], ["unknown", "coho", "", "coho", "chinook", "chinook"], columns=columns
    )
    assert predicted(result) == [("chinook", 0.67)]
    assert result.OUTPUT.sp_final[result.OUTPUT.redd_id == "a"].tolist() == ["coho"] * 3


def test_live_fish_vote_unless_they_were_on_a_known_redd():
    redds = dict(
        xs=[0, 5, 50, 60],
        species=["unknown", "coho", "chinook", "chinook"],
        columns=dict(redd_id=list("uabc")),
    )
    fish = dict(species="coho", date=DAY, count=2)
    assert predicted(classify(**redds, fish=points([(5, 0)], **fish))) == [("coho", 1)]
    assert predicted(classify(**redds, fish=points([(5, 0)], **fish, redd_id="a"))) == [
        ("chinook", 0.67)
    ]


def test_cutthroat_and_lamprey_do_not_vote():
    result = classify([0, 1, 2, 500], ["unknown", "Cutthroat", "P. lamprey", "bull trout"])
    assert predicted(result) == [("bull trout", 1)]
    assert result.OUTPUT.species.tolist() == ["unknown", "Cutthroat", "P. lamprey", "bull trout"]
    assert predicted(classify([0, 1], ["unknown", "lamprey"], IGNORE_SPECIES="none")) == [
        ("lamprey", 1)
    ]


def test_one_species():
    result = classify([0, 1, 2, 3, 4], ["coho"] * 4 + [None])
    assert predicted(result) == [("coho", 1)]
    assert "All the known redds and live fish are coho" in result.warnings
    assert np.isnan(result.ACCURACY.set_index("parameter").estimate["specificity"])


def test_no_unknowns():
    result = classify([0, 1, 900, 901], ["coho", "coho", "chum", "chum"], NEIGHBORS=1)
    assert set(result.OUTPUT.sp_source) == {"field"}
    assert result.ACCURACY.estimate[0] == 1


def test_fewer_voters_than_k():
    result = classify([0, 10, 90], ["unknown", "coho", "chinook"], NEIGHBORS=5)
    assert predicted(result) == [("coho", 0.5)]
    assert "only 2 known redds" in result.warnings


def test_seasons_do_not_vote_on_each_other():
    dates = dict(date=[DAY, DAY, "2015-12-01", "2015-12-01"])
    result = classify([0, 900, 0, 900], ["unknown", "coho", "chinook", "unknown"], columns=dates)
    assert predicted(result) == [("coho", 1), ("chinook", 1)]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (dict(species="unknown", date=DAY), "no redd of known species"),
        (dict(specices="coho", date=DAY), "Is it 'specices'?"),
        (dict(species=["coho", "unknown"]), "no date field"),
    ],
)
def test_what_cannot_be_classified_is_refused(columns, message):
    assert message in refusal("classifyspecies", REDDS=points([(0, 0), (9, 0)], **columns))
