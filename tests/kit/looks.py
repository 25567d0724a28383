"""What a user would see of a layer: its legend entries, labels and tips, and a PDF's words."""

import html
import re
import shutil
import subprocess
import unicodedata

import pytest
from qgis import core
from qgis.PyQt.QtCore import QDateTime, QSize, QTime

HOSTILE = ("<script>x()</script>", "=1+1", 'O\'Brien "Creek"', "[% 6*7 %] & \\n")
_LIGATURE = re.compile("[\ufb00-\ufb06]")


def legend(layer):
    """For each feature that is drawn, its legend entry's label and symbol."""
    renderer, context = layer.renderer().clone(), core.QgsRenderContext()
    context.expressionContext().appendScope(core.QgsExpressionContextUtils.layerScope(layer))
    items = {x.ruleKey(): x for x in renderer.legendSymbolItems() if x.symbol() is not None}
    renderer.startRender(context, layer.fields())
    found = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        if renderer.willRenderFeature(feature, context):
            (key,) = renderer.legendKeysForFeature(feature, context) & items.keys()
            found.append((items[key].label(), items[key].symbol().clone()))
    renderer.stopRender(context)
    return found


def labels(layer):
    return [label for label, _ in legend(layer)]


def tick(layer, heading):
    """Tick this heading of the legend, and no other."""
    for rule in layer.renderer().rootRule().children():
        rule.setActive(rule.label() == heading)


def drawn_labels(layer, *beneath, margin=300):
    """The labels that QGIS places on a map of the whole layer."""
    settings = core.QgsMapSettings()
    settings.setLayers([layer, *beneath])
    settings.setDestinationCrs(layer.crs())
    settings.setOutputSize(QSize(1000, 700))
    settings.setExtent(layer.extent().buffered(margin))
    context = core.QgsExpressionContext()
    context.appendScope(core.QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    results = job.takeLabelingResults()
    return sorted(label.labelText for label in results.labelsWithinRect(settings.visibleExtent()))


def shown_between(layer, start, end):
    """The redds that the temporal controller shows from one midnight to another."""
    span = core.QgsDateTimeRange(*(QDateTime(day, QTime(0, 0)) for day in (start, end)))
    context = core.QgsVectorLayerTemporalContext()
    context.setLayer(layer)
    expression = layer.temporalProperties().createFilterString(context, span)
    return [feature["redd_id"] for feature in layer.getFeatures(expression)]


def text_of(tip):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", tip)).split())


def pdf_pages(path):
    """Each page's words, as Poppler reads them, with ligatures spelt out."""
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    done = subprocess.run(["pdftotext", str(path), "-"], capture_output=True, check=True)
    text = _LIGATURE.sub(lambda x: unicodedata.normalize("NFKC", x[0]), done.stdout.decode())
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]
