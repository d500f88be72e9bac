"""The settings of studies, as against those of the model. Light enough for `--help`."""

from dataclasses import dataclass

from model.parameters import MOST_ANIMATS
from model.support.values import AUTO, Box, Choice, Number, NumberOrAuto, Setting, Settings, setting

REPLICATES = Setting(
    "replicates", 30, Number(1, 1_000_000, whole=True), "", "Landscapes for each condition."
)
DEFAULT_REPLICATES = {"study": REPLICATES.default, "evolve": 10, "sensitivity": 3, "sites": 20}
WORKERS = Setting("workers", None, Number(1, 512, whole=True), "", "Cores to use; all by default.")
TRACKS = Setting(
    "tracks", 0, Number(0, MOST_ANIMATS, whole=True), "", "Animats of each strategy to track."
)
PORT = Setting("port", 8765, Number(1, 65_535, whole=True), "", "Port to listen on.")

PAPER_SWEEP: dict[str, list] = {"map": ["bad", "medium", "good"], "winter": [2, 4, 6, 8, 10]}

DEFAULT_RANGES = {
    "winter": (1, 10),
    "brushes": (1, 10),
    "initial_energy": (125, 500),
    "move_cost": (12.5, 37.5),
    "stay_cost": (6.25, 18.75),
    "memory": (0, 20),
    "levy_mu": (1.1, 3),
    "dream": (1000, 100_000),
}


@dataclass(frozen=True, kw_only=True)
class Sampling(Settings):
    method: str = setting(
        "morris",
        Choice(("morris", "sobol")),
        "",
        "Morris screens cheaply; Sobol gives shares of variance.",
    )
    samples: int = setting(
        64, Number(4, 16_384, whole=True), "", "Morris trajectories, or Sobol's N (a power of 2)."
    )


_SCORES = (
    "survival",
    *(
        f"{measure}_{kind}"
        for measure in ("dispersal", "energy", "quality", "fitness", "dispersal_map_units")
        for kind in ("sum", "mean")
    ),
)


@dataclass(frozen=True, kw_only=True)
class Search(Settings):
    candidates: int = setting(
        1000, Number(1, 50_000, whole=True), "", "The most places to try, on a grid."
    )
    within: tuple[float, ...] | None = setting(
        None, Box(), "", "Lay the grid only in this window, in map coordinates."
    )
    metric: str = setting(
        "survival", Choice(_SCORES), "", "What a site is scored by. Higher is better."
    )
    top: int = setting(10, Number(1, 200, whole=True), "", "How many of the best are run again.")
    apart: float | str = setting(
        AUTO,
        NumberOrAuto(0, 10**8),
        "map units",
        "The least distance between those. auto is a tenth of the grid's extent, or 0 for a list.",
    )
