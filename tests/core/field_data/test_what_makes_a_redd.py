"""Ids, old flags, species and records with no fix, on plain tables worked by hand."""

import numpy as np
import pandas as pd
import pytest
from shapely.geometry import LineString, Point

from reddframe.core.errors import UserError
from reddframe.core.feedback import Feedback
from reddframe.core.field_data.attach import attach_observations
from reddframe.core.field_data.checks.check import check_surveys
from reddframe.core.redd_abundance.estimate import estimate_redds
from reddframe.core.redd_species.classify import classify_species
from reddframe.core.redd_species.probabilistic import classify_probabilistic
from reddframe.core.season.run import run_season
from reddframe.core.tables.records import Records

DAY, LATER, SPRING = "2021-12-01", "2021-12-08", "2022-03-01"


def frame(**columns):
    """Elk River is reaches 1 and 2, of 1 km each. Bear Creek, 3 and 4, joins between them."""
    ends = [((1000, 0), (0, 0)), ((2000, 0), (1000, 0))]
    ends += [((1000, 1000), (1000, 0)), ((1000, 2000), (1000, 1000))]
    table = dict(
        reach_id=[1, 2, 3, 4],
        stream=["Elk River"] * 2 + ["Bear Creek"] * 2,
        down_id=[None, 1, 1, 3],
        mouth_m=[0, 1000, 1000, 2000],
        length_m=1000.0,
        status="surveyed",
        geometry=[LineString(line).wkb for line in ends],
    )
    return pd.DataFrame({**table, **columns})


def redds(**columns):
    return pd.DataFrame({"reach_id": 1, "date": DAY, "species": "coho", **columns})


def seen(table, **options):
    totals = estimate_redds(frame(), table, seed=1, replicates=20, **options).totals
    return dict(zip(totals.species, totals.observed))


def test_ids_match_whatever_their_case_or_spaces():
    assert seen(redds(redd_id=["Elk 7a", "ELK7A", "elk  7 a", "1 12", "11 2"])) == {"coho": 3}


@pytest.mark.parametrize("rounded", ["3.84107E+14", 3.84107e14])
def test_rounded_ids_are_refused(rounded):
    with pytest.raises(UserError, match="spreadsheet"):
        seen(redds(redd_id=[rounded] * 2))


def test_lost_leading_zeros_are_named():
    with pytest.raises(UserError, match="'1' and '01' differ only in leading zeros"):
        estimate_redds(frame(reach_id=["01", "02", "03", "04"]), redds(redd_id=["a"]))


def test_numbering_that_restarts_is_refused():
    with pytest.raises(UserError, match="start again on each visit"):
        seen(redds(redd_id=[1, 2, 3] * 2, date=[DAY] * 3 + [LATER] * 3, age=1))
    with pytest.raises(UserError, match="different places"):
        attach_observations(redds(redd_id=[1, 2, 3] * 2, reach_id=[1] * 3 + [2] * 3), frame())


def test_a_flag_only_seen_gone_neither_counts_nor_votes():
    table = redds(
        redd_id=list("aabbc"),
        date=[DAY, LATER] * 2 + [DAY],
        age=[1, 4, 5, 4, 1],
        species=["coho", "coho", "chinook", "chinook", None],
    )
    table = classify_species(table, neighbours=1).redds
    assert seen(table) == {"coho": 2}
    rejected = estimate_redds(frame(), table).rejected
    assert rejected.redd_id.tolist() == ["b", "b"]
    assert rejected.reason.str.contains("only ever seen as gone").all()


def test_one_species_spares_those_that_are_not_counted():
    table = redds(species=[None, "chinook", "Pacific lamprey", "chum"])
    assert seen(table, species="steelhead", ignore_species=["lamprey", "chum"]) == {"steelhead": 2}


@pytest.mark.parametrize("classify", [classify_species, classify_probabilistic])
def test_a_fish_gives_its_redd_a_species_and_a_correction_wins(classify):
    table = redds(redd_id=list("abcde"), species=["chum"] * 3 + [None] * 2)
    called = classify(table, redds(redd_id=[" D"], species="pink")).redds
    assert called.sp_final.tolist() == ["chum", "chum", "chum", "pink", "chum"]
    assert called.sp_source.tolist() == ["field"] * 4 + ["predicted"]
    called.loc[called.redd_id.isin(["a", "e"]), "species"] = "coho"
    assert seen(called) == {"chum": 2, "coho": 2, "pink": 1}


