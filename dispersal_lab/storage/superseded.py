"""Files that are out of date. They are moved aside, since the user may have worked on them."""

import logging
from collections.abc import Collection, Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from dispersal_lab.registry import kind_named

SUPERSEDED = "superseded"
_log = logging.getLogger("dispersal_lab")


def set_aside(folder: Path, names: Iterable[str]) -> None:
    """Move files into superseded/1/, or the first such folder that holds none of their names."""
    # The names may come from a study.json that someone else wrote.
    inside = (name for name in names if not Path(name).anchor and ".." not in Path(name).parts)
    present = [
        name
        for name in inside
        if (folder / name).is_file()
        and (folder / name).parent.resolve().is_relative_to(folder.resolve())
    ]
    if not present:
        return
    places = (folder / SUPERSEDED / str(number) for number in count(1))
    place = next(each for each in places if not any((each / name).exists() for name in present))
    for name in present:
        (place / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).rename(place / name)
        with suppress(OSError):
            (folder / name).parent.rmdir()  # only if that was its last file
    listed = ", ".join(dict.fromkeys("".join(name.partition("/")[:2]) for name in present))
    _log.warning("Out of date, and moved to %s: %s", place, listed)


def figure_files(folder: Path, but: Collection[str] = ()) -> list[str]:
    """Return the report's figures, each of which is a PNG and a PDF of the same name."""
    return [
        f"figures/{png.stem}{suffix}"
        for png in sorted(folder.glob("figures/*.png"))
        if png.stem not in but and png.with_suffix(".pdf").is_file()
        for suffix in (".png", ".pdf")
    ]


def set_report_aside(folder: Path, kind: str) -> None:
    set_aside(folder, ["report.html", *kind_named(kind).report_files, *figure_files(folder)])
