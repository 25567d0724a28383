from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, POLYGONS, TABLE, Parameters
from . import access_styles as styles

if TYPE_CHECKING:
    from ..support.framework.job import Job


class DescribeReaches(Algorithm):
    """Describes the location of each reach, and lists the landowners to ask for access.

    Each reach gets its river kilometres or miles from its stream's mouth, the latitude and
    longitude of both ends, and a sentence such as "Mill Creek, from the mouth of Rock Creek
    upstream 1.4 miles".

    With a layer of parcels, the contact list gives each owner, parcel and length of stream, for the
    reaches to be surveyed and the next spares. It keeps the parcels' other fields, such as
    addresses. Owners' names appear in no other output unless you ask for them.
    """

    ID = "describereaches"
    TITLE = "Describe reaches"
    TAGS = "river mile, river km, landowner, owner, parcel, access, permission, contact, location"

    def declare(self, add: Parameters) -> None:
        add.layer("INPUT", "Frame or sample", LINES, hint="The whole layer, with its spares.")
        add.choice(
            "UNITS",
            "Unit of river distances",
            ["Kilometres", "Miles"],
            "This unit is also used in each reach's description.",
        )
        add.layer(
            "PARCELS", "Parcels", POLYGONS, optional=True, hint="Needed only for the contact list."
        )
        add.field("OWNER_FIELD", "Owner field of the parcels", "PARCELS", g.OWNER)
        add.field("PARCEL_FIELD", "Parcel number field", "PARCELS", g.PARCEL_ID)
        add.integer(
            "SPARES",
            "Number of spare units to list from each stratum",
            5,
            0,
            "These are the next units in draw order, so that you can ask for access in good time.",
        )
        more = add.advanced
        more.field("NAME_FIELD", "Stream name field", "INPUT", g.STREAM)
        more.number(
            "OUTLET_DISTANCE",
            "River km or mile at the frame's outlet",
            0,
            "Use this for a frame that begins above the mouth of its main river.",
        )
        more.distance(
            "BANK_DISTANCE",
            "Maximum distance of a parcel from the stream line",
            15,
            "A parcel that ends at the bank is listed too. Allow half the width of a wide river.",
            most=g.MAX_BANK_M,
        )
        more.flag(
            "ADD_OWNERS",
            "Add the owners' names to the reaches",
            hint="Anyone who is given that layer can then read them.",
        )
        add.output("OUTPUT", "Described reaches", LINES, hint="Every reach, with the new fields.")
        add.output(
            "CONTACTS",
            "Contact list",
            TABLE,
            optional=True,
            hint="A row for each owner, parcel and reach. It is made only if there are parcels.",
        )

    def work(self, job: Job) -> None:
        from ...core.sample_frame.contacts import describe_reaches
        from ...core.sample_frame.describe import UNITS

        frame, parcels = job.records("INPUT"), job.optional_records("PARCELS")
        reaches, contacts = describe_reaches(
            frame,
            job.degrees,
            units=list(UNITS)[job.choice("UNITS")],
            outlet_distance=job.number("OUTLET_DISTANCE"),
            parcels=parcels,
            spares=job.integer("SPARES"),
            bank_distance=job.number("BANK_DISTANCE"),
            add_owners=job.flag("ADD_OWNERS"),
            feedback=job.feedback,
        )
        job.write_rows("OUTPUT", reaches, "INPUT", styles.described)
        if contacts is not None:
            job.write_table("CONTACTS", contacts)
