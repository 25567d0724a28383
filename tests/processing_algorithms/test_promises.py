"""The promises, each tested on every algorithm that the provider registers."""

import csv
import json
import math
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from qgis import core

from kit.cases import case_for, main_table, with_main
from kit.layers import copy_of, map_tips, package_layers, points, table
from kit.layers import layer as new_layer
from kit.running import (
    Log,
    Run,
    algorithm,
    documents,
    in_background,
    new_context,
    outputs,
    packages,
    refusal,
    run,
    save,
    temporary,
)
from kit.shared import ROOT
from reddframe.processing_algorithms import ALGORITHMS

NASTY = '=1+1 o\'neil "x"; drop table t; -- <b>é</b> [% 1 %] \\'


def nothing_vanishes(name, case, folder, request):
    result = run(name, **case.parameters)
    assert case.accounted(result, main_table(case))
    assert re.search(case.counts, result.log), result.log
    _ends_with_a_summary_and_its_warnings(result)


def _ends_with_a_summary_and_its_warnings(result):
    ending = result.log.partition("\nResults: ")[0].rpartition("Summary:\n")[2]
    summary, count, warnings = re.split(r"\n(No warnings\.|\d+ warnings?:)\n?", ending)
    assert "Written: " in summary
    assert warnings == result.warnings
    assert (count == "No warnings.") == (not warnings)


def a_wrong_input_gets_one_message(name, case, folder, request):
    assert case.named in refusal(name, **{**case.parameters, **case.wrong})
    for parameter in algorithm(name).parameterDefinitions():
        if parameter.type() == "source" and parameter.name() in case.parameters:
            bare = core.QgsVectorLayer("None?field=other:string", "bare", "memory")
            bare.dataProvider().addFeature(core.QgsFeature(bare.fields()))
            assert "'bare'" in refusal(name, **{**case.parameters, parameter.name(): bare})


def zero_is_not_missing(name, case, folder, request):
    assert case.zeros(run(name, **case.parameters))


def row_order_changes_nothing(name, case, folder, request):
    shuffled = case.parameters
    if case.main:
        shuffled = with_main(case, np.random.RandomState(1).permutation(len(main_table(case))))
    one, other = run(name, **case.parameters), run(name, **shuffled)
    ones, others = _layers(name, one), _layers(name, other)
    if not ones:  # its one result is a picture
        assert (
            Path(one.results["OUTPUT"]).read_bytes() == Path(other.results["OUTPUT"]).read_bytes()
        )
    assert ones.keys() == others.keys()
    for key in ones:
        pd.testing.assert_frame_equal(_sorted(ones[key]), _sorted(others[key]))


def _layers(name, result):
    """Those of the outputs, and those inside each package."""
    inside = {(p, key): x for p in packages(name) for key, x in result.layers(p).items()}
    return {output: result[output] for output in outputs(name)} | inside


def _sorted(layer, rename=str):
    rows = (
        table(layer)
        .rename(columns=rename)
        .drop(columns=["line", "feature", "fid"], errors="ignore")
        .astype(str)
    )
    rows = rows.replace(r"features? \d[\d, ]*", "features", regex=True)  # numbered by their order
    return rows.sort_values(list(rows.columns), ignore_index=True)


def it_runs_in_the_background_with_progress(name, case, folder, request):
    tool, log, context, steps = algorithm(name), Log(), new_context(), []
    assert tool.flags() & tool.Flag.FlagCanCancel
    log.progressChanged.connect(steps.append)
    files = documents(name, folder) if packages(name) else temporary(name)
    parameters = {**files, **dict.fromkeys(outputs(name), "memory:"), **case.parameters}
    ended = in_background(tool, parameters, context, log)
    assert ended[0], log.lines
    layers = {output: context.getMapLayer(ended[1][output]) for output in outputs(name)}
    assert case.accounted(Run(ended[1] | layers, log), main_table(case))
    assert steps == sorted(steps)
    assert len(set(steps)) > 3
    assert steps[-1] == 100


@pytest.fixture(scope="module")
def desktop(installed, tmp_path_factory):
    """What arrived in a real QGIS desktop, when each tool was run from its dialog."""
    folder = tmp_path_factory.mktemp("desktop")
    job = {}
    for tool in ALGORITHMS:
        (folder / tool.ID).mkdir()
        job[tool.ID] = _on_disk(case_for(tool.ID, folder / tool.ID).parameters, folder / tool.ID)
    (folder / "job.json").write_text(json.dumps(job))
    said = installed.desktop(ROOT / "tests/kit/desktop.py", REDDFRAME_JOB=str(folder / "job.json"))
    report = json.loads((folder / "report.json").read_text())
    assert all("batch" in report.get(name, ()) for name in job), said
    return report


