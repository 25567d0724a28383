from __future__ import annotations

from typing import TYPE_CHECKING

from ...core import glossary as g
from ..support.framework.algorithm import Algorithm
from ..support.framework.parameters import LINES, POINTS, POLYGONS, Parameters
from . import styles

if TYPE_CHECKING:
    import pandas as pd

    from ...core.sample_frame.habitat import Habitat
    from ...core.tables.records import Records
    from ..support.framework.job import Job

_GRADIENT_UNITS = {"Ratio, as in NHDPlus (0.08)": 1.0, "Percent (8)": 0.01}
_DEM_UNITS = {"Metres": 1.0, "Feet": 0.3048, "Centimetres": 0.01}


class BuildFrame(Algorithm):
    """Builds a sample frame by cutting a stream layer into survey reaches.

    The lines are joined into a network, whichever way they were drawn. Each stream is followed from
    its mouth, by its name or else along its longest branch, and cut into reaches. Short tributaries
    become sub-reaches of the reach that they enter, and are surveyed with it.

    Habitat ends at barriers, upper limits and the first stretch that is too steep. The filter,
    exclusion areas, and minimum discharge or drainage area drop lines from the frame, but do not
    end the habitat above them. Most of these rules are among the advanced parameters.

    NHD, NHDPlus, 3DHP, OpenStreetMap and the Freshwater Atlas are read without any preparation. A
    barrier on one channel of a braid blocks fish only if no other channel is passable. The barrier
    report says where each barrier was snapped to a stream, and how much habitat it cuts off.

    Every metre of input ends in the frame or in the excluded lines, with a reason. Check the
    network issues before you draw a sample. They mark each assumed outlet, gap, reversed line,
    loop, overlap and disconnected stream, and say what was done there.
    """

    ID = "buildframe"
    TITLE = "Build frame"
    TAGS = "reach, stream, river, network, hydrography, nhd, 3dhp, osm, flowline, split, barrier"

    def declare(self, add: Parameters) -> None:
        add.layer(
            "INPUT",
            "Flowlines",
            LINES,
            hint="Stream lines, such as 3DHP, NHD or OpenStreetMap. They may point either way.",
        )
        add.field("NAME_FIELD", "Stream name field", "INPUT", g.STREAM)
        add.expression(
            "FILTER",
            "Condition for the flowlines to keep",
            "INPUT",
            "Other lines are left out of the frame, but do not block fish.",
        )
        add.layer(
            "OUTLETS",
            "Outlets",
            POINTS,
            optional=True,
            hint="A point at each river's mouth. Only what drains to one is kept.",
        )
        add.layer(
            "WATERSHED",
            "Watershed boundary",
            POLYGONS,
            optional=True,
            hint="Only streams inside these polygons are kept. Barriers outside them still count.",
        )
        add.layer(
            "BARRIERS",
            "Barriers",
            POINTS,
            optional=True,
            hint="Everything that fish can reach only past a barrier is left out.",
        )
        add.expression(
            "BARRIER_FILTER",
            "Condition for the barriers that block fish",
            "BARRIERS",
            hint="If this is empty, every barrier blocks fish.",
        )
        add.distance(
            "MIN_LENGTH",
            "Minimum reach length",
            1600,
            hint="A stream that is shorter than this can still be a reach of its own.",
        )
        add.distance(
            "MAX_LENGTH",
            "Maximum reach length",
            3200,
            hint="Longer stretches of stream are divided into several reaches.",
        )
        add.distance(
            "SUBREACH_LENGTH",
            "Length under which a tributary is a sub-reach",
            1000,
            hint="A sub-reach is drawn and surveyed with the reach that it joins.",
        )
        more = add.advanced
        more.search_distance(
            "TOLERANCE",
            "Maximum gap to close between lines",
            20,
            hint="Line ends that are this near to another line are joined to it.",
        )
        more.field(
            "BARRIER_ID_FIELD",
            "Id field of the barriers",
            "BARRIERS",
            g.BARRIER_ID,
            hint="It identifies barriers in the barrier report. If this is empty, a usual name "
            "such as site_id is looked for.",
        )
        more.field(
            "BARRIER_STREAM_FIELD",
            "Stream name field of the barriers",
            "BARRIERS",
            g.STREAM,
            hint="A barrier is put on the stream that it names, if that stream is almost as close "
            "as the nearest one.",
        )
        more.layer(
            "UPPER_LIMITS",
            "Upper limits of habitat",
            POINTS,
            optional=True,
            hint="Points above which there is no habitat.",
        )
        more.number(
            "MAX_GRADIENT",
            "Maximum gradient (%)",
            hint="Habitat ends where a stream first gets steeper.",
        )
        more.field(
            "GRADIENT_FIELD",
            "Gradient field",
            "INPUT",
            hint="If this is empty, the gradient is calculated from the DEM.",
        )
        more.choice(
            "GRADIENT_UNIT",
            "Unit of the gradient field",
            list(_GRADIENT_UNITS),
            hint="NHDPlus gives its slope as a ratio.",
        )
        more.raster(
            "DEM",
            "Elevation model (DEM)",
            "It gives the gradient, and is used to find outlets where the lines have no Z values.",
        )
        more.choice(
            "DEM_UNIT",
            "Unit of the DEM's heights",
            list(_DEM_UNITS),
            hint="This can differ from the unit of the DEM's coordinates.",
        )
        more.distance(
            "GRADIENT_DISTANCE",
            "Stream length over which gradient is measured",
            200,
            "A shorter steep stretch is averaged with the stream above it.",
        )
        more.field("FLOW_FIELD", "Discharge field", "INPUT", hint="For example, mean annual flow.")
        more.number(
            "MIN_FLOW",
            "Minimum discharge (in the unit of the discharge field)",
            hint="Smaller streams are left out.",
        )
        more.field(
            "AREA_FIELD", "Drainage area field", "INPUT", hint="The area that drains to each line."
        )
        more.number(
            "MIN_AREA",
            "Minimum drainage area (in the unit of the drainage area field)",
            hint="Smaller streams are left out.",
        )
        more.layer(
            "EXCLUSIONS",
            "Exclusion areas",
            POLYGONS,
            optional=True,
            hint="For example, lakes, wilderness or tidewater. Streams inside them are left "
            "out, but do not block fish.",
        )
        more.choice(
            "SIDE_CHANNELS",
            "Treatment of side channels",
            ["Make them sub-reaches", "Exclude them"],
            hint="Channels that leave a stream and join it again.",
        )
        more.flag(
            "KEEP_CANALS",
            "Treat canals and ditches as streams",
            hint="Otherwise lines of those types are left out.",
        )
        more.layer(
            "BREAKS",
            "Access points at which reaches must end",
            POINTS,
            optional=True,
            hint="For example, bridges.",
        )
        more.flag(
            "BREAK_AT_CONFLUENCES",
            "End reaches at confluences where lengths allow",
            True,
            "If this is unticked, each stream is cut into equal reaches.",
        )
        more.search_distance(
            "POINT_DISTANCE",
            "Maximum distance of a barrier, upper limit or access point from a stream",
            100,
            hint="A point that is further away is reported, and is not used.",
        )
        more.fields(
            "KEEP_FIELDS",
            "Flowline fields to copy to the reaches",
            "INPUT",
            "A reach gets the length-weighted mean of a score or measurement. For any other "
            "field, it gets the value that covers most of its length.",
        )
        more.fields(
            "MEAN_FIELDS",
            "Flowline fields to copy as length-weighted means",
            "INPUT",
            "Use this for scores in whole numbers, which could be mistaken for codes.",
        )
        more.field(
            "SOURCE_ID_FIELD",
            "Id field of the flowlines",
            "INPUT",
            hint="Each reach lists the ids of its flowlines in the source_ids field.",
        )
        more.layer(
            "ZONES",
            "Zone polygons, such as strata or sub-basins",
            POLYGONS,
            optional=True,
            hint="Each reach is labelled with the zone that it lies in.",
        )
        more.field(
            "ZONE_FIELD",
            "Name field of the zone polygons",
            "ZONES",
            hint="Each reach gets the value of this field.",
        )
        add.output("OUTPUT", "Frame", LINES, hint="Reaches and sub-reaches, ready for a draw.")
        add.output(
            "EXCLUDED",
            "Excluded lines",
            LINES,
            optional=True,
            hint="The lines that are not in the frame, each with its reason.",
        )
        add.output(
            "ISSUES",
            "Network issues",
            POINTS,
            optional=True,
            hint="Points at the gaps, loops and other problems that you should check.",
        )
        add.output(
            "BARRIER_REPORT",
            "Barrier report",
            POINTS,
            optional=True,
            hint="Each barrier and upper limit where it was snapped to a stream, with the km "
            "that it cuts off.",
        )

    def work(self, job: Job) -> None:
        from ...core.sample_frame.breaks import Lengths
        from ...core.sample_frame.build import Carry, build_frame

        flowlines = job.records("INPUT")
        built = build_frame(
            flowlines,
            Lengths(*map(job.number, ("MIN_LENGTH", "MAX_LENGTH", "SUBREACH_LENGTH"))),
            outlets=job.optional_records("OUTLETS"),
            tolerance=job.number("TOLERANCE"),
            elevation=job.heights("DEM", list(_DEM_UNITS.values())[job.choice("DEM_UNIT")]),
            habitat=_habitat(job),
            breaks=job.optional_records("BREAKS"),
            break_at_confluences=job.flag("BREAK_AT_CONFLUENCES"),
            keep_side_channels=job.choice("SIDE_CHANNELS") == 0,
            keep_canals=job.flag("KEEP_CANALS"),
            carry=Carry(
                job.fields("KEEP_FIELDS"),
                job.text("SOURCE_ID_FIELD"),
                job.optional_records("ZONES"),
                job.text("ZONE_FIELD"),
                means=job.fields("MEAN_FIELDS"),
            ),
            routing=_routing(job, flowlines),
            feedback=job.feedback,
        )
        job.write_shapes("OUTPUT", built.frame, "INPUT", styles.frame)
        job.write_shapes("EXCLUDED", built.excluded, "INPUT", styles.excluded)
        job.write_shapes("ISSUES", built.issues, "INPUT", styles.issues)
        job.write_shapes("BARRIER_REPORT", built.barriers, "INPUT", styles.barriers)


