from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsCoordinateReferenceSystem

from ...core import glossary as g
from ..support import styles
from ..support.algorithm import Algorithm
from ..support.parameters import POINTS, TABLE, Parameters

if TYPE_CHECKING:
    from ..support.job import Job


class ImportObservations(Algorithm):
    """Reads a CSV file of redds, live fish or carcasses into points.

    Columns are found by their usual names. Dates, species codes and redd ages are put into the
    forms that the other tools use, and each row gets its season. A row that cannot be used goes to
    the rejected rows, with its line number and the reason.

    Latitude and longitude are taken as WGS 84 unless you choose a CRS; eastings and northings need
    one. A file of visits, with reach ids and dates but no coordinates, becomes a plain table.
    """

    ID = "importobservations"
    TITLE = "Import observations"
    TAGS = "csv, redd, fish, carcass, visit, gps, points, field data"

    def declare(self, add: Parameters) -> None:
        add.file(
            "INPUT", "Table of observations", "Text tables (*.csv *.CSV *.tsv *.txt);;All files (*)"
        )
        add.crs("CRS", "CRS of the coordinates", "Left empty, they are WGS 84 degrees.")
        add.text(
            "SPECIES",
            "Take every row to be this species",
            hint="For a survey of one species, such as coho.",
        )
        add.choice(
            "DATE_ORDER",
            "Date order",
            ["Find it from the dates", "Month, day, year", "Day, month, year", "Year, month, day"],
        )
        add.advanced.header("X_FIELD", "Longitude or easting column", "INPUT", g.EASTING)
        add.advanced.header("Y_FIELD", "Latitude or northing column", "INPUT", g.NORTHING)
        add.advanced.header("DATE_FIELD", "Date column", "INPUT", g.DATE)
        add.advanced.header("SPECIES_FIELD", "Species column", "INPUT", g.SPECIES)
        add.advanced.header("REDD_ID_FIELD", "Redd id column", "INPUT", g.REDD_ID)
        add.advanced.header("AGE_FIELD", "Redd age column", "INPUT", g.AGE)
        add.advanced.header("REACH_FIELD", "Reach id column", "INPUT", g.REACH_ID)
        add.output("OUTPUT", "Observations", POINTS)
        add.output("REJECTED", "Rejected rows", TABLE, optional=True)

    def work(self, job: Job) -> None:
        from ...core.field_data.delimited import read_delimited
        from ...core.field_data.importing import import_observations
        from ...core.tables.dates import DATE_ORDERS

        path, crs, chosen = job.file("INPUT"), job.crs("CRS"), job.chosen_fields("INPUT")
        table = read_delimited(path, list(filter(None, chosen.values())), job.feedback)
        imported = import_observations(
            job.as_records("INPUT", table, path.name),
            None if crs is None else not crs.isGeographic(),
            DATE_ORDERS[job.choice("DATE_ORDER")],
            job.text("SPECIES"),
            job.feedback,
        )
        crs = QgsCoordinateReferenceSystem("EPSG:4326") if crs is None else crs
        job.write_shapes("OUTPUT", imported.observations, crs, styles.observations)
        job.write_table("REJECTED", imported.rejected)