def it_runs_from_its_dialog(name, case, folder, request):
    arrived = request.getfixturevalue("desktop")[name]
    assert "error" not in arrived, arrived["error"]
    files = {o: arrived[o]["path"] for o in temporary(name) if o in arrived}
    for output in outputs(name):
        has_rows = core.QgsVectorLayer(arrived["batch"][output]).featureCount() > 0
        assert (output in files) == (has_rows or output == outputs(name)[0]), output
        files.setdefault(output, arrived["batch"][output])
    assert case.accounted(Run(files, Log()), main_table(case))


def it_runs_in_a_batch(name, case, folder, request):
    files = request.getfixturevalue("desktop")[name]["batch"]
    assert case.accounted(Run(files, Log()), main_table(case))


def it_runs_in_a_model(name, case, folder, request):
    child = core.QgsProcessingModelChildAlgorithm(f"reddframe:{name}")
    child.setChildId("step")
    for key, value in _on_disk(case.parameters, folder).items():
        source = core.QgsProcessingModelChildParameterSource.fromStaticValue(value)
        child.addParameterSources(key, [source])
    wanted = {output: core.QgsProcessingModelOutput(output, output) for output in temporary(name)}
    for key, output in wanted.items():
        output.setChildId("step")
        output.setChildOutputName(key)
    child.setModelOutputs(wanted)
    model = core.QgsProcessingModelAlgorithm("model")
    model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    files = {output: str(folder / f"{output} out.gpkg") for output in wanted}
    files |= documents(name, folder)
    sinks = {
        parameter.name(): files[parameter.description()]
        for parameter in model.destinationParameterDefinitions()
    }
    log = Log()
    assert model.run(sinks, new_context(), log)[1], log.lines
    assert case.accounted(Run(files, log), main_table(case))


def it_runs_in_qgis_process(name, case, folder, request):
    given = _on_disk(case.parameters, folder)
    given = {key: value[0] if isinstance(value, list) else value for key, value in given.items()}
    files = {output: str(folder / f"{output} out.gpkg") for output in outputs(name)}
    pages = documents(name, folder)
    request.getfixturevalue("installed").run(name, **given, **files, **pages)
    assert all(Path(path).stat().st_size for path in pages.values())
    assert case.accounted(Run(files | pages, Log()), main_table(case))


def _on_disk(parameters, folder):
    return {
        key: save(value, folder / f"{key}.gpkg")
        if isinstance(value, core.QgsVectorLayer)
        else value
        for key, value in parameters.items()
    }


def it_honours_the_selection(name, case, folder, request):
    sources = [p.name() for p in algorithm(name).parameterDefinitions() if p.type() == "source"]
    if case.main not in sources:
        assert not set(sources) & set(case.parameters)
        return
    layer = core.QgsProject.instance().addMapLayer(case.parameters[case.main])
    half = layer.featureCount() // 2
    layer.selectByIds([feature.id() for feature in layer.getFeatures()][:half])
    selection = core.QgsProcessingFeatureSourceDefinition(layer.id(), True)
    result = run(name, **{**case.parameters, case.main: selection})
    assert case.accounted(result, main_table(case)[:half])
    core.QgsProject.instance().clear()


def its_layers_arrive_named_and_styled(name, case, folder, request):
    arrived = request.getfixturevalue("desktop")[name]
    loaded = [output for output in outputs(name) if output in arrived]
    for output in map(algorithm(name).parameterDefinition, loaded):
        title = arrived[output.name()]["name"].replace(", published method", "")
        assert title == f"{output.description()} (simulated)"
        assert arrived[output.name()]["style"] != "singleSymbol"

    package = folder / "all.gpkg"
    inside = {o: f"ogr:dbname='{package}' table=\"{o}\" (geom)" for o in outputs(name)}
    result = run(name, **case.parameters, **inside)
    for output in inside:
        assert _is_styled(core.QgsVectorLayer(f"{package}|layername={output}"))
    assert len(arrived["groups"]) == len(packages(name))
    for output, (title, group) in zip(packages(name), arrived["groups"].items()):
        assert title.endswith(" (simulated)")
        tables = [layer["table"] for layer in group]
        assert tables == [table for table in result.layers(output) if table in tables]
        assert all(layer["name"].endswith(" (simulated)") for layer in group)
        assert "singleSymbol" not in [layer["style"] for layer in group]
        assert all(map(_is_styled, result.layers(output).values()))
    assert arrived["layers"] == len(loaded) + sum(map(len, arrived["groups"].values()))


