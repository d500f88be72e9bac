"""The options of `dispersal evolve --invasion`."""

from dispersal_lab.kinds.evolve import options as evolve
from dispersal_lab.registry import Kind

KIND = Kind(
    "invasion",
    "Invasion analysis",
    "Do an invasion analysis instead.",
    settings=evolve.KIND.settings,
    replicates=evolve.KIND.replicates,
    sweep={"map": ["bad", "medium", "good"], "winter": [2, 6, 10]},
    switch_of="evolve",
    shares_a_map=True,
)
