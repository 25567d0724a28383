"""Many geometries, kept as WKB, which takes a third of the memory."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsGeometry, QgsWkbTypes

from ....core.cancel import iter_cancellable


class Shapes:
    """Each geometry is made when it is asked for, and then put through the `transform`."""

    def __init__(
        self, wkb: Sequence[bytes | None], transform: QgsCoordinateTransform | None = None
    ) -> None:
        self.wkb = wkb
        self._transform = None if transform is None or transform.isShortCircuited() else transform

    def __getitem__(self, row: int) -> QgsGeometry:
        shape, data = QgsGeometry(), self.wkb[row]
        if data:
            shape.fromWkb(data)
            if self._transform is not None:
                shape.transform(self._transform)
        return shape

    def __iter__(self) -> Iterator[QgsGeometry]:
        return map(self.__getitem__, iter_cancellable(range(len(self.wkb))))

    def take(self, rows: np.ndarray) -> Shapes:
        return Shapes([self.wkb[row] for row in iter_cancellable(rows.tolist())], self._transform)

    def any_multipart(self) -> bool:
        one_of_each = {data[:5]: data for data in iter_cancellable(self.wkb) if data}
        kinds = (shape.wkbType() for shape in Shapes(list(one_of_each.values())))
        return any(map(QgsWkbTypes.isMultiType, kinds))
