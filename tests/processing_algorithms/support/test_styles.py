"""What each feature is drawn as."""

from qgis import core

from kit.layers import lines, points
from kit.running import run
from kit.surveys import counted, sample


def legend(layer):
    """For each feature, its legend entry's label and symbol."""
    renderer, context = layer.renderer().clone(), core.QgsRenderContext()
    context.expressionContext().appendScope(core.QgsExpressionContextUtils.layerScope(layer))
    items = {item.ruleKey(): item for item in renderer.legendSymbolItems()}
    renderer.startRender(context, layer.fields())
    found = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        (item,) = (
            items[key] for key in renderer.legendKeysForFeature(feature, context) if key in items
        )
        found.append((item.label(), item.symbol().clone()))
    renderer.stopRender(context)
    return found


def labels(layer):
    return [label for label, _ in legend(layer)]


def test_reaches_and_sub_reaches_are_told_apart_and_labelled():
    frame = run("buildframe", INPUT=lines([[(3000, 0), (0, 0)], [(1300, 400), (1000, 0)]]))[
        "OUTPUT"
    ]
    assert labels(frame) == ["Reach", "Sub-reach"]
    assert frame.labelsEnabled()
    assert frame.labeling().settings().fieldName == "reach_id"


def test_base_spare_and_census():
    design = run("adoptframe", INPUT=sample(3, 1, role=["base", "spare", "census"]))["OUTPUT"]
    assert labels(design) == ["Base", "Spare", "Census"]


def test_predicted_redds_are_hollow_and_a_species_keeps_its_colour():
    redds = points([(0, 0), (9, 0), (900, 0)], species=["CO", "UNK", "CHN"], date="2014-12-01")
    classified = run("classifyspecies", REDDS=redds, NEIGHBORS=1)["OUTPUT"]
    assert labels(classified) == ["Coho", "Coho, predicted", "Chinook"]
    entries = legend(classified)
    known, guessed, other = (symbol.symbolLayer(0) for _, symbol in entries)
    assert guessed.fillColor().name() == "#ffffff"
    assert guessed.strokeColor() == known.fillColor() != other.fillColor()

    attached = run("attachobservations", INPUT=redds, FRAME=sample(1, 1))["OUTPUT"]
    assert labels(attached) == ["Coho", "Unknown", "Chinook"]
    assert legend(attached)[0][1].color() == entries[0][1].color()


def test_a_redd_gets_one_mark_however_often_it_was_seen():
    def drawn(ages):
        redds = points([(0, 0), (3, 0)], redd_id="a", species="coho", age=ages)
        return labels(run("attachobservations", INPUT=redds, FRAME=sample(1, 1))["OUTPUT"])

    assert drawn([1, 3]) == ["Coho", "Later sighting of a redd"]
    assert drawn([2, 3]) == ["Coho", "Coho"]


def test_reaches_are_graded_and_zero_is_not_unsurveyed():
    reaches = run("estimateredds", SAMPLE=sample(4, 3), REDDS=counted(r1=30, r2=3))["REACHES"]
    assert labels(reaches) == [
        "10 to 20 redds per km",
        "1 to 2 redds per km",
        "No redds",
        "Not surveyed",
    ]
