"""The records, their checks, the season's results and its map."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

from ...core import glossary as g
from ...core.errors import counted, listed
from ...core.species import species_heading
from .design_parts import CENSUS, Frame, Sample, rows_of
from .memory import Memory
from .part import Call, Part, Question, Work
from .stamps import forget_stamps, table_stamp
from .stored_layers import StoredLayer, as_destination, beside_project

RECORDS_FILE = "records.gpkg"
KINDS = {"redds": "Redds", "fish": "Live fish", "carcasses": "Carcasses", "visits": "Visits"}
_TWO_METHODS = (
    "Report the published method (Walkley and Garwood 2015) if earlier years or your protocol use "
    "it. Otherwise report the full method, which also allows for uncertain species, storms and "
    "missed parts of the run."
)
_ONE_METHOD = (
    "The published method is that of Walkley and Garwood (2015). The report says why the full "
    "method, which allows for more sources of error, could not be run."
)


class Import(Part):
    """One kind of record. A file is imported, and a layer of the project is taken as it is."""

    tool_name = "importobservations"
    fixed = ("SAVE_PROFILE",)

    def __init__(self, project: QgsProject, memory: Memory, frame: Frame, key: str) -> None:
        super().__init__(project, memory)
        self.key, self.title, self._frame = key, KINDS[key], frame
        self.output = self.stored(key, self.title, RECORDS_FILE)
        self.rejected = self.stored(f"{key}_rejected", "Rejected rows", RECORDS_FILE)
        self.own_visits = self.stored(f"{key}_visits", "Visits", RECORDS_FILE)

    def choose(self, source: Path | str | None) -> None:
        """A file, a layer's id, or nothing."""
        self.set(INPUT=source if isinstance(source, Path) else None)
        self.set_option("layer", source if isinstance(source, str) else None)

    def chosen(self) -> Path | str | None:
        return self.values.get("INPUT") or self.option("layer")

    def records(self) -> StoredLayer | str | None:
        """What the later steps take."""
        if "INPUT" in self.values:
            return self.output if self.output.exists() else None
        return self.option("layer")

    def layer(self) -> QgsVectorLayer | None:
        records = self.records()
        if isinstance(records, StoredLayer):
            return records.opened() if records.loaded() is None else records.loaded()
        return self.project.mapLayer(records or "")

    def label_of(self, name: str) -> str:
        return f"File of {self.title.lower()}" if name == "INPUT" else super().label_of(name)

    def profile_file(self) -> Path:
        return beside_project(self.project, f"{self.title.lower()} profile.json")

    def is_used(self) -> bool:
        return self.key == "redds" or self.chosen() is not None

    def lacking(self) -> str:
        if self.chosen() is None:
            return "Choose the file or layer of redds."
        if self.option("layer") and self.layer() is None:
            return f"The layer of {self.title.lower()} is no longer there. Choose it again."
        return ""

    def links(self) -> dict[str, StoredLayer | str]:
        return {"FRAME": self._frame.output} if self._frame.output.exists() else {}

    def signature(self) -> dict[str, str]:
        """The frame only helps to read coordinates, and a new one is no cause to import again."""
        if self.option("layer"):
            return {"layer": self.option("layer")}
        return {name: stamp for name, stamp in super().signature().items() if name != "FRAME"}

    def output_problem(self) -> str:
        return "The imported layer is no longer there." * (self.records() is None)

    def work(self) -> Work:
        if self.option("layer"):
            return f"{self.title}: read directly from the layer."
        if self.output.is_edited():
            yield Question(
                f"You have corrected the imported {self.title.lower()} in QGIS. Importing "
                f"'{self.values['INPUT'].name}' again leaves those corrections out. The corrected "
                f"layer stays in '{self.output.record['path'].name}'.",
                "Import again",
            )
        outputs = {"OUTPUT": self.output, "REJECTED": self.rejected, "VISITS": self.own_visits}
        places = {name: layer.next_place() for name, layer in outputs.items()}
        destinations = {name: as_destination(place) for name, place in places.items()}
        results = yield Call(self.tool_name, {**self.parameters(), **destinations})
        for name in outputs.keys() & results.keys():
            outputs[name].written(places[name])
        self.set_option("has_visits", "VISITS" in results)
        self.output.show()
        kept, lost = (x.opened().featureCount() for x in (self.output, self.rejected))
        rejected = f", {lost:,} rejected" if lost else ""
        return f"{self.title}: {counted(kept, 'row')} imported{rejected}."


