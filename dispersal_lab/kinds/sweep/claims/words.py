"""What the paper's words are taken to mean, and the comparisons that claims are made of."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, product
from typing import Literal

import numpy as np

from dispersal_lab.kinds.sweep.claims.evidence import MAPS, WINTERS, Evidence, Part
from model.inputs.strategies.strategy import BUILT_IN

S, D, E, Q, F = "survival", "dispersal_sum", "energy_sum", "quality_sum", "fitness_sum"
D_MEAN, E_MEAN, Q_MEAN = "dispersal_mean", "energy_mean", "quality_mean"
RANDOM, SMART, DREAMER = BUILT_IN
POOR_MAPS, RICH_MAPS = ("bad", "medium"), ("medium", "good")
MILD, HARSH = WINTERS[0], WINTERS[-1]
ALMOST, MUCH, ALMOST_NONE, VIABLE = 0.10, 0.25, 0.01, 0.5
MEANINGS = {
    "almost, as good as, hardly, slightly": f"within {ALMOST:.0%}, either way",
    "in a straight line": f"off the line by under {ALMOST:.0%} of the whole fall",
    "clearly rises": f"by {ALMOST:.0%} or more",
    "much, considerably, strongly": f"by {MUCH:.0%} or more",
    "about a figure": f"within {MUCH:.0%} of that figure",
    "high": f"within {MUCH:.0%} of the best strategy",
    "relatively low": "below the mean of the other two strategies",
    "almost zero, no change": f"under {ALMOST_NONE:.0%}",
    "reasonable survival, appropriate": f"over {VIABLE:.0%} survive",
    "mild winter, harsh winter": f"winter {MILD}, winter {HARSH}",
    "the effect of winter": f"the change from winter {MILD} to winter {HARSH}",
    "no winter named": "in each of the five winters",
    "neither sum nor survivors named": "the population’s sum",
}

Checks = dict[tuple[str, str], Callable[[Evidence], Iterable[Part]]]
"""A claim's id and words, and the parts that must hold."""

Bounds = dict[str, float]
HIGH: Bounds = {"at_least": 1 - MUCH}
HIGHER: Bounds = {"at_least": 1}
LOWER: Bounds = {"at_most": 1}
MUCH_HIGHER: Bounds = {"at_least": 1 + MUCH}
MUCH_LOWER: Bounds = {"at_most": 1 / (1 + MUCH)}


def within(share: float, of: float = 1) -> Bounds:
    return {"at_least": of * (1 - share), "at_most": of * (1 + share)}


SAME = within(ALMOST)


def each(parts: Iterable[Iterable[Part]]) -> Iterator[Part]:
    return chain.from_iterable(parts)


def in_words(metric: str) -> str:
    measure, _, kind = metric.partition("_")
    measure = "cell quality" if measure == "quality" else measure
    return {"": measure, "sum": f"summed {measure}", "mean": f"survivors’ mean {measure}"}[kind]


def where(map_name: str, winter: float) -> str:
    return f"{map_name} map, winter {winter}"


def level(
    e: Evidence,
    map_name: str,
    strategy: str,
    metric: str,
    winters: Iterable = WINTERS,
    **bounds: float,
) -> Iterator[Part]:
    for winter in winters:
        what = f"{in_words(metric)} of {strategy.title()} ({where(map_name, winter)})"
        yield Part(what, e(map_name, strategy, metric, winter), **bounds)


def ratio(
    e: Evidence,
    map_name: str,
    pair: tuple[str, str],
    metrics: Iterable[str],
    bounds: Bounds,
    winters: Iterable = WINTERS,
) -> Iterator[Part]:
    """One strategy's metrics over another's."""
    for metric, winter in product(metrics, winters):
        first, second = (e(map_name, strategy, metric, winter) for strategy in pair)
        what = (
            f"{in_words(metric)}, {pair[0].title()} / {pair[1].title()} ({where(map_name, winter)})"
        )
        yield Part(what, first / second, **bounds)


def highest(
    e: Evidence, map_name: str, strategy: str, metrics: Iterable[str], winters: Iterable = WINTERS
) -> Iterator[Part]:
    for other in _rivals(strategy):
        yield from ratio(e, map_name, (other, strategy), metrics, LOWER, winters)


