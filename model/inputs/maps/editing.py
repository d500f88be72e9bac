"""Changing a map that has been read: painting on it, or laying it over another."""

import logging
from dataclasses import replace
from typing import Any

import numpy as np

from model.inputs.maps.habitat_map import HabitatMap, by_x_and_y
from model.inputs.maps.resampling import laid_over
from model.support.values import DRAWN

_log = logging.getLogger("dispersal_lab")
UNPAINTED = 255
_PLAIN = {"fixed_quality": DRAWN, "fixed_risk": np.nan, "blank_risk_shares": 0, "missing": False}
"""Each layer beside the strata, and its value on a cell with nothing special."""


def painted(habitat: HabitatMap, paint: np.ndarray) -> HabitatMap:
    """A painted cell loses the energy and the risk that its class table gave it."""
    changed, layers = paint != UNPAINTED, {}
    for name, plain in _PLAIN.items():
        if (layer := getattr(habitat, name)) is not None:
            layers[name] = layer.copy()
            layers[name][changed] = plain
    strata = np.where(changed, paint, habitat.strata)
    return replace(habitat, strata=strata, as_read=habitat.as_read or habitat, **layers)


def on_grid_of(habitat: HabitatMap, other: HabitatMap) -> HabitatMap:
    """Return a map on the cells of another, which fills in wherever this one has no data."""
    grids = [(each.georeference, each.strata.shape[::-1]) for each in (habitat, other)]
    is_on_grid = grids[0] == grids[1]
    if is_on_grid and (habitat.missing is None or not other.strata[habitat.missing].any()):
        return habitat
    origins = None if is_on_grid else laid_over(habitat.path.name, *grids).origins
    if origins is None:
        origins = np.arange(1, habitat.strata.size + 1, dtype=np.int32).reshape(grids[0][1])
    origins = by_x_and_y(origins) - 1
    if habitat.missing is not None:
        origins[habitat.missing.T[::-1].flat[origins]] = -1
    row, x = np.divmod(origins[origins >= 0], len(habitat.strata))
    layers: dict[str, Any] = {}
    for name, plain in (_PLAIN | {"strata": 0}).items():
        ours, theirs = getattr(habitat, name), getattr(other, name)
        if (either := theirs if ours is None else ours) is not None:
            layer = layers[name] = np.empty(origins.shape + either.shape[2:], either.dtype)
            layer[:] = plain if theirs is None else theirs
            layer[origins >= 0] = plain if ours is None else ours[x, -1 - row]
    if kept := np.count_nonzero(other.strata[origins < 0]):
        _log.warning(
            "Warning: %s has no data for %s of the baseline's open cells. They stay as they are.",
            habitat.path.name,
            f"{kept:,}",
        )
    place: dict[str, Any] = {
        "georeference": other.georeference,
        "open_in_file": None,
        "open_before_projecting": None,
        "file_crs": other.file_crs,
    }
    return replace(habitat, as_read=habitat, **layers | place)
