"""The checkable statements of the paper's Results and Conclusions, in our own words."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, product

from dispersal_lab.claims.evidence import MAPS, WINTERS, Claim, Evidence, Part
from dispersal_lab.claims.words import (
    ALMOST,
    ALMOST_NONE,
    HARSH,
    HIGHER,
    LOWER,
    MILD,
    MUCH,
    MUCH_HIGHER,
    ON_AVERAGE,
    VIABLE,
    early_fall,
    explains_more,
    highest,
    level,
    lowest,
    pareto_lead,
    ratio,
    winter_effect,
    within,
)
from model.inputs.strategy import BUILT_IN

S, D, E, Q = "survival", "dispersal_sum", "energy_sum", "quality_sum"
D_MEAN, E_MEAN, Q_MEAN = "dispersal_mean", "energy_mean", "quality_mean"
RANDOM, SMART, DREAMER = BUILT_IN
SAME = within(ALMOST)
RICH_MAPS = ("medium", "good")


def _nearer_random(e: Evidence) -> Iterator[Part]:
    for metric in (S, D, E, Q):
        random, smart, dreamer = (e("bad", strategy, metric) for strategy in BUILT_IN)
        what = f"Dreamer’s {metric}, from Random (0) to Smart (1) (bad map, all winters)"
        yield Part(what, (dreamer - random) / (smart - random), 0, 0.5)


def _nothing_else_rises(e: Evidence) -> Iterator[Part]:
    for map_name, strategy, metric in product(MAPS, BUILT_IN, (S, D, E, Q)):
        rises = (map_name, strategy, metric) == ("good", DREAMER, D)
        bounds: dict[str, float] = {"at_least" if rises else "at_most": 1 + ALMOST}
        yield from winter_effect(e, map_name, strategy, [metric], bounds)


def _each(parts: Iterable[Iterable[Part]]) -> Iterator[Part]:
    return chain.from_iterable(parts)


Checks = dict[str, Callable[[Evidence], Iterable[Part]]]

_BAD_MAP: Checks = {
    "Smart has the highest survival and sums in every winter.": lambda e: highest(
        e, "bad", SMART, [S, D, E, Q]
    ),
    "Smart’s survival, dispersal and quality hardly depend on winter.": lambda e: winter_effect(
        e, "bad", SMART, [S, D, Q], SAME
    ),
    "Smart’s energy falls with winter, and not in a straight line.": lambda e: [
        *winter_effect(e, "bad", SMART, [E], LOWER),
        early_fall(e, "bad", SMART, E, at_least=0.5 + ALMOST),
    ],
    "In a mild winter, Random and Dreamer survivors go much farther than Smart ones.": lambda e: (
        _each(ratio(e, "bad", (s, SMART), [D_MEAN], MUCH_HIGHER, [MILD]) for s in (RANDOM, DREAMER))
    ),
    "In a mild winter, Dreamer and Smart survivors end on almost equal cells.": lambda e: ratio(
        e, "bad", (DREAMER, SMART), [Q_MEAN], SAME, [MILD]
    ),
    "Random has the lowest survival and sums.": lambda e: lowest(
        e, "bad", RANDOM, [S, D, E, Q], ON_AVERAGE
    ),
    "In a mild winter, Random survivors have the least energy and the worst cells.": lambda e: (
        lowest(e, "bad", RANDOM, [E_MEAN, Q_MEAN], [MILD])
    ),
    "No more than 10% of Random survive.": lambda e: level(e, "bad", RANDOM, S, at_most=0.1),
    "Random survivors end on cells of quality 20 at most.": lambda e: level(
        e, "bad", RANDOM, Q_MEAN, [MILD], at_most=20
    ),
    "From winter 4, almost no Random survives.": lambda e: level(
        e, "bad", RANDOM, S, WINTERS[1:], at_most=ALMOST_NONE
    ),
    "Dreamer’s sums lie between the others’, nearer to Random’s.": _nearer_random,
    "Dreamer’s survival and sums fall with winter.": lambda e: winter_effect(
        e, "bad", DREAMER, [S, D, E, Q], LOWER
    ),
    "Dreamer survivors have reached medium or good cells.": lambda e: level(
        e, "bad", DREAMER, Q_MEAN, [MILD], at_least=40
    ),
}

_MEDIUM_MAP: Checks = {
    "Over 90% of Smart survive in every winter.": lambda e: level(
        e, "medium", SMART, S, at_least=0.9
    ),
    "Smart has the most energy and the best cells, as sums and as means.": lambda e: highest(
        e, "medium", SMART, [E, Q, E_MEAN, Q_MEAN], ON_AVERAGE
    ),
    "Smart disperses least, as a sum and as a mean.": lambda e: lowest(
        e, "medium", SMART, [D, D_MEAN], ON_AVERAGE
    ),
    "Winter hardly affects Smart, but for lowering its energy.": lambda e: [
        *winter_effect(e, "medium", SMART, [S, D, Q], SAME),
        *winter_effect(e, "medium", SMART, [E], LOWER),
    ],
    "In a mild winter, Random survives almost as well as the others.": lambda e: _each(
        ratio(e, "medium", (RANDOM, s), [S], SAME, [MILD]) for s in (SMART, DREAMER)
    ),
    "In a mild winter, Random disperses most.": lambda e: highest(
        e, "medium", RANDOM, [D, D_MEAN], [MILD]
    ),
    "Random has the least energy and the worst cells.": lambda e: lowest(
        e, "medium", RANDOM, [E, Q, E_MEAN, Q_MEAN]
    ),
    "Random’s survival, energy and quality fall in a straight line with winter.": lambda e: [
        early_fall(e, "medium", RANDOM, m, at_least=0.5 - ALMOST, at_most=0.5 + ALMOST)
        for m in (S, E, Q)
    ],
    "At least 40% of Random survive, even in the harshest winter.": lambda e: level(
        e, "medium", RANDOM, S, [HARSH], at_least=0.4
    ),
    "Dreamer does much better than Random in survival, energy and quality.": lambda e: ratio(
        e, "medium", (DREAMER, RANDOM), [S, E, Q], MUCH_HIGHER, ON_AVERAGE
    ),
    "From winter 4, Dreamer has the highest summed dispersal.": lambda e: highest(
        e, "medium", DREAMER, [D], WINTERS[1:]
    ),
    "Dreamer’s summed dispersal hardly depends on winter.": lambda e: winter_effect(
        e, "medium", DREAMER, [D], SAME
    ),
    "Dreamer survivors go almost as far as Random ones.": lambda e: ratio(
        e, "medium", (DREAMER, RANDOM), [D_MEAN], SAME, ON_AVERAGE
    ),
    "Winter costs Dreamer about 20% of its survival and summed quality.": lambda e: winter_effect(
        e,
        "medium",
        DREAMER,
        [S, Q],
        {"at_least": 1 - 0.2 * (1 + MUCH), "at_most": 1 - 0.2 * (1 - MUCH)},
    ),
    "Winter about halves a Dreamer survivor’s energy.": lambda e: winter_effect(
        e, "medium", DREAMER, [E_MEAN], within(MUCH, 0.5)
    ),
}

_GOOD_MAP: Checks = {
    "Over 98% of every strategy survive.": lambda e: _each(
        level(e, "good", s, S, at_least=0.98) for s in BUILT_IN
    ),
    "Random disperses most.": lambda e: highest(e, "good", RANDOM, [D], ON_AVERAGE),
    "Random has the least energy and the worst cells.": lambda e: lowest(e, "good", RANDOM, [E, Q]),
    "Dreamer ends on the best cells.": lambda e: highest(e, "good", DREAMER, [Q]),
    "Dreamer gathers at least almost as much energy as Smart.": lambda e: ratio(
        e, "good", (DREAMER, SMART), [E], {"at_least": 1 - ALMOST}
    ),
    "Dreamer’s dispersal rises strongly with winter.": lambda e: winter_effect(
        e, "good", DREAMER, [D], MUCH_HIGHER
    ),
    "In a harsh winter, Dreamer goes almost as far as Random.": lambda e: ratio(
        e, "good", (DREAMER, RANDOM), [D], SAME, [HARSH]
    ),
    "The dispersal of Random and Smart hardly depends on winter.": lambda e: _each(
        winter_effect(e, "good", s, [D], SAME) for s in (RANDOM, SMART)
    ),
    "Every strategy’s energy falls with winter.": lambda e: _each(
        winter_effect(e, "good", s, [E], LOWER) for s in BUILT_IN
    ),
    "Winter slightly lowers the quality of Random and of Dreamer.": lambda e: _each(
        winter_effect(e, "good", s, [Q], {"at_least": 1 - ALMOST, **LOWER})
        for s in (RANDOM, DREAMER)
    ),
    "Winter does not change Smart’s quality.": lambda e: winter_effect(
        e, "good", SMART, [Q], within(ALMOST_NONE)
    ),
    "The strategies do almost equally well.": lambda e: _each(
        ratio(e, "good", (s, DREAMER), [S, D, E, Q], SAME, ON_AVERAGE) for s in (RANDOM, SMART)
    ),
}

_PARETO: Checks = {
    "On medium and good maps Dreamer is on the Pareto front, as sums and as means.": lambda e: (
        _each(
            pareto_lead(e, m, kind, WINTERS, HIGHER)
            for m, kind in product(RICH_MAPS, ("sum", "mean"))
        )
    ),
    "On the bad map Dreamer survivors are on the Pareto front.": lambda e: pareto_lead(
        e, "bad", "mean", [MILD], HIGHER
    ),
    "On the bad map the Dreamer population is not on the Pareto front.": lambda e: pareto_lead(
        e, "bad", "sum", ON_AVERAGE, LOWER
    ),
}

_CONCLUSIONS: Checks = {
    "On medium and good maps Dreamer disperses more than Smart.": lambda e: _each(
        ratio(e, m, (DREAMER, SMART), [D, D_MEAN], HIGHER, ON_AVERAGE) for m in RICH_MAPS
    ),
    "On medium and good maps Dreamer settles on better cells than Random.": lambda e: _each(
        ratio(e, m, (DREAMER, RANDOM), [Q_MEAN], HIGHER) for m in RICH_MAPS
    ),
    "On the bad map only Smart has a reasonable survival.": lambda e: [
        *level(e, "bad", SMART, S, ON_AVERAGE, at_least=VIABLE),
        *_each(level(e, "bad", s, S, ON_AVERAGE, at_most=VIABLE) for s in (RANDOM, DREAMER)),
    ],
    "Only on the good map is Random appropriate whatever the winter.": lambda e: [
        *level(e, "good", RANDOM, S, at_least=VIABLE),
        *_each(level(e, m, RANDOM, S, [HARSH], at_most=VIABLE) for m in ("bad", "medium")),
    ],
    "Energy aside, Smart does not depend strongly on winter.": lambda e: _each(
        winter_effect(e, m, SMART, [S, D, Q], within(MUCH)) for m in MAPS
    ),
    "Where winter kills, most metrics of Random and Dreamer fall with it.": lambda e: _each(
        winter_effect(e, m, s, [S, E, Q], LOWER)
        for m, s in product(("bad", "medium"), (RANDOM, DREAMER))
    ),
    "Only Dreamer’s dispersal on the good map clearly rises with winter.": _nothing_else_rises,
    "In a mild winter, Dreamer is on the Pareto front on medium and good maps.": lambda e: _each(
        pareto_lead(e, m, "sum", [MILD], HIGHER) for m in RICH_MAPS
    ),
    "Dreamer is on that front only in milder winters, so not in the harshest.": lambda e: _each(
        pareto_lead(e, m, "sum", [HARSH], LOWER) for m in RICH_MAPS
    ),
    "Habitat explains more of survival than strategy does.": lambda e: [
        explains_more(e, "map", "strategy", S)
    ],
    "Habitat explains more of a population’s wealth than strategy does.": lambda e: [
        explains_more(e, "map", "strategy", m) for m in (E, Q, "fitness_sum")
    ],
    "Strategy explains more of a survivor’s dispersal than habitat does.": lambda e: [
        explains_more(e, "strategy", "map", D_MEAN)
    ],
    "Strategy explains more of a population’s summed dispersal than habitat does.": lambda e: [
        explains_more(e, "strategy", "map", D)
    ],
}

# A claim's id is its place in its section, so new claims go at the end.
CLAIMS = [
    Claim(f"{letter}{number}", section, words, parts)
    for letter, section, checks in (
        ("B", "3.1 Bad map", _BAD_MAP),
        ("M", "3.2 Medium map", _MEDIUM_MAP),
        ("G", "3.3 Good map", _GOOD_MAP),
        ("P", "3.4 Portraits", _PARETO),
        ("C", "5 Conclusions", _CONCLUSIONS),
    )
    for number, (words, parts) in enumerate(checks.items(), 1)
]
