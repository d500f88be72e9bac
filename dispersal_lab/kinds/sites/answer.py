"""Where to release, and how surely."""

import numpy as np
import pandas as pd

from dispersal_lab.kinds.sites.assumptions import standings
from dispersal_lab.kinds.sites.ranking import least_distance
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
        when = " under its worst assumptions" if design.swept else ""
        if len(hopeless) == len(titles):
            return [
                f"Every candidate scored 0{when}, so no site can be recommended. Try milder "
                "assumptions."
            ]
        candidates = results.candidates
        ties = _saturation(candidates, sites, design)
        if _are_all_alike(candidates, sites):
            sentences = [
                f"{_score_name(design).capitalize()} is the same at every site: "
                f"{_first_score(sites, design)}. So it cannot rank the sites. "
                f"{_other_metric(design)}"
            ]
        else:
            sentences = _first_site(sites, design)
            ties = ties or _top_tie(candidates, sites, design)
        if hopeless and sites["score"].notna().any():
            sentences.append(
                f"For {joined(hopeless)}, every candidate scored 0{when}. Sites that tie are "
                "ordered by the mean of the strategies."
            )
        if "edge_share" in sites:
            sentences += shut_in_sentences(sites, design) + edge_sentences(
                sites["edge_share"], design
            )
        sentences += ties
        sentences += [] if hopeless else _usual_worst(candidates, sites, design)
        sentences += _on_assumptions(results, design) if design.swept else []
        how = f"These scores are from {design.replicates:,} new runs at each site."
        if design.replicates == 1:
            how = "These scores are from one new run at each site."
        if apart := least_distance(design):
            is_cut = len(sites) < min(design.settings["top"], len(design.candidates))
            how += f" The sites are at least {distance_words(apart, design)} apart"
            how += f", which leaves only {len(sites)}." if is_cut else "."
        sentences.append(how)
        if (thin := sites["replicates"] < design.replicates).any():
            sentences.append(
                f"At {thin.sum()} of the sites, some runs had no survivors. A mean there is "
                f"uncertain, because it may come from only {sites['replicates'].min()} of the runs."
            )
        return sentences

    def main_table(self) -> Captioned:
        results, design = self.results, self.design
        sites, metric = results.sites, design.settings["metric"]
        if sites.empty:
            return "There is no shortlist yet.", sites
        table = sites[["rank", "site"]].assign(**rounded_coordinates(sites, design))
        caption = f"The shortlist, by {metric_words(metric)} in new runs, with 95% intervals."
        if design.swept:
            # These set the order.
            found = standings(results.assumptions["score"].to_numpy().reshape(-1, len(sites)))
            table["standing: worst, mean"] = [
                f"{own.min():.0%}, {own.mean():.0%}" for own in found.T
            ]
            caption = (
                "The shortlist, in order of worst and then mean standing among these sites in new "
                f"runs. The score is {metric_words(metric)} under the worst assumptions, with "
                "a 95% interval."
            )
        elif sites["score"].dropna().duplicated().any():
            caption += " Ties are ordered by the mean of the strategies, and then by total fitness."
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
        return caption, table

    def top_tables(self) -> list[Captioned]:
        """The console leaves the verdicts on each site to the sentences, and to the report."""
        caption, table = self.headline()
        verdicts = ["against the first", "against a typical site"]
        return [(caption, table.drop(columns=verdicts, errors="ignore"))]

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
                "The shortlist under each assumption. Its standing is the share of all candidates "
                "that scored no higher in the first round, or 0 if it scores 0.",
                table,
            )
        ]


def _score_name(design: Design) -> str:
    name = metric_words(design.settings["metric"])
    if len(design.names) > 1:
        name += " of the worst strategy"
    return f"{name}, under its worst assumptions," if design.swept else name


def _first_score(sites: pd.DataFrame, design: Design) -> str:
    ends = sites[["score", "score_low", "score_high"]].iloc[0]
    return score_words(design.settings["metric"], *ends)


def _other_metric(design: Design) -> str:
    example = "dispersal_sum" if design.settings["metric"] == "fitness_sum" else "fitness_sum"
    return f"Choose another --metric, such as {example}."


def _are_all_alike(candidates: pd.DataFrame, sites: pd.DataFrame) -> bool:
    """Sites share their random numbers, so they tie exactly if the place makes no difference."""
    first_round = candidates.filter(["score", "standing"])
    new_runs = sites[["score", "typical"]].to_numpy(float)
    is_flat = (first_round.nunique(dropna=False) == 1).all() and np.ptp(new_runs) == 0
    return len(candidates) > 1 and bool(is_flat)


def _top_tie(candidates: pd.DataFrame, sites: pd.DataFrame, design: Design) -> list[str]:
    top = candidates["score"].max()
    if not top > 0 or (count := (candidates["score"] == top).sum()) <= len(sites):
        return []
    return [
        f"In the first round, {count:,} of the {len(candidates):,} candidates share the highest "
        f"score, {score_words(design.settings['metric'], top)}. So sites that are not on the "
        f"shortlist may be just as good. {_other_metric(design)}"
    ]


