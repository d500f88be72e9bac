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
    """Return a map on the cells of another, which fills in wherever this one does not reach."""
    grids = [(each.georeference, each.strata.shape[::-1]) for each in (habitat, other)]
    if grids[0] == grids[1]:
        return habitat
    sampling = laid_over(habitat.path.name, *grids)
    if sampling.origins is None:
        return replace(habitat, georeference=other.georeference, as_read=habitat)
    origins = by_x_and_y(sampling.origins) - 1
    row, x = np.divmod(origins[origins >= 0], len(habitat.strata))
    layers: dict[str, Any] = {}
    for name, plain in (_PLAIN | {"strata": 0}).items():
        ours, theirs = getattr(habitat, name), getattr(other, name)
        if (either := theirs if ours is None else ours) is not None:
            layer = layers[name] = np.empty(origins.shape + either.shape[2:], either.dtype)
            layer[:] = plain if theirs is None else theirs
            layer[origins >= 0] = plain if ours is None else ours[x, -1 - row]
    _log.warning(
        "Warning: %s is on another grid than %s, and is sampled at that one's cells. It covers "
        "%.0f%% of them, and the rest stay as they are.",
        *(habitat.path.name, other.path.name, 100 * np.mean(origins >= 0)),
    )
    place: dict[str, Any] = {
        "georeference": other.georeference,
        "open_in_file": None,
        "file_crs": other.file_crs,
    }
    return replace(habitat, as_read=habitat, **layers | place)
