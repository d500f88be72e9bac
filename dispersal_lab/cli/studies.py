"""The commands that run the model, and `dispersal report`."""

import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from dispersal_lab.cli.saving import named, save_new
from dispersal_lab.report.studio import Studio, open_studio
from dispersal_lab.settings import WORKERS
from dispersal_lab.workers import usable_cores
from model.parameters import PARAMETERS, setting_of
from model.support.errors import InputError
from model.support.values import Subset, is_constant


def study(arguments: Namespace) -> None:
    """Serve `study`, `evolve`, `sensitivity` and `sites`, which differ only in their method."""
    options, sweep = _options_and_sweep(arguments)
    workers = usable_cores() if arguments.workers is None else WORKERS.read(arguments.workers)
    cores, started = min(workers, usable_cores()), time.perf_counter()
    with open_studio(
        1 if arguments.no_report or arguments.dry_run else cores, compiling=True
    ) as studio:
        from dispersal_lab.api import prepare
        from dispersal_lab.cli import tables
        from dispersal_lab.storage.folder import default_folder
        from dispersal_lab.study.runner import carry_out

        kind = "invasion" if getattr(arguments, "invasion", False) else arguments.command
        method, setup = prepare(kind, arguments.design, options, sweep)
        print(tables.design_text(method))
        if arguments.dry_run:
            print(tables.estimate_text(method, setup, cores))
            return

        out = Path(arguments.out).expanduser() if arguments.out else default_folder(method.design)
        with _progress_bar("runs") as show:
            results = carry_out(
                method,
                setup,
                out=out,
                workers=workers,
                client=arguments.scheduler,
                on_progress=show,
                rasters=not getattr(arguments, "no_rasters", False),
            )
        print(f"\n{tables.results_text(results)}\n")
        if not arguments.no_report:
            _write_report(out, studio)
    print(f"Done in {tables.duration(time.perf_counter() - started)}. {tables.files_text(out)}")
    print(f"\n{tables.answer_text(results)}")


@contextmanager
def _progress_bar(unit: str) -> Iterator[Callable[[int, int], None]]:
    """The bar appears with the first news, so that notices come before it."""
    from tqdm import tqdm

    with ExitStack() as stack:
        bars: list[tqdm] = []

        def show(done: int, total: int) -> None:
            if not bars:
                bar = tqdm(total=total, initial=done, unit=f" {unit}", mininterval=0.5, ncols=80)
                bars.append(stack.enter_context(bar))
            bars[0].update(done - bars[0].n)
            if done == total:
                bars[0].close()

        yield show


def run(arguments: Namespace) -> None:
    options, sweep = _options_and_sweep(arguments)
    for name in sweep:
        raise InputError(f"A run takes one value of {name}. To sweep it, use: dispersal study")
    if arguments.tracks and not arguments.out:
        raise InputError("--tracks needs a folder to save them in. Add --out DIR.")

    gif = arguments.animation and named(arguments.animation, "--animation", (".gif",))

    from dispersal_lab import api
    from dispersal_lab.cli import tables

    method, setup = api.prepare("run", arguments.design, options, None)
    results = api.run_prepared(
        method, setup, arguments.out, arguments.tracks, not arguments.no_rasters
    )
    print(f"Seed {results.runs['seed'][0]}\n\n{tables.results_text(results)}")
    if results.folder:
        print(f"\n{tables.files_text(results.folder)}")
    if gif:
        from dispersal_lab.report.animation import animation

        save_new(gif, animation(setup, method.design.seed, method.design.engine))
        print(f"Saved {gif}")
    print(f"\n{tables.answer_text(results)}")


def report(arguments: Namespace) -> None:
    with open_studio(usable_cores()) as studio:
        print(f"The report is {_write_report(Path(arguments.folder).expanduser(), studio)}")


def _write_report(folder: Path, studio: Studio) -> Path:
    studio.begin(folder)
    from dispersal_lab.report.page import draw_report

    with _progress_bar("figures") as show:
        return draw_report(folder, studio, show)


def _options_and_sweep(arguments: Namespace) -> tuple[dict[str, Any], dict[str, list]]:
    """Split lists from single values, and check the parameters before the slow imports."""
    options, sweep = dict(arguments.options), {}
    for text in arguments.set or ():
        name, equals, listed = text.partition("=")
        if not (equals and is_constant(name := name.strip().lower())):
            raise InputError(f"--set is written like patient.wait=50,150, not '{text}'.")
        if name in options:
            raise InputError(f"{name} is set twice. Keep one; commas sweep it.")
        options[name] = listed
    for name in [name for name in options if name in PARAMETERS or is_constant(name)]:
        about = setting_of(name)
        is_one_value = arguments.command == "run" and isinstance(about.kind, Subset)
        parts = [options[name]] if is_one_value else options[name].split(",")
        values = [about.read(part) for part in parts]
        if len(values) > 1:
            sweep[name] = values
            del options[name]
    for text in getattr(arguments, "range", None) or ():
        name, equals, ends = text.partition("=")
        if not equals:
            raise InputError(f"--range is written like dream=1000:100000, not '{text}'.")
        options.setdefault("ranges", {})[name] = ends
    return options, sweep
