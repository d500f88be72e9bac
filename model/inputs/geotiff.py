"""Reading GeoTIFF."""

import warnings
from pathlib import Path
from typing import Any

from model.inputs.raster import Georeference, Limits, Raster
from model.inputs.sources import has_namesakes
from model.support.errors import InputError, import_extra

SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def read_geotiff(path: Path, limits: Limits) -> Raster:
    rasterio = import_extra("rasterio", "maps", "Reading GeoTIFF")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # One driver and no overviews: other formats, and overviews, can name further files.
            with rasterio.open(path.resolve(), driver="GTiff", OVERVIEW_LEVEL="NONE") as file:
                if file.count != 1:
                    raise InputError(
                        f"{path.name} has {file.count} bands. Export the habitat band alone, "
                        "for example with gdal_translate -b 1."
                    )
                limits.check(path.name, file.height, file.width)
                band = file.read(1, masked=True)
                transform, crs, nodata = file.transform, file.crs, file.nodata
                scale, offset = file.scales[0], file.offsets[0]
            side_files = _side_files(rasterio, path)
    except rasterio.errors.RasterioError as error:
        raise InputError(
            f"{path.name} is a damaged or truncated TIFF. Copy or export it again."
        ) from error
    if band.dtype.kind == "c":
        raise InputError(f"{path.name} holds complex numbers. Export it with real values.")
    if transform.b or transform.d:
        raise InputError(f"{path.name} is rotated. Warp it to north-up, for example with gdalwarp.")
    raster = Raster(band.data, nodata, masked=band.mask if band.mask.shape else None)
    raster.side_files = side_files
    if (scale, offset) != (1, 0):
        raster.notes.append(f"Values are used as stored, without the file's scale of {scale:g}.")
    if transform.is_identity and crs is None:
        return raster

    rows, columns = band.shape
    north_up = slice(None, None, 1 if transform.e < 0 else -1)
    west_first = slice(None, None, 1 if transform.a > 0 else -1)
    raster.values = raster.values[north_up, west_first]
    if raster.masked is not None:
        raster.masked = raster.masked[north_up, west_first]
    raster.georeference = Georeference(
        west=min(transform.c, transform.c + columns * transform.a),
        north=max(transform.f, transform.f + rows * transform.e),
        cell_width=abs(transform.a),
        cell_height=abs(transform.e),
        crs=crs.to_wkt() if crs else "",
    )
    return raster


def _side_files(rasterio: Any, path: Path) -> dict[str, Path]:
    """Ask GDAL which files beside the map it reads, such as a mask or a world file."""
    real = path.resolve()
    # GDAL answers only with overviews on, so a file that is alone, as an upload is, is not asked.
    if not has_namesakes(real):
        return {}
    with (
        rasterio.Env(CPL_VSIL_CURL_ALLOWED_FILENAME="none"),
        rasterio.open(real, driver="GTiff") as file,
    ):
        listed = [Path(name) for name in file.files]
    files = {}
    for side in listed:
        is_overview = ".ovr" in side.name.lower().removeprefix(real.stem.lower())
        if side.parent == real.parent and side != real and side.is_file() and not is_overview:
            # Through a link, the map's copy has the link's name, and its side files must follow.
            whole = side.name.startswith(real.name)
            old, new = (real.name, path.name) if whole else (real.stem, path.stem)
            files[side.name.replace(old, new, 1)] = side
    return files
