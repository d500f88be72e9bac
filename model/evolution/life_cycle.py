"""The settings of the life cycle, which extends the paper's single year to generations."""

from dataclasses import dataclass

from model.support.values import Choice, Number, Settings, Subset, setting


@dataclass(frozen=True, kw_only=True)
class LifeCycle(Settings):
    generations: int = setting(50, Number(1, 100_000, whole=True), "years", "Years to run.")
    territory: int = setting(
        10, Number(1, 50_000, whole=True), "cells", "Side of a breeding territory."
    )
    capacity: int = setting(
        3, Number(1, 10_000, whole=True), "", "Survivors that can breed in one territory."
    )
    fecundity: float = setting(
        8,
        Number(0.001, 100),
        "young",
        "Mean young of a breeder that ate a good cell's summer food all year, at no cost.",
    )
    inheritance: str = setting(
        "parental",
        Choice(("parental", "random")),
        "",
        "The young take their parent's strategy, or any strategy with equal chance.",
    )
    mutation: float = setting(
        0, Number(0, 1), "", "Chance that a parent's young takes another strategy."
    )
    traits: str = setting(
        "none", Subset(("dream", "levy_mu"), "none"), "", "Traits that are inherited and mutate."
    )
    trait_sd: float = setting(
        0.1, Number(0, 2), "", "SD of the change in levy_mu, and in the log of dream, at birth."
    )
    litter_by: str = setting(
        "fitness",
        Choice(("fitness", "energy", "nothing")),
        "",
        "What a breeder's number of young depends on. With nothing, each has fecundity on average.",
    )
    breeding: str = setting(
        "single",
        Choice(("single", "pairs")),
        "",
        "An animat breeds by itself, or a female needs a male in her territory.",
    )

    @property
    def parents(self) -> int:
        return 2 if self.breeding == "pairs" else 1
