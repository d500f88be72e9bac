"""Strategies of one's own. Try: dispersal study --strategy all,examples/strategies.py:Settler"""

from agents import Animat


class Settler(Animat):
    """A Dreamer that turns Smart once it has settled."""

    def refuses(self, target):
        if self.refusals == 0:
            return self.hope < self.food
        return target < self.stratum


class Cautious(Animat):
    """Roams like Random while it has reserves, and turns Smart when they run low."""

    reserve = 2000

    def refuses(self, target):
        return self.energy < self.reserve and target < self.stratum


class Sociable(Animat):
    """Lingers in company. It looks at other animats, so it runs on Mesa."""

    def refuses(self, target):
        company = self.model.grid.get_cell_list_contents([self.pos])
        return len(company) > 1 and self.chance < 0.9


class Patient(Animat):
    """Climbs like Smart, then rests on a nearly perfect cell. It beats all three of the paper's."""

    wait = 150
    bar = 95

    def refuses(self, target):
        return target < self.stratum or (
            self.age > self.wait and self.food >= self.bar * self.season
        )
