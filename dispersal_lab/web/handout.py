"""A handout: the player, and a menu of finished runs, in one file that needs no server."""

import base64
import hashlib
import json
import logging
import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from dispersal_lab.storage.files import write_file
from dispersal_lab.study.runner import carry_out
from dispersal_lab.web.browser_files import browser_files, html_page
from dispersal_lab.web.controls import OWN_MAP, Offer
from dispersal_lab.web.experiments import plan_study
from dispersal_lab.web.lands import SEEDS, land
from dispersal_lab.web.lessons import EVOLVE_REPLICATES, LESSONS, OPENING_SEED
from dispersal_lab.web.packs import Pack, gzipped
from dispersal_lab.web.watched_runs import Year, has_rivals
from model.inputs.strategies.strategy import BUILT_IN
from model.parameters import PARAMETERS
from model.support.errors import InputError
from model.support.values import MAPS

MOST_BYTES = 14_500_000
_FOLLOWABLE = 6
_MENUS = (
    {"winter": ["1", "2", "6", "10"], "dream": ["500", "2000", "10000"]},
    {"winter": ["2", "10"], "dream": ["500", "10000"]},
    {"winter": ["2", "10"], "dream": ["10000"]},
)
"""The first that fits is used. Each of a teacher's strategies takes room."""
_log = logging.getLogger("dispersal_lab")


class _Store:
    """Runs, and their arrays. Many are alike: Random and Smart are the same under every dream."""

    def __init__(self, offer: Offer) -> None:
        self.offer = offer
        self.runs: list[dict[str, Any]] = []
        self.arrays: dict[str, str] = {}
        self.size = 0
        self.lands = [self._kept(land(number + 1)) for number in range(len(SEEDS))]
        self.size += len(json.dumps(self.lands))

    def add(self, settings: dict[str, str]) -> None:
        setup, seed = self.offer.setup_of(settings)
        for together in (False, True) if has_rivals(setup) else (False,):
            self._add_year(settings, Year(setup, seed, "fast", together=together))

    def _add_year(self, settings: dict[str, str], year: Year) -> None:
        setup = year.setup
        while not year.complete:
            year.advance()
        pack, count = year.pack(0, self.offer.looks_of(setup)), setup.parameters.animats
        pack.about["followable"] = _FOLLOWABLE
        stories = {
            index * count + animat: self._kept(year.story(index, animat))
            for index, animat in product(range(len(setup.strategies)), range(_FOLLOWABLE))
        }
        self.runs.append({"settings": settings, "pack": self._kept(pack), "stories": stories})
        self.size += len(json.dumps(self.runs[-1]))

    def _kept(self, pack: Pack) -> dict[str, Any]:
        places = {}
        for name, array in pack.arrays.items():
            key = hashlib.sha256(data := array.tobytes()).hexdigest()[:16]
            if key not in self.arrays:
                self.arrays[key] = base64.b64encode(gzipped(data, level=6)).decode()
                self.size += len(self.arrays[key]) + 24
            places[name] = [array.dtype.name, key]
        return {"about": pack.about, "arrays": places}


def write_handout(offer: Offer, path: Path) -> list[dict[str, Any]]:
    """Write the file, and return the runs that it holds."""
    if path.exists():
        raise InputError(f"{path} already exists. Remove it, or choose another --out.")
    studies = [_evolution(offer, settings) for settings in _trials("evolve")]
    room = MOST_BYTES - len(_page({"offer": offer.for_browser(), "studies": studies}))
    maps = [*MAPS, OWN_MAP] if offer.habitat else [*MAPS]
    for choices in _MENUS:
        menu = {"map": maps, **choices}
        store = _Store(offer)
        for settings in _wanted(offer, menu):
            store.add(settings)
            if store.size > room:
                break
        else:
            break
        _log.info("That menu of runs does not fit. Trying a shorter one.")
    else:
        raise InputError(
            f"These runs do not fit in {MOST_BYTES / 1e6:.0f} MB. Give fewer strategies."
        )

    about = offer.for_browser() | {"menu": menu}
    held = {"runs": store.runs, "lands": store.lands, "arrays": store.arrays}
    page = _page({"offer": about, "studies": studies, **held})
    write_file(path, page)
    return store.runs


def _wanted(offer: Offer, menu: dict[str, list[str]]) -> Iterator[dict[str, str]]:
    for values in product(*menu.values()):
        yield dict(zip(menu, values, strict=True)) | {"seed": str(OPENING_SEED), "strategy": "all"}
    # The page loads the year of any settings that it takes, so Evolve's trials need one too.
    yield from _trials("watch", "evolve")


def _evolution(offer: Offer, settings: dict[str, str]) -> dict[str, Any]:
    study = plan_study(offer, "evolve", settings, {"replicates": EVOLVE_REPLICATES})
    return {"settings": settings, "result": study.present(carry_out(*study.job))}


def _trials(*views: str) -> Iterator[dict[str, str]]:
    plain = {"map": PARAMETERS["map"].default, "strategy": ",".join(BUILT_IN)}
    for lesson in LESSONS:
        for settings in lesson.trials.values() if lesson.view in views else ():
            yield plain | settings


def _page(stored: dict[str, Any]) -> bytes:
    """An import map gives each module as a data URL, from which no relative path can lead."""
    files = dict(browser_files())
    style, imports = files.pop("style.css"), {}
    for name, source in files.items():
        source = re.sub(r'(?m)^(import .*from )"\./', r'\1"lab/', source)
        imports[f"lab/{name}"] = (
            f"data:text/javascript;base64,{base64.b64encode(source.encode()).decode()}"
        )
    data = json.dumps(stored, separators=(",", ":")).replace("<", "\\u003c")
    head = f"""\
<style>{style}</style>
<script type="importmap">{json.dumps({"imports": imports})}</script>
"""
    body = f"""\
<noscript>Open this file in a web browser. A preview cannot play it.</noscript>
<script type="application/json" id="stored">{data}</script>
<script type="module">import "lab/stored.js";</script>
"""
    return html_page(body, head).encode()
