"""The class board as it is shown: ranks, ties, and a sentence."""

import re
from typing import Any

import pandas as pd

from dispersal_lab.storage.files import csv_text
from dispersal_lab.study.statistics import is_clear_lead
from dispersal_lab.web.board_file import Contents, Entry
from dispersal_lab.web.scoring import PRACTICE, papers_scores, points, summary
from dispersal_lab.web.student_rules import RULES_NAME


def ranking(contents: Contents) -> dict[str, Any]:
    """Rank on the final landscapes once all are scored, and else in practice."""
    entries, final = list(contents.entries.values()), contents.final_seeds
    bite = contents.bite
    waiting = sum(not (each.final or each.failed) for each in entries) if final else 0
    seeds = final if final and entries and not waiting else PRACTICE
    tried = [
        (_about(each, contents.hides_names), each.practice if seeds is PRACTICE else each.final)
        for each in entries
    ]
    tried += [
        ({"number": 0, "name": k, "rule": ""}, v) for k, v in papers_scores(seeds, bite).items()
    ]
    ranked = sorted(
        ((about, scores, points(scores, seeds, bite)) for about, scores in tried if scores),
        key=lambda each: -each[2].mean(),
    )
    # The leader is picked after the fact, so every pair counts as a comparison.
    comparisons, top = len(ranked) * (len(ranked) - 1) // 2, ranked[0][2]
    rows: list[dict[str, Any]] = [
        about | summary(scores, seeds, bite) | {"level": not is_clear_lead(top - own, comparisons)}
        for about, scores, own in ranked
    ]
    for row in rows:
        row["rank"] = 1 + sum(other["fitness"] > row["fitness"] for other in rows)
    return {
        "phase": "scoring" if waiting else "practice" if seeds is PRACTICE else "final",
        "closed": bool(final),
        "hidden": contents.hides_names,
        "bite": bite,
        "waiting": waiting,
        "sentence": _sentence(rows) if entries else "No rule has been entered yet.",
        "rows": rows,
        "failed": [about["name"] for about, scores in tried if not scores],
    }


def ranking_csv(shown: dict[str, Any]) -> str:
    table = pd.DataFrame(shown["rows"]).rename(columns={"level": "level_with_leader"})
    table["landscapes"] = "final" if shown["phase"] == "final" else "practice"
    if shown["bite"]:
        table["bite"] = shown["bite"]
    first = ["rank", "name", "rule", "fitness", "margin"]
    return csv_text(table[first + [name for name in table if name not in (*first, "number")]])


def _about(entry: Entry, hides_names: bool) -> dict[str, Any]:
    if not hides_names:
        return {"number": entry.number, "name": entry.label, "rule": entry.rule}
    # Students also sign their rules, as in "Ann: food < 50  # by Ann".
    rule = RULES_NAME.sub("Rule", re.sub(r"\s*#.*", "", entry.rule))
    return {"number": entry.number, "name": f"Student {entry.student}", "rule": rule}


def _sentence(rows: list[dict[str, Any]]) -> str:
    leader, *level = dict.fromkeys([rows[0]["name"], *(r["name"] for r in rows if r["level"])])
    if not level:
        return f"{leader} leads clearly."
    rivals = level[0] if len(level) == 1 else f"{len(level)} others"
    return f"{leader} is first, but its lead over {rivals} may be luck."
