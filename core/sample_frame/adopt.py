"""Taking over a frame that an agency already has."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import issues_output, label_of
from ..arrays import first_by
from ..cancel import checkpoint
from ..errors import UserError, counted, listed
from ..feedback import LOGGING, QUIET, Feedback
from ..geometry.lines import Lines
from ..geometry.nearest import SegmentIndex
from ..geometry.points import pairs_within
from ..geometry.wkb import write_multilines
from ..geometry.working_crs import in_one_crs
from ..tables import values
from ..tables.outputs import extend, output_column, restated, with_geometry
from ..tables.records import Records, Table, as_records
from .links import Links, find_links, with_stated_links
from .network.assemble import assemble, report_network
from .network.edges import SNAP_M, components
from .network.flowlines import Flowlines
from .network.ledger import Ledger
from .network.overlaps import SHADOW_M
from .network.tree import Tree
from .parents import read_parents
from .summary import report_frame, report_issues
from .units import find_units

DUPLICATES = STOP, JOIN, NUMBER = "stop", "join", "number"
_DUPLICATE = "duplicate id"
_CONNECTED = "treated as connected; the lines are unchanged"
_ACTIONS = {
    "gap": _CONNECTED,
    "overshoot": _CONNECTED,
    "overlap": "left as it is, so this stretch is in the frame twice",
}


class AdoptedFrame(NamedTuple):
    frame: pd.DataFrame
    issues: pd.DataFrame


@in_one_crs
def adopt_frame(
    reaches: Table,
    subreach_length: float = 1000.0,
    *,
    outlets: Table | None = None,
    tolerance: float = 20.0,
    duplicates: str = STOP,
    feedback: Feedback = LOGGING,
) -> AdoptedFrame:
    """Give a layer of reaches the frame's fields, keeping its ids, its own fields and its lines.

    No line is cut or dropped; one drawn upstream is reversed. Rows that share an id and meet end to
    end are one reach. For others, `duplicates` says whether to stop, to join them all the same, or
    to number them apart. See `find_units` for what becomes a sub-reach.
    """
    records = as_records(reaches, "reaches", feedback)
    source = Flowlines(records)
    source.kind[:] = ""  # the agency has already decided what belongs
    blank = np.bincount(source.rows, source.lines.lengths, len(records)) <= 4 * SNAP_M
    if blank.any():
        raise UserError(
            f"{records} has no line for {records.features(blank)}. Draw or delete each."
        )
    ledger = Ledger(records, source.rows)
    mouths = None if outlets is None else as_records(outlets, "outlets", feedback)
    tree, basis = assemble(
        source,
        outlets=mouths,
        tolerance=tolerance,
        elevation=None,
        ledger=ledger,
        feedback=feedback.part(0, 0.7),
    )
    report_network(
        tree,
        assumed=mouths is None,
        basis=basis,
        min_length=subreach_length,
        ledger=ledger,
        feedback=feedback,
        unconnected="kept",
    )

    by_row = _reach_ids(source, tree, tolerance, duplicates, ledger)
    ids = pd.unique(by_row[values.id_order(by_row)])
    reach = pd.Index(ids, dtype=object).get_indexer(by_row)
    links = find_links(tree, source, reach)
    lengths = np.bincount(links.reach, links.lines.lengths)
    rows = _longest_rows(source, reach)
    parents = read_parents(records, rows, ids, links)
    if parents is not None and parents.are_downstream:
        links = with_stated_links(links, parents.reach, feedback)
    no_parents = records.with_fields({g.UNIT_ID: None})
    unit = find_units(
        records if parents else no_parents, rows, ids, links, subreach_length, ledger, parents
    )
    feedback.progress(0.9)

    column = values.id_column(ids)
    columns = {
        g.REACH_ID: column,
        g.UNIT_ID: column[unit],
        g.KIND: np.where(unit == np.arange(len(ids)), g.REACH, g.SUBREACH),
        g.STREAM: records.texts(g.STREAM)[rows],
        g.LENGTH_M: lengths,
        g.DOWN_ID: column.take(links.down, allow_fill=True),
        g.MOUTH_M: links.mouth,
    }
    rerun = all(map(records.has, columns))
    read = {name: columns[name] for name in (g.REACH_ID, g.UNIT_ID, g.KIND, g.STREAM)}
    unchanged = restated(records, read, rows)
    frame = extend(records, columns, rows, None if rerun else unchanged)
    frame = with_geometry(frame, write_multilines(links.lines, links.reach), records)
    issues = _issues(ledger, links, ids)
    feedback.info(f"{records}: all {counted(len(records), 'row')} are in the frame.")
    report_frame(frame, feedback)
    _report_overlaps(records, issues)
    report_issues(issues, feedback)
    return AdoptedFrame(frame, issues)


def _reach_ids(
    source: Flowlines, tree: Tree, tolerance: float, duplicates: str, ledger: Ledger
) -> np.ndarray:
    """Each row's id, shared only by rows that are one reach."""
    records = source.records
    if records.find(g.REACH_ID) is None:
        records.feedback.warn(
            f"{records} has no reach_id field, so its reaches are numbered from the mouth "
            f"up.{records.suggest_field(g.REACH_ID)} To keep your own ids, choose their field in "
            f"{label_of('ID_FIELD')}."
        )
        order = pd.unique(source.rows[np.append(tree.edges.part, np.arange(len(source.rows)))])
        return (np.argsort(order) + 1).astype(str).astype(object)
    ids = records.ids(g.REACH_ID)
    records.refuse(g.REACH_ID, ids == "", "Give every reach an id.")
    repeated = pd.Series(ids).duplicated(keep=False).to_numpy()
    if not repeated.any():
        return ids

    piece = _end_to_end(source, values.codes(ids), tolerance)
    apart = pd.Series(piece).groupby(ids).transform("nunique").to_numpy() > 1
    if duplicates == STOP:
        advice = (
            "Those lines share an id but do not meet end to end. Correct the ids, or choose in "
            f"{label_of('DUPLICATES')} whether to join them or to give each its own id."
        )
        records.refuse(g.REACH_ID, apart, advice)
    new = _numbered_apart(ids, piece, source) if duplicates == NUMBER else ids
    shared = pd.Series(new).duplicated(keep=False).to_numpy()
    parts = np.flatnonzero(repeated[source.rows])
    actions = [
        f"{'joined with the rest of' if shared[row] else 'kept as'} reach {new[row]}"
        for row in source.rows[parts]
    ]
    ledger.note(_DUPLICATE, source.lines.midpoints()[parts], actions, source.lines.lengths[parts])
    records.feedback.warn(
        f"{records} has duplicate ids: {listed(sorted(ids[repeated]))}. Their {repeated.sum():,} "
        f"rows make {counted(len(set(new[repeated])), 'reach')}, each with the attributes of its "
        f"longest row. They are marked in {issues_output()}."
    )
    return new


