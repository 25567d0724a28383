"""The season panel's records: the preview, the findings, corrections, and the tools' dialogs."""

import json

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, edit
from qgis.PyQt.QtWidgets import QMessageBox

from kit.layers import ORIGIN, points, table
from kit.panel import answering, branches, cells, find_button, pick, press, settle, states
from kit.panel_window import choose_river, layer_named, open_panel, run_step
from kit.running import run
from reddframe.plugin.panel.preview import Preview

X, Y = ORIGIN
ODD = f"""Flag;Seen;Fish;Cond;Across;Up;Reach
A;03/04/2024;CH;F;{X + 500};{Y};lower
B;05/04/2024;CH;O;{X + 4000};{Y};lower
C;06/04/2024;co;F;{X + 7000};{Y};upper
D;soon;co;F;{X + 9000};{Y};upper
"""
PLAIN = f"""redd_id,date,species,age,easting,northing
A,2024-11-03,coho,1,{X + 500},{Y}
<i>B</i>,2024-11-03,coho,1,{X + 4000},{Y}
<i>B</i>,2024-11-12,coho,1,{X + 4000},{Y}
C,never,coho,1,{X + 7000},{Y}
"""


@pytest.fixture
def panel(tmp_path):
    yield from open_panel(tmp_path)


def preview_of(panel, path, text):
    path.write_text(text)
    preview = Preview(panel.workflow.imports["redds"], path, panel)
    settle(preview)
    return preview


def say(preview, header, meaning):
    pick(preview.rows.cellWidget(0, preview.reading.headers.index(header)), meaning)
    settle(preview)


def translate(preview, code, meaning):
    pick(preview.codes.cellWidget([x[1] for x in cells(preview.codes)].index(code), 3), meaning)
    settle(preview)


@pytest.fixture
def checked(panel, tmp_path):
    choose_river(panel, tmp_path)
    pick(panel.cards[1].method, "All are surveyed (a census)")
    (tmp_path / "redds.csv").write_text(PLAIN)
    panel.workflow.imports["redds"].choose(tmp_path / "redds.csv")
    panel.workflow.imports["redds"].set(CRS="EPSG:32610")
    run_step(panel, 2)
    assert states(panel)[2] == "Done", panel.cards[2].text.text()
    return panel


def test_drop_downs_correct_a_file_and_the_profile_reads_it_alike_in_a_batch(panel, tmp_path):
    preview = preview_of(panel, tmp_path / "odd.csv", ODD)
    assert cells(preview.rows)[0] == [*["Not used"] * 6, "Reach id"]
    assert cells(preview.rows)[1][:3] == ["A", "03/04/2024", "CH"]
    say(preview, "Reach", "Not used")
    assert "has no coordinate fields" in preview.problem.text()
    assert not find_button(preview, "Save the profile and use this file").isEnabled()
    preview.crs.setCrs(QgsCoordinateReferenceSystem("EPSG:32610"))
    settle(preview)
    pick(preview.order, "Day, month, year")
    settle(preview)
    meanings = ["Redd id", "Date", "Species", "Redd age", "Easting", "Northing", "Not used"]
    for header, meaning in zip(preview.reading.headers[:6], meanings):
        say(preview, header, meaning)
    assert cells(preview.rows)[0] == meanings
    assert ["Species", "CH", "2", "Not recognised"] in cells(preview.codes)
    assert ["Species", "co", "2", "coho"] in cells(preview.codes)
    for code, meaning in (("CH", "chum"), ("F", "1 new"), ("O", "3 visible")):
        translate(preview, code, meaning)
    assert preview.verdict.text().startswith("3 rows would be imported, and 1 rejected.")
    assert [row[:2] for row in cells(preview.rejected)] == [["5", "'soon' is not a date"]]
    press(preview, "Save the profile and use this file")

    profile = tmp_path / "Mill redds profile.json"
    assert panel.workflow.imports["redds"].values == dict(
        INPUT=tmp_path / "odd.csv", PROFILE=profile
    )
    batch = run("importobservations", INPUT=str(tmp_path / "odd.csv"), PROFILE=str(profile)).OUTPUT
    assert list(batch.species) == ["chum", "chum", "coho"]
    assert list(batch.age) == [1, 3, 1]
    assert [str(date)[:10] for date in batch.date] == ["2024-04-03", "2024-04-05", "2024-04-06"]
    assert not {"reach_id", "Reach"} & set(batch.columns)

    next_year = preview_of(panel, tmp_path / "next.csv", ODD.replace("2024", "2025"))
    assert cells(next_year.rows)[0] == meanings
    next_year.reject()
    assert panel.workflow.imports["redds"].chosen() == tmp_path / "odd.csv"


