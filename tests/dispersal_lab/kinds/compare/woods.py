"""Two woods in bad land, and what may be drawn between them."""

import geopandas
import numpy as np
from shapely import LineString, box

WOODS = {"West": box(2, 5, 12, 25), "East": box(28, 5, 38, 25)}
ROAD = LineString([(15, -1), (25, 31)])
CORRIDOR = box(12, 12, 28, 18)
QUICK = {"steps": 200, "animats": 20, "winter": 1, "replicates": 8}


def frame(shapes, crs=None):
    return geopandas.GeoDataFrame({"name": list(shapes)}, geometry=list(shapes.values()), crs=crs)


def two_woods():
    land = np.ones((30, 40), int)
    land[5:25, 2:12] = land[5:25, 28:38] = 3
    return {"landscape": land, "patches": frame(WOODS)}
