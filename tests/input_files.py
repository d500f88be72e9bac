"""Small files for the readers' tests."""

from pathlib import Path

import numpy as np
import rasterio

UTM = "EPSG:32633"


def tiff(values=None, crs=UTM, place=(100, 0, 500_000, 0, -100, 5_201_000)):
    values = np.full((10, 12), 2, np.uint8) if values is None else values
    shape = {"count": 1, "height": len(values), "width": values.shape[1], "dtype": values.dtype}
    with rasterio.open("a.tif", "w", crs=crs, transform=rasterio.Affine(*place), **shape) as file:
        file.write(values, 1)
    return "a.tif"


def saved(text, name="t.csv"):
    Path(name).write_text(text, "utf-8")
    return name
