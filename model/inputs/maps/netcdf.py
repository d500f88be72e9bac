"""Reading a NetCDF file's variables, with their coordinates."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from model.inputs.maps.array_axes import Variable
from model.inputs.maps.labelled_arrays import count_bands, read_labelled
from model.inputs.maps.raster import Georeference, Limits, Raster, chosen_band, damaged
from model.parameters import MapReading
from model.support.errors import InputError, import_extra


def read_netcdf(
    path: Path, reading: MapReading, limits: Limits, ask_gdal: Callable[[str], Georeference | None]
) -> Raster:
    """Read one band. `ask_gdal` says where GDAL would place the variable of a given name."""
    netcdf = import_extra("netCDF4", "maps", "Reading NetCDF")
    try:
        with netcdf.Dataset(path.resolve()) as file:
            file.set_auto_maskandscale(False)
            everything = list(_variables(file))
            # The library reads zeros beyond the end of a classic file.
            size = sum(math.prod(each.shape) * np.dtype(each.dtype).itemsize for each in everything)
            if file.data_model.startswith("NETCDF3") and size > path.stat().st_size:
                raise EOFError
            maps = _maps(everything)
            counts = [(_title(each), _count(path.name, each, limits)) for each in maps]
            index, band = chosen_band(path.name, counts, reading.band)
            chosen = maps[index]
            cells = _wrapped(path.name, chosen, limits)
            cells = cells._replace(attributes=_implied(netcdf, file, chosen) | {**cells.attributes})
            labels = _labels(path.name, chosen, limits)
            from_gdal = ask_gdal(_title(chosen))
            return read_labelled(path.name, cells, labels, band, reading, limits, from_gdal, True)
    except (OSError, RuntimeError, EOFError, UnicodeError) as error:
        raise damaged(path.name, "NetCDF") from error


def _variables(group: Any) -> Iterator[Any]:
    yield from group.variables.values()
    for inner in group.groups.values():
        yield from _variables(inner)


def _title(variable: Any) -> str:
    group = variable.group()
    return str(f"{group.path}/{variable.name}" if group.parent else variable.name)


def _maps(variables: list[Any]) -> list[Any]:
    """Return the variables that hold cells, in the order in which GDAL lists them."""
    helpers = {
        word
        for each in variables
        for key in ("coordinates", "bounds")
        for word in str(each.__dict__.get(key, "")).split()
    }
    return [
        each
        for each in variables
        if each.ndim > 1 and each.name not in helpers and np.dtype(each.dtype).kind in "iuf"
    ]


def _count(name: str, variable: Any, limits: Limits) -> int:
    try:
        return count_bands(name, _wrapped(name, variable, limits), _labels(name, variable, limits))
    except InputError:  # A fault in one variable matters only once that one is chosen.
        return int(math.prod(variable.shape[:-2]))


def _labels(name: str, variable: Any, limits: Limits) -> dict[str, Variable]:
    """Return the variables that could place this one, from its group and those around it."""
    found: dict[str, Variable] = {}
    group = variable.group()
    named = str(variable.__dict__.get("grid_mapping", "")).replace(":", " ").split()
    while group is not None:
        for key, each in group.variables.items():
            fits = each.ndim <= 2 and set(each.dimensions) <= set(variable.dimensions)
            if (fits or key in named) and each is not variable:
                found.setdefault(key, _wrapped(name, each, limits))
        group = group.parent
    return found


def _wrapped(name: str, variable: Any, limits: Limits) -> Variable:
    def read(at: tuple[Any, ...]) -> np.ndarray:
        if isinstance(chunk := variable.chunking(), list):
            limits.check_block(name, math.prod(chunk) * np.dtype(variable.dtype).itemsize)
        return np.asarray(variable[at])

    return Variable(variable.dimensions, variable.shape, variable.__dict__, read)


def _implied(netcdf: Any, file: Any, variable: Any) -> dict[str, Any]:
    """Return the attributes that a variable takes from its file, unless it has its own."""
    implied = {}
    if "crs" in file.ncattrs() and "grid_mapping" not in variable.ncattrs():
        implied["crs"] = file.crs
    kind = np.dtype(variable.dtype)
    if kind.itemsize > 1 and not {"_FillValue", "missing_value"} & set(variable.ncattrs()):
        implied["_DefaultFill"] = netcdf.default_fillvals[kind.str[1:]]  # in cells never written
    return implied
