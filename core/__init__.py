"""The science, as plain functions on tables. Nothing here imports QGIS or Qt.

The modules at this level use the standard library alone, so that the plugin can list its tools
without loading numpy or pandas.
"""
