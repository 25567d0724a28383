"""Runs inside the QGIS desktop: opens each tool from our menu, fills it in and presses Run.
Then it does the same in the batch dialog.

The job file names the tools and their inputs. Beside it go a picture of each dialog, a copy of each
layer that arrived in the project, and a report.
"""

import json
import os
import shutil
import traceback
from pathlib import Path

from qgis import core
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QCheckBox

from kit.driving import batch_dialog, menu_item, open_dialog, press_run

JOB = Path(os.environ["REDDFRAME_JOB"])


def packages(tool):
    files = (p for p in tool.parameterDefinitions() if p.type() == "fileDestination")
    return [p.name() for p in files if p.defaultFileExtension() == "gpkg"]


def described(layer):
    return {
        "name": layer.name(),
        "table": layer.source().rpartition("layername=")[2],
        "style": layer.renderer().type() if layer.isSpatial() else None,
    }


def use_dialog(name, parameters, report):
    dialog = open_dialog()
    try:
        dialog.setParameters(parameters)
        dialog.resize(1000, 800)
        dialog.grab().save(str(JOB.with_name(f"{name}.png")))
        sinks = [p for p in dialog.algorithm().parameterDefinitions() if p.type() == "sink"]
        project = core.QgsProject.instance()
        for sink in (sink for sink in sinks if not sink.createByDefault()):
            wanted = core.QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project)
            dialog.setParameters({sink.name(): wanted})
            for box in dialog.findChildren(QCheckBox):
                box.setChecked(box.isChecked() or box.text().startswith("Open output"))
        press_run(dialog)
        dialog.grab().save(str(JOB.with_name(f"{name} log.png")))
        results = dialog.results()
        for output in (sink for sink in sinks if sink.name() in results):
            layer = project.mapLayer(results[output.name()])
            if layer is None:  # an empty side output
                continue
            path = str(JOB.with_name(f"{name} {output.name()}.gpkg"))
            options = core.QgsVectorFileWriter.SaveVectorOptions()
            core.QgsVectorFileWriter.writeAsVectorFormatV3(
                layer, path, project.transformContext(), options
            )
            style = layer.renderer().type() if layer.isSpatial() else None
            report[output.name()] = {"name": layer.name(), "style": style, "path": path}
        for output in packages(dialog.algorithm()) or ([] if sinks else ["OUTPUT"]):
            ending = Path(results[output]).suffix
            report[output] = {"path": str(JOB.with_name(f"{name} {output}{ending}"))}
            shutil.copy(results[output], report[output]["path"])
        report["groups"] = {
            group.name(): [described(node.layer()) for node in group.findLayers()]
            for group in project.layerTreeRoot().findGroups()
        }
        report["layers"] = len(project.layerTreeRoot().findLayers())
        report["layouts"] = [layout.name() for layout in project.layoutManager().layouts()]
    except Exception:
        report["error"] = traceback.format_exc()
    finally:
        dialog.close()


def use_batch(tool, parameters):
    files = {
        p.name(): str(JOB.with_name(f"{tool.name()} batch {p.name()}.{p.defaultFileExtension()}"))
        for p in tool.destinationParameterDefinitions()
        if p.type() == "sink" or packages(tool) or not p.flags() & p.Flag.FlagOptional
    }
    dialog = batch_dialog(tool, [parameters | files])
    press_run(dialog)
    dialog.close()
    return files


def main():
    reports = {}
    try:
        for name, parameters in json.loads(JOB.read_text()).items():
            tool = core.QgsApplication.processingRegistry().algorithmById(f"reddframe:{name}")
            action = menu_item("All tools", tool.group(), f"{tool.displayName()}…")
            job = name, parameters, reports.setdefault(name, {})
            QTimer.singleShot(0, lambda job=job: use_dialog(*job))
            action.trigger()
            core.QgsProject.instance().clear()
            reports[name]["batch"] = use_batch(tool, parameters)
            core.QgsProject.instance().clear()
    finally:
        JOB.with_name("report.json").write_text(json.dumps(reports))
        traceback.print_exc()
        os._exit(0)


QTimer.singleShot(0, main)