def test_a_class_of_record_can_be_said_to_be_no_redd(panel, tmp_path):
    text = "lat,lon,date,redd_type\n" + "".join(f"41.5,-123,2024-11-03,{x}\n" for x in "RRP")
    preview = preview_of(panel, tmp_path / "classes.csv", text)
    translate(preview, "P", "not a redd")
    assert preview.verdict.text().startswith("2 rows would be imported, and 1 rejected.")
    press(preview, "Save the profile and use this file")
    assert json.loads((tmp_path / "Mill redds profile.json").read_text())["redd_classes"] == ["R"]


def test_revisits_in_columns_read_the_same_by_the_saved_profile(panel, tmp_path):
    text = "redd_id,lat,lon,Date Visit 1,Age Visit 1,Date Visit 2,Age Visit 2\n"
    text += "A,41.51234,-123.01234,2024-11-23,1,2024-11-30,2"
    preview = preview_of(panel, tmp_path / "wide.csv", text)
    assert cells(preview.rows)[0][3:] == ["Date", "Redd age"] * 2
    press(preview, "Save the profile and use this file")
    redds = run("importobservations", **panel.workflow.imports["redds"].parameters()).OUTPUT
    assert list(zip(redds.date, redds.age)) == [("2024-11-23", 1), ("2024-11-30", 2)]


def test_a_file_that_is_no_table_gives_import_s_message(panel, tmp_path):
    preview = preview_of(panel, tmp_path / "notes.csv", "%PDF-1.4")
    assert preview.problem.text().startswith("'notes.csv' is a PDF, not a table.")
    assert not preview.use.isEnabled()
    preview.reject()


def test_a_click_on_a_finding_zooms_to_it_and_its_record_can_be_corrected(checked):
    kinds = branches(checked.findings)
    assert [x.text(0) for x in kinds["Redds: rejected rows (1)"]] == [
        "Line 5: 'never' is not a date"
    ]
    (item,) = kinds["New twice (1)"]
    assert item.text(0).startswith("<i>B</i>: ")
    assert "&lt;i&gt;B" in item.toolTip(0)
    checked.findings.tree.itemClicked.emit(item, 0)
    centre = checked.iface.canvas.center()
    assert (centre.x(), centre.y()) == pytest.approx((X + 4000, Y))

    def fill_in(layer, feature, *_):
        assert feature["date"].day() == 12
        layer.changeAttributeValue(feature.id(), layer.fields().indexOf("age"), 2)

    checked.iface.openFeatureForm = fill_in
    press(checked.findings, "Correct this record…")
    assert states(checked)[2] == "Out of date"
    answering(lambda: run_step(checked, 2))
    assert list(table(layer_named("Redds")).age) == [1, 1, 2]
    assert "New twice (1)" not in branches(checked.findings)


