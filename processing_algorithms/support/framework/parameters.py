"""Declaring a dialog, one line a parameter."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QCoreApplication

from ....core import glossary as g
from ....core.option_limits import MAX_REPLICATES, MAX_SEARCH_M
from ....core.seeds import MAX_SEED
from ....core.species import NOT_COUNTED
from ....core.units import CUBIC_METRES_PER, METRES_PER
from .topics import by_topic

_Source = core.QgsProcessing.SourceType
_Number = core.QgsProcessingParameterNumber
_ADVANCED = core.QgsProcessingParameterDefinition.Flag.FlagAdvanced
POINTS, LINES, POLYGONS = _Source.TypeVectorPoint, _Source.TypeVectorLine, _Source.TypeVectorPolygon
SHAPES, TABLE = _Source.TypeVectorAnyGeometry, _Source.TypeVector
FLOW_UNITS = dict(
    zip(("Cubic metres per second", "Cubic feet per second"), CUBIC_METRES_PER.values())
)
REDD_UNITS = dict(zip(("Metres", "Centimetres", "Feet", "Inches"), METRES_PER.values()))
PROFILES = "JSON files (*.json)"
READS = "reddframe_reads"
"""The metadata key under which a field parameter names its layer and its glossary item."""


def tr(text: str) -> str:
    return QCoreApplication.translate("ReddFrame", text)


def found_by_name(item: str) -> str:
    """The help of a field parameter that needs no other."""
    return f"If this is empty, a field named {item} or a usual synonym is used."


class Parameters:
    """Adds parameters to an algorithm. Those added through `advanced` go in the folded section.

    One that is added to a released tool must be `optional`, even if it has a default. Otherwise
    QGIS calls every saved model that uses the tool invalid.
    """

    def __init__(self, algorithm: core.QgsProcessingAlgorithm) -> None:
        self._algorithm, self._advanced = algorithm, False
        self.held_back: list[Any] = []

    @property
    def advanced(self) -> Parameters:
        more = copy(self)
        more._advanced = True
        return more

    def add_advanced(self) -> None:
        """Hand the advanced parameters to the algorithm, in the order of their topics."""
        for parameter in by_topic(self._algorithm.name(), self.held_back):
            self._algorithm.addParameter(parameter)

    def layer(
        self, name: str, label: str, *kinds: Any, optional: bool = False, hint: str = ""
    ) -> None:
        self._add(
            core.QgsProcessingParameterFeatureSource(name, tr(label), list(kinds), None, optional),
            hint,
        )

    def layers(self, name: str, label: str, hint: str = "") -> None:
        """Any number of layers, of any kind."""
        parameter = core.QgsProcessingParameterMultipleLayers(
            name, tr(label), _Source.TypeMapLayer, None, True
        )
        self._add(parameter, hint)

    def extent(self, name: str, label: str, hint: str = "") -> None:
        self._add(core.QgsProcessingParameterExtent(name, tr(label), None, True), hint)

    def raster(self, name: str, label: str, hint: str = "") -> None:
        self._add(core.QgsProcessingParameterRasterLayer(name, tr(label), None, True), hint)

    def file(
        self, name: str, label: str, file_filter: str, hint: str = "", optional: bool = False
    ) -> None:
        parameter = core.QgsProcessingParameterFile(
            name, tr(label), optional=optional, fileFilter=tr(file_filter)
        )
        self._add(parameter, hint)

    def profile(self) -> None:
        hint = (
            "A file that Import observations saved, with your column names, codes, units and CRS."
        )
        self.file("PROFILE", "Programme profile", PROFILES, hint, optional=True)

    def table_crs(self) -> None:
        hint = (
            "This applies to a CSV file or workbook. If it is empty, the coordinates are read as "
            "WGS 84 degrees."
        )
        self.crs("CRS", "CRS of a table's coordinates", hint)

    def crs(self, name: str, label: str, hint: str = "") -> None:
        self._add(core.QgsProcessingParameterCrs(name, tr(label), None, True), hint)

    def field(self, name: str, label: str, layer: str, reads: str = "", hint: str = "") -> None:
        """An optional field. One that `reads` a glossary item is found by name when left empty."""
        parameter = core.QgsProcessingParameterField(name, tr(label), None, layer, optional=True)
        self._add(parameter, hint, [layer, reads] if reads else None)

    def fields(self, name: str, label: str, layer: str, hint: str = "") -> None:
        parameter = core.QgsProcessingParameterField(
            name, tr(label), None, layer, allowMultiple=True, optional=True
        )
        self._add(parameter, hint)

    def header(self, name: str, label: str, file: str, reads: str) -> None:
        """Like `field`, for a file whose columns the dialog cannot list."""
        self._add(
            core.QgsProcessingParameterString(name, tr(label), optional=True), "", [file, reads]
        )

    def expression(self, name: str, label: str, layer: str, hint: str = "") -> None:
        self._add(core.QgsProcessingParameterExpression(name, tr(label), None, layer, True), hint)

    def search_distance(self, name: str, label: str, metres: float, hint: str = "") -> None:
        """How far to look for a line."""
        self.distance(name, label, metres, f"{hint} At most {MAX_SEARCH_M:,} m.", MAX_SEARCH_M)

    def distance(
        self, name: str, label: str, metres: float, hint: str = "", most: float | None = None
    ) -> None:
        parameter = core.QgsProcessingParameterDistance(name, tr(label), metres, minValue=0)
        if most is not None:
            parameter.setMaximum(most)
        parameter.setDefaultUnit(core.QgsUnitTypes.DistanceUnit.DistanceMeters)
        parameter.setMetadata({"widget_wrapper": {"decimals": 2}})
        self._add(parameter, hint)

    def integer(
        self,
        name: str,
        label: str,
        default: int | None,
        least: int,
        hint: str = "",
        optional: bool = False,
        most: int | None = None,
    ) -> None:
        parameter = _Number(name, tr(label), _Number.Type.Integer, default, optional, least)
        if most is not None:
            parameter.setMaximum(most)
            hint += f" At most {most:,}."
        self._add(parameter, hint)

    def number(
        self,
        name: str,
        label: str,
        default: float | None = None,
        hint: str = "",
        optional: bool = False,
    ) -> None:
        """A number of zero or more. One with no default is always optional."""
        optional = optional or default is None
        self._add(_Number(name, tr(label), _Number.Type.Double, default, optional, 0), hint)

    def choice(
        self,
        name: str,
        label: str,
        options: Sequence[str],
        hint: str = "",
        default: int = 0,
        optional: bool = False,
    ) -> None:
        options = [tr(option) for option in options]
        self._add(
            core.QgsProcessingParameterEnum(name, tr(label), options, False, default, optional),
            hint,
        )

    def flag(
        self, name: str, label: str, default: bool = False, hint: str = "", optional: bool = False
    ) -> None:
        self._add(core.QgsProcessingParameterBoolean(name, tr(label), default, optional), hint)

    def text(self, name: str, label: str, default: str | None = None, hint: str = "") -> None:
        self._add(core.QgsProcessingParameterString(name, tr(label), default, optional=True), hint)

    def choices(self, name: str, label: str, options: Sequence[str], hint: str = "") -> None:
        """Any number of the options, by default all."""
        options, every = [tr(option) for option in options], list(range(len(options)))
        self._add(core.QgsProcessingParameterEnum(name, tr(label), options, True, every), hint)

    def matrix(self, name: str, label: str, headers: Sequence[str], hint: str = "") -> None:
        """An optional table of names and their values."""
        headers = [tr(header) for header in headers]
        self._add(
            core.QgsProcessingParameterMatrix(name, tr(label), 1, False, headers, None, True), hint
        )

    def output(
        self,
        name: str,
        label: str,
        kind: Any,
        optional: bool = False,
        on_request: bool = False,
        hint: str = "",
    ) -> None:
        """A layer or table. One that is made `on_request` is skipped unless the user asks."""
        self._add(
            core.QgsProcessingParameterFeatureSink(
                name, tr(label), kind, None, optional or on_request, not on_request
            ),
            hint,
        )

    def document(
        self,
        name: str,
        label: str,
        kind: str,
        optional: bool = True,
        on_request: bool = False,
        hint: str = "",
    ) -> None:
        """A file that is written whole. `kind` is a filter, such as "PDF files (*.pdf)"."""
        parameter = core.QgsProcessingParameterFileDestination(
            name, tr(label), tr(kind), None, optional, not on_request
        )
        self._add(parameter, hint)

    def page(self, name: str, label: str, hint: str = "") -> None:
        """An HTML page, which QGIS offers in its results viewer."""
        self.document(name, label, "HTML files (*.html)", hint=hint)

    def picture(self, name: str, label: str, hint: str = "") -> None:
        self.document(name, label, "PNG files (*.png)", on_request=True, hint=hint)

    def result(self, name: str, label: str) -> None:
        """A number among the results, which a model can pass on."""
        self._algorithm.addOutput(core.QgsProcessingOutputNumber(name, tr(label)))

    def seed(self) -> None:
        parameter = _Number(
            "SEED", tr("Random seed"), _Number.Type.Integer, None, True, 0, MAX_SEED
        )
        self._add(
            parameter,
            "If this is empty, a seed is chosen at random. It is recorded in the log and the "
            "result.",
        )
        self.result("SEED", "Random seed")

    def values(self, layer: str) -> None:
        """The field to be totalled, and what its empty cells mean."""
        self._add(
            core.QgsProcessingParameterField(
                "VALUE_FIELD", tr("Field with the value of each reach"), None, layer
            ),
            "Something counted or measured on each reach.",
        )
        self.flag(
            "EMPTY_IS_ZERO",
            "Treat empty values as zeros",
            hint="Use this for counts from a join, which leaves the value empty where a surveyed "
            "reach had none.",
        )

    def variance(self) -> None:
        self.choice(
            "VARIANCE",
            "Estimator of the variance between reaches",
            [
                "Simple random sampling",
                "Local neighbourhood",
                "Local neighbourhood, with finite population correction",
            ],
            "The local neighbourhood estimator reflects the higher precision of a spatially "
            "balanced sample. As in spsurvey, it has no finite population correction. The last "
            "choice adds one, and its confidence intervals can be too narrow.",
        )

    def estimator(self) -> None:
        """The options of the estimates of redds."""
        hint = (
            "The proportion of visible redds that crews eventually find, from 0 to 1. Only the "
            "full method uses it."
        )
        self.number("EFFICIENCY", "Observer efficiency", 1, hint)
        self.number(
            "EFFICIENCY_SE",
            "Standard error of the observer efficiency",
            0,
            "With 0, the efficiency is treated as exact.",
        )
        self.variance()
        hint = (
            "The proportion of redds that stay visible from one visit to the next. With 1, "
            "nothing is added for missed redds."
        )
        self.number("SURVIVAL", "Redd survival to assume where flags cannot estimate it", 1, hint)
        hint = (
            "Tick this if crews do not record every flagged redd on every visit. Otherwise a "
            "redd that is not reported again counts as lost."
        )
        self.flag(
            "ONLY_GONE", "Count a flagged redd as lost only if it is reported gone", hint=hint
        )
        hint = (
            "The published method resamples the flagged redds this many times, to estimate "
            "the variance within reaches."
        )
        self.integer("REPLICATES", "Bootstrap replicates", 2000, 2, hint, most=MAX_REPLICATES)

    def redd_ids(self, layer: str, rows: str = "redds") -> None:
        """The fields that say which rows are the same redd."""
        self.field("REDD_ID_FIELD", "Redd id field", layer, g.REDD_ID)
        label = tr("Count every row as a different redd")
        self._add(
            core.QgsProcessingParameterBoolean("IGNORE_IDS", label, False),
            "Tick this if the layer's id field does not identify individual redds.",
            [layer, g.REDD_ID],
        )
        self.field("DATE_FIELD", f"Date field of the {rows}", layer, g.DATE)
        self.season_start()

    def season_start(self) -> None:
        self.text(
            "SEASON_START",
            "First day of a season",
            hint="For example, 1 October. If this is empty, seasons come from a season field, or "
            "are split at the longest gap in the year.",
        )

    def species_codes(self) -> None:
        self.matrix(
            "SPECIES_MAP",
            "Your species codes",
            ["Code", "Species"],
            "Use this for codes that are not recognised, such as CH for chum.",
        )

    def age_codes(self) -> None:
        self.matrix(
            "AGE_MAP",
            "Your redd age codes",
            ["Code", "1 new, 2 measurable, 3 visible, 4 gone, 5 not seen"],
            "Use this if your crews code redd ages differently. Ages that were translated on "
            "import need no table here.",
        )

    def species(self, layer: str) -> None:
        """Where the redds' species come from, and which do not count."""
        self.field("SPECIES_FIELD", "Species field of the redds", layer, g.SPECIES)
        self.species_codes()
        self.text(
            "SPECIES",
            "Species to assign to every redd",
            hint="Use this for a survey of one species, such as coho.",
        )
        self.text(
            "IGNORE_SPECIES",
            "Species to leave out of classification and totals",
            ", ".join(NOT_COUNTED),
            "Separate them with commas. Write none to count them all.",
        )

    def _add(self, parameter: Any, hint: str = "", reads: list[str] | None = None) -> None:
        if reads:
            parameter.setMetadata({READS: reads})
            hint = hint or found_by_name(reads[1])
        if hint:
            parameter.setHelp(tr(hint))
        if self._advanced:
            parameter.setFlags(parameter.flags() | _ADVANCED)
            self.held_back.append(parameter)
        else:
            self._algorithm.addParameter(parameter)
