"""The commands that run the model, and `dispersal report`."""

import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from dispersal_lab.figures.parallel import DrawingPool, open_drawing_pool
from dispersal_lab.registry import Kind, Pairs, kind_named
from dispersal_lab.settings import WORKERS
from dispersal_lab.workers import usable_cores
from model.parameters import PARAMETERS, setting_of
from model.support.errors import InputError
from model.support.values import Subset, is_constant


def study(arguments: Namespace) -> None:
    """Serve the command of any kind of study."""
    kind = kind_named(arguments.kind)
    options, sweep = _options_and_sweep(kind, arguments)
    if kind.is_one_run:
        for name in sweep:
            raise InputError(f"A run takes one value of {name}. To sweep it, use: dispersal study")
        kind.module("command").main(arguments, options)
        return
    workers = _workers(arguments)
    cores, started = min(workers, usable_cores()), time.perf_counter()
    with open_drawing_pool(
        _cores_for_helpers(arguments, cores), about_to_run=kind.name
    ) as drawing_pool:
        from dispersal_lab.storage.folder import default_folder
        from dispersal_lab.study import console
        from dispersal_lab.study.design_file import prepare
        from dispersal_lab.study.runner import carry_out

        method, setup = prepare(kind.name, arguments.design, options, sweep)
        print(console.design_text(method))
        if arguments.dry_run:
            print(console.estimate_text(method, setup, cores))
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
        print(f"\n{console.results_text(results)}\n")
        if not arguments.no_report:
            _write_report(out, drawing_pool)
    print(f"Done in {console.duration(time.perf_counter() - started)}. {console.files_text(out)}")
    print(f"\n{console.answer_text(results)}")


def _workers(arguments: Namespace) -> int:
    return usable_cores() if arguments.workers is None else WORKERS.read(arguments.workers)


def _cores_for_helpers(arguments: Namespace, cores: int) -> int:
    """Helpers draw the report. With no report, one is still wanted to share the first compiling."""
    if not (arguments.no_report or arguments.dry_run):
        return cores
    from model.support.compiling import is_first_use

    return min(cores, 2) if is_first_use() else 1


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


def report(arguments: Namespace) -> None:
    with open_drawing_pool(min(_workers(arguments), usable_cores())) as drawing_pool:
        print(f"The report is {_write_report(Path(arguments.folder).expanduser(), drawing_pool)}")


def _write_report(folder: Path, drawing_pool: DrawingPool) -> Path:
    from dispersal_lab.storage.folder import held_for_report

    with held_for_report(folder):  # The helpers read the folder too, so they begin inside.
        drawing_pool.begin(folder)
        from dispersal_lab.report.page import draw_report

        with _progress_bar("figures") as show:
            return draw_report(folder, drawing_pool, show)


def _options_and_sweep(kind: Kind, arguments: Namespace) -> tuple[dict[str, Any], dict[str, list]]:
    """Split lists from single values, and check the parameters before the slow imports."""
    options, sweep = dict(arguments.options), {}
    for text in arguments.set or ():
        name, equals, listed = text.partition("=")
        if not (equals and is_constant(name := name.strip().lower())):
            raise InputError(f"--set is written like patient.wait=50,150, not '{text}'.")
        if name in options:
            raise InputError(f"{name} is set twice. Keep one; commas sweep it.")
        options[name] = listed
    for name in [
        name for name in options if name in (*PARAMETERS, *kind.swept_inputs) or is_constant(name)
    ]:
        about = setting_of(name)
        is_one_value = kind.is_one_run and isinstance(about.kind, Subset)
        parts = [options[name]] if is_one_value else options[name].split(",")
        values = [about.read(part) for part in parts]
        if len(values) > 1:
            sweep[name] = values
            del options[name]
    for setting, (flag, _, example, _) in kind.pairs.items():
        for text in getattr(arguments, setting) or ():
            name, equals, value = text.partition("=")
            if not equals:
                raise InputError(f"{flag} is written like {example}, not '{text}'.")
            options.setdefault(setting, Pairs()).add(name, value)
    return options, sweep
