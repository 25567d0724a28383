"""A layer that the user loaded gives what an imported one does."""

from kit.layers import lines, points, rows
from kit.running import run
from kit.surveys import sample

RAW = """Redd ID,Survey Date,Spp,Redd Age,UTME,UTMN
01,12/13/2014,CH,A,500100,4600000
01,12/23/2014,CH,C,500100,4600000
02,12/13/2014,?,test,500300,4600000
02,12/23/2014,?,A,500300,4600000
03,12/13/2014,CH,A,500500,4600000
03,12/23/2014,CH,B,500500,4600000
04,12/23/2014,test dig,A,500310,4600000
"""
CODES = dict(SPECIES_MAP="CH,chum", AGE_MAP="A,1,B,3,C,4")


def test_codes_dates_ids_and_test_digs_are_read_alike(tmp_path):
    """Half of the flags survive, so the redd that is new on the second visit counts as √2."""
    (tmp_path / "redds.csv").write_text(RAW)
    header, *cells = (line.split(",") for line in RAW.splitlines())
    columns = {name.replace(" ", "_"): column for name, column in zip(header, zip(*cells))}
    own = points([(float(x) - 500_000, 0) for x in columns["UTME"]], **columns)
    imported = run(
        "importobservations", INPUT=str(tmp_path / "redds.csv"), CRS="EPSG:32610", **CODES
    )
    for layer, codes in ((imported["OUTPUT"], {}), (own, CODES)):
        redds = run("attachobservations", INPUT=layer, FRAME=sample(1, 1))["OUTPUT"]
        redds = run("classifyspecies", REDDS=redds, SPECIES_MAP=codes.get("SPECIES_MAP"))["OUTPUT"]
        result = run("estimateredds", SAMPLE=sample(1, 1), REDDS=redds, **codes)
        assert result.TOTALS[["species", "estimate"]].round(6).values.tolist() == [
            ["chum", 3.414214]
        ]
    assert result.REJECTED.reason.tolist() == ["a test dig is not a redd"] * 2


def test_a_test_dig_is_no_redd_even_where_all_are_one_species():
    redds = rows(reach_id=1, redd_type=["redd", "Test dig"], test_dig=["N", "N"])
    result = run("estimateredds", SAMPLE=sample(1, 1), REDDS=redds, SPECIES="coho")
    assert result.TOTALS.estimate.tolist() == [1]


def test_a_chosen_species_field_wins_unless_the_prediction_was_made_from_it():
    redds = rows(reach_id=1, crew=["CO", "UNK"], genetic=["SH", "CO"], sp_final="coho")

    def totals(field):
        found = run("estimateredds", SAMPLE=sample(1, 1), REDDS=redds, SPECIES_FIELD=field).TOTALS
        return dict(zip(found.species, found.estimate))

    assert totals("crew") == {"coho": 2}
    assert totals("genetic") == {"coho": 1, "steelhead": 1}


def test_a_start_date_parts_the_seasons_of_redds_and_visits_alike():
    redds = rows(reach_id=1, species="coho", date=["2014-11-30", "2014-12-01", "2014-12-02"])
    walks = rows(reach_id=[1, 1, 2], date=["2014-11-30", "2014-12-01", "2014-12-01"])
    given = dict(SAMPLE=sample(4, 2), REDDS=redds, VISITS=walks, SEASON_START="1 Dec")
    totals = run("estimateredds", **given).TOTALS
    assert totals[["season", "estimate"]].values.tolist() == [["2013-14", 4], ["2014-15", 4]]


def test_attaching_favours_the_reach_that_was_walked_in_that_season():
    frame = lines([[(1000, 0), (0, 0)], [(2000, 0), (1000, 0)]], reach_id=[1, 2])
    dates = ["2014-12-01", "2015-12-01"]
    redds = points([(990, 0), (1010, 0)], date=dates)
    walks = rows(reach_id=[2, 1], date=dates)
    result = run("attachobservations", INPUT=redds, FRAME=frame, VISITS=walks).OUTPUT
    assert result.reach_id.tolist() == [2, 1]
    for undated in (rows(reach_id=[2]), rows(reach_id=[2], date="01/02/2015")):
        result = run("attachobservations", INPUT=redds, FRAME=frame, VISITS=undated)
        assert result.OUTPUT.reach_id.tolist() == [2, 2]
        assert "not used" not in result.warnings


def test_last_season_s_visits_do_not_count_as_out_of_order():
    walks = rows(reach_id=[9, 1], date=["2013-12-01", "2014-12-01"])
    result = run("replacereaches", SAMPLE=sample(10, 2), VISITS=walks)
    assert "Only 2014-15 is used" in result.warnings
    assert "out of order" not in result.warnings
