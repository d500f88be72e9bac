"""What every kind of study's answer.py provides, as ANSWER: its results in words and tables."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import pandas as pd

from dispersal_lab.registry import kind_named
from dispersal_lab.study.describing import in_plain_words, step_words
from dispersal_lab.study.leaders import comparisons_for_a_leader, joined
from dispersal_lab.study.statistics import fewest_pairs
from dispersal_lab.study.tables import StudyTables
from dispersal_lab.style import label_of, value_words

UNCALIBRATED = (
    "The model is calibrated to no species. It compares places and plans under the stated "
    "assumptions, and does not forecast numbers."
)
MOST_COMPARED = 300
MOST_LISTED = 8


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
        return [
            *self.findings(),
            *self._on_sharing(),
            *step_words(self.design),
            *(self._on_the_animal() if self.design.animal else [UNCALIBRATED] * self.is_a_plan),
        ]

    def _on_the_animal(self) -> list[str]:
        animal = self.design.animal
        fitted = [
            name for name in animal["fitted"] if name not in ("season_length", "initial_energy")
        ]
        assumed = [
            "the habitat classes",
            "food and energy",
            "the seasons",
            "the number of steps in a year",
            "the risk of death",
        ]
        assumed = [
            words
            for words, name in zip(assumed, ("", "", "winter", "steps", "risk"), strict=True)
            if name not in fitted
        ]
        survival = (
            ""
            if animal["survival"]
            else " It was not fitted to survival, so use that only to compare."
        )
        return [
            f"The animal was fitted to {animal['evidence']}. Each replicate draws its "
            f"{joined(fitted) if fitted else 'parameters'} from that fit. Still assumed: "
            f"{joined(assumed)}.{survival}"
        ]

    def _on_sharing(self) -> list[str]:
        design = self.design
        grazes = any(design.ranges.get("bite") or design.values_of("bite"))
        if len(design.names) == 1 or not (grazes or design.counts_crowds):
            return []
        if self.results.method.is_together:
            return [f"The strategies shared one map{', and competed for its food' * grazes}."]
        hint = " To make them compete, add --together." * ("together" in design.settings)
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
                f"With {design.replicates} replicates, even a lead in every one could be luck. "
                f"To call one clear at 95%, this design needs --replicates {needed} or more."
            )
        return (
            f"A lead counts only if it is clear at 95% over the {design.replicates:,} "
            "landscapes, allowing for the number of comparisons."
        )


def answer_of(results: StudyTables) -> Answer:
    return kind_named(results.design.kind).module("answer").ANSWER(results)
