"""The paper's three strategies."""

from agents import rules
from agents.animat import Animat


class Random(Animat):
    """Goes wherever its walk leads (Algorithm 2)."""

    def refuses(self, target: int) -> bool:
        return False


class Smart(Animat):
    """Never enters a stratum worse than its own (Algorithm 3)."""

    def refuses(self, target: int) -> bool:
        return rules.steps_down(self.stratum, target)


class Dreamer(Animat):
    """Searches until its own cell beats its fading hope; winter can undo that (Algorithm 4)."""

    pauses_when_refusing = True

    def refuses(self, target: int) -> bool:
        return rules.is_content(self.hope, self.food)
