"""Who resists invasion."""

from itertools import compress

from dispersal_lab.kinds.evolve.answer import EvolutionAnswer
from dispersal_lab.study.answer import Answer, Captioned
from dispersal_lab.study.describing import with_intervals
from dispersal_lab.study.leaders import joined, where
from dispersal_lab.study.statistics import fewest_pairs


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
        unclear = int((verdicts["verdict"] == "unclear").sum())
        return [
            " ".join(sentences) or "No strategy clearly resists invasion.",
            f"This holds only among {joined(list(design.titles.values()))}, at 95% "
            "over all comparisons."
            + f" {unclear} of the {len(verdicts)} verdicts are unclear." * bool(unclear)
            + f" A clear one needs {fewest_pairs()} replicates or more."
            * (design.replicates < fewest_pairs()),
        ]

    def main_table(self) -> Captioned:
        table = self.results.verdicts.copy()
        table["persisted_alone"] = table["persisted_alone"].map("{:.0%}".format)
        return "Each strategy as the resident.", table

    def further_tables(self) -> list[Captioned]:
        caption = (
            "Young per invader, with 95% intervals; and its advantage over the resident’s own "
            "kind, with intervals that all hold together at 95%. Verdicts rest on the advantage."
        )
        return [(caption, with_intervals(self.results.invasion, "growth", "advantage"))]


ANSWER = InvasionAnswer
