"""A fitted animal: the sets of parameters that a fit accepted, as its animal.json holds them."""

import hashlib
import json
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from agents.stream import draw, label
from model.inputs.files.sources import Source
from model.inputs.strategies.strategy import Strategy
from model.parameters import MOST_STEPS, PARAMETERS
from model.support.errors import InputError

ANIMAL_FILE = "animal.json"
ANIMAL_FORMAT = 1


class Animal(NamedTuple):
    sets: dict[str, list[dict[str, Any]]]  # by strategy; only those that fit, the highest p first
    fixed: dict[str, Any]  # the parameters that the fit was given
    cell_size: float | None  # metres
    evidence: str  # in words
    is_fitted_to_survival: bool
    code: dict[str, str]  # fingerprints of the user's own strategies
    source: Source
    release: Mapping[str, Any] = {}  # how the fit released animats. A plan does not inherit it.

    @property
    def fitted(self) -> list[str]:
        return list(dict.fromkeys(name for sets in self.sets.values() for name in sets[0]))

    @property
    def is_timed(self) -> bool:
        """Whether its tracks had times, so that the `steps` of each set are a real year."""
        sets = [each for listed in self.sets.values() for each in listed]
        return all("steps" in each and each["steps"] == each.get("season_length") for each in sets)

    def without(self, names: Collection[str]) -> "Animal":
        """Return it with these parameters left to the user."""
        if not set(names) & set(self.fitted):
            return self
        kept = {
            strategy: [{k: v for k, v in each.items() if k not in names} for each in sets]
            for strategy, sets in self.sets.items()
        }
        return self._replace(sets=kept)

    def set_for(self, strategy: str, seed: int) -> dict[str, Any]:
        return drawn_from(self.sets[strategy], seed)

    def typical(self) -> dict[str, Any]:
        """Return the middle value of each parameter, for estimates. No run uses these."""
        sets = [each for listed in self.sets.values() for each in listed]
        values = {name: sorted(each[name] for each in sets if name in each) for name in self.fitted}
        return {name: each[len(each) // 2] for name, each in values.items() if name in PARAMETERS}

    def check(self, strategies: Sequence[Strategy]) -> None:
        for each in strategies:
            if each.name not in self.sets:
                raise InputError(
                    f"The strategy {each.name} was rejected for this animal, or was not tried. "
                    f"Use {' or '.join(self.sets)}, or fit again."
                )
            if (each.fingerprint or "") != self.code.get(each.name, ""):
                raise InputError(
                    f"The strategy {each.name} has changed since the fit. Fit it again."
                )

    def description(self) -> dict[str, Any]:
        held = json.dumps([self.sets, self.fixed, self.cell_size]).encode()
        return {
            "evidence": self.evidence,
            "fitted": self.fitted,
            "survival": self.is_fitted_to_survival,
            "cell_size": self.cell_size,
            "hash": hashlib.sha256(held).hexdigest()[:16],
        }


def drawn_from(sets: list[dict[str, Any]], seed: int) -> dict[str, Any]:
    return sets[draw(int(seed), label("animal")) % len(sets)]


def read_animal(given: Any, folder: Path) -> Animal:
    """Read a fit's folder, its animal.json, or the results that `run_fit` returned."""
    if isinstance(given, Animal):
        return given
    given = getattr(given, "folder", given)
    if not isinstance(given, str | Path):
        raise InputError("animal must be the folder of a fit. Give run_fit a folder as out.")
    path = folder / Path(given).expanduser()
    path = path / ANIMAL_FILE if path.is_dir() else path
    if not path.is_file():
        raise InputError(f"There is no {path}. Give the folder of a finished dispersal fit.")
    try:
        saved = json.loads(path.read_bytes())
        if saved["format"] > ANIMAL_FORMAT:
            raise InputError(f"{path} is from a later release. Upgrade Dispersal Lab.")
        animal = Animal(
            **{name: saved[name] for name in Animal._fields[:-2]},
            source=Source.of(path),
            release={k: PARAMETERS[k].read(v) for k, v in saved.get("release", {}).items()},
        )
        _check_layout(animal)
        longest = max(
            (each.get("steps", 0) for sets in animal.sets.values() for each in sets), default=0
        )
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"{path} is damaged. Run the fit's design.toml into its folder again."
        ) from error
    if not animal.sets:
        raise InputError(
            f"The fit in {path.parent} cannot be used: every strategy was rejected, so the animats "
            "would not behave like your animal. The fit's report says how they differ."
        )
    if longest > MOST_STEPS:
        raise InputError(
            f"This animal takes over {MOST_STEPS:,} steps a year. Fit it with a larger --cell-size."
        )
    return animal


def _check_layout(animal: Animal) -> None:
    """Raise what `read_animal` reports as damage, now and not in the middle of a run."""
    if not (isinstance(animal.fixed, dict) and isinstance(animal.code, dict)):
        raise TypeError("fixed and code are tables")
    if not isinstance(animal.cell_size, int | float | None):
        raise TypeError("cell_size is a number")
    for sets in animal.sets.values():
        if not sets or any(each.keys() != sets[0].keys() for each in sets):
            raise ValueError("a strategy's sets all have the same parameters")
    animal.typical()