def test_a_species_that_was_overridden_is_no_correction():
    called = classify_species(redds(species=["chum", None]), species="coho").redds
    assert seen(called) == {"coho": 2}


def test_river_km_and_miles_run_from_each_stream_s_mouth():
    table = pd.DataFrame(
        dict(
            stream=["bear cr.", "Elk R", "Elk River", "Bear Creek", "Fox Creek", None],
            RKM=[1.25, None, None, 2.5, 0.2, None],
            RM=[None, 1, None, None, None, None],
            reach=[None, None, 1, None, None, None],
        )
    )
    attached, rejected = attach_observations(table, frame())
    attached = attached.sort_index()
    assert attached.reach_id.tolist() == [4, 2, 1]
    assert attached.measure_m.tolist() == pytest.approx([250, 609.34, np.nan], nan_ok=True)
    assert attached.attach_by.tolist() == ["river km", "river mile", "reach only"]
    assert rejected.reason.tolist() == [
        "its river mile or km is on no reach of its stream",
        "its stream is not in the frame",
        "no usable position",
    ]
    findings = check_surveys(table.assign(date=DAY, species="coho")[:5], frame()).findings
    assert findings.issue.tolist() == ["unknown reach"] * 2


def test_a_rounded_river_km_goes_to_the_surveyed_reach_and_a_shared_name_to_none():
    table = pd.DataFrame(dict(stream="Elk River", river_km=[1.05, 1.2]))
    sample = frame(status=["surveyed", "refused"] * 2, role="base")
    assert attach_observations(table, sample).attached.sort_index().reach_id.tolist() == [1, 2]
    rejected = attach_observations(table, frame(stream="Elk River")).rejected
    assert rejected.reason.str.contains("several streams").tolist() == [True, True]


def test_a_redd_with_no_fix_goes_by_its_reach_or_else_by_date():
    known = [(1, DAY, "coho")] * 3 + [(2, DAY, "chinook")] * 4 + [(3, SPRING, "steelhead")] * 3
    unknown = [(1, LATER, None), (1, SPRING, None), (4, LATER, None)]
    table = pd.DataFrame(known + unknown, columns=["reach_id", "date", "species"])
    called = classify_species(table).redds.sort_index()[-3:]
    assert called.sp_final.tolist() == ["coho", "steelhead", "chinook"]
    assert called.sp_prob.tolist() == pytest.approx([1, 1, 4 / 7])


@pytest.mark.parametrize("form", ["mixed", "empty", "absent", "no lines"])
def test_every_redd_gets_through_a_season(form):
    table = redds(
        redd_id=list("abcdef"),
        reach_id=[1, 1, 2, 3, None, None],
        stream="Bear Creek",
        river_km=[None] * 4 + [0.5, 1.5],
        date=[DAY, LATER] * 3,
        species=["coho", None] * 3,
    )
    if form in ("mixed", "empty"):
        table["geometry"] = [Point(300, 5).wkb if form == "mixed" else None] + [None] * 5
    sample = frame().drop(columns="geometry") if form == "no lines" else frame()
    fish = redds(reach_id=[2], count=2)
    run = run_season(sample, table, fish, seed=1)
    assert run.published.estimates.reaches.observed.tolist() == [2, 1, 2, 1]
    assert run.full.estimates.totals.estimate.tolist() == pytest.approx([6])
    assert run.density.observed.sum() == 6
    assert not (run.checked.findings.severity == "error").any()


def test_the_compared_vote_gives_each_fish_a_vote():
    """Three pink in one row outvote the other chum at each known redd."""
    places = [Point(x, 0).wkb for x in (0, 1000)]
    table = redds(species="chum", reach_id=[1, 2], geometry=places)
    table = pd.concat([table, table], ignore_index=True)
    fish = table[:2].assign(species="pink", count=3)
    fish["geometry"] = [Point(x, 0).wkb for x in (490, 510)]
    said = []
    classify_probabilistic(
        table, fish, seed=1, feedback=Feedback(lambda _: None, said.append, print)
    )
    assert any("method has an accuracy of 0.000" in line for line in said)


def test_a_cross_or_a_tick_in_a_column_of_test_digs_marks_one():
    ticks = pd.DataFrame({"Test dig": ["X", "x ", "\u2713", "yes", "", "no", None]})
    assert Records(ticks).test_digs().tolist() == [True] * 4 + [False] * 3
