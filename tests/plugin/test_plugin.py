"""The plugin as a whole: its ZIP, its names, and what it imports."""

import configparser
import re
import socket
import subprocess
import sys
import zipfile

import pytest

import reddframe
from kit.shared import ROOT
from package import build_zip
from reddframe.core import glossary
from reference import PAGE, reference

_START = """
import sys
from qgis.core import *
app = QgsApplication([], False)
app.initQgis()
import reddframe
plugin = reddframe.classFactory(None)
plugin.initProcessing()
provider = app.processingRegistry().providerById("reddframe")
context, log = QgsProcessingContext(), QgsProcessingFeedback()
def run(name, **given):
    tool = provider.algorithm(name)
    wanted = {p.name(): "memory:" for p in tool.parameterDefinitions() if p.type() == "sink"}
    return tool.run({**wanted, **given}, context, log)
"""


def python(script):
    ending = "\nimport os, sys\nsys.stdout.flush()\nos._exit(0)"
    done = subprocess.run([sys.executable, "-c", script + ending], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_zip_holds_one_plugin_folder_and_nothing_else(tmp_path):
    with zipfile.ZipFile(build_zip(tmp_path)) as archive:
        names = archive.namelist()
    assert {name.split("/")[0] for name in names} == {"reddframe"}
    assert {"reddframe/__init__.py", "reddframe/metadata.txt", "reddframe/LICENSE"} <= set(names)
    assert not [name for name in names if re.search(r"/tests/|/scripts/|/\.|\.pyc$", name)]


def test_the_plugin_and_the_python_package_agree():
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt")
    project = (ROOT / "pyproject.toml").read_text()
    assert f'version = "{metadata["general"]["version"]}"' in project
    assert reddframe.__version__ == metadata["general"]["version"]


def test_every_field_name_fits_a_shapefile():
    assert "reach_id" in glossary.FIELDS
    assert max(map(len, glossary.FIELDS)) <= 10


def test_the_tool_reference_is_up_to_date(provider):
    assert PAGE.read_text(encoding="utf-8") == reference(provider), "Run make reference."


def test_every_tool_has_an_icon_tags_and_help_on_each_parameter(provider):
    for tool in provider.algorithms():
        assert not tool.icon().pixmap(24).isNull(), tool.id()
        assert len(tool.tags()) > 3, tool.id()
        assert len(tool.shortHelpString()) > 200, tool.id()
        assert [p.name() for p in tool.parameterDefinitions() if not p.help()] == []
        inputs = [p for p in tool.parameterDefinitions() if not p.isDestination()]
        assert sum(not p.flags() & p.Flag.FlagAdvanced for p in inputs) <= 10, tool.id()


@pytest.mark.slow
def test_the_chain_never_loads_pyproj_which_crashes_a_qgis_thread():
    chain = """
data, _ = run("sampledata", SIZE=3, SEED=1)
frame, _ = run("buildframe", INPUT=data["STREAMS"])
run("adoptframe", INPUT=frame["OUTPUT"])
sample, _ = run("drawsample", INPUT=frame["OUTPUT"], SIZE=3, SEED=1)
sample, _ = run("assignpanels", SAMPLE=sample["OUTPUT"], PRESET=2)
sample, _ = run("replacereaches", SAMPLE=sample["OUTPUT"])
assert run("spatialbalance", SAMPLE=sample["OUTPUT"], REPLICATES=2)[1]
assert run("estimatetotal", SAMPLE=sample["OUTPUT"], VALUE_FIELD="length_m")[1]
assert run("comparedesigns", INPUT=frame["OUTPUT"], VALUE_FIELD="length_m", REPLICATES=20)[1]
redds, _ = run("attachobservations", INPUT=data["REDDS"], FRAME=sample["OUTPUT"])
redds, _ = run("classifyspecies", REDDS=redds["OUTPUT"])
given = {name: data[name] for name in ("SAMPLE", "REDDS", "CARCASSES")}
assert run("runseason", **given, GEOPACKAGE="TEMPORARY_OUTPUT", REPORT="TEMPORARY_OUTPUT")[1]
_, done = run("estimateredds", SAMPLE=sample["OUTPUT"], REDDS=redds["OUTPUT"])
print(done, {"pyproj", "geopandas"} & set(sys.modules))
"""
    assert python(_START + chain).strip() == "True set()"


@pytest.mark.slow
@pytest.mark.parametrize("library", ["pandas", "scipy"])
def test_without_a_library_it_still_loads_and_says_what_to_install(library):
    hide = f"import sys\nsys.modules['{library}'] = None\n"
    tell = """
run("sampledata")
print(len(provider.algorithms()) > 0, provider.warningMessage(), log.textLog())
"""
    said = python(hide + _START + tell)
    assert said.startswith("True")
    assert said.count(f"sudo apt install python3-{library}") == 2
    assert "Traceback" not in said


@pytest.mark.slow
def test_a_library_that_is_too_old_is_named_with_both_versions():
    age = "import numpy\nnumpy.__version__ = '1.19.5'\n"
    tell = 'run("sampledata")\nprint(provider.warningMessage(), log.textLog())'
    said = python(_START + age + tell)
    assert said.count("needs at least numpy 1.20, and this QGIS has numpy 1.19.5") == 2
    assert "lacks" not in said


@pytest.mark.slow
def test_a_library_that_is_there_but_fails_to_import_is_not_called_missing():
    spoil = "import scipy.spatial\ndel scipy.spatial.cKDTree\n"
    said = python(_START + spoil + 'run("sampledata")\nprint(log.textLog())')
    assert re.search(r"This QGIS has scipy [\d.]+, but ReddFrame cannot use it: .*cKDTree", said)
    assert "Traceback" not in said


_NAD = """
def layer(kind, crs, shape):
    made = QgsVectorLayer(f"{kind}?crs={crs}&field=species:string", kind, "memory")
    feature = QgsFeature(made.fields())
    feature.setGeometry(QgsGeometry.fromWkt(shape))
    made.dataProvider().addFeature(feature)
    return made
river = layer("LineString", "EPSG:%s", "LineString(%s)")
frame, _ = run("buildframe", INPUT=river)
redds = layer("Point", "EPSG:4326", "Point(-123.0 46.545)")
attached, _ = run("attachobservations", INPUT=redds, FRAME=frame["OUTPUT"], MAX_DISTANCE=200)
(reach,), (redd,) = (context.getMapLayer(x["OUTPUT"]).getFeatures() for x in (frame, attached))
print(reach["length_m"], redd["offset_m"], log.textLog())
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("crs", "line", "shift"),
    [
        (4269, "-123 46.55, -123 46.54", 0),
        (26910, "500000 5155165, 500000 5154054", 0),
        (4267, "-123 46.55, -123 46.54", 96),
    ],
)
def test_a_layer_is_measured_where_proj_cannot_fetch_its_grid(crs, line, shift, monkeypatch):
    """A hundredth of a degree of latitude is 1,111.6 m there, and NAD27 lies 96 m to the west.

    Nothing listens on the port. Only some versions of PROJ want a grid for NAD83.
    """
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("PROJ_NETWORK", "ON")
        monkeypatch.setenv("PROJ_NETWORK_ENDPOINT", "http://{}:{}".format(*closed.getsockname()))
        metres, offset, said = python(_START + _NAD % (crs, line)).split(maxsplit=2)
    assert float(metres) == pytest.approx(1111.6, abs=1)
    assert float(offset) == pytest.approx(shift, abs=10 if shift else 2)
    assert "could not fetch the datum grid" in said or not shift
