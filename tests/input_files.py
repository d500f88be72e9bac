"""The files that tests give to the product. Each maker returns the name of its file."""

from pathlib import Path

import numpy as np
import rasterio

UTM = "EPSG:32633"
QUICK = {"strategy": "smart", "rasters": False}  # for a run that only shows how its files are read
PLACE = (100, 0, 500_000, 0, -100, 5_201_000)


def tiff(values=None, name="a.tif", crs=UTM, place=PLACE, then=None, **options):
    """Save rows, or bands of rows. `then` may do more with the open file."""
    values = np.array(np.full((10, 12), 2, np.uint8) if values is None else values, ndmin=3)
    options |= dict(zip(("count", "height", "width"), values.shape, strict=True))
    options |= {"transform": rasterio.Affine(*place), "crs": crs} if place else {}
    with rasterio.open(name, "w", "GTiff", dtype=values.dtype, **options) as file:
        if then:
            then(file)
        file.write(values)
    return name


def saved(text, name="t.csv"):
    Path(name).write_text(text, "utf-8")
    return name


def write_grid(path, rows):
    """Save rows, north first, as a CSV grid; 0 is a barrier."""
    path.write_text("\n".join(",".join(str(v or "NA") for v in row) for row in rows))
    return path
