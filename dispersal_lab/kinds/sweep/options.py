"""The options of `dispersal study`."""

from dispersal_lab.registry import Kind
from model.support.values import Setting, Switch

PAPER_SWEEP: dict[str, list] = {"map": ["bad", "medium", "good"], "winter": [2, 4, 6, 8, 10]}
NO_RASTERS = {"--no-rasters": {"action": "store_true", "help": "Skip a real map's rasters."}}
TOGETHER = Setting(
    "together", False, Switch(), "", "The strategies share each map, and so compete if they graze."
)

KIND = Kind(
    "study",
    "Dispersal study",
    "Run a study; by default, the paper's 1,350 runs.",
    common="map winter strategy out replicates",
    note=f"{Kind.note} Left out, map and winter take all the paper's values.",
    settings={"together": TOGETHER},
    settings_title="competition",
    flags=NO_RASTERS,
    sweep=PAPER_SWEEP,
    view="experiment",
    report_files=("claims.csv",),
)