def lowest(
    e: Evidence, map_name: str, strategy: str, metrics: Iterable[str], winters: Iterable = WINTERS
) -> Iterator[Part]:
    for other in _rivals(strategy):
        yield from ratio(e, map_name, (strategy, other), metrics, LOWER, winters)


def winter_effect(
    e: Evidence, map_name: str, strategy: str, metrics: Iterable[str], bounds: Bounds
) -> Iterator[Part]:
    for metric in metrics:
        harsh, mild = (e(map_name, strategy, metric, winter) for winter in (HARSH, MILD))
        what = f"{in_words(metric)} of {strategy.title()}, winter {HARSH} / winter {MILD}"
        yield Part(f"{what} ({map_name} map)", harsh / mild, **bounds)


def against_rivals(
    e: Evidence,
    map_name: str,
    strategy: str,
    metrics: Iterable[str],
    bounds: Bounds,
    rivals_by: Literal["best", "mean"] = "best",
) -> Iterator[Part]:
    """One strategy's metrics over the best, or the mean, of the other two."""
    for metric, winter in product(metrics, WINTERS):
        rivals = np.array([e(map_name, name, metric, winter) for name in _rivals(strategy)])
        standard = rivals.max(axis=0) if rivals_by == "best" else rivals.mean(axis=0)
        what = f"{in_words(metric)}, {strategy.title()} / the {rivals_by} of the others"
        own = e(map_name, strategy, metric, winter)
        yield Part(f"{what} ({where(map_name, winter)})", own / standard, **bounds)


def bend(e: Evidence, map_name: str, strategy: str, metric: str, **bounds: float) -> Part:
    """The widest gap from the straight line between the mildest and the harshest winter."""
    values = np.array([e(map_name, strategy, metric, winter) for winter in WINTERS])
    fallen = (values[0] - values) / (values[0] - values[-1])
    on_the_line = (np.array(WINTERS)[:, None] - MILD) / (HARSH - MILD)
    what = (
        f"{in_words(metric)} of {strategy.title()}: widest gap from a straight line, "
        f"as a share of its fall ({map_name} map)"
    )
    return Part(what, np.abs(fallen - on_the_line).max(axis=0), **bounds)


def most_fall(e: Evidence, strategy: str, metrics: Iterable[str]) -> Part:
    """Over half of the metrics, on all maps, fall with winter if the one past the middle does."""
    effects = [
        e(map_name, strategy, metric, HARSH) / e(map_name, strategy, metric, MILD)
        for map_name, metric in product(MAPS, metrics)
    ]
    middle = len(effects) // 2
    what = (
        f"winter {HARSH} / winter {MILD} for {strategy.title()}: "
        f"number {middle + 1} from the lowest, of {len(effects)} metrics on all maps"
    )
    return Part(what, np.sort(effects, axis=0)[middle], **LOWER)


def pareto_lead(
    e: Evidence, map_name: str, kind: str, winters: Iterable, bounds: Bounds
) -> Iterator[Part]:
    """Dreamer's better ratio, of fitness and dispersal, to its toughest rival: unbeaten above 1."""
    for winter in winters:
        own, *rivals = (
            np.array([e(map_name, name, f"{m}_{kind}", winter) for m in ("fitness", "dispersal")])
            for name in ("dreamer", *_rivals("dreamer"))
        )
        lead = np.min([np.max(own / rival, axis=0) for rival in rivals], axis=0)
        what = f"Dreamer’s lead on its better axis, {kind}s ({where(map_name, winter)})"
        yield Part(what, lead, **bounds)


def explains_more(e: Evidence, factor: str, than: str, metric: str) -> Part:
    # In harsher winters the bad map leaves too few survivors for a mean.
    of_survivors = metric.endswith("_mean")
    shares = e.variance_shares(metric, [MILD] if of_survivors else WINTERS)
    when = f" in winter {MILD}" if of_survivors else ""
    what = (
        f"share of the variance of {in_words(metric)}{when}: {factor} {shares[factor][0]:.0%} "
        f"minus {than} {shares[than][0]:.0%}"
    )
    return Part(what, shares[factor] - shares[than], at_least=0)


def _rivals(strategy: str) -> list[str]:
    return [other for other in BUILT_IN if other != strategy]
