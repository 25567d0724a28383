from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from qgis.core import QgsCoordinateReferenceSystem

from ...core import glossary as g
from ...core.errors import UserError, listed
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import POINTS, PROFILES, SHAPES, TABLE, Parameters
from ..support.style import point_styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


class ImportObservations(Algorithm):
    """Reads crews' records of redds, live fish, carcasses, visits or snorkel counts.

    The file may be CSV, Excel, GPX, a shapefile, a GeoPackage or a File Geodatabase. Columns are
    found by their usual names. Dates, coordinates, species codes and redd ages are put into the
    forms that the other tools use, and each row gets its season. A row that cannot be used, or is a
    test dig, goes to the rejected rows, with its line number and the reason.

    Latitude and longitude, in any usual spelling, are taken as WGS 84 unless you choose a CRS;
    eastings and northings need one, or a column of UTM zones. Give the frame or the hemisphere, and
    missing minus signs and swapped axes are mended.

    A row with no coordinates is kept if it has a reach id or a river mile. A table with one column
    a week, or with revisits in columns, becomes one row a visit. Times in UTC become the local day,
    and columns of UTM zones and datums are applied.
    """

    ID = "importobservations"
    TITLE = "Import observations"
    TAGS = "csv, excel, xlsx, gpx, redd, fish, carcass, visit, snorkel, gps, points, field data"

    def declare(self, add: Parameters) -> None:
        endings = "csv tsv txt xlsx xlsm xls ods gpx shp dbf gpkg gdbtable zip".split()
        patterns = " ".join(f"*.{ending} *.{ending.upper()}" for ending in endings)
        add.file(
            "INPUT",
            "File of observations",
            f"Field records ({patterns});;All files (*)",
            hint="CSV or a zip of them, Excel, ODS, GPX, a shapefile, GeoPackage or Geodatabase.",
        )
        add.text(
            "SHEET",
            "Sheet of a workbook",
            hint="Its name or number, several with commas, or all. Needed if several hold records.",
        )
        add.crs("CRS", "CRS of the coordinates", "Left empty, they are WGS 84 degrees.")
        add.layer(
            "FRAME",
            "Frame, to check the coordinates against",
            SHAPES,
            optional=True,
            hint="Any layer of the river will do. It settles missing signs and swapped axes.",
        )
        add.choice(
            "HEMISPHERE",
            "Hemisphere, to check the coordinates against",
            [
                "Take the coordinates as written",
                "North and west (North America)",
                "North and east",
                "South and west",
                "South and east",
            ],
            hint="It settles longitudes with no sign, and swapped axes.",
        )
        add.text(
            "SPECIES",
            "Take every row to be this species",
            hint="For a survey of one species, such as coho.",
        )
        add.choice(
            "DATE_ORDER",
            "Date order",
            ["Find it from the dates", "Month, day, year", "Day, month, year", "Year, month, day"],
            hint="Needed only where every date could be read either way.",
        )
        add.advanced.species_codes()
        add.advanced.age_codes()
        add.advanced.season_start()
        add.advanced.choice(
            "LAYOUT",
            "Layout",
            [
                "Find it from the headers",
                "One row an observation",
                "One column a week or visit, with counts",
                "One column a week or visit, with redd ages",
            ],
            hint="A column a week or visit becomes a row a visit.",
        )
        add.advanced.integer(
            "YEAR",
            "Year of the first week column",
            None,
            1,
            "Each week is then dated at its Wednesday.",
            optional=True,
        )
        add.advanced.text(
            "ENCODING",
            "Code page of text that is not Unicode",
            hint="Such as windows-1251. Left empty, it is Western European.",
        )
        add.advanced.header("X_FIELD", "Longitude or easting column", "INPUT", g.EASTING)
        add.advanced.header("Y_FIELD", "Latitude or northing column", "INPUT", g.NORTHING)
        add.advanced.header("DATE_FIELD", "Date column", "INPUT", g.DATE)
        add.advanced.header("SPECIES_FIELD", "Species column", "INPUT", g.SPECIES)
        add.advanced.header("REDD_ID_FIELD", "Redd id column", "INPUT", g.REDD_ID)
        add.advanced.header("AGE_FIELD", "Redd age column", "INPUT", g.AGE)
        add.advanced.header("REACH_FIELD", "Reach id column", "INPUT", g.REACH_ID)
        add.advanced.header("COUNT_FIELD", "Count column", "INPUT", g.COUNT)
        add.advanced.header("CLASS_FIELD", "Class of record column", "INPUT", g.REDD_CLASS)
        add.advanced.text(
            "REDD_CLASSES",
            "Classes of record that are redds",
            hint="Your codes, with commas between. Rows of any other class are rejected.",
        )
        add.advanced.header("STATUS_FIELD", "Visit status column", "INPUT", g.VISIT_STATUS)
        add.advanced.text(
            "TIME_ZONE",
            "Time zone, for times in UTC",
            hint="Such as America/Los_Angeles or -08:00. Left empty, it goes by the longitude.",
        )
        add.advanced.matrix(
            "UNITS",
            "Units of columns whose headers state none",
            ["Column", "Unit, such as ft or cfs"],
            "Those columns are converted to metric units.",
        )
        add.output(
            "OUTPUT", "Observations", POINTS, hint="Points, or a table if there are no coordinates."
        )
        add.output("REJECTED", "Rejected rows", TABLE, optional=True, hint="Each with its reason.")
        add.output(
            "VISITS",
            "Visits",
            TABLE,
            optional=True,
            hint="Only if the file has a table of surveys.",
        )
        hint = "These columns, codes, units and CRS, for any tool to take next time."
        add.document("SAVE_PROFILE", "Profile to save", PROFILES, on_request=True, hint=hint)

    def work(self, job: Job) -> None:
        from ...core.field_data.importing import import_observations, import_visits
        from ...core.field_data.mending import HEMISPHERES
        from ...core.field_data.wide import LAYOUTS
        from ...core.tables.dates import DATE_ORDERS
        from ...core.tables.domains import use_domain_labels
        from ...core.tables.files import SHAPE_X, SHAPE_Y, read_field_file
        from ...core.tables.profile import profile_of
        from ..support.read.crs import is_geographic
        from ..support.read.field_files import read_sheets

        path, chosen = job.file("INPUT"), job.chosen_fields("INPUT")
        headers = [*filter(None, chosen.values()), *job.profile.columns.values()]
        file = read_field_file(
            path,
            read_sheets,
            sheet=job.text("SHEET"),
            encoding=job.text("ENCODING"),
            headers=headers,
            feedback=job.feedback,
        )
        records = job.as_records("INPUT", file.table, path.name)
        own = QgsCoordinateReferenceSystem(file.crs)
        if g.EASTING in records.chosen or g.NORTHING in records.chosen:
            own = QgsCoordinateReferenceSystem()
        elif SHAPE_X in file.table:
            records = records.with_fields({g.EASTING: SHAPE_X, g.NORTHING: SHAPE_Y})
        crs = own if own.isValid() else job.table_crs()
        crs = QgsCoordinateReferenceSystem("EPSG:4326") if crs is None else crs
        if job.choice("DATE_ORDER"):
            order = DATE_ORDERS[job.choice("DATE_ORDER")]
            records.conventions = replace(records.conventions, date_order=order)
        units = {**records.conventions.units, **job.pairs("UNITS")}
        if unknown := job.pairs("UNITS").keys() - set(records.rows.columns):
            raise UserError(f"{records} has no column {listed(sorted(unknown))} to give a unit to.")
        records.conventions = replace(records.conventions, units=units)
        use_domain_labels(records)
        imported = import_observations(
            records,
            projected=not is_geographic(crs),
            date_order=records.conventions.date_order,
            species=job.text("SPECIES"),
            feedback=job.feedback,
            hemisphere=["", *HEMISPHERES][job.choice("HEMISPHERE")],
            bounds=job.bounds("FRAME", crs),
            layout=LAYOUTS[job.choice("LAYOUT")],
            year=job.optional_integer("YEAR"),
            reprojection=job.reprojection(path.name, crs),
        )
        job.write_shapes("OUTPUT", imported.observations, crs, point_styles.observations)
        job.write_table("REJECTED", imported.rejected)
        profile = profile_of(records, "" if own.isValid() else crs.authid() or crs.toWkt())
        job.write_file("SAVE_PROFILE", profile.as_json().encode())
        if file.visits is not None and job.wants("VISITS"):
            visits = import_visits(file.visits, records, records.conventions.date_order)
            if visits is not None:
                job.write_table("VISITS", visits)
