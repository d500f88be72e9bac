"""What a map's edge and its barriers could have done to a site's score."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from dispersal_lab.storage.design import Design
from dispersal_lab.study.answer import MOST_LISTED
from dispersal_lab.study.describing import distance_words
from dispersal_lab.study.leaders import joined
from model.inputs.files.counting import counted
from model.parameters import Parameters
from model.reach import Walk, range_of_walks, regions_of
from model.setup import Setup
from model.support.values import AUTO

NOTABLE_EDGE_SHARE = 0.05
NO_EDGES = (
    "These results are from a release that did not count who met the map’s edge, so the edge could "
    "have caused the differences between sites. To find out, run its design.toml again, with the "
    "same folder as --out."
)
# How to choose, among a parameter's values, the one that takes animats farthest.
_WIDEST: dict[str, Callable[[list[Any]], Any]] = {
    "steps": max,
    "levy_mu": min,
    "memory": max,
    "rest": min,
    "rest_length": max,
    "home_range": lambda values: max(values) if all(values) else 0,  # 0 is no pull.
    "release_radius": max,
}


def with_reachable_cells(design: Design, setup: Setup, cells: Sequence[Sequence[int]]) -> Design:
    """Add the room round each of these cells, and have runs on a real map note its edges."""
    if not (setup.habitat and cells):
        return design
    regions, areas = regions_of(setup.habitat.strata, setup.lines)
    reachable = areas[regions[tuple(np.array(cells).T)]].tolist()
    return replace(design, reachable=reachable, largest_region=int(areas.max()), notes_edges=True)


def margin_cells(design: Design, share: float = 0.95) -> float:
    """Return how far this animal ranges from its site, under the widest of the assumptions."""
    widest = {name: choose(design.values_of(name)) for name, choose in _WIDEST.items()}
    widest["longest_section"] = max(
        _section_limit(design, each) for each in design.values_of("longest_section")
    )
    scenarios = [changes for changes, _ in design.settings.get("scenarios", {}).values()]
    margins = []
    for changes, sets in product([{}, *scenarios], design.animal.get("sets", {"": [{}]}).values()):
        drawn = ({k: each[k] for k in design.drawn_parameters if k in each} for each in sets)
        runs = [widest | each | changes for each in drawn]
        walks = tuple(_walk(design, each) for each in runs)
        margins.append(range_of_walks(walks, share) + max(each["release_radius"] for each in runs))
    return max(margins)


def _walk(design: Design, values: dict[str, Any]) -> Walk:
    values = values | {"longest_section": _section_limit(design, values["longest_section"])}
    return Walk(**{name: values[name] for name in Walk._fields})


def _section_limit(design: Design, longest: int | str) -> int:
    if longest != AUTO:
        return int(longest)
    width, height = design.shape
    rules = design.values_of("rules")
    return max(Parameters(rules=each).section_limit((width, height)) for each in rules)


def edge_sentences(edge_shares: pd.Series | None, design: Design) -> list[str]:
    """Warn of a real map's edge: by who met it, or by the animal's range if nobody counted."""
    if not design.landscape:
        return []
    sentences, sizes = [], design.varied.get("cell_size", [1])
    cells = float(f"{margin_cells(design):.2g}")
    length = float(f"{cells * design.cell_size[0] * max(sizes) / sizes[0]:.2g}")
    margin = distance_words(length, design)
    if design.has_map_units:
        margin += f" ({cells:,.0f} cells)"
    if edge_shares is None:
        period = "a year" if design.is_a_year else "one run"
        sentences.append(
            "The map’s edge and missing data are walls here. If the real land continues, these "
            f"results depend on where the map ends. In {period}, 95% of animats stay within "
            f"{margin} of their start. Try a larger map."
        )
    elif edge_shares.max() >= NOTABLE_EDGE_SHARE:
        has_rivals = len(design.candidates or design.sites) > 1
        guarded = (
            " A difference that the edge could explain is not called clear." if has_rivals else ""
        )
        sentences.append(
            f"Up to {edge_shares.max():.0%} of a site’s animats met the map’s edge or missing "
            f"data. The real land continues, so their scores could be higher or lower.{guarded} "
            f"To keep 95% of animats off the edge, leave {margin} of map around each site."
        )
    if AUTO in design.values_of("longest_section"):
        sentences.append(
            "The longest straight run is half the map’s shorter side, so animats walk "
            "differently on a larger map. To avoid that, add --longest-section 50."
        )
    return sentences


def shut_in_sentences(sites: pd.DataFrame, design: Design) -> list[str]:
    """Name the sites whose region is small, both for this map and for this animal."""
    sites = sites.drop_duplicates("site")
    small = sites[
        sites["reachable_cells"] < min(design.largest_region / 2, margin_cells(design) ** 2)
    ]
    named = [
        f"{row.site} has {counted(row.reachable_cells, 'cell')} in reach"
        for row in small.head(MOST_LISTED).itertuples()
    ]
    if not named:
        return []
    if len(small) > len(named):
        named.append("so on")
    text = (
        f"{'A site is' if len(small) == 1 else f'{len(small)} sites are'} enclosed by barriers: "
        f"{joined(named)}. Animats cannot leave, which can make their survival look too high."
    )
    if not any(design.values_of("bite")):
        text += " Also, their food never runs out. To test that, add --bite 0.1."
    return [text]