def _is_styled(layer):
    """Not in QGIS's default style, and no feature is left without a symbol."""
    assert layer.isValid()
    assert layer.attributeAlias(layer.fields().lookupField("simulated")) == "Simulated"
    if not layer.isSpatial():
        return True
    assert layer.mapTipTemplate()
    renderer, context = layer.renderer().clone(), core.QgsRenderContext()
    context.expressionContext().appendScope(core.QgsExpressionContextUtils.layerScope(layer))
    renderer.startRender(context, layer.fields())
    drawn = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        drawn.append(renderer.willRenderFeature(feature, context))
    renderer.stopRender(context)
    return renderer.type() != "singleSymbol" and all(drawn)


class _TooLateToCancel(Log):
    """Notes whether a run that had changed any of these files would still have heard a cancel."""

    def __init__(self, paths):
        super().__init__()
        self.times = {path: path.stat().st_mtime_ns for path in paths}
        self.asked = self.too_late = False

    def isCanceled(self):
        self.asked = True
        self.too_late |= any(path.stat().st_mtime_ns != at for path, at in self.times.items())
        return False


def a_failed_or_cancelled_run_harms_nothing(name, case, folder, request):
    out = folder / "out"
    out.mkdir()
    package = save(points([(0, 0)], gauge=["A"]), out / "mine.gpkg")
    first, others = outputs(name)[:1], outputs(name)[1:]
    files = dict.fromkeys(first, f"ogr:dbname='{package}' table=\"new\" (geom)")
    files |= {output: save(points([(0, 0)]), out / f"{output}.shp") for output in others}
    for output, path in documents(name, out).items():
        files[output] = path
        if output in packages(name):  # an earlier result, beside a layer of the user's
            save(points([(0, 0)], gauge=["A"]), f"ogr:dbname='{path}' table=\"mine\" (geom)")
            run(name, **case.parameters, **{output: path})
        else:
            Path(path).write_text("mine")
    before = {path: path.read_bytes() for path in out.iterdir()}

    refusal(name, **{**case.parameters, **case.wrong, **files})
    for percent in (0, 30, 71, 99):
        log = Log()
        log.progressChanged.connect(lambda now, log=log, at=percent: now > at and log.cancel())
        assert "Cancelled" in refusal(name, log, **case.parameters, **files)
    assert {path: path.read_bytes() for path in out.iterdir()} == before

    log = _TooLateToCancel(before)
    result = run(name, log, **case.parameters, **files)
    assert log.asked
    assert not log.too_late
    for path in (package, *(files[output] for output in packages(name))):
        assert table(package_layers(path)["mine"]).gauge.tolist() == ["A"]
    if first:
        with closing(sqlite3.connect(package)) as database:
            assert database.execute("SELECT count(*) FROM new").fetchone()[0] > 0
    else:
        assert case.accounted(result, main_table(case))


def text_stays_text(name, case, folder, request):
    parameters = with_main(case, **{case.text: NASTY}) if case.text else case.parameters
    tables = {output: str(folder / f"{output} out.csv") for output in outputs(name)}
    pages = documents(name, folder) if packages(name) else {}
    run(name, **parameters, **tables, **pages)
    for path in map(Path, pages.values()):
        if path.suffix in (".html", ".gpx"):
            assert "<b>é" not in path.read_text(encoding="utf-8")
    cells = set()
    for path in tables.values():
        with open(path, encoding="utf-8-sig", newline="") as file:
            cells.update(cell for row in csv.reader(file) for cell in row)
    assert not [cell for cell in cells if cell.startswith(("=", "@"))]
    assert (f"'{NASTY}" in cells) == bool(case.text and tables)

    odd = "it's; drop -- é"
    package = folder / "o'neil & co.gpkg"
    inside = {output: f"{package}|layername={odd} {output}" for output in outputs(name)}
    whole = {output: str(folder / f"{odd} & {output}.gpkg") for output in packages(name)}
    layers = _layers(name, run(name, **parameters, **inside, **whole)).values()
    assert all(map(_is_styled, layers))
    assert any((table(layer) == NASTY).any(axis=None) for layer in layers) == bool(case.text)
    assert not [tip for layer in layers for tip in map_tips(layer, 20) if "<b>é" in tip]


def a_header_stays_text(name, case, folder, request):
    parameters = with_main(case, **{"@sum(1)": "x"}) if case.main else case.parameters
    tables = {output: str(folder / f"{output} out.csv") for output in outputs(name)}
    run(name, **parameters, **tables)
    for path in tables.values():
        with open(path, encoding="utf-8-sig", newline="") as file:
            assert not [cell for cell in next(csv.reader(file)) if cell.startswith("@")]


