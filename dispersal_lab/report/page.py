"""report.html: one self-contained page, with its figures also as files."""

import base64
import re
from functools import partial
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from dispersal_lab.claims.checking import check_claims, variance_table
from dispersal_lab.claims.paper import CLAIMS
from dispersal_lab.claims.words import MEANINGS
from dispersal_lab.methods import METHODS
from dispersal_lab.methods.fronts import front_measures
from dispersal_lab.report.drawing import MOST_PANELS, rendered
from dispersal_lab.report.plates import all_painters
from dispersal_lab.report.studio import Studio
from dispersal_lab.storage.files import csv_text, write_file
from dispersal_lab.storage.manifest import read_manifest
from dispersal_lab.storage.superseded import figure_files, set_aside
from dispersal_lab.study.answers import answer
from dispersal_lab.study.corrections import corrections
from dispersal_lab.study.describing import (
    design_rows,
    headline,
    in_plain_words,
    score_words,
    site_table,
    with_interval,
)
from dispersal_lab.study.results import StudyTables, read_tables
from dispersal_lab.study.runner import OnProgress
from dispersal_lab.style import metric_words

_TITLES = {
    "study": "Dispersal study",
    "run": "Dispersal run",
    "evolve": "Evolution of dispersal",
    "invasion": "Invasion analysis",
    "sensitivity": "Sensitivity analysis",
    "sites": "Where to release",
}
_MOST_ROWS = 300
_COLUMN_NAME = re.compile(r"\b[a-z]+_(sum|mean)\b")


def write_report(folder: str | Path) -> Path:
    """Build report.html and figures/ from a result folder, and return the page's path.

    A study also gets claims.csv.
    """
    return draw_report(Path(folder).expanduser(), Studio())


def draw_report(path: Path, studio: Studio, on_progress: OnProgress | None = None) -> Path:
    results = read_tables(path)
    design, warning = results._design, corrections(results._design, results.tables)[0]
    results = results._corrected()
    claims, sentences = _save_claims(results, path), answer(results)
    painters, drawn = list(all_painters(results).values()), {}
    for place, each in studio.collect(len(painters), lambda place: rendered(painters[place])):
        drawn[place] = each
        for kind in ("png", "pdf") if each else ():
            write_file(path / "figures" / f"{each.name}.{kind}", getattr(each, kind))
        if on_progress:
            on_progress(len(drawn), len(painters))
    figures = [each for _, each in sorted(drawn.items()) if each]
    set_aside(path, figure_files(path, but=[each.name for each in figures]))

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True
    )
    page = environment.get_template("report.html.jinja").render(
        title=_TITLES[design.kind],
        design=design,
        design_rows=design_rows(METHODS[design.kind](design)),
        complete=results.complete,
        correction=warning,
        thinned=any(len(values) > MOST_PANELS for values in design.varied.values()),
        most_panels=MOST_PANELS,
        answer=sentences,
        ranking=_ranking(results),
        tables=[(caption, in_plain_words(table)) for caption, table in _tables(results)],
        most_rows=_MOST_ROWS,
        figures=figures,
        encoded=lambda png: base64.b64encode(png).decode(),
        claims=claims,
        has_claims=claims is not None and not claims.empty,
        in_words=partial(_COLUMN_NAME.sub, lambda name: metric_words(name[0])),
        all_claims=len(CLAIMS),
        meanings=MEANINGS,
        variance=None if claims is None else in_plain_words(variance_table(results.runs, design)),
        with_interval=with_interval,
        computed_with=_computed_with(path),
    )
    write_file(path / "report.html", page.encode())
    return path / "report.html"


def _save_claims(results: StudyTables, path: Path) -> pd.DataFrame | None:
    claims = None
    if results._design.kind == "study" and results.complete:
        claims = check_claims(results.runs, results._design)
    saved = path / "claims.csv"
    if saved.is_file() and (claims is None or saved.read_bytes() != csv_text(claims).encode()):
        set_aside(path, [saved.name])
    if claims is not None:
        write_file(saved, claims)
    return claims


def _computed_with(folder: Path) -> list[str]:
    """Return each engine and set of versions that computed some of the runs."""
    texts = (
        f"the {each['engine']} engine, "
        + ", ".join(f"{k} {v}" for k, v in each["packages"].items())
        for each in read_manifest(folder).computations
    )
    return list(dict.fromkeys(texts))


def _ranking(results: StudyTables) -> tuple[str, pd.DataFrame] | None:
    if results._design.kind == "sites":
        return headline(results)
    return site_table(results) if "sites" in results.tables else None


def _tables(results: StudyTables) -> list[tuple[str, pd.DataFrame]]:
    return [] if results._design.kind == "sites" else [headline(results), *_further_tables(results)]


def _further_tables(results: StudyTables) -> list[tuple[str, pd.DataFrame]]:
    kind = results._design.kind
    if kind == "evolve":
        caption = (
            "Front speed in cells a year over the later half of the years before the map’s edge, "
            "its change from the earlier half, and the share of new territories that touch none "
            "held before; with 95% intervals."
        )
        lasting = results.persistence
        lasting = lasting[lasting["generation"] == lasting["generation"].max()]
        chances = [
            score_words("survival", *row) for row in lasting[["chance", "low", "high"]].to_numpy()
        ]
        return [
            (
                "The chance of lasting to the end, with 95% intervals.",
                lasting.drop(columns=["low", "high"]).assign(chance=chances),
            ),
            (caption, _intervals(results.fronts, *front_measures(results._design))),
        ]
    if kind == "invasion":
        caption = (
            "Young per invader, with 95% intervals; and its advantage over the resident’s own "
            "kind, with intervals that all hold together at 95%. Verdicts rest on the advantage."
        )
        return [(caption, _intervals(results.invasion, "growth", "advantage"))]
    if kind == "sensitivity":
        table = results.conclusions.assign(holds=results.conclusions["holds"].map("{:.0%}".format))
        return [("The share of sampled points at which each conclusion holds.", table)]
    return []


def _intervals(table: pd.DataFrame, *names: str) -> pd.DataFrame:
    shown: Any = table[[column for column in table.columns if not column.startswith(names)]].copy()
    for name in names:
        values = table[[f"{name}_mean", f"{name}_low", f"{name}_high"]].to_numpy()
        shown[name] = [with_interval(*row) for row in values]
    return shown.assign(replicates=table[f"{names[0]}_n"])
