"""What each scenario changes: connections first, since survival alone can mislead."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dispersal_lab.kinds.compare.compute import SHARES
from dispersal_lab.kinds.sweep.answer import YearAnswer
from dispersal_lab.kinds.sweep.connections import between_patches
from dispersal_lab.kinds.sweep.on_connections import busiest_stretch, connection_table
from dispersal_lab.study.answer import MOST_LISTED, Answer, Captioned
from dispersal_lab.study.describing import number
from dispersal_lab.study.leaders import joined
from dispersal_lab.study.site_limits import edge_sentences
from dispersal_lab.study.statistics import fewest_pairs, half_width
from dispersal_lab.study.tables import StudyTables
from dispersal_lab.style import label_of, metric_words

_MOST_NAMED = 2  # connections, for each scenario
_MOST_ROWS = 24


class ComparisonAnswer(Answer):
    main_table_ranks = True

    def findings(self) -> list[str]:
        design, sentences = self.design, []
        judged = headline_differences(self.results)
        others = [name for name in design.swept if name != "scenario"]
        groups = list(judged.groupby(["scenario", *others], sort=False))
        for key, rows in groups[:MOST_LISTED]:
            at = "".join(
                f", at {label_of(k).lower()} {v}" for k, v in zip(others, key[1:], strict=True)
            )
            sentences.append(f"{key[0]}{at}: {' '.join(self._of_scenario(rows))}")
        if len(groups) > MOST_LISTED:
            sentences.append(f"{len(groups) - MOST_LISTED} more are in differences.csv.")
        for name, rows in (
            self.results.crossings.groupby("scenario", sort=False) if design.stretches else ()
        ):
            if "road" in design.scenario_words.get(str(name), {"road"}):
                sentences.append(f"{name}: {busiest_stretch(rows, design)}")
        sentences += edge_sentences(None, design)
        if design.replicates < fewest_pairs():
            return [*sentences, f"No change can be clear with under {fewest_pairs()} replicates."]
        return [
            *sentences,
            f"Each scenario ran from the baseline’s {design.replicates} seeds. A change is named "
            "only if it is clear at 95%, allowing for the number of comparisons.",
        ]

    def _of_scenario(self, rows: pd.DataFrame) -> Iterator[str]:
        if not rows["difference"].fillna(0).any():
            yield "It changes nothing at all."
            return
        flows = rows[rows["metric"] == "reached"]
        if len(flows):
            sure = flows[flows["is_sure"]]
            sizes = (
                sure.assign(size=sure["difference"].abs())
                .groupby(["source", "target"], sort=False)["size"]
                .max()
            )
            for source, target in sizes.nlargest(_MOST_NAMED).index:
                own = flows[(flows["source"] == source) & (flows["target"] == target)]
                yield self._change(f"The share that reaches {target} from {source}", own)
            if len(sizes) > _MOST_NAMED:
                yield f"{len(sizes) - _MOST_NAMED} more connections clearly change."
            if sizes.empty:
                yield "No connection clearly changes."
        yield self._change("Survival", rows[rows["metric"] == "survival"])
        for metric in (
            ("dispersal_mean", "fitness_sum")
            if not rows["is_sure"][rows["metric"].isin(["reached", "survival"])].any()
            else ()
        ):
            if rows["is_sure"][rows["metric"] == metric].any():
                yield self._change(
                    metric_words(metric).capitalize(), rows[rows["metric"] == metric]
                )

    def _change(self, what: str, rows: pd.DataFrame) -> str:
        sure, titles = rows[rows["is_sure"]], self.design.titles
        if sure.empty:
            return f"{what} does not clearly change."
        parts = [
            f"{'rises' if row.difference > 0 else 'falls'} from {_value(row.metric, row.baseline)} "
            f"to {_value(row.metric, row.baseline + row.difference)} for {titles[row.strategy]}"
            for row in sure.itertuples()
        ]
        unsure = [titles[name] for name in rows["strategy"][~rows["is_sure"]]]
        if np.sign(sure["difference"]).nunique() > 1:
            agreement = " The strategies disagree."
        elif unsure:
            agreement = f" For {joined(unsure)} no change is clear."
        else:
            agreement = " The strategies agree." * (len(rows) > 1)
        return f"{what} {joined(parts)}.{agreement}"

    def main_table(self) -> Captioned:
        rows = headline_differences(self.results)
        flows = rows[rows["metric"] == "reached"]
        flows = flows.loc[flows["difference"].abs().nlargest(_MOST_ROWS).index.sort_values()]
        rows = pd.concat([flows[flows["difference"] != 0], rows[rows["metric"] == "survival"]])
        table = rows[
            ["scenario", *(k for k in self.design.swept if k != "scenario"), "strategy"]
        ].copy()
        table["measure"] = measure_words(rows)
        table["baseline"] = [_value("survival", each) for each in rows["baseline"]]
        table["change, in points"] = [
            f"{100 * mean:+.1f}"
            + ("" if pd.isna(low) else f" ({100 * low:+.1f} to {100 * high:+.1f})")
            for mean, low, high in rows[["difference", "low", "high"]].to_numpy(float)
        ]
        table["clear"] = np.where(rows["is_sure"], "yes", "no")
        return (
            "Changes from the baseline, with 95% intervals. differences.csv has every metric.",
            table,
        )

    def further_tables(self) -> list[Captioned]:
        return [YearAnswer(self.results).headline(), *connection_table(self.results)]


def _value(metric: str, value: float) -> str:
    return f"{max(value, 0):.1%}" if metric in SHARES else number(value)


def measure_words(rows: pd.DataFrame) -> list[str]:
    return [
        f"{row.source} to {row.target}" if row.metric == "reached" else metric_words(row.metric)
        for row in rows.itertuples()
    ]


def headline_differences(results: StudyTables) -> pd.DataFrame:
    """Return the rows that the answer may name, and whether each `is_sure` among so many."""
    rows = results.differences
    is_shown = rows["metric"].isin(["reached", "survival", "dispersal_mean", "fitness_sum"])
    if "source" in rows:
        pairs = between_patches(results.connectivity, results.design)[["source", "target"]]
        is_flow = pd.MultiIndex.from_frame(rows[["source", "target"]]).isin(
            list(pairs.itertuples(index=False, name=None))
        )
        is_shown &= is_flow | rows["source"].isna()
    rows = rows[is_shown]
    count = max(int((rows["difference"].fillna(0) != 0).sum()), 1)
    widened = half_width(1, rows["replicates"], count) / half_width(1, rows["replicates"])
    margin = (
        np.maximum(rows["high"] - rows["difference"], rows["difference"] - rows["low"]) * widened
    )
    return rows.assign(is_sure=rows["clear"].astype(bool) & (rows["difference"].abs() > margin))


ANSWER = ComparisonAnswer
