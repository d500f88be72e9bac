"""Whether the animat fits the animal; and only then, what was learnt."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dispersal_lab.kinds.fit.compute import Fit
from dispersal_lab.kinds.fit.inference import LEVEL
from dispersal_lab.kinds.fit.lineup import TITLE, real_place
from dispersal_lab.kinds.fit.meanings import is_used, unit_of
from dispersal_lab.kinds.fit.priors import STEP_MINUTES
from dispersal_lab.kinds.fit.range_ends import pressed_end
from dispersal_lab.study.answer import Answer, Captioned
from dispersal_lab.study.describing import number, with_interval
from dispersal_lab.study.leaders import joined

_MOST_MISSES = 4
_CLOSE_CALL = (0.015, 0.12)  # Between seeds, p moves by about this much round 0.05.
_KEY = "with 90% intervals. * means that the evidence says little or nothing."


class FitAnswer(Answer):
    main_table_ranks = True

    def sentences(self) -> list[str]:
        return self.findings() if self.results.complete else []

    def findings(self) -> list[str]:
        design, verdicts, fit = self.design, self.results.verdicts, Fit(self.design)
        fitting = verdicts["strategy"][verdicts["fits"]].tolist()
        sentences = self._verdict(fitting, fit.evidence)
        if close := verdicts["strategy"][verdicts["p"].between(*_CLOSE_CALL)].tolist():
            sentences.append(
                f"For {self._titles(close)}, p is near {LEVEL}, so another seed could give the "
                "opposite verdict."
            )
        sentences += [self._misses(name) for name in design.names if name not in fitting]
        sentences += [sentence for name in fitting for sentence in self._learnt(name)]
        sentences += self._on_units(fitting) + self._on_range_ends(fitting)
        if "tracks" in design.settings and "survival" not in fit.figures:
            sentences.append(
                "Tracks say nothing about survival. Add --observed survival=VALUE+-SE to fit that."
            )
        return sentences

    def _on_units(self, fitting: list[str]) -> list[str]:
        design = self.design
        units = [
            f"{name} is {unit}"
            for name in design.ranges
            if (unit := unit_of(name, design)) and any(is_used(name, s, design) for s in fitting)
        ]
        return [f"Units: {'; '.join(units)}."] if units else []

    def _titles(self, names: list[str]) -> str:
        return joined([self.design.titles[name] for name in names])

    def _verdict(self, fitting: list[str], evidence: str) -> list[str]:
        if not fitting:
            return [
                f"No strategy fits the evidence ({evidence}). So there are no estimates, and this "
                "fit cannot be used for a plan."
            ]
        sentences = [
            f"{self._titles(fitting)} {'fit' if len(fitting) > 1 else 'fits'} the evidence "
            f"({evidence}): the test finds no clear difference at the {LEVEL:.0%} level. That does "
            "not prove that the animal follows the same rule."
        ]
        if len(fitting) > 1:
            sentences.append("The evidence does not show which of them is better.")
        return sentences

    def _misses(self, name: str) -> str:
        rows, title = self.results.statistics, self.design.titles[name]
        rows = rows[rows["strategy"] == name]
        if rows.empty:
            return f"{title} is rejected: nearly all its runs had no survivor to measure."
        rows = rows.loc[rows["z"].abs().sort_values(ascending=False).index]
        if rows["misses"].any():
            rows, how = rows[rows["misses"]], "It differs from the animal in"
        else:
            how = (
                "It can match each statistic, but not all together. The largest differences are in"
            )
        parts = [
            f"{row.statistic} (observed {number(row.observed)}, simulated {number(row.low)} to "
            f"{number(row.high)})"
            for row in rows[:_MOST_MISSES].itertuples()
        ]
        return f"{title} is rejected. {how} {joined(parts)}."

    def _estimates(self, name: str) -> pd.DataFrame:
        rows = self.results.estimates
        return rows[rows["strategy"] == name].set_index("parameter")

    def _learnt(self, name: str) -> Iterator[str]:
        rows, parts = self._estimates(name), []
        if rows["informed"].get(STEP_MINUTES):
            minutes = rows.loc[STEP_MINUTES, ["median", "low", "high"]]
            parts.append(f"a step lasts {with_interval(*minutes)} minutes")
        is_unknown = ~rows["informed"] & rows["median"].notna()
        if unknown := [each for each in rows.index[is_unknown] if each != STEP_MINUTES]:
            parts.append(f"the evidence says little or nothing about {joined(unknown)}")
        if _may_have_no_home_range(rows):
            parts.append("the animal may have no home range at all")
        if parts:
            yield f"For {self.design.titles[name]}, {'; '.join(parts)}."

    def _on_range_ends(self, fitting: list[str]) -> list[str]:
        """Name the estimates that their range may have cut short, and the ranges to try next."""
        accepted, sentences = self.results.accepted, []
        wider = {name: list(ends) for name, ends in self.design.ranges.items()}
        for name, (low, high) in self.design.ranges.items():
            pressed: dict[str, list[str]] = {}
            for strategy in fitting:
                rows = self._estimates(strategy)
                values = accepted[name][accepted["strategy"] == strategy].to_numpy()
                end = pressed_end(name, [low, high], values)
                if not (end and rows["informed"][name]):
                    continue
                if (name, end.side) == ("home_range", "upper") and _may_have_no_home_range(rows):
                    continue  # That has been said, and a still weaker pull is the same.
                pressed.setdefault(end.side, []).append(strategy)
                wider[name] = [min(wider[name][0], end.wider[0]), max(wider[name][1], end.wider[1])]
            sentences += [
                f"For {self._titles(strategies)}, the estimate of {name} is at the {side} end of "
                f"its range ({low:g} to {high:g}), so the true value may be outside the range."
                for side, strategies in pressed.items()
            ]
        if sentences:
            # All are listed, since any range that the user gives replaces the default ones.
            flags = [
                f"--range {name}={low:.10g}:{high:.10g}" for name, (low, high) in wider.items()
            ]
            sentences.append(f"To check, fit again with wider ranges: {' '.join(flags)}")
        return sentences

    def main_table(self) -> Captioned:
        verdicts = self.results.verdicts
        table = verdicts.assign(
            p=verdicts["p"].map(number), fits=np.where(verdicts["fits"], "yes", "no")
        )
        return f"Goodness of fit. A strategy is rejected if p is below {LEVEL}.", table

    def ranking(self) -> Captioned | None:
        rows, verdicts = self.results.estimates, self.results.verdicts
        rows = rows[rows["strategy"].isin(verdicts["strategy"][verdicts["fits"].astype(bool)])]
        if rows.empty:
            return None
        words = [
            with_interval(*each) + ("" if learnt else " *")
            for each, learnt in zip(
                rows[["median", "low", "high"]].to_numpy(), rows["informed"], strict=True
            )
        ]
        table = rows.assign(words=np.where(rows["median"].isna(), "not used", words)).pivot_table(
            "words", "parameter", "strategy", "first", sort=False
        )
        return f"Estimates, {_KEY}", table.rename_axis(columns=None).reset_index()

    def further_tables(self) -> list[Captioned]:
        """The answer to the lineup stands apart from it, so that a reader can guess first."""
        verdicts = self.results.verdicts
        if "tracks" not in self.design.settings or verdicts.empty:
            return []
        best = verdicts["strategy"].iloc[int(verdicts["p"].argmax())]
        if not (count := int((self.results.closest["strategy"] == best).sum())):
            return []
        table = pd.DataFrame({"the real track": [f"number {real_place(self.design, count) + 1}"]})
        return [(f"The answer to “{TITLE}”", table)]

    def short_tables(self, lines: int) -> list[Captioned]:
        """Put the verdicts in words, to leave room for all the estimates of one strategy."""
        if not (estimates := self.ranking()):
            return self.top_tables()
        p, titles = self.results.verdicts.set_index("strategy")["p"], self.design.titles
        listed = joined([f"{number(p[name])} for {titles[name]}" for name in p.index])
        best = str(p.idxmax())
        caption = f"Goodness of fit: p is {listed}. Estimates for {titles[best]}, {_KEY}"
        return [(caption, estimates[1][["parameter", best]])]


def _may_have_no_home_range(estimates: pd.DataFrame) -> bool:
    """Say whether the interval reaches the weak pulls at the top of a wide range."""
    if "home_range" not in estimates.index:
        return False
    row = estimates.loc["home_range"]
    return bool(row["high"] > row["range_high"] / 10 > row["range_low"] * 10)


ANSWER = FitAnswer
