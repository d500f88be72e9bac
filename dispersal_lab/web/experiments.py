"""Studies started from the page. They run in the background, and take turns."""

import base64
import logging
import threading
from collections.abc import Mapping
from typing import Any

from dispersal_lab.api import prepare
from dispersal_lab.methods.base import Method
from dispersal_lab.storage.files import csv_text
from dispersal_lab.study.describing import headline
from dispersal_lab.study.results import StudyTables
from dispersal_lab.study.runner import carry_out
from dispersal_lab.web.offer import FIELDS, OWN_MAP, Offer
from dispersal_lab.workers import usable_cores
from model.engines.running import needing_mesa
from model.evolution.life_cycle import LifeCycle
from model.setup import Setup
from model.support.errors import InputError
from model.support.values import MAPS, Choice

MOST_ANIMAT_STEPS = 3_000_000_000
MOST_RUNS = 20_000
_MESA_SLOWDOWN = 500
_MOST_WINTERS = 10
_EVOLVE_READS = ("map", "winter", "seed", "strategy", "sites")
_log = logging.getLogger("dispersal_lab")
_turn = threading.Lock()


class _Cancelled(Exception):
    pass


def plan_experiment(
    offer: Offer, settings: dict, choices: Mapping[str, Any]
) -> tuple[Method, Setup]:
    maps = [Choice((*MAPS, OWN_MAP)).read("map", name) for name in choices["maps"]]
    winters = [
        FIELDS["winter"].read(each) for each in str(choices["winters"]).replace(",", " ").split()
    ]
    if not maps or (OWN_MAP in maps and len(maps) > 1):
        raise InputError("Choose one or more generated maps, or your own map alone.")
    if not 1 <= len(winters) <= _MOST_WINTERS:
        raise InputError(f"Give from 1 to {_MOST_WINTERS} winters, such as 2, 6, 10.")
    options, seed = offer.read(settings | {"map": maps[0]})
    sweep: dict[str, list] = {"winter": winters} | ({} if OWN_MAP in maps else {"map": maps})
    options = {name: value for name, value in options.items() if name not in sweep}
    options |= {"seed": seed, "replicates": FIELDS["replicates"].read(choices["replicates"])}
    return _within_limits(*prepare("study", None, options, sweep))


def plan_evolution(
    offer: Offer, settings: dict, choices: Mapping[str, Any]
) -> tuple[Method, Setup]:
    options, seed = offer.read({name: settings[name] for name in _EVOLVE_READS if name in settings})
    for name in choices.keys() & {"replicates", *LifeCycle.table()}:
        options[name] = FIELDS[name].read(choices[name])
    return _within_limits(*prepare("evolve", None, options | {"seed": seed}, None))


def _within_limits(method: Method, setup: Setup) -> tuple[Method, Setup]:
    steps = method.steps_per_replicate() * method.condition_count * method.design.replicates
    steps *= _MESA_SLOWDOWN if needing_mesa(setup) else 1
    fixed = setup.habitat.fixed_quality if setup.habitat else None
    if method.design.kind == "evolve" and fixed is not None:
        steps *= max(1, int(fixed.max()) // 100) ** 2  # Richer cells make more young.
    if (excess := max(steps / MOST_ANIMAT_STEPS, method.run_count / MOST_RUNS)) > 1:
        raise InputError(
            f"This is {excess:,.1f} times as much as the page runs at once. Ask for fewer "
            "replicates, winters or generations, or use the command line."
        )
    return method, setup


class Experiment:
    """One study. `status` is replaced whole, so the tab's thread can read it at any time."""

    def __init__(self, method: Method, setup: Setup) -> None:
        self._cancelled = threading.Event()
        self.status: dict[str, Any] = {"phase": "waiting", "done": 0, "total": method.run_count}
        threading.Thread(target=self._work, args=(method, setup), daemon=True).start()

    def cancel(self) -> None:
        self._cancelled.set()

    def _report(self, **news: Any) -> None:
        if self._cancelled.is_set():
            raise _Cancelled
        self.status = self.status | news

    def _work(self, method: Method, setup: Setup) -> None:
        try:
            with _turn:
                self._report(phase="running")
                results = carry_out(
                    method,
                    setup,
                    workers=max(1, usable_cores() - 1),  # One core is left for those watching.
                    on_progress=lambda done, _: self._report(done=done),
                )
                self._report(phase="drawing")
                self._report(phase="finished", result=self._presented(results))
        except _Cancelled:
            self.status = {"phase": "cancelled"}
        except InputError as error:
            self.status = {"phase": "failed", "error": str(error)}
        except Exception:
            _log.exception("An experiment failed.")
            self.status = {"phase": "failed", "error": "It failed. The server’s console says why."}

    def _presented(self, results: StudyTables) -> dict[str, Any]:
        from dispersal_lab.report.drawing import encode, house_style
        from dispersal_lab.report.plates import comparison_painters

        figures = []
        with house_style():
            for plate in filter(None, (paint() for paint in comparison_painters(results).values())):
                self._report()
                image = base64.b64encode(encode(plate.figure, "png", dpi=150)).decode()
                figures.append({"title": plate.title, "caption": plate.caption, "image": image})
        caption, table = headline(results)
        return {
            "figures": figures,
            "caption": caption,
            "columns": list(table),
            "rows": table.to_numpy().tolist(),
            "files": {f"{name}.csv": csv_text(each) for name, each in results.tables.items()},
        }
