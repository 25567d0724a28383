"""The fields of a revised frame and its changes."""

from .fields import field

REVISION = field("frame_rev", "Revision of the frame")
REVISION_LOG = field("rev_log", "Revision history")
LAST_ID = field("last_id", "Highest reach id issued")
FORMER_IDS = field("former_ids", "Ids merged into this reach")
SPLIT_FROM = field("split_from", "Reaches that this one was split from")
RETIRED_IDS = field("retired_id", "Ids that are out of use")

CHANGE = field("change", "Change")
OLD_ID = field("old_id", "Previous reach")
OLD_LENGTH_M = field("old_len_m", "Previous length", unit="m", decimals=0)
SHARED_M = field("shared_m", "Length in common", unit="m", decimals=0)
OLD_ROLE = field("old_role", "Previous role")

KEPT, RESHAPED, SPLIT, MERGED = "kept", "reshaped", "split", "merged"
TRANSFERRED, ADDED, RETIRED = "transferred", "added", "retired"
ID_SEPARATOR = ";"
