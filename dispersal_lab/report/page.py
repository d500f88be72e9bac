"""report.html: one self-contained page, with its figures also as files."""

import base64
import re
from pathlib import Path

import jinja2
import pandas as pd

from dispersal_lab.figures.drawing import MOST_PANELS, all_painters, rendered
from dispersal_lab.figures.parallel import DrawingPool
from dispersal_lab.registry import kind_named
from dispersal_lab.storage.files import csv_text, write_file
from dispersal_lab.storage.folder import held_for_report
from dispersal_lab.storage.manifest import read_manifest
from dispersal_lab.storage.superseded import figure_files, set_aside
from dispersal_lab.study.answer import answer_of
from dispersal_lab.study.describing import design_rows, in_plain_words
from dispersal_lab.study.runner import OnProgress
from dispersal_lab.study.tables import read_tables

_MOST_ROWS = 300


def write_report(folder: str | Path) -> Path:
    """Build report.html and figures/ from a result folder, and return the page's path.

    A study also gets claims.csv.
    """
    with held_for_report(path := Path(folder).expanduser()):
        return draw_report(path, DrawingPool())


def draw_report(
    path: Path, drawing_pool: DrawingPool, on_progress: OnProgress | None = None
) -> Path:
    """Call this inside `held_for_report`."""
    results = read_tables(path)
    design, kind, answer = results.design, kind_named(results.design.kind), answer_of(results)
    values, sentences = answer.report_values(), answer.sentences()
    for name in kind.report_files:
        _save_table(path / name, values.get(Path(name).stem))
    painters, drawn = list(all_painters(results).values()), {}
    for place, each in drawing_pool.collect(len(painters), lambda place: rendered(painters[place])):
        drawn[place] = each
        for suffix in ("png", "pdf") if each else ():
            write_file(path / "figures" / f"{each.name}.{suffix}", getattr(each, suffix))
        if on_progress:
            on_progress(len(drawn), len(painters))
    figures = [each for _, each in sorted(drawn.items()) if each]
    set_aside(path, figure_files(path, but=[each.name for each in figures]))

    tables = [*[answer.headline()] * (not answer.main_table_ranks), *answer.further_tables()]
    if not results.complete:
        tables = [(_without_files(caption), table) for caption, table in tables]
    loader = jinja2.FileSystemLoader(Path(__file__).parents[1])
    template = jinja2.Environment(loader=loader, autoescape=True).get_template(answer.template)
    page = template.render(
        title=kind.title,
        design=design,
        design_rows=design_rows(results.method),
        complete=results.complete,
        correction=results.method.corrections(results.tables)[0],
        thinned=any(len(each) > MOST_PANELS for each in design.varied.values()),
        most_panels=MOST_PANELS,
        answer=sentences,
        note=answer.note,
        ranking=answer.headline() if answer.main_table_ranks else answer.ranking(),
        tables=[(caption, in_plain_words(table)) for caption, table in tables if not table.empty],
        most_rows=_MOST_ROWS,
        figures=figures,
        encoded=lambda png: base64.b64encode(png).decode(),
        computed_with=_computed_with(path),
        **values,
    )
    write_file(path / "report.html", page.encode())
    return path / "report.html"


def _without_files(caption: str) -> str:
    """Drop the sentences that cite a CSV file, since only a finished study writes those."""
    return " ".join(each for each in re.split(r"(?<=\.) ", caption) if ".csv" not in each)


def _save_table(path: Path, table: pd.DataFrame | None) -> None:
    if path.is_file() and (table is None or path.read_bytes() != csv_text(table).encode()):
        set_aside(path.parent, [path.name])
    if table is not None:
        write_file(path, table)


def _computed_with(folder: Path) -> list[str]:
    """Return each engine and set of versions that computed some of the runs."""
    texts = (
        f"the {each['engine']} engine, "
        + ", ".join(f"{k} {v}" for k, v in each["packages"].items())
        for each in read_manifest(folder).computations
    )
    return list(dict.fromkeys(texts))
