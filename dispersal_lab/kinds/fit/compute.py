"""A fit: each replicate is one simulation of the evidence, at one point in the ranges."""

import json
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import ndtri

from dispersal_lab.kinds.fit import priors
from dispersal_lab.kinds.fit.evidence import (
    TRACK_STATISTICS,
    figures_of,
    read_figures,
    track_statistics,
)
from dispersal_lab.kinds.fit.inference import (
    FEWEST_SIMULATIONS,
    FigureReference,
    Reference,
)
from dispersal_lab.kinds.fit.simulation import arena_for, simulate_tracks
from dispersal_lab.kinds.fit.tables import fit_tables
from dispersal_lab.storage.design import Design
from dispersal_lab.storage.journal import Progress
from dispersal_lab.study.describing import in_metres
from dispersal_lab.study.leaders import joined
from dispersal_lab.study.method import Job, Method, Tables
from dispersal_lab.study.samples import Samples
from model.engines.running import replicate_outcome
from model.inputs.animal import ANIMAL_FILE, ANIMAL_FORMAT
from model.inputs.files.counting import counted
from model.inputs.places.drawing import hash_of
from model.inputs.places.tracks import Tracks, read_tracks
from model.options import cell_in_metres
from model.parameters import MAP_READING
from model.setup import Setup
from model.support.errors import InputError
from model.support.values import is_constant

_TRACKS_SECTION = 50  # cells, so that the walk does not hang on the map's size
_NOTABLE_NOISE = 1.5  # times a figure's standard error
_MOST_ADVISED = 10_000  # animats


