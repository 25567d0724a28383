"""Workarounds for QGIS versions and threads."""
