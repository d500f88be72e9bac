"""From what a user asked for to a checked design, and the setup that runs it."""

import logging
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from dispersal_lab.registry import Kind, kind_named
from dispersal_lab.settings import REPLICATES
from dispersal_lab.storage.design import Design
from dispersal_lab.study.draws import animal_record
from dispersal_lab.study.method import Method
from dispersal_lab.study.warning_record import recorded_warnings
from dispersal_lab.style import looks
from model.inputs.animal import read_animal
from model.inputs.maps.habitat_map import HabitatMap
from model.inputs.places.drawing import hash_of
from model.inputs.places.shapes import middle_cell
from model.inputs.strategies.strategy import BUILT_IN
from model.options import make_setup
from model.parameters import ENGINE, INPUTS, MAP_READING, OPTIONS, PARAMETERS, SEED, setting_of
from model.setup import Setup
from model.support.errors import InputError
from model.support.values import Number, is_constant, known_names

MOST_CONDITIONS = 200_000
MOST_STORED_NUMBERS = 60_000_000
STUDY_OPTIONS = ("replicates", "seed", "engine")
_INTERDEPENDENT = ("map", "size", "release", "release_radius", "animats", "steps")
_PYTHON_FILE = re.compile(
    rf"(?:\s*(?:{'|'.join(BUILT_IN)}|all)\s*[+,])*\s*(.+?\.py)(?::\w+)?\s*(?:[+,]|$)", re.IGNORECASE
)
_log = logging.getLogger("dispersal_lab")


@dataclass
class Request:
    """Options by name, not yet checked. `sweep` holds lists, and `options` single values."""

    options: dict[str, Any] = field(default_factory=dict)
    sweep: dict[str, Any] = field(default_factory=dict)
    folders: dict[str, Path] = field(default_factory=dict)  # that options' paths are relative to

    def overridden_by(self, other: "Request") -> "Request":
        replaced = {*other.options, *other.sweep}
        if replaced & {"sites", "site_coordinates"}:
            replaced |= {"sites", "site_coordinates", "encoding", "site_weights"}
        if replaced & {"coarsen", "cell_size"}:
            replaced |= {"coarsen", "cell_size"}
        if isinstance(other.options.get("landscape"), HabitatMap):  # It has been read already.
            replaced |= {"classes", *MAP_READING}

        def kept(values: dict[str, Any]) -> dict[str, Any]:
            return {name: value for name, value in values.items() if name not in replaced}

        return Request(
            kept(self.options) | other.options,
            kept(self.sweep) | other.sweep,
            kept(self.folders) | other.folders,
        )


def request_for(kind: str, options: Mapping[str, Any], sweep: Mapping[str, Any]) -> Request:
    """Return a request with its names checked and spelt in the standard way."""
    if not isinstance(sweep, Mapping):
        raise InputError('sweep maps names to lists, as in sweep={"winter": [2, 6]}.')
    known = (*PARAMETERS, *INPUTS, *STUDY_OPTIONS, *kind_named(kind).setting_names)
    options = with_dots(options, known)
    if not isinstance(to_set := options.pop("set", None) or {}, Mapping):
        raise InputError('set maps constants to values, as in set={"patient.wait": [50, 150]}.')
    request = Request(
        {k: v for k, v in known_names(options, known, constants=True).items() if v is not None},
        known_names(with_dots(sweep), known, constants=True),
    )
    for name, value in known_names(with_dots(to_set), PARAMETERS, constants=True).items():
        if name in request.options or name in request.sweep:
            raise InputError(f"{name} is given twice. Keep one.")
        several = isinstance(value, Iterable) and not isinstance(value, str)
        (request.sweep if several else request.options)[name] = value
    for name, values in list(request.sweep.items()):
        if name in request.options:
            raise InputError(f"{name} is both fixed and swept. Keep one.")
        if name == "strategy":
            request.options[name] = request.sweep.pop(name)
        elif not (_can_vary(name) or name in kind_named(kind).swept_inputs):
            raise InputError(f"{name} cannot be swept. Run one study for each value.")
        elif isinstance(values, str | Mapping) or not isinstance(values, Iterable):
            raise InputError(f"A swept {name} needs a list of values, such as [{values!r}].")
    for name, value in request.options.items():
        is_number = _can_vary(name) and isinstance(setting_of(name).kind, Number)
        if (
            is_number
            and isinstance(value, list | tuple | range)
            and not kind_named(kind).is_one_run
        ):
            raise InputError(f"{name} has several values. To try each, list them under sweep.")
    return request


