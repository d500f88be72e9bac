"""The year that a tab watches, in the player's terms: at once if it can be, or else from Mesa."""

import secrets
import threading
import time
from collections import OrderedDict
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

import numpy as np

from agents import rules, stream
from dispersal_lab.style import Look
from dispersal_lab.web.packs import Pack
from model.engines import running
from model.engines.fast import engine as fast
from model.engines.fast.stepping import Uncertain
from model.engines.recording import MOVED, REFUSED, STOPS, Recording, new_recording, unpacked
from model.inputs.maps.habitat_map import north_up
from model.inputs.strategies.strategy import BUILT_IN_RULES
from model.metrics import MEASURES
from model.season import season_table
from model.setup import Setup, Start, start_of

STATES = {stop or "moved": place for place, stop in enumerate((*STOPS, "dead", "settled"))}
"""What an animat last did, or what stopped it. A settled Dreamer adds "settled" to that."""

_SECONDS_PER_SLICE = 0.15
_MOST_KEPT_BYTES = 350_000_000  # of Mesa years
_MOST_KEPT = 40


def has_rivals(setup: Setup) -> bool:
    """Whether sharing a map changes the strategies' results."""
    return setup.interacts and len(setup.strategies) > 1


class Year:
    def __init__(self, setup: Setup, seed: int, engine: str, *, together: bool = False) -> None:
        self.setup, self.start = setup, start_of(setup, seed)
        self.is_apart = has_rivals(setup) and not together
        self.last, self.complete, self.token = -1, False, ""
        self._steps: Iterator[int] | None = None
        self._failure: Exception | None = None
        self._begin_recording()
        # A student's rule is tried on the fast engine first, whichever engine is to be shown.
        strangers = [each for each in setup.strategies if each.fast_only]
        if strangers and (engine == "mesa" or running.needing_mesa(setup)):
            running.run_once(setup.only(*strangers), seed, events=True)
        if engine == "fast" and not running.needing_mesa(setup):
            try:
                for start, recordings in self._runs():
                    fast.live(start, recordings)
            except Uncertain:
                running.refuse_if_fast_only(setup)
                self.start = start_of(setup, seed)
                self._begin_recording()
            else:
                self.last, self.complete = running.last_step(setup, self.start.cohorts), True

    def _begin_recording(self) -> None:
        steps, animats = self.setup.parameters.steps, self.setup.parameters.animats
        sensed = animats if self.setup.interacts else 0
        self.recordings = [
            new_recording(steps, series=True, tracks=animats, events=animats, sensed=sensed)
            for _ in self.start.cohorts
        ]

    def _runs(self) -> list[tuple[Start, list[Recording]]]:
        """Return one run of all the strategies, or a run of each."""
        if not self.is_apart:
            return [(self.start, self.recordings)]
        alone = (self.setup.only(each) for each in self.setup.strategies)
        return [
            (self.start._replace(setup=setup, cohorts=[cohort]), [recording])
            for setup, cohort, recording in zip(
                alone, self.start.cohorts, self.recordings, strict=True
            )
        ]

    def advance(self) -> None:
        """Step Mesa for a moment, so that other tabs get their turn."""
        from model.engines.mesa_engine import stepping

        if self._failure:
            raise self._failure
        if self._steps is None:
            abreast = zip_longest(*(stepping(*run) for run in self._runs()), fillvalue=0)
            self._steps, self.token = map(max, abreast), secrets.token_hex(8)
        deadline = time.perf_counter() + _SECONDS_PER_SLICE
        try:
            while not self.complete and time.perf_counter() < deadline:
                step = next(self._steps, None)
                self.complete, self.last = step is None, self.last if step is None else step
        except Exception as error:
            self._failure = error
            raise

    def pack(self, first: int, looks: list[Look]) -> Pack:
        """Return the known steps from `first`. With step 0 comes all else about the run."""
        last, complete, parameters = self.last, self.complete, self.setup.parameters
        about: dict[str, Any] = {
            "first": first,
            "last": last,
            "complete": complete,
            "token": self.token,
        }
        arrays = {}
        for index, recording in enumerate(self.recordings if last >= first else ()):
            arrays[f"moves{index}"], arrays[f"jumps{index}"] = self._moves(index, first, last)
            arrays[f"totals{index}"] = recording.series[
                first : last + 1, : 1 + len(MEASURES)
            ].T.copy()
        if first == 0:
            about |= {
                "shape": self.setup.shape,
                "steps": parameters.steps,
                "seasonLength": parameters.season_length,
                "hasSeasons": parameters.winter > 1,
                "animats": parameters.animats,
                "followable": parameters.animats,
                "looks": looks,
                "dreaming": [self._dreams(index) for index in range(len(looks))],
                "sites": self.setup.sites,
                "fences": [each.tolist() for each in self.setup.drawing.traced.fences],
                "roads": [each.round(2).tolist() for each in self.setup.drawing.traced.stretches],
                "bite": parameters.bite,
                "regrowth": parameters.regrowth,
                "hasRivals": has_rivals(self.setup),
                "isShared": has_rivals(self.setup) and not self.is_apart,
            }
            arrays |= {
                "ground": north_up(self.start.landscape.as_pictured()),
                "seasons": self._seasons(),
            }
        return Pack(about, arrays)

    def _seasons(self) -> np.ndarray:
        parameters = self.setup.parameters
        return season_table(parameters.steps, parameters.winter, parameters.season_length)

    def _dreams(self, index: int) -> bool:
        return self.setup.strategies[index].formula == BUILT_IN_RULES["dreamer"]

    def _moves(self, index: int, first: int, last: int) -> tuple[np.ndarray, np.ndarray]:
        """Return a byte for each animat and step, 9 * state + direction, and any longer jumps.

        A jump is (step, animat, x, y). Release is one.
        """
        recording, cohort = self.recordings[index], self.start.cohorts[index]
        steps, deaths = np.arange(first, last + 1), cohort["death_step"][:, None]
        stops, _, quality = unpacked(recording.events[:, : last + 1])
        states = stops[:, first:].astype(np.uint8)
        if self._dreams(index):
            moves = self._moves_made(stops)[:, first:]
            food = quality[:, first:] * self._seasons()[first : last + 1]
            if recording.sensed.size:
                food *= recording.sensed[:, first : last + 1, 0]
            dreams: Any = cohort["dream"][:, None]
            content = rules.is_content(rules.hope(dreams, moves), food)
            states += np.uint8(STATES["settled"]) * (content & (states != MOVED))
        states[(deaths != 0) & (steps >= deaths)] = STATES["dead"]

        places = recording.tracks[:, max(first - 1, 0) : last + 1]
        east, north = (
            np.nan_to_num(np.diff(places[..., axis], prepend=places[:, : int(first == 0), axis]))
            for axis in (0, 1)
        )
        jumped = (abs(east) > 1) | (abs(north) > 1)
        animat, step = np.nonzero(jumped)
        jumps = [
            np.column_stack([step + first, animat, recording.tracks[animat, step + first, :2]])
        ]
        if first == 0:
            count = np.arange(len(cohort))
            jumps.append(np.column_stack([0 * count, count, cohort["start_x"], cohort["start_y"]]))
        direction = np.where(jumped, 4, 3 * east + north + 4).astype(np.uint8)
        return 9 * states + direction, np.concatenate(jumps).astype(np.int32)

    def _moves_made(self, stops: np.ndarray) -> Any:
        """Return K after each step. Step 0 has no stop, and so counts as a move."""
        return np.cumsum(stops == MOVED, axis=-1) - 1 + self.setup.parameters.moves_at_release()

    def story(self, index: int, animat: int) -> Pack:
        """Return one animat's energy after each step, and what it perceived when it decided."""
        recording, born = self.recordings[index], self.start.cohorts[index][animat]
        last = self.last if born["death_step"] == 0 else max(int(born["death_step"]), 0)
        x, y, energy = np.nan_to_num(recording.tracks[animat, : last + 1]).T
        stops, target, quality = unpacked(recording.events[animat, : last + 1])
        age, season = np.arange(last + 1), self._seasons()[: last + 1]
        before, moves = np.maximum(age - 1, 0), self._moves_made(stops)
        stock, crowd = np.ones(last + 1), np.zeros(last + 1)
        if recording.sensed.size:  # Nothing is sensed at release.
            stock[1:], crowd[1:] = recording.sensed[animat, 1 : last + 1].T
        percepts = {
            "target": target,
            "stratum": self.start.landscape.strata[x.astype(int), y.astype(int)][before],
            "energy": energy[before],
            "food": quality[before] * season * stock,
            "crowd": crowd,
            "season": season,
            "age": age,
            "moves": moves[before],
            "refusals": np.cumsum(stops == REFUSED)[before],
            "dream": np.full(last + 1, born["dream"]),
            "hope": rules.hope(born["dream"], moves[before]),
            "chance": stream.chance(stream.draw(born["key"], age.astype(np.uint64))),
        }
        formula = self.setup.strategies[index].formula
        used = formula.percepts if formula else []
        arrays = {"reserves": energy} | {name: percepts[name] for name in ("food", *used)}
        about = {"last": last, "used": used, "starved": bool(energy[-1] <= 0)}
        return Pack(about, {name: each.astype(np.float32) for name, each in arrays.items()})


