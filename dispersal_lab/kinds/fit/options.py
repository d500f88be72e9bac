"""The options of `dispersal fit`."""

from typing import Any

from dispersal_lab.registry import Kind
from model.support.values import Setting


class _Table:
    allowed = "a CSV or .xlsx file"

    def read(self, name: str, value: Any) -> Any:
        return value


_TRACKS = Setting(
    "observed_tracks",
    None,
    _Table(),
    "",
    "GPS fixes, as Movebank, amt, adehabitat or a collar exports them.",
)
_FIGURE = (
    "A published figure and its standard error, as in survival=0.55+-0.05. Repeat it for more."
)
_RANGE = "A parameter to fit; repeat it for more. Default: those that the evidence may inform."
KIND = Kind(
    "fit",
    "Fit to a real animal",
    "Fit the animat to a real animal's tracks, or to published figures.",
    common="observed-tracks observed landscape classes cell-size range out",
    note="A parameter that is given is held at that value. Replicates are simulations.",
    settings={_TRACKS.name: _TRACKS},
    settings_title="evidence",
    pairs={
        "observed": ("--observed", "METRIC=VALUE+-SE", "survival=0.55+-0.05", _FIGURE),
        "ranges": ("--range", "NAME=LOW:HIGH", "rest=0:0.9", _RANGE),
    },
    replicates=3000,
)
