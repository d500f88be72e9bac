"""Where to release, and how surely."""

import numpy as np
import pandas as pd

from dispersal_lab.kinds.sites.compute import SiteSearch
from dispersal_lab.storage.design import Design
from dispersal_lab.study.answer import Answer, Captioned
from dispersal_lab.study.describing import distance_words, rounded_coordinates, score_words
from dispersal_lab.study.leaders import joined
from dispersal_lab.study.site_estimates import against_the_first
from dispersal_lab.study.site_limits import edge_sentences, shut_in_sentences
from dispersal_lab.study.tables import StudyTables
from dispersal_lab.style import label_of, metric_words

_SATURATED, _NEARLY_ALL, _ENOUGH_CANDIDATES = 0.99, 0.9, 10
_AGREEING, _CLOSE = 0.85, 0.05  # rank correlations


class SearchAnswer(Answer):
    main_table_ranks = True

    def findings(self) -> list[str]:
        results, design = self.results, self.design
        sites, titles = results.sites, design.titles
        hopeless = [
            title
            for name, title in titles.items()
            if not (results.candidates[f"{name}_score"] > 0).any()
        ]
        if len(hopeless) == len(titles):
            return [
                "Every candidate scored nothing, so the order means nothing. "
                "Try milder assumptions."
            ]
        sentences = _first_site(sites, design)
        if hopeless and sites["score"].notna().any():
            sentences.append(
                f"{joined(hopeless)} scored nothing anywhere, so the order is that of the "
                "mean over strategies."
            )
        if "edge_share" in sites:
            sentences += shut_in_sentences(sites, design) + edge_sentences(
                sites["edge_share"], design
            )
        sentences += _saturation(results.candidates, sites, design)
        sentences += [] if hopeless else _usual_worst(results.candidates, design)
        sentences += _on_assumptions(results, design) if design.swept else []
        if apart := SiteSearch(design).apart:
            is_cut = len(sites) < min(design.settings["top"], len(design.candidates))
            sentences.append(
                "The shortlist skips any candidate within "
                f"{distance_words(apart, design)} of a better one"
                + (f", which leaves only {len(sites)}." if is_cut else ".")
            )
        sentences.append(f"Its values come from fresh seeds, {design.replicates} for each site.")
        if (thin := sites["replicates"] < design.replicates).any():
            sentences.append(
                f"At {thin.sum()} of the sites a strategy has survivors in fewer of them, as few "
                f"as {sites['replicates'].min()}, so their means are poorly known."
            )
        return sentences

    def main_table(self) -> Captioned:
        results, design = self.results, self.design
        sites, metric = results.sites, design.settings["metric"]
        if sites.empty:
            return "There is no shortlist yet.", sites
        table = sites[["rank", "site"]].assign(**rounded_coordinates(sites, design))
        if design.swept:
            table["worst standing"] = sites["standing"].map("{:.0%}".format)
        table["score"] = [
            score_words(metric, *row)
            for row in sites[["score", "score_low", "score_high"]].to_numpy()
        ]
        if len(design.names) > 1:
            table["worst for"] = sites["worst_strategy"]
        if "edge_share" in sites:
            table["met the edge"] = sites["edge_share"].map("{:.0%}".format)
        table["against the first"] = against_the_first(sites)
        table["against a typical site"] = np.select(
            [
                sites["beats_typical"],
                sites["edge_could_explain_typical"],
                sites["score"].isna(),
                sites["score_high"] < sites["typical"],
            ],
            ["better", "better, but the edge could be why", "no survivors", "lower"],
            "not clearly better",
        )
        return (
            f"The shortlist, by {metric_words(metric)} on fresh seeds, with 95% intervals.",
            table,
        )

    def further_tables(self) -> list[Captioned]:
        if "assumptions" not in self.results.tables:
            return []
        rows, metric = self.results.assumptions, self.design.settings["metric"]
        table = rows[["site", *self.design.swept]].assign(
            score=[
                score_words(metric, *row)
                for row in rows[["score", "score_low", "score_high"]].to_numpy()
            ],
            standing=rows["standing"].map("{:.0%}".format),
        )
        return [
            (
                "The shortlist under each assumption. Its standing is the share of candidates "
                "that score no higher.",
                table,
            )
        ]


def _saturation(candidates: pd.DataFrame, sites: pd.DataFrame, design: Design) -> list[str]:
    if design.settings["metric"] != "survival":
        return []
    at_the_top = candidates["score"] >= _SATURATED
    if (sites["score"] >= _SATURATED).sum() < 2 and at_the_top.sum() <= len(sites):
        return []
    return [
        f"The scores are saturated: {(sites['score'] >= _SATURATED).sum()} of the shortlist, and "
        f"{(candidates['score'] >= _SATURATED).mean():.0%} of all candidates, reach "
        f"{_SATURATED:.0%} or more, "
        "so survival cannot tell them apart. Use a harsher --winter, a --risk, or --metric "
        "fitness_sum."
    ]


