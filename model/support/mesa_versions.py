"""What differs between Mesa 3.3 and 3.5, so that the model need not know."""

from typing import Any

import mesa


class PortableModel(mesa.Model):
    """A model whose agents' ids stay unique in a copy, as they do from Mesa 3.5."""

    _last_id = 0

    def register_agent(self, agent: mesa.Agent) -> None:
        super().register_agent(agent)
        agent.unique_id = self._last_id = self._last_id + 1


def scenario_values(scenario: Any) -> dict[str, Any]:
    """Return the values in a Scenario, which the SolaraViz of Mesa 3.5 passes at every Reset."""
    values = {} if scenario is None else scenario.to_dict()
    return {name: value for name, value in values.items() if value is not None}
