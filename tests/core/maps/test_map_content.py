"""What maps show, on a hand-made river: a main stem of three 2 km reaches, and a tributary."""

import numpy as np
import pandas as pd
import pytest

from reddframe.core.errors import UserError
from reddframe.core.feedback import QUIET
from reddframe.core.geometry import wkb
from reddframe.core.geometry.lines import Lines
from reddframe.core.maps import DENSITY, FRAME, HATCHERY, OCCUPANCY, REDDS, SEASONS
from reddframe.core.maps.clusters import cluster
from reddframe.core.maps.compose import compose_map
from reddframe.core.maps.page import REPORT_FIGURE, Sheet, plan_page
from reddframe.core.maps.season_data import SeasonData
from reddframe.core.sample_frame.frame import Frame
from reddframe.core.tables.records import Records

PATHS = [
    [(2000, 0), (0, 0)],
    [(4000, 0), (2000, 0)],
    [(6000, 0), (4000, 0)],
    [(2000, 1000), (2000, 0)],
]


def drawn(paths):
    return wkb.write_lines(Lines.from_arrays([np.array(path, float) for path in paths]))


def river(*points, **frame):
    """A point is its source, species, season, x and clip. Reaches 1 and 2 were surveyed."""
    names = ["source", "species", "season", "x", "clipped"]
    seen = pd.DataFrame(points, columns=names).assign(count=1, verified=True, is_approx=False)
    seen["unclipped"] = 1 - seen.clipped.astype(float)
    seen["geometry"] = wkb.write_points(np.column_stack([seen.x, 0 * seen.x]).astype(float))
    redds, bins = seen[seen.source == "redds"], []
    for (season, species), _ in redds.groupby(["season", "species"]):
        own = redds.x[(redds.season == season) & (redds.species == species)]
        for x in range(0, 4000, 100):
            (line,) = drawn([[(x + 100, 0), (x, 0)]])
            count = own.between(x, x + 99.9).sum()
            bins.append((x // 2000 + 1, season, species, x % 2000, x % 2000 + 100, count, line))
    columns = ["reach_id", "season", "species", "from_m", "to_m", "observed", "geometry"]
    density = pd.DataFrame(bins, columns=columns)
    reaches = density.groupby(columns[:3], as_index=False)["observed"].sum()
    table = pd.DataFrame(
        dict(reach_id=[1, 2, 3, 4], stream=["Main", "Main", "Main", "Side"], geometry=drawn(PATHS))
    ).assign(**frame)
    return SeasonData("'river'", Frame(Records(table, feedback=QUIET)), reaches, density, seen)


def redds(count, x, species="coho", season="2023-24"):
    return [("redds", species, season, x, None)] * count


def themes(content, panel=0):
    return {theme.title: theme for theme in content.panels[panel].themes}


def entries(theme):
    return [theme.marks[number].label for number in theme.table.symbol]


def test_one_choice_drives_the_title_the_symbols_and_the_legend():
    data = river(
        *redds(3, 500, season="2022-23"),
        *redds(7, 2500),
        *redds(4, 900, "chinook", "2022-23"),
        ("live", "chinook", "2022-23", 700, None),
        ("live", "coho", "2023-24", 700, None),
    )
    content = compose_map(data, REDDS, Sheet(), season="2022/23", species="Silver")
    assert content.title == "Coho salmon redds, 2022-23"
    assert content.subtitle == "3 redds seen in 2 surveyed reaches (4.0 km)"
    assert list(themes(content)) == ["Redds", "Reaches"]
    circles = themes(content)["Redds"]
    assert (circles.table["count"].tolist(), entries(circles)) == ([3], ["3 to 5"])
    assert [mark.label for mark in circles.marks] == ["3 to 5"]
    assert entries(themes(content)["Reaches"]) == ["Surveyed"] * 2 + ["Not surveyed"] * 2


def test_one_species_redds_have_its_hue_as_its_layers_do():
    """Coho are blue, steelhead green and Chinook red, by the strongest of the three channels."""
    for species, channel in (("chinook", 0), ("steelhead", 1), ("coho", 2)):
        content = compose_map(river(*redds(3, 500, species)), REDDS, Sheet())
        (mark,) = themes(content)["Redds"].marks
        assert np.argmax(list(bytes.fromhex(mark[1][1:]))) == channel


def test_a_redd_with_no_position_is_counted_and_said_to_be_missing():
    content = compose_map(river(*redds(2, 500), *redds(1, np.nan)), REDDS, Sheet())
    assert content.subtitle.startswith("3 redds")
    assert "The map omits 1 redd with no position." in content.note


def test_crowded_points_keep_their_number_and_their_distance_in_any_order():
    xy = np.random.RandomState(1).normal(0, 300, (3000, 2))
    found, other = (cluster(own, np.ones(3000), 100) for own in (xy, xy[::-1]))
    apart = np.hypot(*(found.xy[:, None] - found.xy).T) + 1e9 * np.eye(len(found.xy))
    assert found.sums(np.ones(3000)).sum() == 3000
    assert apart.min() >= 100
    assert found.xy.tolist() == other.xy.tolist()


def test_redds_that_crowd_one_place_are_enlarged_unless_an_extent_is_given():
    data = river(*(point for x in range(500, 700, 5) for point in redds(1, x)))
    content = compose_map(data, REDDS, REPORT_FIGURE._replace(is_figure=False, size=(297, 260)))
    whole, enlarged = themes(content)["Redds"].table, content.inset.themes[0].table
    assert whole["count"].sum() == enlarged["count"].sum() == 40
    assert len(enlarged) > 2 * len(whole)
    assert compose_map(data, REDDS, Sheet(), bounds=(0, -500, 6000, 500)).inset is None


def test_density_is_worked_out_anew_for_longer_stretches():
    """At a report's scale, five bins of 100 m are not too many for one stretch."""
    data = river(*redds(3, 50), *redds(2, 450), *redds(9, 50, "chinook"))
    content = compose_map(data, DENSITY, REPORT_FIGURE, species="coho", bounds=(0, 0, 25_000, 900))
    (theme,) = content.panels[0].themes
    assert "about 500 m" in content.note
    assert sorted(theme.table.redds_km) == [0] * 7 + [10]
    assert [m.label for m in theme.marks] == ["Over 5 to 10", "Surveyed, no redds", "Not surveyed"]


def test_seasons_side_by_side_share_their_classes():
    data = river(*redds(1, 50, season="2021-22"), *redds(4, 50, season="2022-23"), *redds(40, 50))
    content = compose_map(data, SEASONS, Sheet(), season="2023-24, 2021-22")
    assert [panel.title for panel in content.panels] == ["2021-22: 1 redd", "2023-24: 40 redds"]
    one, other = (panel.themes[0] for panel in content.panels)
    assert one.marks == other.marks
    assert one.table.symbol.min() > other.table.symbol.min() == 0
    assert len(compose_map(data, SEASONS, Sheet(), season="2022-23").panels) == 2


def test_the_hatchery_share_leaves_out_fish_that_were_not_checked():
    fish = [("carcasses", "coho", "2023-24", 500, clip) for clip in (1, 0, 0, 0, None)]
    content = compose_map(river(*redds(1, 50), *fish), HATCHERY, Sheet())
    table = content.panels[0].themes[0].table
    assert "1 of 4 carcasses" in content.subtitle
    assert table["count"].tolist() == [4, 1]
    assert table.size_mm[1] == pytest.approx((table.size_mm[0] - 0.6) / 2)


@pytest.mark.parametrize("refused", ["refused", "Landowner denied"])
def test_the_frame_map_tells_drawn_from_surveyed(refused):
    roles = dict(role=["Base", "spare", "base", "base"], status=["", "", refused, ""])
    content = compose_map(river(*redds(1, 50), **roles), FRAME, Sheet())
    assert entries(themes(content)["Reaches"]) == [
        "Drawn and surveyed (1)",
        "Replacement, surveyed (1)",
        "Refused or inaccessible (1)",
        "Drawn, not surveyed (1)",
    ]


def test_occupancy_is_of_one_summer():
    table = dict(reach_id=[1, 2, 1], season=["2024", "2024", "2025"], species="coho")
    table |= dict(basis=["seen", "none seen", "none seen"], chance=[1, 0.3, 0.05])
    given = Records(pd.DataFrame(table), feedback=QUIET)
    content = compose_map(river(*redds(1, 50)), OCCUPANCY, Sheet(), season="2024", results=given)
    assert content.title == "Coho salmon juvenile occupancy, 2024"
    assert entries(content.panels[0].themes[0]) == [
        "Juveniles seen",
        "Not seen; probability 10 to 50%",
    ]


@pytest.mark.parametrize("links", [{}, {"down_id": [None, "1", "2", "1"]}])
def test_a_stream_is_as_wide_as_what_drains_to_it(links):
    streams = river(*redds(1, 50), **links).streams
    assert streams.upstream_m.tolist() == [7000, 4000, 2000, 1000]
    assert streams.widths_mm[0] > streams.widths_mm[1] > streams.widths_mm[3]
    assert streams.names((0, 0, 6000, 1000), 30).table.label.tolist() == ["Main", "Side"]


@pytest.mark.parametrize(
    ("kind", "options", "words"),
    [
        (REDDS, dict(season="1999"), "no season '1999'. It has: 2023-24"),
        (REDDS, dict(species="chum"), "no species 'chum'. It has: coho"),
        (REDDS, dict(bounds=(9e5, 0, 1e6, 9)), "outside the streams"),
        (HATCHERY, {}, "checked for a fin clip in 2023-24"),
        (OCCUPANCY, {}, "no juvenile occupancy"),
        (SEASONS, {}, "only one season"),
    ],
)
def test_what_cannot_be_mapped_is_named(kind, options, words):
    with pytest.raises(UserError, match=words):
        compose_map(river(*redds(1, 50)), kind, Sheet(), **options)


@pytest.mark.parametrize("sheet", [Sheet(), REPORT_FIGURE])
@pytest.mark.parametrize("span", [(30_000, 2000), (2000, 30_000), (9000, 8000)])
def test_the_page_turns_with_the_river_and_nothing_overlaps(sheet, span):
    plan = plan_page(sheet, (0, 0, *span))
    assert sheet.is_figure or (plan.page[0] > plan.page[1]) == (span[0] > span[1])
    assert plan.maps[0].width * plan.metres_per_mm > span[0]
    assert plan.maps[0].height * plan.metres_per_mm > span[1]
    boxes = [*plan.maps, plan.legend, plan.locator, plan.scale, plan.note]
    for number, a in enumerate(boxes):
        assert a.right <= plan.page[0]
        assert a.bottom <= plan.page[1]
        for b in boxes[:number]:
            assert a.left >= b.right or b.left >= a.right or a.top >= b.bottom or b.top >= a.bottom