def _usual_worst(candidates: pd.DataFrame, design: Design) -> list[str]:
    scores = candidates[[f"{name}_score" for name in design.names]].fillna(-1).to_numpy()
    scores = scores[np.ptp(scores, axis=1) > 0]
    if len(scores) < _ENOUGH_CANDIDATES:
        return []
    shares = (scores == scores.min(axis=1, keepdims=True)).mean(axis=0)
    if np.count_nonzero(shares >= _NEARLY_ALL) != 1:
        return []
    title = design.strategies[int(shares.argmax())]["title"]
    return [
        f"{title} is the worst strategy at {shares.max():.0%} of the candidates where the "
        "strategies "
        f"differ, so this is really a ranking for {title}. If your animal is not like that, leave "
        "it out of --strategy."
    ]


def _on_assumptions(results: StudyTables, design: Design) -> list[str]:
    first, rows = results.sites.iloc[0], results.assumptions
    own, agreement = rows[rows["site"] == first["site"]], results.agreement
    sentences = [
        f"Sites are chosen by their worst standing over {design.condition_count} sets of "
        "assumptions, and ordered on fresh seeds. "
        f"In the first round, {first['site']} is always at least as good as "
        f"{first['standing']:.0%} of the candidates, "
        f"and clearly better than a typical one under {own['beats_typical'].sum()} of the sets."
    ]
    known = agreement.dropna()
    words = [f"{label_of(name).lower()} {value:.2f}" for name, value in known.to_numpy()]
    listed = f"The rank correlation between values, net of chance, is: {', '.join(words)}."
    if len(known) and known["rank_correlation"].min() < _AGREEING:
        most = known[known["rank_correlation"] <= known["rank_correlation"].min() + _CLOSE][
            "parameter"
        ]
        sentences.append(
            f"The ranking is moved most by {joined([label_of(k).lower() for k in most])}. {listed}"
        )
    elif len(known):
        sentences.append(f"No assumption that could be judged moves the ranking much. {listed}")
    if unknown := [
        label_of(k).lower() for k in agreement["parameter"] if k not in set(known["parameter"])
    ]:
        sentences.append(
            f"Whether {joined(unknown)} moves the ranking cannot be told: the scores are too alike "
            "or too noisy. Try more candidates or animats."
        )
    return sentences


def _first_site(sites: pd.DataFrame, design: Design) -> list[str]:
    best, metric = sites.iloc[0], design.settings["metric"]
    name = f"{metric_words(metric)}{' of the worst strategy' * (len(design.names) > 1)}"
    value = score_words(metric, best["score"], best["score_low"], best["score_high"])
    where = ", ".join(
        f"{axis} {values[0]}" for axis, values in rounded_coordinates(sites, design).items()
    )
    name += ", under its worst assumptions," * bool(design.swept)
    found = f"The {name} is {value} at {best['site']} ({where})"
    if pd.isna(best["score"]):
        return ["No site has survivors of every strategy to average over. Use a sum as the metric."]
    if len(design.candidates) == 1:
        return [f"{found}, the only candidate."]
    if pd.isna(best["typical"]):
        return [
            f"{found}, which ranks first. A typical candidate has no survivors to average over."
        ]
    found += f", against {score_words(metric, best['typical'])} at a typical candidate."
    among = f"Of {len(design.candidates):,} candidates,"
    always = " under every assumption" * bool(design.swept)
    if not best["beats_typical"]:
        why = ", because the map’s edge could have made its lead" * bool(
            best["edge_could_explain_typical"]
        )
        return [
            f"{among} the first-ranked is not clearly better than a typical one{always}{why}. "
            f"{found}"
        ]
    others, by_edge = len(sites) - 1, int(sites["edge_could_explain"].sum())
    by_luck = others - by_edge - int(sites["behind_the_best"].sum())
    doubts = [
        f"Its lead over {count} of the other {others} on the shortlist {why}."
        for count, why in (
            (by_luck, "is within the noise" + " under some assumption" * bool(design.swept)),
            (by_edge, "could have been made by the map’s edge"),
        )
        if count
    ]
    clear = [f"It is clearly ahead of the rest of the shortlist{always}."] * bool(others)
    return [f"{among} {best['site']} ranks first. {found}", *(doubts or clear)]


ANSWER = SearchAnswer