def _routing(job: Job, flowlines: Records) -> pd.DataFrame | None:
    from ...core.sample_frame.network.attributes import lacks_routing
    from ..support.read.routing_table import read_routing_table

    is_sought = "INPUT" in job.files and lacks_routing(flowlines)
    return read_routing_table(job.files["INPUT"]) if is_sought else None


def _habitat(job: Job) -> Habitat:
    from ...core.sample_frame.habitat import Habitat

    percent = job.optional_number("MAX_GRADIENT")
    return Habitat(
        keep=job.where("FILTER", "INPUT"),
        exclusions=job.optional_records("EXCLUSIONS"),
        barriers=job.optional_records("BARRIERS"),
        blocking=job.where("BARRIER_FILTER", "BARRIERS"),
        upper_limits=job.optional_records("UPPER_LIMITS"),
        max_gradient=None if percent is None else percent / 100,
        gradient_field=job.text("GRADIENT_FIELD"),
        gradient_scale=list(_GRADIENT_UNITS.values())[job.choice("GRADIENT_UNIT")],
        gradient_distance=job.number("GRADIENT_DISTANCE"),
        flow_field=job.text("FLOW_FIELD"),
        min_flow=job.optional_number("MIN_FLOW"),
        area_field=job.text("AREA_FIELD"),
        min_area=job.optional_number("MIN_AREA"),
        point_distance=job.number("POINT_DISTANCE"),
        watershed=job.optional_records("WATERSHED"),
    )
