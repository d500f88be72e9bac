"""Every parameter's name, default, bounds, unit and help."""

import math
from dataclasses import dataclass
from typing import Any

from agents.kabanimat import WALKS
from model.support.errors import InputError
from model.support.values import (
    AUTO,
    CONSTANT,
    MAPS,
    MOST_ENERGY,
    STRATA,
    Box,
    Choice,
    EnergyRange,
    Number,
    NumberOrAuto,
    Risks,
    Setting,
    Settings,
    Shares,
    Subset,
    Switch,
    is_constant,
    setting,
)

MOST_ANIMATS = 1_000_000
_COST = Number(0, MOST_ENERGY)
MOST_STEPS = 1_000_000
_STEPS = Number(1, MOST_STEPS, whole=True)
_RADIUS = Number(0, 50, whole=True)


@dataclass(frozen=True, kw_only=True)
class Parameters(Settings):
    """The settings of one run. The defaults are the paper's.

    >>> Parameters(map="Bad", winter="6").winter
    6
    """

    map: str = setting("medium", Shares(), "", "Shares of bad, medium and good cells.")
    winter: float = setting(
        2, Number(1, 1000), "", "Midwinter divides all food by this. 1 means no seasons."
    )
    animats: int = setting(
        100, Number(1, MOST_ANIMATS, whole=True), "", "Animats released for each strategy."
    )
    size: int = setting(100, Number(2, 4000, whole=True), "cells", "Side of a generated map.")
    brushes: int | str = setting(
        5,
        NumberOrAuto(1, 10_000, whole=True),
        "",
        "Brushes that paint the map: more give more patches. auto keeps the paper's patch size.",
    )
    bad_radius: int = setting(1, _RADIUS, "cells", "Radius of the brushes that paint bad cells.")
    good_radius: int = setting(1, _RADIUS, "cells", "Radius of the brushes that paint good cells.")
    bad_energy: str = setting("1-20", EnergyRange(), "energy", "Base energy of bad cells.")
    medium_energy: str = setting("40-60", EnergyRange(), "energy", "Base energy of medium cells.")
    good_energy: str = setting("80-100", EnergyRange(), "energy", "Base energy of good cells.")
    steps: int = setting(1000, _STEPS, "steps", "Length of a run.")
    season_length: int = setting(1000, _STEPS, "steps", "Time from one summer to the next.")
    initial_energy: float = setting(
        250, Number(0.001, 1_000_000_000), "energy", "An animat's energy at release."
    )
    move_cost: float = setting(25, _COST, "energy", "Cost of a step spent moving.")
    stay_cost: float = setting(12.5, _COST, "energy", "Cost of a step spent staying.")
    memory: int = setting(
        10,
        Number(0, 1000, whole=True),
        "steps",
        "For how long an animat avoids a cell it has been on. 0 turns memory off.",
    )
    levy_mu: float = setting(
        2,
        Number(0.1, 10),
        "",
        "Lower gives longer straight runs. It is the exponent of the Levy walk.",
    )
    dream: float = setting(
        10_000,
        Number(0.001, 1_000_000_000_000),
        "energy",
        "Worth of the cell that a Dreamer hopes for: a bigger dream, a longer search.",
    )
    release: str = setting(
        "all", Subset(STRATA, "all"), "", "The kinds of cell that animats start in."
    )
    release_radius: float = setting(
        3, Number(0, 10_000), "cells", "How far from a release site an animat may start."
    )
    rules: str = setting(
        "paper",
        Choice(("paper", "kabanimat")),
        "",
        "The paper's printed algorithms, or the behaviour of its authors' program.",
    )
    longest_section: int | str = setting(
        AUTO,
        NumberOrAuto(1, 50_000, whole=True),
        "cells",
        "The longest straight run. auto is half the map's shorter side, which is 50 in the paper.",
    )
    traps: float = setting(
        0, Number(0, 1), "", "Share of good cells, in patches, that look good but feed like bad."
    )
    dream_sd: float = setting(
        0, Number(0, 10), "", "Personality: how much animats' dreams differ (the SD of the log)."
    )
    risk: str = setting(
        "0/0/0", Risks(), "", "Chance of being killed at each step, on bad, medium and good cells."
    )
    bite: float = setting(
        0,
        Number(0, 1),
        "",
        "Grazing: the share of its cell's stock of food that an animat takes at each step.",
    )
    regrowth: float = setting(
        0.01,
        Number(0, 1),
        "",
        "The share of what a grazed cell lacks that grows back at each step.",
    )
    crossing_risk: float = setting(
        0.1, Number(0, 1), "", "Chance of being killed at each crossing of a road."
    )
    rest: float = setting(
        0, Number(0, 0.999), "", "Share of its time that an animat spends resting."
    )
    rest_length: float = setting(
        20, Number(1, 1_000_000), "steps", "Mean length of a bout of rest."
    )
    mistakes: float = setting(
        0, Number(0, 1), "", "Chance of taking a step that the strategy refuses."
    )
    home_range: float = setting(
        0,
        Number(0, 1_000_000),
        "cells",
        "Reach of a pull toward the release: the smaller, the stronger. 0 is no pull.",
    )

    def rest_chances(self) -> tuple[float, float, float]:
        """Return the chance to rest at the first step, after an active one, and after a rest."""
        if not self.rest:
            return 0.0, 0.0, 0.0
        # Activity lasts a step at least, so much rest needs long bouts.
        waking = min(1 / self.rest_length, (1 - self.rest) / self.rest)
        return float(self.rest), waking * self.rest / (1 - self.rest), 1 - waking

    def risks(self) -> tuple[float, ...]:
        """Return the risk of each stratum, from the barrier's 0."""
        return 0.0, *map(float, self.risk.split("/"))

    def brush_count(self) -> int:
        """Return `brushes`, or for auto as many to the cell as on the paper's map."""
        if self.brushes != AUTO:
            return int(self.brushes)
        return max(1, round(int(Parameters.brushes) * (self.size / Parameters.size) ** 2))

    def section_limit(self, shape: tuple[int, int]) -> int:
        """Return `longest_section`, or what auto comes to on a map of this shape."""
        if self.longest_section != AUTO:
            return int(self.longest_section)
        return WALKS[self.rules].longest_section(shape)

    def moves_at_release(self) -> int:
        return WALKS[self.rules].moves_at_release

    def energy_ranges(self) -> list[list[int]]:
        """Return the lowest and highest base energy of bad, medium and good cells."""
        ranges = (self.bad_energy, self.medium_energy, self.good_energy)
        return [[int(end) for end in text.split("-")] for text in ranges]

    def cell_counts(self) -> list[int]:
        """Return the bad, medium and good cells of a generated map, by largest remainder."""
        shares = MAPS.get(self.map) or [float(share) for share in self.map.split("/")]
        exact = [self.size**2 * share / sum(shares) for share in shares]
        counts = [int(cells) for cells in exact]
        by_remainder = sorted(range(3), key=lambda stratum: counts[stratum] - exact[stratum])
        for stratum in by_remainder[: self.size**2 - sum(counts)]:
            counts[stratum] += 1
        return counts

    def release_strata(self) -> list[bool]:
        """Return whether animats may start in bad, medium and good cells."""
        return [self.release == "all" or name in self.release.split("+") for name in STRATA]


