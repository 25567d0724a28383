from __future__ import annotations

from typing import TYPE_CHECKING

from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, POINTS, Parameters
from ..support.layout.map_book import ENDS, OTHERS, PAGES, REACHES, MapBook
from ..support.layout.map_page import PAPERS
from . import crew_styles as styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


class CrewPackage(Algorithm):
    """Makes what crews take into the field: forms for QField, a map book, and a file for GPS units.

    It covers the reaches that are to be surveyed, with their sub-reaches. Those are the base sample
    and any census units, except those whose status is refused, inaccessible or nontarget.

    The GeoPackage holds those reaches, and empty forms for redds, live fish, carcasses and visits.
    Copy it to a phone or tablet and open it in QField. For Mergin Maps, make a project of the
    folder that holds the GeoPackage and its QGIS project file. Once filled in, its layers go
    straight into the other tools. A package that holds records is never overwritten.

    The map book has a page for each drawn reach. The GPX file has a waypoint at each end of every
    reach, and a track from its lower end to its upper.
    """

    ID = "crewpackage"
    TITLE = "Make crew package"
    TAGS = "qfield, mergin, forms, mobile, gpx, gps, waypoints, tracks, atlas, map book, pdf, print"

    def declare(self, add: Parameters) -> None:
        add.layer("SAMPLE", "Sample", LINES, hint="The output of Draw sample or Replace reaches.")
        add.text(
            "SPECIES_LIST",
            "Species on the forms",
            "chinook, coho, steelhead",
            "Separate them with commas. Unknown is always offered.",
        )
        add.raster(
            "BACKGROUND",
            "Background map",
            "A topographic map, photograph or web map to draw under the map book's reaches.",
        )
        more = add.advanced
        more.integer(
            "SPARES",
            "Number of spare units to include from each stratum",
            0,
            0,
            "These are the next units in draw order. They are marked as spares, for use when "
            "access is refused.",
        )
        more.choice(
            "PAPER",
            "Paper size",
            list(PAPERS),
            "This is for the map book, whose pages are landscape.",
        )
        more.flag(
            "LOAD",
            "Open the package in the project",
            True,
            "Its layers are added as one group, and the map book as a print layout that "
            "you can edit.",
        )
        hint = "Anyone who has the package can then read the names."
        more.flag("OWNERS", "Include the fields about landowners", hint=hint, optional=True)
        add.document(
            "GEOPACKAGE",
            "Reaches and forms for QField",
            "GeoPackage files (*.gpkg)",
            optional=False,
            hint="Give each device a copy of its own.",
        )
        add.document(
            "PROJECT",
            "QGIS project for Mergin Maps",
            "QGIS projects (*.qgs)",
            hint="Left as a temporary file, it is saved beside the GeoPackage and named after it.",
        )
        add.document(
            "MAP_BOOK",
            "Map book",
            "PDF files (*.pdf)",
            hint="A page for each drawn reach and its sub-reaches.",
        )
        add.document(
            "GPX",
            "Reach ends and tracks for GPS units",
            "GPX files (*.gpx)",
            hint="The coordinates are in WGS 84, as GPS units expect.",
        )

    def work(self, job: Job) -> None:
        from ...core.field_data import forms
        from ...core.field_data.crew import plan_crews
        from ...core.field_data.gpx_writing import write_gpx

        sample, step = job.records("SAMPLE"), job.feedback.part(0, 0.1)
        plan = plan_crews(
            sample, job.degrees, job.integer("SPARES"), step, owners=job.flag("OWNERS")
        )
        asked = forms.crew_forms(plan.names, job.words("SPECIES_LIST"), job.feedback)
        blanks = {
            name: job.form(title, forms.blank(asked[name]), like, styles.form(asked[name], *mark))
            for name, title, like, mark in (
                (forms.REDDS, "Redds", "SAMPLE", (3.0, False)),
                (forms.FISH, "Live fish", "SAMPLE", (2.0, False)),
                (forms.CARCASSES, "Carcasses", "SAMPLE", (3.0, True)),
                (forms.VISITS, "Visits", None, (0.0, False)),
            )
        }
        maps = {
            ENDS: job.shapes("Reach ends", plan.ends, POINTS, "SAMPLE", styles.ends),
            REACHES: job.rows("Reaches", plan.reaches, "SAMPLE", styles.reaches),
            OTHERS: job.rows("Other reaches", plan.others, "SAMPLE", styles.other_reaches),
            PAGES: job.shapes("Map book pages", plan.pages, LINES, "SAMPLE", styles.pages),
        }
        paper = list(PAPERS.values())[job.choice("PAPER")]
        book = MapBook(job.suffix, paper, job.background("BACKGROUND"))
        group = "Crew package" if job.flag("LOAD") else ""
        job.write_package("GEOPACKAGE", {**blanks, **maps}, group, [book])
        job.write_project("PROJECT", "GEOPACKAGE", "Crew package")
        job.write_file("GPX", write_gpx(f"Reaches{job.suffix}", plan.waypoints, plan.tracks))
        if job.wants("MAP_BOOK"):
            job.write_file("MAP_BOOK", job.pdf(book, maps, job.feedback.part(0.1, 1)))
