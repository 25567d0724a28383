"""Species names, and the codes that agencies write for them."""

from __future__ import annotations

from collections.abc import Iterable

from .glossary import UNKNOWN, normalised

CHINOOK, COHO, STEELHEAD = "chinook", "coho", "steelhead"

NOT_COUNTED = ("cutthroat", "lamprey")
"""Species whose redds, by default, neither vote nor count (Walkley and Garwood 2015)."""
TEST_DIG = "test dig"
"""A pit that a fish began and left. It is no redd, and never counts."""
NO_REDD = "a test dig is not a redd"

# Codes that mean different species to different agencies (CH, CS, BT, ST, SS) are left out.
_CODES = {
    CHINOOK: "chinook salmon, king, king salmon, chn, chin, chnk, ck, tshawytscha, onts",
    COHO: "coho salmon, silver, silver salmon, co, coh, kisutch, onki",
    STEELHEAD: "steelhead trout, sh, sth, sthd, stl, stlhd, mykiss, mykiss irideus, onmy",
    "chum": "chum salmon, dog salmon, cm, chm, keta, onke",
    "pink": "pink salmon, humpy, pk, gorbuscha, ongo",
    "sockeye": "sockeye salmon, red salmon, sock, sk, nerka, onne",
    "kokanee": "kok",
    "rainbow trout": "rainbow, rbt",
    "bull trout": "bull, confluentus, saco",
    "brook trout": "brook, fontinalis, safo",
    "brown trout": "brown, trutta, satr",
    "sea trout": "",
    "dolly varden": "malma",
    "atlantic salmon": "atlantic, salar, sasa",
    "cutthroat": "cutthroat trout, coastal cutthroat, coastal cutthroat trout, ct, cct, cutt, "
    "clarkii, clarki, clarkii clarkii, oncl",
    "lamprey": "pacific lamprey, p lamprey, pl, lamp, tridentatus, tridentata",
    TEST_DIG: "test, td, test digs, test redd, test pit, false redd, practice dig, scratch",
    UNKNOWN: "unk, unkn, ukn, not known, unknown sp, unknown spp, unk salmonid, salmonid sp, "
    "not determined, u, un, unid, unidentified, undetermined, unsure, salmonid, "
    "unknown species, unknown salmonid, unidentified salmonid, unknown salmon",
}
_GENERA = ("", "o", "oncorhynchus", "s", "salmo", "salvelinus", "entosphenus", "lampetra")
_NAMES = {
    genus + normalised(code): name
    for name, codes in _CODES.items()
    for code in filter(None, [name, *codes.split(",")])
    for genus in (_GENERA if len(normalised(code)) > 3 else ("",))
}

_COMMON_NAMES = {
    CHINOOK: "Chinook salmon",
    **{name: f"{name} salmon" for name in (COHO, "chum", "pink", "sockeye")},
    "atlantic salmon": "Atlantic salmon",
    "dolly varden": "Dolly Varden",
    "cutthroat": "cutthroat trout",
    UNKNOWN: "unknown species",
}

RECOGNISED = tuple(_CODES)


def species_name(code: str) -> str:
    """The glossary's name for a code. One that is not recognised is kept, never made unknown.

    >>> [species_name(code) for code in ("CHN", "O. mykiss", "Salmonid", "Arctic  Char")]
    ['chinook', 'steelhead', 'unknown', 'arctic char']
    """
    if not normalised(code):
        return UNKNOWN
    if code.endswith("?"):  # "Coho?" is a guess, and must not pass for a verified redd
        return code.casefold()
    return _NAMES.get(normalised(code), " ".join(code.casefold().split()))


def species_names(codes: Iterable[str]) -> list[str]:
    """The names for a list of codes, without its blanks."""
    return [species_name(code.strip()) for code in codes if code.strip()]


def not_counted(codes: Iterable[str]) -> list[str]:
    """The species that a user leaves out, and test digs."""
    return [*species_names(codes), TEST_DIG]


def common_name(name: str) -> str:
    """A species as biologists write it within a sentence. A name that is not known is kept.

    >>> [common_name(name) for name in ("chinook", "coho", "steelhead", "dolly varden")]
    ['Chinook salmon', 'coho salmon', 'steelhead', 'Dolly Varden']
    """
    return _COMMON_NAMES.get(name, name)


def species_heading(name: str) -> str:
    """The common name as it begins a sentence, a title or a cell of a table."""
    common = common_name(name)
    return common[:1].upper() + common[1:]
