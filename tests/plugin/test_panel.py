"""The season panel's frame and sample: its states, its memory, and the clicks on the map."""

import shutil

import pytest
from qgis.core import QgsPointXY, QgsProject, QgsVectorLayer, edit
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel, QMenu, QMessageBox

from kit.layers import lines, table
from kit.panel import answering, click_map, menu_action, pick, press, settle, states
from kit.panel_window import choose_river, layer_named, look_at, open_panel, run_step
from kit.running import run

NEW, DONE, STALE = "Not started", "Done", "Out of date"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "work").mkdir()
    return tmp_path / "work"


@pytest.fixture
def panel(folder):
    yield from open_panel(folder)


@pytest.fixture
def drawn(panel, folder):
    choose_river(panel, folder, "<b>Mill</b> & Co")
    panel.cards[1].size_box.setValue(3)
    panel.workflow.sample.set(SEED=7)
    run_step(panel, 1)
    assert states(panel) == [DONE, DONE, NEW, NEW], [card.text.text() for card in panel.cards]
    return panel


def sample():
    return table(layer_named("Sample")).sort_values("draw_order")


def to_survey():
    rows = sample()
    return list(rows.reach_id[(rows.role == "base") & (rows.status.fillna("") == "")])


def right_click(panel, metres):
    menu, point = QMenu(panel), look_at(panel, metres)
    panel.marking.add_to_menu(menu, point)
    panel.placing.add_to_menu(menu, point)
    return menu


def mark(panel, reach, title):
    menu = right_click(panel, sample().set_index("reach_id").mouth_m[reach] + 1500)
    menu_action(menu, f"Reach {reach}, <b>Mill</b> && Co", title).trigger()
    settle(panel)


def place(panel, title, metres):
    press(panel.cards[0], title)
    point = look_at(panel, metres)
    near = QgsPointXY(point.x(), point.y() + 5 * panel.iface.canvas.mapUnitsPerPixel())
    click_map(panel.iface.canvas, near)


def test_it_draws_what_the_tools_draw_in_a_batch(drawn, folder):
    frame = run("buildframe", INPUT=layer_named("river"), MIN_LENGTH=2900, MAX_LENGTH=3100)
    alone = run("drawsample", INPUT=frame["OUTPUT"], SIZE=3, SEED=7).OUTPUT
    assert list(sample().reach_id) == list(alone.sort_values("draw_order").reach_id)
    assert drawn.cards[0].text.text() == "8 reaches, 24.0 km in all."
    assert drawn.cards[1].text.text() == "3 of 8 reaches to survey."
    assert layer_named("Sample").source() == f"{folder / 'Mill frame.gpkg'}|layername=sample"


def test_a_marked_reach_gives_way_to_the_next_spare_until_the_mark_is_cleared(drawn):
    first, second, third, spare, later = list(sample().reach_id)[:5]
    layer = layer_named("Sample")
    (rule,) = (x for x in layer.renderer().legendSymbolItems() if x.label() == "Spare")
    layer.renderer().checkLegendSymbolItem(rule.ruleKey(), False)
    mark(drawn, first, "Mark as refused")
    assert drawn.notice.text() == (
        f"Reach {first} is marked as refused. Reach {spare} (<b>Mill</b> & Co) is to be surveyed "
        "in its place."
    )
    mark(drawn, spare, "Mark as nontarget")
    assert to_survey() == [second, third, later]
    assert drawn.cards[1].text.text() == "3 of 8 reaches to survey, 1 refused, 1 nontarget."
    mark(drawn, first, "Clear the mark")
    assert to_survey() == [first, second, third]
    assert layer_named("Sample") is layer
    (rule,) = (x for x in layer.renderer().legendSymbolItems() if x.label() == "Spare")
    assert not layer.renderer().legendSymbolItemChecked(rule.ruleKey())
    ours = [x for x in drawn.findChildren(QLabel) if "<b>" in x.text()]
    assert {label.textFormat() for label in ours} == {Qt.TextFormat.PlainText}


