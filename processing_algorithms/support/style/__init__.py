"""Renderers, labels, map tips and time settings that several groups share."""
