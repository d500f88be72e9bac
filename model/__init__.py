"""The model: parameters, landscapes, and the two engines that run it."""

from typing import TYPE_CHECKING

from agents._lazy import lazy_exports
from model.old_pickles import lead_to_moved_modules

if TYPE_CHECKING:
    from model.dispersal_model import DispersalModel
    from model.inputs.maps.habitat_map import read_landscape
    from model.parameters import Parameters
    from model.support.errors import InputError

__all__ = ["DispersalModel", "InputError", "Parameters", "read_landscape"]

__getattr__ = lazy_exports(
    __name__,
    {
        "dispersal_model": ["DispersalModel"],
        "support.errors": ["InputError"],
        "inputs.maps.habitat_map": ["read_landscape"],
        "parameters": ["Parameters"],
    },
)
lead_to_moved_modules()
