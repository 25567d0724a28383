"""A QGIS project file for a GeoPackage in the same folder.

It is put together as XML. A `QgsProject` would have to open the GeoPackage, which is not written
until all outputs are ready, and cannot safely be made on a run's thread.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import Qgis, QgsRectangle, QgsWkbTypes
from qgis.PyQt.QtXml import QDomDocument, QDomElement

from .output_layer import Layer
from .targets import OUR_PROJECT

_MARGIN = 1.1


def project_file(geopackage: str, layers: Mapping[str, Layer], title: str) -> bytes:
    """`layers` are by their names in the file, from the top of the map down. Paths are relative."""
    document = QDomDocument("qgis")

    def add(parent: Any, tag: str, text: object = "", **attributes: str) -> QDomElement:
        element = document.createElement(tag)
        for name, value in attributes.items():
            element.setAttribute(name, value)
        if text != "":
            element.appendChild(document.createTextNode(str(text)))
        parent.appendChild(element)
        return element

    root = add(document, "qgis", projectname=title, version=Qgis.version())
    root.appendChild(document.createComment(OUR_PROJECT))
    add(root, "title", title)
    mapped = [layer for layer in layers.values() if layer.geometries is not None]
    crs = mapped[0].crs
    crs.writeXml(add(root, "projectCrs"), document)
    tree, listed = add(root, "layer-tree-group"), add(root, "projectlayers")
    for name, layer in layers.items():
        key, source = f"reddframe_{name}_layer", f"./{geopackage}|layername={name}"
        ticked = "Qt::Checked" if layer.shown else "Qt::Unchecked"
        node = {"id": key, "name": layer.title, "source": source, "providerKey": "ogr"}
        add(tree, "layer-tree-layer", checked=ticked, **node)
        style = QDomDocument()
        style.setContent(layer.qml)
        element = document.importNode(style.documentElement(), True).toElement()
        element.setTagName("maplayer")
        element.removeAttribute("styleCategories")
        element.setAttribute("type", "vector")
        element.setAttribute("wkbType", QgsWkbTypes.displayString(layer.wkb_type))
        shape = QgsWkbTypes.geometryDisplayString(QgsWkbTypes.geometryType(layer.wkb_type))
        element.setAttribute("geometry", shape)
        for tag, text in (("id", key), ("datasource", source), ("layername", layer.title)):
            add(element, tag, text)
        layer.crs.writeXml(add(element, "srs"), document)
        add(element, "provider", "ogr", encoding="UTF-8")
        listed.appendChild(element)

    canvas, box = add(root, "mapcanvas", name="theMapCanvas"), _extent(mapped)
    corners = box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
    extent = add(canvas, "extent")
    for tag, value in zip(("xmin", "ymin", "xmax", "ymax"), corners):
        add(extent, tag, value)
    crs.writeXml(add(canvas, "destinationsrs"), document)
    properties = add(root, "properties")
    add(add(properties, "Paths"), "Absolute", "false", type="bool")
    add(add(properties, "SpatialRefSys"), "ProjectionsEnabled", 1, type="int")
    return str(document.toString(1)).encode()


def _extent(layers: list[Layer]) -> QgsRectangle:
    """Of the first layer that has any features."""
    shapes = next((x.geometries for x in layers if x.geometries is not None and len(x)), None)
    boxes = [] if shapes is None else [x.boundingBox() for x in shapes if not x.isEmpty()]
    box = QgsRectangle(boxes[0]) if boxes else QgsRectangle(0, 0, 1, 1)
    for other in boxes:
        box.combineExtentWith(other)
    box.scale(_MARGIN)
    return box
