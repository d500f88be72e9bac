"""Who takes over, and whether a population lasts."""

import pandas as pd

from dispersal_lab.kinds.evolve.fronts import front_measures
from dispersal_lab.kinds.evolve.persistence import ANY, asks_about_lasting
from dispersal_lab.study.answer import (
    MOST_COMPARED,
    MOST_LISTED,
    Answer,
    Captioned,
)
from dispersal_lab.study.describing import (
    MISSING,
    number,
    score_words,
    with_interval,
    with_intervals,
)
from dispersal_lab.study.leaders import in_words, joined, leads
from dispersal_lab.study.site_limits import edge_sentences


class EvolutionAnswer(Answer):
    note = "Generations are Dispersal Lab’s extension. The paper simulates a single year."

    @property
    def is_a_plan(self) -> bool:
        return super().is_a_plan or self.design.settings["breeding"] == "pairs"

    def findings(self) -> list[str]:
        return [*self._who_lasts(), *edge_sentences(None, self.design)]

    def _who_lasts(self) -> list[str]:
        results, design = self.results, self.design
        last, titles = design.settings["generations"], design.titles
        table = results.persistence
        table = table[
            (table["generation"] == last)
            & (table["strategy"] == (ANY if len(titles) > 1 else design.names[0]))
        ]
        if table["lasted"].nunique() == 1:
            table = table[:1].assign(at=" in every condition" * (len(table) > 1))
        else:
            table = (
                table if len(table) <= MOST_LISTED else table.sort_values("chance").iloc[[0, -1]]
            )
            table = table.assign(at=[self.condition_words(row) for _, row in table.iterrows()])
        parts = [
            f"{row.lasted} of {row.replicates} replicates{row.at}" for row in table.itertuples()
        ]
        lasting = f"A population lasts to generation {last} in {joined(parts)}."
        if len(table) == 1:
            low, high = table[["low", "high"]].iloc[0]
            lasting += f" That is a chance of {low:.0%} to {high:.0%}, with 95% confidence."
        if last == 1:
            return ["The first generation is only the release. Run more to see who lasts."]
        if len(titles) == 1 or design.condition_count > MOST_COMPARED:
            return [lasting]
        final = results.generations[results.generations["generation"] == last]
        shares = [
            in_words(leads(final, design.swept, "share"), titles, "the most births at the end"),
            self.how_surely(),
        ]
        return [lasting, *shares] if asks_about_lasting(design) else [*shares, lasting]

    def main_table(self) -> Captioned:
        results, design = self.results, self.design
        generations = results.generations
        last = generations[generations["generation"] == design.settings["generations"]]
        groups = last.assign(present=last["born"] > 0).groupby(
            [*design.varied, "strategy"], sort=False
        )
        table = pd.DataFrame(
            {
                "share": groups["share"]
                .mean()
                .map(lambda x: MISSING if pd.isna(x) else f"{x:.1%}"),
                "born": groups["born"].mean().map(number),
                "present in": groups["present"].agg(lambda x: f"{x.sum()} of {len(x)}"),
            }
        )
        for trait in ("dream", "levy_mu"):
            if trait in design.settings["traits"]:
                table[trait] = groups[f"{trait}_mean"].mean().map(number)
        if design.sites:
            speeds = results.fronts[["speed_mean", "speed_low", "speed_high"]].to_numpy()
            table["front, cells a year"] = [with_interval(*row) for row in speeds]
            table["front"] = results.fronts["verdict"].to_numpy()
        return "The last generation, averaged over replicates.", table.reset_index()

    def further_tables(self) -> list[Captioned]:
        lasting = self.results.persistence
        lasting = lasting[lasting["generation"] == lasting["generation"].max()]
        values = lasting[["chance", "low", "high"]].to_numpy()
        lasting = lasting.drop(columns=["low", "high"])
        lasting["chance"] = [score_words("survival", *row) for row in values]
        caption = (
            "Front speed in cells a year over the later half of the years before the map’s edge, "
            "its change from the earlier half, and the share of new territories that touch none "
            "held before; with 95% intervals."
        )
        return [
            ("The chance of lasting to the end, with 95% intervals.", lasting),
            (caption, with_intervals(self.results.fronts, *front_measures(self.design))),
        ]


ANSWER = EvolutionAnswer