PARAMETERS = Parameters.table()


def setting_of(name: str) -> Setting:
    """Return a parameter, or the like for a strategy's constant."""
    return (
        Setting(name, None, CONSTANT, "", "")
        if is_constant(name)
        else (PARAMETERS | MAP_READING)[name]
    )


MAP_MAKING = ("map", "size", "brushes", "bad_radius", "good_radius")

SEEDS = 10**10
"""Seeds that we draw are below this, so that spreadsheets keep every digit."""

SEED = Setting("seed", 1, Number(0, 2**63 - 1, whole=True), "", "The same seed, the same result.")
ENGINE = Setting(
    "engine", "fast", Choice(("fast", "mesa")), "", "Both engines give the same animats."
)


@dataclass(frozen=True, kw_only=True)
class MapReading(Settings):
    """How a map's file is read."""

    invert: bool = setting(False, Switch(), "", "Low values are good, as in a resistance map.")
    coarsen: int = setting(
        1, Number(1, 1000, whole=True), "cells", "Merge blocks of this side into one cell."
    )
    cell_size: float | None = setting(
        None,
        Number(0.001, 1_000_000),
        "metres",
        "Resample to square cells of this side, in metres. A cell is one step.",
    )
    band: int | None = setting(
        None, Number(1, 100_000, whole=True), "", "Which band or layer to read, from 1."
    )
    nodata: float | None = setting(
        None, Number(-math.inf, math.inf), "", "A further stored value that marks missing cells."
    )
    scaled: bool = setting(False, Switch(), "", "Apply the file's scale and offset to its values.")
    crop: tuple[float, ...] | None = setting(
        None, Box(), "", "Read only the window W,S,E,N, in map coordinates."
    )

    def changed(self) -> dict[str, Any]:
        return {k: v for k, v in vars(self).items() if v != MAP_READING[k].default}


MAP_READING = MapReading.table()

INPUTS = {
    "strategy": "random, smart, dreamer, or FILE.py:Class for your own. Join a mix with +.",
    "refuse_when": "Add a strategy by its rule, as in 'Cautious: energy < 2000 and target < "
    "stratum'. Repeat it for more.",
    "landscape": "A habitat map to use: GeoTIFF, ESRI ASCII, .img, NetCDF, GeoPackage or a text "
    "grid; zipped or not.",
    "classes": "How the map's values become strata: terciles, two thresholds such as 0.2,0.6, "
    "a table (CSV or .xlsx), nlcd, corine or worldcover.",
    **{name: each.help for name, each in MAP_READING.items()},
    "sites": "Release around these cells, from the south-west corner: 'x,y;x,y' or a table.",
    "site_coordinates": "Release around these map coordinates, or longitudes and latitudes: "
    "'x,y;x,y', a table, or a GIS file of points or polygons (FILE:LAYER picks a layer).",
    "paint": (
        "Turn the polygons of a GIS file into a class, as in corridor.geojson=good. Repeat it for "
        "more."
    ),
    "fence": "Lines in a GIS file that no animat can cross. Repeat it for more.",
    "road": "Lines in a GIS file that kill with the chance crossing_risk. Repeat it for more.",
    "patches": (
        "Measure connections between these: named polygons, a raster of ids, or auto for "
        "connected good habitat (auto:50 for 50 cells or more)."
    ),
    "animal": "The folder of a fit. Each replicate draws its parameters from that fit.",
    "site_weights": "A column of the sites' table that gives each site's share of the animats.",
    "encoding": "The encoding of the sites' file, such as cp1251, gbk or cp932, if not Unicode.",
}
"""Options that name files, code or places. A study takes one value of each."""

OPTIONS = (*PARAMETERS, *INPUTS)

MOST_ANIMAT_STEPS = 10**10


def check_run_size(parameters: Parameters) -> None:
    """Refuse values that are each in range but together make a run of hours."""
    if parameters.animats * parameters.steps > MOST_ANIMAT_STEPS:
        raise InputError(f"animats times steps may be {MOST_ANIMAT_STEPS:,} at most. Lower one.")
