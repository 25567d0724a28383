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
    """Cuts a stream layer into the reaches that a sample is drawn from.

    The lines are joined into a network, whichever way they were drawn. Each stream is followed from
    its mouth, by name or else by the longest way up, and cut into reaches. Short tributaries become
    sub-reaches of the reach that they enter, and are surveyed with it.

    Habitat ends at barriers, upper limits and the first stretch that is too steep. The filter,
    exclusion areas, and minimum discharge or drainage area drop lines but let fish through to those
    above. Most of these rules are among the advanced parameters.

    NHD, NHDPlus, 3DHP, OpenStreetMap and the Freshwater Atlas are read as they come. A barrier on
    one channel of a braid blocks only if no way round is open. The barrier report says where each
    barrier was put, and how much it cuts off.

    Every metre of input ends in the frame or in the excluded lines, with a reason. Look through the
    issues before you draw: they mark each outlet that was assumed, and each gap, flip, loop,
    overlap and orphan, with what was done there.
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
            "Keep only lines where",
            "INPUT",
            "Fish still pass through the lines that are dropped.",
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
            "Barriers block only where",
            "BARRIERS",
            hint="An expression. Left empty, every barrier blocks.",
        )
        add.distance(
            "MIN_LENGTH",
            "Minimum reach length",
            1600,
            hint="A short stream may still be one shorter reach.",
        )
        add.distance("MAX_LENGTH", "Maximum reach length", 3200, hint="Longer stretches are cut.")
        add.distance(
            "SUBREACH_LENGTH",
            "Tributaries are sub-reaches under",
            1000,
            hint="A sub-reach is drawn and surveyed with the reach that it joins.",
        )
        add.search_distance(
            "TOLERANCE",
            "Close gaps of up to",
            20,
            hint="Line ends that are this near to another line are joined to it.",
        )
        more = add.advanced
        more.field(
            "BARRIER_ID_FIELD",
            "Id field of the barriers",
            "BARRIERS",
            g.BARRIER_ID,
            hint="For the barrier report. Left empty, a usual name such as site_id is sought.",
        )
        more.field(
            "BARRIER_STREAM_FIELD",
            "Stream name field of the barriers",
            "BARRIERS",
            g.STREAM,
            hint="A barrier is put on the stream that it names, if that is nearly the nearest.",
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
            hint="Left empty, the DEM gives the gradient.",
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
            "Gives the gradient, and finds outlets where the lines have no Z.",
        )
        more.choice(
            "DEM_UNIT",
            "Unit of the DEM's heights",
            list(_DEM_UNITS),
            hint="It need not be the unit of the map.",
        )
        more.distance(
            "GRADIENT_DISTANCE",
            "Measure the gradient over",
            200,
            "A shorter steep stretch is averaged with the stream above it.",
        )
        more.field("FLOW_FIELD", "Discharge field", "INPUT", hint="Such as mean annual flow.")
        more.number(
            "MIN_FLOW",
            "Minimum discharge, in that field's unit",
            hint="Smaller streams are left out.",
        )
        more.field(
            "AREA_FIELD", "Drainage area field", "INPUT", hint="The area that drains to each line."
        )
        more.number(
            "MIN_AREA",
            "Minimum drainage area, in that field's unit",
            hint="Smaller streams are left out.",
        )
        more.layer(
            "EXCLUSIONS",
            "Exclusion areas",
            POLYGONS,
            optional=True,
            hint="Lakes, wilderness or tidewater. Fish still pass through.",
        )
        more.choice(
            "SIDE_CHANNELS",
            "Side channels",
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
            hint="Points, such as bridges.",
        )
        more.flag(
            "BREAK_AT_CONFLUENCES",
            "End reaches at confluences where lengths allow",
            True,
            "Unticked, each stream is cut into equal reaches.",
        )
        more.search_distance(
            "POINT_DISTANCE",
            "Barriers, limits and access points may be off the line by",
            100,
            hint="A point that is further off is reported, and not used.",
        )
        more.fields(
            "KEEP_FIELDS",
            "Fields to carry over",
            "INPUT",
            "A reach takes the mean by length of a score or a measurement, and otherwise the "
            "value that covers most of it.",
        )
        more.fields(
            "MEAN_FIELDS",
            "Fields to carry over as means",
            "INPUT",
            "For scores in whole numbers, which could be taken for codes.",
        )
        more.field(
            "SOURCE_ID_FIELD",
            "Id field to list in source_ids",
            "INPUT",
            hint="It traces each reach back to its flowlines.",
        )
        more.layer(
            "ZONES",
            "Polygons that name the reaches",
            POLYGONS,
            optional=True,
            hint="Strata or sub-basins.",
        )
        more.field(
            "ZONE_FIELD",
            "Name field of those polygons",
            "ZONES",
            hint="Each reach takes its value.",
        )
        add.output("OUTPUT", "Frame", LINES, hint="Reaches and sub-reaches, ready for a draw.")
        add.output("EXCLUDED", "Excluded lines", LINES, optional=True, hint="Each with its reason.")
        add.output(
            "ISSUES",
            "Network issues",
            POINTS,
            optional=True,
            hint="Points at the gaps, loops and other things to look at.",
        )
        add.output(
            "BARRIER_REPORT",
            "Barrier report",
            POINTS,
            optional=True,
            hint="Each barrier and upper limit where it was put, with the km that it cuts off.",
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