class Years:
    """Fast years are made afresh. Those of Mesa are kept, and shared by tabs with the same link."""

    def __init__(self, engine: str) -> None:
        self._engine = engine
        self._kept: OrderedDict[str, Year] = OrderedDict()
        self._keeping, self._stepping = threading.Lock(), threading.Lock()

    def get(self, key: str, setup: Setup, seed: int, *, together: bool) -> Year:
        if together and has_rivals(setup):
            key += " together"
        with self._keeping:
            if key in self._kept:
                self._kept.move_to_end(key)
                return self._kept[key]
        year = Year(setup, seed, self._engine, together=together)
        if year.complete:
            return year
        with self._keeping:
            year = self._kept.setdefault(key, year)
            while len(self._kept) > 1 and self._is_full():
                self._kept.popitem(last=False)
        return year

    def _is_full(self) -> bool:
        recordings = (each for year in self._kept.values() for each in year.recordings)
        size = sum(array.nbytes for each in recordings for array in each)
        return len(self._kept) > _MOST_KEPT or size > _MOST_KEPT_BYTES

    def advanced(self, year: Year, first: int, looks: list[Look]) -> Pack:
        if year.complete:
            return year.pack(first, looks)
        # One at a time: several would starve the fast runs of the interpreter's lock.
        with self._stepping:
            year.advance()
            return year.pack(first, looks)
