"""What every tool does alike in the desktop: its dialog, its Help button and its layers."""

import re
import shutil
from itertools import groupby
from pathlib import Path

import pytest
from qgis import core, gui
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QApplication, QLabel, QTextBrowser

from kit.layers import copy_of, lines, points, rows, table
from kit.running import Log, algorithm, new_context, outputs, refusal, run
from kit.shared import ROOT
from reddframe.plugin.manual import tool_section
from reddframe.processing_algorithms import ALGORITHMS
from reddframe.processing_algorithms.support.framework.fitting_layers import fit_of, fitting_layers
from reddframe.processing_algorithms.support.framework.topics import topic_of

pytestmark = pytest.mark.slow

NAMES = [tool.ID for tool in ALGORITHMS]


@pytest.fixture
def project(monkeypatch):
    for module in ("Postprocessing", "ParametersPanel", "AlgorithmDialog"):
        monkeypatch.setattr(f"processing.gui.{module}.iface", None, raising=False)
    yield core.QgsProject.instance()
    core.QgsProject.instance().clear()


@pytest.fixture(scope="module")
def basin():
    return run("sampledata", SIZE=4, SEED=3, SEASONS=1)


def load(name, **parameters):
    """As a dialog does, with every output set to open."""
    from processing.gui.Postprocessing import handleAlgorithmResults

    tool, context, log = algorithm(name), new_context(), Log()
    for output in outputs(name):
        place = parameters.get(output, "TEMPORARY_OUTPUT")
        parameters[output] = core.QgsProcessingOutputLayerDefinition(place, context.project())
    results, succeeded = tool.run(parameters, context, log)
    assert succeeded, log.lines
    assert handleAlgorithmResults(tool, context, log), log.lines
    return results


def names_in(project):
    return sorted(layer.name() for layer in project.mapLayers().values())


def creek():
    return lines([[(0, 3000), (0, 0)]])


def test_the_toolbox_sorts_the_groups_into_the_order_of_the_work(provider):
    model = gui.QgsProcessingToolboxProxyModel(None, core.QgsApplication.processingRegistry())
    tops = (model.index(row, 0) for row in range(model.rowCount()))
    (ours,) = (index for index in tops if index.data() == "ReddFrame")
    shown = [model.index(row, 0, ours).data() for row in range(model.rowCount(ours))]
    assert shown == list(dict.fromkeys(tool.group() for tool in provider.in_order()))
    assert shown[:3] == ["1. Sample frame", "2. Sample design", "3. Field data"]


def test_every_tool_groups_its_advanced_parameters_and_knows_its_inputs():
    for name in NAMES:
        parameters = algorithm(name).parameterDefinitions()
        advanced = [p.name() for p in parameters if p.flags() & p.Flag.FlagAdvanced]
        topics = [topic for topic, _ in groupby(topic_of(name, p) for p in advanced)]
        assert len(topics) == len(set(topics)), name
        for p in parameters:
            if p.type() == "source" and not p.flags() & p.Flag.FlagOptional:
                assert fit_of(name, p.name()), f"Say which layer fits {name}'s {p.name()}."


def test_every_help_button_opens_the_tool_s_own_section():
    reference = (ROOT / "docs/tools.md").read_text(encoding="utf-8")
    for tool in map(algorithm, NAMES):
        assert f"`{tool.id()}`" in tool_section(reference, QUrl(tool.helpUrl()).fragment())
    for tool in map(algorithm, ("markrecapture", "runseason")):
        assert QDesktopServices.openUrl(QUrl(tool.helpUrl()))
        (window,) = (w for w in QApplication.topLevelWidgets() if w.isVisible())
        heading = window.findChild(QTextBrowser).textCursor().block().text()
        window.close()
        assert heading == tool.displayName()