def with_dots(given: Mapping[str, Any], known: Iterable[str] = OPTIONS) -> dict[str, Any]:
    """Undo TOML's reading of patient.wait as a table called patient."""
    flat: dict[str, Any] = {}
    for name, value in given.items():
        if isinstance(value, Mapping) and str(name).lower() not in (*known, "set"):
            flat |= {f"{name}.{inner}": each for inner, each in value.items()}
        else:
            flat[name] = value
    return flat


def _can_vary(name: str) -> bool:
    return name in PARAMETERS or is_constant(name)


def plan(kind: Kind, request: Request) -> tuple[Method, Setup]:
    """Check everything, before any work."""
    method_class, options = kind.method, dict(request.options)
    replicates = REPLICATES.read(options.pop("replicates", kind.replicates))
    seed, engine = (each.read(options.pop(each.name, each.default)) for each in (SEED, ENGINE))
    asked = {k: each.read(options.pop(k, each.default)) for k, each in kind.settings.items()}
    asked |= {name: options.pop(name) for name in kind.pairs if name in options}
    asked |= method_class.claimed(options)
    if isinstance(asked.get("ranges"), Mapping):
        asked["ranges"] = with_dots(asked["ranges"])

    given = {name: [options.pop(name)] for name in list(options) if _can_vary(name)} | request.sweep
    given = {name: _distinct(name, values) for name, values in given.items()}
    settings = method_class.read_settings(asked, given, generated="landscape" not in options)
    defaults = {"map": [PARAMETERS["map"].default], "winter": [PARAMETERS["winter"].default]}
    defaults |= kind.sweep
    if "landscape" in options:
        del defaults["map"]
    if "animal" in options:
        animal = options["animal"] = read_animal(
            options["animal"], request.folders.get("animal", Path())
        )
        defaults = {
            k: [animal.fixed[k]] if k in animal.fixed else v
            for k, v in defaults.items()
            if k not in animal.fitted
        }
        if (kind.shares_a_map or settings.get("together")) and not options.keys() & {
            "strategy",
            "refuse_when",
        }:
            options["strategy"] = next(iter(animal.sets))
            _log.warning(
                "One map holds one fitted strategy. This uses %s; --strategy chooses.",
                options["strategy"],
            )
    values = defaults | given
    _name_code_to_run(request)
    first = options | {name: each[0] for name, each in values.items()}
    with recorded_warnings() as warnings:
        setup = make_setup(first, request.folders)
        if kind.shares_a_map or settings.get("together"):
            setup.for_seed(seed)
        setup, settings = method_class.extended(setup, settings, first, request)

    values.setdefault("map", [setup.map_name])
    ranged = settings.get("ranges", {})
    in_order = [*PARAMETERS, *kind.swept_inputs, *sorted(filter(is_constant, values))]
    varied = {name: values[name] for name in in_order if name in values and name not in ranged}
    for name in filter(is_constant, ranged):
        setup.varied(**{name: ranged[name][0]})
    parameters = asdict((setup.for_seed(seed) if kind.is_one_run else setup).parameters)
    record = {}
    if setup.animal:
        only_seed = seed if kind.is_one_run else None
        record = animal_record(options["animal"], setup, {*given, *ranged}, only_seed)
    design = Design(
        kind=kind.name,
        seed=seed,
        replicates=replicates,
        engine=engine,
        varied=varied,
        parameters={k: v for k, v in parameters.items() if k not in varied | ranged},
        settings=settings,
        strategies=looks(setup.strategies),
        custom_code={each.name: each.fingerprint for each in setup.strategies if each.fingerprint},
        landscape=setup.habitat.description() if setup.habitat else None,
        shape=list(setup.shape),
        sites=[list(site) for site in setup.sites],
        site_names=list(setup.site_names),
        site_weights=list(setup.site_weights),
        drawn=_drawn(setup),
        animal=record,
        warnings=_not_of_the_map(warnings, setup),
        patches=_patch_cells(setup),
        stretches=[stretch_middles(setup)] * bool(setup.drawing.traced.stretches),
        counts_crowds=setup.varied(bite=0).interacts,
    )
    method = method_class(method_class.fitted(design, setup))
    _check_size(method)
    extremes = {k: v for k, v in (varied | ranged).items() if k in _INTERDEPENDENT and len(v) > 1}
    for combination in product(*extremes.values()):
        setup.varied(**dict(zip(extremes, combination, strict=True)))
    if "crossing_risk" in given and not method.design.stretches:
        raise InputError("crossing_risk is for roads. Give some with --road, or leave it out.")
    method = method_class(replace(method.design, cautions=list(method.cautions(setup))))
    for caution in method.design.cautions:
        _log.warning("Warning: %s", caution)
    return method, setup


