"""The options of `dispersal evolve`."""

from dispersal_lab.registry import Kind
from model.evolution.life_cycle import LifeCycle

KIND = Kind(
    "evolve",
    "Evolution of dispersal",
    "Run generations, and see which strategy wins.",
    common="map winter strategy out generations breeding invasion",
    settings=LifeCycle.table(),
    settings_title="life cycle",
    replicates=10,
    view="evolve",
    shares_a_map=True,
)
