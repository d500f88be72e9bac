"""The run that a tab is watching: a Mesa model, and its history in the browser's terms."""

import time
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from agents import Animat, Dreamer, rules
from dispersal_lab.storage.files import csv_text
from model.engines.mesa_engine import PreparedModel
from model.inputs.habitat_map import north_up
from model.metrics import metric_names
from model.parameters import PARAMETERS
from model.setup import Setup, start_of

STATES = {"moved": 0, "edge": 1, "barrier": 2, "memory": 3, "choice": 4, "dead": 5, "settled": 8}
"""What an animat last did, or what stopped it. A settled Dreamer adds "settled" to that."""

_SECONDS_PER_REQUEST = 0.05
_PLACE, _STORY = slice(0, 3), {"energy": 3, "food": 4, "hope": 5}  # columns of the history


def _state(animat: Animat) -> int:
    if animat.death_step is not None:
        return STATES["dead"]
    dreams = type(animat).refuses is Dreamer.refuses
    settled = dreams and animat.stopped_by and rules.is_content(animat.hope, animat.food)
    return STATES[animat.stopped_by or "moved"] + (STATES["settled"] if settled else 0)


class Watched:
    def __init__(self, setup: Setup, seed: int) -> None:
        self.setup = setup
        self.model = PreparedModel(start_of(setup, seed))
        self._animats = [animat for group in self.model.released.values() for animat in group]
        self._metrics = metric_names(map_units=setup.has_map_units)
        self._history: list[np.ndarray] = []

    def opening(self) -> tuple[dict[str, Any], list[bytes]]:
        """Return the facts of the run and its first frame; and the frame's places and the map."""
        parameters, (width, height) = self.setup.parameters, self.setup.shape
        frame, places = self._frame([self._note()])
        about = {
            "width": width,
            "height": height,
            "steps": parameters.steps,
            "seasonLength": parameters.season_length,
            "animats": parameters.animats,
            "strategies": list(self.model.released),
            "dreaming": [
                n for n, group in self.model.released.items() if isinstance(group[0], Dreamer)
            ],
            "sites": self.setup.sites,
            "command": self.command(),
            "frame": frame,
        }
        return about, [*places, north_up(self.model.grid.properties["stratum"].data).tobytes()]

    def advance(self, steps: int) -> tuple[dict[str, Any], list[bytes]]:
        """Take up to `steps` steps, but stop soon, so that other tabs get their turn."""
        deadline = time.perf_counter() + _SECONDS_PER_REQUEST
        rows: list[dict[str, Any]] = []
        while self.model.running and len(rows) < steps and time.perf_counter() < deadline:
            self.model.step()
            rows.append(self._note())
        return self._frame(rows)

    def story(self, index: int, since: int) -> dict[str, list]:
        """Return one animat's energy, food and hope at each step from `since`."""
        steps = self._history[since:]
        return {name: [step.item(index, at) for step in steps] for name, at in _STORY.items()}

    def series_csv(self, last_step: int) -> str:
        """Return the DataCollector's table, laid out like the series.csv of `dispersal run`."""
        collected = self.model.datacollector.get_model_vars_dataframe()[: last_step + 1]
        tables = [
            pd.DataFrame(
                {"strategy": name, "step": collected["step"]}
                | {metric: collected[f"{name}_{metric}"] for metric in self._metrics}
            )
            for name in self.model.released
        ]
        return csv_text(pd.concat(tables))

    def command(self) -> str:
        """Return the command that repeats this run."""
        setup = self.setup
        flags = {k: v for k, v in asdict(setup.parameters).items() if v != PARAMETERS[k].default}
        names = [f"{s.file.name}:{s.title}" if s.file else s.name for s in setup.strategies]
        flags["strategy"] = "+".join(names)
        if habitat := setup.habitat:
            rule = habitat.rule
            rule = (
                ",".join(map(str, rule)) if isinstance(rule, tuple) else getattr(rule, "name", rule)
            )
            flags |= {"landscape": habitat.path.name, "classes": rule, "invert": habitat.invert}
            flags["coarsen"] = habitat.coarsen > 1 and habitat.coarsen
        flags["sites"] = ";".join(f"{x},{y}" for x, y in setup.sites) or None
        words = ["dispersal run"]
        words += [f'--refuse-when "{each.written}"' for each in setup.strategies if each.written]
        for name, value in (flags | {"seed": self.model.seed}).items():
            if value is not None and value is not False:
                # Double quotes work in every shell, Windows' included.
                text = f'"{value}"' if set(str(value)) & set(" ;,&()'") else str(value)
                words.append(f"--{name.replace('_', '-')}" + ("" if value is True else f" {text}"))
        return " ".join(words)

    def _note(self) -> dict[str, Any]:
        """Add this step to the history, and return its metrics, each a list by strategy."""
        moments = [(*a.pos, _state(a), a.energy, a.food, a.hope) for a in self._animats]
        self._history.append(np.array(moments, np.float32))
        collected, row = self.model.datacollector.latest(), {}
        for metric in self._metrics:
            values = [collected[f"{strategy}_{metric}"] for strategy in self.model.released]
            row[metric] = [
                None if value != value else value for value in values
            ]  # JSON has no NaN.
        return row | {"season": self.model.season}

    def _frame(self, rows: list[dict[str, Any]]) -> tuple[dict[str, Any], list[bytes]]:
        steps = self._history[len(self._history) - len(rows) :]
        places = b"".join(step[:, _PLACE].astype("<i2").tobytes() for step in steps)
        return {"running": self.model.running, "rows": rows}, [places]
