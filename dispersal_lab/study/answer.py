"""What every kind of study's answer.py provides, as ANSWER: its results in words and tables."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import pandas as pd

from dispersal_lab.registry import kind_named
from dispersal_lab.study.describing import in_plain_words, named_values, step_words
from dispersal_lab.study.leaders import comparisons_for_a_leader, joined
from dispersal_lab.study.statistics import fewest_pairs
from dispersal_lab.study.tables import StudyTables
from dispersal_lab.style import label_of, value_words
from model.inputs.files.counting import counted

UNCALIBRATED = (
    "The model is calibrated to no species. Use it to compare places and plans under these "
    "assumptions. It does not predict real numbers."
)
MOST_COMPARED = 300
MOST_LISTED = 8
# What a fitted animal still rests on, and the parameter whose fit replaces each assumption.
_ASSUMPTIONS = {
    "the habitat classes": None,
    "food and energy": None,
    "the seasons": "winter",
    "the risk of death": "risk",
}

Captioned = tuple[str, pd.DataFrame]


class Answer(ABC):
    note: ClassVar[str] = ""  # for the report, under its first figure
    main_table_ranks: ClassVar[bool] = False  # It then stands by the report's first figure.
    template: ClassVar[str] = "report/report.html.jinja"  # or one that extends it

    def __init__(self, results: StudyTables) -> None:
        self.results, self.design = results.corrected(), results.design

    @abstractmethod
    def findings(self) -> list[str]:
        """Answer the study's question in a few sentences, from complete results."""

    @abstractmethod
    def main_table(self) -> Captioned:
        """Return the one table that answers it."""

    def ranking(self) -> Captioned | None:
        """Return a second table, for the console and the top of the report."""
        return None

    def top_tables(self) -> list[Captioned]:
        return [each for each in (self.headline(), self.ranking()) if each]

    def short_tables(self, lines: int) -> list[Captioned]:
        """Return what the console shows if the `top_tables` need more lines than it has."""
        return self.top_tables()

    def further_tables(self) -> list[Captioned]:
        return []

    def report_values(self) -> dict[str, Any]:
        """Return what its own template needs, and its report's files by their stems."""
        return {}

    @property
    def is_a_plan(self) -> bool:
        return bool(self.design.landscape or self.design.sites or self.design.drawn)

    def sentences(self) -> list[str]:
        if not self.results.complete:
            return []
        sentences = [*self.findings(), *self._on_sharing(), *step_words(self.design)]
        if self.design.animal:
            sentences.append(self._on_the_animal())
        elif self.is_a_plan:
            sentences.append(UNCALIBRATED)
        return sentences

    def _on_the_animal(self) -> str:
        design, animal = self.design, self.design.animal
        drawn = design.drawn_parameters
        assumed = [words for words, name in _ASSUMPTIONS.items() if name not in drawn]
        if not animal["is_timed"]:
            assumed.append("the number of steps in a year")
        sentences = [f"The animal was fitted to {animal['evidence']}."]
        if drawn:
            who = "This run" if kind_named(design.kind).is_one_run else "Each replicate"
            sentences.append(f"{who} draws its {joined(drawn)} from that fit.")
        if animal["held"]:
            sentences.append(f"The fit also sets {joined(named_values(animal['held']))}.")
        sentences.append(
            "The map and the places of release do not come from the fit, so results here can "
            f"differ from the evidence. Still assumed: {joined(assumed)}."
        )
        if not animal["survival"]:
            sentences.append(
                "Survival was not fitted. Use it to compare plans, not to predict real numbers."
            )
        return " ".join(sentences)

    def _on_sharing(self) -> list[str]:
        design = self.design
        grazes = any(design.ranges.get("bite") or design.values_of("bite"))
        if len(design.names) == 1 or not (grazes or design.counts_crowds):
            return []
        if self.results.method.is_together:
            competed = ", and competed for its food" if grazes else ""
            return [f"The strategies shared one map{competed}."]
        hint = " To make them compete, add --together." if "together" in design.settings else ""
        return [f"Each strategy had the map to itself, and met only its own kind.{hint}"]

    def headline(self) -> Captioned:
        """Return the main table as text, without the parameters that never vary."""
        (caption, table), design = self.main_table(), self.design
        constant = [name for name in design.varied if name not in ("map", "winter", *design.swept)]
        return caption, in_plain_words(table.drop(columns=constant, errors="ignore")).astype(str)

    def condition_words(self, row: Any) -> str:
        """Name a row's condition, after a space."""
        parts = [
            f"{label_of(name).lower()} {value_words(name, row[name])}" for name in self.design.swept
        ]
        return f" ({', '.join(parts)})" if parts else ""

    def how_surely(self) -> str:
        design = self.design
        needed = fewest_pairs(comparisons_for_a_leader(design.condition_count, len(design.names)))
        if design.replicates < needed:
            return (
                f"With {replicates_words(design.replicates)}, even a strategy that always wins "
                f"could win by chance. For 95% confidence, this design needs --replicates {needed} "
                "or more."
            )
        return (
            f"A winner is named only with 95% confidence, from {design.replicates:,} replicates "
            "and corrected for the number of comparisons."
        )


def replicates_words(count: int) -> str:
    return counted(count, "replicate")


def answer_of(results: StudyTables) -> Answer:
    return kind_named(results.design.kind).module("answer").ANSWER(results)