def other_tables_and_sheets_are_kept(name, case, folder, request):
    database, book = folder / "mine.sqlite", folder / "mine.xlsx"
    for path in (database, book):
        save(points([(0, 0)], gauge=["A"]), path)
    before = book.read_bytes()
    for output in outputs(name):
        said = refusal(name, **case.parameters, **{output: f"{book}|layername=new"})
        assert "also holds 'mine'" in said
    assert book.read_bytes() == before

    inside = {output: f"{database}|layername={output}" for output in outputs(name)}
    assert case.accounted(run(name, **case.parameters, **inside), main_table(case))
    assert table(core.QgsVectorLayer(f"{database}|layername=mine")).gauge.tolist() == ["A"]


def _with_every_layer(case, change):
    """The parameters with each input layer or CSV file changed as a table of columns."""
    parameters = dict(case.parameters)
    for key, given in case.parameters.items():
        if isinstance(given, core.QgsVectorLayer):
            columns = {
                field: list(map(_cell(field), given.getFeatures())) for field in _fields(given)
            }
            parameters[key] = copy_of(given, fields=[], **change(columns))
        elif isinstance(given, str) and given.endswith(".csv"):
            parameters[key] = given.replace(".csv", " changed.csv")
            columns = pd.read_csv(given, dtype=str).to_dict("list")
            pd.DataFrame(change(columns)).to_csv(parameters[key], index=False)
    return parameters


def _fields(layer):
    return [field for field in layer.fields().names() if field != "fid"]


def _cell(field):
    return lambda feature: None if feature[field] == core.NULL else feature[field]


def _in_files(name, folder):
    files = {output: str(folder / f"{output} out.gpkg") for output in outputs(name)}
    return files | documents(name, folder)


def field_names_may_be_in_capitals(name, case, folder, request):
    (other := folder / "plain").mkdir()
    plain = _layers(name, run(name, **_with_every_layer(case, dict), **_in_files(name, other)))
    parameters = _with_every_layer(case, lambda own: {k.upper(): v for k, v in own.items()})
    capitals = _layers(name, run(name, **parameters, **_in_files(name, folder)))
    assert capitals.keys() == plain.keys()
    for key, layer in capitals.items():
        assert _is_styled(layer), key
        if layer.isSpatial():
            assert _legend(layer) == _legend(plain[key]), key
        if key[-1] != "record":  # which names the fields and fingerprints them
            pd.testing.assert_frame_equal(*(_sorted(x, str.lower) for x in (layer, plain[key])))


def _legend(layer):
    return [entry.label() for entry in layer.renderer().legendSymbolItems()]


def a_decimal_field_may_be_named_fid(name, case, folder, request):
    """Its values are the features' ids, as they are where another GIS wrote it."""

    def with_fid(columns):
        count = len(next(iter(columns.values())))
        return {"FID": [float(number) for number in range(1, count + 1)], **columns}

    result = run(name, **_with_every_layer(case, with_fid), **_in_files(name, folder))
    assert case.accounted(result, main_table(case))


def an_optional_layer_may_be_empty(name, case, folder, request):
    """It is done without, or it is refused by name."""
    kinds = {0: "Point", 1: "LineString", 2: "Polygon", -1: "Point"}
    for parameter in algorithm(name).parameterDefinitions():
        is_optional = parameter.flags() & parameter.Flag.FlagOptional
        if parameter.type() != "source" or not is_optional:
            continue
        given, kind = case.parameters.get(parameter.name()), int(parameter.dataTypes()[0])
        empty = (
            new_layer(kinds.get(kind, "None"), [], other=[])
            if given is None
            else copy_of(given, [])
        )
        empty.setName("nothing")
        parameters = {**case.parameters, parameter.name(): empty}
        (files := folder / parameter.name()).mkdir()
        try:
            result = run(name, **parameters, **_in_files(name, files))
        except core.QgsProcessingException as error:
            said = str(error)
        else:
            assert parameter.name() == case.main or case.accounted(result, main_table(case))
            assert "'nothing'" in result.warnings
            continue
        assert "Traceback" not in said, said
        assert "'nothing'" in said or parameter.name() in said or parameter.description() in said


def an_empty_input_is_no_silent_success(name, case, folder, request):
    for key, given in case.parameters.items():
        parameter = algorithm(name).parameterDefinition(key)
        if parameter.type() == "source" and not parameter.flags() & parameter.Flag.FlagOptional:
            empty, log = copy_of(given, []), Log()
            empty.setName("nothing")
            try:
                said = run(name, log, **{**case.parameters, key: empty}).warnings
            except core.QgsProcessingException as error:
                said = str(error)
            assert "'nothing'" in said, said
            assert "Traceback" not in said, said


