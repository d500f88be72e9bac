"""What the paper's words are taken to mean, and the comparisons that claims are made of."""

from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

import numpy as np

from dispersal_lab.claims.evidence import WINTERS, Evidence, Part
from model.inputs.strategy import BUILT_IN

MILD, HARSH = WINTERS[0], WINTERS[-1]
ALMOST, MUCH, ALMOST_NONE, VIABLE = 0.10, 0.25, 0.01, 0.5
MEANINGS = {
    "almost, as good as, independent, slight, linear": f"within {ALMOST:.0%}",
    "much, considerably, strongly": f"by {MUCH:.0%} or more",
    "about a figure": f"within {MUCH:.0%} of that figure",
    "almost zero, no change": f"under {ALMOST_NONE:.0%}",
    "reasonable survival, appropriate": f"over {VIABLE:.0%} survive",
    "mild winter, harsh winter": f"winter {MILD}, winter {HARSH}",
    "the effect of winter": f"the change from winter {MILD} to winter {HARSH}",
}

Bounds = dict[str, float]
HIGHER: Bounds = {"at_least": 1}
LOWER: Bounds = {"at_most": 1}
MUCH_HIGHER: Bounds = {"at_least": 1 + MUCH}
ON_AVERAGE = (None,)


def within(share: float, of: float = 1) -> Bounds:
    return {"at_least": of * (1 - share), "at_most": of * (1 + share)}


def _where(map_name: str, winter: Any) -> str:
    return f"{map_name} map, {'all winters' if winter is None else f'winter {winter}'}"


def level(
    e: Evidence,
    map_name: str,
    strategy: str,
    metric: str,
    winters: Iterable = WINTERS,
    **bounds: float,
) -> Iterator[Part]:
    for winter in winters:
        what = f"{metric} of {strategy.title()} ({_where(map_name, winter)})"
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
        what = f"{metric}, {pair[0].title()} / {pair[1].title()} ({_where(map_name, winter)})"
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
        what = f"{metric} of {strategy.title()}, winter {HARSH} / winter {MILD} ({map_name} map)"
        yield Part(what, harsh / mild, **bounds)


def early_fall(e: Evidence, map_name: str, strategy: str, metric: str, **bounds: float) -> Part:
    """The share of the whole fall reached by the middle winter: 0.5 on a straight line."""
    middle = (MILD + HARSH) // 2
    mild, half, harsh = (e(map_name, strategy, metric, winter) for winter in (MILD, middle, HARSH))
    what = f"share of the fall in {metric} of {strategy.title()} reached by winter {middle}"
    return Part(what, (mild - half) / (mild - harsh), **bounds)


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
        what = f"Dreamer’s lead on its better axis, {kind}s ({_where(map_name, winter)})"
        yield Part(what, lead, **bounds)


def explains_more(e: Evidence, factor: str, than: str, metric: str) -> Part:
    shares = e.variance_shares(metric)
    what = (
        f"share of the variance of {metric}: {factor} {shares[factor][0]:.0%} "
        f"minus {than} {shares[than][0]:.0%}"
    )
    return Part(what, shares[factor] - shares[than], at_least=0)


def _rivals(strategy: str) -> list[str]:
    return [other for other in BUILT_IN if other != strategy]
