"""The checkable statements of the paper's Results, in our own words."""

from collections.abc import Iterator
from itertools import combinations, product

from dispersal_lab.kinds.sweep.claims.evidence import WINTERS, Evidence, Part
from dispersal_lab.kinds.sweep.claims.words import (
    ALMOST,
    ALMOST_NONE,
    D_MEAN,
    DREAMER,
    E_MEAN,
    HARSH,
    HIGHER,
    LOWER,
    MILD,
    MUCH,
    MUCH_HIGHER,
    MUCH_LOWER,
    Q_MEAN,
    RANDOM,
    RICH_MAPS,
    SAME,
    SMART,
    Checks,
    D,
    E,
    Q,
    S,
    bend,
    each,
    highest,
    in_words,
    level,
    lowest,
    pareto_lead,
    ratio,
    where,
    winter_effect,
    within,
)
from model.inputs.strategies.strategy import BUILT_IN

_ABOUT_A_FIFTH_LESS = {"at_least": 1 - 0.2 * (1 + MUCH), "at_most": 1 - 0.2 * (1 - MUCH)}


def _nearer_random(e: Evidence) -> Iterator[Part]:
    for metric, winter in product((S, D, E, Q), WINTERS):
        random, smart, dreamer = (e("bad", strategy, metric, winter) for strategy in BUILT_IN)
        what = f"Dreamer’s {in_words(metric)}, from Random (0) to Smart (1)"
        yield Part(
            f"{what} ({where('bad', winter)})", (dreamer - random) / (smart - random), 0, 0.5
        )


