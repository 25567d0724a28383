"""What every function of the API has in common, and its options."""

import dataclasses
import inspect
import pickle
import re
import subprocess
import sys

import pandas as pd
import pytest

import reddframe as rf
from reddframe.core import api

FUNCTIONS = [name for name in api.__all__ if name.islower()]


def test_the_root_offers_the_whole_api():
    assert rf.__all__ == api.__all__
    assert {*api.__all__, "__version__"} <= set(dir(rf))
    with pytest.raises(AttributeError, match="no attribute 'build'"):
        rf.build  # noqa: B018


def test_importing_it_loads_no_library():
    loaded = "{'numpy', 'pandas', 'geopandas', 'pyproj', 'reddframe.core'} & set(sys.modules)"
    script = f"import sys, reddframe; reddframe.__version__; print({loaded})"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.parametrize("name", FUNCTIONS)
def test_its_docstring_has_every_part_and_parameter(name):
    function = getattr(rf, name)
    _, *parts = re.split(r"\n(\w+)\n-+\n", inspect.getdoc(function))
    sections = dict(zip(parts[::2], parts[1::2]))
    assert list(sections) == ["Parameters", "Returns", "References", "Examples"]
    entries = re.findall(r"^\w[\w, ]*", sections["Parameters"], re.MULTILINE)
    described = [word for entry in entries for word in entry.replace(",", " ").split()]
    signature = inspect.signature(function)
    assert sorted(described) == sorted(signature.parameters)
    assert sections["Returns"].startswith(signature.return_annotation)
    assert f"rf.{name}(" in sections["Examples"]
    assert sum(p.kind is not p.KEYWORD_ONLY for p in signature.parameters.values()) <= 2


def test_a_result_is_named_and_keeps_its_warnings(caplog):
    study = pd.DataFrame(dict(marked=[99], caught=49, recaptured=3, species="coho"))
    found = rf.mark_recapture(study)
    assert any("recapture" in text for text in found.warnings)
    assert found.warnings == [record.message for record in caplog.records]
    assert "totals=<1 rows>" in repr(found)
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.totals = None
    with pytest.raises(rf.UserError, match="Of an earlier result, give one of its tables"):
        rf.redds_to_adults(found)


def test_fields_and_codes_are_the_user_s_own():
    table = pd.DataFrame({"Sp": ["X"], "Nests": [12]})
    codes = rf.Conventions(species={"X": "coho"})
    found = rf.redds_to_adults(table, fields={"estimate": "Nests"}, conventions=codes)
    assert found.totals[["species", "estimate"]].to_numpy().tolist() == [["coho", 24]]
    wrapped = rf.Records(table, "My nests", {"estimate": "Nests"}, conventions=codes)
    assert rf.redds_to_adults(wrapped).totals.equals(found.totals)
    with pytest.raises(rf.UserError, match="Put its name first"):
        rf.redds_to_adults(table, fields={"Nests": "estimate"})


def test_a_wrong_choice_is_named_with_the_right_ones():
    with pytest.raises(rf.UserError, match=r"method is 'lincoln'\. Give one of: pooled, strat"):
        rf.mark_recapture(pd.DataFrame(dict(marked=[9], caught=9, recaptured=9)), method="lincoln")


def test_a_condition_is_an_expression_or_a_series_in_any_order():
    frame = rf.build_frame(rf.sample_data(seed=1).streams).frame
    for census in ("reach_id == 1", (frame.reach_id == 1)[::-1], (frame.reach_id == 1).tolist()):
        sample = rf.draw_sample(frame, 5, census=census, seed=1).sample
        assert set(sample.unit_id[sample.role == "census"]) == {1}
    with pytest.raises(rf.UserError, match="True or False for each"):
        rf.draw_sample(frame, 5, census=[1, 2])
    with pytest.raises(rf.UserError, match="expression for census"):
        rf.draw_sample(frame, 5, census="reach == 1")


@pytest.mark.parametrize(
    ("option", "said"),
    [
        (dict(km="2"), "km is '2'. Give a number"),
        (dict(replicates=100.5), "replicates is 100.5. Give a whole number"),
        (dict(seed=True), "seed is True"),
        (dict(method=["trials"]), "method is a list. Give text"),
        (dict(fields=["known"]), "fields is a list. Give a dict"),
    ],
)
def test_an_option_of_the_wrong_kind_is_named(option, said):
    with pytest.raises(rf.UserError, match=said):
        rf.calibrate_observers(pd.DataFrame({"known": [1]}), **option)


def test_options_and_columns_may_come_as_pandas_gives_them():
    index = pd.DataFrame([[1, 4, 1000], [2, 6, 1000]])
    fields = {"reach_id": 0, "estimate": 1, "length_m": 2}
    habitat = pd.Series({"all": 8})
    found = rf.stratified_index(index, habitat_km=habitat, fields=fields, species="coho")
    assert found.totals.estimate.tolist() == [40]


def test_a_result_with_a_report_can_be_pickled():
    data = rf.sample_data(size=4.0, seed=1)
    found = rf.run_season(data.sample, data.redds, replicates=50, seed=1)
    again = pickle.loads(pickle.dumps(found))
    assert again.totals.equals(found.totals)
    assert again.report == found.report
