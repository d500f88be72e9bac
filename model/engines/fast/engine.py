"""The fast engine's two jobs, from setups: one year of given cohorts, and many replicates."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any

import numpy as np

from agents.kabanimat import WALKS
from agents.language.formula import NotInTheLanguage
from agents.stream import label
from agents.walk import STRIDES, length_table
from model.engines.fast import kernel, together
from model.engines.fast.interpreter import INSTRUCTION
from model.engines.fast.lanes import (
    CUSTOM,
    DREAMER,
    RANDOM,
    RULE,
    SMART,
    WIDTH,
    Ground,
    Year,
    pack_strides,
)
from model.engines.fast.pasture import PLOT, Pasture
from model.engines.fast.program import program_of
from model.engines.recording import Recording, new_recording
from model.inputs.strategies.strategy import BUILT_IN, BUILT_IN_RULES, Strategy
from model.landscape import Landscape
from model.parameters import Parameters
from model.release import ANIMAT
from model.season import season_table
from model.setup import Setup, Start, recipe_for, start_of

_STRIDES = pack_strides(STRIDES)
# The paper's three rules have loops of their own, whatever the strategy that follows one is called.
_KINDS = {
    repr(BUILT_IN_RULES[name]): kind
    for name, kind in zip(BUILT_IN, (RANDOM, SMART, DREAMER), strict=True)
}


def live(start: Start, recordings: list[Recording]) -> None:
    """Run cohorts on one map."""
    setup, _, landscape, cohorts = start
    rules = _rules(
        setup, extended=any(each.events.size + each.arrivals.size for each in recordings)
    )
    year = _year(setup, np.unique(np.concatenate([cohort["levy_mu"] for cohort in cohorts])))
    if setup.interacts:
        ground = together.ground_of(landscape.strata, landscape.quality)
        _live_together(setup.parameters, cohorts, recordings, ground, year, *rules)
        return
    for index, (cohort, recording) in enumerate(zip(cohorts, recordings, strict=True)):
        if len(cohort):
            kernel.live(cohort, landscape.strata, landscape.quality, year, *rules, index, recording)


def live_apart(setup: Setup, starts: Iterable[tuple[Landscape, list[np.ndarray]]]) -> None:
    """Give each cohort of animats that interact a map to itself. Each list is by strategy."""
    year = _year(setup, np.array([setup.parameters.levy_mu], np.float64))
    (rules, instructions), nothing, laid = _rules(setup), [new_recording()], None
    for landscape, cohorts in starts:
        if landscape is not laid:
            laid, ground = landscape, together.ground_of(landscape.strata, landscape.quality)
        for index, cohort in enumerate(cohorts):
            own = rules[index : index + 1]
            _live_together(setup.parameters, [cohort], nothing, ground, year, own, instructions)


def _live_together(
    parameters: Parameters,
    cohorts: list[np.ndarray],
    recordings: list[Recording],
    ground: Ground,
    *rest: Any,
) -> None:
    """Stack the cohorts and their recordings for the kernel, and hand back each one's part."""
    blocks = [
        (strategy, first, last, last - first)
        for strategy, cohort in enumerate(cohorts)
        for first in range(0, len(cohort), WIDTH)
        for last in [min(first + WIDTH, len(cohort))]
    ]
    starts, track_starts = (
        np.array([0, *accumulate(map(len, each))])
        for each in (cohorts, [r.tracks for r in recordings])
    )
    filled = [each[:-1] for each in recordings]  # all but the patches
    parts = zip(Recording._fields, zip(*filled, strict=True), strict=False)
    joined = [
        (np.array if name in ("series", "visits", "crossed") else np.concatenate)(part)
        for name, part in parts
    ]
    whole = Recording._make([*joined, recordings[0].patches])
    animats = cohorts[0] if len(cohorts) == 1 else np.concatenate(cohorts, dtype=ANIMAT)
    # Each animat stands on one new cell a step at most, and a hash table should be half empty.
    plots = np.zeros(min(2 * len(animats) * (parameters.steps + 1) + 1, len(ground.cells)), PLOT)
    pasture = Pasture(
        plots, _not_regrown(parameters.regrowth, parameters.steps), float(parameters.bite)
    )
    stacked = together.Stacked(animats, starts, track_starts, whole)
    together.live_together(stacked, np.array(blocks, together.BLOCK), ground, pasture, *rest)
    for index, (cohort, recording) in enumerate(zip(cohorts, recordings, strict=True)):
        done, recorded = together.part_of(stacked, index)
        if len(cohorts) > 1:
            cohort[:] = done
        for mine, part in zip(recording[:-1], recorded, strict=False):
            mine[:] = part


