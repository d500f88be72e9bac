"""Sites from a GIS: GeoJSON, GeoPackage, shapefile, KML and GPX.

GDAL picks its driver from a file's content, and some drivers open further files or addresses. So
it is given only a copy, alone in a folder, of what has been checked to be one of these formats.
"""

import json
import logging
import re
import sqlite3
import struct
import tempfile
import warnings
import zipfile
from contextlib import closing
from pathlib import Path
from typing import Any

from model.inputs.files.coordinates import DEGREES, PLAIN, PROJECTED
from model.inputs.files.sources import is_plain_database
from model.inputs.files.tables import MOST_UNPACKED_BYTES, key_of
from model.inputs.files.textfiles import decode
from model.inputs.places.site_tables import NAME_HEADINGS, Reading, Site
from model.support.errors import InputError, import_extra, shown

_DRIVERS = {"GeoJSON", "GPKG", "ESRI Shapefile", "KML", "LIBKML", "GPX"}
_BESIDE_A_SHAPEFILE = (".shx", ".dbf", ".prj", ".cpg")
_XML_ROOT = re.compile(r"\s*(?:(?:<\?.*?\?>|<!--.*?-->)\s*)*+<(?:\w+:)?(kml|gpx)\b", re.DOTALL)
_LEADS_ELSEWHERE = re.compile(
    r"<!DOCTYPE|<!ENTITY|<OGR|NetworkLink|WFS_Capabilities|opengis.net/gml", re.I
)
_CRS_NAME = re.compile(r"(urn:ogc:def:crs:)?(EPSG|OGC|ESRI):[\d.]*:?\w+", re.IGNORECASE)
_POINT, _MULTIPOINT = 1, 4
_log = logging.getLogger("dispersal_lab")


def holds_points(path: Path) -> bool:
    """Tell a GIS file from a table."""
    with path.open("rb") as file:
        start = file.read(4096)
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return "[Content_Types].xml" not in archive.namelist()
    is_binary = start.startswith((b"SQLite format 3", b"\0\0\x27\x0a"))
    is_marked_up = re.match(r'\s*(\{\s*"|<[?!kg])', decode(start))
    return is_binary or bool(is_marked_up) or path.suffix.lower() in _BESIDE_A_SHAPEFILE


def read_points(path: Path) -> Reading:
    pyogrio = import_extra("pyogrio", "maps", "Reading sites from a GIS file")
    errors = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, zipfile.BadZipFile)
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            copy = _checked_copy(path.name, _contents(path), Path(scratch))
            layers = _layers(pyogrio, copy, path.name)
            parts = [pyogrio.raw.read(copy, layer=layer, force_2d=True) for layer in layers]
        except InputError:
            raise
        except (*errors, ValueError, RuntimeError, sqlite3.Error) as error:
            raise _unreadable(path.name) from error

    sites: list[Site] = []
    others = 0
    for about, _, geometries, columns in parts:
        keys = [key_of(field) for field in about["fields"]]
        names = next((columns[keys.index(key)] for key in NAME_HEADINGS if key in keys), None)
        for index, geometry in enumerate(geometries):
            others += not (points := _points_in(geometry))
            value = None if names is None else names[index]
            name = "" if value is None or value != value else " ".join(str(value).split())
            sites += [
                Site(name, *xy, shown(name) if name else str(len(sites) + 1)) for xy in points
            ]
    if not sites:
        raise InputError(f"{path.name} holds no points. Export the sites as points, or waypoints.")
    if others:
        _log.warning("%s: %d features are not points, and are left out.", path.name, others)
    crs = parts[0][0]["crs"] or ""
    kind = (
        PLAIN
        if not crs
        else DEGREES
        if crs in ("EPSG:4326", "EPSG:4979", "OGC:CRS84")
        else PROJECTED
    )
    return Reading("its points", kind, sites, crs * (kind == PROJECTED))


def _unreadable(name: str) -> InputError:
    return InputError(
        f"{name} is damaged, or of another format, or refers to other files. Export the points as "
        "GeoJSON, GeoPackage, shapefile, KML, GPX or CSV."
    )