CHECKS: Checks = {
    ("B1", "Smart has much higher survival and sums than the others."): lambda e: each(
        ratio(e, "bad", (s, SMART), [S, D, E, Q], MUCH_LOWER) for s in (RANDOM, DREAMER)
    ),
    ("B2", "Smart’s survival, dispersal and quality hardly depend on winter."): lambda e: (
        winter_effect(e, "bad", SMART, [S, D, Q], SAME)
    ),
    ("B3", "Smart’s energy falls with winter, and not in a straight line."): lambda e: [
        *winter_effect(e, "bad", SMART, [E], LOWER),
        bend(e, "bad", SMART, E, at_least=ALMOST),
    ],
    (
        "B4",
        "In a mild winter, Random and Dreamer survivors go much farther than Smart ones.",
    ): lambda e: each(
        ratio(e, "bad", (s, SMART), [D_MEAN], MUCH_HIGHER, [MILD]) for s in (RANDOM, DREAMER)
    ),
    ("B5", "In a mild winter, Dreamer and Smart survivors end on almost equal cells."): lambda e: (
        ratio(e, "bad", (DREAMER, SMART), [Q_MEAN], SAME, [MILD])
    ),
    (
        "B6",
        "Random has the lowest survival and sums, but for dispersal in a mild winter.",
    ): lambda e: [
        *lowest(e, "bad", RANDOM, [S, E, Q]),
        *lowest(e, "bad", RANDOM, [D], WINTERS[1:]),
    ],
    (
        "B7",
        "In a mild winter, Random survivors have the least energy and the worst cells.",
    ): lambda e: lowest(e, "bad", RANDOM, [E_MEAN, Q_MEAN], [MILD]),
    ("B8", "No more than 10% of Random survive."): lambda e: level(
        e, "bad", RANDOM, S, at_most=0.1
    ),
    (
        "B9",
        "In a mild winter, Random survivors’ cells average a quality of 20 at most.",
    ): lambda e: level(e, "bad", RANDOM, Q_MEAN, [MILD], at_most=20),
    ("B10", "From winter 4, almost no Random survives."): lambda e: level(
        e, "bad", RANDOM, S, WINTERS[1:], at_most=ALMOST_NONE
    ),
    ("B11", "Dreamer’s sums lie between the others’, nearer to Random’s."): _nearer_random,
    ("B12", "Dreamer’s survival and sums fall with winter."): lambda e: winter_effect(
        e, "bad", DREAMER, [S, D, E, Q], LOWER
    ),
    (
        "B13",
        "By their mean quality, Dreamer survivors have reached medium or good cells.",
    ): lambda e: level(e, "bad", DREAMER, Q_MEAN, at_least=40),
    ("B14", "In a mild winter, Smart survivors have the most energy."): lambda e: highest(
        e, "bad", SMART, [E_MEAN], [MILD]
    ),
    ("M1", "Over 90% of Smart survive."): lambda e: level(e, "medium", SMART, S, at_least=0.9),
    ("M2", "Smart has the most energy and the best cells, as sums and as means."): lambda e: (
        highest(e, "medium", SMART, [E, Q, E_MEAN, Q_MEAN])
    ),
    ("M3", "Smart disperses least, as a sum and as a mean."): lambda e: lowest(
        e, "medium", SMART, [D, D_MEAN]
    ),
    ("M4", "Winter hardly affects Smart, but for lowering its energy."): lambda e: [
        *winter_effect(e, "medium", SMART, [S, D, Q], SAME),
        *winter_effect(e, "medium", SMART, [E], LOWER),
    ],
    ("M5", "In a mild winter, Random survives almost as well as the others."): lambda e: each(
        ratio(e, "medium", (RANDOM, s), [S], SAME, [MILD]) for s in (SMART, DREAMER)
    ),
    ("M6", "In a mild winter, Random disperses most."): lambda e: highest(
        e, "medium", RANDOM, [D], [MILD]
    ),
    ("M7", "Random has the least energy and the worst cells."): lambda e: lowest(
        e, "medium", RANDOM, [E, Q]
    ),
    (
        "M8",
        "Random’s survival, energy and quality fall in a straight line with winter.",
    ): lambda e: [
        *winter_effect(e, "medium", RANDOM, [S, E, Q], LOWER),
        *(bend(e, "medium", RANDOM, m, at_most=ALMOST) for m in (S, E, Q)),
    ],
    ("M9", "At least 40% of Random survive, even in the harshest winter."): lambda e: level(
        e, "medium", RANDOM, S, [HARSH], at_least=0.4
    ),
    (
        "M10",
        "Dreamer does much better than Random in energy, quality and, from winter 4, survival.",
    ): lambda e: [
        *ratio(e, "medium", (DREAMER, RANDOM), [E, Q], MUCH_HIGHER),
        # The paper itself excepts survival in a mild winter: M5.
        *ratio(e, "medium", (DREAMER, RANDOM), [S], MUCH_HIGHER, WINTERS[1:]),
    ],
    ("M11", "From winter 4, Dreamer has the highest summed dispersal."): lambda e: highest(
        e, "medium", DREAMER, [D], WINTERS[1:]
    ),
    ("M12", "Dreamer’s summed dispersal hardly depends on winter."): lambda e: winter_effect(
        e, "medium", DREAMER, [D], SAME
    ),
    ("M13", "Dreamer survivors go almost as far as Random ones."): lambda e: ratio(
        e, "medium", (DREAMER, RANDOM), [D_MEAN], SAME
    ),
    ("M14", "Winter costs Dreamer about 20% of its survival and summed quality."): lambda e: (
        winter_effect(e, "medium", DREAMER, [S, Q], _ABOUT_A_FIFTH_LESS)
    ),
    ("M15", "Winter about halves Dreamer’s summed energy."): lambda e: winter_effect(
        e, "medium", DREAMER, [E], within(MUCH, 0.5)
    ),
    ("M16", "In a harsh winter, Random survives much less than the others."): lambda e: each(
        ratio(e, "medium", (RANDOM, s), [S], MUCH_LOWER, [HARSH]) for s in (SMART, DREAMER)
    ),
    ("G1", "Over 98% of every strategy survive."): lambda e: each(
        level(e, "good", s, S, at_least=0.98) for s in BUILT_IN
    ),
    ("G2", "Random disperses most."): lambda e: highest(e, "good", RANDOM, [D]),
    ("G3", "Random has the least energy and the worst cells."): lambda e: lowest(
        e, "good", RANDOM, [E, Q]
    ),
    ("G4", "Dreamer ends on the best cells."): lambda e: highest(e, "good", DREAMER, [Q]),
    ("G5", "Dreamer is as good as Smart at gathering energy."): lambda e: ratio(
        e, "good", (DREAMER, SMART), [E], SAME
    ),
    ("G6", "Dreamer’s dispersal rises strongly with winter."): lambda e: winter_effect(
        e, "good", DREAMER, [D], MUCH_HIGHER
    ),
    ("G7", "In a harsh winter, Dreamer goes almost as far as Random."): lambda e: ratio(
        e, "good", (DREAMER, RANDOM), [D], SAME, [HARSH]
    ),
    ("G8", "The dispersal of Random and Smart hardly depends on winter."): lambda e: each(
        winter_effect(e, "good", s, [D], SAME) for s in (RANDOM, SMART)
    ),
    ("G9", "Every strategy’s energy falls with winter."): lambda e: each(
        winter_effect(e, "good", s, [E], LOWER) for s in BUILT_IN
    ),
    ("G10", "Winter slightly lowers the quality of Random and of Dreamer."): lambda e: each(
        winter_effect(e, "good", s, [Q], SAME | LOWER) for s in (RANDOM, DREAMER)
    ),
    ("G11", "Winter does not change Smart’s quality."): lambda e: winter_effect(
        e, "good", SMART, [Q], within(ALMOST_NONE)
    ),
    ("G12", "The strategies do almost equally well."): lambda e: each(
        ratio(e, "good", pair, [S, D, E, Q], SAME) for pair in combinations(BUILT_IN, 2)
    ),
    (
        "P1",
        "On medium and good maps Dreamer is on the Pareto front, as sums and as means.",
    ): lambda e: each(
        pareto_lead(e, m, kind, WINTERS, HIGHER) for m, kind in product(RICH_MAPS, ("sum", "mean"))
    ),
    (
        "P2",
        "On the bad map, in a mild winter, Dreamer survivors are on the Pareto front.",
    ): lambda e: pareto_lead(e, "bad", "mean", [MILD], HIGHER),
    ("P3", "On the bad map the Dreamer population is not on the Pareto front."): lambda e: (
        pareto_lead(e, "bad", "sum", WINTERS, LOWER)
    ),
}