def test_dialogs_open_on_the_layers_that_fit(basin, project):
    given = {name: basin[name].clone() for name in outputs("sampledata")}
    project.addMapLayers(list(given.values()))
    (first,) = fitting_layers(algorithm("drawsample"), list(given.values()), None).values()
    assert first == given["SAMPLE"]  # for want of a frame that has no draw
    load("buildframe", INPUT=given["STREAMS"])
    attached = load("attachobservations", INPUT=given["REDDS"], FRAME=given["SAMPLE"])["OUTPUT"]
    classified = load("classifyspecies", REDDS=attached)["OUTPUT"]
    load("estimateredds", SAMPLE=given["SAMPLE"], REDDS=classified, REPLICATES=5)
    wrong = project.addMapLayer(copy_of(given["SAMPLE"], role=None, issue="gap"))

    def opened_on(name, active=wrong):
        found = fitting_layers(algorithm(name), list(project.mapLayers().values()), active)
        return {key: x.name().removesuffix(" (simulated)") for key, x in found.items()}

    assert opened_on("buildframe") == {"INPUT": "Streams"}
    assert opened_on("drawsample") == {"INPUT": "Frame"}
    assert opened_on("crewpackage") == {"SAMPLE": "Sample"}
    assert opened_on("attachobservations") == {"INPUT": "Redds", "FRAME": "Sample"}
    assert opened_on("attachobservations", given["FISH"])["INPUT"] == "Live fish"
    assert opened_on("classifyspecies") == {"REDDS": "Attached observations"}
    assert opened_on("estimateredds")["REDDS"] == "Classified redds"
    assert opened_on("reddstoadults") == {"INPUT": "Redd totals, published method"}
    assert opened_on("predictreaches") == {"INPUT": "Frame", "HISTORY": "Earlier seasons"}
    season = dict(SAMPLE="Sample", REDDS="Redds", FISH="Live fish", CARCASSES="Carcasses")
    assert opened_on("runseason") == {**season, "VISITS": "Visits"}

    dialog = algorithm("runseason").create().createCustomParametersWidget(None)
    shown = {name: w.parameterValue() for name, w in dialog.mainWidget().wrappers.items()}
    headings = [label.text() for label in dialog.findChildren(QLabel, "topic")]
    dialog.close()
    for name in (*season, "VISITS"):
        assert shown[name] == given[name].id()
    assert not shown["HISTORY"]
    assert headings[:2] == ["Report", "Adults from redds"]
    assert algorithm("runseason").parameterDefinition("VISITS").defaultValue() is None

    project.addMapLayer(given["VISITS"].clone()).setName("Visits of another river")
    assert "VISITS" not in opened_on("runseason")


def test_empty_side_outputs_are_written_but_not_loaded_and_names_differ(project, tmp_path):
    file = tmp_path / "excluded.gpkg"
    results = load("buildframe", INPUT=creek(), EXCLUDED=str(file))
    assert names_in(project) == ["Frame", "Network issues"]
    assert {"OUTPUT", "EXCLUDED", "ISSUES"} <= set(results)
    assert core.QgsVectorLayer(str(file)).isValid()
    for _ in range(2):
        load("buildframe", INPUT=creek())
    assert names_in(project)[:3] == ["Frame", "Frame 2", "Frame 3"]


def test_the_attribute_table_is_tidy_and_its_values_are_not(tmp_path):
    stream = lines([[(1000, 4000), (0, 0)]])  # 4,123.106 m long
    frame = run("buildframe", INPUT=stream)["OUTPUT"]
    file = str(tmp_path / "sample.gpkg")
    sample = run("drawsample", INPUT=frame, SIZE=1, SEED=1, OUTPUT=file)["OUTPUT"]
    fields, first = sample.fields(), next(sample.getFeatures())
    shown = [column.name for column in sample.attributeTableConfig().columns() if column.name]
    assert shown[:6] == ["reach_id", "unit_id", "stream", "role", "draw_order", "status"]
    assert fields.names()[1 : frame.fields().count() + 1] == frame.fields().names()
    choices = [
        x for item in fields.field("status").editorWidgetSetup().config()["map"] for x in item
    ]
    assert choices[1:] == ["surveyed", "refused", "inaccessible", "nontarget"]

    index, setup = fields.indexOf("length_m"), fields.field("length_m").editorWidgetSetup()
    formatter = core.QgsApplication.fieldFormatterRegistry().fieldFormatter(setup.type())
    text = formatter.representValue(sample, index, setup.config(), None, first["length_m"])
    assert re.sub(r"\D", "", text) == "2062"

    if not gui.QgsGui.editorWidgetRegistry().factories():
        gui.QgsGui.editorWidgetRegistry().initEditors()
    sample.startEditing()
    form = gui.QgsAttributeForm(sample, first)
    form.changeAttribute("status", "refused")
    assert form.save()
    assert sample.commitChanges()
    saved = sample.getFeature(first.id())
    assert saved["status"] == "refused"
    assert saved["length_m"] == pytest.approx(17**0.5 * 500, abs=1e-6)


