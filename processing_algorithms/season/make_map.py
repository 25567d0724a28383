from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from qgis import core

from ...core import glossary as g
from ...core.errors import UserError
from ...core.maps import KINDS, OCCUPANCY, PAPERS, PREDICTED
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, TABLE, Parameters

if TYPE_CHECKING:
    from ...core.maps.content import Bounds
    from ..support.framework.job import Job
    from ..support.layout.background import Background
    from ..support.layout.export import Setting

_FORMATS = "PNG files (*.png);;PDF files (*.pdf);;SVG files (*.svg)"
_OTHER_TOOLS = {
    PREDICTED: ("PREDICTION", (g.EXPECTED, g.PREDICTION_BASIS, g.PREDICTED_FOR)),
    OCCUPANCY: ("OCCUPANCY", (g.CHANCE, g.BASIS, g.REACH_ID)),
}


class MakeMap(Algorithm):
    """Makes a printable map of a season, as a file and as a layout that you can edit.

    It reads the GeoPackage that Run a season wrote. The title, layers and legend follow the season
    and species that you choose. The page is portrait or landscape to fit the river, and has stream
    names, a legend, a locator map, a scale bar, a north arrow and credits. Redds that are too close
    to tell apart share a circle that is sized by their number.

    Add your own basemap, hillshade, boundary or roads as background layers. Nothing is fetched from
    the internet unless one of them is a web map.

    For a map of each species or season, run it as a batch process.
    """

    ID = "makemap"
    TITLE = "Make map"
    TAGS = "map, print layout, figure, publish, png, pdf, svg, redds, density, distribution"

    def declare(self, add: Parameters) -> None:
        hint = "The GeoPackage that Run a season wrote."
        add.file("INPUT", "Season results", "GeoPackage files (*.gpkg)", hint)
        add.choice(
            "KIND", "Kind of map", KINDS, "To make several kinds, run the tool as a batch process."
        )
        hint = "For example, coho. If this is empty, all species are mapped together."
        add.text("SPECIES", "Species to map", hint=hint)
        add.text(
            "SEASON",
            "Season to map",
            hint="For example, 2024-25. If this is empty, the season of the report is mapped. "
            "For a map of seasons side by side, separate them with commas, or leave "
            "this empty for the latest twelve.",
        )
        hint = "A basemap, hillshade, boundary or roads. They keep their own styles."
        add.layers("BACKGROUND", "Background layers", hint)
        add.extent("EXTENT", "Extent of the map", "If this is empty, the whole frame is shown.")
        more = add.advanced
        hint = (
            "The output of Predict redds by reach. If this is empty, the season's estimates "
            "are used."
        )
        more.layer("PREDICTION", "Predicted redds by reach", LINES, optional=True, hint=hint)
        hint = (
            "The output of Estimate juvenile occupancy. If this is empty, it is looked for "
            "in the GeoPackage."
        )
        label = "Juvenile occupancy by reach"
        more.layer("OCCUPANCY", label, LINES, TABLE, optional=True, hint=hint)
        more.text(
            "TITLE", "Title of the map", hint="If this is empty, it names the species and season."
        )
        more.text(
            "CREDITS",
            "Credits",
            hint="For example, who did the surveys, and the source of the streams.",
        )
        more.choice(
            "PAPER",
            "Paper size",
            list(PAPERS),
            "The page is portrait or landscape to fit the river.",
        )
        hint = "It is listed under Project > Layouts, and its layers are saved with the project."
        more.flag("LAYOUT", "Add a print layout to the project", True, hint)
        add.document("OUTPUT", "Map", _FORMATS, optional=False, hint="PNG, PDF or SVG, at 300 dpi.")

    def work(self, job: Job) -> None:
        from dataclasses import replace

        from ...core.maps.compose import compose_map
        from ...core.maps.page import Sheet
        from ..support.layout import export
        from ..support.layout.locator import regions_around
        from ..support.layout.map_output import add_on_completion, export_map
        from ..support.layout.thematic_map import ThematicMap
        from .season_package import SeasonPackage

        kind = KINDS[job.choice("KIND")]
        name, fields = _OTHER_TOOLS.get(kind, ("", ()))
        results = job.optional_records(name) if name else None
        setting = job.setting
        for other, (unused, _) in _OTHER_TOOLS.items():
            layer = self.parameterAsSource(setting.parameters, unused, setting.context)
            if other != kind and layer is not None:
                job.feedback.warn(f"'{layer.sourceName()}' is not used. It is for '{other}'.")
        backgrounds = self._backgrounds(setting)
        package = SeasonPackage(job.file("INPUT"), setting, job.feedback.part(0, 0.3))
        data = package.data()
        if name and results is None:
            results = package.layer_with(*fields)
        job.simulated = data.simulated = data.simulated or job.simulated
        sheet = Sheet(list(PAPERS.values())[job.choice("PAPER")])
        content = compose_map(
            data,
            kind,
            sheet,
            season=job.text("SEASON"),
            species=job.text("SPECIES"),
            bounds=self._bounds(job, package.crs),
            results=results,
            feedback=job.feedback.part(0.3, 0.5),
        )
        if title := job.text("TITLE").strip():
            content = replace(content, title=title, subtitle=f"{content.title}. {content.subtitle}")
        view = core.QgsRectangle(*content.bounds)
        regions = regions_around(view, package.crs, setting.transforms)
        drawing = ThematicMap(
            content, sheet, package.crs, regions, backgrounds, job.text("CREDITS")
        )
        file = Path(self.parameterAsFileOutput(setting.parameters, "OUTPUT", setting.context))
        write = {".pdf": export.as_pdf, ".svg": export.as_svg}.get(file.suffix.lower())
        write = partial(write or export.as_png, dpi=export.PRINT_DPI)
        step = job.feedback.part(0.5, 1)
        job.write_file("OUTPUT", export_map(drawing, write, setting.transforms, step))
        if job.flag("LAYOUT"):
            add_on_completion(drawing, setting.context)
        job.feedback.info(f"{drawing.title}. {content.subtitle}. {content.note}")

    def _backgrounds(self, setting: Setting) -> list[Background]:
        from ..support.layout.background import Background

        given = setting.parameters.get("BACKGROUND") or []
        found = []
        for value in given if isinstance(given, (list, tuple)) else [given]:
            layers = self.parameterAsLayerList({"BACKGROUND": value}, "BACKGROUND", setting.context)
            if not layers or not all(layer.isValid() for layer in layers):
                raise UserError(f"A background layer cannot be opened: {value}")
            for layer in layers:
                if not (layer.isSpatial() and layer.crs().isValid()):
                    raise UserError(
                        f"The background layer '{layer.name()}' has no geometry or no CRS, so it "
                        "cannot be placed. Give it its CRS, or leave it out."
                    )
                found.append(Background.of(layer))
        return found

    def _bounds(self, job: Job, crs: core.QgsCoordinateReferenceSystem | None) -> Bounds | None:
        """An extent that names no CRS is in the project's, or with none, in the map's."""
        parameters, context, transforms, _ = job.setting
        if parameters.get("EXTENT") in (None, "") or crs is None:
            return None
        box = self.parameterAsExtent(parameters, "EXTENT", context)
        own = self.parameterAsExtentCrs(parameters, "EXTENT", context)
        if box.isEmpty() or not box.isFinite():
            raise UserError("The extent of the map has no area. Draw it again, or leave it empty.")
        try:
            if own.isValid():
                box = core.QgsCoordinateTransform(own, crs, transforms).transformBoundingBox(box)
        except core.QgsCsException:
            raise UserError("The extent of the map lies outside its own CRS.") from None
        return box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