class Fit(Method):
    table_names = ("verdicts", "estimates", "statistics", "accepted", "closest")
    replays_runs = False

    @classmethod
    def claimed(cls, options: dict[str, Any]) -> dict[str, Any]:
        if "animal" in options:
            raise InputError("A fit makes an animal, and cannot start from one. Drop animal.")
        size = None if "landscape" in options else options.pop("cell_size", None)
        return {"cell_size": MAP_READING["cell_size"].read(size)}

    @classmethod
    def read_settings(
        cls, asked: dict[str, Any], given: dict[str, list], *, generated: bool
    ) -> dict[str, Any]:
        for name in (name for name, values in given.items() if len(values) > 1):
            raise InputError(f"A fit takes one value of {name}. To fit it, give it a --range.")
        figures = read_figures(asked.get("observed", {}))
        if not figures and asked["observed_tracks"] is None:
            raise InputError(
                "A fit needs evidence: --observed-tracks FILE, or --observed survival=0.55+-0.05."
            )
        ranges = priors.read_ranges(asked.get("ranges", {}))
        return asked | {"observed": figures, "ranges": ranges, "held": list(given)}

    @classmethod
    def extended(
        cls, setup: Setup, settings: dict[str, Any], options: dict[str, Any], request: Any
    ) -> tuple[Setup, dict[str, Any]]:
        settings, figures = dict(settings), settings["observed"]
        held, size = settings.pop("held"), _cell_size(setup, settings["cell_size"])
        if (given := settings["observed_tracks"]) is not None:
            folder = request.folders.get("observed_tracks", Path())
            tracks = read_tracks(given, folder, setup.habitat, size)
            setup, size = replace(setup, observed_tracks=tracks), tracks.cell_size
            settings |= _described(tracks, arena_for(setup, 0).landscape.strata)
        if not size and any(name.endswith("_km") for name in figures):
            raise InputError(
                "A distance in km needs the size of a cell. Give --cell-size, or a map in metres."
            )
        if any(name.endswith("_sum") for name in figures) and "animats" not in held:
            raise InputError(
                "A sum depends on how many were released. Give --animats, or use a mean."
            )
        ranges = priors.all_ranges(settings["ranges"], held, setup, figures)
        setup = setup.varied(**{k: v for k, v in _defaults(setup).items() if k not in held})
        fixed = priors.carried_over(setup, held, ranges)
        fixed |= {name: options[name] for name in held if is_constant(name)}
        return setup, settings | {"ranges": ranges, "cell_size": size, "fixed": fixed}

    @classmethod
    def fitted(cls, design: Design, setup: Setup) -> Design:
        if design.replicates < FEWEST_SIMULATIONS:
            raise InputError(
                f"A fit needs {FEWEST_SIMULATIONS} replicates or more. Each is one simulation."
            )
        return design

    def cautions(self, setup: Setup) -> Iterator[str]:
        if "risk" not in self.design.ranges:
            yield from super().cautions(setup)
        elif setup.habitat and setup.habitat.fixed_risk is not None:
            yield "the class table has risks of its own, which the fitted risk does not replace."
        yield from self._too_few_animats()

    def _too_few_animats(self) -> Iterator[str]:
        """Chance in a small run adds to the figure's error, and so widens the estimates."""
        if "survival" not in self.figures or "animats" in self.design.ranges:
            return
        (share, error), animats = self.figures["survival"], self.design.values_of("animats")[0]
        noise = math.sqrt(share * (1 - share) / animats)
        if noise <= _NOTABLE_NOISE * error:
            return
        if any(name.endswith("_sum") for name in self.figures):
            remedy = "observe means in place of sums, and raise --animats"
        elif (enough := animats * min(2 * noise / error, 1e6) ** 2) > _MOST_ADVISED:
            remedy = "raise --animats"
        else:
            remedy = f"use --animats {math.ceil(round(enough / 50, 6)) * 50}"
        yield (
            f"with {counted(animats, 'animat')}, simulated survival varies by about {noise:.2g} "
            f"by chance. That is more than your standard error, {error:g}, so the estimates will "
            f"be wider than they need to be. To avoid that, {remedy}."
        )

    def design_entries(self, setup: Setup, archive: Any) -> dict[str, Any]:
        size, tracks = self.design.settings["cell_size"], setup.observed_tracks
        entries = {"observed_tracks": archive.add(tracks.source)} if tracks else {}
        return entries | ({"cell_size": size} if size and not setup.habitat else {})

    def setting_rows(self) -> dict[str, str]:
        rows = {"evidence": self.evidence, "ranges": super().setting_rows()["ranges"]}
        if self.design.settings["cell_size"]:
            rows["cell_size"] = in_metres(self.design.settings["cell_size"])
        return rows | ({"map": "uniform"} if not (self.design.landscape or self.figures) else {})

    @property
    def figures(self) -> dict[str, list[float]]:
        return self.design.settings["observed"]

    @property
    def interval(self) -> float | None:
        return self.design.settings.get("tracks", {}).get("interval")

    @property
    def evidence(self) -> str:
        parts = [f"{name} {value:g} ± {error:g}" for name, (value, error) in self.figures.items()]
        if tracks := self.design.settings.get("tracks"):
            animals = "1 animal" if tracks["animals"] == 1 else f"{tracks['animals']} animals"
            parts.insert(0, f"{tracks['fixes']:,} fixes of {animals}")
        return joined(parts)

    @property
    def observed(self) -> dict[str, float]:
        of_tracks = zip(TRACK_STATISTICS, self.design.settings.get("statistics", ()), strict=False)
        return {name: value for name, (value, _) in self.figures.items()} | dict(of_tracks)

    @property
    def replicate_shape(self) -> tuple[int, ...]:
        return len(self.design.strategies), len(self.observed)

    def steps_per_replicate(self, condition: dict[str, Any] | None = None) -> int:
        middle = priors.values_at([0.6] * len(self.design.ranges), self.design.ranges)
        values = self.design.parameters | self.conditions[0] | middle | self._parameters(middle)
        steps = 200_000  # what it costs to start a run
        if tracks := self.design.settings.get("tracks"):
            # A lone animat costs as much as a dozen that share the processor's vectors.
            steps += 12 * tracks["fixes"] * middle[priors.STEPS_PER_FIX]
        if self.figures:
            steps += values["animats"] * values["steps"]
        return int(steps) * len(self.design.strategies)

    def _parameters(self, values: dict[str, Any]) -> dict[str, Any]:
        reserve = (self.design.parameters | self.conditions[0]).get("initial_energy", 0)
        return priors.as_parameters(values, self.interval, reserve)

    def compute(self, setup: Setup, seeds: list[int]) -> np.ndarray:
        design, numbers = self.design, np.empty((len(seeds), *self.replicate_shape))
        arena, count = setup.observed_tracks and arena_for(setup, design.seed), len(self.figures)
        for rows, seed, units in zip(
            numbers, seeds, priors.units_of(np.array(seeds), design.ranges), strict=True
        ):
            values = priors.values_at(units, design.ranges)
            if self.figures:
                outcome = replicate_outcome(
                    setup.varied(**self._parameters(values)), seed, design.engine, together=False
                )
                rows[:, :count] = [
                    figures_of(each, self.figures, design.settings["cell_size"])
                    for each in outcome.cohorts
                ]
            if arena:
                rows[:, count:] = [
                    track_statistics(tracks, arena.landscape.strata).round(8)
                    for tracks in simulate_tracks(arena, values, seed, design.engine)
                ]
        return numbers

    def with_errors(self, numbers: np.ndarray, seeds: np.ndarray) -> np.ndarray:
        """Blur simulated figures as the published ones are blurred."""
        blurred = numbers.copy()
        normal = ndtri(priors.units_of(seeds, [f"error of {name}" for name in self.figures]))
        blurred[:, : len(self.figures)] += normal * [error for _, error in self.figures.values()]
        return blurred

    def reference(self, numbers: np.ndarray, seeds: np.ndarray) -> Reference:
        units = priors.units_of(seeds, self.design.ranges)
        blurred = self.with_errors(numbers, seeds)
        if "tracks" in self.design.settings:
            return Reference(units, blurred, len(self.figures))
        return FigureReference(units, blurred, numbers, np.array(list(self.figures.values()))[:, 1])

    def tables(self, progress: Progress) -> Tables:
        return fit_tables(self, progress)

    def exports(self, setup: Setup, tables: Tables) -> Iterator[tuple[str, Any]]:
        verdicts, accepted = tables["verdicts"], tables["accepted"]
        fitting = verdicts[verdicts["fits"]].sort_values("p", ascending=False, kind="stable")
        sets = {}
        for name in fitting["strategy"]:
            # A constant of another strategy is nothing to this one.
            own = [k for k in self.design.ranges if not is_constant(k) or k.startswith(f"{name}.")]
            rows: Any = accepted[accepted["strategy"] == name].to_dict("records")
            sets[name] = [self._parameters({k: row[k] for k in own}) for row in rows]
        animal = {
            "format": ANIMAL_FORMAT,
            "evidence": self.evidence,
            "is_fitted_to_survival": "survival" in self.figures,
            "cell_size": self.design.settings["cell_size"],
            "fixed": self.design.settings["fixed"],
            "release": {name: self.design.values_of(name)[0] for name in ("release", "traps")},
            "code": self.design.custom_code,
            "sets": sets,
        }
        yield ANIMAL_FILE, json.dumps(animal).encode()

    def samples_from(self, setup: Setup, tables: Tables) -> Iterator[tuple[str, Any]]:
        """Simulate the first animal again, at the points that came closest."""
        design, samples = self.design, Samples()
        if setup.observed_tracks:
            samples.add("real", 0, points=setup.observed_tracks.animals[0].points)
            best = int(tables["verdicts"]["p"].argmax())
            closest, arena = (
                tables["closest"],
                arena_for(Job(self, setup).setup_for(0), design.seed),
            )
            seeds = closest["seed"][closest["strategy"] == design.names[best]].to_numpy()
            for index, units in enumerate(priors.units_of(seeds, design.ranges)):
                values = priors.values_at(units, design.ranges)
                tracks = [*simulate_tracks(arena, values, int(seeds[index]), design.engine)][best]
                samples.add("simulated", index, points=tracks[0])
        yield samples.as_file()


