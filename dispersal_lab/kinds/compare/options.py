"""The options of `dispersal compare`."""

from dispersal_lab.kinds.sweep.options import TOGETHER
from dispersal_lab.registry import Kind

_SCENARIO = (
    "A change to the baseline, as in bypass:road=bypass.geojson. Repeat it for more scenarios, "
    "or with the same name for more changes."
)
KIND = Kind(
    "compare",
    "Scenarios compared",
    "Compare scenarios, such as a road or a corridor, with a baseline.",
    common="scenario landscape classes patches crossing-risk replicates out",
    settings={"together": TOGETHER},
    settings_title="competition",
    pairs={
        "scenarios": ("--scenario", "NAME:OPTION=VALUE", "bypass:road=bypass.geojson", _SCENARIO)
    },
)
