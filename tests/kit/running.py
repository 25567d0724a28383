"""Running an algorithm as a script does, through `processing.run`."""

import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop

from .layers import package_layers, table


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.lines, self.warnings = [], []

    def pushInfo(self, text):
        self.lines.append(text)

    def pushWarning(self, text):
        self.lines.append(text)
        self.warnings.append(text)

    def reportError(self, text, fatal=False):
        self.pushWarning(text)


class Run:
    """`run.OUTPUT` is an output as a table, and `run["OUTPUT"]` is the layer.

    Of a whole GeoPackage, `run.layers("GEOPACKAGE")` and `run.tables("GEOPACKAGE")` give them all.
    """

    def __init__(self, results, log):
        self.results = results
        self.log, self.warnings = "\n".join(log.lines), "\n".join(log.warnings)

    def __getitem__(self, name):
        result = self.results[name]
        return QgsVectorLayer(result, name.lower()) if isinstance(result, str) else result

    def layers(self, name):
        return package_layers(self.results[name])

    def tables(self, name):
        return {key: table(layer) for key, layer in self.layers(name).items()}

    def __getattr__(self, name):
        if not name.isupper():
            raise AttributeError(name)
        setattr(self, name, table(self[name]))
        return getattr(self, name)


def algorithm(name):
    if not isinstance(name, str):
        return name
    full = name if ":" in name else f"reddframe:{name}"
    return QgsApplication.processingRegistry().algorithmById(full)


def outputs(name):
    """The layers and tables, but for Import's visits, which few files hold."""
    tool = algorithm(name)
    names = [p.name() for p in tool.parameterDefinitions() if p.type() == "sink"]
    return [n for n in names if (tool.name(), n) != ("importobservations", "VISITS")]


def _files(name):
    return [p for p in algorithm(name).parameterDefinitions() if p.type() == "fileDestination"]


def packages(name):
    """The outputs that are whole GeoPackages."""
    return [p.name() for p in _files(name) if p.defaultFileExtension() == "gpkg"]


def documents(name, folder):
    """A file in the folder for each page, picture and package."""
    return {p.name(): str(folder / f"{p.name()}.{p.defaultFileExtension()}") for p in _files(name)}


def temporary(name):
    """Every layer, table and package, and each file that the tool cannot run without."""
    needed = [p.name() for p in _files(name) if not p.flags() & p.Flag.FlagOptional]
    return dict.fromkeys([*outputs(name), *packages(name), *needed], "TEMPORARY_OUTPUT")


def new_context():
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


def run(name, log=None, **parameters):
    """Outputs that are not named become temporary layers."""
    import processing

    log = log or Log()
    parameters = {**temporary(name), **parameters}
    return Run(processing.run(algorithm(name), parameters, None, log, new_context()), log)


def in_background(name, parameters, context, log):
    """As a dialog runs it. Gives whether it succeeded, and its results."""
    task = QgsProcessingAlgRunnerTask(algorithm(name), parameters, context, log)
    loop, ended = QEventLoop(), []
    task.executed.connect(lambda *ending: (ended.extend(ending), loop.quit()))
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    return ended


def refusal(name, log=None, **parameters):
    """The message with which a run fails. It must be ours, and no traceback."""
    log = log or Log()
    with pytest.raises(QgsProcessingException) as caught:
        run(name, log, **parameters)
    message = "\n".join([str(caught.value), *log.warnings])
    assert "Traceback" not in message, message
    return message


def save(layer, path):
    """Write a layer to a file with QGIS's own tool."""
    if str(path).startswith("ogr:"):  # a layer of a GeoPackage, which savefeatures refuses on 3.44
        copy = dict(INPUT=layer, EXPRESSION="true", OUTPUT=path)
        return run("native:extractbyexpression", **copy).results["OUTPUT"]
    return run("native:savefeatures", INPUT=layer, OUTPUT=str(path)).results["OUTPUT"]
