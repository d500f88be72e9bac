"""Who did best, in a study or a single run."""

import re
from functools import partial
from typing import Any

import pandas as pd

from dispersal_lab.kinds.sweep.on_connections import connection_sentences, connection_table
from dispersal_lab.kinds.sweep.site_ranking import mean_survival, rank_sites
from dispersal_lab.storage.design import Design
from dispersal_lab.study.answer import (
    MOST_COMPARED,
    MOST_LISTED,
    Answer,
    Captioned,
)
from dispersal_lab.study.describing import (
    MISSING,
    in_plain_words,
    number,
    score_words,
    with_interval,
)
from dispersal_lab.study.leaders import Lead, in_words, joined, leads
from dispersal_lab.study.short_tables import Measure, by_condition, by_strategy
from dispersal_lab.study.site_estimates import against_the_first
from dispersal_lab.study.site_limits import NOTABLE_EDGE_SHARE, edge_sentences, shut_in_sentences
from dispersal_lab.study.statistics import FEWEST_PAIRS
from dispersal_lab.style import metric_words
from model.metrics import IN_MAP_UNITS, MEASURES

_SURVIVAL = Measure("survival", "survival_mean", "{:.1%}".format)


class YearAnswer(Answer):
    def findings(self) -> list[str]:
        return [*connection_sentences(self.results), *self._who_does_best(), *self._on_limits()]

    @property
    def _edge_shares(self) -> pd.Series | None:
        return self.results.tables.get("sites", pd.DataFrame()).get("edge_share")

    def _on_limits(self) -> list[str]:
        shares = self._edge_shares
        shut_in = [] if shares is None else shut_in_sentences(self.results.sites, self.design)
        return shut_in + edge_sentences(shares, self.design)

    def further_tables(self) -> list[Captioned]:
        return connection_table(self.results)

    def _who_does_best(self) -> list[str]:
        results, design = self.results, self.design
        titles, summary = design.titles, results.summary
        if not results.runs["survivors"].any():
            return ["No animat survived."]
        is_small = design.condition_count <= MOST_COMPARED
        sentences = (
            _by_site(results.sites, design) if "sites" in results.tables and is_small else []
        )
        if len(titles) > 1 and design.replicates >= FEWEST_PAIRS and is_small:
            has_winner = False
            for metric in ("survival", "fitness_sum"):
                found = leads(results.runs, design.swept, metric)
                has_winner |= any(each.clear for each in found)
                sentences.append(in_words(found, titles, f"the highest {metric_words(metric)}"))
            shares = self._edge_shares
            if has_winner and shares is not None and shares.max() >= NOTABLE_EDGE_SHARE:
                sentences.append(
                    "The map’s edge could have caused these differences between strategies. On a "
                    "larger map they may change."
                )
            return [*sentences, self.how_surely()]
        ordered = summary.sort_values("survival_mean", ascending=False, kind="stable")
        rows = ordered if len(ordered) <= MOST_LISTED else ordered.iloc[[0, -1]]

        def whose(row: pd.Series) -> str:
            return titles[row["strategy"]] + self.condition_words(row)

        parts = [f"{row['survival_mean']:.1%} for {whose(row)}" for _, row in rows.iterrows()]
        if rows is ordered:
            sentences.append(f"Survival is {joined(parts)}.")
        else:
            sentences.append(f"Survival ranges from {parts[0]} down to {parts[1]}.")
        if design.swept:
            best = whose(summary.loc[[summary["fitness_sum_mean"].idxmax()]].iloc[0])
            sentences.append(
                f"Total fitness is highest for {best}. This was not tested for chance."
            )
        if design.replicates < FEWEST_PAIRS and len(summary) > 1:
            sentences.append(
                "With so few replicates, a difference may be due to chance. Run more to find out."
            )
        return sentences

    def main_table(self) -> Captioned:
        results, design = self.results, self.design
        summary = results.summary
        table = summary[list(summary.columns[: list(summary).index("replicates")])].copy()
        table["survival"] = summary["survival_mean"].map("{:.1%}".format)
        for measure in (*MEASURES, *[IN_MAP_UNITS] * design.has_map_units):
            table[measure] = summary[f"{measure}_mean_mean"].map(number)
        if design.stretches:
            table["crossings per animat"] = summary["crossings_per_animat_mean"].map(number)
            table["killed on roads"] = summary["road_deaths_mean"].map("{:.1%}".format)
        caption = f"Survival, and means over survivors ({MISSING} where none survived)."
        if design.replicates > 1:
            table["n"] = summary["dispersal_mean_n"]
            caption += " n is the number of replicates in those means."
        if "kabanimat" in design.values_of("rules"):
            caption += " Under the kabanimat rules, a replicate with no survivors counts as 0."
        return caption, table

    def ranking(self) -> Captioned | None:
        if "sites" not in self.results.tables:
            return None
        table = rank_sites(self.results.sites, self.design)
        shown = table.drop(
            columns=["low", "high", "behind_the_best", "edge_could_explain"], errors="ignore"
        )
        values = table[["survival", "low", "high"]].to_numpy()
        shown["survival"] = [score_words("survival", *row) for row in values]
        shown["against the first"] = against_the_first(table)
        return "Survival from each site, with 95% intervals.", shown

    def short_tables(self, lines: int) -> list[Captioned]:
        design, summary, of_sites = self.design, self.results.summary, []
        if len(design.sites) > 1 and "sites" in self.results.tables:
            ranking = rank_sites(self.results.sites, design)
            best_first = ranking.set_index("site").loc[mean_survival(ranking).index].reset_index()
            measure = _SURVIVAL._replace(column="survival")
            over = ", as a mean over the conditions" if design.swept else ""
            table = by_strategy(best_first, ["site"], design, [measure])
            of_sites.append((f"Survival from each site{over}.", table))
            lines -= min(len(table) + 5, lines // 2)
        if not design.swept and len(summary) <= lines - 3:
            return [self.headline(), *of_sites]
        in_millions = summary["fitness_sum_mean"].max() >= 1e7
        unit = 1e6 if in_millions else 1
        fitness = Measure("total fitness", "fitness_sum_mean", lambda total: number(total / unit))
        caption = f"Survival, and total fitness{' in millions' if in_millions else ''}."
        return [by_condition(caption, summary, design, [_SURVIVAL, fitness], lines), *of_sites]


class SweepAnswer(YearAnswer):
    template = "kinds/sweep/report.html.jinja"

    def report_values(self) -> dict[str, Any]:
        from dispersal_lab.kinds.sweep.claims import checking, paper, words

        if not self.results.complete:
            return {}
        runs, design = self.results.runs, self.design
        return {
            "claims": checking.check_claims(runs, design),
            "variance": in_plain_words(checking.variance_table(runs, design)),
            "all_claims": len(paper.CLAIMS),
            "meanings": words.MEANINGS,
            "in_words": partial(
                re.sub, r"\b[a-z]+_(sum|mean)\b", lambda name: metric_words(name[0])
            ),
            "with_interval": with_interval,
        }


def _by_site(sites: pd.DataFrame, design: Design) -> list[str]:
    if sites["site"].nunique() < 2:
        return []
    ranking, by = rank_sites(sites, design), [*design.swept, "strategy"]
    ranking["strategy"] = ranking["strategy"].map(design.titles)
    found = [
        Lead(
            dict(zip(by, key, strict=True)),
            rows["site"].iloc[0],
            rows["behind_the_best"].iloc[1:].all(),
        )
        for key, rows in ranking.groupby(by, sort=False)
    ]
    means = mean_survival(ranking)
    listed = ", ".join(f"{name} ({share:.0%})" for name, share in means.head(MOST_LISTED).items())
    titles = {name: f"The site {name}" for name in design.site_names}
    measure = "mean survival" if len(found) > 1 else "survival"
    if len(means) > MOST_LISTED:
        listed += ", and so on"
    return [
        f"By {measure}, the sites rank: {listed}.",
        in_words(found, titles, "the highest survival", "site"),
    ]


ANSWER = SweepAnswer
