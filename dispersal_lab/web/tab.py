"""One browser tab's state, and its answers to the browser's requests."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dispersal_lab.web.experiments import Experiment, plan_evolution, plan_experiment
from dispersal_lab.web.offer import Offer
from dispersal_lab.web.uploads import read_upload
from dispersal_lab.web.watching import Watched
from model.setup import make_setup
from model.support.errors import InputError

_PLANNERS = {"experiment": plan_experiment, "evolve": plan_evolution}
_log = logging.getLogger("dispersal_lab")

Reply = tuple[dict[str, Any], list[bytes]]


class Tab:
    def __init__(self, offer: Offer) -> None:
        self._offer = offer
        self._watched: Watched | None = None
        self._experiments: dict[str, Experiment] = {}

    def answer(self, name: str, arguments: dict[str, Any], buffers: Sequence[bytes] = ()) -> Reply:
        """Call `on_<name>`. A failure becomes a message for the page."""
        try:
            return getattr(self, f"on_{name}")(*buffers, **arguments)
        except InputError as error:
            return {"error": str(error)}, []
        except Exception:
            _log.exception("The request %s failed.", name)
            return {"error": "That failed. The server’s console says why."}, []

    def close(self) -> None:
        for experiment in self._experiments.values():
            experiment.cancel()
        self._watched, self._experiments = None, {}

    @property
    def watched(self) -> Watched:
        if self._watched is None:
            raise InputError("No run is loaded. Press Reset.")
        return self._watched

    def on_start(self, settings: dict[str, Any]) -> Reply:
        options, seed = self._offer.read(settings)
        self._watched = Watched(make_setup(options), seed)
        return self._watched.opening()

    def on_advance(self, steps: int, follow: int | None, since: int) -> Reply:
        frame, places = self.watched.advance(steps)
        story = None if follow is None else self.watched.story(follow, since)
        return frame | {"story": story}, places

    def on_download(self, step: int) -> Reply:
        return {"text": self.watched.series_csv(step)}, []

    def on_upload(self, *contents: bytes, **about: Any) -> Reply:
        habitat = read_upload(about, contents)
        self._offer = replace(self._offer, habitat=habitat)
        return habitat.description(), []

    def on_begin(self, view: str, settings: dict[str, Any], choices: dict[str, Any]) -> Reply:
        planned = _PLANNERS[view](self._offer, settings, choices)
        self.on_cancel(view)
        self._experiments[view] = Experiment(*planned)
        return self.on_status(view)

    def on_status(self, view: str) -> Reply:
        experiment = self._experiments.get(view)
        return experiment.status if experiment else {"phase": "cancelled"}, []

    def on_cancel(self, view: str) -> Reply:
        if view in self._experiments:
            self._experiments.pop(view).cancel()
        return self.on_status(view)