def test_a_status_that_is_typed_in_the_table_takes_its_spare_at_the_next_run(drawn):
    order, layer = list(sample().reach_id), layer_named("Sample")
    with edit(layer):
        (row,) = layer.getFeatures(f"reach_id = {order[0]}")
        layer.changeAttributeValue(row.id(), layer.fields().indexOf("status"), "inaccessible")
    assert states(drawn)[1] == STALE
    run_step(drawn, 1)
    assert to_survey() == order[1:4]


def test_a_barrier_shortens_the_frame_and_the_draw_keeps_its_ids_and_order(drawn):
    before = sample()
    place(drawn, "Place a barrier", 18_000)
    assert states(drawn)[:2] == [STALE, STALE]
    assert drawn.cards[0].text.text() == "Changed since the last run: Barriers."
    answering(lambda: run_step(drawn, 1))
    assert sample().length_m.sum() == pytest.approx(18_000, abs=100)
    assert list(sample().reach_id)[:6] == list(before.reach_id[before.mouth_m < 17_000])
    menu_action(right_click(drawn, 18_000), "Remove this barrier").trigger()
    run_step(drawn, 0)
    assert drawn.cards[0].text.text().endswith("24.0 km in all.")


def test_a_click_far_from_any_stream_places_nothing(panel, folder):
    choose_river(panel, folder)
    press(panel.cards[0], "Place an outlet")
    point = look_at(panel, 100)
    click_map(panel.iface.canvas, QgsPointXY(point.x(), point.y() + 3000))
    assert panel.notice.text().startswith("There is no stream there.")
    assert "OUTLETS" not in panel.workflow.frame.values


def test_a_new_draw_needs_consent_and_keeps_the_marks_and_the_old_draw(drawn, folder):
    order = list(sample().reach_id)
    mark(drawn, order[0], "Mark as refused")
    drawn.cards[1].size_box.setValue(4)
    answering(lambda: run_step(drawn, 1), QMessageBox.reject)
    assert (states(drawn)[1], to_survey()) == (STALE, order[1:4])
    answering(lambda: run_step(drawn, 1), lambda box: press(box, "Draw again"))
    assert (states(drawn)[1], to_survey()) == (DONE, order[1:5])
    old = table(QgsVectorLayer(f"{folder / 'Mill frame.gpkg'}|layername=sample"))
    assert (old.role == "base").sum() == 4  # three, and the one that was refused


def test_marks_survive_a_run_that_is_cancelled_just_after_the_new_draw(drawn):
    order, flow = list(sample().reach_id), drawn.workflow
    mark(drawn, order[0], "Mark as refused")
    drawn.cards[1].size_box.setValue(4)

    def draw_and_cancel(box):
        press(box, "Draw again")
        layer_named("Sample").dataSourceChanged.connect(flow.cancel)

    answering(lambda: run_step(drawn, 1), draw_and_cancel)
    layer_named("Sample").dataSourceChanged.disconnect(flow.cancel)
    assert to_survey() == order[:4]
    assert states(drawn)[1] == STALE
    run_step(drawn, 1)
    assert to_survey() == order[1:5]


def test_neither_unsaved_edits_nor_a_filter_reach_the_next_step(drawn):
    layer = layer_named("Frame")
    layer.startEditing()
    layer.deleteFeature(1)
    run_step(drawn, 1)
    assert drawn.notice.text() == "'Frame' has unsaved edits. Save or discard them first."
    layer.rollBack()
    assert (states(drawn)[:2], len(sample())) == ([DONE, DONE], 8)
    layer_named("Frame").setSubsetString("reach_id < 4")
    layer_named("Sample").setSubsetString("role = 'base'")
    assert states(drawn)[:2] == [DONE, DONE]
    for part, name in ((drawn.workflow.sample, "INPUT"), (drawn.workflow.results, "SAMPLE")):
        assert QgsVectorLayer(part.parameters()[name]).featureCount() == 8


def test_a_copy_of_the_folder_is_up_to_date_and_uses_its_own_files(drawn, folder):
    project = QgsProject.instance()
    project.write()
    project.clear()
    assert states(drawn) == [NEW] * 4
    copy = shutil.copytree(folder, folder.with_name("copy"), copy_function=shutil.copyfile)
    project.read(str(copy / "Mill.qgs"))
    assert states(drawn) == [DONE, DONE, NEW, NEW]
    assert drawn.cards[1].size_box.value() == 3
    mark(drawn, to_survey()[0], "Mark as refused")
    assert layer_named("Sample").source().startswith(str(copy))
    original = table(QgsVectorLayer(f"{folder / 'Mill frame.gpkg'}|layername=sample"))
    assert "refused" not in set(original.status)


def test_a_failure_gives_the_tool_s_message_until_a_setting_changes(panel, folder):
    choose_river(panel, folder)
    panel.workflow.frame.set(MAX_LENGTH=100.0)
    run_step(panel, 0)
    assert states(panel)[0] == "Failed"
    assert "length" in panel.cards[0].text.text()
    assert "Traceback" not in panel.cards[0].text.text()
    panel.workflow.frame.set(MAX_LENGTH=None)
    assert states(panel)[0] == NEW
    QgsProject.instance().removeMapLayer(layer_named("river"))
    panel.run()
    assert panel.notice.text() == "The layer for 'Flowlines' is no longer there. Choose it again."


@pytest.mark.parametrize("stop", ["cancel", "close the project"])
def test_a_run_that_is_stopped_leaves_no_result(panel, folder, stop):
    choose_river(panel, folder)
    pick(panel.cards[1].method, "All are surveyed (a census)")
    press(panel, "Run all steps")
    assert panel.cards[0].badge.text() == "Running"
    if stop == "cancel":
        press(panel, "Cancel")
    else:
        QgsProject.instance().clear()
    settle(panel)
    assert states(panel)[1:] == [NEW] * 3
    assert ("cancelled" in panel.notice.text()) == (stop == "cancel")


def test_nothing_is_run_until_the_project_has_a_folder(panel, folder):
    choose_river(panel, folder)
    QgsProject.instance().setFileName("")
    run_step(panel, 0)
    assert panel.notice.text().startswith("Save the project first.")
    assert states(panel)[0] == NEW


@pytest.mark.parametrize("entry", ["{", '{"format": 2, "sections": {}}', '{"format": 1}', "[]"])
def test_settings_that_cannot_be_read_are_reported_and_left_alone(panel, entry):
    project = QgsProject.instance()
    project.writeEntry("reddframe", "panel", entry)
    project.write()
    project.read()
    assert "damaged or from a later ReddFrame" in panel.notice.text()
    project.write()
    assert project.readEntry("reddframe", "panel")[0] == entry


def test_a_programme_s_own_reaches_keep_their_draw_and_take_its_spares(panel):
    paths = [[(2000 * (i + 1), 0), (2000 * i, 0)] for i in range(4)]
    own = lines(paths, "river", reach_id=[11, 12, 13, 14], draw_order=[2, 4, 1, 3])
    QgsProject.instance().addMapLayer(own)
    pick(panel.cards[0].method, "My own reaches")
    pick(panel.cards[0].lines.choice, "river")
    panel.workflow.frame.set(SIZE=2)
    pick(panel.cards[1].method, "Use the draw in my own reaches")
    run_step(panel, 1)
    assert panel.cards[1].text.text() == "2 of 4 reaches to survey."
    menu_action(right_click(panel, 1000), "Reach 11", "Mark as inaccessible").trigger()
    settle(panel)
    assert to_survey() == [13, 14]
    panel.workflow.frame.set(SIZE=3)
    answering(lambda: run_step(panel, 1))
    assert to_survey() == [13, 14, 12]


def test_a_reach_that_is_deleted_by_hand_leaves_the_frame_and_the_draw(drawn):
    before, layer = sample(), layer_named("Frame")
    top = before.reach_id[before.mouth_m.idxmax()]
    with edit(layer):
        layer.deleteFeatures([row.id() for row in layer.getFeatures(f"reach_id = {top}")])
    assert states(drawn)[:2] == [STALE, STALE]
    answering(lambda: run_step(drawn, 1))
    assert list(sample().reach_id) == [reach for reach in before.reach_id if reach != top]
    assert drawn.cards[1].text.text() == "3 of 7 reaches to survey."
    drawn.workflow.frame.set(TOLERANCE=25.0)
    answering(lambda: run_step(drawn, 0), QMessageBox.reject)
    assert layer.featureCount() == 7
    answering(lambda: run_step(drawn, 0), lambda box: press(box, "Rebuild the frame"))
    assert layer.featureCount() == 8
