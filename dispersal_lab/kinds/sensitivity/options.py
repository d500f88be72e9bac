"""The options of `dispersal sensitivity`."""

from dataclasses import dataclass

from dispersal_lab.registry import Kind
from model.support.values import Choice, Number, Settings, setting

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


_RANGE = "A parameter to vary; repeat it for more. Default: eight, around the paper's values."
KIND = Kind(
    "sensitivity",
    "Sensitivity analysis",
    "Find which parameters matter.",
    common="method samples range map out",
    settings=Sampling.table(),
    pairs={"ranges": ("--range", "NAME=LOW:HIGH", "dream=1000:100000", _RANGE)},
    replicates=3,
)
