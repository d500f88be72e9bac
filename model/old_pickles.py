"""Pickles name the modules of the release that wrote them. This leads them to today's."""

import pickle
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from agents._lazy import lazy_exports

_MOVED = {
    "model.inputs.habitat_map": "model.inputs.maps.habitat_map",
    "model.inputs.raster": "model.inputs.maps.raster",
    "model.inputs.sources": "model.inputs.files.sources",
    "model.inputs.strategy": "model.inputs.strategies.strategy",
    "model.inputs.pickling": "model.inputs.strategies.pickling",
    "model.maps": "model.inputs.maps",
    "model.maps.habitat_map": "model.inputs.maps.habitat_map",
    "model.maps.raster": "model.inputs.maps.raster",
    "model.strategy": __name__,
    "dispersal_lab.study.design": "dispersal_lab.storage.design",
    "dispersal_lab.study.results": "dispersal_lab.results",
    "dispersal_lab.methods": "dispersal_lab.kinds",
    "dispersal_lab.methods.base": "dispersal_lab.study.method",
    "dispersal_lab.methods.samples": "dispersal_lab.study.samples",
    "dispersal_lab.methods.sweep": "dispersal_lab.kinds.sweep.compute",
    "dispersal_lab.methods.single_run": "dispersal_lab.kinds.run.compute",
    "dispersal_lab.methods.evolution": "dispersal_lab.kinds.evolve.compute",
    "dispersal_lab.methods.invasion": "dispersal_lab.kinds.invasion.compute",
    "dispersal_lab.methods.sensitivity": "dispersal_lab.kinds.sensitivity.compute",
    "dispersal_lab.methods.site_search": "dispersal_lab.kinds.sites.compute",
}
_PICKLED = ["[A-Z]*", "_restore", "_load_code"]  # classes, and two functions


def lead_to_moved_modules() -> None:
    for old_name, new_name in _MOVED.items():
        package, _, module = new_name.partition(".")
        stand_in = sys.modules[old_name] = ModuleType(old_name)
        vars(stand_in)["__getattr__"] = lazy_exports(package, {module: _PICKLED})


def _restore(name: str, fingerprint: str, code: bytes, file: Path | None) -> Any:
    """Load a strategy of release 1.0."""
    from model.inputs.strategies.strategy import read_strategies

    return read_strategies(pickle.loads(code) or name, Path())[0]


def upgraded_model(state: dict[str, Any]) -> dict[str, Any]:
    """Return the state of a model, which release 1.0 laid out otherwise."""
    from model.grid import HabitatGrid

    if "_has_barriers" not in state or "_season" in state:
        return state
    grid, animats = state["grid"], [a for each in state["released"].values() for a in each]
    grid.__class__, grid.strata, grid.quality = (
        HabitatGrid,
        state.pop("_strata"),
        state.pop("_quality"),
    )
    state.update(_season=(state["steps"], state.pop("season")), has_risk=False)
    state["_last_id"] = max(each.unique_id for each in (*animats, *state["_agents"]))
    for own in (each.__dict__ for each in animats):
        own.update(cell_quality=own.pop("_quality"), stratum_ahead=0)
        own.update(_last_cell=own["pos"], _has_stepped=state["steps"] > 0)
    return state
