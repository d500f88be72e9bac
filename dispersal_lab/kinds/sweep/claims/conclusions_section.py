"""The checkable statements of the paper's Discussion and Conclusions, in our own words."""

from collections.abc import Iterator
from itertools import product

from dispersal_lab.kinds.sweep.claims.evidence import MAPS, WINTERS, Evidence, Part
from dispersal_lab.kinds.sweep.claims.words import (
    ALMOST,
    D_MEAN,
    DREAMER,
    E_MEAN,
    HARSH,
    HIGH,
    HIGHER,
    LOWER,
    MUCH,
    MUCH_HIGHER,
    POOR_MAPS,
    Q_MEAN,
    RANDOM,
    RICH_MAPS,
    SAME,
    SMART,
    VIABLE,
    Checks,
    D,
    E,
    F,
    Q,
    S,
    against_rivals,
    each,
    explains_more,
    highest,
    in_words,
    level,
    lowest,
    most_fall,
    pareto_lead,
    ratio,
    where,
    winter_effect,
    within,
)
from model.inputs.strategies.strategy import BUILT_IN


def _less_on_the_bad_map(e: Evidence) -> Iterator[Part]:
    for map_name, winter in product(RICH_MAPS, WINTERS):
        what = f"{in_words(D)} of Dreamer, bad map / {where(map_name, winter)}"
        yield Part(what, e("bad", DREAMER, D, winter) / e(map_name, DREAMER, D, winter), **LOWER)


def _nothing_else_rises(e: Evidence) -> Iterator[Part]:
    for map_name, strategy, metric in product(MAPS, BUILT_IN, (S, D, E, Q)):
        rises = (map_name, strategy, metric) == ("good", DREAMER, D)
        bounds: dict[str, float] = {"at_least" if rises else "at_most": 1 + ALMOST}
        yield from winter_effect(e, map_name, strategy, [metric], bounds)


CHECKS: Checks = {
    ("D1", "On bad and medium maps Random survives least."): lambda e: each(
        lowest(e, m, RANDOM, [S]) for m in POOR_MAPS
    ),
    ("D2", "On the good map Random’s survival is as good as the others’."): lambda e: each(
        ratio(e, "good", (RANDOM, s), [S], SAME) for s in (SMART, DREAMER)
    ),
    ("D3", "On the good map Random’s fitness is as good as the others’."): lambda e: each(
        ratio(e, "good", (RANDOM, s), [F], SAME) for s in (SMART, DREAMER)
    ),
    ("D4", "Smart disperses most on the bad map, and only there."): lambda e: [
        *highest(e, "bad", SMART, [D]),
        *each(against_rivals(e, m, SMART, [D], LOWER) for m in RICH_MAPS),
    ],
    ("D5", "On medium and good maps Smart has high survival and fitness."): lambda e: each(
        against_rivals(e, m, SMART, [S, F], HIGH) for m in RICH_MAPS
    ),
    ("D6", "On medium and good maps Smart’s dispersal is relatively low."): lambda e: each(
        against_rivals(e, m, SMART, [D], LOWER, "mean") for m in RICH_MAPS
    ),
    (
        "D7",
        "On medium and good maps, by their mean quality, Dreamer survivors end on good cells.",
    ): lambda e: each(level(e, m, DREAMER, Q_MEAN, at_least=80) for m in RICH_MAPS),
    (
        "D8",
        "On medium and good maps Dreamer has high survival, and its survivors high energy.",
    ): lambda e: each(against_rivals(e, m, DREAMER, [S, E_MEAN], HIGH) for m in RICH_MAPS),
    ("D9", "Dreamer disperses less on the bad map than on the others."): _less_on_the_bad_map,
    ("C1", "On medium and good maps Dreamer disperses more than Smart."): lambda e: each(
        ratio(e, m, (DREAMER, SMART), [D], HIGHER) for m in RICH_MAPS
    ),
    (
        "C2",
        "On medium and good maps Dreamer survivors settle on better cells than Random ones.",
    ): lambda e: each(ratio(e, m, (DREAMER, RANDOM), [Q_MEAN], HIGHER) for m in RICH_MAPS),
    (
        "C3",
        "On the bad map only Smart has a reasonable survival, and much the highest fitness.",
    ): lambda e: [
        *level(e, "bad", SMART, S, at_least=VIABLE),
        *each(level(e, "bad", s, S, at_most=VIABLE) for s in (RANDOM, DREAMER)),
        *against_rivals(e, "bad", SMART, [F], MUCH_HIGHER),
    ],
    ("C4", "Random is appropriate only on the good map."): lambda e: [
        *level(e, "good", RANDOM, S, at_least=VIABLE),
        *each(level(e, m, RANDOM, S, at_most=VIABLE) for m in POOR_MAPS),
    ],
    ("C5", "Smart’s performance does not depend strongly on winter."): lambda e: each(
        winter_effect(e, m, SMART, [S, D, E, Q], within(MUCH)) for m in MAPS
    ),
    ("C6", "Most metrics of Random and of Dreamer fall with winter."): lambda e: [
        most_fall(e, s, [S, D, E, Q]) for s in (RANDOM, DREAMER)
    ],
    (
        "C7",
        "Only Dreamer’s dispersal on the good map clearly rises with winter.",
    ): _nothing_else_rises,
    (
        "C9",
        "On medium and good maps Dreamer is off the Pareto front in the harshest winter.",
    ): lambda e: each(pareto_lead(e, m, "sum", [HARSH], LOWER) for m in RICH_MAPS),
    ("C10", "Habitat explains more of survival than strategy does."): lambda e: [
        explains_more(e, "map", "strategy", S)
    ],
    ("C11", "Habitat explains more of a population’s wealth than strategy does."): lambda e: [
        explains_more(e, "map", "strategy", m) for m in (E, Q, F)
    ],
    (
        "C12",
        "In a mild winter, strategy explains more of a survivor’s dispersal than habitat does.",
    ): lambda e: [explains_more(e, "strategy", "map", D_MEAN)],
    (
        "C13",
        "Strategy explains more of a population’s summed dispersal than habitat does.",
    ): lambda e: [explains_more(e, "strategy", "map", D)],
}
