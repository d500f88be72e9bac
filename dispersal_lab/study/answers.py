"""A few computed sentences that answer each kind of study's question."""

from typing import Any

import pandas as pd

from dispersal_lab.methods.persistence import ANY, asks_about_lasting
from dispersal_lab.methods.sensitivity import seeds_follow_winter
from dispersal_lab.methods.site_search import SiteSearch
from dispersal_lab.methods.statistics import FEWEST_PAIRS
from dispersal_lab.storage.design import Design
from dispersal_lab.study.describing import clear_influences, distance_words, score_words
from dispersal_lab.study.leaders import Lead, in_words, joined, leads, where
from dispersal_lab.study.results import StudyTables
from dispersal_lab.study.site_ranking import rank_sites
from dispersal_lab.style import label_of, metric_words, value_words

UNCALIBRATED = (
    "The model is calibrated to no species. It compares places and plans under the stated "
    "assumptions, and does not forecast numbers."
)
_MOST_CONDITIONS = 300
_MOST_LISTED = 8


def answer(results: StudyTables) -> list[str]:
    design = results._design
    if not results.complete:
        return []
    kinds = {
        "evolve": _generations,
        "invasion": _invasion,
        "sensitivity": _influences,
        "sites": _search,
    }
    sentences = kinds.get(design.kind, _year)(results._corrected(), design)
    is_a_plan = design.landscape or design.sites or design.settings.get("breeding") == "pairs"
    return sentences + [UNCALIBRATED] * bool(is_a_plan)


def _titles(design: Design) -> dict[str, str]:
    return {look["name"]: look["title"] for look in design.strategies}


def _at(row: Any, design: Design) -> str:
    """Name a row's condition, after a space."""
    parts = [f"{label_of(name).lower()} {value_words(name, row[name])}" for name in design.swept]
    return f" ({', '.join(parts)})" if parts else ""


def _how_surely(design: Design) -> str:
    return (
        f"A lead counts only if it is clear at 95% over the {design.replicates:,} landscapes, "
        "allowing for the number of comparisons."
    )


def _year(results: StudyTables, design: Design) -> list[str]:
    titles, summary = _titles(design), results.summary
    if not results.runs["survivors"].any():
        return ["No animat survived."]
    is_small = design.condition_count <= _MOST_CONDITIONS
    sentences = _by_site(results.sites, design) if "sites" in results.tables and is_small else []
    if len(titles) > 1 and design.replicates >= FEWEST_PAIRS and is_small:
        for metric in ("survival", "fitness_sum"):
            found = leads(results.runs, design.swept, metric)
            sentences.append(in_words(found, titles, f"the highest {metric_words(metric)}"))
        return [*sentences, _how_surely(design)]
    ordered = summary.sort_values("survival_mean", ascending=False, kind="stable")
    rows = ordered if len(ordered) <= _MOST_LISTED else ordered.iloc[[0, -1]]
    parts = [
        f"{row['survival_mean']:.1%} for {titles[row['strategy']]}{_at(row, design)}"
        for _, row in rows.iterrows()
    ]
    sentences.append(
        f"Survival is {joined(parts) if rows is ordered else 'from ' + ' down to '.join(parts)}."
    )
    if design.swept:
        best = summary.loc[[summary["fitness_sum_mean"].idxmax()]].iloc[0]
        sentences.append(
            f"Total fitness is highest for {titles[best['strategy']]}{_at(best, design)}, without "
            "a test against the noise."
        )
    if design.replicates < FEWEST_PAIRS and len(summary) > 1:
        sentences.append("On so few landscapes a lead may be luck. Run more replicates to know.")
    return sentences


def _by_site(sites: pd.DataFrame, design: Design) -> list[str]:
    if sites["site"].nunique() < 2:
        return []
    ranking, by = rank_sites(sites, design), [*design.swept, "strategy"]
    ranking["strategy"] = ranking["strategy"].map(_titles(design))
    found = [
        Lead(
            dict(zip(by, key, strict=True)),
            rows["site"].iloc[0],
            rows["behind_the_best"].iloc[1:].all(),
        )
        for key, rows in ranking.groupby(by, sort=False)
    ]
    means = (
        ranking.groupby("site", sort=False)["survival"]
        .mean()
        .sort_values(ascending=False, kind="stable")
    )
    listed = ", ".join(f"{name} ({share:.0%})" for name, share in means.head(_MOST_LISTED).items())
    return [
        f"By survival{', on average' * (len(found) > 1)}, the sites rank: "
        f"{listed}{', and so on' * (len(means) > _MOST_LISTED)}.",
        in_words(
            found,
            {name: f"The site {name}" for name in design.site_names},
            "the highest survival",
            "site",
        ),
    ]


