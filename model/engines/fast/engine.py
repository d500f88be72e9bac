"""The fast engine's two jobs, from setups: one year of given cohorts, and many replicates."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate

import numpy as np

from agents.kabanimat import WALKS
from agents.language.formula import NotInTheLanguage
from agents.stream import label
from agents.walk import STRIDES, length_table
from model.engines.fast import kernel, together
from model.engines.fast.interpreter import INSTRUCTION, Machine, machine_for
from model.engines.fast.lanes import (
    CUSTOM,
    DREAMER,
    RANDOM,
    RULE,
    SMART,
    WIDTH,
    Ground,
    Year,
    new_workspace,
    pack_strides,
)
from model.engines.fast.pasture import PLOT, Pasture
from model.engines.fast.program import program_of
from model.engines.fast.starting import ground_of, runs_per_batch, start_runs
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
    BUILT_IN_RULES[name]: kind
    for name, kind in zip(BUILT_IN, (RANDOM, SMART, DREAMER), strict=True)
}


def live(start: Start, recordings: list[Recording]) -> None:
    """Run cohorts on one map."""
    setup, _, landscape, cohorts = start
    rules, machine = _rules(
        setup, extended=any(each.events.size + each.arrivals.size for each in recordings)
    )
    year = _year(setup, np.unique(np.concatenate([cohort["levy_mu"] for cohort in cohorts])))
    ground = ground_of(landscape)
    if setup.interacts:
        _live_together(setup.parameters, cohorts, recordings, ground, year, rules, machine)
        return
    grounds, workspace = ground._replace(cells=ground.cells[None]), new_workspace(1, year.memory)
    for index, (cohort, recording) in enumerate(zip(cohorts, recordings, strict=True)):
        own = rules[index : index + 1]
        kernel.live(cohort[None], grounds, workspace, year, own, machine, recording)


def live_apart(setup: Setup, starts: Iterable[tuple[Landscape, list[np.ndarray]]]) -> None:
    """Give each cohort of animats that interact a map to itself. Each list is by strategy."""
    year = _year(setup, np.array([setup.parameters.levy_mu], np.float64))
    (rules, machine), nothing, laid = _rules(setup), [new_recording()], None
    for landscape, cohorts in starts:
        if landscape is not laid:
            laid, ground = landscape, ground_of(landscape)
        for index, cohort in enumerate(cohorts):
            own = rules[index : index + 1]
            _live_together(setup.parameters, [cohort], nothing, ground, year, own, machine)


def _live_together(
    parameters: Parameters,
    cohorts: list[np.ndarray],
    recordings: list[Recording],
    ground: Ground,
    year: Year,
    rules: np.ndarray,
    machine: Machine | None,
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
    workspace = new_workspace(len(blocks), year.memory)
    together.live_together(
        stacked, np.array(blocks, together.BLOCK), ground, pasture, workspace, year, rules, machine
    )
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
    year = _year(setup, np.array([setup.parameters.levy_mu], np.float64))
    rules, machine = _rules(setup)
    rest = new_workspace(1, year.memory), year, rules, machine, new_recording()
    if not kernel.live.signatures:
        # Compile the longest part first: another process may be in `compile_all_but_kernel`.
        no_ground = Ground(np.empty((0, 0), np.int32), 0, 0, False)
        kernel.live(np.empty((0, 0), ANIMAT), no_ground, *rest)
    recipe, plan, totals = recipe_for(setup), setup.release_plan(), []
    batch = runs_per_batch(recipe, plan, len(rules))
    for first in range(0, len(seeds), batch):
        some = np.array(seeds[first : first + batch], np.uint64)
        cohorts, grounds = start_runs(recipe, plan, rules["name"], some)
        kernel.live(cohorts, grounds, *rest)
        totals.append(kernel.totals_of(cohorts, setup.cell_size))
    return np.concatenate(totals).reshape(len(seeds), len(rules), -1)


def compile_all_but_kernel(setup: Setup) -> None:
    """Put the smaller compiled functions into the cache, for a process that will need them."""
    nothing = np.empty(0, np.uint64)
    cohorts, _ = start_runs(recipe_for(setup), setup.release_plan(), nothing, nothing)
    kernel.totals_of(cohorts, setup.cell_size)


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


def _rules(setup: Setup, *, extended: bool = False) -> tuple[np.ndarray, Machine | None]:
    """Return a RULE for each strategy, and a machine with the instructions, rule after rule.

    None in its place chooses the plain kernel, which has only what the paper has.
    """
    rows, programs, first = [], [np.empty(0, INSTRUCTION)], 0
    for strategy in setup.strategies:
        assert strategy.formula
        kind = _KINDS.get(strategy.formula, CUSTOM)
        if kind == CUSTOM:
            programs.append(program_of(strategy.formula))
        last = sum(map(len, programs))
        rows.append((label(strategy.name), kind, strategy.pauses, first, last))
        first = last
    extras = setup.has_risk, setup.interacts, setup.notes_edges, setup.lines.moves.size
    habits = setup.parameters.rest, setup.parameters.mistakes, setup.parameters.home_range
    if first or extended or any(extras) or any(habits) or setup.parameters.rules == "kabanimat":
        return np.array(rows, RULE), machine_for(np.concatenate(programs, dtype=INSTRUCTION))
    return np.array(rows, RULE), None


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
