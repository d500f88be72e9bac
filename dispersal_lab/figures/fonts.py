"""A copy of DejaVu Sans with only the usual letters, kept in the user's cache.

Matplotlib parses the whole font again for every PDF, which took a fifth of a report's time.
"""

import os
from functools import cache
from pathlib import Path

import matplotlib
import platformdirs
from matplotlib.font_manager import FontEntry, fontManager, get_font

FULL = "DejaVu Sans"
_SLIM = "Dispersal Lab Sans"
_LETTERS = [*range(0x20, 0x7F), *map(ord, "×–’“”−▲")]


@cache
def families() -> list[str]:
    """Return font families in order. The full font supplies any other letter."""
    path = Path(platformdirs.user_cache_dir("dispersal-lab"), f"sans-{matplotlib.__version__}.ttf")
    try:
        if not path.is_file():
            _write_slim(path)
        get_font(path)
    except (OSError, RuntimeError):
        return [FULL]
    fontManager.ttflist.append(FontEntry(fname=str(path), name=_SLIM, weight=400, size="scalable"))
    return [_SLIM, FULL]


def _write_slim(path: Path) -> None:
    from fontTools import subset

    options = subset.Options(glyph_names=True, legacy_kern=True, notdef_outline=True)
    options.drop_tables += ["GPOS", "GSUB", "GDEF", "MATH", "FFTM"]
    path.parent.mkdir(parents=True, exist_ok=True)
    draft, subsetter = path.with_suffix(f".{os.getpid()}"), subset.Subsetter(options)
    subsetter.populate(unicodes=_LETTERS)
    # A search by name would follow the user's settings, and might find the bold font.
    full = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
    with subset.load_font(str(full), options) as font:
        subsetter.subset(font)
        font.save(draft)
    draft.replace(path)
