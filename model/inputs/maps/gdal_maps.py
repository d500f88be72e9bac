"""Reading GeoTIFF, Erdas Imagine, NetCDF and GeoPackage rasters.

Each is opened with its own driver alone, and without overviews: other drivers, and overviews, can
name further files or addresses.
"""

import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from model.inputs.files.archives import TIFF_SIGNATURES
from model.inputs.files.sources import beside, has_namesakes, is_plain_database
from model.inputs.maps.netcdf import read_netcdf
from model.inputs.maps.raster import Georeference, Limits, Raster, chosen_band, damaged, window_of
from model.parameters import MapReading
from model.support.errors import InputError, import_extra

_HDF5 = b"\x89HDF"
_DRIVERS = {
    "GTiff": TIFF_SIGNATURES,
    "HFA": (b"EHFA_HEADER_TAG",),
    "netCDF": (b"CDF\x01", b"CDF\x02", b"CDF\x05", _HDF5),
    "GPKG": (b"SQLite format 3",),
}
_OFFLINE = {"CPL_VSIL_CURL_ALLOWED_FILENAME": "none", "PROJ_NETWORK": "OFF", "GDAL_CACHEMAX": 64}
_MOST_DATASETS = 100


class _Layer(NamedTuple):
    dataset: str  # as GDAL names it
    band: int
    words: str


def driver_for(start: bytes) -> str | None:
    return next((name for name, marks in _DRIVERS.items() if start.startswith(marks)), None)


def read_with_gdal(path: Path, driver: str, reading: MapReading, limits: Limits) -> Raster:
    rasterio = import_extra("rasterio", "maps", "Reading this kind of map")
    # GDAL would otherwise show one huge strip as many small ones.
    strips = {"GDAL_ENABLE_TIFF_SPLIT": "NO"} if limits.is_upload else {}
    try:
        with rasterio.Env(**_OFFLINE, **strips):
            _check_self_contained(rasterio, path, driver, limits)
            side_files = _side_files(rasterio, path, driver) if limits.trusted else {}
            if driver == "netCDF":
                raster = read_netcdf(path, reading, limits, partial(_placed, rasterio, path))
            else:
                if driver == "GTiff" and limits.is_upload:
                    _check_masks(rasterio, path, limits)
                layer = _chosen(path.name, _layers(rasterio, path, driver), reading.band)
                with _opened(rasterio, layer.dataset, driver) as (file, is_placed):
                    raster = _read(path.name, file, layer.band, is_placed, reading, limits)
                    raster.notes += _losses(path, file, layer)
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, sqlite3.Error) as error:
        kind = {"GTiff": "TIFF", "HFA": ".img", "GPKG": "GeoPackage"}.get(driver, "NetCDF")
        raise damaged(path.name, kind) from error
    raster.side_files = side_files
    return raster


def _leads_elsewhere(name: str) -> InputError:
    return InputError(
        f"{name} may refer to other files, so it is not opened. Convert it to GeoTIFF."
    )


def _database(path: Path) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True))


def _check_self_contained(rasterio: Any, path: Path, driver: str, limits: Limits) -> None:
    if driver == "GPKG":
        with _database(path) as database:
            if not is_plain_database(database):
                raise _leads_elsewhere(path.name)
    elif driver == "HFA" and not (limits.trusted or limits.is_upload) and beside(path, ".ige"):
        _side_files(rasterio, path, driver)  # This refuses cells that are kept in another folder.
    elif driver in ("HFA", "netCDF") and not limits.trusted:
        # An .img can keep its cells in any other file, and so can the HDF5 under NetCDF-4.
        with path.open("rb") as file:
            if file.read(4) == _HDF5 and limits.is_upload:
                raise _leads_elsewhere(path.name)
            tail = b""
            while driver == "HFA" and (block := file.read(1 << 24)):
                if b"externalrasterdms" in (tail + block).lower():
                    raise _leads_elsewhere(path.name)
                tail = block[-32:]