def _not_of_the_map(warnings: list[str], setup: Setup) -> list[str]:
    """The map's description has its own."""
    notes = setup.habitat.warnings if setup.habitat else ()
    own = {f"{setup.map_name}: {note}" for note in notes}
    return [each for each in warnings if each not in own]


def _drawn(setup: Setup) -> dict[str, Any]:
    drawn, areas = setup.drawing.description(), [each for each in setup.zones if each is not None]
    if areas and setup.site_inputs:
        files = [each.sources[0].name for each in setup.site_inputs if each.sources]
        drawn["release areas"] = {"files": files, "hash": hash_of(areas)}
    return drawn


def _patch_cells(setup: Setup) -> dict[str, list[int]]:
    if not (patches := setup.drawing.patches):
        return {}
    return {
        name: list(middle_cell(cells, setup.shape[1]))
        for name, cells in zip(patches.names, patches.cells(), strict=True)
    }


def stretch_middles(setup: Setup) -> list[list[float]]:
    middles = []
    for points in setup.drawing.traced.stretches:
        along = np.cumsum([0, *np.hypot(*np.diff(points, axis=0).T)])
        middles.append(
            [round(float(np.interp(along[-1] / 2, along, axis)), 3) for axis in points.T]
        )
    return middles


def _name_code_to_run(request: Request) -> None:
    """Name the Python files that a design file brings in, since the user did not type them."""
    if "strategy" not in request.folders:
        return
    given = request.options.get("strategy")
    items = given if isinstance(given, list) else [given]
    for name in dict.fromkeys(n for item in items for n in _PYTHON_FILE.findall(str(item))):
        path = request.folders["strategy"] / Path(name).expanduser()
        _log.warning("Running the Python code in %s, which the design file names.", path)


def _distinct(name: str, values: Iterable[Any]) -> list[Any]:
    distinct: dict[Any, None] = {}
    for value in values:
        distinct[setting_of(name).kind.read(name, value)] = None
        if len(distinct) > MOST_CONDITIONS:
            raise InputError(f"{name} has more than {MOST_CONDITIONS:,} values. Give fewer.")
    if not distinct:
        raise InputError(f"{name} has no values. Give at least one.")
    return list(distinct)


def _check_size(method: Method) -> None:
    conditions = method.condition_count
    if conditions > MOST_CONDITIONS:
        raise InputError(
            f"The design has {conditions:,} conditions, over the limit of {MOST_CONDITIONS:,}. "
            "Sweep fewer values, or take fewer samples."
        )
    most = MOST_STORED_NUMBERS // (conditions * method.numbers_per_replicate)
    if method.design.replicates > most:
        raise InputError(
            f"replicates may be {most:,} at most for this design. Lower it, or split the study."
        )
