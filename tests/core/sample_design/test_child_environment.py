"""What the Python that runs spsurvey inherits from QGIS."""

import os

from reddframe.core.sample_design.spsurvey.process import child_environment

OSGEO4W = {
    "OSGEO4W_ROOT": "/OSGeo4W",
    "PATH": os.pathsep.join(["/OSGeo4W/bin", "/OSGeo4W/apps/qgis/bin", "/Windows"]),
    "PYTHONHOME": "/OSGeo4W/apps/Python312",
    "PYTHONPATH": "/OSGeo4W/apps/qgis/python",
    "PYTHONEXECUTABLE": "/OSGeo4W/bin/python3.exe",
    "GDAL_DATA": "/OSGeo4W/apps/gdal/share/gdal",
    "GDAL_DRIVER_PATH": "/OSGeo4W/apps/gdal/lib/gdalplugins",
    "PROJ_LIB": "/OSGeo4W/share/proj",
    "PROJ_DATA": "/OSGeo4W/share/proj",
    "R_LIBS": "/R/library",
}


def test_another_python_gets_nothing_of_qgis_s():
    kept = child_environment(OSGEO4W, is_own_python=False)
    assert kept == {"OSGEO4W_ROOT": "/OSGeo4W", "PATH": "/Windows", "R_LIBS": "/R/library"}


def test_qgis_s_own_python_keeps_only_what_it_needs_to_start():
    kept = child_environment(OSGEO4W, is_own_python=True)
    assert set(kept) == {"OSGEO4W_ROOT", "PATH", "PYTHONHOME", "PYTHONPATH", "R_LIBS"}
    assert kept["PATH"] == OSGEO4W["PATH"]
