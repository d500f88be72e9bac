"""The kinds of study. Each says what to compute; `dispersal_lab.study` sees that it is done."""

from dispersal_lab.methods.base import Method
from dispersal_lab.methods.evolution import Evolution
from dispersal_lab.methods.invasion import Invasion
from dispersal_lab.methods.sensitivity import Sensitivity
from dispersal_lab.methods.single_run import SingleRun
from dispersal_lab.methods.site_search import SiteSearch
from dispersal_lab.methods.sweep import Sweep

METHODS: dict[str, type[Method]] = {
    "study": Sweep,
    "run": SingleRun,
    "evolve": Evolution,
    "invasion": Invasion,
    "sensitivity": Sensitivity,
    "sites": SiteSearch,
}
