"""Scoring a student's rule against the paper's three, in six worlds."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from dispersal_lab.study.leaders import joined
from dispersal_lab.study.refusals import refusals_of
from dispersal_lab.study.statistics import half_width, is_clear_lead
from model.engines.running import replicate_totals
from model.inputs.strategies.strategy import BUILT_IN, Strategy
from model.metrics import metrics_of
from model.options import make_setup
from model.parameters import Parameters
from model.setup import Setup
from model.support.values import MAPS

WORLDS = list(product(MAPS, (2, 10)))
PRACTICE = range(1000, 1015)
"""The seeds of the landscapes on which a rule can be tried again and again."""
GRAZED_BITE = 0.1
"""The bite of the board's grazed world. Each strategy is scored with the map to itself."""


class Scores(NamedTuple):
    """Each of shape (worlds, landscapes), with the dead counted as 0."""

    survival: np.ndarray
    dispersal: np.ndarray
    fitness: np.ndarray


def _worlds(strategy: Strategy | str, bite: float) -> list[Setup]:
    return [
        make_setup({"map": name, "winter": winter, "strategy": strategy, "bite": bite})
        for name, winter in WORLDS
    ]


def scores_of(strategy: Strategy | str, seeds: Sequence[int], bite: float = 0) -> Scores:
    totals = np.concatenate(
        [replicate_totals(setup, seeds)[:, 0] for setup in _worlds(strategy, bite)]
    )
    metrics, shape = metrics_of(totals, Parameters.animats), (len(WORLDS), len(seeds))
    per_animat = (
        metrics[name] / Parameters.animats for name in ("survivors", "dispersal_sum", "fitness_sum")
    )
    return Scores(*(each.reshape(shape) for each in per_animat))


@lru_cache(maxsize=8)
def papers_scores(seeds: range, bite: float) -> dict[str, Scores]:
    return {name.title(): scores_of(name, seeds, bite) for name in BUILT_IN}


def _best_of_papers(seeds: range, bite: float) -> np.ndarray:
    """Return, by world and landscape, the fitness of the strategy that is best in that world."""
    fitness = np.array([each.fitness for each in papers_scores(seeds, bite).values()])
    return fitness[fitness.mean(axis=2).argmax(axis=0), np.arange(len(WORLDS))]


def points(scores: Scores, seeds: range, bite: float) -> np.ndarray:
    """Return fitness by landscape, where 100 is the best of the paper's three in each world."""
    best = _best_of_papers(seeds, bite).mean(axis=1, keepdims=True)
    return 100 * (scores.fitness / best).mean(axis=0)


def _margin(scores: Scores, seeds: range, bite: float) -> float:
    """Return half of the 95% interval of the score, which is a mean of ratios (the delta method).

    A rich landscape also raises the fitness that counts as 100, so that part of the luck cancels.
    """
    best = _best_of_papers(seeds, bite)
    own_mean, best_mean = (each.mean(axis=1, keepdims=True) for each in (scores.fitness, best))
    luck = 100 * ((scores.fitness - own_mean / best_mean * best) / best_mean).mean(axis=0)
    return float(half_width(luck.std(ddof=1), len(luck)))


def summary(scores: Scores, seeds: range, bite: float) -> dict[str, Any]:
    return {
        "survival": float(scores.survival.mean()),
        "dispersal": float(scores.dispersal.mean()),
        "fitness": float(points(scores, seeds, bite).mean()),
        "margin": _margin(scores, seeds, bite),
    }


def who_is_higher_in_both(own: Scores, bite: float) -> str:
    """Name each of the paper's three that the table shows higher in fitness and in dispersal."""
    clear, close = [], []
    for title, other in papers_scores(PRACTICE, bite).items():
        leads = (
            points(other, PRACTICE, bite) - points(own, PRACTICE, bite),
            (other.dispersal - own.dispersal).mean(axis=0),
        )
        if all(is_clear_lead(lead) for lead in leads):
            clear.append(title)
        elif all(lead.mean() > 0 for lead in leads):
            close.append(title)
    both = "higher in both fitness and dispersal"
    sentences = []
    if clear:
        sentences.append(f"{joined(clear)} scored clearly {both}.")
    if close:
        sentences.append(f"{joined(close)} scored {both}, but it is too close to tell.")
    return " ".join(sentences) or f"None of the three scored {both}."


def report_card(strategy: Strategy, bite: float = 0) -> dict[str, Any]:
    own, others = scores_of(strategy, PRACTICE, bite), papers_scores(PRACTICE, bite)
    rows = [{"title": title} | summary(each, PRACTICE, bite) for title, each in others.items()]
    mine = {"title": strategy.title} | summary(own, PRACTICE, bite)
    best = max(rows, key=lambda row: row["fitness"])["title"]
    lead = points(own, PRACTICE, bite) - points(others[best], PRACTICE, bite)
    if is_clear_lead(lead):
        fitness = f"Your rule is fitter than {best}, the best of the three."
    elif is_clear_lead(-lead):
        fitness = f"Your rule is less fit than {best}."
    else:
        fitness = f"Your rule is about as fit as {best}."
    refusals = refusals_of((world, PRACTICE[0]) for world in _worlds(strategy, bite))
    assert strategy.written
    return {
        "sentence": f"{fitness} {who_is_higher_in_both(own, bite)}",
        "bite": bite,
        "rows": [mine, *rows],
        "landscapes": len(WORLDS) * len(PRACTICE),
        "readAs": strategy.written.condition,
        "refusals": f"Your rule {refusals.sentence}",
        "doubts": refusals.doubts,
        "isDoubtful": refusals.is_extreme or bool(refusals.doubts),
    }
