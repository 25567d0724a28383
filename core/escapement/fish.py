"""The sex and the fin clips of live fish and carcasses."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .. import glossary as g
from ..statistics.intervals import exact_shares
from ..tables import values
from ..tables.counts import read_amounts
from ..tables.outputs import new_table
from ..tables.records import Records
from .groups import RUN, in_order, read_keys

_UNSURE = "u, un, unk, unkn, unknown, undetermined, notdetermined, notchecked, unchecked, nd, nr"
_SEXES = {g.MALE: "m, male, buck", g.FEMALE: "f, female, hen", g.JACK: "j, jack, jill"}
_CLIPS = {
    g.YES: "y, yes, 1, true, clip, clipped, ad, adclip, adclipped, adiposeclip, adcwt, lv, rv, lm, "
    "rm, hatchery, h, marked",
    g.NO: "n, no, 0, false, none, noclip, unclipped, notclipped, intact, wild, natural, w, um, "
    "unmarked",
}


def read_sexes(records: Records) -> np.ndarray:
    """Male, female, jack or unknown."""
    return _read(records, g.SEX, records.words(g.SEX), _SEXES)


def read_clips(records: Records) -> np.ndarray:
    """Yes, no or unknown. The word none, elsewhere an empty cell, here says there was no clip."""
    none = [isinstance(c, str) and g.normalised(c) == "none" for c in records.cells(g.CLIP)]
    return _read(records, g.CLIP, np.where(none, g.NO, records.words(g.CLIP)), _CLIPS)


def _read(records: Records, name: str, words: np.ndarray, codes: Mapping[str, str]) -> np.ndarray:
    meaning = {
        word: value
        for value, spellings in {**codes, g.UNKNOWN: f", {_UNSURE}"}.items()
        for word in spellings.split(", ")
    }
    read = values.map_distinct(lambda word: meaning.get(word, ""), words)
    read[[text.endswith("?") for text in records.texts(name)]] = g.UNKNOWN
    records.refuse(name, read == "", f"Write {', '.join(codes)} or {g.UNKNOWN}.")
    return read


def count_sexes(records: Records) -> pd.DataFrame | None:
    """Each row's keys with its males and females, if the table tells of sex. Jacks are neither."""
    keys = read_keys(records)
    if records.find(g.MALES) and records.find(g.FEMALES):
        return keys.assign(**{name: _tally(records, name) for name in (g.MALES, g.FEMALES)})
    if not records.find(g.SEX):
        return None
    sexes, counts = read_sexes(records), records.counts()
    if jacks := counts[sexes == g.JACK].sum():
        records.feedback.info(f"{records}: jacks ({jacks:,}) are left out of the sex ratio.")
    pairs = ((g.MALES, g.MALE), (g.FEMALES, g.FEMALE))
    return keys.assign(**{name: np.where(sexes == sex, counts, 0) for name, sex in pairs})


def count_clips(records: Records) -> pd.DataFrame | None:
    """Each row's keys with its fish clipped, not clipped and not checked, if the table tells."""
    keys = read_keys(records)
    if records.find(g.UNCLIPPED):
        clipped = g.CLIPPED if records.find(g.CLIPPED) else g.CLIP
        unchecked = _tally(records, g.UNCHECKED) if records.find(g.UNCHECKED) else 0
        columns = (_tally(records, clipped), _tally(records, g.UNCLIPPED), unchecked)
    else:
        if not records.find(g.CLIP):
            if not records.find(g.CLIPPED):
                return None
            records = records.with_fields({g.CLIP: records.find(g.CLIPPED)})
        clips, counts = read_clips(records), records.counts()
        columns = (
            np.where(clips == g.YES, counts, 0),
            np.where(clips == g.NO, counts, 0),
            np.where(clips == g.UNKNOWN, counts, 0),
        )
    return keys.assign(**dict(zip((g.CLIPPED, g.UNCLIPPED, g.UNCHECKED), columns)))


def _tally(records: Records, name: str) -> np.ndarray:
    return np.nan_to_num(read_amounts(records, name))


def hatchery_shares(sources: Mapping[str, Records]) -> pd.DataFrame | None:
    """The hatchery share, clipped/(clipped + unclipped), with Clopper-Pearson 95% confidence
    limits.

    This is Table 4 of Walkley and Garwood (2015). The sources, such as live fish and carcasses, are
    kept apart. None if no source tells of clips.
    """
    clips = []
    for source, records in sources.items():
        if (own := count_clips(records)) is not None:
            clips.append(own.assign(**{g.SOURCE: source}))
        elif count_sexes(records) is None:
            records.require(
                g.CLIP, "It has no sex field either. Choose one of them, or leave it out."
            )
    if not clips:
        return None
    fish = pd.concat(clips)
    fish = pd.concat([fish.assign(**{g.STRATUM: g.ALL}), fish[fish[g.STRATUM] != g.ALL]])
    keys, tallies = [*RUN, g.STRATUM, g.SOURCE], [g.CLIPPED, g.UNCLIPPED, g.UNCHECKED]
    sums = in_order(fish.groupby(keys, as_index=False)[tallies].sum())
    clipped, unclipped = (sums[name].to_numpy(float) for name in tallies[:2])
    shares = exact_shares(clipped, clipped + unclipped)
    omits = np.full(len(sums), "hatchery fish with no clip; fish seen more than once", object)
    return new_table(
        {
            **{name: sums[name].to_numpy(object) for name in keys},
            **dict(zip((g.ESTIMATE, g.SE, g.LOWER, g.UPPER), shares)),
            **{name: sums[name].to_numpy(np.int64) for name in tallies},
            g.OMITS: omits,
        }
    )
