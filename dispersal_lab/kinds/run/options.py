"""The options of `dispersal run`."""

from dispersal_lab.kinds.sweep.options import NO_RASTERS
from dispersal_lab.registry import Kind
from model.parameters import MOST_ANIMATS
from model.support.values import Number, Setting

TRACKS = Setting(
    "tracks", 0, Number(0, MOST_ANIMATS, whole=True), "", "Animats of each strategy to track."
)

KIND = Kind(
    "run",
    "Dispersal run",
    "Do one run, or replay a row of a study by its seed.",
    common="map winter strategy out seed animation",
    note="One value of each.",
    flags={
        "--out": {"metavar": "DIR", "help": "Save the series and each animat's fate."},
        "--animation": {"metavar": "FILE.gif", "help": "Save the year as a film, side by side."},
        "--tracks": {"nargs": "?", "const": MOST_ANIMATS, "default": 0, "metavar": "N"}
        | {"help": f"{TRACKS.help} All, if N is left out. Saved as CSV and GeoJSON."},
        **NO_RASTERS,
    },
    replicates=1,
    is_one_run=True,
    shares_a_map=True,
)
