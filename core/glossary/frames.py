"""The fields of Build frame's reports."""