def _saturation(candidates: pd.DataFrame, sites: pd.DataFrame, design: Design) -> list[str]:
    if design.settings["metric"] != "survival":
        return []
    at_the_top, shortlisted = candidates["score"] >= _SATURATED, sites["score"] >= _SATURATED
    if shortlisted.sum() < 2 and at_the_top.sum() <= len(sites):
        return []
    return [
        f"The scores are saturated: {shortlisted.sum()} of the shortlist, and "
        f"{at_the_top.mean():.0%} of all candidates, reach {_SATURATED:.0%} or more, so survival "
        "cannot separate them. Use a harsher --winter, a --risk, or --metric fitness_sum."
    ]


def _usual_worst(candidates: pd.DataFrame, sites: pd.DataFrame, design: Design) -> list[str]:
    scores = candidates[[f"{name}_score" for name in design.names]].fillna(-1).to_numpy()
    scores = scores[np.ptp(scores, axis=1) > 0]
    if len(scores) < _ENOUGH_CANDIDATES:
        return []
    shares = (scores == scores.min(axis=1, keepdims=True)).mean(axis=0)
    if np.count_nonzero(shares >= _NEARLY_ALL) != 1:
        return []
    worst = design.names[int(shares.argmax())]
    if design.animal:
        # All candidates share their draws, so one unlucky set of draws would lose at all of them.
        others = sites[[f"{name}_score_low" for name in design.names if name != worst]]
        if not (sites[f"{worst}_score_high"] < others.min(axis=1)).all():
            return []
    title = design.titles[worst]
    return [
        f"{title} is the worst strategy at {shares.max():.0%} of the candidates where the "
        f"strategies differ, so this is really a ranking for {title}. If your animal is not like "
        "that, leave it out of --strategy."
    ]


def _on_assumptions(results: StudyTables, design: Design) -> list[str]:
    first, rows = results.sites.iloc[0], results.assumptions
    own, agreement = rows[rows["site"] == first["site"]], results.agreement
    count, wins = design.condition_count, int(own["beats_typical"].sum())
    if wins:
        lead = f"is clearly better than a typical candidate under {wins} of the {count} sets"
    else:
        lead = "is not clearly better than a typical candidate under any set"
    sentences = [
        f"The search tried {count} sets of assumptions, and chose the sites that do best under "
        f"their worst set. {first['site']} {lead}."
    ]
    if by_edge := int(np.sum(own.get("edge_could_explain_typical", 0))):
        sentences[0] += (
            f" Under {by_edge} of the {count} sets it scores higher, but the map’s edge could "
            "explain that lead."
        )
    correlations = agreement.set_index("parameter")["rank_correlation"]
    correlations = correlations.rename(lambda name: label_of(name).lower())
    known, unknown = correlations.dropna(), list(correlations.index[correlations.isna()])
    if len(known):
        if known.min() < _AGREEING:
            most = list(known.index[known <= known.min() + _CLOSE])
            verdict = f"The ranking depends most on {joined(most)}."
        else:
            verdict = "No assumption that could be tested changes the ranking much."
        listed = ", ".join(f"{name} {value:.2f}" for name, value in known.items())
        sentences.append(
            f"{verdict} When one assumption changes, the old and the new ranking agree this much "
            f"(1 is the same order): {listed}."
        )
    if unknown:
        sentences.append(
            f"We cannot tell whether the ranking depends on {joined(unknown)}: the scores are too "
            "similar or too noisy. Try more candidates or animats."
        )
    return sentences


def _first_site(sites: pd.DataFrame, design: Design) -> list[str]:
    best, metric = sites.iloc[0], design.settings["metric"]
    name, value = _score_name(design), _first_score(sites, design)
    where = ", ".join(
        f"{axis} {values[0]}" for axis, values in rounded_coordinates(sites, design).items()
    )
    found = f"The {name} is {value} at {best['site']} ({where})"
    if pd.isna(best["score"]):
        return [
            "At every site, some strategy has no survivors and so no mean. Use a sum as the metric."
        ]
    if len(design.candidates) == 1:
        return [f"{found}, the only candidate."]
    if pd.isna(best["typical"]):
        return [
            f"{found}, which ranks first. A typical candidate has no survivors, so it has no mean."
        ]
    found += f", against {score_words(metric, best['typical'])} at a typical candidate."
    among = f"Of {len(design.candidates):,} candidates,"
    always, sometimes = "", ""
    if design.swept:
        always, sometimes = " under every assumption", " under some assumption"
    if not best["beats_typical"]:
        verdict = f"{among} the first is not clearly better than a typical one{always}"
        if best["edge_could_explain_typical"]:
            verdict += ", because the map’s edge could explain its lead"
        return [f"{verdict}. {found}"]
    sentences = [f"{among} {best['site']} ranks first. {found}"]
    others, by_edge = len(sites) - 1, int(sites["edge_could_explain"].sum())
    is_close = ~(sites["edge_could_explain"] | sites["behind_the_best"]).iloc[1:]
    tied = 0 if design.swept else int((is_close & (sites["score"].iloc[1:] == best["score"])).sum())
    by_luck, rest = int(is_close.sum()) - tied, f"of the other {others} on the shortlist"
    if tied:
        sentences.append(f"It has exactly the same score as {tied} {rest}.")
    if by_luck:
        sentences.append(f"Chance could explain its lead over {by_luck} {rest}{sometimes}.")
    if by_edge:
        sentences.append(f"The map’s edge could explain its lead over {by_edge} {rest}.")
    if others and not (tied or by_luck or by_edge):
        sentences.append(f"It is clearly ahead of the rest of the shortlist{always}.")
    return sentences


ANSWER = SearchAnswer
