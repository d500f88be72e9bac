"""The commands, as Python functions that return pandas frames."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from dispersal_lab.kinds.run.command import carry_out_run
from dispersal_lab.results import Results, as_results
from dispersal_lab.study.design_file import prepare
from dispersal_lab.study.runner import carry_out

Location = str | Path | None
Sweep = Mapping[str, Sequence[Any]] | None


def run(
    design: Location = None,
    *,
    out: Location = None,
    tracks: int = 0,
    rasters: bool = True,
    **options: Any,
) -> Results:
    """Do one run. Its tables are `runs`, `summary`, `series`, `animats` and perhaps `tracks`.

    >>> run(map="good", strategy="smart", steps=20, seed=7).series.shape
    (21, 12)

    Args:
        design: The design.toml of an earlier run.
        out: A folder to save the tables in. `write_report` then adds the report and its figures.
        tracks: How many animats of each strategy to follow.
        rasters: With `out` and a real landscape, also save visit and settlement rasters.
        options: `seed`, `engine`, and any parameter or input in docs/reference.md.
    """
    method, setup = prepare("run", design, options, None)
    return as_results(
        carry_out_run(method, setup, out=_folder(out), tracks=tracks, rasters=rasters)
    )


def run_study(
    design: Location = None,
    *,
    sweep: Sweep = None,
    out: Location = None,
    workers: int | None = None,
    client: Any = None,
    rasters: bool = True,
    **options: Any,
) -> Results:
    """Run a study, by default the paper's. Its tables are `runs`, `summary` and perhaps `sites`.

    >>> len(run_study(map="bad", sweep={"winter": [2, 6]}, replicates=5).runs)
    30

    Args:
        design: A design file. The other arguments override it.
        sweep: Lists of values, by parameter. Every combination is run.
        out: A folder to save the tables in as they come, and to resume from. `write_report`
            then adds the report and its figures.
        workers: How many cores to use; all by default.
        client: A Dask `Client`, or a scheduler's address, to run on instead.
        rasters: With `out` and a real landscape, also save visit and settlement rasters.
        options: `replicates`, `seed`, `engine`, and one value of any parameter or input.
    """
    method, setup = prepare("study", design, options, sweep)
    return as_results(
        carry_out(method, setup, out=_folder(out), workers=workers, client=client, rasters=rasters)
    )


def run_evolution(design: Location = None, **options: Any) -> Results:
    """Run generations. Takes what `run_study` does, and the life cycle's settings.

    Its tables are `generations`, `fronts` and `persistence`.

    >>> len(run_evolution(generations=4, replicates=2).generations)
    24
    """
    return _run("evolve", design, **options)


def run_invasion(design: Location = None, **options: Any) -> Results:
    """Put each strategy, rare, into each resident. Takes what `run_evolution` does.

    Its tables are `runs`, `invasion` and `verdicts`.
    """
    return _run("invasion", design, **options)


def run_sensitivity(design: Location = None, **options: Any) -> Results:
    """Analyse sensitivity. Takes what `run_study` does, and `method`, `samples` and `ranges`.

    `ranges` is like {"dream": (1000, 100000)}. Its tables are `runs`, `indices` and `conclusions`.
    """
    return _run("sensitivity", design, **options)


def run_sites(design: Location = None, **options: Any) -> Results:
    """Search a landscape for release sites. Takes what `run_study` does, and the search's settings.

    Its tables are `sites`, best first, and `candidates`.
    """
    return _run("sites", design, **options)


def run_comparison(design: Location = None, **options: Any) -> Results:
    """Compare scenarios with a baseline. Takes what `run_study` does, and `scenarios`.

    Its tables are `differences`, `runs`, `summary`, and perhaps `connectivity` and `crossings`.

    >>> results = run_comparison(scenarios={"harsh": {"winter": 10}}, replicates=2, steps=50)
    >>> set(results.differences["scenario"])
    {'harsh'}
    """
    return _run("compare", design, **options)


def run_fit(design: Location = None, **options: Any) -> Results:
    """Fit the animat to a real animal. Takes what `run_study` does, and the evidence.

    That is `observed_tracks`, a file or a DataFrame; or `observed`, which is written like
    {"survival": (0.55, 0.05)}; or both. `ranges` is like {"rest": (0, 0.9)}. Read the table
    `verdicts` first, and then `estimates`.
    """
    return _run("fit", design, **options)


def _run(
    kind: str,
    design: Location,
    /,
    *,
    sweep: Sweep = None,
    out: Location = None,
    workers: int | None = None,
    client: Any = None,
    rasters: bool = True,
    **options: Any,
) -> Results:
    method, setup = prepare(kind, design, options, sweep)
    return as_results(
        carry_out(method, setup, out=_folder(out), workers=workers, client=client, rasters=rasters)
    )


def _folder(out: Location) -> Path | None:
    return None if out is None else Path(out).expanduser()