def _generations(results: StudyTables, design: Design) -> list[str]:
    last, titles = design.settings["generations"], _titles(design)
    table = results.persistence
    table = table[
        (table["generation"] == last)
        & (table["strategy"] == (ANY if len(titles) > 1 else design.names[0]))
    ]
    if table["lasted"].nunique() == 1:
        table = table[:1].assign(at=" in every condition" * (len(table) > 1))
    else:
        table = table if len(table) <= _MOST_LISTED else table.sort_values("chance").iloc[[0, -1]]
        table = table.assign(at=[_at(row, design) for _, row in table.iterrows()])
    parts = [f"{row.lasted} of {row.replicates} replicates{row.at}" for row in table.itertuples()]
    lasting = f"A population lasts to generation {last} in {joined(parts)}."
    if len(table) == 1:
        low, high = table[["low", "high"]].iloc[0]
        lasting += f" That is a chance of {low:.0%} to {high:.0%}, with 95% confidence."
    if last == 1:
        return ["The first generation is only the release. Run more to see who lasts."]
    if len(titles) == 1 or design.condition_count > _MOST_CONDITIONS:
        return [lasting]
    final = results.generations[results.generations["generation"] == last]
    shares = [
        in_words(leads(final, design.swept, "share"), titles, "the most births at the end"),
        _how_surely(design),
    ]
    return [lasting, *shares] if asks_about_lasting(design) else [*shares, lasting]


def _invasion(results: StudyTables, design: Design) -> list[str]:
    verdicts, sentences = results.verdicts, []
    for name, title in _titles(design).items():
        own = verdicts[verdicts["strategy"] == name]
        everywhere = [{key: row[key] for key in design.swept} for _, row in own.iterrows()]
        for verdict in ("resists invasion", "persists"):
            if some := [
                each
                for each, said in zip(everywhere, own["verdict"], strict=True)
                if said == verdict
            ]:
                sentences.append(f"{title} {verdict}{where(some, everywhere)}.")
    unclear = int((verdicts["verdict"] == "unclear").sum())
    return [
        " ".join(sentences) or "No strategy clearly resists invasion.",
        f"This holds only among {joined(list(_titles(design).values()))}, at 95% "
        "over all comparisons."
        + f" {unclear} of the {len(verdicts)} verdicts are unclear."
        * bool(unclear),
    ]


def _influences(results: StudyTables, design: Design) -> list[str]:
    sentences, titles = [], _titles(design)
    found = [
        each for each in clear_influences(results.indices, design) if each[0][-1] == "survival"
    ]
    for key, rows, note in found[:_MOST_LISTED]:
        names = [label_of(name).lower() for name in rows["parameter"][:3]]
        condition = dict(zip(design.varied, key, strict=False))
        whose = f"{titles[key[-2]]}’s survival{_at(condition, design)}"
        unjudged = (
            f"{whose} has {note}."
            if note
            else f"Nothing affects {whose} clearly more than chance does."
        )
        sentences.append(f"{whose} depends most on {', then '.join(names)}." if names else unjudged)
    if seeds_follow_winter(design):
        caveat = "Winter has no index here, and may matter most. Of the other parameters:"
        sentences.insert(0, caveat)
    return [
        *sentences,
        "Only parameters whose 95% interval is above that of chance are named. Their "
        "order may be close.",
    ]


def _search(results: StudyTables, design: Design) -> list[str]:
    sites, titles = results.sites, _titles(design)
    hopeless = [
        title
        for name, title in titles.items()
        if not (results.candidates[f"{name}_score"] > 0).any()
    ]
    if len(hopeless) == len(titles):
        return [
            "Every candidate scored nothing, so the order means nothing. Try milder assumptions."
        ]
    sentences = _first_site(sites, design)
    if hopeless and sites["score"].notna().any():
        sentences.append(
            f"{joined(hopeless)} scored nothing anywhere, so the order is that of the "
            "mean over strategies."
        )
    sentences.append(
        "The map’s edge and any missing data are a fence, which can flatter sites beside it."
    )
    if apart := SiteSearch(design).apart:
        is_cut = len(sites) < min(design.settings["top"], len(design.candidates))
        sentences.append(
            "The shortlist passes over any candidate within "
            f"{distance_words(apart, design)} of a better one"
            + (f", which leaves only {len(sites)}." if is_cut else ".")
        )
    sentences.append(f"Its values come from fresh seeds, {design.replicates} for each site.")
    if (thin := sites["replicates"] < design.replicates).any():
        sentences.append(
            f"At {thin.sum()} of the sites a strategy has survivors in fewer of them, as few as "
            f"{sites['replicates'].min()}, so their means are poorly known."
        )
    return sentences


def _first_site(sites: pd.DataFrame, design: Design) -> list[str]:
    best, metric = sites.iloc[0], design.settings["metric"]
    name = f"{metric_words(metric)}{' of the worst strategy' * (len(design.names) > 1)}"
    value = score_words(metric, best["score"], best["score_low"], best["score_high"])
    found = f"The {name} is {value} at {best['site']} (x {best['x']:.10g}, y {best['y']:.10g})"
    if pd.isna(best["score"]):
        return ["No site has survivors of every strategy to average over. Use a sum as the metric."]
    if len(design.candidates) == 1:
        return [f"{found}, the only candidate."]
    if pd.isna(best["typical"]):
        return [
            f"{found}, which ranks first. A typical candidate has no survivors to average over."
        ]
    found += f", against {score_words(metric, best['typical'])} at a typical candidate."
    among = f"Of {len(design.candidates):,} candidates,"
    if not best["beats_typical"]:
        return [f"{among} the first-ranked is not clearly better than a typical one. {found}"]
    rivals = len(sites) - 1 - int(sites["behind_the_best"].sum())
    lead = (
        f"Its lead over {rivals} of the other {len(sites) - 1} on the shortlist "
        "is within the noise."
        if rivals
        else "It is clearly ahead of the rest of the shortlist."
    )
    return [f"{among} {best['site']} ranks first. {found}", *[lead] * (len(sites) > 1)]