def _end_to_end(source: Flowlines, code: np.ndarray, tolerance: float) -> np.ndarray:
    """A label for each row, shared by rows with one id that make an unbranched line."""
    rows = np.tile(source.rows, 2)
    ends = np.vstack([source.lines.first, source.lines.last])
    partner = np.full(len(rows), -1)
    for reach in (SNAP_M, tolerance):  # exact meetings first, or a short line would seem a fork
        pairs = pairs_within(ends, reach)
        one, other = pairs.T
        free = (partner[pairs] < 0).all(axis=1) & (np.abs(one - other) != len(source.rows))
        pairs = pairs[free & (code[rows[one]] == code[rows[other]])]
        one, other = pairs[(np.bincount(pairs.ravel())[pairs] == 1).all(axis=1)].T
        partner[one], partner[other] = other, one
    met = np.flatnonzero(partner >= 0)
    return components(np.column_stack([rows[met], rows[partner[met]]]), len(code))


def _numbered_apart(ids: np.ndarray, piece: np.ndarray, source: Flowlines) -> np.ndarray:
    """The longest piece keeps the id. The others become 57_2, 57_3 and so on."""
    taken = set(ids)
    given: set[str] = set()
    names: dict[int, str] = {}
    metres = np.round(np.bincount(piece[source.rows], source.lines.lengths), 2)
    for row in source.rows[np.argsort(-metres[piece[source.rows]], kind="stable")]:
        if piece[row] not in names:
            name, number = ids[row], 1
            while name in (taken if number > 1 else given):
                number += 1
                name = f"{ids[row]}_{number}"
            names[piece[row]] = name
            given.add(name)
            taken.add(name)
    return np.array([names[label] for label in piece], dtype=object)


def _longest_rows(source: Flowlines, reach: np.ndarray) -> np.ndarray:
    """For each reach, the row that gives its attributes."""
    metres = np.round(np.bincount(source.rows, source.lines.lengths), 2)[source.rows]
    return source.rows[first_by(reach[source.rows], -metres)]


def _issues(ledger: Ledger, links: Links, ids: np.ndarray) -> pd.DataFrame:
    """The issues as they stand for lines that are left unchanged, with the reaches at each."""
    issues = ledger.issues()
    issues = issues[(issues[g.ISSUE] != "loop").to_numpy(bool)].reset_index(drop=True)
    actions = [_ACTIONS.get(*pair) for pair in zip(issues[g.ISSUE], issues[g.ACTION])]
    issues[g.ACTION] = output_column(np.array(actions, dtype=object))
    issues[g.REACH_ID] = output_column(_reaches_at(issues, links.lines, ids[links.reach]))
    return issues


def _reaches_at(issues: pd.DataFrame, lines: Lines, ids: np.ndarray) -> np.ndarray:
    hits = SegmentIndex(lines).within(Records(issues, feedback=QUIET).points(), SHADOW_M)
    found = pd.Series(ids[hits.line], dtype=object).groupby(hits.point).agg(_listed)
    return found.reindex(range(len(issues)), fill_value="").to_numpy(object)


def _listed(ids: pd.Series) -> str:
    checkpoint()
    return listed(ids)


def _report_overlaps(records: Records, issues: pd.DataFrame) -> None:
    overlaps = issues[(issues[g.ISSUE] == "overlap").to_numpy(bool)]
    if len(overlaps):
        records.feedback.warn(
            f"{records}: {overlaps[g.SIZE_M].sum() / 1000:,.2f} km of reaches lie on top of "
            f"others, in {counted(len(overlaps), 'place')}. They are left as they are, and a redd "
            "there is attached to one reach only. See the points marked overlap in "
            f"{issues_output()}."
        )
