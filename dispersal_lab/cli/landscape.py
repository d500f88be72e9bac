"""`dispersal landscape`: what was understood of a map, a picture of it, or an export."""

import json
from argparse import Namespace
from typing import Any

import numpy as np

from dispersal_lab.storage.files import output_path, save_new
from model.options import make_setup
from model.parameters import SEED
from model.setup import landscape_for
from model.support.values import STRATA

_EXPORTS = {".tif": ".tif", ".tiff": ".tif", ".asc": ".asc", ".txt": ".asc", ".csv": ".csv"}


def landscape(arguments: Namespace) -> None:
    options = dict(arguments.options)
    seed = SEED.read(options.pop("seed", SEED.default))
    export = arguments.export and output_path(arguments.export, "--export", tuple(_EXPORTS))
    preview = arguments.preview and output_path(
        arguments.preview, "--preview", (".png", ".pdf", ".svg", ".jpg")
    )
    setup = make_setup(options | {"landscape": arguments.file})
    if setup.habitat:
        strata, description = setup.habitat.strata, setup.habitat.description()
    else:
        strata = landscape_for(setup, seed).strata
        description = {
            "map": setup.map_name,
            "seed": seed,
            "rows": len(strata),
            "columns": len(strata),
        }
        blocked, *counts = np.bincount(strata.ravel(), minlength=len(STRATA) + 1).tolist()
        description |= dict(zip(STRATA, counts, strict=True), blocked=blocked)

    if export:
        from dispersal_lab.storage.geo import raster_file

        cells = np.where(strata, strata, np.nan)
        save_new(export, raster_file(cells, setup.georeference, _EXPORTS[export.suffix.lower()]))
    if preview:
        from dispersal_lab.figures.base_map import preview_figure
        from dispersal_lab.figures.drawing import encode
        from dispersal_lab.study.samples import Samples

        samples = Samples()
        samples.add_drawing(0, setup)
        figure = preview_figure(strata, setup.map_name, samples.of("drawn").get(0))
        save_new(preview, encode(figure, preview.suffix[1:].lower()))
    if arguments.json:
        print(json.dumps(description, indent=2))
        return
    print(_in_words(description))
    for path in filter(None, (export, preview)):
        print(f"Saved {path}")


def _in_words(about: dict[str, Any]) -> str:
    name = about.get("file") or f"A generated {about['map']} map, seed {about['seed']}"
    lines = [f"{name}: {about['rows']:,} rows, {about['columns']:,} columns"]
    if place := about.get("georeference"):
        lines += [
            f"Cells: {place['cell_width']:g} by {place['cell_height']:g} ({place['unit']})",
            f"North-west corner: {place['west']:.10g}, {place['north']:.10g}",
        ]
    if "classes" in about:
        lines.append(f"Classes: {about['classes']}")
    cells = about["rows"] * about["columns"]
    lines += [f"  {k:8}{about[k]:>12,}{about[k] / cells:>8.1%}" for k in (*STRATA, "blocked")]
    return "\n".join(lines)
