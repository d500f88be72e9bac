"""study.json: a folder's design, its current files, and what computed its results."""

import json
import platform
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from dispersal_lab.registry import FOLDERS
from dispersal_lab.storage.design import Design
from dispersal_lab.storage.files import write_file
from dispersal_lab.storage.journal import JOURNAL
from model.inputs.files.sources import checksum
from model.inputs.files.textfiles import decode
from model.support.errors import InputError, shown

FORMAT_VERSION = 3
MANIFEST = "study.json"
_PACKAGES = ("dispersal-lab", "mesa", "numba", "numpy", "pandas", "scipy", "SALib", "rasterio")


@dataclass
class Manifest:
    design: Design
    complete: bool = False
    files: dict[str, str] = field(default_factory=dict)  # checksums, by name
    # For each time that runs were added: runs_before, engine and packages.
    computations: list[dict[str, Any]] = field(default_factory=list)
    journal_start: str = ""  # its first header, whose CRC tells it from another study's journal

    def check_journal(self, folder: Path) -> None:
        start = _journal_start(folder)
        if start and self.journal_start not in ("", start):
            raise InputError(
                f"{folder / JOURNAL} is damaged, or is another study's. Restore it, or run "
                "design.toml with another --out."
            )

    def vouches_for(self, folder: Path, name: str) -> bool:
        """Say whether a file is listed, and is as it was written."""
        path = folder / name
        return name in self.files and path.is_file() and checksum(path) == self.files[name]

    def note_computation(self, runs_before: int) -> None:
        """Note that this installation computes the runs after those that are saved."""
        kept = [each for each in self.computations if each["runs_before"] < runs_before]
        ours = {"runs_before": runs_before, "engine": self.design.engine, "packages": _versions()}
        self.computations = [*kept, ours]

    def write(self, folder: Path) -> None:
        none_yet: dict[str, Any] = {"engine": self.design.engine, "packages": {}}
        first = next(iter(self.computations), none_yet)
        data = {
            "format_version": FORMAT_VERSION,
            "complete": self.complete,
            **replace(self.design, engine=first["engine"]).as_data(),
            "packages": first["packages"],
            "computations": self.computations,
            "journal_start": _journal_start(folder) if self.complete else "",
            "files": self.files,
        }
        write_file(folder / MANIFEST, (json.dumps(data, indent=2) + "\n").encode())


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(f"{folder} holds no {MANIFEST}. Give the folder that a study wrote.")
    try:
        data = json.loads(decode(path.read_bytes()))
        if data["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{folder} has format version {data['format_version']}, from a newer "
                "Dispersal Lab. Upgrade to open it."
            )
        if data["kind"] not in FOLDERS:
            raise InputError(
                f"{path} has the unknown kind {shown(data['kind'])}, not one of "
                f"{', '.join(FOLDERS)}. Restore it, or upgrade Dispersal Lab."
            )
        design = Design(**{k: v for k, v in data.items() if k in Design.__dataclass_fields__})
        only = {"runs_before": 0, "engine": design.engine, "packages": data["packages"]}
        computations = data["computations"] if data["format_version"] > 1 else [only]
        return Manifest(
            design.with_defaults(),
            data["complete"],
            {**data["files"]},
            [{key: each[key] for key in only} for each in computations],
            data.get("journal_start", ""),
        )
    except (json.JSONDecodeError, AttributeError, KeyError, TypeError, RecursionError) as error:
        raise InputError(
            f"{path} is damaged, or was not written by Dispersal Lab. Restore it, or choose "
            "another folder."
        ) from error


def _journal_start(folder: Path) -> str:
    with suppress(FileNotFoundError), (folder / JOURNAL).open("rb") as file:
        return start.hex() if len(start := file.read(16)) == 16 else ""
    return ""


@cache
def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions
