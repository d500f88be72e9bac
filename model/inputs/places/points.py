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
from model.inputs.files.tables import key_of
from model.inputs.files.textfiles import decode, is_unicode, read_encoding
from model.inputs.files.workbooks import MOST_UNPACKED_BYTES, is_workbook
from model.inputs.places.site_tables import NAME_HEADINGS, WGS84, Reading, Site
from model.support.errors import InputError, import_extra, shown, unknown

_DRIVERS = {"GeoJSON", "GPKG", "ESRI Shapefile", "KML", "LIBKML", "GPX"}
_BESIDE_A_SHAPEFILE = (".shx", ".dbf", ".prj", ".cpg")
_XML_ROOT = re.compile(r"\s*(?:(?:<\?.*?\?>|<!--.*?-->)\s*)*+<(?:\w+:)?(kml|gpx)\b", re.DOTALL)
_LEADS_ELSEWHERE = re.compile(
    r"<!DOCTYPE|<!ENTITY|<OGR|NetworkLink|WFS_Capabilities|opengis.net/gml", re.I
)
_CRS_NAME = re.compile(r"(urn:ogc:def:crs:)?(EPSG|OGC|ESRI):[\d.]*:?\w+", re.IGNORECASE)
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"'](?!(?i:utf))([\w-]+)")
_KML_STYLE = ("tessellate", "extrude", "visibility", "altitudeMode")
_POINT, _MULTIPOINT = 1, 4
_log = logging.getLogger("dispersal_lab")


def holds_points(path: Path) -> bool:
    """Tell a GIS file from a table."""
    with path.open("rb") as file:
        start = file.read(4096)
    if zipfile.is_zipfile(path):
        return not is_workbook(path)
    is_binary = start.startswith((b"SQLite format 3", b"\0\0\x27\x0a"))
    is_marked_up = re.match(r'\s*(\{\s*"|<[?!kg])', decode(start))
    return is_binary or bool(is_marked_up) or path.suffix.lower() in _BESIDE_A_SHAPEFILE


def files_of(path: Path) -> list[Path]:
    """Return a file and, for a shapefile, its other parts."""
    return list(
        _parts(path, path.parent.iterdir() if path.suffix.lower() == ".shp" else ()).values()
    )


def read_points(path: Path, layer: str, encoding: str | None) -> tuple[Reading, bool]:
    """Return the points, and whether the file said how its text is encoded."""
    pyogrio = import_extra("pyogrio", "maps", "Reading sites from a GIS file")
    errors = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, zipfile.BadZipFile)
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            contents = _contents(path)
            is_certain = _states_encoding(contents)
            copy = _checked_copy(path.name, contents, Path(scratch), encoding)
            how = {"encoding": encoding} if encoding and copy.suffix == ".shp" else {}
            layers = _layers(pyogrio, copy, path.name, layer)
            parts = [pyogrio.raw.read(copy, layer=each, force_2d=True, **how) for each in layers]
        except InputError:
            raise
        except (*errors, ValueError, RuntimeError, sqlite3.Error) as error:
            raise _unreadable(path.name) from error

    sites: list[Site] = []
    rows: list[dict[str, str]] = []
    others = 0
    for about, _, geometries, columns in parts:
        keys = {key_of(field): field for field in about["fields"][::-1]}
        named_by = next((keys[key] for key in NAME_HEADINGS if key in keys), "")
        for index, geometry in enumerate(geometries):
            others += not (points := _points_in(geometry))
            row = {k: _text(v[index]) for k, v in zip(about["fields"], columns, strict=True)}
            name = row.pop(named_by, "")
            for xy in points:
                sites.append(Site(name, *xy, shown(name) if name else str(len(sites) + 1)))
                rows.append(row)
    if not sites:
        raise InputError(f"{path.name} holds no points. Export the sites as points, or waypoints.")
    if others:
        _log.warning("%s: %d features are not points, and are left out.", path.name, others)
    crs = parts[0][0]["crs"] or ""
    kind = DEGREES if crs in (WGS84, "EPSG:4979", "OGC:CRS84") else PROJECTED if crs else PLAIN
    headings = dict.fromkeys(k for row in rows for k in row if row[k] and k not in _KML_STYLE)
    unused = tuple((heading, [row.get(heading, "") for row in rows]) for heading in headings)
    split = len(set(map(id, rows))) < len(rows)
    systems = (crs,) * len(sites) * (kind == PROJECTED)
    return Reading(
        "its points", kind, sites, systems, unused=unused, has_multipoints=split
    ), is_certain


def _text(value: Any) -> str:
    return "" if value is None or value != value else " ".join(str(value).split())


def _states_encoding(contents: dict[str, bytes]) -> bool:
    data = contents[""]
    if ".shx" in contents:
        return ".cpg" in contents
    return data.startswith(b"SQLite") or bool(_XML_ENCODING.match(data)) or is_unicode(data)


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


def _checked_copy(
    name: str, contents: dict[str, bytes], folder: Path, encoding: str | None
) -> Path:
    data = contents.pop("")
    if declared := _XML_ENCODING.match(data):
        encoding = encoding or read_encoding(declared[1].decode())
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
    elif (text := decode(data, encoding)).lstrip().startswith("{"):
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
                    if value is not None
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


def _layers(pyogrio: Any, copy: Path, name: str, chosen: str) -> list[str]:
    layers = pyogrio.list_layers(copy).tolist()
    if layers and pyogrio.read_info(copy, layer=0)["driver"] not in _DRIVERS:
        raise _unreadable(name)
    found = [layer for layer, kind in layers if kind and re.search("Point|Unknown", kind)]
    if chosen:
        if chosen not in found:
            raise unknown(f"layer of points in {name}:", chosen, found)
        return [chosen]
    if copy.suffix == ".gpx":
        return ["waypoints"]
    if len(found) > 1 and copy.suffix == ".gpkg":  # A KML's layers are only its folders.
        raise InputError(
            f"{name} has points in {' and '.join(found)}. Choose a layer, as in {name}:{found[0]}"
        )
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
