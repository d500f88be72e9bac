"""Vector files: GeoJSON, GeoPackage, shapefile, KML and GPX.

GDAL picks its driver from a file's content, and some drivers open further files or addresses. So
it is given only a copy, alone in a folder, of what has been checked to be one of these formats.
"""

import json
import os
import re
import sqlite3
import tempfile
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from model.inputs.files.sources import is_plain_database
from model.inputs.files.tables import key_of
from model.inputs.files.textfiles import decode, existing_file, is_unicode, read_encoding
from model.inputs.files.workbooks import MOST_UNPACKED_BYTES, is_workbook
from model.support.errors import InputError, import_extra, unknown

_DRIVERS = {"GeoJSON", "GPKG", "ESRI Shapefile", "KML", "LIBKML", "GPX"}
_BESIDE_A_SHAPEFILE = (".shx", ".dbf", ".prj", ".cpg")
_XML_ROOT = re.compile(r"\s*(?:(?:<\?.*?\?>|<!--.*?-->)\s*)*+<(?:\w+:)?(kml|gpx)\b", re.DOTALL)
_LEADS_ELSEWHERE = re.compile(
    r"<!DOCTYPE|<!ENTITY|<OGR|NetworkLink|WFS_Capabilities|opengis.net/gml", re.I
)
_CRS_NAME = re.compile(r"(urn:ogc:def:crs:)?(EPSG|OGC|ESRI):[\d.]*:?\w+", re.IGNORECASE)
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"'](?!(?i:utf))([\w-]+)")


class Layer(NamedTuple):
    crs: str  # empty if it has none
    geometries: np.ndarray  # as WKB
    fields: dict[str, np.ndarray]  # each attribute's values
    states_crs: bool  # GeoJSON that names no CRS is only supposed to be in degrees.

    def attributes(self, name_headings: Sequence[str]) -> Iterator[tuple[str, dict[str, str]]]:
        """Yield each feature's name, which may be empty, and its other attributes."""
        keys = {key_of(field): field for field in reversed(self.fields)}
        named_by = next((keys[key] for key in name_headings if key in keys), "")
        for index in range(len(self.geometries)):
            row = {field: _field_text(values[index]) for field, values in self.fields.items()}
            yield row.pop(named_by, ""), row


def is_gis_file(path: Path) -> bool:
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
    return list(_parts_on_disk(path).values())


def _field_text(value: Any) -> str:
    return "" if value is None or value != value else " ".join(str(value).split())


def _states_encoding(contents: dict[str, bytes]) -> bool:
    data = contents[""]
    if ".shx" in contents:
        return ".cpg" in contents
    return data.startswith(b"SQLite") or bool(_XML_ENCODING.match(data)) or is_unicode(data)


def _unreadable(name: str) -> InputError:
    return InputError(
        f"{name} is damaged, or of another format, or refers to other files. Export it as "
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
                raise InputError(f"{path.name} must hold one GIS file. Unpack it, and give one.")
            parts = _parts(main[0], members)
            _check_size(path, sum(members[each].file_size for each in parts.values()))
            return {key: _unpacked(archive, members[each]) for key, each in parts.items()}
    if path.suffix.lower() in _BESIDE_A_SHAPEFILE:
        raise InputError(f"{path.name} is only part of a shapefile. Give the .shp file.")
    parts = _parts_on_disk(path)
    _check_size(path, sum(each.stat().st_size for each in parts.values()))
    journal = path.with_name(f"{path.name}-wal")
    if journal.is_file() and journal.stat().st_size:
        raise InputError(
            f"{path.name} is open in another program, with unsaved changes. Close it first."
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


def _parts_on_disk(path: Path) -> dict[str, Path]:
    return _parts(path, path.parent.iterdir() if path.suffix.lower() == ".shp" else ())


def _check_size(path: Path, size: int) -> None:
    if size > MOST_UNPACKED_BYTES:
        raise InputError(
            f"{path.name} is over {MOST_UNPACKED_BYTES // 10**6} MB. Export only what is needed."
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
                "geometry": _plain_geometry(geometry),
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


def _plain_geometry(geometry: Any) -> Any:
    if geometry and geometry.get("type") == "GeometryCollection":
        return {
            "type": geometry["type"],
            "geometries": list(map(_plain_geometry, geometry["geometries"])),
        }
    return geometry and {key: geometry.get(key) for key in ("type", "coordinates")}


def _layers(pyogrio: Any, copy: Path, name: str, chosen: str, shapes: str) -> list[str]:
    layers = pyogrio.list_layers(copy).tolist()
    if layers and pyogrio.read_info(copy, layer=0)["driver"] not in _DRIVERS:
        raise _unreadable(name)
    found = [
        layer for layer, kind in layers if kind and re.search(f"{shapes}|Unknown|Collection", kind)
    ]
    if chosen:
        if chosen not in found:
            raise unknown(f"layer in {name}:", chosen, found)
        return [chosen]
    if copy.suffix == ".gpx":
        return ["waypoints"] if shapes == "Point" else ["routes", "tracks"]
    if len(found) > 1 and copy.suffix == ".gpkg":  # A KML's layers are only its folders.
        raise InputError(
            f"{name} has the layers {' and '.join(found)}. Choose one, as in {name}:{found[0]}"
        )
    return found


def file_and_layer(path: Path, what: str) -> tuple[Path, str]:
    """Split FILE:LAYER, unless a file has that whole name."""
    name, _, layer = path.name.partition(":")
    if layer and name and not os.path.isfile(path):  # noqa: PTH113 (It never raises.)
        return existing_file(path.with_name(name), what), layer
    return existing_file(path, what), ""


def read_layers(
    path: Path, layer: str, encoding: str | None, shapes: str
) -> tuple[list[Layer], bool]:
    """Return the layers that may hold these shapes, and whether their text's encoding is known."""
    pyogrio = import_extra("pyogrio", "maps", "Reading a GIS file")
    errors = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, zipfile.BadZipFile)
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            contents = _contents(path)
            is_certain = _states_encoding(contents)
            copy = _checked_copy(path.name, contents, Path(scratch), encoding)
            states_crs = copy.suffix != ".geojson" or "crs" in json.loads(copy.read_bytes())
            how = {"encoding": encoding} if encoding and copy.suffix == ".shp" else {}
            layers = _layers(pyogrio, copy, path.name, layer, shapes)
            parts = [pyogrio.raw.read(copy, layer=each, force_2d=True, **how) for each in layers]
        except InputError:
            raise
        except (*errors, ValueError, RuntimeError, sqlite3.Error) as error:
            raise _unreadable(path.name) from error
    return [
        Layer(
            about["crs"] or "",
            geometries,
            dict(zip(about["fields"], columns, strict=True)),
            states_crs,
        )
        for about, _, geometries, columns in parts
    ], is_certain
