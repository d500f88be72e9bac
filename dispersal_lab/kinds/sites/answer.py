"""Where to release, and how surely."""

import numpy as np
import pandas as pd

from dispersal_lab.kinds.sites.compute import SiteSearch
from dispersal_lab.storage.design import Design
from dispersal_lab.study.answer import Answer, Captioned
from dispersal_lab.study.describing import distance_words, score_words
from dispersal_lab.study.leaders import joined
from dispersal_lab.study.site_estimates import against_the_first
from dispersal_lab.style import metric_words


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
        sentences.append(
            "The map’s edge and any missing data are a fence, which can flatter sites beside it."
        )
        if apart := SiteSearch(design).apart:
            is_cut = len(sites) < min(design.settings["top"], len(design.candidates))
            sentences.append(
                "The shortlist passes over any candidate within "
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
        table = sites[["rank", "site"]].assign(
            **{axis: sites[axis].map("{:.10g}".format) for axis in "xy"}
        )
        table["score"] = [
            score_words(metric, *row)
            for row in sites[["score", "score_low", "score_high"]].to_numpy()
        ]
        if len(design.names) > 1:
            table["worst for"] = sites["worst_strategy"]
        table["against the first"] = against_the_first(sites)
        table["against a typical site"] = np.select(
            [sites["beats_typical"], sites["score"].isna(), sites["score_high"] < sites["typical"]],
            ["better", "no survivors", "lower"],
            "not clearly better",
        )
        return (
            f"The shortlist, by {metric_words(metric)} on fresh seeds, with 95% intervals.",
            table,
        )


def _first_site(sites: pd.DataFrame, design: Design) -> list[str]:
    best, metric = sites.iloc[0], design.settings["metric"]
    name = f"{metric_words(metric)}{' of the worst strategy' * (len(design.names) > 1)}"
    value = score_words(metric, best["score"], best["score_low"], best["score_high"])
    found = f"The {name} is {value} at {best['site']} (x {best['x']:.10g}, y {best['y']:.10g})"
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
    if not best["beats_typical"]:
        return [f"{among} the first-ranked is not clearly better than a typical one. {found}"]
    rivals = len(sites) - 1 - int(sites["behind_the_best"].sum())
    lead = (
        f"Its lead over {rivals} of the other {len(sites) - 1} on the shortlist "
        "is within the noise."
        if rivals
        else "It is clearly ahead of the rest of the shortlist."
    )
    return [f"{among} {best['site']} ranks first. {found}", *[lead] * (len(sites) > 1)]


ANSWER = SearchAnswer