class _OfRecords(Part):
    is_repeated = True

    def __init__(
        self, project: QgsProject, memory: Memory, sample: Sample, imports: dict[str, Import]
    ) -> None:
        super().__init__(project, memory)
        self.sample, self.imports = sample, imports
        self.needs = [sample, *imports.values()]

    def links(self) -> dict[str, StoredLayer | str]:
        given = {key.upper(): part.records() for key, part in self.imports.items()}
        redds = self.imports["redds"]
        if not given["VISITS"] and "INPUT" in redds.values and redds.option("has_visits"):
            given["VISITS"] = redds.own_visits
        given["SAMPLE"] = self.sample.layer() if self.sample.layer().exists() else None
        return {name: layer for name, layer in given.items() if layer is not None}

    def warnings(self) -> list[str]:
        layers = (part.layer() for part in self.imports.values())
        return [
            f"'{layer.name()}' has a filter, so only the rows that match it were used: "
            f"{layer.subsetString()}"
            for layer in layers
            if layer is not None and layer.subsetString()
        ]


class Checks(_OfRecords):
    key, title, tool_name = "checks", "Checks", "checksurveys"

    @property
    def findings(self) -> StoredLayer:
        return self.stored("findings", "Survey findings", RECORDS_FILE)

    @property
    def values(self) -> dict[str, Any]:
        """The fields, codes and calendar of the results, so that both read the records alike."""
        has = self.tool.parameterDefinition
        season = self.memory.get(f"values {Results.key}")
        return {
            name: x for name, x in season.items() if has(name) and not has(name).isDestination()
        }

    def imported(self) -> list[str]:
        """Changes when a file is imported again, which renumbers its rows."""
        return [part.output.record.get("stamp", "") for part in self.imports.values()]

    def work(self) -> Work:
        place = self.findings.next_place()
        yield Call(self.tool_name, {**self.parameters(), "OUTPUT": as_destination(place)})
        self.findings.written(place, imported=self.imported())
        found = [row[g.SEVERITY] for row in rows_of(self.findings.opened(), g.SEVERITY)]
        if not found:
            return "The checks found nothing wrong."
        errors, warnings = (counted(found.count(kind), kind) for kind in (g.ERROR, g.WARNING))
        return f"The checks found {errors} and {warnings}."


