"""A report's tables as a reader sees them, and the inputs of a real river's season."""

from html.parser import HTMLParser
from pathlib import Path

import pandas as pd

from .layers import copy_of
from .running import run
from .shared import real, shared

_BOUNDS = {0: "lower", 2: "upper"}


class Report(HTMLParser):
    """`tables` are by name, with the text of their cells. `text` is all the rest."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text, self._rows, self._in_cell = [], [], "", {}, False
        self.feed(Path(path).read_text(encoding="utf-8"))
        self.tables = {name: _table(*rows) for name, rows in self._rows.items()}

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self.tags.append(tag)
        self.links += [given[name] for name in ("src", "href") if name in given]
        if tag == "table":
            self._table = self._rows.setdefault(given.get("data-name"), [])
        elif tag == "tr":
            self._table.append([])
        elif tag in ("td", "th"):
            self._table[-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag):
        self._in_cell = False

    def handle_data(self, data):
        if self._in_cell:
            self._table[-1][-1] += data
        else:
            self.text += data


def _table(headings, *rows):
    """A confidence interval becomes two columns."""
    columns = []
    for heading, cells in pd.DataFrame(rows, columns=headings).items():
        if heading == "95% confidence interval":
            columns += [cells.str.partition(" to ")[i].rename(n) for i, n in _BOUNDS.items()]
        else:
            columns.append(cells)
    return pd.concat(columns, axis=1)


def numbers(cells):
    return cells.replace(",", "", regex=True).replace("", "nan").to_numpy(float)


def lower_yuba():
    """The reaches of the main river that ever had a redd, as a census, and all the seasons."""
    redds = run("importobservations", INPUT=str(shared("real/yuba/redds.csv")))["OUTPUT"]
    main = run("buildframe", INPUT=real("yuba/flowlines.gpkg"), FILTER="gnis_name = 'Yuba River'")
    used = run("attachobservations", INPUT=redds, FRAME=main["OUTPUT"]).OUTPUT.unit_id
    rows = main.OUTPUT.index[main.OUTPUT.unit_id.isin(used)]
    return dict(SAMPLE=copy_of(main["OUTPUT"], rows, status="surveyed"), REDDS=redds)
