"""The science, as plain functions on tables. Nothing here imports QGIS or Qt.

The plugin lists its tools without loading numpy or pandas. So the glossary, and the modules at this
level other than `arrays`, import only the standard library.
"""

from . import old_names

old_names.install()
