"""Finding open land inside a cell that was made from other cells, some of them barriers."""

from typing import NamedTuple

import numpy as np

from model.inputs.maps.raster import Georeference, horizontal

_TRIED = (np.arange(15) - 7) / 15  # places across a projected cell, from its centre


class OpenCells(NamedTuple):
    """Which cells of a grid are open, a bit for each."""

    bits: np.ndarray  # rows from the north, packed
    columns: int
    georeference: Georeference

    @classmethod
    def of(cls, is_open: np.ndarray, place: Georeference) -> "OpenCells":
        return cls(np.packbits(is_open, axis=1), is_open.shape[1], place)

    def holds(self, x: float, y: float) -> bool:
        place = self.georeference
        row, column = (place.north - y) // place.cell_height, (x - place.west) // place.cell_width
        if not (0 <= row < len(self.bits) and 0 <= column < self.columns):
            return False
        return bool(self.bits[int(row), int(column) // 8] << int(column) % 8 & 128)

    def _surrounds(self, x: float, y: float, margin: float) -> bool:
        """Say whether a point is inside open land, by a margin that is a share of a cell."""
        across, up = margin * self.georeference.cell_width, margin * self.georeference.cell_height
        return all(self.holds(x + i * across, y + j * up) for i in (-1, 1) for j in (-1, 1))

    def open_point(self, x: float, y: float, side: float) -> tuple[float, float]:
        """Return a merged cell's centre if it is well inside open land, or else a point near it."""
        if self._surrounds(x, y, 0.25):
            return x, y
        place = self.georeference
        width, height, count = place.cell_width, place.cell_height, round(side / place.cell_width)
        first_row = round((place.north - y) / height - count / 2)
        first_column = round((x - place.west) / width - count / 2)
        block = np.unpackbits(self.bits[first_row : first_row + count], axis=1, count=self.columns)
        rows, columns = np.nonzero(block[:, first_column : first_column + count])
        if not len(rows):  # The cell is open only because it was painted.
            return x, y
        east = place.west + (first_column + columns + 0.5) * width
        north = place.north - (first_row + rows + 0.5) * height
        nearest = np.hypot(east - x, north - y).argmin()
        return float(east[nearest]), float(north[nearest])

    def open_point_on(
        self, grid: Georeference, centre: tuple[float, float], point: tuple[float, float]
    ) -> tuple[float, float]:
        """Return `point`, or the nearest open one in the same cell of a projected grid."""
        import rasterio
        from rasterio.warp import transform

        offsets = np.stack(np.meshgrid(_TRIED, _TRIED), axis=-1).reshape(-1, 2)
        others = centre + offsets * grid.cell_width
        others = others[np.argsort(np.hypot(*(others - point).T), kind="stable")]
        place = self.georeference
        with rasterio.Env(PROJ_NETWORK="OFF"):
            for tried in (np.array([point]), others):
                east, north = np.array(transform(grid.crs, horizontal(place.crs), *tried.T))
                if place.unit == "degree":  # The file's longitudes may run from 0 to 360.
                    east = place.west + (east - place.west) % 360
                for (x, y), file_x, file_y in zip(tried.tolist(), east, north, strict=True):
                    if self._surrounds(file_x, file_y, 0.05):
                        return x, y
        return point
