"""inputs/: copies of a study's input files, each exactly as it was read."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from model.inputs.files.sources import Source, checksum, has_namesakes
from model.inputs.files.textfiles import decode
from model.inputs.maps.habitat_map import HabitatMap, load_map
from model.inputs.maps.raster import Limits
from model.inputs.strategies.strategy import Strategy
from model.support.errors import InputError


class Archive:
    """The files to copy, by name within a result folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.files: dict[str, Path | bytes] = {}
        self.checksums: dict[str, str] = {}

    def add(self, source: Source, prefix: str = "inputs/") -> str:
        """Return the name of the copy. One that is already in the folder serves as the original."""
        name = prefix + source.name
        while self.checksums.setdefault(name, source.checksum) != source.checksum:
            name = name.replace("inputs/", "inputs/other-", 1)
        if source.content is not None:
            self.files[name] = source.content
            return name
        for path in (self.folder / name, Path(source.location)):
            if path.is_file() and checksum(path) == source.checksum:
                self.files[name] = path
                return name
        raise changed(source.location)

    def add_together(self, sources: Sequence[Source]) -> str:
        """Add a file and its side files, which find each other by name. Return the first."""
        prefix = "inputs/"
        while any(self.checksums.get(prefix + s.name, s.checksum) != s.checksum for s in sources):
            prefix += "other-"
        main, *_ = [self.add(source, prefix) for source in sources]
        return main

    def add_strategy(self, strategy: Strategy) -> str:
        assert strategy.file
        for path in (strategy.file, self.folder / "inputs" / strategy.file.name):
            source = decode(path.read_bytes()) if path.is_file() else ""
            if hashlib.sha256(source.encode()).hexdigest() == strategy.fingerprint:
                return self.add(Source.of(path))
        raise changed(strategy.file)


def changed(path: str | Path) -> InputError:
    return InputError(
        f"{path} has been changed or removed since it was read, so the results cannot be saved "
        "with a true copy of it. Read it again, or restore it."
    )


def check_replay(habitat: HabitatMap, folder: Path) -> None:
    """Refuse if a map's copy reads as another map, as when a side file was overlooked."""
    habitat = habitat.as_read or habitat
    copy = folder / "inputs" / habitat.path.name
    if not (has_namesakes(habitat.path) or has_namesakes(copy)):
        return
    rule = habitat.rule
    if habitat.class_table:
        copies = (folder / "inputs").glob("*" + Path(habitat.class_table.name).suffix)
        rule = next(
            p for p in copies if p.is_file() and checksum(p) == habitat.class_table.checksum
        )
    again = load_map(copy, rule, habitat.reading, Limits(), quiet=True)
    if (again.fingerprint, again.georeference) != (habitat.fingerprint, habitat.georeference):
        raise InputError(
            f"The copy {copy} does not read as {habitat.path} did, so design.toml would repeat "
            "another study. Export the map as one GeoTIFF, and choose another --out."
        )