def test_what_crews_measured_is_neither_rounded_nor_locked():
    redds = points([(1, 500)], date=["2024-11-05"], latitude=[41.123456789], status=["new"])
    frame = run("buildframe", INPUT=creek())["OUTPUT"]
    attached = run("attachobservations", INPUT=redds, FRAME=frame)["OUTPUT"]
    for name in ("latitude", "status"):
        assert attached.fields().field(name).editorWidgetSetup().type() in ("", "TextEdit")
        assert not attached.editFormConfig().readOnly(attached.fields().indexOf(name))


def test_a_second_run_keeps_ticks_names_and_layouts(basin, project, tmp_path):
    file = str(tmp_path / "season.gpkg")
    given = dict(SAMPLE=basin["SAMPLE"], REDDS=copy_of(basin["REDDS"], range(12)))
    given |= dict(GEOPACKAGE=file, SPECIES="coho", REPLICATES=5, SEED=1)
    load("runseason", **given)
    root = project.layerTreeRoot()
    nodes = {node.customProperty("reddframe/layer"): node for node in root.findLayers()}
    assert len(nodes) < 10 < len(core.QgsVectorLayer(file).dataProvider().subLayers())
    reaches, before = nodes["reaches"].layer(), nodes["redds"].layer().featureCount()
    key = reaches.renderer().rootRule().descendants()[-1].ruleKey()
    reaches.renderer().checkLegendSymbolItem(key, False)
    reaches.setName("My reaches")
    nodes["redds"].setItemVisibilityChecked(False)
    nodes["sample"].setItemVisibilityChecked(True)
    for layout in project.layoutManager().layouts():
        layout.setName(f"My {layout.name()}")
    layouts, names = [x.name() for x in project.layoutManager().layouts()], names_in(project)

    load("runseason", **{**given, "REDDS": copy_of(given["REDDS"], range(before - 1))})
    assert nodes["redds"].layer().featureCount() == before - 1
    assert [nodes[name].isVisible() for name in ("redds", "sample")] == [False, True]
    assert not reaches.renderer().rootRule().findRuleByKey(key).active()
    assert names_in(project) == names
    assert [x.name() for x in project.layoutManager().layouts()] == layouts


def test_the_crew_s_project_opens_wherever_its_folder_is_copied(basin, tmp_path):
    (folder := tmp_path / "crew").mkdir()
    given = dict(SAMPLE=basin["SAMPLE"], GEOPACKAGE=str(folder / "o'neil & é.gpkg"), LOAD=False)
    file = Path(run("crewpackage", **given, PROJECT="TEMPORARY_OUTPUT").results["PROJECT"])
    assert file == folder / "o'neil & é.qgs"
    assert "in the folder of" in refusal("crewpackage", **given, PROJECT=str(tmp_path / "a.qgs"))
    shutil.move(folder, tmp_path / "phone")

    opened, moved = core.QgsProject(), str(tmp_path / "phone" / file.name)
    assert opened.read(moved)
    layers = [node.layer() for node in opened.layerTreeRoot().findLayers()]
    assert len(layers) == 8
    assert all(layer.isValid() and "phone" in layer.source() for layer in layers)
    assert opened.readEntry("Paths", "/Absolute") == ("false", True)
    assert opened.crs() == basin["SAMPLE"].crs()
    redds = layers[0]
    assert redds.fields().field("species").editorWidgetSetup().type() == "ValueMap"
    assert redds.renderer().type() == "RuleRenderer"
    assert [layer.readOnly() for layer in layers] == [False] * 4 + [True] * 4

    assert opened.write()  # from now on it may hold the user's work
    opened.clear()
    given["GEOPACKAGE"] = moved.replace(".qgs", ".gpkg")
    assert "did not write" in refusal("crewpackage", **given, PROJECT=moved)


def test_a_message_of_many_seasons_is_given_once():
    years = range(2001, 2021)
    dates = [f"{year}-11-05" for year in years]
    redds = rows("redds", reach_id=["A"] * 20, date=dates, redd_id=list(map(str, years)))
    frame = lines([[(0, 1000), (0, 0)]], reach_id=["A"], status=["surveyed"])
    result = run("estimateredds", SAMPLE=frame, REDDS=redds, SPECIES="coho", REPLICATES=5)
    assert result.log.count("No redd was ever revisited") == 1
    assert "Seasons 2001-02 to 2020-21. No redd was ever revisited" in result.warnings
    assert len(result.log.splitlines()) < 20
    assert len(table(result["TOTALS"])) == 20
