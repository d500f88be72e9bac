"""Which parameters matter."""

from collections.abc import Iterator

import pandas as pd

from dispersal_lab.kinds.sensitivity.compute import NOISE, as_shown, seeds_follow_winter
from dispersal_lab.storage.design import Design
from dispersal_lab.study.answer import Answer, Captioned
from dispersal_lab.study.describing import number
from dispersal_lab.style import label_of, metric_words

_MOST_SENTENCES = 9  # three strategies on three maps


class SensitivityAnswer(Answer):
    def findings(self) -> list[str]:
        results, design = self.results, self.design
        sentences, titles = [], design.titles
        found = [
            each for each in clear_influences(results.indices, design) if each[0][-1] == "survival"
        ]
        for key, rows, note in found[:_MOST_SENTENCES]:
            names = [label_of(name).lower() for name in rows["parameter"][:3]]
            condition = dict(zip(design.varied, key, strict=False))
            whose = f"{titles[key[-2]]}’s survival{self.condition_words(condition)}"
            unjudged = (
                f"{whose} has {note}."
                if note
                else f"Nothing affects {whose} clearly more than chance does."
            )
            sentences.append(
                f"{whose} depends most on {', then '.join(names)}." if names else unjudged
            )
        if len(found) > _MOST_SENTENCES:
            sentences.append(
                f"indices.csv has the other {len(found) - _MOST_SENTENCES} results for survival."
            )
        if seeds_follow_winter(design):
            caveat = "Winter has no index here, and may matter most. Of the other parameters:"
            sentences.insert(0, caveat)
        return [
            *sentences,
            "A parameter is named only if its 95% interval is above that of chance. The order "
            "of those named is less certain.",
        ]

    def main_table(self) -> Captioned:
        results, design = self.results, self.design
        rows = []
        for key, clear, note in clear_influences(results.indices, design):
            words = ", ".join(
                f"{p} {number(v)}"
                for p, v in as_shown(clear)[["parameter", "value"]].to_numpy()[:3]
            )
            rows.append([*key, words or note or "none above chance"])
        index = "Sobol total index" if design.settings["method"] == "sobol" else "Morris mu*"
        caption = f"The parameters that matter most, and more than chance, by {index}."
        return caption, pd.DataFrame(
            rows, columns=[*design.varied, "strategy", "metric", "parameters"]
        )

    def short_tables(self, lines: int) -> list[Captioned]:
        """Keep to the main metrics, as many as there is room for."""
        design, (caption, table) = self.design, self.headline()
        count = max((lines - 3) // (design.condition_count * len(design.names)), 1)
        metrics = map(metric_words, ("survival", "fitness_sum", "dispersal_sum")[:count])
        columns = [*design.swept, "strategy", "metric", "parameters"]
        if count == 1:
            caption = caption.replace("matter most", "matter most for survival")
            columns.remove("metric")
        return [(caption, table.loc[table["metric"].isin(list(metrics)), columns])]

    def further_tables(self) -> list[Captioned]:
        table = self.results.conclusions
        table = table.assign(holds=table["holds"].map("{:.0%}".format))
        return [("The share of sampled points at which each conclusion holds.", table)]


def clear_influences(
    indices: pd.DataFrame, design: Design
) -> Iterator[tuple[tuple, pd.DataFrame, str]]:
    """Yield each condition, strategy and metric, the rows clear of the noise, and any note."""
    indices = indices[
        indices["index"].isin(["mu_star", "ST"]) & ~indices["metric"].str.endswith("_mean")
    ]
    for key, group in indices.groupby([*design.varied, "strategy", "metric"], sort=False):
        noise = group.loc[group["parameter"] == NOISE, "high"].iloc[0]
        clear = group[group["low"] > noise].sort_values("value", ascending=False)
        yield key, clear, next(iter(group["note"].dropna()), "")


ANSWER = SensitivityAnswer
