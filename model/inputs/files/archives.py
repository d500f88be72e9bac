"""Maps as they are downloaded: in .zip or .gz. They are unpacked to disk, a piece at a time."""

import gzip
import shutil
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO

from model.inputs.files.sources import beside
from model.support.errors import InputError

TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
SIGNATURES = (b"PK\x03\x04", b"\x1f\x8b")
_RASTERS = (".tif", ".tiff", ".asc", ".img", ".nc", ".gpkg")
_GRIDS = (".txt", ".csv", ".xyz")
_BESIDE = (".prj", ".tfw", ".tifw", ".tiffw", ".wld", ".aux.xml", ".msk", ".ige")
_PIECE = 1 << 22


def unpack(path: Path, folder: Path, most_bytes: int) -> tuple[Path, dict[str, Path]]:
    """Return the one map in an archive, now in `folder`, and any side files beside the archive."""
    try:
        if zipfile.is_zipfile(path):
            return _unzip(path, folder, most_bytes), {}
        return _gunzip(path, folder, most_bytes)
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"{path.name} is a damaged, incomplete or locked archive. Download it "
            "again, or unpack it."
        ) from error


def _gunzip(path: Path, folder: Path, most_bytes: int) -> tuple[Path, dict[str, Path]]:
    inner = path.with_suffix("") if path.suffix.lower() == ".gz" else path
    with gzip.open(path) as source:
        _copy(source, folder / inner.name, most_bytes, path.name)
    endings = {*_BESIDE, *(inner.suffix.lower() + each for each in _BESIDE)}
    stem = inner.with_suffix(".any")
    sides = {each: ending for ending in sorted(endings) if (each := beside(stem, ending))}
    for each, ending in sides.items():
        with each.open("rb") as file:
            if ending.endswith(".msk") and not file.read(4).startswith(TIFF_SIGNATURES):
                raise InputError(f"{each.name} is a mask that is not a TIFF. Remove it.")
        own = inner.suffix if ending.startswith(f"{inner.suffix.lower()}.") else ""
        shutil.copyfile(each, folder / (inner.stem + own + ending[len(own) :]))
    return folder / inner.name, {each.name: each for each in sides}


def _unzip(path: Path, folder: Path, most_bytes: int) -> Path:
    with zipfile.ZipFile(path) as archive:
        members = {
            PurePosixPath(each.filename.replace("\\", "/")): each
            for each in archive.infolist()
            if not each.is_dir() and "__MACOSX" not in each.filename
        }
        maps = [name for name in members if name.suffix.lower() in _RASTERS]
        maps = maps or [name for name in members if name.suffix.lower() in _GRIDS]
        if len(maps) != 1:
            found = ", ".join(name.name for name in maps[:6]) or "no map in a known format"
            raise InputError(f"{path.name} holds {found}. Unpack it, and give one GeoTIFF or grid.")
        [main] = maps
        wanted = {main: f"map{main.suffix.lower()}"}
        for name in members:
            for stem, ours in ((main.name, wanted[main]), (main.stem, "map")):
                ending = name.name.lower().removeprefix(stem.lower())
                if name.parent == main.parent and ending in _BESIDE:
                    wanted[name] = ours + ending
        if sum(members[name].file_size for name in wanted) > most_bytes:
            raise _too_large(path.name, most_bytes)
        for name, ours in wanted.items():
            if members[name].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(f"{path.name} is packed in an unusual way. Unpack it first.")
            with archive.open(members[name]) as source:
                if ours.endswith(".msk") and not source.peek(4).startswith(TIFF_SIGNATURES):  # type: ignore[attr-defined]
                    raise InputError(f"{path.name} holds a mask that is not a TIFF. Remove it.")
                _copy(source, folder / ours, most_bytes, path.name)
    return folder / wanted[main]


def _copy(source: IO[bytes] | gzip.GzipFile, target: Path, most_bytes: int, name: str) -> None:
    with target.open("wb") as file:
        while piece := source.read(_PIECE):
            if file.tell() + len(piece) > most_bytes:
                raise _too_large(name, most_bytes)
            file.write(piece)


def _too_large(name: str, most_bytes: int) -> InputError:
    return InputError(
        f"{name} unpacks to over {most_bytes // 10**6:,} MB, which is the limit. Unpack it "
        "yourself, and crop the map."
    )
