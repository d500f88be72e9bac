"""The coordinate system that a labelled array's attributes describe."""

import re
import tempfile
import warnings
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from model.inputs.maps.raster import horizontal
from model.support.errors import InputError, import_extra

_KEYS = ("spatial_ref", "crs_wkt", "crs", "esri_pe_string", "epsg_code", "epsg", "proj4")
_WKT = re.compile(r"[A-Z_]+\s*\[")
_PURPOSE = "Reading this array's CRS"


def crs_of(
    name: str, mapping: Mapping[Any, Any], own: Mapping[Any, Any], unit: str, from_gdal: str
) -> tuple[str, list[str]]:
    """Return the CRS as WKT, or nothing, and any warning."""
    said = [each[key] for each in (mapping, own) for key in _KEYS if key in each]
    texts = dict.fromkeys(x.to_wkt() if hasattr(x, "to_wkt") else str(x).strip() for x in said)
    found = list(dict.fromkeys(wkt for text in texts if (wkt := _as_wkt(text))))
    if len(found) > 1 and find_spec("rasterio"):
        from rasterio import CRS

        codes = sorted({code for each in found if (code := CRS.from_wkt(each).to_epsg())})
        if len(codes) > 1:
            raise InputError(
                f"{name} contradicts itself: its attributes give both EPSG:{codes[0]} and "
                f"EPSG:{codes[1]} as its CRS. Remove the wrong one."
            )
    crs = from_gdal or (found[0] if found else "")
    if not crs and "grid_mapping_name" in mapping:
        crs = _from_parameters(mapping, unit)
    if not crs and (any(texts) or "grid_mapping_name" in mapping or "grid_mapping" in own):
        return "", ["Its CRS is missing or not understood, so it is left out."]
    return crs, []


def _as_wkt(text: str) -> str:
    if _WKT.match(text) and not find_spec("rasterio"):
        return text
    rasterio = import_extra("rasterio", "maps", _PURPOSE)
    # Only these forms are read, since GDAL takes other text for the name of a file or an address.
    try:
        with rasterio.Env(PROJ_NETWORK="OFF"):
            if _WKT.match(text):
                return str(rasterio.CRS.from_wkt(text).to_wkt())
            if code := re.fullmatch(r"(?i)(?:(?:\+init=)?epsg:)?(\d{4,6})", text):
                return str(rasterio.CRS.from_epsg(int(code[1])).to_wkt())
            if text.startswith("+proj=") and not re.search(r"[/\\]|init|grids|file", text):
                return str(rasterio.CRS.from_proj4(text).to_wkt())
    except rasterio.errors.CRSError:
        pass
    return ""


def _from_parameters(mapping: Mapping[Any, Any], unit: str) -> str:
    """Have GDAL read a CF grid mapping, which it does only from a file."""
    rasterio, netcdf = (import_extra(each, "maps", _PURPOSE) for each in ("rasterio", "netCDF4"))
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "crs.nc")
        with netcdf.Dataset(path, "w") as file:
            for axis in "yx":
                file.createDimension(axis, 2)
                centres = file.createVariable(axis, "f8", (axis,))
                centres[:] = [0, 1]
                centres.standard_name, centres.units = f"projection_{axis}_coordinate", unit or "m"
            file.createVariable("cells", "i2", ("y", "x")).grid_mapping = "crs"
            file.createVariable("crs", "i2").setncatts(
                {k: v for k, v in mapping.items() if k[0] != "_" and k not in _KEYS}
            )
        with rasterio.Env(PROJ_NETWORK="OFF"), rasterio.open(path, driver="netCDF") as file:
            return str(file.crs.to_wkt()) if file.crs else ""


def metres_in_unit(crs: str) -> float:
    lengths = re.findall(r'UNIT\["[^"]*",\s*([\d.eE+-]+)', horizontal(crs))
    return float(lengths[-1]) if lengths else 1