def a_number_out_of_range_is_named_with_its_range(name, case, folder, request):
    for parameter in algorithm(name).parameterDefinitions():
        if isinstance(parameter, core.QgsProcessingParameterNumber):
            said = refusal(name, **{**case.parameters, parameter.name(): -1})
            assert f"'{parameter.description()}' ({parameter.name()}) is -1. Give a" in said
            assert f" {parameter.minimum():g} " in said
            assert "is nan" in refusal(name, **{**case.parameters, parameter.name(): math.nan})
        if parameter.name() in ("REPLICATES", "MAX_DISTANCE"):
            most = "100,000" if parameter.name() == "REPLICATES" else "10,000"
            assert most in parameter.help()
            assert f"to {most}." in refusal(name, **{**case.parameters, parameter.name(): 10**9})


def _tables_of_records(name, case):
    """The inputs that a table can serve as, by parameter."""
    kinds = core.QgsProcessing.SourceType
    return {
        p.name(): case.parameters[p.name()]
        for p in algorithm(name).parameterDefinitions()
        if p.type() == "source"
        and kinds.TypeVector in p.dataTypes()
        and kinds.TypeVectorLine not in p.dataTypes()
        and p.name() in case.parameters
    }


def every_column_is_accounted_for(name, case, folder, request):
    tables = _tables_of_records(name, case)
    changed = {key: copy_of(given, **{f"odd_{key}": "x"}) for key, given in tables.items()}
    lines = re.findall("columns used: .*", run(name, **{**case.parameters, **changed}).log)
    assert len(lines) == len(tables) + (name == "importobservations")
    for key, given in changed.items():
        (line,) = (line for line in lines if f"odd_{key}" in line.partition("Not used:")[2])
        assert [field for field in given.fields().names() if field not in line] == []


def a_table_may_be_saved_in_any_way(name, case, folder, request):
    """As UTF-16 with semicolons, decimal commas, a title and empty rows."""
    saved = {}
    for key, given in _tables_of_records(name, case).items():
        if not given.isSpatial():
            cells = table(given).drop(columns="geometry", errors="ignore")
            text = cells.to_csv(index=False, sep=";", decimal=",")
            saved[key] = str(folder / f"{given.name()} {key}.csv")
            Path(saved[key]).write_bytes(f"Winter records\n\n{text};\n;\n".encode("utf-16"))
    if not saved:
        pytest.skip("Its case has no plain table.")
    one, other = run(name, **case.parameters), run(name, **{**case.parameters, **saved})
    ones, others = _layers(name, one), _layers(name, other)
    assert ones.keys() == others.keys()
    for key in ones:
        first, second = (table(layer).select_dtypes("number") for layer in (ones[key], others[key]))
        shared = first.columns.intersection(second.columns).difference(["line", "feature", "fid"])
        assert len(first) == len(second) or key[-1] == "record", key
        assert second[shared].sum().tolist() == pytest.approx(first[shared].sum().tolist()), key


PROMISES = [
    nothing_vanishes,
    a_wrong_input_gets_one_message,
    zero_is_not_missing,
    row_order_changes_nothing,
    it_runs_in_the_background_with_progress,
    it_runs_from_its_dialog,
    it_runs_in_a_batch,
    it_runs_in_a_model,
    it_runs_in_qgis_process,
    it_honours_the_selection,
    its_layers_arrive_named_and_styled,
    a_failed_or_cancelled_run_harms_nothing,
    text_stays_text,
    a_header_stays_text,
    other_tables_and_sheets_are_kept,
    field_names_may_be_in_capitals,
    a_decimal_field_may_be_named_fid,
    an_optional_layer_may_be_empty,
    an_empty_input_is_no_silent_success,
    a_number_out_of_range_is_named_with_its_range,
    every_column_is_accounted_for,
    a_table_may_be_saved_in_any_way,
]
# The first runs every algorithm to its end, so that `make test-quick` does too.
QUICK = [nothing_vanishes, a_wrong_input_gets_one_message]


@pytest.mark.parametrize(
    "promise", [p if p in QUICK else pytest.param(p, marks=pytest.mark.slow) for p in PROMISES]
)
@pytest.mark.parametrize("name", [tool.ID for tool in ALGORITHMS])
def test_promise(name, promise, tmp_path, request):
    promise(name, case_for(name, tmp_path), tmp_path, request)


def test_those_are_all_the_registered_algorithms(provider):
    assert {tool.name() for tool in provider.algorithms()} == {tool.ID for tool in ALGORITHMS}
