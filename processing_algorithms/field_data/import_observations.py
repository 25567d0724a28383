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
    forms that the other tools use, and each row gets its season. Test digs and rows that cannot be
    used go to the rejected rows, each with its line number and the reason.

    Latitude and longitude, in any usual spelling, are taken as WGS 84 unless you choose a CRS;
    eastings and northings need one, or a column of UTM zones. If you give the frame or the
    hemisphere, missing minus signs and swapped axes are corrected.

    A row with no coordinates is kept if it has a reach id or a river mile. A table with a column
    for each week or revisit is reshaped to one row for each visit. Times in UTC are converted to
    the local date, and columns of UTM zones and datums are applied.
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
            hint="Give its name or number, several separated by commas, or the word all. This is "
            "needed only if several sheets hold records.",
        )
        add.crs(
            "CRS",
            "CRS of the coordinates",
            "If this is empty, the coordinates are read as WGS 84 degrees.",
        )
        add.layer(
            "FRAME",
            "Frame to check the coordinates against",
            SHAPES,
            optional=True,
            hint="Any layer of the river will do. It is used to correct missing minus signs and "
            "swapped axes.",
        )
        add.choice(
            "HEMISPHERE",
            "Hemisphere of the coordinates",
            [
                "Take the coordinates as written",
                "North and west (North America)",
                "North and east",
                "South and west",
                "South and east",
            ],
            hint="This is used to correct missing minus signs and swapped axes.",
        )
        add.text(
            "SPECIES",
            "Species to assign to every row",
            hint="Use this for a survey of one species, such as coho.",
        )
        add.choice(
            "DATE_ORDER",
            "Date order",
            ["Detect from the dates", "Month, day, year", "Day, month, year", "Year, month, day"],
            hint="This is needed only if every date could be read in more than one way.",
        )
        add.advanced.species_codes()
        add.advanced.age_codes()
        add.advanced.season_start()
        add.advanced.choice(
            "LAYOUT",
            "Table layout",
            [
                "Detect from the headers",
                "One row for each observation",
                "One column for each week or visit, with counts",
                "One column for each week or visit, with redd ages",
            ],
            hint="A table with a column for each week or visit is reshaped to one row for each "
            "visit.",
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
            "Text encoding of the file",
            hint="This is for text that is not Unicode, such as windows-1251. If it is empty, "
            "Western European is assumed.",
        )
        add.advanced.header("X_FIELD", "Longitude or easting column", "INPUT", g.EASTING)
        add.advanced.header("Y_FIELD", "Latitude or northing column", "INPUT", g.NORTHING)
        add.advanced.header("DATE_FIELD", "Date column", "INPUT", g.DATE)
        add.advanced.header("SPECIES_FIELD", "Species column", "INPUT", g.SPECIES)
        add.advanced.header("REDD_ID_FIELD", "Redd id column", "INPUT", g.REDD_ID)
        add.advanced.header("AGE_FIELD", "Redd age column", "INPUT", g.AGE)
        add.advanced.header("REACH_FIELD", "Reach id column", "INPUT", g.REACH_ID)
        add.advanced.header("COUNT_FIELD", "Count column", "INPUT", g.COUNT)
        add.advanced.header(
            "CLASS_FIELD", "Record class column (redd, test dig and so on)", "INPUT", g.REDD_CLASS
        )
        add.advanced.text(
            "REDD_CLASSES",
            "Record classes that count as redds",
            hint="Separate your codes with commas. Rows of any other class are rejected.",
        )
        add.advanced.header("STATUS_FIELD", "Visit status column", "INPUT", g.VISIT_STATUS)
        add.advanced.text(
            "TIME_ZONE",
            "Time zone, for times in UTC",
            hint="Such as America/Los_Angeles or -08:00. If this is empty, the longitude gives "
            "the time zone.",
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
        add.output(
            "REJECTED",
            "Rejected rows",
            TABLE,
            optional=True,
            hint="The rows that could not be used, each with its reason.",
        )
        add.output(
            "VISITS",
            "Visits",
            TABLE,
            optional=True,
            hint="This is made only if the file has a table of surveys.",
        )
        hint = (
            "It saves these columns, codes, units and CRS, so that any tool can use them next time."
        )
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