class Results(_OfRecords):
    key, title, tool_name = "results", "Results", "runseason"
    fixed = ("SAMPLE", "REDDS", "FISH", "CARCASSES", "VISITS", "ALL_SURVEYED", "LOAD")

    @cached_property
    def _recorded(self) -> dict[str, tuple[str, list[str]]]:
        return {}

    def default_files(self) -> dict[str, Path]:
        endings = {"GEOPACKAGE": "results.gpkg", "REPORT": "report.html"}
        return {name: beside_project(self.project, ending) for name, ending in endings.items()}

    def default_values(self) -> dict[str, Any]:
        return {"TITLE": self.project.baseName(), "ALL_SURVEYED": self.sample.method == CENSUS}

    def signature(self) -> dict[str, str]:
        return {**super().signature(), "ALL_SURVEYED": repr(self.sample.method == CENSUS)}

    def stamp(self) -> str:
        return table_stamp(self.files()["GEOPACKAGE"], "record")

    def output_problem(self) -> str:
        gone = [path.name for path in self.files().values() if not path.exists()]
        return f"'{gone[0]}' is no longer there." if gone else ""

    def recorded(self, field: str) -> list[str]:
        """The seasons or species of the redds, to choose among."""
        redds = self.imports["redds"]
        stamp = self._stamp("REDDS", records) if (records := redds.records()) else ""
        if self._recorded.get(field, (None,))[0] != stamp:
            layer = redds.layer()
            place = -1 if layer is None else layer.fields().lookupField(field)
            found = [] if layer is None or place < 0 else layer.uniqueValues(place, 200)
            self._recorded[field] = stamp, sorted(x for x in found if isinstance(x, str) and x)
        return self._recorded[field][1]

    def work(self) -> Work:
        is_first = not self.last_run()
        if files := self._kept_from_another_project():
            yield Question(
                f"This run would replace {listed(files)}, made before the project was saved under "
                "its present name. To keep those results, cancel and name other files under All "
                "settings.",
                "Replace",
            )
        yield Call(self.tool_name, self.parameters())
        owner = self.project.baseName()
        self.set_option("written_by", {k: [x.name, owner] for k, x in self.files().items()})
        forget_stamps()
        if is_first:  # the results show the same things
            for layer in (self.sample.layer(), *(part.output for part in self.imports.values())):
                layer.tick(False)
        return self._summary()

    def _kept_from_another_project(self) -> list[str]:
        """Files that the settings name, which a project saved under a new name would write over."""
        owners = self.option("written_by", {})
        return [
            f"'{path.name}'"
            for name, path in self.files().items()
            if path.exists() and owners.get(name, [""])[0] == path.name
            if owners[name][1] != self.project.baseName()
        ]

    def _summary(self) -> str:
        from ...core.maps.season_data import REPORTED

        record, published, full = map(self._table, ("record", "totals", "totals_full"))
        facts = {row[g.ITEM]: row[g.VALUE] for row in rows_of(record, g.ITEM, g.VALUE)}
        seasons = (row[g.SEASON] for row in rows_of(published, g.SEASON))
        season = facts.get(REPORTED) or next(seasons, None) or ""
        by_full, by_published = (_estimates(totals, season) for totals in (full, published))
        if not by_published:
            return "No total could be estimated. The report says why."
        simulated = " (simulated)" if published.fields().lookupField(g.SIMULATED) >= 0 else ""
        during = f" in {season}" if season else ""
        lines = [f"Estimated redds{during}{simulated}, with 95% confidence intervals"]
        if by_full:
            lines += ["", "Full method:", *by_full]
        lines += ["", "Published method:", *by_published, ""]
        return "\n".join([*lines, _TWO_METHODS if by_full else _ONE_METHOD])

    def _table(self, name: str) -> QgsVectorLayer:
        return QgsVectorLayer(f"{self.files()['GEOPACKAGE']}|layername={name}", name, "ogr")


def _estimates(totals: QgsVectorLayer, season: str) -> list[str]:
    """A line for each species, over the whole frame."""
    fields, lines = (g.SEASON, g.SPECIES, g.DOMAIN, g.ESTIMATE, g.LOWER, g.UPPER), []
    for row in rows_of(totals, *fields) if totals.isValid() else ():
        is_wanted = row[g.DOMAIN] == g.ALL and (row[g.SEASON] or "") == season
        if is_wanted and row[g.ESTIMATE] is not None:
            lower, upper = row[g.LOWER], row[g.UPPER]
            has_width = None not in (lower, upper) and round(lower) != round(upper)
            interval = f"{lower:,.0f} to {upper:,.0f}" if has_width else "no interval"
            lines.append(f"{species_heading(row[g.SPECIES])}: {row[g.ESTIMATE]:,.0f} ({interval})")
    return sorted(lines)


class Map(Part):
    key, title, tool_name = "map", "Map", "makemap"
    is_repeated = True
    fixed = ("INPUT", "LAYOUT")

    def __init__(self, project: QgsProject, memory: Memory, results: Results) -> None:
        super().__init__(project, memory)
        self.results, self.needs = results, [results]
        self.wants_layout = False
        """Only on request, or each run would add one. The results keep their own up to date."""

    def default_files(self) -> dict[str, Path]:
        return {"OUTPUT": beside_project(self.project, "map.png")}

    def default_values(self) -> dict[str, Any]:
        return {"INPUT": self.results.files()["GEOPACKAGE"], "LAYOUT": False}

    def signature(self) -> dict[str, str]:
        return {**super().signature(), "INPUT": self.results.stamp()}

    def output_problem(self) -> str:
        path = self.files()["OUTPUT"]
        return f"'{path.name}' is no longer there." * (not path.exists())

    def work(self) -> Work:
        yield Call(self.tool_name, {**self.parameters(), "LAYOUT": self.wants_layout})
        return ""