@lru_cache(maxsize=16)
def _not_regrown(regrowth: float, steps: int) -> np.ndarray:
    return np.cumprod([1.0] + [1 - regrowth] * steps)


def replicate_totals(setup: Setup, seeds: Sequence[int]) -> np.ndarray:
    """Return totals of shape (seeds, strategies, TOTALS), of each strategy by itself."""
    if setup.interacts:
        return np.array([_totals_apart(setup, seed) for seed in seeds])
    is_painted = setup.drawing.paint is not None and not setup.habitat
    if setup.parameters.traps or setup.parameters.dream_sd or is_painted or setup.starts_like:
        # These start a run in Python.
        return np.array([_totals(start_of(setup, seed)) for seed in seeds])
    year, rules = _year(setup, np.array([setup.parameters.levy_mu], np.float64)), _rules(setup)
    if not kernel.live.signatures:
        # Compile the longest part first: another process may be doing the others meanwhile.
        ground = np.zeros((1, 1), np.uint8), np.zeros((1, 1), np.int32)
        kernel.live(np.empty(0, ANIMAT), *ground, year, *rules, 0, new_recording())
    plan = setup.release_plan()
    return kernel.replicate_totals(
        recipe_for(setup), plan, year, *rules, np.array(seeds, np.uint64), new_recording()
    )


def _totals(start: Start) -> list[np.ndarray]:
    live(start, [new_recording()] * len(start.cohorts))
    return [kernel.totals_of(cohort, start.setup.cell_size) for cohort in start.cohorts]


def _totals_apart(setup: Setup, seed: int) -> list[np.ndarray]:
    start = start_of(setup, seed)
    live_apart(setup, [(start.landscape, start.cohorts)])
    return [kernel.totals_of(cohort, setup.cell_size) for cohort in start.cohorts]


def why_not(strategy: Strategy) -> str | None:
    """Say what keeps a strategy off this engine, if anything does."""
    if strategy.formula is None:
        return strategy.beyond_the_language
    try:
        program_of(strategy.formula)
    except NotInTheLanguage as reason:
        return str(reason)
    return None


def _rules(setup: Setup, *, extended: bool = False) -> tuple[np.ndarray, np.ndarray | None]:
    """Return a RULE for each strategy, and the instructions, rule after rule.

    None in their place chooses the plain kernel, which has no interpreter, events or risk.
    """
    rows, programs, first = [], [np.empty(0, INSTRUCTION)], 0
    for strategy in setup.strategies:
        assert strategy.formula
        kind = _KINDS.get(repr(strategy.formula), CUSTOM)
        if kind == CUSTOM:
            programs.append(program_of(strategy.formula))
        last = sum(map(len, programs))
        rows.append((label(strategy.name), kind, strategy.pauses, first, last))
        first = last
    extras = setup.has_risk, setup.interacts, setup.notes_edges, setup.lines.moves.size
    habits = setup.parameters.rest, setup.parameters.mistakes, setup.parameters.home_range
    is_plain = not (first or extended or any(extras) or any(habits))
    return np.array(rows, RULE), None if is_plain else np.concatenate(programs, dtype=INSTRUCTION)


def _year(setup: Setup, levy_mus: np.ndarray) -> Year:
    parameters = setup.parameters
    walk = WALKS[parameters.rules]
    longest = parameters.section_limit(setup.shape)
    missing = setup.habitat.missing if setup.habitat else None
    return Year(
        seasons=season_table(parameters.steps, parameters.winter, parameters.season_length),
        strides=_STRIDES,
        levy_mus=levy_mus,
        lengths=np.array([length_table(mu, longest) for mu in levy_mus.tolist()], np.int32).ravel(),
        initial_energy=float(parameters.initial_energy),
        move_cost=float(parameters.move_cost),
        stay_cost=float(parameters.stay_cost),
        memory=parameters.memory if walk.has_memory else 0,
        moves_at_release=walk.moves_at_release,
        kabanimat=parameters.rules == "kabanimat",
        cell_size=setup.cell_size,
        risks=np.array(parameters.risks() * setup.has_risk, np.float64),
        fixed_risk=np.empty((0, 0), np.float32) if setup.fixed_risk is None else setup.fixed_risk,
        notes_edges=setup.notes_edges,
        missing=np.empty((0, 0), bool) if missing is None else missing,
        lines=setup.lines,
        crossing_risk=float(parameters.crossing_risk),
        rest_chances=parameters.rest_chances(),
        mistakes=float(parameters.mistakes),
        home_range=float(parameters.home_range),
    )