@contextmanager
def _opened(rasterio: Any, dataset: str, driver: str) -> Iterator[tuple[Any, bool]]:
    """Yield a file, and whether it has coordinates. If not, its transform is unset memory."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        # GDAL can leave the overviews out only of a file that has bands.
        try:
            file = rasterio.open(dataset, driver=driver, OVERVIEW_LEVEL="NONE")
        except rasterio.errors.RasterioIOError:
            if driver not in ("netCDF", "GPKG"):
                raise
            file = rasterio.open(dataset, driver=driver)
        with file:
            if file.tags(ns="OVERVIEWS"):
                raise _leads_elsewhere(Path(dataset).name)
            unplaced = rasterio.errors.NotGeoreferencedWarning
            yield file, not any(issubclass(each.category, unplaced) for each in caught)


def _layers(rasterio: Any, path: Path, driver: str) -> list[_Layer]:
    """Return every band but alpha, of every variable or table."""
    with _opened(rasterio, str(path.resolve()), driver) as (file, _):
        inner = [] if file.count else list(file.tags(ns="SUBDATASETS").items())
    datasets = [name for key, name in inner if key.endswith("_NAME")][:_MOST_DATASETS]
    layers = []
    for dataset in datasets or [str(path.resolve())]:
        with _opened(rasterio, dataset, driver) as (file, _):
            kinds = [each.name for each in file.colorinterp]
            bands = [band for band, kind in enumerate(kinds, 1) if kind != "alpha"]
            if driver == "GPKG" and kinds[:3] == ["red", "green", "blue"]:
                bands = [1]  # GeoPackage can hand one band of bytes back as a grey picture.
            title = dataset.rpartition(":")[2] if datasets else ""
            layers += [_Layer(dataset, b, title or file.descriptions[b - 1] or "") for b in bands]
    return layers


def _chosen(name: str, layers: list[_Layer], band: int | None) -> _Layer:
    runs = [list(run) for _, run in groupby(layers, lambda each: (each.dataset, each.words))]
    index, place = chosen_band(name, [(run[0].words, len(run)) for run in runs], band)
    return runs[index][place - 1]


def _georeference(file: Any) -> Georeference:
    transform = file.transform
    return Georeference(
        west=min(transform.c, transform.c + file.width * transform.a),
        north=max(transform.f, transform.f + file.height * transform.e),
        cell_width=abs(transform.a),
        cell_height=abs(transform.e),
        crs=file.crs.to_wkt() if file.crs else "",
    )


def _placed(rasterio: Any, path: Path, variable: str) -> Georeference | None:
    """Return where GDAL puts a NetCDF variable, which may be wrong, and the CRS that it finds."""
    try:
        with _opened(rasterio, f'NETCDF:"{path.resolve()}":{variable}', "netCDF") as (file, placed):
            return _georeference(file) if placed else None
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError):
        return None


def _check_blocks(name: str, file: Any, limits: Limits) -> None:
    together = file.count if file.tags(ns="IMAGE_STRUCTURE").get("INTERLEAVE") == "PIXEL" else 1
    for (rows, columns), kind in set(zip(file.block_shapes, file.dtypes, strict=True)):
        size = 16 if "complex" in kind else np.dtype(kind).itemsize
        limits.check_block(name, rows * columns * size * together)


def _check_masks(rasterio: Any, path: Path, limits: Limits) -> None:
    """Check the blocks of every picture in a TIFF and in its .msk, since any can be the mask."""
    for each in filter(Path.is_file, (path, Path(f"{path}.msk"), path.with_suffix(".msk"))):
        for page in range(1, _MOST_DATASETS):
            try:
                with _opened(rasterio, f"GTIFF_DIR:{page}:{each.resolve()}", "GTiff") as (file, _):
                    _check_blocks(path.name, file, limits)
            except rasterio.errors.RasterioIOError:
                break
        else:
            raise InputError(f"{path.name} holds too many pictures. Export the map alone.")


def _losses(path: Path, file: Any, layer: _Layer) -> list[str]:
    """Warn of compression that has changed the values."""
    tags = file.tags(ns="IMAGE_STRUCTURE")
    method = tags.get("COMPRESSION", "")
    if file.driver == "GPKG":
        method = _lossy_tiles(path, layer.words if layer.dataset.startswith("GPKG:") else "")
        is_lossy = bool(method)
    elif method.startswith("LERC"):
        # Whole numbers come back exactly from an error of up to a half.
        is_whole = np.dtype(file.dtypes[0]).kind != "f"
        error = float(tags.get("MAX_Z_ERROR", 0))
        is_lossy = error >= 1 if is_whole else error > 0
    else:
        is_exact = tags.get("COMPRESSION_REVERSIBILITY", "").startswith("LOSSLESS")
        is_lossy = "JPEG" in method or (method in ("WEBP", "JXL") and not is_exact)
    if not is_lossy:
        return []
    return [
        f"It is compressed as {method}, so its values are not exact and cells may be in the wrong "
        "class. Export the original map again, as GeoTIFF with DEFLATE or LZW."
    ]


def _lossy_tiles(path: Path, table: str) -> str:
    with _database(path) as database:
        finest = "SELECT table_name, max(zoom_level) FROM gpkg_tile_matrix GROUP BY table_name"
        for name, zoom in database.execute(finest).fetchall():
            if table not in ("", name):
                continue
            quoted = name.replace('"', '""')
            starts = f'SELECT substr(tile_data, 1, 64) FROM "{quoted}" WHERE zoom_level = ?'
            for (start,) in database.execute(starts, (zoom,)):
                if isinstance(start, bytes) and start.startswith(b"\xff\xd8"):
                    return "JPEG"
                if isinstance(start, bytes) and start[8:12] == b"WEBP" and b"VP8L" not in start:
                    return "WEBP"
    return ""


def _read(
    name: str, file: Any, band: int, is_placed: bool, reading: MapReading, limits: Limits
) -> Raster:
    if file.gcps[0] or file.rpcs:
        raise InputError(f"{name} is placed by control points. Warp it, for example with gdalwarp.")
    place, flip_rows, flip_columns = None, False, False
    transform = file.transform
    if is_placed and not (transform.is_identity and file.crs is None):
        if transform.b or transform.d:
            raise InputError(
                f"{name} is rotated. Warp it so that north is up, for example with gdalwarp."
            )
        flip_rows, flip_columns = transform.e > 0, transform.a < 0
        place = _georeference(file)
    window = window_of(name, file.shape, place, reading.crop)
    limits.check(name, len(window.rows), len(window.columns))
    _check_blocks(name, file, limits)
    flips = (flip_rows, flip_columns)
    stored = tuple(window.as_stored(file.shape, flips))
    cells = file.read(band, window=stored, masked=True)
    if cells.dtype.kind == "c":
        raise InputError(f"{name} holds complex numbers. Export it with real values.")
    masked = np.ma.getmaskarray(cells)
    if file.driver == "GPKG" and file.count > 2:
        colours = file.read([2, 3], window=stored)
        if ((colours != cells.data) & ~masked).any():
            raise InputError(f"{name} is a colour picture. Export the map's values as GeoTIFF.")
    for other, kind in enumerate(file.colorinterp, 1):
        if kind.name == "alpha":
            masked = masked | (file.read(other, window=stored) == 0)
    north_up = tuple(slice(None, None, -1 if flip else 1) for flip in flips)
    raster = Raster(cells.data[north_up], file.nodatavals[band - 1], window.georeference)
    raster.masked, raster.notes, raster.is_turned = masked[north_up], window.notes, any(flips)
    raster.scale, raster.offset = file.scales[band - 1], file.offsets[band - 1]
    return raster


def _side_files(rasterio: Any, path: Path, driver: str) -> dict[str, Path]:
    """Ask GDAL which files beside the map it reads, such as a mask or a world file."""
    real = path.resolve()
    # GDAL answers only with overviews on, so a file that is alone, as an upload is, is not asked.
    if not has_namesakes(real):
        return {}
    with _opened(rasterio, str(real), driver):
        pass  # This refuses a file that names its overviews.
    with warnings.catch_warnings(action="ignore"), rasterio.open(real, driver=driver) as file:
        listed = [Path(name) for name in file.files]
    files = {}
    for side in listed:
        ending = side.name.lower().removeprefix(real.stem.lower())
        is_overview = ".ovr" in ending or ending == ".rrd"
        if side.resolve().parent != real.parent and driver == "HFA":
            raise _leads_elsewhere(path.name)
        if side.parent == real.parent and side != real and side.is_file() and not is_overview:
            # Through a link, the map's copy has the link's name, and its side files must follow.
            whole = side.name.startswith(real.name)
            old, new = (real.name, path.name) if whole else (real.stem, path.stem)
            files[side.name.replace(old, new, 1)] = side
    return files
