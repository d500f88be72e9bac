"""From a map's values to strata."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from agents.rules import BAD, GOOD, MEDIUM
from model.inputs.files.textfiles import existing_file, number
from model.inputs.maps.class_tables import Classed, listed, look_up
from model.support.errors import InputError, shown, suggestion

PRESETS = ("nlcd", "corine", "worldcover")
_REMEDY = (
    "Add --classes terciles, two thresholds such as --classes 0.2,0.6, a table such as "
    "--classes table.csv (columns code and class), or --classes nlcd, corine or worldcover."
)

Rule = str | tuple[float, float] | Path | None


def read_rule(classes: Any, folder: Path) -> Rule:
    """Return "terciles", a preset's name, two thresholds, or the path of a table."""
    if classes is None:
        return None
    if isinstance(classes, Path):
        return existing_file(folder / classes, "class table")
    parts = classes if isinstance(classes, list | tuple) else re.split("[,;]", str(classes))
    thresholds = [number(str(part)) for part in parts]
    if None not in thresholds or isinstance(classes, list | tuple):
        low, high = thresholds if len(thresholds) == 2 else (None, None)
        if low is None or high is None or not -math.inf < low < high:
            raise InputError(
                f"classes needs two rising thresholds such as 0.2,0.6, not {shown(classes)}. "
                "Where low values are good, add --invert."
            )
        return low, high
    name = str(classes).strip().lower()
    if name in ("terciles", *PRESETS):
        return name
    table = folder / Path(str(classes)).expanduser()
    if table.is_file():
        return table
    raise InputError(
        f"classes {shown(str(classes))} is neither a rule nor a file. "
        f"{suggestion(name, ['terciles', *PRESETS])}{_REMEDY}"
    )


def classify(name: str, values: np.ndarray, rule: Rule, invert: bool) -> Classed:
    if isinstance(rule, Path) or rule in PRESETS:
        if invert:
            raise InputError("invert does not apply to a class table. Edit the table instead.")
        table = rule if isinstance(rule, Path) else Path(__file__).with_name(f"{rule}.csv")
        return look_up(name, values, table)
    if rule is None:
        if not np.isin(values, (BAD, MEDIUM, GOOD)).all():
            raise InputError(
                f"{name} holds {listed(np.unique(values))}, not just 1 (bad), 2 (medium) and "
                f"3 (good). {_REMEDY}"
            )
        rule = (MEDIUM, GOOD)
    low, high = _terciles(name, values) if isinstance(rule, str) else rule
    if values.dtype.kind == "f":
        # A stored 0.7 must meet a threshold of 0.7, though float32 rounds it down.
        with np.errstate(over="ignore"):
            low, high = values.dtype.type(low), values.dtype.type(high)
    strata = BAD + (values >= low).astype(np.uint8) + (values >= high)
    first, last = ("good", "bad") if invert else ("bad", "good")
    words = f"{first} below {low:g}, {last} from {high:g}"
    return Classed(BAD + GOOD - strata if invert else strata, words)


def _terciles(name: str, values: np.ndarray) -> tuple[float, float]:
    """Return the cuts that come closest to equal thirds while keeping equal values together."""
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) == 1:
        raise InputError(
            f"Every cell of {name} is {distinct[0]:g}, so it has no terciles. "
            "Give --classes two thresholds, or a table."
        )
    if len(distinct) == 2:
        return distinct[1], distinct[1]
    below = np.cumsum(counts)[:-1] / len(values)
    cuts = len(below)
    near = [int(np.abs(below - share).argmin()) for share in (1 / 3, 2 / 3)]
    around = sorted({min(max(cut + d, 0), cuts - 1) for cut in near for d in (-1, 0, 1)})
    low, high = min(
        ((low, high) for low in around for high in around if low < high),
        key=lambda pair: np.var(np.diff([0, below[pair[0]], below[pair[1]], 1])),
    )
    return distinct[low + 1], distinct[high + 1]
