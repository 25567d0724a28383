"""What a run leaves on its worker thread must outlast it."""

import time

import pytest
from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import QgsCoordinateTransform, QgsGeometry, QgsProject

from kit.running import Log, in_background, new_context
from reddframe.processing_algorithms.support.compat.thread_state import task_pool
from reddframe.processing_algorithms.support.framework.algorithm import Algorithm


def test_a_crs_that_a_run_made_still_transforms_after_its_thread_has_been_idle():
    made = []

    class MakeCrs(Algorithm):
        ID = TITLE = TAGS = "makecrs"

        def groupId(self):
            return "season"

        def declare(self, add):
            pass

        def work(self, job):
            made.append(Crs("EPSG:32638"))  # which no other test makes first

    task_pool().setExpiryTimeout(10)
    assert in_background(MakeCrs().create(), {}, new_context(), Log())[0]
    time.sleep(0.3)
    point = QgsGeometry.fromWkt("Point(500000 0)")
    point.transform(QgsCoordinateTransform(made[0], Crs("EPSG:4326"), QgsProject.instance()))
    assert point.asPoint().x() == pytest.approx(45)  # the central meridian of zone 38
