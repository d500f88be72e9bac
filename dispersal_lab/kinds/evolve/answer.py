"""Who takes over, and whether a population lasts."""

import pandas as pd

from dispersal_lab.kinds.evolve.fronts import front_measures
from dispersal_lab.kinds.evolve.persistence import ANY, asks_about_lasting
from dispersal_lab.study.answer import (
    MOST_COMPARED,
    MOST_LISTED,
    Answer,
    Captioned,
    replicates_words,
)
from dispersal_lab.study.describing import (
    MISSING,
    number,
    score_words,
    with_interval,
    with_intervals,
)
from dispersal_lab.study.leaders import in_words, joined, leads
from dispersal_lab.study.short_tables import Measure, by_condition
from dispersal_lab.study.site_limits import edge_sentences

_CAPTION = "The last generation, averaged over replicates."


class EvolutionAnswer(Answer):
    note = "Generations are Dispersal Lab’s extension. The paper simulates a single year."

    @property
    def is_a_plan(self) -> bool:
        return super().is_a_plan or self.design.settings["breeding"] == "pairs"

    @property
    def _period(self) -> str:
        return "year" if self.design.is_a_year else "generation"

    def findings(self) -> list[str]:
        return [*self._who_lasts(), *edge_sentences(None, self.design)]

    def _last_generation(self) -> pd.DataFrame:
        table = self.results.generations
        last = table[table["generation"] == self.design.settings["generations"]]
        return last.assign(present=last["born"] > 0)

    def _traits(self) -> list[str]:
        return [each for each in ("dream", "levy_mu") if each in self.design.settings["traits"]]

    def _who_lasts(self) -> list[str]:
        design = self.design
        if design.settings["generations"] == 1:
            return ["The first generation is only the release. Run more to see who lasts."]
        lasting = self._how_often_it_lasts()
        if len(design.names) == 1 or design.condition_count > MOST_COMPARED:
            return [lasting]
        found = leads(self._last_generation(), design.swept, "share")
        shares = [in_words(found, design.titles, "the most births at the end"), self.how_surely()]
        return [lasting, *shares] if asks_about_lasting(design) else [*shares, lasting]

    def _how_often_it_lasts(self) -> str:
        design, table = self.design, self.results.persistence
        last, whole = design.settings["generations"], ANY if design.names[1:] else design.names[0]
        table = table[(table["generation"] == last) & (table["strategy"] == whole)]
        start = f"A population lasts to generation {last} in"

        def count(row: pd.Series) -> str:
            return f"{row['lasted']} of {replicates_words(row['replicates'])}"

        if table["lasted"].nunique() == 1:
            row, where = table.iloc[0], " in every condition" if len(table) > 1 else ""
            return (
                f"{start} {count(row)}{where}. That is a chance of {row['low']:.0%} to "
                f"{row['high']:.0%}, with 95% confidence."
            )
        is_short = len(table) <= MOST_LISTED
        rows = table if is_short else table.sort_values("chance").iloc[[0, -1]]
        parts = [count(row) + self.condition_words(row) for _, row in rows.iterrows()]
        if is_short:
            return f"{start} {joined(parts)}."
        return f"{start} {parts[0]} at worst, and in {parts[1]} at best."

    def main_table(self) -> Captioned:
        results, design = self.results, self.design
        groups = self._last_generation().groupby([*design.varied, "strategy"], sort=False)
        table = pd.DataFrame(
            {
                "share": groups["share"]
                .mean()
                .map(lambda x: MISSING if pd.isna(x) else f"{x:.1%}"),
                "born": groups["born"].mean().map(number),
                "present in": groups["present"].agg(lambda x: f"{x.sum()} of {len(x)}"),
            }
        )
        for trait in self._traits():
            table[trait] = groups[f"{trait}_mean"].mean().map(number)
        if design.sites:
            speeds = results.fronts[["speed_mean", "speed_low", "speed_high"]].to_numpy()
            table[f"front, cells a {self._period}"] = [with_interval(*row) for row in speeds]
            table["front"] = results.fronts["verdict"].to_numpy()
        return _CAPTION, table.reset_index()

    def short_tables(self, lines: int) -> list[Captioned]:
        design = self.design
        if not design.swept:
            return self.top_tables()
        measures = [Measure("share of births", "share", "{:.1%}".format)]
        if len(design.names) == 1:
            measures = [Measure("born", "born", number)]
            measures += [Measure(each, f"{each}_mean", number) for each in self._traits()]
        measures.append(Measure("still present", "present", "{:.0%}".format))
        return [by_condition(_CAPTION, self._last_generation(), design, measures, lines)]

    def further_tables(self) -> list[Captioned]:
        lasting = self.results.persistence
        lasting = lasting[lasting["generation"] == lasting["generation"].max()]
        values = lasting[["chance", "low", "high"]].to_numpy()
        lasting = lasting.drop(columns=["low", "high"])
        lasting["chance"] = [score_words("survival", *row) for row in values]
        caption = (
            f"The speed of the front in cells a {self._period}, with 95% intervals. It is measured "
            f"over the later half of the {self._period}s before the front nears the map’s edge. "
            "Its change is from the earlier half. An outpost is a new territory that touches no "
            "earlier one."
        )
        return [
            ("The chance of lasting to the end, with 95% intervals.", lasting),
            (caption, with_intervals(self.results.fronts, *front_measures(self.design))),
        ]


ANSWER = EvolutionAnswer