def _contents(path: Path) -> dict[str, bytes]:
    """Return a file's bytes under "", and for a shapefile those of its other parts by suffix."""
    members: dict[Path, Any]
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            members = {
                Path(e.filename): e for e in archive.infolist() if "__MACOSX" not in e.filename
            }
            kinds = (".shp", ".kml", ".gpx", ".gpkg", ".geojson")
            if len(main := [each for each in members if each.suffix.lower() in kinds]) != 1:
                raise InputError(
                    f"{path.name} must hold one file of points. Unpack it, and give one."
                )
            parts = _parts(main[0], members)
            _check_size(path, sum(members[each].file_size for each in parts.values()))
            return {key: _unpacked(archive, members[each]) for key, each in parts.items()}
    if path.suffix.lower() in _BESIDE_A_SHAPEFILE:
        raise InputError(f"{path.name} is only part of a shapefile. Give the .shp file.")
    parts = _parts(path, path.parent.iterdir() if path.suffix.lower() == ".shp" else ())
    _check_size(path, sum(each.stat().st_size for each in parts.values()))
    journal = path.with_name(f"{path.name}-wal")
    if journal.is_file() and journal.stat().st_size:
        raise InputError(
            f"{path.name} has changes that another program holds. Close it there first."
        )
    return {key: each.read_bytes() for key, each in parts.items()}


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("Python cannot unpack the other methods a little at a time.")
    with archive.open(member) as file:
        return file.read(member.file_size)


def _parts(main: Path, beside: Any) -> dict[str, Path]:
    stem = str(main.with_suffix("")).lower()
    return {"": main} | {
        each.suffix.lower(): each
        for each in beside
        if each.suffix.lower() in _BESIDE_A_SHAPEFILE and str(each.with_suffix("")).lower() == stem
    }


def _check_size(path: Path, size: int) -> None:
    if size > MOST_UNPACKED_BYTES:
        raise InputError(
            f"{path.name} is over {MOST_UNPACKED_BYTES // 10**6} MB. Export the sites alone."
        )


def _checked_copy(name: str, contents: dict[str, bytes], folder: Path) -> Path:
    data = contents.pop("")
    if data.startswith(b"\0\0\x27\x0a"):
        suffix = ".shp"
        if ".shx" not in contents:
            raise InputError(
                f"{name} needs its .shx, .dbf and .prj files beside it. Copy them too."
            )
        for other, content in contents.items():
            (folder / f"sites{other}").write_bytes(content)
    elif data.startswith(b"SQLite format 3"):
        suffix = ".gpkg"
    elif (text := decode(data)).lstrip().startswith("{"):
        suffix, data = ".geojson", _plain_geojson(json.loads(text))
    elif (root := _XML_ROOT.match(text)) and not _LEADS_ELSEWHERE.search(text):
        suffix, data = f".{root[1]}", text[text.rindex("<", 0, root.end()) :].encode()
    else:
        raise _unreadable(name)
    copy = folder / f"sites{suffix}"
    copy.write_bytes(data)
    if suffix == ".gpkg":
        with closing(sqlite3.connect(copy)) as database:
            if not is_plain_database(database):
                raise _unreadable(name)
    return copy


def _plain_geojson(document: dict[str, Any]) -> bytes:
    """Keep only features and a CRS by its code. GDAL would fetch one that is given as a link."""
    try:
        kept = [
            {
                "type": "Feature",
                "properties": {
                    key: str(value)
                    for key, value in (each.get("properties") or {}).items()
                    if key_of(key) in NAME_HEADINGS and value is not None
                },
                "geometry": geometry
                and {key: geometry.get(key) for key in ("type", "coordinates")},
            }
            for each in document.get("features", [document])
            for geometry in [each.get("geometry", each)]
        ]
        plain: dict[str, Any] = {"type": "FeatureCollection"}
        if crs := document.get("crs"):
            if not _CRS_NAME.fullmatch(name := crs["properties"]["name"]):
                raise ValueError(name)
            plain["crs"] = {"type": "name", "properties": {"name": name}}
    except (AttributeError, KeyError, TypeError) as error:
        raise ValueError from error
    # With no "<" in it, no XML driver can take it for its own.
    return json.dumps(plain | {"features": kept}).replace("<", "\\u003c").encode()


def _layers(pyogrio: Any, copy: Path, name: str) -> list[str]:
    layers = pyogrio.list_layers(copy).tolist()
    if layers and pyogrio.read_info(copy, layer=0)["driver"] not in _DRIVERS:
        raise _unreadable(name)
    if copy.suffix == ".gpx":
        return ["waypoints"]
    found = [layer for layer, kind in layers if kind and re.search("Point|Unknown", kind)]
    if len(found) > 1 and copy.suffix == ".gpkg":  # A KML's layers are only its folders.
        raise InputError(f"{name} has points in {' and '.join(found)}. Export one layer alone.")
    return found


def _points_in(wkb: bytes | None) -> list[tuple[float, float]]:
    if not wkb:
        return []
    order = "<" if wkb[0] else ">"
    [kind] = struct.unpack_from(f"{order}I", wkb, 1)
    if kind == _MULTIPOINT:
        return [point for at in range(9, len(wkb), 21) for point in _points_in(wkb[at : at + 21])]
    if kind != _POINT:
        return []
    x, y = struct.unpack_from(f"{order}dd", wkb, 5)
    return [(x, y)] if abs(x + y) < float("inf") else []
