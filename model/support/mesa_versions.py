"""Mesa's habits and the differences between its versions, so that the model need not know."""

import warnings
from typing import Any

import mesa

BATCH_RUN_IS_ONE_STEP_BEHIND = tuple(map(int, mesa.__version__.split(".")[:2])) < (3, 5)
"""Before Mesa 3.5, batch_run looks for the state after n steps in place n - 1."""


class PortableModel(mesa.Model):
    """A model whose agents' ids stay unique in a copy, as they do from Mesa 3.5."""

    _last_id = 0

    def __setattr__(self, name: str, value: Any) -> None:
        # Mesa's examples keep parameters on the model itself, and users change them there.
        fixed = getattr(vars(self).get("parameters"), "__dict__", {})
        if name != "steps" and name in fixed and str(value) != str(fixed[name]):
            warnings.warn(
                f"Setting model.{name} does not change the run. Give {name}= to the model, or "
                f"write model.parameters = dataclasses.replace(model.parameters, {name}=...).",
                stacklevel=2,
            )
        super().__setattr__(name, value)

    def register_agent(self, agent: mesa.Agent) -> None:
        super().register_agent(agent)
        agent.unique_id = self._last_id = self._last_id + 1


def scenario_values(scenario: Any) -> dict[str, Any]:
    """Return the values in a Scenario, which the SolaraViz of Mesa 3.5 passes at every Reset."""
    values = {} if scenario is None else scenario.to_dict()
    return {name: value for name, value in values.items() if value is not None}
