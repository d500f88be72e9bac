"""A search's tables: every candidate, the shortlist, and both under each assumption."""

import numpy as np
import pandas as pd

from dispersal_lab.kinds.sites.assumptions import rank_agreement, standings
from dispersal_lab.kinds.sites.ranking import all_scores, best_first, finalists_of
from dispersal_lab.kinds.sites.scores import ONE_HALF
from dispersal_lab.kinds.sites.shortlist import Judged
from dispersal_lab.storage.design import Design
from dispersal_lab.storage.geo import longitude_and_latitude, position
from dispersal_lab.storage.journal import Progress
from dispersal_lab.study.method import Tables
from model.metrics import MET_EDGE


def search_tables(design: Design, progress: Progress, *, is_finished: bool) -> Tables:
    count, places = design.condition_count, _places(design)
    first_round = np.nan_to_num(progress.values[:count])
    candidates = _candidates(design, first_round, places)
    tables = {"sites": places[:0], "candidates": candidates[progress.done[:count].all(axis=0)]}
    if not is_finished:
        return tables

    finalists = finalists_of(design, progress.values[:count])
    fresh = progress.values[count:, finalists]
    fresh = fresh.reshape(design.replicates, count, *fresh.shape[1:])
    judged = [Judged(fresh[:, at], design, each) for at, each in enumerate(design.conditions())]
    means = np.array([each.found.mean for each in judged])
    order = best_first(design, fresh.mean(axis=0)[:, :-1], means[:, :-1])  # without the typical one

    screened = candidates.iloc[finalists].reset_index(drop=True)
    sites = screened[list(places)].join(_shortlist(design, judged, order[0], screened))
    tables["sites"] = sites.iloc[order].reset_index(drop=True)
    tables["sites"].insert(0, "rank", range(1, len(order) + 1))
    if design.swept:
        # Only the first round has every candidate, on one seed.
        standing = standings(all_scores(design, first_round).min(axis=2))[:, finalists]
        tables["assumptions"] = _by_assumption(design, judged, order, screened["site"], standing)
        # These set the order: the standings among the shortlist, in the new runs.
        fresh_scores = tables["assumptions"]["score"].to_numpy().reshape(count, len(order))
        tables["sites"]["standing"] = standings(fresh_scores).min(axis=0)
        tables["sites"]["screened_standing"] = standing.min(axis=0)[order]
        tables["agreement"] = rank_agreement(first_round[..., ONE_HALF:].min(axis=2), design)
    return tables


def _places(design: Design) -> pd.DataFrame:
    x, y = np.array(design.candidates).T
    names = design.site_names or [f"c{number}" for number in range(1, len(x) + 1)]
    places = pd.DataFrame({"site": names} | position(design.georeference, design.shape[1], x, y))
    if design.points:
        places[["x", "y"]] = design.points
    return places


def _candidates(design: Design, first_round: np.ndarray, places: pd.DataFrame) -> pd.DataFrame:
    scores = all_scores(design, first_round)
    lowest = scores.min(axis=0)
    table = places.assign(score=lowest.min(axis=1), spread=np.ptp(scores, axis=2).max(axis=0))
    table[[f"{name}_score" for name in design.names]] = lowest
    table = table.assign(**longitude_and_latitude(places["x"], places["y"], design.georeference))
    if design.reachable:
        table["reachable_cells"] = design.reachable
    if design.notes_edges:
        shares = all_scores(design, first_round[..., MET_EDGE:], "survival")  # a count, as a share
        table["edge_share"] = shares.mean(axis=2).max(axis=0)
    if design.swept:
        standing = standings(scores.min(axis=2))
        table["standing"], table["best_standing"] = standing.min(axis=0), standing.max(axis=0)
    return table


def _shortlist(
    design: Design, judged: list[Judged], best: int, screened: pd.DataFrame
) -> pd.DataFrame:
    """A site's row is that of its worst assumption. A lead must be clear under them all."""
    parts = [each.columns(design.names) for each in judged]
    worst = np.argmin([each["score"].fillna(-1) for each in parts], axis=0)
    rows = [(assumption, site) for site, assumption in enumerate(worst)]
    table = pd.concat(parts, keys=range(len(parts))).loc[rows].reset_index(drop=True)

    behind, surely_behind = np.all([each.behind(best) for each in judged], axis=0)
    beats, surely_beats = np.all([each.beats_typical() for each in judged], axis=0)
    at = list(table).index("typical")
    table.insert(at + 1, "screened", screened["score"])
    table.insert(at, "beats_typical", surely_beats)
    table.insert(at, "behind_the_best", surely_behind)
    table = table.join(screened.filter(["longitude", "latitude", "reachable_cells"]))
    if design.notes_edges:
        table["edge_share"] = np.max([each.edge_share for each in judged], axis=0)
        table["edge_could_explain"] = behind & ~surely_behind
        table["edge_could_explain_typical"] = beats & ~surely_beats
    return table


def _by_assumption(
    design: Design, judged: list[Judged], order: np.ndarray, names: pd.Series, standing: np.ndarray
) -> pd.DataFrame:
    parts = []
    for assumption, each, own_standing in zip(design.conditions(), judged, standing, strict=True):
        about = pd.DataFrame({"site": names} | {name: assumption[name] for name in design.swept})
        beats, surely_beats = each.beats_typical()
        part = about.join(each.columns(design.names)).assign(
            standing=own_standing,
            behind_the_best=each.behind(order[0]).surely,
            beats_typical=surely_beats,
            edge_share=each.edge_share,
            edge_could_explain_typical=beats & ~surely_beats,
        )
        parts.append(part.iloc[order])
    return pd.concat(parts, ignore_index=True)
