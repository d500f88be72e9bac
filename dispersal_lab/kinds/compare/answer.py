"""What each scenario changes: connections first, since survival alone can mislead."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dispersal_lab.kinds.compare.differences import (
    IN_CELLS,
    IN_MAP_UNITS,
    MAIN,
    SHARES,
    count_comparisons,
    further_metrics,
    headline_rows,
    swept_parameters,
)
from dispersal_lab.kinds.compare.scenarios import BASELINE
from dispersal_lab.kinds.sweep.answer import YearAnswer
from dispersal_lab.kinds.sweep.on_connections import busiest_stretch, connection_table
from dispersal_lab.study.answer import MOST_LISTED, Answer, Captioned
from dispersal_lab.study.describing import distance_words, number
from dispersal_lab.study.leaders import joined
from dispersal_lab.study.short_tables import Measure, by_strategy
from dispersal_lab.study.site_limits import edge_sentences
from dispersal_lab.study.statistics import fewest_pairs, half_width
from dispersal_lab.study.tables import StudyTables
from dispersal_lab.style import label_of, metric_words

_MOST_ROWS = 24


class ComparisonAnswer(Answer):
    main_table_ranks = True

    def findings(self) -> list[str]:
        design, sentences = self.design, []
        judged = headline_differences(self.results)
        others, count = swept_parameters(design), count_comparisons(judged)
        is_too_few = design.replicates < (needed := fewest_pairs(count))
        groups = list(judged.groupby(["scenario", *others], sort=False))
        for key, rows in groups[:MOST_LISTED]:
            at = "".join(
                f", at {label_of(k).lower()} {v}" for k, v in zip(others, key[1:], strict=True)
            )
            found = self._of_scenario(rows, is_too_few=is_too_few)
            sentences.append(f"{key[0]}{at}: {' '.join(found)}")
        if len(groups) > MOST_LISTED:
            sentences.append(f"{len(groups) - MOST_LISTED} more are in differences.csv.")
        if design.stretches:
            for name, rows in self.results.crossings.groupby("scenario", sort=False):
                if name == BASELINE or "road" in design.scenario_words[str(name)]:
                    sentences.append(f"{name}: {busiest_stretch(rows, design)}")
        sentences += edge_sentences(None, design)
        if is_too_few:
            why = f" among {count:,} comparisons" if count > 1 else ""
            return [
                f"There are too few replicates to show a clear change{why}. Use --replicates "
                f"{needed} or more.",
                *sentences,
            ]
        return [*sentences, "Clear means 95% confidence, corrected for the number of comparisons."]

    def _of_scenario(self, rows: pd.DataFrame, *, is_too_few: bool) -> Iterator[str]:
        if not rows["difference"].fillna(0).any():
            yield "Survival, dispersal and fitness are exactly as in the baseline."
            return
        if is_too_few:
            yield "More replicates are needed to test its changes."
            for metric in MAIN:
                yield from self._largest(rows[rows["metric"] == metric])
            return
        flows = rows[rows["metric"] == "reached"]
        if len(flows):
            sure = flows[flows["is_sure"]]
            sizes = (
                sure.assign(size=sure["difference"].abs())
                .groupby(["source", "target"], sort=False)["size"]
                .max()
            )
            if not flows["difference"].fillna(0).any():
                yield "No connection changes."
            elif sizes.empty:
                yield from self._largest(flows)
                yield "This is not clear: more replicates are needed to tell it from chance."
            else:
                source, target = sizes.idxmax()
                own = flows[(flows["source"] == source) & (flows["target"] == target)]
                yield self._change(f"The share that reaches {target} from {source}", own)
            if len(sizes) > 1:
                yield f"In all, {len(sizes)} connections clearly change."
        yield self._change("Survival", rows[rows["metric"] == "survival"])
        if rows["is_sure"][rows["metric"].isin(MAIN)].any():
            return
        for metric in further_metrics(self.design):
            own = rows[rows["metric"] == metric]
            if own["is_sure"].any():
                what = metric_words(IN_CELLS if metric == IN_MAP_UNITS else metric)
                yield self._change(what.capitalize(), own)

    def _largest(self, rows: pd.DataFrame) -> Iterator[str]:
        """Name the largest change of one main metric, so that "not clear" is not read as "none"."""
        if not (sizes := rows["difference"].fillna(0).abs()).any():
            return
        row = rows.iloc[int(sizes.argmax())]
        if row["metric"] == "reached":
            share = f"the share that reaches {row['target']} from {row['source']}"
            yield f"The largest change in a connection: {share} goes {self._from_to(row)}."
        else:
            yield f"The largest change in survival is {self._from_to(row)}."

    def _from_to(self, row: pd.Series) -> str:
        before, after = (
            self._value(row["metric"], row["baseline"] + change)
            for change in (0, row["difference"])
        )
        return f"from {before} to {after} for {self.design.titles[row['strategy']]}"

    def _value(self, metric: str, value: float) -> str:
        if metric in (IN_CELLS, IN_MAP_UNITS):
            return distance_words(float(f"{value:.4g}"), self.design)
        return f"{max(value, 0):.1%}" if metric in SHARES else number(value)

    def _change(self, what: str, rows: pd.DataFrame) -> str:
        sure, titles = rows[rows["is_sure"]], self.design.titles
        if sure.empty:
            return f"{what} does not clearly change."
        parts = []
        for rises, rows_alike in sure.groupby(sure["difference"] > 0, sort=False):
            changes = [self._from_to(row) for _, row in rows_alike.iterrows()]
            parts.append(f"{'rises' if rises else 'falls'} {joined(changes)}")
        unsure = [titles[name] for name in rows["strategy"][~rows["is_sure"]]]
        others = f" For {joined(unsure)} no change is clear." if unsure else ""
        return f"{what} {', but '.join(parts)}.{others}"

    def _table_rows(self) -> pd.DataFrame:
        """Return the connections that change most, and survival."""
        rows = headline_differences(self.results)
        flows = rows[rows["metric"] == "reached"]
        flows = flows.loc[flows["difference"].abs().nlargest(_MOST_ROWS).index.sort_values()]
        return pd.concat([flows[flows["difference"] != 0], rows[rows["metric"] == "survival"]])

    def main_table(self) -> Captioned:
        rows = self._table_rows()
        table = rows[["scenario", *swept_parameters(self.design), "strategy"]].copy()
        table["measure"] = measure_words(rows)
        table["baseline"] = [self._value("survival", each) for each in rows["baseline"]]
        table["change, in points"] = [
            f"{100 * mean:+z.1f}"
            + ("" if pd.isna(low) else f" ({100 * low:+z.1f} to {100 * high:+z.1f})")
            for mean, low, high in rows[["difference", "low", "high"]].to_numpy(float)
        ]
        caption = "Changes from the baseline in percentage points, with 95% intervals."
        if not self.results.complete:
            return caption, table
        table["clear"] = np.where(rows["is_sure"], "yes", "no")
        return f"{caption} differences.csv has every metric.", table

    def short_tables(self, lines: int) -> list[Captioned]:
        rows, shown = headline_differences(self.results), self._table_rows()
        by = ["scenario", *swept_parameters(self.design), "measure"]
        # If a measure is shown for one strategy, it is shown for all.
        shown = shown.assign(measure=measure_words(shown))[by].drop_duplicates()
        rows = shown.merge(rows.assign(measure=measure_words(rows)))
        rows["words"] = [
            f"{100 * difference:+z.1f}{'*' if is_sure else ' '}"
            for difference, is_sure in zip(rows["difference"], rows["is_sure"], strict=True)
        ]
        table = by_strategy(rows, by, self.design, [Measure("change", "words", str, "first")])
        return [("Changes from the baseline, in percentage points. * marks a clear change.", table)]

    def further_tables(self) -> list[Captioned]:
        caption, table = YearAnswer(self.results).headline()
        if place := self.design.georeference:
            with_unit = {metric_words("dispersal_map_units"): f"dispersal ({place.unit})"}
            table = table.drop(columns="dispersal").rename(columns=with_unit)
        return [(caption, table), *connection_table(self.results)]


def measure_words(rows: pd.DataFrame) -> list[str]:
    return [
        f"{row.source} to {row.target}" if row.metric == "reached" else metric_words(row.metric)
        for row in rows.itertuples()
    ]


def headline_differences(results: StudyTables) -> pd.DataFrame:
    """Return the rows that the answer may name, and whether each `is_sure` among so many."""
    rows = headline_rows(results.differences, results.tables.get("connectivity"), results.design)
    if "clear_among_all" in rows:
        return rows.assign(is_sure=rows["clear_among_all"].astype(bool))
    # Without each replicate's change, the exact test can only be asked for enough of them.
    count, replicates = count_comparisons(rows), rows["replicates"]
    margin = np.maximum(rows["high"] - rows["difference"], rows["difference"] - rows["low"])
    margin *= half_width(1, replicates, count) / half_width(1, replicates)
    is_large = (rows["difference"].abs() > margin) & (replicates >= fewest_pairs(count))
    return rows.assign(is_sure=rows["clear"].astype(bool) & is_large)


ANSWER = ComparisonAnswer