def test_corrections_in_the_layer_are_not_lost_to_a_changed_file_unasked(checked, tmp_path):
    layer = layer_named("Redds")
    with edit(layer):
        layer.changeAttributeValue(1, layer.fields().indexOf("species"), "chinook")
    (tmp_path / "redds.csv").write_text(PLAIN.replace("never", "2024-11-12"))
    answering(lambda: run_step(checked, 2), QMessageBox.reject)
    assert list(table(layer).species) == ["chinook", "coho", "coho"]
    answering(lambda: run_step(checked, 2), lambda box: press(box, "Import again"))
    assert list(table(layer).species) == ["coho"] * 4
    assert not [title for title in branches(checked.findings) if "rejected" in title]


def test_findings_from_before_an_import_open_no_record(checked, tmp_path):
    (tmp_path / "redds.csv").write_text(PLAIN.replace("\nA,", f"\nZ,2024-11-03,coho,1,{X},{Y}\nA,"))
    checked.workflow.run_parts([checked.workflow.imports["redds"]], [])
    settle(checked)
    (item,) = branches(checked.findings)["New twice (1)"]
    checked.findings.tree.itemClicked.emit(item, 0)
    assert not checked.findings.edit.isEnabled()
    assert not checked.findings.outdated.isHidden()


def test_both_live_fish_and_carcasses_are_checked_and_a_filter_is_warned_of(checked):
    for key in ("fish", "carcasses"):
        layer = points([(100, 0)] * 3, key, date=["2024-11-03", None, None], n=[1, 2, 3])
        checked.workflow.imports[key].choose(QgsProject.instance().addMapLayer(layer).id())
    layer.setSubsetString("n < 3")
    run_step(checked, 2)
    found = table(checked.workflow.checks.findings.opened())
    assert sorted(found.layer[found.issue == "no date"]) == ["carcasses", "fish", "fish"]
    assert "'carcasses' has a filter" in checked.cards[2].warnings.text()
    assert "no date" not in checked.cards[2].warnings.text()  # it is in the Findings tab


def test_a_project_saved_under_a_new_name_asks_before_it_replaces_results(checked, tmp_path):
    flow, report = checked.workflow, tmp_path / "named.html"
    flow.results.set(REPORT=report, LOAD=False, REPLICATES=2)
    flow.run_parts([flow.results], [])
    settle(checked)
    assert "Coho salmon: " in flow.results.status().text
    before = report.read_bytes()
    QgsProject.instance().setFileName(str(tmp_path / "Next year.qgs"))
    answering(lambda: flow.run_parts([flow.results], []), QMessageBox.reject)
    assert report.read_bytes() == before


def test_a_layer_of_the_project_is_taken_as_it_is(checked):
    own = points(
        [(100, 0), (200, 0)], "Mine", date=["2024-11-03", "2024-11-04"], species=["coho"] * 2
    )
    QgsProject.instance().addMapLayer(own)
    checked.refresh()
    box = checked.cards[2].boxes["redds"].choice
    assert [box.itemText(i) for i in range(box.count())] == ["", "Mine", "redds.csv"]
    pick(box, "Mine")
    run_step(checked, 2)
    assert checked.workflow.results.parameters()["REDDS"] == own.id()
    assert "New twice (1)" not in branches(checked.findings)


def test_each_tool_s_dialog_shows_and_keeps_the_values_without_running(checked, monkeypatch):
    from reddframe.plugin.panel.tool_dialog import edit_settings

    for module in ("AlgorithmDialog", "ParametersPanel"):
        monkeypatch.setattr(f"processing.gui.{module}.iface", None, raising=False)
    flow = checked.workflow
    flow.sample.set(SIZE=3, STRATUM_SIZES=["north", "2"])
    for part in (flow.frame, flow.sample, flow.imports["redds"], flow.results, flow.map):
        before = part.values
        answering(lambda part=part: edit_settings(part), lambda x: press(x, "Use these settings"))
        assert part.values == before

    def change(dialog):
        dialog.setParameters({"MAX_GAP": 5})
        press(dialog, "Use these settings")

    answering(lambda: edit_settings(flow.results), change)
    assert flow.results.values == {"MAX_GAP": 5}
    assert states(checked)[2:] == ["Out of date", "Not started"]
