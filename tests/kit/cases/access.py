from ..layers import layer
from .common import Case, frame, keeps_zeros, marked, same_rows


def _strips(count, **columns):
    """Polygons that share out the frame's extent from west to east."""
    box, shapes = frame().extent().buffered(100), []
    for number in range(count):
        west, east = (box.xMinimum() + box.width() * n / count for n in (number, number + 1))
        south, north = box.yMinimum(), box.yMaximum()
        corners = [(west, south), (east, south), (east, north), (west, north), (west, south)]
        shapes.append(f"Polygon(({', '.join(f'{x} {y}' for x, y in corners)}))")
    return layer("Polygon", shapes, "strips", frame().crs().authid(), **columns)


def markhabitat(folder):
    habitat = _strips(3, species=["coho", "coho, steelhead", "coho"])
    return Case(
        dict(INPUT=marked(frame()), SPECIES="coho, steelhead", HABITAT=habitat),
        "INPUT",
        same_rows("OUTPUT"),
        r"all \d+ rows are in the result",
        dict(SPECIES="chum"),
        "no feature is for chum",
        keeps_zeros("OUTPUT"),
        "note",
    )


def describereaches(folder):
    parcels = _strips(3, owner=["Ash", "Birch", "Cedar"], apn=["01", "02", "03"])
    return Case(
        dict(INPUT=marked(frame()), PARCELS=parcels),
        "INPUT",
        same_rows("OUTPUT"),
        r"all \d+ rows are described",
        dict(OWNER_FIELD="holder"),
        "no field 'holder'",
        keeps_zeros("OUTPUT"),
        "stream",
    )
