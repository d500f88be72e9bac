"""Maps uploaded from a browser."""

import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from dispersal_lab.web.controls import MOST_CELLS, MOST_UPLOAD_BYTES
from dispersal_lab.web.typed_numbers import split_values
from model.inputs.maps.classes import PRESETS, Rule, read_rule
from model.inputs.maps.habitat_map import HabitatMap, load_map
from model.inputs.maps.raster import Limits
from model.parameters import MAP_READING, MapReading
from model.support.errors import InputError, shown

_MOST_FILE_CELLS = 16_000_000
_LONGEST_SIDE = 2000
_MOST_UNPACKED = 40_000_000
_THRESHOLD = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_ON_THE_PAGE = {
    r"is not in a format that is read\..*": "is not a map that the page can read. A map is a grid "
    "of numbers, not a picture or a document. In a spreadsheet, fill cells with 1 (bad), "
    "2 (medium) and 3 (good), and save them as CSV. GeoTIFF and ESRI ASCII also work.",
    r", for example with:? gdal.*": ", in a map program such as QGIS.",
    r", which gdalinfo lists": "",
    r"with --crop W,S,E,N, or in a GIS": "in a map program such as QGIS",
    r"Leave --band out": "Leave Band empty",
    r"Give another --encoding": "Save it as UTF-8",
    r"Add --classes terciles.*": "Under Classes, choose how its values become kinds of land.",
    r"Add --coarsen": "Set Coarsen to",
    r"Give --classes": "Under Classes, choose",
    r"add --invert": "tick Invert",
    r"(?i)add --band": "set Band to",
    r"add --nodata": "set Missing value to",
    r"add --scaled": "start the server with --landscape and --scaled",
}


def read_upload(about: Mapping[str, Any], contents: Sequence[bytes]) -> HabitatMap:
    """Read a map and perhaps its class table. Each lies alone in a folder that is then removed."""
    if sum(map(len, contents)) > MOST_UPLOAD_BYTES:
        raise InputError(f"An upload may be {MOST_UPLOAD_BYTES // 10**6} MB at most.")
    sizes = MOST_CELLS, _MOST_FILE_CELLS, _LONGEST_SIDE, _MOST_UNPACKED
    limits = Limits(1, *sizes, trusted=False, is_upload=True)
    reading = MapReading(**{k: about[k] for k in MAP_READING if about.get(k) not in (None, "")})
    with tempfile.TemporaryDirectory() as root:
        paths = []
        for index, (name, content) in enumerate(zip(about["names"], contents, strict=True)):
            safe_name = re.sub(r"[^\w .-]", "_", str(name))[-80:].strip(". ") or "map"
            paths.append(Path(root, str(index), safe_name))
            paths[-1].parent.mkdir()
            paths[-1].write_bytes(content)
        try:
            rule = paths[1] if len(paths) > 1 else _named_rule(str(about["classes"]))
            habitat = load_map(paths[0], rule, reading, limits)
        except InputError as error:
            raise InputError(_for_the_page(str(error))) from error
    return replace(habitat, warnings=tuple(map(_for_the_page, habitat.warnings)))


def _for_the_page(message: str) -> str:
    for flag, control in _ON_THE_PAGE.items():
        message = re.sub(flag, control, message)
    return message


def _named_rule(text: str) -> Rule:
    """Read any rule but a path, which would let a browser name a file on the server."""
    if text in ("", "terciles", *PRESETS):
        return text or None
    thresholds = split_values(text.replace("−", "-"))
    if len(thresholds) != 2 or not all(map(_THRESHOLD.fullmatch, thresholds)):
        raise InputError(f"Give two thresholds such as 0.2, 0.6, not {shown(text)}.")
    return read_rule(thresholds, Path())
