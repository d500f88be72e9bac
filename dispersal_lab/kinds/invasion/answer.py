"""Who resists invasion."""

import re
from itertools import compress

from dispersal_lab.kinds.evolve.answer import EvolutionAnswer
from dispersal_lab.study.answer import Answer, Captioned
from dispersal_lab.study.describing import with_intervals
from dispersal_lab.study.leaders import joined, where
from dispersal_lab.study.short_tables import Measure, by_strategy
from dispersal_lab.study.statistics import fewest_pairs

_CAPTION = "Each strategy as the resident."


class InvasionAnswer(Answer):
    note = EvolutionAnswer.note

    def findings(self) -> list[str]:
        results, design = self.results, self.design
        verdicts, sentences = results.verdicts, []
        for name, title in design.titles.items():
            own = verdicts[verdicts["strategy"] == name]
            everywhere = [{key: row[key] for key in design.swept} for _, row in own.iterrows()]
            for verdict in ("resists invasion", "persists"):
                if some := list(compress(everywhere, own["verdict"] == verdict)):
                    sentences.append(f"{title} {verdict}{where(some, everywhere)}.")
        limits = (
            f"This holds only among {joined(list(design.titles.values()))}, with 95% confidence "
            "over all comparisons."
        )
        if unclear := int((verdicts["verdict"] == "unclear").sum()):
            limits += (
                f" {unclear} of the {len(verdicts)} verdicts {'are' if unclear > 1 else 'is'} "
                "unclear."
            )
        if design.replicates < fewest_pairs():
            limits += f" A clear verdict needs {fewest_pairs()} replicates or more."
        return [" ".join(sentences) or "No strategy clearly resists invasion.", limits]

    def main_table(self) -> Captioned:
        table = self.results.verdicts.copy()
        table["persisted_alone"] = table["persisted_alone"].map("{:.0%}".format)
        return _CAPTION, table

    def short_tables(self, lines: int) -> list[Captioned]:
        design = self.design

        def briefly(verdict: str) -> str:
            """Of three strategies, two invaders need no names."""
            by_both = len(design.names) == 3 and re.fullmatch(r"invaded by \w+ and \w+", verdict)
            return "invaded by both" if by_both else verdict

        measure = Measure("resident", "verdict", briefly, "first")
        by = design.swept or ["map"]
        return [(_CAPTION, by_strategy(self.results.verdicts, by, design, [measure]))]

    def further_tables(self) -> list[Captioned]:
        caption = (
            "Growth is the young per invader, with 95% intervals. The advantage is that growth "
            "minus the growth of newcomers of the resident’s own strategy. Its intervals are "
            "corrected for the number of comparisons. The verdicts use the advantage."
        )
        return [(caption, with_intervals(self.results.invasion, "growth", "advantage"))]


ANSWER = InvasionAnswer
