"""The wording and layout of a season's report, and its adults."""

import re

import pandas as pd
import pytest

import reddframe as rf
from kit.layers import rows, table
from kit.reports import Report, numbers
from kit.running import refusal, run
from reddframe.core.reports.page import Listing, columns_of, page

pytestmark = pytest.mark.slow


def records():
    """Six redds in two reaches with no lines, and carcasses of three males to two females."""
    dates = ["2024-11-05", "2024-11-15"] * 3
    redds = rows("redds", reach_id=list("AABBAB"), date=dates, species=["CHN"] * 4 + ["coho"] * 2)
    dead = rows(
        "carcasses", reach_id=["A"] * 5, date=dates[:5], species=["CHN"] * 5, sex=list("MMMFF")
    )
    return dict(REDDS=redds, CARCASSES=dead, REPLICATES=5, SEED=1)


@pytest.fixture(scope="module")
def season(tmp_path_factory):
    file = tmp_path_factory.mktemp("report") / "report.html"
    result = run("runseason", **records(), ADULTS_METHOD=2, REPORT=str(file))
    return result, Report(file), file.read_text(encoding="utf-8")


def test_figures_are_numbered_and_small_tables_stay_with_their_captions(season):
    _, report, html = season
    assert re.findall(r"<figcaption>Figure (\d)\. \w", html) == ["1", "2"]
    assert report.tags.count("img") == 2
    assert html.count("<div") == html.count("</div>")
    assert re.search(r'class="together">\s*<p class="caption">Table 5\.', html)


def test_species_and_methods_are_named_as_biologists_do(season):
    report = season[1]
    assert report.tables["estimates"].Species.tolist() == ["Chinook salmon", "Coho salmon"]
    top = report.text.partition("The checks found nothing")[0]
    for text in (top, season[0].log):
        assert "Otherwise report the full method" in text
    assert "lower than the number of redds seen" not in top  # as none is


def test_an_interval_is_one_column_on_the_page_and_two_in_the_csv_file():
    rows = pd.DataFrame({"lower": [1200.4, 5, None], "upper": [3400.6, None, None]})
    listing = Listing(rows, columns_of("lower", "upper", form=",.0f"))
    cells = re.findall(r"<t[hd] [^>]*>([^<]*)", page("Title", [listing]))
    assert cells == ["95% confidence interval", "1,200 to 3,401", "5 or more", ""]
    assert listing.csv().decode("utf-8-sig").split()[:2] == ["lower,upper", "1200.4,3400.6"]


def test_the_record_names_parameters_as_the_dialog_does(season):
    record = season[1].tables["record"].set_index("Id")
    assert record.Item["REPLICATES"] == "Bootstrap replicates"
    assert record.Value["REPLICATES"] == "5"
    assert not record.Item.str.fullmatch(r"[A-Z]+_[A-Z_]+").any()


def test_the_methods_of_a_census_speak_of_no_expansion(season):
    assert "estimates were summed" in season[1].text
    assert "Student" not in season[1].text


def test_a_programme_with_no_lines_hears_nothing_of_kilometres_or_a_frame(season):
    result, report, _ = season
    assert "Crews made 4 reach visits." in report.text
    assert not re.search(
        r"\b0(\.0)? km|whole sample frame|single segment", report.text + result.log
    )
    assert not {"km", "Per km"} & set(report.tables["table 5 redds"])


def test_adults_come_from_the_sex_ratio_where_there_is_one(season):
    result, report, _ = season
    adults = result.tables("GEOPACKAGE")["adults"].set_index("species").estimate
    assert adults["chinook"] == pytest.approx(4 * 5 / 2)
    assert adults.isna()["coho"]
    assert numbers(report.tables["adults"].Adults)[0] == 10
    assert "Chinook salmon adults, published method: 10" in result.log


def test_adults_by_a_fixed_number_in_python():
    redds = table(records()["REDDS"]).drop(columns="geometry", errors="ignore")
    found = rf.run_season(None, redds, adults_method="fixed", adults_per_redd=2.5, replicates=5)
    assert found.adults.estimate.tolist() == pytest.approx([10, 5])
    assert "based on 2.5 adults per redd" in found.report


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (dict(MALES_PER_FEMALE=1.2), "would not be used"),
        (dict(ADULTS_METHOD=2, ADULTS_PER_REDD=3), "would not be used"),
        (dict(ADULTS_METHOD=2, CARCASSES=None), "males per female"),
        (dict(ADULTS_METHOD=4), "life-cycle stations"),
    ],
)
def test_a_factor_that_is_lacking_or_would_be_ignored_stops_the_run(given, said):
    assert said in refusal("runseason", **{**records(), **given}).lower()
