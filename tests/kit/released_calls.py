"""Calls of 0.1.0's functions that adapters now serve, on a small made-up river.

Their results are recorded by running this file on that release, unpacked as FOLDER/reddframe:

    PYTHONPATH=FOLDER python tests/kit/released_calls.py tests/compatibility/calls_0.1.0.json
"""

import json
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
from shapely.geometry import LineString, Point


def old(path):
    module, name = path.split(":")
    return getattr(import_module(f"reddframe.core.{module}"), name)


def plain(value):
    """As JSON holds it, with numbers to six decimals."""
    if isinstance(value, pd.DataFrame):
        return {name: plain(list(column)) for name, column in value.items()}
    if isinstance(value, dict):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, (list, tuple, np.ndarray)):
        return [plain(item) for item in value]
    if pd.isna(value):
        return None
    if isinstance(value, (pd.Timestamp, np.datetime64)):
        return str(value)[:10]
    return value if isinstance(value, str) else round(float(value), 6)


def records(name, **columns):
    return old("tables.records:Records")(pd.DataFrame(columns), name)


def sample():
    """Reach 3 is a sub-reach of reach 2, reach 4 is never walked, and reach 5 was refused."""
    lines = [LineString([(1000 * n + 1000, 0), (1000 * n, 0)]).wkb for n in range(5)]
    table = records(
        "sample",
        reach_id=[1, 2, 3, 4, 5],
        unit_id=[1, 2, 2, 4, 5],
        length_m=1000.0,
        role="base",
        status=["surveyed", "surveyed", "surveyed", "", "refused"],
        basin=["lower", "upper", "upper", "upper", "upper"],
        geometry=lines,
    )
    return old("sample_design.surveyed:Sample")(table)


def redds(last_date="2020-12-20", last_reach=2):
    return records(
        "redds",
        redd_id=["a", "a", "b", "c"],
        reach_id=[1, 1, 3, last_reach],
        date=["2020-11-01", "2020-11-11", "2020-11-02", last_date],
        species=["coho", "coho", "chinook", "coho"],
        age=[1, 2, 1, 1],
    )


def visits():
    days = ["2020-11-01", "2020-11-11", "2020-12-20", "2020-11-02", "2020-11-03", "2020-11-03"]
    return records("visits", reach_id=[1, 1, 1, 2, 2, 2], date=days)


def working_tables(sightings):
    design, listed = sample(), visits()
    reaches = old("field_data.checks.inputs:read_reaches")(design, [sightings, listed])
    read_rows = old("field_data.checks.inputs:read_rows")
    return reaches, *(read_rows(table, reaches, design, None) for table in (sightings, listed))


def findings_of(name, **arguments):
    found = old("field_data.checks.findings:Findings")()
    old(f"field_data.checks.{name}")(**arguments, found=found)
    table = found.table(pd.array([1, 2, 3, 4, 5], "Int64"), visits())
    return table[["severity", "season", "date", "redd_id", "reach_id"]]


def numbers():
    table = records("t", season=["2014-15", "2016-17", None], count=[3, None, 0], redds=[2.5] * 3)
    return {
        "amounts": old("tables.amounts:amounts")(records=table, name="redds"),
        "no field": old("tables.amounts:amounts")(table, "estimate"),
        "counts": old("redd_abundance.observers.results:read_counts")(records=table, name="count"),
        "item": old("population.series:year_item")(records=table),
        "years": old("population.series:read_years")(records=table),
    }


def result_rows():
    figure = old("escapement.results:Figure")(120.0, 10.0, 100.0, float("inf"))
    total = old("redd_abundance.expansion:Total")(90.0, 9.0, 27.0, 4, np.array([0, 2]), "sample")
    return [
        old("escapement.results:result")(
            key={"species": "coho"}, figure=figure, method="m", quantity="q", omits=["a", ""], n=3
        ),
        old("redd_abundance.totals:total_row")(
            "coho", "all", total, observed=np.array([4, 9, 5]), member=np.arange(9) > 1
        ),
    ]


def observations():
    fish = records("fish", reach_id=[2], date=["2020-11-02"], species=["coho"], count=[7])
    return old("season.tallies:observations")(
        sample=sample(), tables={"redds": redds(), "fish": fish}, species="", domain_field="basin"
    )


def effort():
    reaches, _, listed = working_tables(redds())
    walked = old("field_data.checks.effort:visit_days")(rows=listed, reaches=reaches, visits=listed)
    days = np.array(["2020-11-09", "2020-11-02", "2020-11-09"], "datetime64[D]")
    return {
        "reaches": reaches,
        "index": reaches.index_of(np.array(["4", "9"], object)),
        "placed": reaches.placed(walked),
        "table": old("field_data.checks.effort:effort_table")(walked, reaches, seasons=["2020-21"]),
        "calendar": old("field_data.visits:calendar")(
            unit=np.array([0, 0, 2]), reach=np.array([0, 0, 2]), dates=days, listed=None
        ),
    }


def checks():
    reaches, seen, listed = working_tables(redds())
    walked = old("field_data.checks.effort:visit_days")(listed, reaches, listed)
    faulty = redds(last_date="soon", last_reach=9)
    cells = dict(records=faulty, rows=working_tables(faulty)[1])
    schedule = dict(visits=listed, reaches=reaches, seasons=["2020-21"], max_gap=14)
    return [
        findings_of("effort:check_visits", **schedule),
        findings_of("effort:check_sightings", sightings=seen, walked=walked),
        findings_of("cells:check_cells", **cells, has_sample=True),
        findings_of("cells:check_cells", **cells, has_sample=False),
    ]


def network():
    ends = [(0, 0), (2000, 500), (2000, -900)]
    lines = [LineString([(1000, 0), ends[0]]), *(LineString([e, (1000, 0)]) for e in ends[1:])]
    streams = records("streams", geometry=[line.wkb for line in lines])
    flowlines = old("sample_frame.network.flowlines:Flowlines")(streams)
    ledger = old("sample_frame.network.ledger:Ledger")(streams, flowlines.rows)
    edges = flowlines.edges()
    heights = old("sample_frame.network.direction:node_heights")(
        edges, flowlines, lambda xy: 10 + xy[:, 0] / 100 + xy[:, 1] / 1000
    )
    assemble = old("sample_frame.network.assemble:assemble")
    tree = assemble(flowlines, None, 10.0, None, ledger, streams.feedback)[0]
    points = records("dams", geometry=[Point(xy).wkb for xy in [(400, 30), (0, 900), (1000, 0)]])
    hits = old("sample_frame.habitat:place_points")(tree, points, None, 100.0, "barrier", ledger)
    return {"heights": heights, "hits": hits, "issues": ledger.issues()[["issue", "action"]]}


CALLS = {
    call.__name__: call for call in (numbers, result_rows, observations, effort, checks, network)
}

if __name__ == "__main__":
    lines = ",\n".join(f' "{name}": {json.dumps(plain(call()))}' for name, call in CALLS.items())
    Path(sys.argv[1]).write_text(f"{{\n{lines}\n}}\n")