def _cell_size(setup: Setup, asked: float | None) -> float | None:
    """Return a cell's side in metres. A map with coordinates decides it."""
    if not (setup.habitat and setup.has_map_units):
        return asked
    sides = cell_in_metres(setup.habitat)
    if not (sides and math.isclose(*sides, rel_tol=0.01)):
        raise InputError("A fit needs square cells, in metres. Add --cell-size.")
    return sides[0]


def _described(tracks: Tracks, strata: np.ndarray) -> dict[str, Any]:
    """Return the settings that stand for the tracks in a design."""
    points = [each.points for each in tracks.animals]
    arrays = [np.round(array, 4) for each in tracks.animals for array in each[1:]]
    return {
        "observed_tracks": hash_of(arrays),
        "tracks": {
            "animals": len(points),
            "fixes": sum(map(len, points)),
            "interval": tracks.interval and round(tracks.interval, 3),
        },
        "statistics": track_statistics(points, strata).round(8).tolist(),
    }


def _defaults(setup: Setup) -> dict[str, int]:
    """Return the values that a fit uses in place of the model's defaults."""
    tracks = setup.observed_tracks
    return {
        "longest_section": _TRACKS_SECTION
        if tracks
        else setup.parameters.section_limit(setup.shape),
        # A run's noise should be small beside a figure's error, if that can be afforded.
        "animats": 50 if tracks and tracks.interval else 400,
    }


METHOD = Fit
